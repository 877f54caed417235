"""Turns a table's columns of years, months, days and dates into one date for each row."""

import re
from typing import NamedTuple

import numpy as np

from ..._base.wording import quoted
from ..._series.calendar import Dates, first_days, from_days
from ..._series.clock import DAY
from ..._series.rows import Integers, Mask
from ..tables.column import Column, is_missing
from ..tables.dates import (
    clock_seconds,
    lacks_year,
    latest_year,
    parse_dates,
    seconds_of_day,
    times_of_day,
)
from ..tables.months import month_number
from ..tables.names import Role
from ..tables.numbers import evident_mark, parse_numbers
from ..tables.table import Table
from .content import are_compact_dates, is_numeric, numbers_in, values_of
from .roles import Roles

_EXCEL_DAY_OF_1970 = 25569
_LATEST_YEAR = 2200


class Timeline(NamedTuple):
    """When each row is."""

    dates: Dates
    column: Column
    """The column to blame for a faulty date."""
    stated: Dates | None
    """The table's own years, where they say more than the calendar years of its dates."""


def find_timeline(
    table: Table, roles: Roles, day_first: bool | None, water_year_start: int | None = None
) -> Timeline | None:
    """None if the table has no years. Given their start, years beside months are water years."""
    years = None if roles.year is None else _years(roles.year, table, day_first)
    if roles.date is not None:
        dates = _dates(_with_years(roles.date, years), table, day_first)
        if roles.day is not None and roles.year is None:  # A row for each month, laid out by day.
            return _composed(dates, table, roles, roles.date)
        if years is None or roles.year is None:
            return Timeline(dates, roles.date, None)
        both = ~(dates.missing | dates.faulty | years.missing | years.faulty)
        differ = (dates.year != years.year)[both].any()
        if differ or roles.year.role is Role.WATER_YEAR:
            return Timeline(dates, roles.date, years)
        undated = dates.missing & ~years.missing
        merged = Dates._make(np.where(undated, a, b) for a, b in zip(years, dates, strict=True))
        return Timeline(merged, roles.date, None)
    if years is None or roles.year is None:
        return None
    if roles.month is None and roles.day is None:
        return Timeline(years, roles.year, None)
    return _composed(years, table, roles, roles.year, water_year_start)


def always_advances(timeline: Timeline, roles: Roles) -> bool:
    """Whether it is plain at little cost that no two rows have the same time."""
    times = timeline.column.content
    return times.dtype.kind == "M" and roles.day is None and bool((times[1:] > times[:-1]).all())


def instants(timeline: Timeline, roles: Roles) -> tuple[Integers, Integers]:
    """A number for each row that it shares only with rows of the same time, and its hour."""
    dates, column = timeline.dates, timeline.column
    keys = (dates.year * 13 + dates.month) * 32 + dates.day
    hours = np.zeros(len(keys), np.int64)
    if not roles.clock and (np.diff(keys) > 0).all():
        return keys, hours
    if roles.month is None and roles.day is None and dates.day.any():
        if _holds_fractions(column):
            keys = np.unique(values_of(column), return_inverse=True)[1]
        else:
            times, hours = times_of_day(column)
            keys = keys * 2**40 + times
    for place, clock in enumerate(roles.clock):
        labels, which = clock.labels
        keys = np.unique(keys, return_inverse=True)[1] * len(labels) + which
        if not place and not hours.any():
            starts = [re.match(r"\d\d?", label) for label in labels]
            hours = np.array([int(start[0]) if start else 0 for start in starts])[which]
    return keys, hours


def local_seconds(timeline: Timeline, roles: Roles) -> Integers:
    """Since 1970, by the file's own clock. A time of 24:00 stays in its day."""
    column, days = timeline.column, timeline.dates.days()
    seconds = np.zeros(len(days), np.int64)
    if roles.month is None and roles.day is None:
        if not _holds_fractions(column):
            seconds = seconds_of_day(column)
        else:
            values = np.nan_to_num(values_of(column))
            if (largest := np.abs(values).max()) > 1e8:
                seconds = (values // (1000 if largest > 1e10 else 1)).astype(np.int64) % DAY
            elif largest < _LATEST_YEAR:  # decimal years
                years = (timeline.dates.year - 1970) * 12
                start, end = first_days(years), first_days(years + 12)
                seconds = np.round(DAY * (start + values % 1 * (end - start) - days)).astype(
                    np.int64
                )
            else:  # a spreadsheet's days
                seconds = np.round(DAY * (values % 1)).astype(np.int64)
    for clock, unit in zip(roles.clock, (3600, 60, 1), strict=False):
        labels, which = clock.labels
        digits = [label.removesuffix(".0") for label in labels]
        width = max((len(text) for text in digits if text.isdecimal()), default=0)
        if width > 2:  # as 930 and 1545
            digits = [text.zfill(width + width % 2) for text in digits]
        seconds = seconds + np.array([*map(clock_seconds, digits)])[which] * unit // 3600
    return np.asarray(DAY * days + np.clip(seconds, 0, DAY - 1))


def _holds_fractions(column: Column) -> bool:
    """Whether the times are numbers that do not spell a date, as 1990.25 and 33202.5."""
    if column.content.dtype.kind == "M" or not is_numeric(column):
        return False
    return not are_compact_dates(numbers_in(column.sample()))


def _with_years(dates: Column, years: Dates | None) -> Column:
    """Beside a year, `March 14` is a day of that year, and not March 2014."""
    if years is None or not dates.is_text():
        return dates
    shapes = dates.shapes[0]
    partial = dates.by_shape([lacks_year(shape) and "0" in shape for shape in shapes])
    if 2 * partial.sum() <= np.count_nonzero(~dates.by_shape(list(map(is_missing, shapes)))):
        return dates
    digits = [int(re.sub(r"\D", "", cell)) for cell in dates.take(partial).cells]
    if np.mean((years.year[partial] - digits) % 100 <= 1) > 0.9:  # As Mar-91 beside 1991.
        return dates
    spelled = dates.content + " " + years.year.astype(str).astype(object)
    return dates.holding(np.where(partial & ~years.missing, spelled, ""))


def _whole_numbers(column: Column, limit: int, mark: str = ".") -> tuple[Integers, Mask, Mask]:
    """Values, which of them are missing, and which are faulty. Both of those are 0."""
    numbers = parse_numbers(column, mark)
    values = numbers.values
    valid = (np.abs(values) <= limit) & (values == np.floor(values))
    valid &= ~numbers.below & ~numbers.above
    missing = np.isnan(values) & ~numbers.faulty
    return np.where(valid, values, 0).astype(np.int64), missing, ~valid & ~missing


def _numeric_years(column: Column, limit: int) -> Dates | None:
    """Years that are all numbers, perhaps with a spreadsheet's thousands separator."""
    for mark in ".," if column.content.dtype.kind != "M" else "":
        if not _whole_numbers(column.sample(), limit, mark)[2].any():
            values, missing, faulty = _whole_numbers(column, limit, mark)
            return Dates(values, np.zeros_like(values), np.zeros_like(values), missing, faulty)
    return None


def _years(column: Column, table: Table, day_first: bool | None) -> Dates:
    """Years may be any whole numbers, for synthetic series and palaeofloods."""
    if (dates := _decimal_years(column, table)) is not None:
        return dates
    if (years := _numeric_years(column, 100_000)) is None:
        return parse_dates(column, table, day_first, table.notes)
    short = years.year[~(years.missing | years.faulty)]
    if len(short) < 2 or short.min() < 0 or short.max() > 99:
        return years
    # Years from 1 are counted, but 98, 99, 00, 01 and 61 to 90 are of the calendar.
    full = latest_year(short)
    if np.ptp(full) < np.ptp(short) or (np.ptp(full) == np.ptp(short) and short.min() > 9):
        table.notes.append(
            f"the two-digit years in {quoted(column.name)} were taken to lie in "
            f"{full.min()}-{full.max()}"
        )
        return years._replace(year=latest_year(years.year))
    return years


def _decimal_years(column: Column, table: Table) -> Dates | None:
    """Times such as 1990.25, which may mark the start or the middle of their day or month."""
    sample = np.zeros(0) if column.content.dtype.kind == "M" else numbers_in(column.sample())
    if (
        not len(sample)
        or np.mean(sample % 1 > 0) < 0.5
        or not 1000 < sample.min() <= sample.max() < _LATEST_YEAR
    ):
        return None
    numbers = parse_numbers(column, evident_mark([column.sample()]) or ".")
    missing = np.isnan(numbers.values) & ~numbers.faulty
    valid = (numbers.values > 1000) & (numbers.values < _LATEST_YEAR)
    values = np.where(valid, numbers.values, 1970)
    year, steps = values.astype(np.int64), np.diff(np.unique(values[valid]))
    step = float(np.median(steps)) if len(steps) else 1.0
    table.notes.append(f"the numbers in {quoted(column.name)} were read as decimal years")
    if abs(12 * step - 1) < 0.1:
        month = np.minimum((values % 1 * 12 + 0.25).astype(np.int64) + 1, 12)
        return Dates(year, month, np.zeros_like(year), missing, ~valid & ~missing)
    start, end = (first_days((year - 1970 + later) * 12) for later in (0, 1))
    # A quarter of a step allows for rounding.
    days = (values % 1 * (end - start) + min(step * 365, 1) / 4).astype(np.int64)
    return from_days(np.minimum(start + days, end - 1), missing, ~valid & ~missing)


def _dates(column: Column, table: Table, day_first: bool | None) -> Dates:
    if (dates := _decimal_years(column, table)) is not None:
        return dates
    years = _numeric_years(column, _LATEST_YEAR)
    if years is not None and (years.missing | (years.year >= 1000)).all():
        return years
    if (dates := _unix_times(column, table)) is not None:
        return dates
    shapes = [shape.strip() for shape in column.sample().shapes[0] if not is_missing(shape)]
    five_digits = any(shape.startswith("00000") for shape in shapes)
    if five_digits and all(re.fullmatch(r"0{1,5}(\.0+)?", shape) for shape in shapes):
        numbers = parse_numbers(column)
        missing = np.isnan(numbers.values) & ~numbers.faulty
        valid = (numbers.values > 0) & (numbers.values < 1e5)
        days = np.where(valid, numbers.values, 0).astype(np.int64) - _EXCEL_DAY_OF_1970
        table.notes.append(f"the numbers in {quoted(column.name)} were read as spreadsheet dates")
        return from_days(days, missing, ~valid & ~missing)
    return parse_dates(column, table, day_first, table.notes)


def _unix_times(column: Column, table: Table) -> Dates | None:
    """Seconds or milliseconds since 1970, as JSON often has them."""
    if column.content.dtype.kind == "M" or not is_numeric(column):
        return None
    sample = numbers_in(column.sample())
    largest = np.abs(sample).max(initial=0)
    # Compact dates with a slip among them must remain an error.
    if not 1e8 < largest < 4e12 or any(are_compact_dates(x[None]) for x in sample[:20]):
        return None
    numbers = parse_numbers(column)
    valid = np.abs(numbers.values) < 4e12
    days = np.where(valid, numbers.values, 0) // (86_400_000 if largest > 1e10 else 86_400)
    table.notes.append(f"the numbers in {quoted(column.name)} were read as Unix times, in UTC")
    missing = np.isnan(numbers.values) & ~numbers.faulty
    return from_days(days.astype(np.int64), missing, ~valid & ~missing)


def _composed(
    years: Dates, table: Table, roles: Roles, column: Column, water_year_start: int | None = None
) -> Timeline:
    month, day = years.month, np.zeros_like(years.year)
    if roles.month is not None:
        names, which = roles.month.labels
        unknown = [is_missing(name) or not name.strip("0.") for name in names]
        whole = _whole_numbers(Column("", names), 12)[0].clip(0).tolist()
        numbers = [month_number(name) or own for name, own in zip(names, whole, strict=True)]
        month = np.array(numbers, np.int64)[which]
        faulty = (month == 0) & ~np.array(unknown, bool)[which]
        table.refuse(roles.month, np.flatnonzero(faulty), "is not a month")
    if roles.day is not None:
        day, _, faulty = _whole_numbers(roles.day, 366)
        table.refuse(roles.day, np.flatnonzero(faulty), "is not a day")
        if roles.month is None and not month.any():
            if day.max(initial=0) <= 31:  # Days of a month that the table does not give.
                return Timeline(years, column, None)
            new_year = first_days((years.year - 1970) * 12)
            dates = from_days(new_year + day - 1, years.missing, years.faulty)
            wrong = (dates.year != years.year) & ~years.missing & ~years.faulty
            table.refuse(roles.day, np.flatnonzero(wrong), "is not a day of its year")
            return Timeline(dates, column, None)
    year = years.year - (month >= water_year_start) if water_year_start else years.year
    dates = years._replace(year=year, month=month, day=day).checked()
    if roles.day is not None:
        # Tables with 31 days in every month leave the impossible ones empty.
        padding = dates.faulty & ~years.faulty
        dates = dates._replace(missing=dates.missing | padding, faulty=years.faulty)
    return Timeline(dates, column, None)
