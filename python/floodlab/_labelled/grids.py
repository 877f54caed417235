"""The fits of an xarray grid."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats
from .._base.errors import DataError, Status
from .._fitting.fits import count_failures, summary
from .._fitting.own_settings import RATE, checking_rate
from .._intervals.methods import DEFAULT_SEED, settled
from .._intervals.predictive import predictive_request
from .._model.estimator import Estimator, caveats, family_of, method_of
from .._model.per_series import is_per_series
from .._native.periods import event_rate, exceedance, period_list
from .._records.spacing import end_warnings, is_resampled, short_ends
from .._show.page import Page
from .._version import __version__
from . import attributes, cells
from .alignment import for_cells, on_grid, require_same_units, with_labels_of

if TYPE_CHECKING:
    import xarray as xr


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class GridFits:
    """The fits of a DataArray's cells, as `fit_many` returns them.

    It is like Fits, but each result is a DataArray with the grid's coordinates and, where they
    apply, its units. The results of a Dask array are lazy.

    Examples
    --------
    >>> import xarray as xr
    >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
    >>> fits = fl.fit_many(flows, dim="year")
    >>> fits.params["k"].dims
    ('cell',)
    """

    estimator: Estimator
    _results: xr.Dataset
    _flows: xr.Variable
    _dim: Hashable
    _threads: int
    _cautions: list[str]
    _ends_unread: bool

    @property
    def params(self) -> xr.Dataset:
        """A variable for each parameter. A failed cell has NaN."""
        return self._results[list(family_of(self.estimator).parameters)]

    @property
    def status(self) -> xr.DataArray:
        """How each fit ended, as the numbers of Status."""
        return self._results["status"]

    @property
    def ok(self) -> xr.DataArray:
        """Which cells were fitted."""
        return self._labelled("ok", self.status.variable == 0, {"long_name": "fitted"})

    @property
    def flags(self) -> xr.DataArray:
        """The bits of Flag."""
        return self._results["flags"]

    @property
    def n(self) -> xr.DataArray:
        """The number of years in each cell, censored ones included."""
        return self._results["n"]

    @property
    def loglik(self) -> xr.DataArray | None:
        """The log-likelihood, for a likelihood method; otherwise None."""
        return self._results.data_vars.get("loglik")

    @property
    def aic(self) -> xr.DataArray | None:
        """Akaike's criterion, for a likelihood method; otherwise None."""
        return self._results.data_vars.get("aic")

    @property
    def cov(self) -> xr.DataArray | None:
        """The covariance over `cov_i` and `cov_j`, for a likelihood method; otherwise None."""
        names = list(family_of(self.estimator).parameters)
        cov = self._results.data_vars.get("cov")
        return None if cov is None else cov.assign_coords(cov_i=names, cov_j=names)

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
        parameters = [array.variable for array in self.params.values()]
        doubts = cells.doubts_by_blocks(self._flows, self._dim, parameters, self.estimator)
        ends = self._results[["status", "flags"]].assign(_doubts=doubts)
        if self._ends_unread:
            (ends["_short"],) = cells.by_blocks(
                short_ends, [self._flows], [self._dim], [(np.float32, {})]
            )
        status, flags, bits, *short = (array.to_numpy() for array in ends.compute().values())
        return summary(status, flags, bits) + self._cautions + end_warnings(np.array(short))

    def compute(self, **options: Any) -> Self:
        """The same fits, run and held in memory.

        Parameters
        ----------
        **options
            They go to Dask.

        Returns
        -------
        GridFits
            With its results in memory.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> fits = fl.fit_many(flows, dim="year")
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
        GridFits
            With its results held by the workers.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> fits = fl.fit_many(flows, dim="year")
        >>> fits.persist().shape
        (4,)
        """
        return dataclasses.replace(self, _results=self._results.persist(**options))

    def return_level(
        self, return_period: ArrayLike, events_per_year: ArrayLike = 1
    ) -> xr.DataArray:
        """Each cell's floods.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        DataArray
            The floods. A list of periods makes a last dimension, `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> fits = fl.fit_many(flows, dim="year")
        >>> fits.return_level(100).values.round()
        array([866., 833., 770., 852.])
        """
        periods = period_list(return_period)
        exceedance(periods, checking_rate(events_per_year))
        work, arrays = self._on_parameters(cells.floods_block, events_per_year)
        outputs = [self._by_period(periods)]
        (levels,) = cells.by_blocks(partial(work, periods=periods), arrays, [], outputs)
        return self._floods("return_level", "return level", levels, periods)

    def return_period(self, flow: ArrayLike, events_per_year: ArrayLike = 1) -> xr.DataArray:
        """How rare an observed flow is in each cell.

        Parameters
        ----------
        flow
            One number, or a map. A DataArray is matched to the cells by its coordinates, and any
            other dimension that it has, such as time, is kept.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        DataArray
            In years.

        Raises
        ------
        DataError
            For values that are not numbers.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> fits = fl.fit_many(flows, dim="year")
        >>> fits.return_period(600).values.round()
        array([17., 14., 23., 20.])
        """
        import xarray as xr

        given = for_cells(flow, "flow", self.status, more=True)
        if not is_per_series(given):
            given = xr.Variable((), floats(given, "the flow"))
        require_same_units(given, self._flows)
        work, arrays = self._on_parameters(cells.periods_block, events_per_year)
        (periods,) = cells.by_blocks(work, [given, *arrays], [], [(np.float64, {})])
        array = self._labelled("return_period", periods, dict(attributes.RETURN_PERIOD))
        return with_labels_of(flow, array, self.status.dims)

    def predictive_level(
        self,
        return_period: ArrayLike,
        events_per_year: ArrayLike = 1,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> xr.DataArray:
        """Each cell's `Fit.predictive_level`.

        It reads the flows again, so they must not have been changed.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        replicates
            How many records to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.

        Returns
        -------
        DataArray
            The floods. A list of periods makes a last dimension, `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> fits = fl.fit_many(flows, dim="year")
        >>> fits.predictive_level(100).values.round()
        array([1012.,  925.,  869., 1007.])
        """
        periods = period_list(return_period)
        checked = predictive_request(
            exceedance(periods, checking_rate(events_per_year)), replicates, seed, None
        )
        request = {
            "return_period": periods,
            RATE: for_cells(events_per_year, RATE, self.status),
            "replicates": checked.replicates,
            "seed": checked.seed,
        }
        (levels,) = self._on_flows(cells.predictive_block, request, [self._by_period(periods)])
        return self._floods("predictive_level", "predictive flood", levels, periods)

    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: ArrayLike = 1,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> xr.Dataset:
        """Each cell's `estimate`, `lower` and `upper`, equal to those of `Fit.interval`.

        It reads the flows again. Its warnings are FitWarnings, issued where the work is done.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.
        method
            That of the limits, as for `Fit.interval`.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        replicates
            How many records to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.

        Returns
        -------
        Dataset
            The maps `estimate`, `lower` and `upper`.

        Raises
        ------
        DataError
            For an impossible return period or level, or a method that does not suit the fit.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> fits = fl.fit_many(flows, dim="year")
        >>> fits.interval(100)["upper"].values.round()
        array([1758., 1388., 1374., 1800.])
        """
        import xarray as xr

        periods = period_list(return_period)
        rate = checking_rate(events_per_year)
        request = settled(self.estimator, periods, level, method, rate, replicates, seed)
        request[RATE] = for_cells(events_per_year, RATE, self.status)
        arrays = self._on_flows(cells.limits_block, request, [self._by_period(periods)] * 3)
        titles = {"estimate": "return level", "lower": "lower limit", "upper": "upper limit"}
        return xr.Dataset(
            {
                name: self._floods(name, title, array, periods)
                for (name, title), array in zip(titles.items(), arrays, strict=True)
            },
            attrs=self._results.attrs | {"interval_method": request["method"], "level": level},
        )

    def to_dataset(
        self, return_period: ArrayLike | None = None, events_per_year: ArrayLike = 1
    ) -> xr.Dataset:
        """All the results but `cov`, ready for `to_netcdf`.

        Parameters
        ----------
        return_period
            If given, the Dataset has these floods too, as `return_level`.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        Dataset
            With names and units as the CF conventions write them.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> fits = fl.fit_many(flows, dim="year")
        >>> "status" in fits.to_dataset(100)
        True
        """
        results = self._results.drop_vars("cov", errors="ignore")
        if return_period is None:
            return results
        return results.assign(return_level=self.return_level(return_period, events_per_year))

    def _on_parameters(self, block: Any, rate: Any) -> tuple[Any, list[xr.Variable]]:
        """The work on a block, and its arrays: the parameters, and then any map of rates."""
        arrays = [array.variable for array in self.params.values()]
        if own := is_per_series(rate):
            arrays.append(for_cells(rate, RATE, self.status))
        return partial(
            block,
            estimator=cells.without_maps(self.estimator),
            rate=None if own else event_rate(rate),
            threads=threads_for(self.status.variable, self._threads),
        ), arrays

    def _on_flows(
        self, block: Any, request: dict[str, Any], outputs: list[Any]
    ) -> tuple[xr.Variable, ...]:
        work = partial(block, threads=threads_for(self._flows, self._threads))
        return cells.by_series(work, self._flows, self._dim, self.estimator, outputs, request)

    def _by_period(self, periods: Floats) -> tuple[type, dict[str, int]]:
        require_free(["return_period", "return_level"], self.status)
        return np.float64, {"return_period": periods.size} if periods.ndim else {}

    def _labelled(self, name: str, values: xr.Variable, attrs: dict[str, Any]) -> xr.DataArray:
        import xarray as xr

        array = xr.DataArray(values, self._results.coords, name=name, attrs=attrs)
        keep_projection(self._flows, array.variable)
        return array

    def _floods(self, name: str, title: str, values: xr.Variable, periods: Floats) -> xr.DataArray:
        array = self._labelled(name, values, attributes.of_flow(title, units_of(self._flows)))
        axis = ("return_period",) * periods.ndim
        return array.assign_coords(return_period=(axis, periods, attributes.RETURN_PERIOD))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {size}" for name, size in self.status.sizes.items())
        lazy = self.status.chunks is not None
        heading = f"{'lazy ' * lazy}fits of a grid ({sizes}): {self.estimator}"
        found = self._cautions if lazy else self.warnings
        return Page(heading, [], found).text()


def threads_for(array: xr.Variable, threads: int) -> int:
    """Dask already runs a chunk on each core."""
    return threads if array.chunks is None else threads or 1


def units_of(flows: xr.Variable) -> str | None:
    units = flows.attrs.get("units")
    return None if units is None else str(units)


def keep_projection(flows: xr.Variable, result: xr.Variable) -> None:
    for source, target in ((flows.attrs, result.attrs), (flows.encoding, result.encoding)):
        if "grid_mapping" in source:
            target["grid_mapping"] = source["grid_mapping"]


def require_free(names: Iterable[str], grid: xr.DataArray) -> None:
    for name in names:
        if name in grid.dims or name in grid.coords:
            raise DataError(f"{name!r} is the name of a result: rename that of the grid's own")


def fit_grid(
    data: xr.DataArray, dim: Hashable, estimator: Estimator, threads: int
) -> tuple[GridFits, list[str]]:
    """With the warnings that hold for every cell."""
    import xarray as xr

    family, flows = family_of(estimator), cells.whole_series(data, dim)
    types: dict[str, type] = dict.fromkeys(family.parameters, np.float64)
    types |= {"status": np.uint8, "flags": np.uint8, "n": np.int32}
    if method_of(estimator).likelihood:
        types |= dict.fromkeys(("loglik", "aic", "cov"), np.float64)
    grid = data.drop_vars([name for name, labels in data.coords.items() if dim in labels.dims])
    require_free((name for name in types if name != dim), grid)

    square = dict.fromkeys(("cov_i", "cov_j"), len(family.parameters))
    outputs = [(dtype, square if name == "cov" else {}) for name, dtype in types.items()]
    estimator = on_grid(estimator, grid, flows, dim)
    work = partial(cells.fit_block, threads=threads_for(flows, threads))
    variables = dict(zip(types, cells.by_series(work, flows, dim, estimator, outputs), strict=True))
    for name, variable in variables.items():
        described = attributes.OF_EVERY_FIT.get(name)
        variable.attrs = described or attributes.of_parameter(family, name, units_of(flows))
        keep_projection(flows, variable)

    cautions = cells.time_warnings(data, flows, dim) + caveats(estimator)
    about = {
        "distribution": estimator.dist,
        "method": estimator.method,
        "estimator": str(estimator),
        "floodlab_version": __version__,
    } | ({"warnings": "; ".join(cautions)} if cautions else {})
    results = xr.Dataset(variables, grid.coords, about)
    unread = flows.chunks is not None and is_resampled(data.indexes.get(dim))
    return GridFits(estimator, results, flows, dim, threads, cautions, unread), cautions
