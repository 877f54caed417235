"""Fitted records, as the interval methods see them."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, floats
from .._base.errors import DataError
from .._model.censor import Censor, hidden
from .._model.estimator import Estimator, censor_of, estimator_handle, family_of, method_of
from .._model.veiled import unveiled
from .._native.estimates import FitArrays, estimate
from .._native.limits import Draws, Stratum, resample
from .._native.registry import Censoring
from .._native.sources import ArraySource, Group, array_source

_PILOT_REPLICATES = 64
_DRAWS_AT_ONCE = 2**19


class Design(NamedTuple):
    """An estimator, and how its records are observed."""

    estimator: Estimator
    scheme: tuple[Stratum, ...]

    def resample(
        self,
        parameters: Floats,
        replicates: int,
        seed: int,
        threads: int,
        units: Floats | None = None,
    ) -> Draws:
        """The bootstrap; or with `units`, its inverse for the parameters whose unit is positive."""
        units = np.zeros_like(parameters) if units is None else units
        handle = estimator_handle(self.estimator)
        return resample(handle, self.scheme, parameters, units, replicates, seed, threads)

    def rough_errors(self, parameters: Floats, threads: int) -> Floats:
        """About a standard error for each parameter: zero for a fixed one."""
        estimates = self.resample(parameters, _PILOT_REPLICATES, 0, threads).estimates
        distances = np.sort(np.abs(estimates - parameters[..., None]), axis=-1)
        count = np.count_nonzero(~np.isnan(distances), axis=-1, keepdims=True)
        errors = np.take_along_axis(distances, count * 2 // 3, axis=-1)[..., 0]
        names = family_of(self.estimator).parameters
        free = np.array([[name not in self.estimator.fixed] for name in names])
        return np.where(free, np.where(errors > 0, errors, 0.1 * np.abs(parameters) + 1e-3), 0.0)


def distinct_columns(array: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """In order, and which of them each column is. `np.unique` is far slower along an axis."""
    order = np.lexsort(array[::-1])
    ordered, is_new = array[:, order], np.ones(len(order), bool)
    is_new[1:] = (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)
    which = np.empty_like(order)
    which[order] = np.cumsum(is_new) - 1
    return ordered[:, is_new], which


def in_chunks(count: int, replicates: int) -> Iterator[slice]:
    """Slices of records whose draws together take some tens of megabytes."""
    size = max(1, _DRAWS_AT_ONCE // replicates)
    return (slice(first, first + size) for first in range(0, count, size))


@dataclasses.dataclass
class Fitted:
    """Series that share an estimator and their censored groups. Results run along one axis."""

    estimator: Estimator
    flows: NDArray[Any]  # years along the last axis
    parameters: Floats  # [parameter, record]; NaN where the fit failed
    sizes: NDArray[np.int32]
    cov: Floats | None  # [parameter, parameter, record]
    groups: Sequence[Group] = ()
    scheme: Sequence[Stratum] = ()  # if there are groups

    @classmethod
    def of(
        cls, estimator: Estimator, flows: NDArray[Any], fits: FitArrays, *observed: Any
    ) -> Fitted:
        """`observed` is the groups and the scheme, if there are any."""
        cov = fits.likelihood.cov if fits.likelihood else None
        return cls(*unveiled(estimator, flows), fits.parameters, fits.n, cov, *observed)

    def source(self) -> ArraySource:
        return array_source(self.flows, -1, self.groups)[0]

    def require_unchanged(self, parameters: Floats) -> None:
        if not np.allclose(parameters, self.parameters, rtol=1e-6, atol=0, equal_nan=True):
            raise DataError("the array of flows has changed since it was fitted: fit it again")

    def rows(self) -> Floats:
        """The flows as [record, year]."""
        (again,) = estimate(self.source(), [estimator_handle(self.estimator)], 0)
        self.require_unchanged(again.parameters)
        return floats(self.flows, "the flows").reshape(len(self.sizes), -1)

    def _hidden_counts(self) -> tuple[Any, Any]:
        """How many values thresholds and groups hide at each end of each record."""
        rows = self.rows()
        below, above = (marks.sum(axis=1) for marks in hidden(censor_of(self.estimator), rows))
        for _, upper, count in self.groups:
            under = upper <= np.fmin.reduce(rows, axis=1)
            below, above = below + count * under, above + count * ~under
        return below, above

    def designs(self, by_rank: bool = False) -> Iterator[tuple[Design, NDArray[np.intp]]]:
        """Each design with the fitted records that have it.

        With `by_rank`, a method that sees only how many values are censored at each end has those
        counts held, so that its estimates move smoothly with the parent.
        """
        estimator, censor = self.estimator, censor_of(self.estimator)
        thresholds = self.groups or censor.below is not None or censor.above is not None
        recount = by_rank and thresholds and method_of(estimator).censoring < Censoring.ANY
        keys = np.stack(
            np.broadcast_arrays(self.sizes, *(self._hidden_counts() if recount else ()))
        )
        fitted = np.flatnonzero(~np.isnan(self.parameters[0]))
        distinct, which = distinct_columns(keys[:, fitted].astype(np.int64))
        for i, (size, *counts) in enumerate(distinct.T.tolist()):
            if recount:
                counted = estimator.replace(censor=Censor(smallest=counts[0], largest=counts[1]))
                design = Design(counted, (Stratum(size),))
            else:
                design = Design(estimator, tuple(self.scheme) or (Stratum(size),))
            yield design, fitted[which == i]
