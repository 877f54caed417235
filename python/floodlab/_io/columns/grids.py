"""Tables with a column for each month or day, which would pass for one for each gauge."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._base.wording import quoted
from ..._records.sampling import MONTHS
from ..options import Options
from ..tables.column import Column
from ..tables.months import ROMAN, month_number
from ..tables.names import TIME_ROLES, Role, Statistic, role_of, statistic_of
from ..tables.table import Table
from .content import is_filled, is_numeric, values_of, year_likeness

_INITIALS = "".join(month[0] for month in MONTHS).casefold()
_MOST_BESIDE_MONTHS = 8


class Grid(NamedTuple):
    """Columns that are months or days, and the number of each."""

    part: str
    columns: list[Column]
    numbers: list[int]

    def water_year_start(self) -> int | None:
        """The first month, if the months run on into the next calendar year."""
        in_turn = self.numbers == _in_turn(self.numbers[0], len(self.numbers))
        return (
            self.numbers[0] if self.part == "month" and in_turn and 1 in self.numbers[1:] else None
        )


def find_grid(table: Table, options: Options) -> Grid | None:
    """The columns of months or days, unless the flows are elsewhere. Doubt is an error."""
    if options.named("flow") is not None or options.across in ("sites", "years"):
        return None
    asked = options.across
    grid, sure = (None, False) if asked == "days" else _months(table, asked is not None)
    if grid is None and asked != "months":
        grid, sure = _days(table)
    if grid is None:
        if asked:
            raise table.error(
                f"across= says {asked}, but no run of columns is named or numbered so"
            )
        return None
    inside = set(grid.columns)
    maxima = [
        column
        for column in table.columns
        if column not in inside
        and column.role is Role.FLOW
        and is_numeric(column)
        and statistic_of(column.heading) > Statistic.UNSTATED
    ]
    if maxima and not asked:
        return None
    if not (sure or asked):
        raise table.error(
            f"there seems to be a column for each {grid.part}, from {quoted(grid.columns[0].name)} "
            f"on; if so, pass across='{grid.part}s', and if each is a gauge, across='sites'"
        )
    return grid


def _numbered(table: Table) -> dict[str, dict[int, Column]]:
    """The columns whose names differ only in a number, by the rest of the name."""
    runs: dict[str, dict[int, Column]] = defaultdict(dict)
    for column in table.columns:
        if column.is_named and (found := re.fullmatch(r"(\D*)(\d\d?)(\D*)", column.name)):
            runs[f"{found[1]} {found[3]}".strip(" _.").casefold()][int(found[2])] = column
    return runs


def _month_of(name: str) -> int | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"\(.*\)|\[.*\]", "", name).casefold())
    words = [word for word in words if role_of(word) is Role.UNKNOWN or month_number(word)]
    if len(words) != 1:
        return None
    return ROMAN.index(words[0]) + 1 if words[0] in ROMAN else month_number(words[0])


def _months(table: Table, asked: bool) -> tuple[Grid | None, bool]:
    """The columns that could be months, and whether they surely are."""
    columns = [
        c
        for c in table.columns
        if c.role not in TIME_ROLES and (is_numeric(c) or (c.is_named and not is_filled(c)))
    ]
    if len(columns) <= _MOST_BESIDE_MONTHS + 12 and (found := _named_months(columns)):
        return found[0], found[1] and len(table.lines) > 1
    for rest, run in _numbered(table).items():
        is_month = rest == "m" or role_of(rest) is Role.MONTH
        if sorted(run) == list(range(1, 13)) and (asked or is_month or rest in ("", "q")):
            return Grid("month", list(run.values()), list(run)), is_month
    named = [column for column in columns if column.is_named]
    initials = "".join(c.name.casefold() if len(c.name) == 1 else "-" for c in named)
    for start in range(12):
        if (place := initials.find(_INITIALS[start:] + _INITIALS[:start])) >= 0:
            return Grid("month", named[place : place + 12], _in_turn(start + 1, 12)), True
    twelve = [column for column in columns if len(column.name) == 3 and column.name.isalpha()]
    others = columns[bool(columns and year_likeness(columns[0])) :]
    headless = not named and len(others) in (12, 13) and len(others) < len(columns)
    if len(twelve) != 12 and (asked or headless):
        twelve = others[:12]
    if len(twelve) == 12 and (asked or len(columns) <= 15):
        return Grid("month", twelve, _in_turn(1, 12)), False
    return None, False


def _named_months(columns: list[Column]) -> tuple[Grid, bool] | None:
    months = {place: month for place, c in enumerate(columns) if (month := _month_of(c.name))}
    if sorted(months.values()) == _in_turn(1, 12):  # In any order, such as that of the alphabet.
        return Grid("month", [columns[place] for place in months], list(months.values())), True
    # Names in a language that is not known still share a few with those that are.
    shifts = [(month - place) % 12 for place, month in months.items()]
    shift = max(shifts, key=shifts.count, default=0)
    known = [place for place, own in zip(months, shifts, strict=True) if own == shift]
    if len(known) < 3:
        return None
    first, last = known[0], known[-1]
    january = (1 - shift) % 12
    if january <= first and last < january + 12 <= len(columns):
        first, last = january, january + 11
    elif first + 12 <= len(columns):
        last = first + 11
    grid = Grid("month", columns[first : last + 1], _in_turn(first + shift, last + 1 - first))
    numerals = all(columns[place].name.casefold() in ROMAN for place in known)
    whole = len(grid.numbers) == 12 and len(known) >= 5
    return grid, whole or (len(known) == len(grid.numbers) and not numerals)


def _in_turn(first: int, count: int) -> list[int]:
    return [(first - 1 + n) % 12 + 1 for n in range(count)]


def _days(table: Table) -> tuple[Grid | None, bool]:
    roles = {column.role for column in table.columns}
    for rest, run in _numbered(table).items():
        if (
            sorted(run) != list(range(1, 32))
            or not is_numeric(run[1])
            or role_of(rest) is Role.OTHER
        ):
            continue
        first, last = (values_of(run[day]) for day in (1, 31))
        says_day = rest in ("", "d") or role_of(rest) in (Role.DAY, Role.FLOW)
        # A month of 30 days shows that the last column is a day.
        ends_early = np.mean((first > 0) & ~(last > 0)) > 0.3
        by_month = Role.MONTH in roles and Role.DAY not in roles
        if (says_day and by_month) or (
            ends_early and len(table.lines) > 1 and (says_day or by_month)
        ):
            return Grid("day", [run[day] for day in range(1, 32)], list(range(1, 32))), bool(
                ends_early
            )
    return None, False
