"""The fits with covariates of an array of series."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats
from .._base.errors import DataError, Status
from .._base.wording import unknown
from .._fitting.diagnosis import FLAG_MEANINGS
from .._fitting.fits import count_failures, tallies
from .._model.censor import as_censor
from .._model.dependence import Dependence, require_thresholds
from .._native.nonstationary import Inquiry
from .._native.sources import veil_of, years_last
from .._show.page import Page
from .comparison import LikelihoodRatio, likelihood_ratio
from .diagnosis import require_distinct
from .joining import columns_of, numbers_of, require_known
from .questions import Questions
from .solver import Confidence, Solver


class NonstationaryFits(Questions):
    """The fits of an array of series, as `fit_nonstationary_many` returns them.

    Each array has the input's shape without its axis of years, and a failed series has NaN. Limits
    and risks read the flows again, so those must not have been changed.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> years = {"year": range(1981, 2021)}
    >>> fits = fl.fit_nonstationary_many(flows, loc="year", covariates=years)
    >>> fits.coef["loc:year"].round(1)
    array([-0.1,  1.5,  0.8, -1. ])
    """

    def __init__(self, solver: Solver, now: bool = True) -> None:
        self._solver = solver
        _ = now and solver.found  # while the flows are as they were given

    def _each(self, values: NDArray[Any]) -> Any:
        return values

    def _named(self, rows: Floats) -> Any:
        return dict(zip(self._solver.model.coefficients, rows, strict=True))

    @property
    def coef(self) -> Any:
        """Each intercept and slope by name, as `NonstationaryFit.coef` has them."""
        return self._named(self._solver.found.coefficients)

    @property
    def standard_errors(self) -> Any:
        """Those of `coef`."""
        return self._named(self._solver.found.standard_errors)

    @functools.cached_property
    def cov(self) -> Floats:
        """The coefficients' covariance. Its last two axes follow `coef`."""
        found = self._solver.run(Inquiry(covariance=True)).covariance
        return np.moveaxis(np.asarray(found), (0, 1), (-2, -1))

    @property
    def loglik(self) -> Any:
        """The maximised log-likelihood, without any prior."""
        return self._each(self._solver.loglik)

    @property
    def aic(self) -> Any:
        """Akaike's criterion."""
        return self._each(self._solver.aic)

    @property
    def status(self) -> Any:
        """How each fit ended, as the numbers of Status."""
        return self._each(self._solver.found.status)

    @property
    def flags(self) -> Any:
        """The bits of Flag."""
        return self._each(self._solver.found.flags)

    @property
    def n(self) -> Any:
        """The number of years in each series, censored ones included."""
        return self._each(self._solver.found.size)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of each array."""
        return self._solver.shape

    @property
    def ok(self) -> Any:
        """Which series were fitted."""
        return self.status == 0

    @property
    def failures(self) -> dict[Status, int]:
        """How many series failed, by cause."""
        return count_failures(self._solver.found.status)

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words."""
        return tallies(self._solver.found.status, self._solver.found.flags, FLAG_MEANINGS)

    def test(self, against: NonstationaryFits | None = None) -> LikelihoodRatio:
        """Each series' `NonstationaryFit.test`.

        Parameters
        ----------
        against
            Fits of a special case of this model; by default of the one without covariates.

        Returns
        -------
        LikelihoodRatio
            With a `statistic` and a `p_value` for each series.

        Raises
        ------
        DataError
            If the models are not nested, or not of the same flows.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> years = {"year": range(1981, 2021)}
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", covariates=years)
        >>> fits.test().p_value.round(2)
        array([0.95, 0.3 , 0.45, 0.23])
        """
        if against is None:
            against = NonstationaryFits(
                dataclasses.replace(self._solver, model=self._solver.model.stationary())
            )
        if not isinstance(against, NonstationaryFits):
            raise DataError("against must be a result of fit_nonstationary_many, on the same flows")
        statistic, df, p_value = likelihood_ratio(self._solver, against._solver)
        return LikelihoodRatio(self._each(statistic), df, self._each(p_value))

    def attribution(
        self,
        flow: ArrayLike,
        at: object = None,
        versus: object = None,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
    ) -> dict[str, Any]:
        """How the chance and the size of an event differ between two climates, in each series.

        Parameters
        ----------
        flow
            One event, or each series' own.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        versus
            The covariates of the climate to compare with.
        level
            The chance that should lie between the two limits.
        method
            "rstar" (the default), "profile" or "delta", as for `interval`.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        dict
            Limits for each row of `NonstationaryFit.attribution`, by its name.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> years = {"year": range(1981, 2021)}
        >>> fits = fl.fit_nonstationary_many(flows, loc="year", covariates=years)
        >>> fits.attribution(500, {"year": 2020}, {"year": 1981})["change"].estimate.round()
        array([ -3.,  58.,  33., -37.])
        """
        wanted = Confidence.of(level, method)
        found = self._attribution(flow, at, versus, wanted, events_per_year)
        return {name: self._table(limits, wanted, {}) for name, limits in found.items()}

    def __repr__(self) -> str:
        heading = f"{self.status.size} series in shape {self.shape}: {self._solver.model}"
        return Page(heading, [], self.warnings).text()


def require_shared(
    model: Dependence, shared: Mapping[str, Floats], steps: NDArray[Any], dated: bool
) -> None:
    """A fault of a covariate that all series share is an error, and not a status of each."""
    for name, values in shared.items():
        require_known(name, values, steps, dated)
    if len(steps) > 1:
        keys = ("loc", "scale", "factor", "shape")
        kept = {key: tuple(x for x in getattr(model, key) if x in shared) for key in keys}
        require_distinct(model.following(**kept), shared)


def _ends(flows: NDArray[Any]) -> list[NDArray[Any]]:
    """In a study's samples, an infinity stands for a year beyond a threshold."""
    if (veiled := veil_of(flows)) is None or veiled.source(flows) is None:
        return [flows]
    require_thresholds(censor := as_censor(veiled.censor))
    below = veiled.perception if censor.below is None else censor.below
    above = math.inf if censor.above is None else censor.above
    return [np.where(flows == math.inf, above, flows), np.where(flows == -math.inf, below, flows)]


def array_solver(
    model: Dependence,
    data: object,
    axis: int,
    covariates: object,
    threads: int,
    years: Floats | None = None,
) -> Solver:
    """Each covariate has a value for each year, or broadcasts to `data`."""
    flows, columns, values = years_last(data, axis), columns_of(covariates), {}
    for name in model.covariates:
        if name not in columns:
            if name == "year":
                raise DataError(
                    "the flows have no years: give them, as in covariates={'year': years}"
                )
            raise unknown("covariate", name, columns)
        given = columns[name]
        plain = type(given) is np.ndarray and given.dtype in (
            np.float32,
            np.float64,
        )  # the core reads it in place
        array = given if plain else numbers_of(given, name)
        array = years_last(array, axis) if array.ndim == flows.ndim else array
        sizes = zip(array.shape[:-1], flows.shape, strict=False)
        fits = array.ndim in (1, flows.ndim) and all(a in (1, b) for a, b in sizes)
        if not fits or array.shape[-1] != flows.shape[-1]:
            raise DataError(
                f"the covariate {name!r} has shape {np.shape(given)}: give a value for each of the "
                f"{flows.shape[-1]} years, or an array in the shape of the flows"
            )
        values[name] = array.ravel().astype(float) if array.size == array.shape[-1] else array
    shared = {name: x for name, x in values.items() if x.ndim == 1}
    used: Any = np.ones(flows.shape[-1], dtype=bool)
    if any(not np.isfinite(x).all() for x in shared.values()):
        used = np.ma.filled(~np.isnan(flows), False).reshape(-1, len(used)).any(axis=0)
    steps = np.flatnonzero(used) if years is None else years[used]
    require_shared(model, {name: x[used] for name, x in shared.items()}, steps, years is not None)
    return Solver(model, _ends(flows), values, threads)
