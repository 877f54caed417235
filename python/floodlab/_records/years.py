"""What is known of each year, from the reported peaks and the perception thresholds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Marks

LATEST_YEAR = 1_000_000  # either side of year 0: room for palaeofloods and synthetic series


class Perception(NamedTuple):
    """In these years, a flood between `low` and `high` would have been recorded."""

    first_year: int
    last_year: int
    low: float
    high: float


class Years(NamedTuple):
    """A row for each year that a fit uses: the reported peaks, then the years known to be quiet."""

    lower: Floats
    upper: Floats
    low: Floats  # the perception thresholds; infinite where there is none
    high: Floats
    reported: Marks
    gauged: Marks  # reported, and not historic
    year: NDArray[np.int64]  # or the place in a record that has no years
    used: Marks  # unlike the rest, an entry for each of the record's peaks


def perceived_years(perception: Sequence[Perception]) -> tuple[NDArray[np.int64], Floats, Floats]:
    """Every year under a perception threshold, with the `low` and `high` that hold in it."""
    first = min((p.first_year for p in perception), default=0)
    last = max((p.last_year for p in perception), default=-1)
    limits = np.full((2, last - first + 1), math.nan)
    for p in perception:
        limits[:, p.first_year - first : p.last_year - first + 1] = [[p.low], [p.high]]
    covered = np.flatnonzero(~np.isnan(limits[0]))
    return first + covered, limits[0, covered], limits[1, covered]


def settled_periods(perception: Sequence[Perception]) -> list[Perception]:
    """The perception periods in time order, with their overlaps settled."""
    return periods_of(*perceived_years(perception))


def periods_of(years: NDArray[np.int64], low: Floats, high: Floats) -> list[Perception]:
    """The runs of years that have the same thresholds."""
    changes = (np.diff(years) > 1) | (low[1:] != low[:-1]) | (high[1:] != high[:-1])
    runs = np.split(np.arange(len(years)), np.flatnonzero(changes) + 1) if len(years) else []
    return [
        Perception(int(years[r[0]]), int(years[r[-1]]), float(low[r[0]]), float(high[r[0]]))
        for r in runs
    ]


def tabulate(
    lower: Floats,
    upper: Floats,
    historic: Marks,
    years: NDArray[np.int64],
    perception: Sequence[Perception],
    left_out: Marks | None = None,
) -> Years:
    if not ((lower < 0) & np.isfinite(lower)).any() and not (upper < 0).any():
        lower = np.where((lower == 0) & (upper > 0), -math.inf, lower)
    if not perception:  # The usual case is kept quick.
        used = ~historic if left_out is None else ~(historic | left_out)
        rows = used & ~(np.isinf(lower) & np.isinf(upper))
        ones = np.ones(np.count_nonzero(rows))
        limits = -math.inf * ones, math.inf * ones
        return Years(lower[rows], upper[rows], *limits, ones > 0, ones > 0, years[rows], used)
    perceived, low, high = perceived_years(perception)
    # Without knowing which floods would have been noticed, a historic peak has no probability.
    used = ~historic | np.isin(years, perceived[low < math.inf])
    if left_out is not None:
        used &= ~left_out
    rows = used & ~(np.isinf(lower) & np.isinf(upper))
    informative = (low > 0) & (low < math.inf)
    quiet = informative & ~np.isin(perceived, years)

    # One more entry stands for the years that have no thresholds.
    lows = np.append(np.where(informative, low, -math.inf), -math.inf)
    highs = np.append(np.where(low < math.inf, high, math.inf), math.inf)
    entry = np.where(np.isin(years, perceived), np.searchsorted(perceived, years), -1)
    entry = np.concatenate([entry[rows], np.flatnonzero(quiet)])
    return Years(
        lower=np.concatenate([lower[rows], np.full(quiet.sum(), -math.inf)]),
        upper=np.concatenate([upper[rows], low[quiet]]),
        low=lows[entry],
        high=highs[entry],
        reported=np.arange(len(entry)) < rows.sum(),
        gauged=np.concatenate([~historic[rows], np.zeros(quiet.sum(), dtype=bool)]),
        year=np.concatenate([years[rows], perceived[quiet]]),
        used=used,
    )
