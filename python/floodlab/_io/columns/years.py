"""Gives each peak its year."""

import numpy as np

from ..._base.wording import counted
from ..._series.calendar import Dates, year_in_words
from ..._series.rows import Integers, Mask
from .timeline import Timeline

NO_EFFECT = "year_start= had no effect, because the peaks do not all have dates"


def years_of_peaks(
    timeline: Timeline,
    rows: Integers,
    known: Mask,
    asked: int | None,
    usual: int | None,
    notes: list[str],
) -> Integers:
    """The years of the rows, given the first months that the user and the agency would have."""
    dates = timeline.dates.take(rows)
    if timeline.stated is not None:
        stated = timeline.stated.take(rows)
        if not stated.missing.any() and (asked is None or dates.missing.any()):
            notes += [NO_EFFECT] if asked else []
            return stated.year
        dates = dates._replace(year=np.where(dates.missing, stated.year, dates.year))
    if not dates.month.any():
        notes += [NO_EFFECT] if asked else []
        return dates.year
    first_month = asked or usual
    if first_month is None:
        first_month = _start_without_repeats(dates.take(known))
        why = "" if first_month == 1 else ", because calendar years would repeat"
        notes.append(f"dates were put in {year_in_words(first_month)}{why} (year_start=)")
    elif usual not in (None, first_month):
        notes.append("year_start= only renames the peaks, which were chosen by water year")
    if first_month > 1 and (vague := known & (dates.month == 0)).any():
        peaks = counted(int(vague.sum()), "peak")
        notes.append(f"for {peaks} with no month, the stated year was taken as the water year")
    return dates.years_from(first_month)


def _start_without_repeats(dates: Dates) -> int:
    """The usual first month of a year that gives each year one peak, else January."""
    for first_month in (1, 10, 11, 9, 7, 4, 8, 6, 12, 5, 3, 2):
        if len(np.unique(dates.years_from(first_month))) == len(dates.year):
            return first_month
    return 1
