"""Dates as arrays of years, months and days, and the water years in which they fall."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .rows import Integers, Mask, selector

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
_FIRST_DAY, _LAST_DAY = -719_162, 2_932_896  # Of the years 1 and 9999.


class Dates(NamedTuple):
    """A parsed column. A month or day of 0 is unknown."""

    year: Integers
    month: Integers
    day: Integers
    missing: Mask
    faulty: Mask

    def take(self, rows: Integers | Mask) -> Dates:
        """Some of the rows."""
        index = selector(rows, len(self.year))
        return Dates._make(part[index] for part in self)

    def months(self) -> Integers:
        """Months since January 1970."""
        return (self.year - 1970) * 12 + self.month - 1

    def days(self) -> Integers:
        """Days since 1 January 1970."""
        return first_days(self.months()) + self.day - 1

    def years_from(self, first_month: int) -> Integers:
        """The years that start in `first_month`, each named by the calendar year of its end."""
        return self.year + ((self.month >= first_month) & (first_month > 1))

    def checked(self) -> Dates:
        """With dates that are not in the calendar marked as faulty."""
        faulty = self.faulty | (self.month < 0) | (self.month > 12) | (self.day < 0)
        late = np.flatnonzero(self.day > 28)
        months = self.take(late).months()
        faulty[late] |= self.day[late] > first_days(months + 1) - first_days(months)
        return self._replace(faulty=faulty)


def first_days(months: Integers) -> Integers:
    """The first day of each month, both counted from January 1970."""
    lowest, highest = months.min(initial=0), months.max(initial=0)
    calendar = np.arange(lowest, highest + 1).astype("datetime64[M]").astype("datetime64[D]")
    days: Integers = calendar.astype(np.int64)[months - lowest]
    return days


def from_days(days: Integers, missing: Mask, faulty: Mask) -> Dates:
    """Dates from days since 1 January 1970."""
    faulty = faulty | (~missing & ((days < _FIRST_DAY) | (days > _LAST_DAY)))
    days = np.where(missing | faulty, 0, days)
    # Look the days up in a calendar, which is much shorter than a long series.
    calendar = np.arange(days.min(initial=0), days.max(initial=0) + 1)
    months = calendar.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    parts = (months // 12 + 1970, months % 12 + 1, calendar - first_days(months) + 1)
    days -= calendar[0]
    year, month, day = (part[days] for part in parts)
    return Dates(year, month, day, missing, faulty)


def year_in_words(first_month: int) -> str:
    """How years are counted and named."""
    if first_month == 1:
        return "calendar years"
    return f"years from {MONTHS[first_month - 1]}, each named by the year in which it ends"
