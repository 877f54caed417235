"""The fits of an array of series."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats
from .._base.errors import Status, issue
from .._base.periods import exceedance
from .._intervals.fitted import Fitted
from .._intervals.methods import DEFAULT_SEED, Limits, find_limits, flood_request, method_name
from .._intervals.predictive import predictive_floods, predictive_request
from .._model.estimator import Estimator, caveats, estimator_handle, family_of
from .._native.estimates import fit_each
from .._native.functions import quantiles
from .._native.library import require_memory
from .._native.registry import Family
from .._native.sources import array_source, years_last
from .._show.page import Page
from .diagnosis import FLAG_MEANINGS
from .doubts import counted_doubts, doubt_bits


class Fits:
    """The fits of an array of series, as `fit_many` returns them.

    Each array has the input's shape without its axis of years. A failed series has NaN.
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

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Floats:
        """Each series' floods. The axes of `return_period`, if it has any, come last."""
        chances = exceedance(return_period, events_per_year)
        return floods(family_of(self.estimator), list(self.params.values()), chances, self._threads)

    def predictive_level(
        self,
        return_period: ArrayLike,
        events_per_year: float = 1,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> Floats:
        """Each series' `Fit.predictive_level`, in the form of `return_level`.

        `return_period`, `events_per_year`, `replicates` and `seed` are as there. It reads the flows
        again, so they must not have been changed.
        """
        chances = exceedance(return_period, events_per_year)
        request = predictive_request(chances, replicates, seed, self._threads or None)
        found = predictive_floods(Fitted.of(self.estimator, self._flows, self._arrays), request)
        issue(found.warnings)
        return found.floods.reshape(self.shape + chances.shape)

    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> Limits:
        """Each series' limits, equal to those of `Fit.interval`, in the shape of `return_level`.

        Some methods read the flows again, so the array must not have been changed.
        """
        chances = exceedance(return_period, events_per_year)
        request = flood_request(chances, level, replicates, seed, self._threads or None)
        fitted = Fitted.of(self.estimator, self._flows, self._arrays)
        name = method_name(method, self.estimator, request)
        estimate, lower, upper, cautions = find_limits(fitted, request, name)
        shape = self.shape + chances.shape
        return Limits(
            estimate.T.reshape(shape), lower.T.reshape(shape), upper.T.reshape(shape), cautions
        )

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
    levels = np.empty((chances.size, size))
    for row, chance in zip(levels, chances.flat, strict=True):
        row[:] = quantiles(family, parameters, chance, threads).ravel()
    return levels.T.reshape(shape + chances.shape)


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
