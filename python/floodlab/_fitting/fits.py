"""The fits of an array of series."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats
from .._base.errors import Status, issue
from .._intervals.fitted import Fitted
from .._intervals.methods import DEFAULT_SEED, Limits, find_limits, flood_request, method_name
from .._intervals.predictive import predictive_floods, predictive_request
from .._model.estimator import Estimator, caveats, estimator_handle, family_of, own_settings
from .._model.per_series import is_per_series
from .._native.estimates import fit_each
from .._native.functions import quantiles
from .._native.library import require_memory
from .._native.periods import exceedance
from .._native.registry import Family
from .._native.sources import array_source, years_last
from .._show.page import Page
from .diagnosis import FLAG_MEANINGS
from .doubts import counted_doubts, doubt_bits
from .events import event_periods, floods_by_rate
from .own_settings import (
    Work,
    by_groups,
    checking_rate,
    fit_by_series,
    laid_out,
    own_chances,
    rates_of,
)


class Fits:
    """The fits of an array of series, as `fit_many` returns them.

    Each array has the input's shape without its axis of years. A failed series has NaN.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> fits = fl.fit_many(flows)
    >>> fits.params["k"].round(2)
    array([-0.15, -0.03, -0.08, -0.16])
    """

    estimator: Estimator
    params: dict[str, Floats]
    status: NDArray[np.uint8]
    """How each fit ended, as the numbers of Status."""
    flags: NDArray[np.uint8]
    """The bits of Flag."""
    n: NDArray[np.int32]
    """The number of years in each series, censored ones included."""
    loglik: Floats | None
    """With `aic` and `cov`, None unless the method maximises a likelihood."""
    aic: Floats | None
    cov: Floats | None
    """Its last two axes follow `params`. A parameter fixed or put at the data has zeros."""

    def __init__(self, estimator: Estimator, flows: NDArray[Any], threads: int) -> None:
        """The years run along the last axis."""
        self.estimator, self._flows, self._threads = estimator, years_last(flows, -1), threads
        source, shape = array_source(self._flows, -1)
        if own_settings(estimator):
            self.estimator = laid_out(estimator, shape)
            self._arrays = found = fit_by_series(source, self.estimator, threads)
        else:
            self._arrays = found = fit_each(source, estimator_handle(estimator), threads)
        rows = (row.reshape(shape) for row in found.parameters)
        self.params = dict(zip(family_of(estimator).parameters, rows, strict=True))
        self.status, self.flags = found.status.reshape(shape), found.flags.reshape(shape)
        self.n, self.loglik, self.aic, self.cov = found.n.reshape(shape), None, None, None
        if found.likelihood:
            self.loglik, self.aic, cov = (a.reshape(a.shape[:-1] + shape) for a in found.likelihood)
            self.cov = np.moveaxis(cov, (0, 1), (-2, -1))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of each array."""
        return self.status.shape

    @property
    def ok(self) -> NDArray[np.bool_]:
        """Which series were fitted."""
        fitted: NDArray[np.bool_] = self.status == 0
        return fitted

    @property
    def failures(self) -> dict[Status, int]:
        """How many series failed, by cause."""
        return count_failures(self.status)

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words."""
        doubts = doubts_in(self._flows, *self.params.values(), estimator=self.estimator)
        return summary(self.status, self.flags, doubts) + caveats(self.estimator)

    def return_level(self, return_period: ArrayLike, events_per_year: ArrayLike = 1) -> Floats:
        """Each series' floods. The axes of `return_period`, if it has any, come last.

        With an `events_per_year` for each series, a flood commoner than its events is NaN.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        ndarray
            The floods, with the axes of `return_period` last, and NaN for a failed series.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> fits = fl.fit_many(flows)
        >>> fits.return_level(100).round()
        array([866., 833., 770., 852.])
        """
        family, parameters = family_of(self.estimator), list(self.params.values())
        return levels(family, parameters, return_period, events_per_year, self._threads)

    def return_period(self, flow: ArrayLike, events_per_year: ArrayLike = 1) -> Floats:
        """How rare an observed flow is in each series, as the inverse of `return_level`.

        Parameters
        ----------
        flow
            One flow for all the series, or an array of their `shape`. Any further axes, for
            several events, come last.
        events_per_year
            For peaks over a threshold, their mean number a year: one for all, or one for each.

        Returns
        -------
        numpy.ndarray
            The mean number of years between larger flows. It is infinite past a fit's upper bound,
            and NaN for a failed fit, a missing flow, or a flow under the threshold of peaks.

        Raises
        ------
        DataError
            If the flows or the rates do not match the series.

        Examples
        --------
        >>> fits = fl.fit_many(fl.Gumbel(100, 30).rvs((3, 50), seed=1), "gumbel")
        >>> fits.return_period([180, 240, 200]).shape
        (3,)
        """
        parameters = list(self.params.values())
        return event_periods(self.estimator, parameters, flow, events_per_year, self._threads)

    def predictive_level(
        self,
        return_period: ArrayLike,
        events_per_year: ArrayLike = 1,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> Floats:
        """Each series' `Fit.predictive_level`.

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
        ndarray
            The floods, with the axes of `return_period` last, and NaN for a failed series.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> fits = fl.fit_many(flows)
        >>> fits.predictive_level(100).round()
        array([1012.,  925.,  869., 1007.])
        """
        checked = exceedance(return_period, checking_rate(events_per_year))
        threads = self._threads or None
        settled = predictive_request(checked, replicates, seed, threads)

        def work(fitted: Fitted, chances: Floats) -> tuple[list[Floats], list[str]]:
            request = predictive_request(chances, settled.replicates, settled.seed, threads)
            found = predictive_floods(fitted, request)
            return [found.floods], found.warnings

        (floods,), cautions = self._for_each_series(work, 1, return_period, events_per_year)
        issue(cautions)
        return floods

    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: ArrayLike = 1,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> Limits:
        """Each series' limits, equal to those of `Fit.interval`, in the shape of `return_level`.

        Some methods read the flows again, so the array must not have been changed.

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
        Limits
            Arrays of `estimate`, `lower` and `upper`, and any `warnings`.

        Raises
        ------
        DataError
            For an impossible return period or level, or a method that does not suit the fit.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> fits = fl.fit_many(flows)
        >>> fits.interval(100).upper.round()
        array([1758., 1388., 1374., 1800.])
        """
        checked = exceedance(return_period, checking_rate(events_per_year))
        threads = self._threads or None
        settled = flood_request(checked, level, replicates, seed, threads)
        name = method_name(method, self.estimator, settled)

        def work(fitted: Fitted, chances: Floats) -> tuple[list[Floats], list[str]]:
            request = flood_request(chances, level, settled.replicates, settled.seed, threads)
            found = find_limits(fitted, request, name)
            return [found.estimate.T, found.lower.T, found.upper.T], found.warnings

        (estimate, lower, upper), cautions = self._for_each_series(
            work, 3, return_period, events_per_year
        )
        return Limits(estimate, lower, upper, cautions)

    def _for_each_series(
        self, work: Work, outputs: int, return_period: ArrayLike, events_per_year: Any
    ) -> tuple[list[Floats], list[str]]:
        """Arrays in the shape of `return_level`, and their warnings."""
        found: Iterable[Floats]
        if own_settings(self.estimator) or is_per_series(events_per_year):
            chances = own_chances(return_period, rates_of(events_per_year, self.shape))
            shape, flat = chances.shape, chances.reshape(self.status.size, np.size(return_period))
            found, cautions = by_groups(
                work, outputs, self.estimator, self._flows, self._arrays, flat
            )
        else:
            chances = exceedance(return_period, events_per_year)
            shape = self.shape + chances.shape
            found, cautions = work(Fitted.of(self.estimator, self._flows, self._arrays), chances)
        return [array.reshape(shape) for array in found], cautions

    def __repr__(self) -> str:
        heading = f"{self.status.size} series in shape {self.shape}: {self.estimator}"
        return Page(heading, [], self.warnings).text()


def columns_of(fits: Fits) -> dict[str, NDArray[Any]]:
    """Each result that has one value for a series."""
    others = {name: getattr(fits, name) for name in ("status", "flags", "n", "loglik", "aic")}
    return fits.params | {name: array for name, array in others.items() if array is not None}


def doubts_in(flows: NDArray[Any], *parameters: Floats, estimator: Estimator) -> NDArray[np.uint8]:
    """For series along the last axis. It needs no copy of their flows."""
    known = ~np.ma.getmaskarray(flows) if hasattr(flows, "mask") else True
    smallest, largest = (
        extreme.reduce(np.asarray(flows), axis=-1, dtype=float, initial=math.nan, where=known)
        for extreme in (np.fmin, np.fmax)
    )
    return doubt_bits(family_of(estimator), np.array(parameters), smallest, largest)


def floods(family: Family, parameters: Sequence[Floats], chances: Floats, threads: int) -> Floats:
    """The flows exceeded with these chances, whose axes come after those of the parameters."""
    shape, size = np.shape(parameters[0]), np.size(parameters[0])
    require_memory(8.0 * size * chances.size)
    table = np.empty((chances.size, size))
    for row, chance in zip(table, chances.flat, strict=True):
        row[:] = quantiles(family, parameters, chance, threads).ravel()
    return table.T.reshape(shape + chances.shape)


def levels(
    family: Family, parameters: Sequence[Floats], return_period: ArrayLike, rate: Any, threads: int
) -> Floats:
    """`rate` is the number of events a year, for all the series or for each."""
    if not is_per_series(rate):
        return floods(family, parameters, exceedance(return_period, rate), threads)
    return floods_by_rate(family, parameters, return_period, rate, threads)


def count_failures(status: NDArray[np.uint8]) -> dict[Status, int]:
    codes, counts = np.unique(status[status != 0], return_counts=True)
    return {Status(code): n for code, n in zip(codes.tolist(), counts.tolist(), strict=True)}


def tallies(
    status: NDArray[np.uint8], flags: NDArray[np.uint8], meanings: Mapping[Any, str]
) -> list[str]:
    total = status.size
    found = [f"{n} of {total} series failed: {why}" for why, n in count_failures(status).items()]
    for flag, meaning in meanings.items():
        if count := np.count_nonzero(flags & flag.value):
            found.append(f"in {count} of {total} series {meaning}")
    return found


def summary(
    status: NDArray[np.uint8], flags: NDArray[np.uint8], doubts: NDArray[np.uint8]
) -> list[str]:
    return tallies(status, flags, FLAG_MEANINGS) + counted_doubts(doubts)
