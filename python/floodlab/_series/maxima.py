"""Recognises continuous series and reduces them to annual maxima."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Floats
from .._base.wording import listed, ranges
from .calendar import Dates, first_days, year_in_words
from .rows import Flows, Integers

_MOST_PEAKS_A_YEAR = 12  # Peaks over a threshold are seldom more than five.


def step_of(dates: Dates) -> str | None:
    """`day` or `month` for a continuous series, and None for separate peaks."""
    if len(dates.year) < 3 or not dates.month.any():
        return None
    count, dates = len(dates.year), dates.take(_day_starts(dates))
    months = _distinct(dates.months())
    if dates.day.any():
        days = _distinct(dates.days())
        if len(days) >= 3 and np.median(np.diff(days)) == 1:
            return "day"
    if len(months) >= 6 and len(months) > 0.9 * count and np.mean(np.diff(months) == 1) > 0.8:
        return "month"
    if count > _MOST_PEAKS_A_YEAR * len(_distinct(dates.year)):
        return "day" if dates.day.any() else "month"
    return None


def _day_starts(dates: Dates) -> Integers:
    """The first row of each run of rows with one date."""
    year, month, day = (part[1:] != part[:-1] for part in dates[:3])
    return np.flatnonzero(np.r_[True, year | month | day])


def _distinct(values: Integers) -> Integers:
    """Sorted distinct values in linear time, for values of small range."""
    if not len(values):
        return values
    lowest = int(values.min())
    return np.flatnonzero(np.bincount(values - lowest)) + lowest


def annual_maxima(
    dates: Dates, flows: Flows, step: str, first_month: int, min_coverage: float, notes: list[str]
) -> tuple[Flows, Integers]:
    """The largest flow of each year that has values for enough of its days or months."""
    count = np.count_nonzero(~np.isnan(flows.flow))
    runs = _day_starts(dates)
    dates, flows = dates.take(runs), Flows._make(np.fmax.reduceat(part, runs) for part in flows)
    labels = dates.years_from(first_month)
    years = np.arange(labels.min(), labels.max() + 1)
    known = ~np.isnan(flows.flow)
    slots = labels[known] - years[0]
    maxima = Flows._make(_largest(part[known], slots, len(years)) for part in flows)

    starts = (np.append(years, years[-1] + 1) - 1970 - (first_month > 1)) * 12 + first_month - 1
    starts, times = (
        (first_days(starts), dates.days()) if step == "day" else (starts, dates.months())
    )
    present = np.diff(np.searchsorted(_distinct(times[known]), starts))
    lengths = np.diff(starts)
    kept = (present > 0) & (present >= min_coverage * lengths - 1e-9)

    share = f"every {step}" if min_coverage == 1 else f"at least {100 * min_coverage:g}% of {step}s"
    notes.append(
        f"a series of {count} values was reduced to the maxima of "
        f"{year_in_words(first_month)} (year_start=); a year counts if it has a value on {share} "
        "(min_coverage=)"
    )
    if step == "month":
        notes.append(
            "the values are monthly: unless each is its month's peak, they understate floods"
        )

    def described(rows: Integers) -> str:
        return listed([f"{years[i]} ({present[i]} of {lengths[i]} {step}s)" for i in rows])

    for which, text in (
        (~kept & (present > 0), "incomplete years left out"),
        (kept & (present < lengths), "incomplete years kept"),
    ):
        if which.any():
            notes.append(f"{text}: {described(np.flatnonzero(which))}")
    if (present == 0).any():
        notes.append(f"years with no values: {ranges(years[present == 0])}")
    largest = int(maxima.flow.argmax())
    if kept.any() and maxima.flow[largest] > maxima.flow[kept].max():
        notes.append(
            f"the largest flow of the series, {maxima.flow[largest]:g}, was left out with the "
            f"incomplete year {years[largest]}"
        )
    return maxima.take(kept), years[kept]


def _largest(values: Floats, slots: Integers, count: int) -> Floats:
    result = np.full(count, -np.inf)
    np.maximum.at(result, slots, values)
    return result


def looks_continuous(values: Floats) -> bool:
    """Whether undated values follow one another as closely as a hydrograph's do."""
    values = values[np.isfinite(values)]
    if len(values) < 180:
        return False
    steps = np.diff(values)
    if (steps >= 0).all() or (steps <= 0).all():  # Sorted peaks are close to their neighbours too.
        return False
    # Independent values cross their median at every other step.
    above = values > np.median(values)
    share = above.mean()
    return bool(np.mean(above[1:] != above[:-1]) < 0.4 * 2 * share * (1 - share))
