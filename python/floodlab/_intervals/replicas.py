"""Simulated records that are observed as a real one was."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.censor import Censor, hidden, widened
from .._model.distributions.base import Distribution, random_series
from .._model.distributions.extreme import GPA
from .._model.estimator import Estimator, estimator_handle, family_of
from .._native.estimates import estimate
from .._native.functions import Function, at_values
from .._native.limits import Stratum
from .._native.registry import FAMILIES
from .._native.sources import ArraySource, Group, draw_series
from .._records.observations import Observations, merged

_FIRST_STREAM = 0x616E0000  # apart from the lab's and the intervals'
_VALUES_AT_ONCE = 2**21


class Replicas(NamedTuple):
    flows: Floats  # [replicate, year], with NaN for a year that is not exact
    ends: Floats  # [group, side]: the intervals of the censored years
    counts: NDArray[np.int64]  # [replicate, group]

    @classmethod
    def of(cls, data: Observations) -> Replicas:
        groups = np.reshape(data.groups, (-1, 3))
        return cls(data.exact[None], groups[:, :2], groups[None, :, 2].astype(np.int64))

    def hiding(self, censor: Censor) -> Replicas:
        """For a censor by thresholds."""
        flows, counts = self.flows, [self.counts]
        ends = [widened(censor, *end) for end in self.ends.tolist()]
        for marks, side in zip(hidden(censor, flows), (-math.inf, math.inf), strict=True):
            if marks.any():
                flows = np.where(marks, math.nan, flows)
                ends.append(widened(censor, side, side))
                counts.append(marks.sum(axis=1, keepdims=True))
        return _with_distinct_groups(flows, ends, np.hstack(counts))

    def batches(self) -> Iterator[tuple[NDArray[np.intp], list[Group]]]:
        """The replicates that have the same censored counts, which the core can fit together."""
        if not len(self.ends):
            yield np.arange(len(self.flows)), []
            return
        order = np.lexsort(self.counts.T)
        changes = np.flatnonzero(np.diff(self.counts[order], axis=0).any(axis=1)) + 1
        ends = self.ends.tolist()
        for rows in np.split(order, changes):
            pairs = zip(ends, self.counts[rows[0]].tolist(), strict=True)
            yield rows, merged((*end, count) for end, count in pairs if count)

    def fit(self, estimators: Sequence[Estimator], threads: int) -> list[Floats]:
        """Each estimator's [parameter, replicate], with NaN where there is no fit.

        An estimator may have a censor only if there are no groups.
        """
        size, native = len(self.flows), [estimator_handle(estimator) for estimator in estimators]
        found = [np.empty((len(family_of(e).parameters), size)) for e in estimators]
        for rows, groups in self.batches():
            source = ArraySource(self.flows[rows], None, groups)
            for whole, part in zip(found, estimate(source, native, threads), strict=True):
                whole[:, rows] = part.parameters
        return found


def _with_distinct_groups(
    flows: Floats, ends: list[tuple[float, float]], counts: NDArray[np.int64]
) -> Replicas:
    distinct = sorted(set(ends))
    same = np.array([end == other for end in ends for other in distinct], dtype=np.int64)
    return Replicas(
        flows, np.reshape(distinct, (-1, 2)), counts @ same.reshape(len(ends), len(distinct))
    )


def parts(replicates: int, values_each: int) -> Iterator[range]:
    """Runs of replicates that take some tens of megabytes."""
    size = max(1, _VALUES_AT_ONCE // values_each)
    return (range(first, min(first + size, replicates)) for first in range(0, replicates, size))


class Truncated(NamedTuple):
    """A parent, less any part of it below `floor`."""

    parent: Distribution
    floor: float = -math.inf

    def sf(self, flows: Floats) -> Floats:
        return np.asarray(np.minimum(self.parent.sf(flows) / self.parent.sf(self.floor), 1))

    def isf(self, chances: Floats, threads: int = 1) -> Floats:
        family, scaled = FAMILIES[self.parent.name], chances * self.parent.sf(self.floor)
        return at_values(family, Function.ISF, self.parent.params.values(), scaled, threads)


def draw_replicas(
    sources: Sequence[Truncated], scheme: Sequence[Stratum], seed: int, part: range, threads: int
) -> Replicas:
    """These replicates of each source in turn. The sources' records are independent.

    A year's chance of being exceeded says whether it is seen, so unseen flows are never computed.
    """
    years, low, high = (np.array(column) for column in zip(*scheme, strict=True))
    starts, uniform = np.cumsum(years) - years, GPA(0, 1, 1)
    flows, counts = [], []
    for stream, source in enumerate(sources, start=_FIRST_STREAM):
        series = random_series(uniform, years.sum(), seed, part, stream=stream)
        chances = draw_series(series, threads)
        under = chances > np.repeat(source.sf(low), years)
        over = chances < np.repeat(source.sf(high), years)
        seen = ~(under | over)
        chances[seen], chances[~seen] = source.isf(chances[seen], threads), math.nan
        flows.append(chances)
        sides = ((under, low), (over, high))
        tallies = [np.add.reduceat(m, starts, 1, np.int64)[:, np.isfinite(at)] for m, at in sides]
        counts.append(np.hstack(tallies))
    ends = [(-math.inf, at) for at in low[np.isfinite(low)].tolist()]
    ends += [(at, math.inf) for at in high[np.isfinite(high)].tolist()]
    packed = np.vstack(flows)
    if ends:
        packed.sort(axis=1)
        packed = packed[:, : max(1, np.count_nonzero(~np.isnan(packed).all(axis=0)))]
    return _with_distinct_groups(packed, ends, np.vstack(counts))
