"""The posteriors of an xarray grid."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, floats
from .._base.errors import DataError, Status, issue
from .._bayes import questions
from .._bayes.batch import Posteriors
from .._bayes.diagnosis import PosteriorFlag, batch_cautions
from .._fitting.fits import count_failures
from .._model.bayesian import BayesianModel
from .._native.periods import period_list
from .._native.sources import years_last
from .._show.page import Page
from .._version import __version__
from . import attributes, cells
from .grids import keep_projection, require_free, threads_for, units_of

if TYPE_CHECKING:
    import xarray as xr

_OUTCOME = {"status": np.uint8, "flags": np.uint8, "n": np.int32, "log_evidence": np.float64}
_FLOODS = {
    "predictive_level": "predictive flood",
    "return_level": "median return level",
    "lower": "lower limit",
    "upper": "upper limit",
}
_ATTRIBUTES = attributes.OF_EVERY_FIT | {
    "flags": attributes.of_flags("what qualifies the posterior", PosteriorFlag),
    "log_evidence": {"long_name": "logarithm of the marginal likelihood"},
}


def _block(
    flows: NDArray[Any],
    model: BayesianModel,
    threads: int,
    names: list[str],
    periods: Floats,
    level: float,
    rate: float,
) -> Any:
    """The named results of some cells, wherever Dask runs this."""
    found, floods = Posteriors(model, years_last(flows, -1), threads), {}
    if "lower" in names:
        *arrays, cautions = found.interval(periods, level, events_per_year=rate)
        floods = dict(zip(("return_level", "lower", "upper"), arrays, strict=True))
        issue(cautions)
    for name in _FLOODS.keys() & names - floods.keys():
        floods[name] = getattr(found, name)(periods, rate)
    results = tuple(floods[name] if name in floods else getattr(found, name) for name in names)
    return results if len(names) > 1 else results[0]


def _risk_block(
    flows: NDArray[Any], flow: Floats, model: BayesianModel, threads: int, years: float
) -> Floats:
    return Posteriors(model, years_last(flows, -1), threads).risk(flow[..., 0], years)


class GridPosteriors:
    """The posteriors of a DataArray's cells, as `posterior_many` returns them.

    It is like Posteriors, but each result is a DataArray with the grid's coordinates, and is lazy
    for a Dask array. Each result integrates again; `to_dataset` gives several from one pass.

    Examples
    --------
    >>> import xarray as xr
    >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
    >>> posts = fl.posterior_many(flows, dim="year")
    >>> posts.status.dims
    ('cell',)
    """

    cautions: list[str]
    """The warnings that hold for every cell."""

    def __init__(
        self, model: BayesianModel, data: xr.DataArray, dim: Hashable, threads: int
    ) -> None:
        flows = cells.whole_series(data, dim)
        self._flows = flows.copy() if flows.chunks is None else flows
        self._model, self._dim, self._threads = model, dim, threads_for(flows, threads)
        grid = data.drop_vars([name for name, labels in data.coords.items() if dim in labels.dims])
        require_free({*_OUTCOME, *_FLOODS, "estimate", "risk", "return_period"} - {dim}, grid)
        self._coords, self.cautions = grid.coords, cells.time_warnings(data, flows, dim)

    def _labelled(self, variables: dict[str, xr.Variable], **about: Any) -> xr.Dataset:
        import xarray as xr

        for name, variable in variables.items():
            of_flow = attributes.of_flow(_FLOODS.get(name, ""), units_of(self._flows))
            variable.attrs = about.pop(name, None) or _ATTRIBUTES.get(name, of_flow)
            keep_projection(self._flows, variable)
        model = self._model
        about |= {"distribution": model.dist, "method": "bayes", "floodlab_version": __version__}
        about["priors"] = "; ".join(f"{key} {prior}" for key, prior in model.priors.items())
        if model.river:
            about |= {"method": "predict", "priors": f"learnt from {model.river.source}"}
        if model.rating_error:
            about["rating_error"] = str(model.rating_error)
        return xr.Dataset(variables, self._coords, about | {"estimator": str(model)})

    def _results(
        self, names: list[str], return_period: ArrayLike = (), level: float = 0.9, rate: float = 1
    ) -> xr.Dataset:
        periods = period_list(return_period)
        questions.chances_of(periods, rate, self._model)
        questions.probabilities_of(level)
        added = {"return_period": periods.size} if periods.ndim else {}
        outputs = [(_OUTCOME[n], {}) if n in _OUTCOME else (np.float64, added) for n in names]
        asked = {"names": names, "periods": periods, "level": level, "rate": rate}
        work = functools.partial(_block, model=self._model, threads=self._threads, **asked)  # type: ignore[arg-type]
        arrays = cells.by_blocks(work, [self._flows], [self._dim], outputs)
        about = {"level": level} if "lower" in names else {}
        results = self._labelled(dict(zip(names, arrays, strict=True)), **about)
        if _FLOODS.keys().isdisjoint(names):
            return results
        axis = ("return_period",) * periods.ndim
        return results.assign_coords(return_period=(axis, periods, attributes.RETURN_PERIOD))

    @functools.cached_property
    def _outcome(self) -> xr.Dataset:
        return self._results(list(_OUTCOME))

    @property
    def status(self) -> xr.DataArray:
        """How each posterior ended, as the numbers of Status."""
        return self._outcome["status"]

    @property
    def ok(self) -> xr.DataArray:
        """Which cells have a posterior."""
        return self._labelled({"ok": self.status.variable == 0}, ok={"long_name": "integrated"})[
            "ok"
        ]

    @property
    def flags(self) -> xr.DataArray:
        """The bits of PosteriorFlag."""
        return self._outcome["flags"]

    @property
    def n(self) -> xr.DataArray:
        """The number of years in each cell, censored ones included."""
        return self._outcome["n"]

    @property
    def log_evidence(self) -> xr.DataArray:
        """As `Posterior.log_evidence`."""
        return self._outcome["log_evidence"]

    @property
    def failures(self) -> dict[Status, int]:
        """How many cells failed, by cause. On a lazy grid this runs the work."""
        return count_failures(self.status.to_numpy())

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words. On a lazy grid this runs the work."""
        ends = self._outcome.compute()
        return (
            batch_cautions(ends["status"].to_numpy(), ends["flags"].to_numpy(), self._model)
            + self.cautions
        )

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> xr.DataArray:
        """Each cell's posterior median of the flood of each return period.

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
        >>> posts = fl.posterior_many(flows, dim="year")
        >>> posts.return_level(100).values.round(-1)
        array([890., 850., 810., 940.])
        """
        return self._results(["return_level"], return_period, rate=events_per_year)["return_level"]

    def predictive_level(
        self, return_period: ArrayLike, events_per_year: float = 1
    ) -> xr.DataArray:
        """Each cell's flow that is exceeded once in so many years, allowing for all doubt.

        Its chance of being exceeded, averaged over the posterior, is 1/`return_period`. It is the
        flood to build to.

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
        >>> posts = fl.posterior_many(flows, dim="year")
        >>> posts.predictive_level(100).values.round(-1)
        array([ 970.,  910.,  890., 1030.])
        """
        name = "predictive_level"
        return self._results([name], return_period, rate=events_per_year)[name]

    def interval(
        self, return_period: ArrayLike, level: float = 0.9, *, events_per_year: float = 1
    ) -> xr.Dataset:
        """Each cell's credible limits for floods, about their posterior medians.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        Dataset
            The maps `estimate`, `lower` and `upper`.

        Raises
        ------
        DataError
            For an impossible return period or level.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> posts = fl.posterior_many(flows, dim="year")
        >>> posts.interval(100)["upper"].values.round(-1)
        array([1440., 1210., 1330., 1670.])
        """
        names = ["return_level", "lower", "upper"]
        return self._results(names, return_period, level, events_per_year).rename(
            return_level="estimate"
        )

    def risk(self, flow: float | xr.DataArray, years: float = 1) -> xr.DataArray:
        """Each cell's chance that a flow is exceeded in so many years.

        Parameters
        ----------
        flow
            One number, or a map.
        years
            How many years the risk is over.

        Returns
        -------
        DataArray
            A probability for each cell.

        Raises
        ------
        DataError
            For a flow that is not a number, or a number of years that is not positive.

        Examples
        --------
        >>> import xarray as xr
        >>> flows = xr.DataArray(fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1), dims=["cell", "year"])
        >>> posts = fl.posterior_many(flows, dim="year")
        >>> posts.risk(900, years=50).values.round(2)
        array([0.41, 0.34, 0.3 , 0.45])
        """
        import xarray as xr

        questions.checked_years(years)
        if isinstance(flow, xr.DataArray):
            try:
                flows = xr.align(flow, self._coords.to_dataset(), join="exact")[0].variable
            except ValueError as error:
                raise DataError(f"the map of flows is not on this grid: {error}") from None
        elif (number := floats(flow, "the flow")).ndim:
            raise DataError("give one flow, or a DataArray with the grid's dimensions")
        else:
            flows = xr.Variable((), number)
        if not {*flows.dims} <= {*self._flows.dims} - {self._dim}:
            raise DataError(f"the map of flows has other dimensions than the grid: {flows.dims}")
        chunks = {name: size for name, size in self._flows.chunksizes.items() if name in flows.dims}
        flows = flows.chunk(chunks) if chunks else flows.compute()
        work = functools.partial(_risk_block, model=self._model, threads=self._threads, years=years)
        risks = xr.apply_ufunc(
            work,
            self._flows,
            xr.Variable([*flows.dims, "_flow"], flows.data[..., None]),
            input_core_dims=[[self._dim], ["_flow"]],
            output_dtypes=[np.float64],
            dask="parallelized",
            keep_attrs=False,
        )
        title = {"long_name": f"chance of exceedance in {years:g} years", "units": "1"}
        return self._labelled({"risk": risks}, risk=title)["risk"]

    def to_dataset(
        self, return_period: ArrayLike, level: float | None = None, events_per_year: float = 1
    ) -> xr.Dataset:
        """The status, flags, n, log_evidence and predictive floods, ready for `to_netcdf`.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            If given, the Dataset has the medians and their limits too.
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
        >>> posts = fl.posterior_many(flows, dim="year")
        >>> "status" in posts.to_dataset(100)
        True
        """
        names = [*_OUTCOME, *(["predictive_level"] if level is None else _FLOODS)]
        return self._results(names, return_period, 0.9 if level is None else level, events_per_year)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{d}: {size}" for d, size in self._flows.sizes.items() if d != self._dim)
        lazy = "lazy " * (self._flows.chunks is not None)
        return Page(
            f"{lazy}posteriors of a grid ({sizes}): {self._model}", [], self.cautions
        ).text()
