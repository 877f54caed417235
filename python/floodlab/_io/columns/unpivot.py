"""Gives each cell of a grid of months, days or years a row of its own."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted
from ..options import Options
from ..tables.column import Column, joined_cells
from ..tables.names import Role, role_of
from ..tables.table import Table
from .content import holds_month_names
from .grids import Grid
from .inference import find_roles
from .roles import Agency, Roles

_YEAR = re.compile(r"\s*[A-Za-z]{0,2}((1[6-9]|20)[0-9]{2})\s*")


def _unpivoted(
    table: Table, across: Sequence[Column], name: str, labels: Sequence[object]
) -> tuple[Table, dict[Column, Column]]:
    """A row for each cell of the columns `across`, and what became of the other columns.

    The last two columns are the labels, under `name`, and the flows.
    """
    inside = set(across)
    rows = np.repeat(np.arange(len(table.lines)), len(across))
    # The flags of each day, and the statistics of each row, say nothing of a single cell.
    kept = {
        column: column.holding(column.content[rows])
        for column in table.columns
        if column not in inside and not (column.is_named and re.search(r"\d", column.name))
    }
    last = table.columns[-1].number
    label = Column(
        name, np.tile(np.array(list(map(str, labels)), object), len(table.lines)), number=last + 1
    )
    flows = Column("flow", joined_cells(across).T.ravel(), across[0].detail, last + 2)
    columns = [*kept.values(), label, flows]
    return replace(table, columns=columns, lines=table.lines[rows], doubt=None), kept


def as_series(
    table: Table, grid: Grid, agency: Agency, options: Options
) -> tuple[Table, Roles, Agency]:
    """The grid as a series, with a row for each of its cells."""
    roles = find_roles(table, options, grid.columns)
    if grid.part == "month" and roles.year is None:
        roles.year, roles.date = roles.date, None
    lacking = "year" if roles.year is None and roles.date is None else None
    if not lacking and grid.part == "day" and roles.month is None and roles.date is None:
        lacking = "month"
    if lacking:
        raise table.error(
            f"there is a column for each {grid.part}, but none for the {lacking}; if there is one, "
            "name it with columns="
        )
    long, kept = _unpivoted(table, grid.columns, grid.part, grid.numbers)
    *_, part, flows = long.columns
    rows = np.repeat(np.arange(len(table.lines)), len(grid.columns))
    roles = replace(roles, flows=[], clock=[]).mapped(
        lambda c: kept.get(c) or c.holding(c.content[rows])
    )
    roles.flows = [flows]
    setattr(roles, grid.part, part)
    first, last = (quoted(grid.columns[end].name) for end in (0, -1))
    long.notes.append(f"the columns from {first} to {last} were read as {grid.part}s")
    step = "month" if roles.day is None else "day"
    if start := grid.water_year_start():
        agency = replace(agency, first_month=start, water_years=True)
    return long, roles, replace(agency, step=step)


def with_years_down(table: Table, options: Options) -> Table:
    """A table whose years run across the top is turned, if the user says so."""
    for header in ([column.name for column in table.columns], [c.cell(0) for c in table.columns]):
        found = {
            c: int(y[1])
            for c, x in zip(table.columns, header, strict=True)
            if (y := _YEAR.fullmatch(x))
        }
        steps = np.abs(np.diff(list(found.values())))
        evident = len(found) >= max(4, len(header) / 2) and np.median(steps) == 1
        if options.across == "years" and len(found) > 1:
            return _turned(table, found, in_names=header[-1] == table.columns[-1].name)
        if evident and options.across is None:
            raise DataError(
                f"the years run across the table at {table.place(0)}: transpose it, or pass "
                "across='years'"
            )
    if options.across == "years":
        raise table.error("across= says years, but neither the header nor the first row has them")
    return table


def _turned(table: Table, years: dict[Column, int], *, in_names: bool) -> Table:
    body = table if in_names else table.take(np.arange(1, len(table.lines)))
    if not len(body.lines):
        raise table.error("there is nothing below the years")
    across = [new for old, new in zip(table.columns, body.columns, strict=True) if old in years]
    long, _ = _unpivoted(body, across, "year", list(years.values()))
    others = [column for column in table.columns if column not in years]
    names = {c.number: c.name if in_names else c.cell(0).strip() for c in others}
    for place, column in enumerate(long.columns[:-2]):
        name = names[column.number] or column.name
        if not place and role_of(name) not in (Role.SITE, Role.MONTH, Role.DAY, Role.PARAMETER):
            is_kind = any(role_of(label) is Role.STAGE for label in column.labels[0])
            name = "month" if holds_month_names(column) else "variable" if is_kind else "site"
        long.columns[place] = Column(name, column.content, number=column.number)
    if not others and len(body.lines) > 1:
        raise table.error("there are several rows below the years, and no column names them")
    return long
