"""Each year's largest or smallest flow, or mean flow of several days."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError
from .._base.wording import ranges
from .calendar import month_starts
from .clock import DAY, Clock, running_means
from .coverage import Coverage, Reduction, lost_extreme
from .maxima import MONTHLY
from .rows import Flows, Integers, Mask


class Calendar(NamedTuple):
    """The years that a series touches."""

    clock: Clock
    how: Reduction
    years: Integers
    starts: Integers  # the first days of the `month_grid`

    @classmethod
    def of(cls, clock: Clock, how: Reduction) -> Calendar:
        if how.days and clock.step > DAY:
            raise DataError(
                f"days= needs a value every day, but they are {clock.step / DAY:.3g} days apart"
            )
        first, last = clock.dates([0, -1]).years_from(how.first_month)
        years = np.arange(first, last + 1)
        return cls(clock, how, years, month_starts(how.month_grid(years), clock.calendar))

    def year(self, place: int) -> tuple[slice, Calendar]:
        """One year's rows, and the calendar of those alone."""
        rows = slice(*np.searchsorted(self.clock.days, self.starts[place, [0, -1]]).tolist())
        own = slice(place, place + 1)
        return rows, Calendar(self.clock[rows], self.how, self.years[own], self.starts[own])

    @property
    def extreme(self) -> np.ufunc:
        return np.fmin if self.how.low else np.fmax

    def daily(self, values: NDArray[Any]) -> Floats:
        """For every day of these years, along the last axis, with NaN out of season."""
        first, end = int(self.starts[0, 0]), int(self.starts[-1, -1])
        daily = self.clock.by_day(
            values, first, end - first, None if self.how.days else self.extreme
        )
        if self.how.months:
            outside = np.tile(~self.how.in_season, len(self.years))
            daily[..., np.repeat(outside, np.diff(self.starts).ravel())] = np.nan
        return daily

    def windows(self, daily: Floats) -> Floats:
        """The mean from each day on, where all of its days lie in one year."""
        means, days = running_means(daily, self.how.days), self.how.days or 1
        means[..., (self.starts[:, -1:] - self.starts[0, 0] - np.arange(1, days)).ravel()] = np.nan
        return means

    def of_years(self, values: Floats) -> Floats:
        return np.asarray(
            self.extreme.reduceat(values, self.starts[:, 0] - self.starts[0, 0], axis=-1)
        )

    def coverage(self, daily: Floats) -> Coverage:
        days = np.flatnonzero(~np.isnan(daily)) + self.starts[0, 0]
        if not self.clock.is_monthly:
            return Coverage.of(self.how, self.years, self.starts, days, "day")
        grid = self.how.month_grid(self.years)
        months = grid[:, :12][np.diff(np.searchsorted(days, self.starts)) > 0]
        return Coverage.of(self.how, self.years, grid, months, "month")

    def complete_extremes(self, values: NDArray[Any]) -> Floats:
        """For a calendar of one year and many series. An incomplete one has NaN."""
        daily = self.daily(values)
        known, lengths = ~np.isnan(daily), np.diff(self.starts[0])
        if self.clock.is_monthly:
            known = np.logical_or.reduceat(known, self.starts[0, :12] - self.starts[0, 0], axis=-1)
            lengths = np.ones_like(lengths)
        enough = self.how.is_enough(known.sum(axis=-1), int(lengths @ self.how.in_season))
        return np.where(enough, self.of_years(self.windows(daily))[..., 0], np.nan)


class Extremes(NamedTuple):
    flows: Flows
    years: Integers
    times: Integers  # local
    notes: list[str]


def _first_in_each(marks: Mask, groups: Integers) -> Integers:
    rows = np.flatnonzero(marks)
    return rows[np.unique(groups[rows], return_index=True)[1]]


def _times(calendar: Calendar, flows: Floats, means: Floats, best: Floats) -> Integers:
    """When each year first had its `best` value, for the years in which that is not NaN."""
    clock, first = calendar.clock, calendar.starts[0, 0]
    year = np.repeat(np.arange(len(best)), calendar.starts[:, -1] - calendar.starts[:, 0])
    days = _first_in_each(means == best[year], year)
    if calendar.how.days:
        return np.asarray((days + first) * DAY)
    wanted = np.full(len(means), np.nan)
    wanted[days] = means[days]
    return clock.local[_first_in_each(flows == wanted[clock.days - first], clock.days)]


def annual_extremes(clock: Clock, flows: Flows, how: Reduction) -> Extremes:
    calendar = Calendar.of(clock, how)
    daily = calendar.daily(flows.flow)
    coverage, means = calendar.coverage(daily), calendar.windows(daily)
    best = calendar.of_years(means)
    ends = (
        best if part is flows.flow else calendar.of_years(calendar.windows(calendar.daily(part)))
        for part in flows[1:]
    )
    kept, findings = coverage.kept & ~np.isnan(best), coverage.findings()
    if not coverage.kept.any():
        raise DataError(
            findings[-1] if coverage.present.any() else "the series has no values to use"
        )
    if not kept.any():
        raise DataError(f"no year has {how.days} days on end with a value")
    notes = [coverage.heading(int(np.count_nonzero(~np.isnan(flows.flow)))), *findings]
    notes += [MONTHLY] * (clock.is_monthly and not how.low)
    if (broken := coverage.kept & ~kept).any():
        notes.append(f"years without {how.days} days on end: {ranges(calendar.years[broken])}")
    notes += lost_extreme(best, calendar.years, kept, how.low)
    times = _times(calendar, flows.flow, means, np.where(kept, best, np.nan))
    return Extremes(Flows(best, *ends).take(kept), calendar.years[kept], times, notes)
