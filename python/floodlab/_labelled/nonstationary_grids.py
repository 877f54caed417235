"""The fits with covariates of an xarray grid."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import DataError, Status, issue, withheld
from .._covariates.batch import array_solver
from .._covariates.climates import Climate, extrapolations
from .._covariates.hazards import chances_of
from .._covariates.joining import columns_of, shared_columns, years_in
from .._covariates.solver import Confidence, Solver
from .._fitting.diagnosis import FLAG_MEANINGS
from .._fitting.fits import count_failures, tallies
from .._model.dependence import Dependence
from .._native.periods import period_list
from .._show.page import Page
from .._version import __version__
from . import attributes, cells
from .changing_cells import Block, differs_by_cell, on_grid, over_cells, own_covariate
from .grids import keep_projection, require_free, threads_for, units_of

if TYPE_CHECKING:
    import xarray as xr

_ENDS = ("estimate", "lower", "upper")
_ATTRIBUTED = ("chance", "chance_versus", "risk_ratio", "flow_versus", "change", "relative_change")
_IN_FLOW_UNITS = (
    "return_level",
    "predictive_level",
    "interval",
    "design_level",
    "design_interval",
    "flow_versus",
    "change",
)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class GridNonstationaryFits:
    """The fits of a DataArray's cells, as `fit_nonstationary_many` returns them.

    It is like NonstationaryFits, and its methods take the same arguments. Each result is a
    DataArray with the grid's coordinates, or for limits a Dataset, and is lazy on Dask. A flow, or
    a value in `at`, may be a DataArray that gives each cell its own.

    Examples
    --------
    >>> import xarray as xr
    >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
    >>> flows["year"] = np.arange(1981, 2021)
    >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
    >>> fits.coef["loc:year"].dims
    ('cell',)
    """

    _block: Block
    _results: xr.Dataset
    _inputs: Sequence[xr.Variable]  # the flows, and the covariates that are each cell's own
    cautions: list[str]
    """The warnings that hold for every cell."""

    def _named(self, prefix: str) -> xr.Dataset:
        names = {prefix + name: name for name in self._block.model.coefficients}
        return self._results[[*names]].rename(names)

    @property
    def coef(self) -> xr.Dataset:
        """A variable for each intercept and slope. A failed cell has NaN."""
        return self._named("")

    @property
    def standard_errors(self) -> xr.Dataset:
        """Those of `coef`."""
        return self._named("se_")

    @property
    def status(self) -> xr.DataArray:
        """How each fit ended, as the numbers of Status."""
        return self._results["status"]

    @property
    def ok(self) -> xr.DataArray:
        """Which cells were fitted."""
        return (self.status == 0).rename("ok").drop_attrs(deep=False)

    @property
    def flags(self) -> xr.DataArray:
        """The bits of Flag."""
        return self._results["flags"]

    @property
    def n(self) -> xr.DataArray:
        """The number of years in each cell, censored ones included."""
        return self._results["n"]

    @property
    def loglik(self) -> xr.DataArray:
        """The maximised log-likelihood, without any prior."""
        return self._results["loglik"]

    @property
    def aic(self) -> xr.DataArray:
        """Akaike's criterion."""
        return self._results["aic"]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of each result."""
        return self.status.shape

    @property
    def failures(self) -> dict[Status, int]:
        """How many cells failed, by cause. On a lazy grid this runs the fits."""
        return count_failures(self.status.to_numpy())

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words. On a lazy grid this runs the fits."""
        status, flags = (
            x.to_numpy() for x in self._results[["status", "flags"]].compute().values()
        )
        return tallies(status, flags, FLAG_MEANINGS) + self.cautions

    def compute(self, **options: Any) -> Self:
        """The same fits, run and held in memory.

        Parameters
        ----------
        **options
            They go to Dask.

        Returns
        -------
        GridNonstationaryFits
            With its results in memory.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.compute().status.values
        array([0, 0, 0, 0], dtype=uint8)
        """
        return dataclasses.replace(self, _results=self._results.compute(**options))

    def persist(self, **options: Any) -> Self:
        """The same fits, run once and held by Dask's workers.

        Parameters
        ----------
        **options
            They go to Dask.

        Returns
        -------
        GridNonstationaryFits
            With its results held by the workers.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.persist().shape
        (4,)
        """
        return dataclasses.replace(self, _results=self._results.persist(**options))

    def to_dataset(self) -> xr.Dataset:
        """The coefficients, their standard errors and how each fit ended, ready for `to_netcdf`.

        An underscore takes the place of the colon in a name, as in `loc_year`.

        Returns
        -------
        Dataset
            With names and units as the CF conventions write them.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> "loc_year" in fits.to_dataset()
        True
        """
        kept = [str(name) for name in self._results if not str(name).startswith("_")]
        return self._results[kept].rename({name: name.replace(":", "_") for name in kept})

    @property
    def _sample(self) -> Solver:
        """One cell without flows, on which a question is checked before any work."""
        blanks = [np.full(self._inputs[0].shape[-1], np.nan)] + [
            np.zeros(self._inputs[0].shape[-1])
        ] * len(self._block.own)
        return self._block.solver(*blanks)

    def _climate(self, at: object, what: str) -> tuple[Climate, dict[str, xr.Variable]]:
        """With stand-ins for the values that differ between cells, and those values."""
        columns, own = columns_of(at, what), {}
        for name, values in columns.items():
            if differs_by_cell(values, self.status):
                along = next((d for d in values.dims if d not in self.status.dims), None)
                by_year = values.expand_dims(along := "_year") if along is None else values
                variable = on_grid(f"{what}[{name!r}]", by_year, self.status, along)
                columns[name] = 0 if by_year is not values else np.zeros(values.sizes[along])
                if name in self._block.model.covariates:
                    own[name] = variable
        return self._sample.climate(columns if own else at, what), own

    def _warn_now(self, climate: Climate, own: Sequence[str]) -> bool:
        """A lazy grid says at once what it can, and then its blocks need not."""
        shared = {x: np.array([np.nanmin(v), np.nanmax(v)]) for x, v in self._block.shared.items()}
        known = {x: values for x, values in climate.values.items() if x in shared and x not in own}
        found = extrapolations(climate._replace(values=known), shared)
        issue(found)
        return bool(found) and len(known) == len(climate.values)

    def _axes(
        self, climate: Climate, own: Sequence[str], periods: ArrayLike
    ) -> tuple[dict[str, int], dict[str, Any]]:
        """The sizes and coordinates of the dimensions of a result by year and by return period."""
        periods, sizes, coords = period_list(periods), {}, {}
        if climate.listed:
            names = [
                x
                for x, v in climate.values.items()
                if x not in own and np.ptp(v) > 0 and x not in self.status.coords
            ]
            dim = names[0] if names else "year_asked"
            sizes, coords = {dim: climate.years}, {x: (dim, climate.values[x]) for x in names}
        axis = ("return_period",) * periods.ndim
        require_free(["return_period", *sizes], self.status)
        return sizes | dict.fromkeys(axis, periods.size), coords | {
            "return_period": (axis, periods, attributes.RETURN_PERIOD)
        }

    def _array(
        self, name: str, kind: str, values: xr.Variable, coords: dict[str, Any]
    ) -> xr.DataArray:
        import xarray as xr

        units = units_of(self._inputs[0]) if kind in _IN_FLOW_UNITS else "1"
        attrs = attributes.of_flow(name.replace("_", " "), units)
        array = xr.DataArray(values, self._results.coords, name=name, attrs=attrs)
        keep_projection(self._inputs[0], array.variable)
        return array.assign_coords(coords)

    def _ask(self, method: str, names: Sequence[str], arguments: dict[str, Any]) -> xr.Dataset:
        """It reads the flows again. Warnings about single cells come where the work is done."""
        import xarray as xr

        slots: list[tuple[str, str]] = []
        own: dict[str, xr.Variable] = {}
        inputs, said = [*self._inputs], False
        for key in [key for key in ("versus", "at") if key in arguments]:
            arguments[key], own = self._climate(arguments[key], key)
            said |= self._warn_now(arguments[key], [*own])
            slots += [(key, name) for name in own]
            inputs += own.values()
        if differs_by_cell(flow := arguments.get("flow", 0), self.status):
            slots, inputs = (
                [*slots, ("flow", "")],
                [*inputs, on_grid("the flow", flow, self.status, None)],
            )
            arguments["flow"] = abs(self._block.model.fixed.get("loc", 0)) + 1
        elif np.ndim(flow):
            raise DataError("give one flow, or a DataArray with each cell's own")
        with withheld():
            blank = self._sample
            self._block.ask(
                method,
                arguments,
                [],
                True,
                *blank.ends,
                *(blank.covariates[x] for x in self._block.own),
            )
        sizes: dict[str, int] = {}
        coords: dict[str, Any] = {}
        if method in ("predictive_level", "interval"):
            sizes, coords = self._axes(arguments["at"], [*own], arguments["return_period"])
        work = functools.partial(self._block.ask, method, arguments, slots, said)
        grid = self._inputs[0][..., 0]
        found = over_cells(work, inputs, grid, [(np.float64, sizes)] * len(names))
        arrays = {}
        for name, values in zip(names, found, strict=True):
            kind = (
                name.removesuffix("_lower").removesuffix("_upper")
                if method == "attribution"
                else method
            )
            arrays[name] = self._array(name, kind, values, coords)
        if "level" not in arguments:
            return xr.Dataset(arrays, attrs=self._results.attrs)
        level, how = Confidence.of(arguments["level"], arguments["method"])
        return xr.Dataset(
            arrays, attrs=self._results.attrs | {"interval_method": how, "level": level}
        )

    def return_level(
        self,
        return_period: ArrayLike,
        at: object = None,
        *,
        events_per_year: float = 1,
        annual: bool = False,
    ) -> xr.DataArray:
        """Each cell's floods in a stated year.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

        Returns
        -------
        DataArray
            The floods. A list of periods makes a last dimension, `return_period`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.return_level(100, {"year": 2020}).values.round()
        array([ 863.,  847.,  822., 1008.])
        """
        (climate, own), periods = self._climate(at, "at"), period_list(return_period)
        chances = chances_of(periods, self._sample.rate_of_peaks(events_per_year), annual, climate)
        (sizes, coords), said = (
            self._axes(climate, [*own], periods),
            self._warn_now(climate, [*own]),
        )
        names = [
            *self._block.model.coefficients,
            *(x for x in self._results if str(x).startswith("_")),
        ]
        inputs = [self._results[name].variable for name in names] + [*own.values()]
        work = functools.partial(
            self._block.floods, climate, chances, (*sizes.values(),), [*own], said
        )
        (found,) = over_cells(work, inputs, self.status.variable, [(np.float64, sizes)])
        return self._array("return_level", "return_level", found, coords)

    def predictive_level(
        self, return_period: ArrayLike, at: object = None, **options: Any
    ) -> xr.DataArray:
        """Each cell's `NonstationaryFit.predictive_level`.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        DataArray
            The floods. A list of periods makes a last dimension, `return_period`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.predictive_level(10, {"year": 2020}).values.round()
        array([557., 618., 548., 518.])
        """
        arguments = {"return_period": return_period, "at": at, **options}
        return self._ask("predictive_level", ["predictive_level"], arguments)["predictive_level"]

    def interval(
        self,
        return_period: ArrayLike,
        at: object = None,
        level: float = 0.9,
        method: str | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """Each cell's `NonstationaryFit.interval`.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        level
            The chance that should lie between the two limits.
        method
            "rstar" (the default), "profile" or "delta", as for `interval`.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        Dataset
            The maps `estimate`, `lower` and `upper`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.interval(10, {"year": 2020})["upper"].values.round()
        array([664., 710., 648., 656.])
        """
        arguments = {"return_period": return_period, "at": at, "level": level, "method": method}
        return self._ask("interval", _ENDS, arguments | options)

    def design_level(
        self, at: object = None, risk: float | None = None, **options: Any
    ) -> xr.DataArray:
        """Each cell's `NonstationaryFit.design_level`.

        Parameters
        ----------
        at
            The covariates in each year of the design life, such as ``{"year": range(2025, 2075)}``.
        risk
            The chance of at least one exceedance in the design life.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        DataArray
            A value for each cell.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.design_level({"year": range(2001, 2021)}, 0.1).values.round()
        array([ 978.,  906.,  915., 1237.])
        """
        return self._ask("design_level", ["design_level"], {"at": at, "risk": risk, **options})[
            "design_level"
        ]

    def design_interval(
        self,
        at: object = None,
        risk: float | None = None,
        level: float = 0.9,
        method: str | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """Each cell's `NonstationaryFit.design_interval`.

        Parameters
        ----------
        at
            The covariates in each year of the design life, such as ``{"year": range(2025, 2075)}``.
        risk
            The chance of at least one exceedance in the design life.
        level
            The chance that should lie between the two limits.
        method
            "rstar" (the default), "profile" or "delta", as for `interval`.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        Dataset
            The maps `estimate`, `lower` and `upper`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> list(fits.design_interval({"year": range(2001, 2021)}, 0.1))
        ['estimate', 'lower', 'upper']
        """
        arguments = {"at": at, "risk": risk, "level": level, "method": method}
        return self._ask("design_interval", _ENDS, arguments | options)

    def risk(self, flow: Any, at: object = None, **options: Any) -> xr.DataArray:
        """Each cell's `NonstationaryFit.risk`.

        Parameters
        ----------
        flow
            One flow, or a DataArray with each cell's own.
        at
            The covariates in each year of the design life, such as ``{"year": range(2025, 2075)}``.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        DataArray
            A value for each cell.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.risk(600, {"year": range(2001, 2021)}).values.round(2)
        array([0.7 , 0.82, 0.64, 0.7 ])
        """
        return self._ask("risk", ["risk"], {"flow": flow, "at": at, **options})["risk"]

    def risk_interval(
        self,
        flow: Any,
        at: object = None,
        level: float = 0.9,
        method: str | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """Each cell's `NonstationaryFit.risk_interval`.

        Parameters
        ----------
        flow
            One flow, or a DataArray with each cell's own.
        at
            The covariates in each year of the design life, such as ``{"year": range(2025, 2075)}``.
        level
            The chance that should lie between the two limits.
        method
            "rstar" (the default), "profile" or "delta", as for `interval`.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        Dataset
            The maps `estimate`, `lower` and `upper`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> list(fits.risk_interval(600, {"year": range(2001, 2021)}))
        ['estimate', 'lower', 'upper']
        """
        arguments = {"flow": flow, "at": at, "level": level, "method": method}
        return self._ask("risk_interval", _ENDS, arguments | options)

    def risk_ratio(
        self, flow: Any, at: object = None, versus: object = None, **options: Any
    ) -> xr.DataArray:
        """Each cell's `NonstationaryFit.risk_ratio`.

        Parameters
        ----------
        flow
            One flow, or a DataArray with each cell's own.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        versus
            The covariates of the climate to compare with.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        DataArray
            A value for each cell.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.risk_ratio(450, {"year": 2020}, {"year": 1981}).values.round(1)
        array([1. , 1.6, 1.4, 0.8])
        """
        arguments = {"flow": flow, "at": at, "versus": versus, **options}
        return self._ask("risk_ratio", ["risk_ratio"], arguments)["risk_ratio"]

    def attribution(
        self,
        flow: Any,
        at: object = None,
        versus: object = None,
        level: float = 0.9,
        method: str | None = None,
        **options: Any,
    ) -> xr.Dataset:
        """Each cell's `NonstationaryFit.attribution`.

        Parameters
        ----------
        flow
            One flow, or a DataArray with each cell's own.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        versus
            The covariates of the climate to compare with.
        level
            The chance that should lie between the two limits.
        method
            "rstar" (the default), "profile" or "delta", as for `interval`.
        **options
            The other keywords of that method of NonstationaryFit.

        Returns
        -------
        Dataset
            Each quantity is a variable, with two more for its limits, such as `risk_ratio_lower`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.attribution(450, {"year": 2020}, {"year": 1981})["change"].values.round()
        array([ -3.,  58.,  33., -37.])
        """
        names = [name + end for name in _ATTRIBUTED for end in ("", "_lower", "_upper")]
        arguments = {"flow": flow, "at": at, "versus": versus, "level": level, "method": method}
        return self._ask("attribution", names, arguments | options)

    def test(self) -> xr.Dataset:
        """Each cell's likelihood-ratio test against no change.

        Returns
        -------
        Dataset
            The maps `statistic` and `p_value`.

        Raises
        ------
        DataError
            If the model has no covariates.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> flows["year"] = np.arange(1981, 2021)
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", dim="year")
        >>> fits.test()["p_value"].values.round(2)
        array([0.95, 0.3 , 0.45, 0.23])
        """
        model = self._block.model
        return self._ask("test", ["statistic", "p_value"], {}).assign_attrs(
            df=model.free_count - model.stationary().free_count
        )

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {size}" for name, size in self.status.sizes.items())
        lazy = self.status.chunks is not None
        heading = f"{'lazy ' * lazy}fits of a grid ({sizes}): {self._block.model}"
        return Page(heading, [], self.cautions if lazy else self.warnings).text()


def _described(name: str, model: Dependence, units: str | None) -> dict[str, Any]:
    predictor, _, covariate = name.removeprefix("se_").partition(":")
    title = (
        f"slope of {predictor} in {covariate}"
        if covariate
        else f"{predictor} where the covariates are zero"
    )
    title = f"standard error of the {title}" if name.startswith("se_") else title
    if logarithm := model.family.traits.logarithm:
        return {"long_name": f"{title}, for {logarithm}"}
    return attributes.of_flow(title, units if (predictor, covariate) == ("loc", "") else None)


def fit_changing_grid(
    model: Dependence,
    data: xr.DataArray,
    dim: Hashable,
    covariates: object,
    threads: int,
    silent: bool = False,
) -> GridNonstationaryFits:
    import xarray as xr

    flows = cells.whole_series(data, dim).transpose(..., dim)
    grid = data.isel({dim: 0}, drop=True).drop_vars(
        [x for x, c in data.coords.items() if dim in c.dims], errors="ignore"
    )
    columns, years = columns_of(covariates), years_in(data.indexes.get(dim, ()))
    columns = {
        str(x): c
        for x, c in data.coords.items()
        if dim in c.dims and x in model.covariates and c.dtype.kind in "fiub"
    } | columns
    own = {
        x: own_covariate(x, columns[x], data, dim)
        for x in model.covariates
        if differs_by_cell(columns.get(x), grid)
    }
    shared = shared_columns(columns, [x for x in model.covariates if x not in own], years)
    # A year without a shared covariate is an error only if some cell has a flow in it.
    steps = np.zeros((2, flows.sizes[dim]))
    if any(len(x) == steps.shape[1] and not np.isfinite(x).all() for x in shared.values()):
        steps[:, ~flows.notnull().any(grid.dims).to_numpy()] = np.nan
    array_solver(model, steps, -1, shared | dict.fromkeys(own, steps), 1, years)

    names = [*model.coefficients, *(f"se_{name}" for name in model.coefficients)]
    types: dict[str, type] = dict.fromkeys(names, np.float64)
    types |= {
        f"_{end}{i}": np.float64
        for i in range(len(model.covariates))
        for end in ("lowest", "highest")
    }
    types |= {
        "status": np.uint8,
        "flags": np.uint8,
        "n": np.int32,
        "loglik": np.float64,
        "aic": np.float64,
    }
    require_free(types, grid)
    block, inputs = (
        Block(model, shared, [*own], threads_for(flows, threads), silent),
        [flows, *own.values()],
    )
    found = over_cells(block.fit, inputs, flows[..., 0], [(dtype, {}) for dtype in types.values()])
    variables = dict(zip(types, found, strict=True))
    for name, variable in variables.items():
        variable.attrs = attributes.OF_EVERY_FIT.get(name) or _described(
            name, model, units_of(flows)
        )
        keep_projection(flows, variable)
    cautions = cells.time_warnings(data, flows, dim)
    about = {"distribution": model.dist, "model": str(model), "floodlab_version": __version__}
    about |= {"warnings": "; ".join(cautions)} if cautions else {}
    return GridNonstationaryFits(block, xr.Dataset(variables, grid.coords, about), inputs, cautions)
