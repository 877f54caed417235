"""Rank statistics of flows in time, which may be known only as intervals.

One flow outranks another only if their intervals do not meet (Gehan, 1965).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

_LARGEST_BLOCK = 256


class Timeline(NamedTuple):
    """In order of time. The intervals are closed."""

    times: NDArray[np.int64]
    lower: Floats
    upper: Floats

    def part(self, rows: slice) -> Timeline:
        return Timeline(self.times[rows], self.lower[rows], self.upper[rows])


def _outranked(flows: Timeline, others: Timeline) -> tuple[Floats, Floats]:
    """For each flow, how many of the others are surely smaller, and how many surely larger."""
    smaller = np.searchsorted(np.sort(others.upper), flows.lower)
    larger = len(others.lower) - np.searchsorted(np.sort(others.lower), flows.upper, side="right")
    return smaller.astype(float), larger.astype(float)


def _rises_less_falls(line: Timeline) -> float:
    """Kendall's S. A long record is halved, so that its pairs are never listed."""
    steps = np.flatnonzero(np.diff(line.times)) + 1
    if not len(steps):
        return 0.0
    if len(line.times) <= _LARGEST_BLOCK:
        greater = line.lower[:, None] > line.upper
        return float((greater * np.sign(line.times[:, None] - line.times)).sum())
    middle = steps[len(steps) // 2]
    early, late = line.part(slice(middle)), line.part(slice(middle, None))
    smaller, larger = _outranked(late, early)
    return float((smaller - larger).sum()) + _rises_less_falls(early) + _rises_less_falls(late)


def _pairs_and_triples(line: Timeline) -> tuple[float, float]:
    """With a[i, j] the sign of a difference, the sums of a[i, j]^2 and of a[i, j] a[i, k != j]."""
    smaller, larger = _outranked(line, line)
    pairs = float((smaller + larger).sum())
    return pairs, float(((smaller - larger) ** 2).sum()) - pairs


def trend_p_value(score: Any, n: Any, flows: tuple[Any, Any], times: tuple[Any, Any]) -> Floats:
    """Of Kendall's S, from the pairs and triples of the flows and of the times."""
    from scipy.special import erfc

    with np.errstate(divide="ignore", invalid="ignore"):
        variance = (flows[0] * times[0] / 2 + np.divide(flows[1] * times[1], n - 2)) / (n * (n - 1))
        return np.where(abs(score) <= 1, 1.0, erfc((abs(score) - 1) / np.sqrt(2 * variance)))


def change_p_value(largest: Any, n: Any, squared_scores: Any) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.divide(2 * largest**2 * (n - 1), n * squared_scores)
    return np.where(largest == 0, 1.0, np.minimum(1.0, 2 * np.exp(-exponent)))


def mann_kendall(line: Timeline) -> tuple[float, float]:
    """S and its two-sided p-value, by the normal approximation with a continuity correction.

    The variance is that over all orders of the flows (Daniels, 1944), and so allows for ties.
    """
    n, score = len(line.times), _rises_less_falls(line)
    flows = _pairs_and_triples(line)
    years = line.times.astype(float)
    times = _pairs_and_triples(Timeline(line.times, years, years))
    return score, float(trend_p_value(score, n, flows, times))


def pettitt(line: Timeline) -> tuple[float, float, int]:
    """U where it is largest in size, its p-value, and the last time before that change.

    U is positive for a rise. Without ties the p-value is Pettitt's (1979), 2 exp(-6 U^2/(n^3 +
    n^2)); with them, the ranks' own variance takes the place of that of 1 to n.
    """
    n = len(line.times)
    smaller, larger = _outranked(line, line)
    scores = larger - smaller
    sums = np.cumsum(scores)[:-1] * (np.diff(line.times) > 0)
    place = int(np.abs(sums).argmax())
    largest = float(sums[place])
    return largest, float(change_p_value(largest, n, (scores**2).sum())), int(line.times[place])


def sen_slope(line: Timeline) -> float:
    """The median slope between pairs of exact flows (Sen, 1968)."""
    spans = line.times[:, None] - line.times
    later = spans > 0
    return float(np.median((line.lower[:, None] - line.lower)[later] / spans[later]))
