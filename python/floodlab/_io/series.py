"""Recognises continuous series and reduces them to annual maxima."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .column import Integers
from .dates import MONTHS, Dates, first_days
from .peaks import Flows
from .wording import listed, ranges

_MOST_PEAKS_A_YEAR = 12  # Peaks over a threshold are seldom more than five.


def step_of(dates: Dates) -> str | None:
    """`day` or `month` for a continuous series, and None for separate peaks."""
    if len(dates.year) < 3 or not dates.month.any():
        return None
    months = _distinct(dates.months())
    if dates.day.any():
        days = _distinct(dates.days())
        if len(days) >= 3 and np.median(np.diff(days)) == 1:
            return "day"
    if (
        len(months) >= 6
        and len(months) > 0.9 * len(dates.year)
        and np.mean(np.diff(months) == 1) > 0.8
    ):
        return "month"
    if len(dates.year) > _MOST_PEAKS_A_YEAR * len(_distinct(dates.year)):
        return "day" if dates.day.any() else "month"
    return None


def _distinct(values: Integers) -> Integers:
    """Sorted distinct values in linear time, for values of small range."""
    if not len(values):
        return values
    lowest = int(values.min())
    return np.flatnonzero(np.bincount(values - lowest)) + lowest


def year_in_words(first_month: int) -> str:
    """How years are counted and named."""
    if first_month == 1:
        return "calendar years"
    return f"years from {MONTHS[first_month - 1]}, each named by the year in which it ends"


def annual_maxima(
    dates: Dates, flows: Flows, step: str, first_month: int, min_coverage: float, notes: list[str]
) -> tuple[Flows, Integers]:
    """The largest flow of each year that has values for enough of its days or months."""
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
        f"a series of {known.sum()} values was reduced to the maxima of "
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
    if kept.any() and not kept[largest := int(maxima.flow.argmax())]:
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
