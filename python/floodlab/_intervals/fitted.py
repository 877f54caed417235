"""Fitted records, as the interval methods see them."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, floats
from .._base.errors import DataError
from .._model.estimator import Estimator, estimator_handle
from .._model.veiled import unveiled
from .._native.estimates import FitArrays, estimate
from .._native.limits import Stratum
from .._native.sources import ArraySource, Group, array_source

_DRAWS_AT_ONCE = 2**19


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
