"""Many series, one estimator."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _intervals
from ._arrays import Floats
from ._batches import array_source, thread_count, years_last
from ._censor import Censor
from ._diagnosis import FLAG_MEANINGS
from ._distributions import Distribution
from ._distributions.functions import Function, exceedance
from ._errors import DataError, FitWarning, Status
from ._estimator import Estimator, as_estimator
from ._intervals import Limits
from ._intervals.fitted import Fitted
from ._intervals.targets import Target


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
        codes, counts = np.unique(self.status[self.status != 0], return_counts=True)
        return {
            Status(code): count for code, count in zip(codes.tolist(), counts.tolist(), strict=True)
        }

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words."""
        total = self.status.size
        found = [
            f"{count} of {total} series failed: {cause}" for cause, count in self.failures.items()
        ]
        for flag, meaning in FLAG_MEANINGS.items():
            if count := np.count_nonzero(self.flags & flag.value):
                found.append(f"in {count} of {total} series {meaning}")
        caveat = self.estimator._caveat
        return [*found, caveat] if caveat else found

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Floats:
        """Each series' floods. The axes of `return_period`, if it has any, come last."""
        chances = exceedance(return_period, events_per_year)
        family, parameters = self.estimator._family.number, list(self.params.values())
        levels = np.empty((chances.size, self.status.size))
        for row, chance in zip(levels, chances.flat, strict=True):
            row[:] = _core.evaluate(
                family, Function.ISF, parameters, chance, len(row), self._threads
            )
        return levels.T.reshape(self.shape + chances.shape)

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
        targets = [Target(chance) for chance in chances.ravel().tolist()]
        request = _intervals.make_request(targets, level, replicates, seed, self._threads or None)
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

    def __repr__(self) -> str:
        heading = f"{self.status.size} series in shape {self.shape}: {self.estimator}"
        return "\n".join([heading, *(f"warning: {text}" for text in self.warnings)])


def fit_many(
    data: ArrayLike,
    dist: str | type[Distribution] | Estimator = "gev",
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    axis: int = -1,
    threads: int | None = None,
    **options: Any,
) -> Fits:
    """Fit every series of an array, whose years run along `axis`.

    The array may be of any integer or floating type, strided or masked; NaN and masked values are
    missing years. A series that cannot be fitted gets NaN and a status, and costs no other. Each
    result equals that of `fit`, whatever `threads` is; the default is every core.
    """
    estimator = as_estimator(dist, method, censor, fixed, options)
    flows = years_last(data, axis)
    source, shape = array_source(flows, -1)
    count = thread_count(threads)
    if estimator._caveat:
        warnings.warn(estimator._caveat, FitWarning, stacklevel=2)
    arrays = _core.fit(source, [estimator._native], True, count)[0]
    return Fits(estimator, arrays, shape, count, flows)
