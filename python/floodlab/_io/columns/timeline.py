"""Turns a table's columns of years, months, days and dates into one date for each row."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..._base.wording import quoted
from ..._series.calendar import Dates, first_days, from_days
from ..._series.rows import Integers, Mask
from ..tables.column import Column, distinct, is_missing
from ..tables.dates import month_number, parse_dates
from ..tables.names import Role, role_of
from ..tables.numbers import parse_numbers
from ..tables.table import Table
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


def find_timeline(table: Table, roles: Roles, day_first: bool | None) -> Timeline | None:
    """None if the table has no years."""
    years = None if roles.year is None else _years(roles.year, table, day_first)
    if roles.date is not None:
        dates = _dates(roles.date, table, day_first)
        if years is None or roles.year is None:
            return Timeline(dates, roles.date, None)
        both = ~(dates.missing | dates.faulty | years.missing | years.faulty)
        differ = (dates.year != years.year)[both].any()
        if differ or role_of(roles.year.name) is Role.WATER_YEAR:
            return Timeline(dates, roles.date, years)
        undated = dates.missing & ~years.missing
        merged = Dates._make(np.where(undated, a, b) for a, b in zip(years, dates, strict=True))
        return Timeline(merged, roles.date, None)
    if years is None or roles.year is None:
        return None
    if roles.month is None and roles.day is None:
        return Timeline(years, roles.year, None)
    return _composed(years, table, roles)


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
    return _numeric_years(column, 100_000) or parse_dates(column, table, day_first, table.notes)


def _dates(column: Column, table: Table, day_first: bool | None) -> Dates:
    years = _numeric_years(column, _LATEST_YEAR)
    if years is not None and (years.missing | (years.year >= 1000)).all():
        return years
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


def _composed(years: Dates, table: Table, roles: Roles) -> Timeline:
    assert roles.year is not None
    month, day = np.zeros_like(years.year), np.zeros_like(years.year)
    if roles.month is not None:
        names, which = distinct(roles.month.cells)
        unknown = [is_missing(name) or not name.strip(" 0") for name in names]
        month = np.array([month_number(name) or 0 for name in names], np.int64)[which]
        faulty = (month == 0) & ~np.array(unknown, bool)[which]
        table.refuse(roles.month, np.flatnonzero(faulty), "is not a month")
    if roles.day is not None:
        day, _, faulty = _whole_numbers(roles.day, 366)
        table.refuse(roles.day, np.flatnonzero(faulty), "is not a day")
        if roles.month is None:
            if day.max(initial=0) <= 31:  # Days of a month that the table does not give.
                return Timeline(years, roles.year, None)
            new_year = first_days((years.year - 1970) * 12)
            dates = from_days(new_year + day - 1, years.missing, years.faulty)
            wrong = (dates.year != years.year) & ~years.missing & ~years.faulty
            table.refuse(roles.day, np.flatnonzero(wrong), "is not a day of its year")
            return Timeline(dates, roles.year, None)
    dates = years._replace(month=month, day=day).checked()
    if roles.day is not None:
        # Tables with 31 days in every month leave the impossible ones empty.
        padding = dates.faulty & ~years.faulty
        dates = dates._replace(missing=dates.missing | padding, faulty=years.faulty)
    return Timeline(dates, roles.year, None)
