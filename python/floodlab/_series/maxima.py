"""Recognises continuous series and reduces them to annual maxima."""

import numpy as np

from .._base.arrays import Floats
from .._base.wording import listed, ranges
from .._records.record import NO_YEAR_LEFT
from .calendar import Dates, first_days, year_in_words
from .rows import Flows, Integers

_MOST_PEAKS_A_YEAR = 12  # Peaks over a threshold are seldom more than five.


def step_of(dates: Dates) -> str | None:
    """`day` or `month` for a continuous series, and None for separate peaks."""
    if len(dates.year) < 3 or not dates.month.any():
        return None
    count, dates = len(dates.year), dates.take(_day_starts(dates))
    months, days = _distinct(dates.months()), _distinct(dates.days())
    if dates.day.any() and len(days) >= 3 and np.median(np.diff(days)) == 1:
        return "day"
    if len(months) >= 6 and len(months) > 0.9 * len(days) and np.mean(np.diff(months) == 1) > 0.8:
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
    times = _distinct(times[known])
    present, lengths = np.diff(np.searchsorted(times, starts)), np.diff(starts)
    if step == "day" and (absent := _absent_leap_days(times, starts)) is not None:
        lengths -= absent
        notes.append("the series has 365 days in every year, as a model's calendar may")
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
    if present.any() and not kept.any():
        shares = present / lengths
        notes.append(
            f"{NO_YEAR_LEFT}: the fullest has values on {present[shares.argmax()]} of its "
            f"{lengths[shares.argmax()]} {step}s; if the floods come when the gauge runs, pass "
            f"min_coverage={_rounded_down(0.95 * np.median(shares[present > 0])):g}"
        )
    largest = int(maxima.flow.argmax())
    if kept.any() and maxima.flow[largest] > maxima.flow[kept].max():
        notes.append(
            f"the largest flow of the series, {maxima.flow[largest]:g}, was left out with the "
            f"incomplete year {years[largest]}"
        )
    return maxima.take(kept), years[kept]


def _rounded_down(share: float) -> float:
    return int(100 * share) / 100


def _absent_leap_days(days: Integers, starts: Integers) -> Integers | None:
    """For each year, 1 if it lacks its leap day as every leap year of the series does.

    A calendar of 365 days has no 29 February, or, if its days are counted, no day 366.
    """
    first, last = starts[[0, -1]].astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64)
    years = np.arange(first, last + 1)
    years = years[first_days(12 * years + 2) - first_days(12 * years + 1) == 29]
    for month in (2, 12):
        leap_days = first_days(12 * years + month) - 1
        between = np.isin(leap_days - 1, days) & np.isin(leap_days + 1, days)
        if between.sum() >= 2 and not np.isin(leap_days, days).any():
            return np.diff(np.searchsorted(leap_days, starts))
    return None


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
