"""Dates as arrays of years, months and days, and the water years in which they fall."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import whole_number
from .._base.errors import DataError
from .._records.sampling import MONTHS
from .rows import Integers, Mask, selector

STANDARD = "standard"
_COMMON_YEAR = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_MONTH_LENGTHS = {
    "noleap": _COMMON_YEAR,
    "julian": _COMMON_YEAR,
    "all_leap": (31, 29, *_COMMON_YEAR[2:]),
    "360_day": (30,) * 12,
}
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


def month_starts(months: Integers, calendar: str) -> Integers:
    """As `first_days`, in any of the calendars of the CF conventions."""
    if calendar == STANDARD:
        return first_days(months)
    starts = np.cumsum([0, *_MONTH_LENGTHS[calendar]])
    days: Integers = months // 12 * starts[12] + starts[months % 12]
    return days + (months + 22) // 48 if calendar == "julian" else days


def calendar_named(name: str) -> str:
    known = {"365_day": "noleap", "366_day": "all_leap"}.get(name, name)
    return known if known in _MONTH_LENGTHS else STANDARD


def year_length(calendar: str, months: Sequence[int]) -> float:
    """The mean number of days that these months have."""
    lengths = _MONTH_LENGTHS.get(calendar, _MONTH_LENGTHS["noleap"])
    leap = 0.25 * (calendar in (STANDARD, "julian") and 2 in months)
    return sum(lengths[month - 1] for month in months) + leap


def dates_in(days: Integers, calendar: str) -> Dates:
    """As `from_days`, in any calendar."""
    first, last = days.min(initial=0) // 29 - 1, days.max(initial=0) // 29 + 1
    months = np.arange(first, last + 1)
    starts = month_starts(months, calendar)
    place = np.searchsorted(starts, days, "right") - 1
    month, no = months[place], np.zeros(len(days), bool)
    return Dates(month // 12 + 1970, month % 12 + 1, days - starts[place] + 1, no, no)


def absent_leap_days(days: Integers) -> Integers | None:
    """The leap days of these sorted days' years, if each is absent from between its neighbours.

    A calendar of 365 days has no 29 February, or, if its days are counted, no day 366.
    """
    if not len(days):
        return None
    first, last = days[[0, -1]].astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64)
    years = np.arange(first - 1, last + 2)
    years = years[first_days(12 * years + 2) - first_days(12 * years + 1) == 29]
    for month in (2, 12):
        leap_days = first_days(12 * years + month) - 1
        before, on, after = np.diff(
            np.searchsorted(days, leap_days + np.arange(-1, 3)[:, None]), axis=0
        )
        if (before & after).sum() >= 2 and not on.any():
            return leap_days
    return None


def month_of(given: object, what: str) -> int:
    """From its number, or the start of its English name."""
    if not isinstance(given, str) or given.strip().isdecimal():
        return whole_number(int(given) if isinstance(given, str) else given, what, 1, 12)
    for number, name in enumerate(MONTHS, 1):
        if len(given) >= 3 and name.startswith(given.strip().capitalize()):
            return number
    raise DataError(f"{what} must be a month, such as 10 or 'Oct', not {given!r:.60}")
