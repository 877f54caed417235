"""The independent peaks of a series, by runs or by the troughs between them."""

from __future__ import annotations

import bisect
import datetime
import numbers
import re
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats, real_number
from .._base.errors import DataError
from .._base.wording import one_of
from .clock import DAY, Clock
from .rows import Integers, Mask

# The share of a peak under which the trough must fall, and whether that is the earlier peak.
_TROUGHS = {"uswrc": (3 / 4, False), "feh": (2 / 3, True), "feh_smaller": (2 / 3, False)}
RULES = ("runs", *_TROUGHS)
Separation = str | float | datetime.timedelta | np.timedelta64


def _seconds(separation: Separation) -> float:
    if isinstance(separation, numbers.Real) and not isinstance(separation, np.timedelta64):
        return DAY * real_number(separation, "separation")
    import pandas as pd

    try:
        if isinstance(separation, str):
            if not separation.strip()[-1:].isalpha():
                return DAY * real_number(float(separation), "separation")
            separation = re.sub(r"(?<=[\d ])d$", "D", separation.strip())
        return float(pd.Timedelta(separation).total_seconds())
    except (ValueError, TypeError, OverflowError):
        raise DataError(
            f"separation is in days, or a time such as '5D' or '36h', not {separation!r:.60}"
        ) from None


def _largest_of(flows: Floats, firsts: Mask) -> Integers:
    """The earliest largest in each group of rows."""
    group = np.cumsum(firsts) - 1
    rows = np.flatnonzero(flows == np.maximum.reduceat(flows, np.flatnonzero(firsts))[group])
    return rows[np.diff(group[rows], prepend=-1) > 0]


def _local_maxima(flows: Floats, rows: Integers) -> Integers:
    """Among `rows`, than which all others are lower. A plateau counts at its start."""
    joined = np.diff(rows) == 1
    rise = np.diff(flows[rows])
    before, after = (
        np.append(1, np.where(joined, rise, 1)),
        np.append(np.where(joined, rise, -1), -1),
    )
    return np.asarray(rows[before != 0][(before[before != 0] > 0) & (after[after != 0] < 0)])


def _lowest_since(troughs: Floats, restarts: Mask) -> Floats:
    """A running minimum that restarts: complex numbers are ordered by real part first."""
    return np.minimum.accumulate(1j * troughs - restarts.cumsum(dtype=float)).imag


class Declustering(NamedTuple):
    rule: str
    separation: float  # seconds

    @classmethod
    def of(cls, rule: str, separation: Separation, clock: Clock) -> Declustering:
        if clock.is_monthly:
            raise DataError("monthly values do not show separate floods")
        found = cls(one_of(rule, "rule", RULES), _seconds(separation))
        if not found.separation >= clock.step:
            raise DataError(
                f"a separation of {found.separation / DAY:.4g} days is shorter than the series' "
                f"step, {clock.step / DAY:.4g} days"
            )
        return found

    def __str__(self) -> str:
        days = f"{self.separation / DAY:.4g} days"
        if self.rule == "runs":
            return f"the largest of runs that end after {days} under the threshold"
        share, earlier = _TROUGHS[self.rule]
        return (
            f"at least {days} apart, with a trough under {share:.0%} of the "
            f"{'earlier' if earlier else 'smaller'} ({self.rule})"
        )

    def peaks(self, times: Integers, flows: Floats, threshold: float) -> Integers:
        """Their rows."""
        rows = np.flatnonzero(flows > threshold)
        if not len(rows):
            return rows
        if self.rule == "runs":
            firsts = np.append(True, np.diff(times[rows]) > self.separation)
            return rows[_largest_of(flows[rows], firsts)]
        if threshold < 0:
            raise DataError("a trough rule needs flows measured from zero: use the rule runs")
        return self._by_troughs(times, flows, rows)

    def _are_apart(self, time: Integers, trough: Floats, first: Floats, second: Floats) -> Mask:
        share, earlier = _TROUGHS[self.rule]
        limit = share * (first if earlier else np.minimum(first, second))
        return np.asarray((time >= self.separation) & (trough < limit))

    def _by_troughs(self, times: Integers, flows: Floats, rows: Integers) -> Integers:
        """From the largest down, each must be independent of its nearest accepted neighbours.

        One that depends on a peak also depends on any smaller peak between them. So each round can
        drop all the dependent, and accept the largest in every stretch that remains.
        """
        rows = _local_maxima(flows, rows)
        troughs, accepted = np.fmin.reduceat(flows, rows), np.zeros(len(rows), bool)  # to the next
        least = flows[rows].min()
        sure = self._are_apart(np.diff(times[rows]), troughs[:-1], least, least)
        stretch = np.cumsum(np.append(True, sure))
        while not accepted.all():
            q, t, places = flows[rows], times[rows], np.arange(len(rows))
            waiting = np.flatnonzero(~accepted)
            firsts = np.diff((stretch + np.cumsum(accepted))[waiting], prepend=-1) > 0
            accepted[waiting[_largest_of(q[waiting], firsts)]] = True
            left = np.maximum.accumulate(np.where(accepted, places, 0))
            right = np.minimum.accumulate(np.where(accepted, places, places[-1])[::-1])[::-1]
            since = np.roll(_lowest_since(troughs, accepted), 1)
            until = _lowest_since(troughs[::-1], np.roll(accepted, -1)[::-1])[::-1]
            clear = ~accepted[left] | self._are_apart(t - t[left], since, q[left], q)
            clear &= ~accepted[right] | self._are_apart(t[right] - t, until, q, q[right])
            kept = np.flatnonzero(accepted | clear)
            rows, accepted, stretch = rows[kept], accepted[kept], stretch[kept]
            troughs = np.minimum.reduceat(troughs, kept)
        return rows

    def threshold_for(self, times: Integers, flows: Floats, count: int) -> float:
        """The highest with `count` peaks over it; or if none has, one with about the most."""
        levels = np.unique(flows[flows >= (-np.inf if self.rule == "runs" else 0)])[::-1]

        def peaks_over(place: int) -> int:
            return len(self.peaks(times, flows, levels[place]))

        if not len(levels):
            raise DataError("the series has no flows")
        # Low thresholds join the runs again, so the search comes down in short steps.
        tried, place = {0: 0}, 0
        while tried[place] < count and place < len(levels) - 1:
            above, place = place, min(int(1.3 * place) + count // 4 + 1, len(levels) - 1)
            tried[place] = peaks_over(place)
        if tried[place] < count:
            return float(levels[max(tried, key=tried.__getitem__)])
        return float(levels[bisect.bisect_left(range(place), count, above, key=peaks_over)])
