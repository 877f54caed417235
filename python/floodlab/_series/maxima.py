"""Recognises continuous series and reduces them to annual maxima."""

import numpy as np

from .._base.arrays import Floats
from .calendar import Dates, absent_leap_days, first_days, from_days
from .coverage import Coverage, Reduction, lost_extreme
from .rows import Flows, Integers

NO_LEAP_DAYS = "the series has 365 days in every year, as a model's calendar may"
MONTHLY = "the values are monthly: unless each is its month's peak, they understate floods"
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
) -> tuple[Flows, Integers, Dates]:
    """The largest flow, and its first date, in each year that has values for enough of it."""
    count = int(np.count_nonzero(~np.isnan(flows.flow)))
    runs = _day_starts(dates)
    dates, flows = dates.take(runs), Flows._make(np.fmax.reduceat(part, runs) for part in flows)
    labels = dates.years_from(first_month)
    years = np.arange(labels.min(), labels.max() + 1)
    known = ~np.isnan(flows.flow)
    slots = labels[known] - years[0]
    maxima = Flows._make(_largest(part[known], slots, len(years)) for part in flows)

    how = Reduction(first_month, min_coverage)
    starts = how.month_grid(years)
    starts, times = (
        (first_days(starts), dates.days()) if step == "day" else (starts, dates.months())
    )
    times = _distinct(times[known])
    coverage = Coverage.of(how, years, starts, times, step)
    if step == "day" and (absent := absent_leap_days(times)) is not None:
        coverage.lengths[:] -= np.diff(np.searchsorted(absent, starts)).sum(axis=1)
        notes.append(NO_LEAP_DAYS)
    kept = coverage.kept
    notes += [coverage.heading(count), *[MONTHLY] * (step == "month"), *coverage.findings()]
    notes += lost_extreme(maxima.flow, years, kept)
    largest = flows.flow[known] == maxima.flow[slots]
    days = np.full(len(years), np.iinfo(np.int64).max)
    np.minimum.at(days, slots[largest], dates.days()[known][largest] if step == "day" else 0)
    unknown = np.full(np.count_nonzero(kept), step != "day")
    return maxima.take(kept), years[kept], from_days(days[kept], unknown, unknown)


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
