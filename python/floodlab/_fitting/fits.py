"""The fits of an array of series."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core, _intervals
from .._base.arrays import Floats
from .._base.errors import DataError, Status
from .._intervals import Limits
from .._intervals.fitted import Fitted
from .._intervals.targets import Target
from .._model.distributions.functions import Function, exceedance
from .._model.estimator import Estimator
from .._native.registry import Family
from .._native.sources import array_source, years_last
from .diagnosis import FLAG_MEANINGS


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

    def __init__(
        self,
        estimator: Estimator,
        arrays: list[NDArray[Any]],
        shape: tuple[int, ...],
        threads: int,
        flows: NDArray[Any] | None = None,
    ) -> None:
        parameters, self.status, self.flags, self.n, *likelihood = (
            array.reshape(array.shape[:-1] + shape) for array in arrays
        )
        self.estimator, self._threads, self._flows = estimator, threads, flows
        self.params = {
            name: parameters[i, ...] for i, name in enumerate(estimator._family.parameters)
        }
        self.loglik = self.aic = self.cov = None
        if likelihood:
            self.loglik, self.aic = likelihood[:2]
            self.cov = np.moveaxis(likelihood[2], (0, 1), (-2, -1))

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
        return summary(self.status, self.flags) + caveats(self.estimator)

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Floats:
        """Each series' floods. The axes of `return_period`, if it has any, come last."""
        chances = exceedance(return_period, events_per_year)
        return floods(self.estimator._family, list(self.params.values()), chances, self._threads)

    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
        replicates: int | None = None,
        seed: object = _intervals.DEFAULT_SEED,
    ) -> Limits:
        """Each series' limits, equal to those of `Fit.interval`, in the shape of `return_level`.

        Some methods read the flows again, so the array must not have been changed.
        """
        if self._flows is None:
            raise DataError("these fits do not hold their flows, so they have no intervals")
        chances = exceedance(return_period, events_per_year)
        request = flood_request(chances, level, replicates, seed, self._threads)
        count, size = len(self.params), self.status.size
        fitted = Fitted(
            estimator=self.estimator,
            flows=self._flows,
            parameters=np.reshape(list(self.params.values()), (count, size)),
            sizes=self.n.ravel(),
            cov=None if self.cov is None else self.cov.reshape(size, count, count).T,
        )
        name = _intervals.method_name(method, self.estimator, request)
        estimate, lower, upper, cautions = _intervals.find_limits(fitted, request, name)
        shape = self.shape + chances.shape
        return Limits(
            estimate.T.reshape(shape), lower.T.reshape(shape), upper.T.reshape(shape), cautions
        )

    def _columns(self) -> dict[str, NDArray[Any]]:
        """Each result that has one value for a series."""
        columns: dict[str, NDArray[Any] | None] = {
            **self.params,
            "status": self.status,
            "flags": self.flags,
            "n": self.n,
            "loglik": self.loglik,
            "aic": self.aic,
        }
        return {name: array for name, array in columns.items() if array is not None}

    def __repr__(self) -> str:
        heading = f"{self.status.size} series in shape {self.shape}: {self.estimator}"
        return "\n".join([heading, *(f"warning: {text}" for text in self.warnings)])


def fit_array(flows: NDArray[Any], estimator: Estimator, threads: int) -> Fits:
    """The years run along the last axis."""
    flows = years_last(flows, -1)
    source, shape = array_source(flows, -1)
    arrays = _core.fit(source, [estimator._native], True, threads)[0]
    return Fits(estimator, arrays, shape, threads, flows)


def floods(family: Family, parameters: Sequence[Floats], chances: Floats, threads: int) -> Floats:
    """The flows exceeded with these chances, whose axes come after those of the parameters."""
    shape, size = np.shape(parameters[0]), np.size(parameters[0])
    _core.require_memory(8.0 * size * chances.size)
    levels = np.empty((chances.size, size))
    for row, chance in zip(levels, chances.flat, strict=True):
        row[:] = _core.evaluate(family.number, Function.ISF, parameters, chance, size, threads)
    return levels.T.reshape(shape + chances.shape)


def flood_request(
    chances: Floats, level: float, replicates: int | None, seed: object, threads: int
) -> _intervals.Request:
    targets = [Target(chance) for chance in chances.ravel().tolist()]
    return _intervals.make_request(targets, level, replicates, seed, threads or None)


def count_failures(status: NDArray[np.uint8]) -> dict[Status, int]:
    codes, counts = np.unique(status[status != 0], return_counts=True)
    return {Status(code): n for code, n in zip(codes.tolist(), counts.tolist(), strict=True)}


def summary(status: NDArray[np.uint8], flags: NDArray[np.uint8]) -> list[str]:
    total = status.size
    found = [f"{n} of {total} series failed: {why}" for why, n in count_failures(status).items()]
    for flag, meaning in FLAG_MEANINGS.items():
        if count := np.count_nonzero(flags & flag.value):
            found.append(f"in {count} of {total} series {meaning}")
    return found


def caveats(estimator: Estimator) -> list[str]:
    return [estimator._caveat] if estimator._caveat else []
