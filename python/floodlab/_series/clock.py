"""The times of a series, in its own calendar, and the values of its days."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError
from .calendar import (
    STANDARD,
    Dates,
    absent_leap_days,
    calendar_named,
    dates_in,
    first_days,
    month_starts,
)
from .rows import Integers

DAY = 86_400
_SHORT_OUTAGE = 6 * 3600
_MOST_OF_A_DAY = 0.75 * DAY
_LONGEST_STEP = 32 * DAY


@dataclasses.dataclass(frozen=True, eq=False)
class Clock:
    """Seconds since 1970, in order."""

    local: Integers  # which says the day and the year
    elapsed: Integers  # which does not jump with summer time
    calendar: str
    step: int  # the usual one

    @classmethod
    def of(
        cls, local: Integers, calendar: str = STANDARD, elapsed: Integers | None = None
    ) -> Clock:
        """Standard dates that all lack the leap day are taken for a calendar of 365 days."""
        if len(local) < 3:
            raise DataError(f"a series needs many values, and this has {len(local)}")
        days = local // DAY
        fresh = np.diff(days, prepend=days[0] - 1) > 0
        if calendar == STANDARD and (absent := absent_leap_days(days[fresh])) is not None:
            year = absent[:1].astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64)
            earlier = first_days(12 * year) - 365 * year
            shift = np.searchsorted(absent, days) + earlier
            return cls.of(
                local - DAY * shift, "noleap", None if elapsed is None else elapsed - DAY * shift
            )
        elapsed = days * DAY if fresh.all() else local if elapsed is None else elapsed
        steps = np.diff(elapsed)
        step = int(np.median(steps[steps > 0])) if steps.any() else 0
        if not 0 < step <= _LONGEST_STEP:
            raise DataError(
                f"the values are about {step / DAY:.3g} days apart, so they are not a continuous "
                "series: annual peaks can be fitted as they are"
            )
        return cls(local, elapsed, calendar, step)

    def __getitem__(self, rows: slice) -> Clock:
        return dataclasses.replace(self, local=self.local[rows], elapsed=self.elapsed[rows])

    @property
    def is_monthly(self) -> bool:
        return self.step >= 28 * DAY

    @functools.cached_property
    def days(self) -> Integers:
        return np.maximum.accumulate(self.local // DAY)

    @functools.cached_property
    def spans(self) -> Integers:
        """How long each value stands for: until the next, unless an outage comes between."""
        gaps = np.diff(self.elapsed, append=self.elapsed[-1:] + self.step)
        if (gaps == self.step).all():
            return gaps
        around = np.maximum(np.roll(gaps, 1), np.roll(gaps, -1))
        usual = np.clip(
            1.5 * around, max(_SHORT_OUTAGE, 1.5 * self.step), 1.5 * max(self.step, DAY)
        )
        spans = np.where(gaps > usual, self.step, gaps)
        if gaps.all():
            return spans
        ends = np.flatnonzero(gaps)  # values with one time share its span
        counts = np.diff(ends, prepend=-1)
        return np.repeat(spans[ends] // counts, counts)

    def dates(self, rows: Any) -> Dates:
        return dates_in(self.days[rows], self.calendar)

    def stamps(self, seconds: Integers) -> NDArray[np.datetime64]:
        """Of some local times. A day that real months lack becomes the month's last."""
        if self.calendar != STANDARD:
            dates = dates_in(seconds // DAY, self.calendar)
            days = np.minimum(dates.days(), first_days(dates.months() + 1) - 1)
            seconds = days * DAY + seconds % DAY
        return seconds.astype("datetime64[s]")

    def by_day(
        self, values: NDArray[Any], first: int, count: int, reduce: np.ufunc | None
    ) -> Floats:
        """The days from `first`, along the last axis: their extremes, or else their means."""
        starts = np.flatnonzero(np.diff(self.days, prepend=first - 1))
        if len(starts) == len(self.days) and (reduce or self.step >= DAY):
            found = values
        elif reduce:
            found = reduce.reduceat(values, starts, axis=-1)
        else:
            known = ~np.isnan(values)
            weights = known * np.minimum(self.spans, DAY)
            total, sums = (
                np.add.reduceat(x, starts, axis=-1)
                for x in (weights, np.where(known, values, 0) * weights)
            )
            found = sums / np.where(total >= _MOST_OF_A_DAY, total, np.nan)
        daily = np.full((*values.shape[:-1], count), np.nan, np.result_type(found, np.float32))
        daily[..., self.days[starts] - first] = found
        return daily


def ordered_clock(index: Any) -> tuple[Clock, Integers | slice]:
    """From pandas' or cftime's dates, with the order that sorts them."""
    index = index.to_timestamp() if hasattr(index, "to_timestamp") else index
    if not hasattr(type(index), "year"):
        raise DataError("a series needs dates as its index or its coordinate")
    if index.hasnans:
        raise DataError("some of the series' dates are missing")
    if index.dtype.kind == "M":
        local = index.tz_localize(None).to_numpy("datetime64[s]").view(np.int64)
        calendar, elapsed = STANDARD, index.to_numpy("datetime64[s]").view(np.int64)
    else:
        calendar = calendar_named(index.calendar)
        days = month_starts((index.year - 1970) * 12 + index.month - 1, calendar) + index.day - 1
        local = elapsed = days * DAY + index.hour * 3600 + index.minute * 60 + index.second
    order = slice(None) if (np.diff(elapsed) > 0).all() else np.argsort(elapsed, kind="stable")
    if len(twice := np.flatnonzero(np.diff(elapsed[order]) == 0)):
        raise DataError(
            f"the series has two values for {index[order][twice[0]]}: keep one, or if that is the "
            "end of summer time, give the dates their time zone"
        )
    return Clock.of(local[order], calendar, elapsed[order]), order


def running_means(daily: Floats, days: int | None) -> Floats:
    """Of the `days` from each on, along the last axis; NaN where one is missing or past the end."""
    if days is None or days == 1:
        return daily
    means = np.full(daily.shape, np.nan)
    if days <= daily.shape[-1]:
        windows = np.lib.stride_tricks.sliding_window_view(daily, days, axis=-1)
        windows.mean(axis=-1, dtype=float, out=means[..., : 1 - days])
    return means
