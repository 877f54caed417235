"""Finds the columns that say when each row is."""

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..tables.column import Column
from ..tables.names import Role, says_flow
from ..tables.table import Table
from .choice import columns_option
from .content import (
    are_within,
    counts_time,
    holds_clock,
    holds_dates,
    holds_month_names,
    is_filled,
    is_numeric,
    numbers_in,
    year_likeness,
)
from .roles import Roles

Named = dict[Role, list[Column]]

_FEWEST_TO_TELL = 5


def find_times(table: Table, named: Named, roles: Roles, *, flows_known: bool) -> None:
    """Fill in the roles of time, and take their columns out of `named`."""
    # "Annual flow per year" may name the flows, beside a column that does hold years.
    if len(named[Role.YEAR] + named[Role.WATER_YEAR] + named[Role.DATE]) > 1:
        for column in [c for c in named[Role.YEAR] if says_flow(c.name) and is_numeric(c)]:
            if not year_likeness(column):
                named[Role.YEAR].remove(column)
                named[Role.FLOW].append(column)
    years = [column for column in named[Role.WATER_YEAR] + named[Role.YEAR] if is_filled(column)]
    roles.year = roles.year or next(iter(years), None)
    free = {column for columns in named.values() for column in columns} - {roles.year}
    spelled = [column for column in table.columns if column in free and holds_dates(column)]
    dates = [column for column in named[Role.DATE] if column in spelled] + spelled
    if roles.year is None:
        # Dates that cannot be read must be an error, or a daily series would pass for peaks.
        dates += [c for c in named[Role.DATE] if is_filled(c) and not holds_clock(c)]
    roles.date = roles.date or next(iter(dates), None)
    flows_known |= bool(named[Role.FLOW] or named[Role.LOWER] or named[Role.STAGE])
    if roles.year is None and roles.date is None:
        numeric = [column for column in named[Role.UNKNOWN] if is_numeric(column)]
        if len(numeric) > (not flows_known) and counts_time(numeric[0]):
            roles.date = numeric[0]
        elif len(numeric) > (not flows_known):
            others = [column for column in named[Role.OTHER] if is_numeric(column)]
            roles.year = _unnamed_years(table, numeric + others)
    if roles.year is not None and roles.date is None:
        find_parts(table, named, roles, spare=not flows_known)
    clocks = named[Role.CLOCK] + [
        c for c in named[Role.DATE] + named[Role.OTHER] + named[Role.UNKNOWN] if holds_clock(c)
    ]
    if roles.date is not None or roles.day is not None:
        roles.clock += [column for column in clocks if is_filled(column)]
        # In "YYYY MM DD hh mm" the second is minutes, and "time" may be a number such as 1315.
        others = [c for c in named[Role.DATE] if c is not roles.date and c not in clocks]
        roles.clock += named[Role.MONTH][1:] + list(filter(is_numeric, others))
    taken = {*roles.times(), *dates}
    for columns in named.values():
        columns[:] = [column for column in columns if column not in taken]


def _unnamed_years(table: Table, numeric: list[Column]) -> Column | None:
    likeness = [year_likeness(column) for column in numeric]
    most = max(likeness)
    best = [column for column, like in zip(numeric, likeness, strict=True) if like == most > 0]
    if len(best) > 1:
        raise DataError(
            f"{table.place(0)}: any of {quoted_list(c.name for c in best)} could be the years; "
            f"pass column= to say which holds the flows, or {columns_option(table, time=best[0])}"
        )
    if best:
        table.notes.append(f"{quoted(best[0].name)} was taken as the years")
    return best[0] if best else None


def find_parts(table: Table, named: Named, roles: Roles, *, spare: bool) -> None:
    """The month and day that go with a column of years. One unknown column is left if `spare`."""
    assert roles.year is not None
    month, day = (next(iter(named[role]), None) for role in (Role.MONTH, Role.DAY))
    month, day = roles.month or month, roles.day or day
    if roles.year.role is Role.WATER_YEAR:  # Its months lie in two calendar years.
        if named[Role.YEAR] and (month is not None or day is not None):
            roles.year = named[Role.YEAR][0]
        elif month is None or len(table.lines) < 10 * len(roles.year.labels[0]):
            return  # Peaks need no more than their water years.
    if month is None:
        month = next(filter(holds_month_names, named[Role.UNKNOWN]), None)
    known = {month, day}
    unknown = [
        column for column in named[Role.UNKNOWN] if column is not roles.year and is_numeric(column)
    ]
    place = table.columns.index(roles.year)

    def beside(*offsets: int) -> list[Column]:
        found = [table.columns[place + o] for o in offsets if 0 <= place + o < len(table.columns)]
        new = set(found) - known
        fits = (
            len(found) == len(offsets) and new <= set(unknown) and len(unknown) - len(new) >= spare
        )
        return found if fits and len(table.lines) >= _FEWEST_TO_TELL else []

    if month is None or day is None:
        for offsets in ((1, 2), (2, 1), (-1, -2), (-2, -1)):
            pair = beside(*offsets)
            if (
                pair
                and month in (None, pair[0])
                and day in (None, pair[1])
                and _are_month_and_day(*pair)
            ):
                month, day = pair
                break
    if month is None and day is None:
        for column in beside(1) + beside(-1):
            if _counts_to(column, 300, 366):
                day = column
            elif _counts_to(column, 12, 12) or (
                not column.is_named and are_within(numbers_in(column), 1, 12) and len(unknown) > 1
            ):
                month = column
    roles.month, roles.day = month, day
    if month is not None and day is not None:
        known |= {month, day}
        roles.clock += [c for c in beside(3) if _counts_to(c, 12, 24, step=None)]
    if guessed := [column for column in roles.times()[1:] if column.role is Role.UNKNOWN]:
        table.notes.append(
            f"{quoted_list(c.name for c in guessed)} gave the dates within the years"
        )


def _are_month_and_day(month: Column, day: Column) -> bool:
    days = numbers_in(day)
    is_month = holds_month_names(month) or are_within(numbers_in(month), 1, 12)
    return is_month and are_within(days, 1, 31) and days.max() > 12


def _counts_to(column: Column, least: int, most: int, step: int | None = 1) -> bool:
    """Whether the column counts up by `step`, or by any one step, and starts again."""
    values = numbers_in(column)
    if not are_within(values, 0, most) or values.max() < least:
        return False
    steps = np.diff(values)
    steps = steps[steps != 0]
    rises = steps[steps > 0]
    return len(rises) > 0 and (steps < 0).any() and bool(np.mean(rises == (step or rises[0])) > 0.9)
