"""Decides which columns of a table hold the time, the site and the flows."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..tables.column import Column, is_missing
from ..tables.dates import month_number, spelling
from ..tables.names import Role, could_be_place, role_of
from ..tables.numbers import marks_allowed, parse_numbers
from ..tables.table import Table


@dataclass
class Roles:
    """The columns that a record is made from."""

    flows: list[Column] = field(default_factory=list)
    """More than one means a gauge in each."""
    site: Column | None = None
    year: Column | None = None
    date: Column | None = None
    month: Column | None = None
    day: Column | None = None
    lower: Column | None = None
    upper: Column | None = None
    historic: Column | None = None
    codes: Column | None = None


def matching(wanted: object, names: Iterable[str]) -> list[str]:
    """The names that the user may mean: a spreadsheet drops zeros, and agencies add affixes."""

    def bare(name: str) -> str:
        return re.sub(r"^(usgs[- :]?|column )?0*|\.00$", "", name.strip().casefold())

    names, text = list(names), str(wanted)
    for simplify in (str, str.casefold, bare):
        if found := [name for name in names if simplify(name) == simplify(text)]:
            return found
    return []


def chosen_column(table: Table, wanted: object) -> Column:
    """The column that the user asked for."""
    names = [column.name for column in table.columns]
    found = matching(wanted, names)
    if len(found) != 1:
        fault = "several columns" if found else "no column"
        raise DataError(f"column= {wanted!r:.60} matches {fault} of {quoted_list(names)}")
    return table.columns[names.index(found[0])]


def _filled_shapes(column: Column) -> list[str]:
    shapes, which = column.sample().shapes
    filled = [None if is_missing(shape) else shape for shape in shapes]
    return [shape for index in which if (shape := filled[index]) is not None]


def is_numeric(column: Column) -> bool:
    """Whether at least half of what the column holds is numbers."""
    shapes = _filled_shapes(column)
    numeric = {shape for shape in set(shapes) if marks_allowed(shape)}
    return bool(shapes) and 2 * sum(shape in numeric for shape in shapes) >= len(shapes)


def _holds_dates(column: Column) -> bool:
    shapes = _filled_shapes(column)
    dates = {s for s in set(shapes) if spelling(s) and not marks_allowed(s)}
    return 2 * sum(shape in dates for shape in shapes) > len(shapes)


def _year_likeness(column: Column) -> int:
    """0 unless the column could be years, and more the more it looks like them."""
    values = parse_numbers(column).values
    values = values[~np.isnan(values)]
    if not len(values) or (values % 1).any():
        return 0
    if values.min() >= 1e7 and values.max() < 2.2e7 and (values // 100 % 100 <= 12).all():
        return 3  # YYYYMMDD
    if values.min() < 1000 or values.max() > 2200:
        return 0
    steps = np.diff(values)
    ordered = bool((steps >= 0).all() or (steps <= 0).all())
    dense = bool(np.median(np.diff(np.unique(values))) <= 2) if steps.any() else True
    return ordered + 2 * dense


def _is_row_number(column: Column) -> bool:
    values = parse_numbers(column).values
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def find_roles(table: Table, wanted: object) -> Roles:
    """The roles shown by names, or failing that by content. `wanted` names the flow column."""
    chosen = None if wanted is None else chosen_column(table, wanted)
    named: dict[Role, list[Column]] = {role: [] for role in Role}
    for column in table.columns:
        if column is not chosen:
            named[role_of(column.name)].append(column)

    def first(*roles: Role) -> Column | None:
        return next((column for role in roles for column in named[role]), None)

    roles = Roles(historic=first(Role.HISTORIC), codes=first(Role.CODES))
    _find_time(table, named, roles, other_flows=chosen is not None)
    roles.site = _find_site(table, named, roles)
    if named[Role.LOWER] and named[Role.UPPER]:
        if chosen is None or role_of(chosen.name) is Role.FLOW:
            roles.lower, roles.upper = first(Role.LOWER), first(Role.UPPER)
    else:
        named[Role.UNKNOWN] += named[Role.LOWER] + named[Role.UPPER]
    if chosen is not None:
        roles.flows = [chosen]
        return roles
    roles.flows = _find_flows(table, named, roles)
    used = [*roles.flows, *vars(roles).values()]
    if ignored := [c.name for c in table.columns if c not in used and _filled_shapes(c)]:
        source = quoted_list(c.name for c in roles.flows[:1]) if len(roles.flows) == 1 else None
        lead = f"the flows are from {source} (column=); " if source else ""
        table.notes.append(f"{lead}columns not used: {quoted_list(ignored)}")
    return roles


def _find_time(
    table: Table, named: dict[Role, list[Column]], roles: Roles, *, other_flows: bool
) -> None:
    roles.year = next(filter(_filled_shapes, named[Role.WATER_YEAR] + named[Role.YEAR]), None)
    spelled = [c for c in table.columns if c is not roles.year and _holds_dates(c)]
    dates = [c for c in named[Role.DATE] if c in spelled] + spelled
    if roles.year is None:
        # Dates that cannot be read must be an error, or a daily series would pass for peaks.
        dates += filter(_filled_shapes, named[Role.DATE])
    roles.date = next(iter(dates), None)
    has_parts = named[Role.YEAR] and named[Role.MONTH] + named[Role.DAY]
    if roles.date is None and roles.year and has_parts:
        roles.month = next(iter(named[Role.MONTH]), None)
        roles.day = next(iter(named[Role.DAY]), None)
        roles.year = named[Role.YEAR][0]
    if roles.year is None and roles.date is None:
        unknown = named[Role.UNKNOWN]
        alone = not (other_flows or named[Role.FLOW] or named[Role.LOWER] or named[Role.STAGE])
        numeric = [column for column in unknown if is_numeric(column)]
        if len(numeric) > alone:
            roles.year = _unnamed_years(
                table, numeric + [c for c in named[Role.OTHER] if is_numeric(c)]
            )
    for columns in named.values():
        columns[:] = [c for c in columns if c is not roles.year and c not in dates]


def _unnamed_years(table: Table, numeric: list[Column]) -> Column | None:
    likeness = [_year_likeness(column) for column in numeric]
    best = [c for c, like in zip(numeric, likeness, strict=True) if like == max(likeness) > 0]
    if len(best) > 1:
        raise DataError(
            f"{table.place(0)}: any of {quoted_list(c.name for c in best)} could be the years; "
            "pass column= to say which holds the flows"
        )
    if best:
        table.notes.append(f"{quoted(best[0].name)} was taken as the years")
    return best[0] if best else None


def _find_site(table: Table, named: dict[Role, list[Column]], roles: Roles) -> Column | None:
    def variety(column: Column) -> int:
        return len(set(column.cells))

    if sites := [column for column in named[Role.SITE] if _filled_shapes(column)]:
        return max(sites, key=variety) if len(sites) > 1 else sites[0]
    times = [part for part in (roles.date or roles.year, roles.month, roles.day) if part]
    unknown = [c for c in named[Role.UNKNOWN] if not is_numeric(c) and _could_be_names(c)]
    for column in named[Role.LABEL] + (
        unknown if times else [c for c in unknown if c is table.columns[0]]
    ):
        labels = set(column.cells)
        if len(labels) > len(table.lines) / 2 or any(map(is_missing, labels)):
            continue
        if column in named[Role.LABEL] or (len(labels) > 1 and _explains_repeats(column, times)):
            table.notes.append(f"{quoted(column.name)} was taken as the site")
            return column
    return None


def _could_be_names(column: Column) -> bool:
    """Months and times of day also tell apart the rows of one year or date."""
    cells = set(column.sample().cells)
    return not all(month_number(cell) or re.match(r"\s*\d?\d:\d\d", cell) for cell in cells)


def _explains_repeats(column: Column, times: list[Column]) -> bool:
    """Whether years or dates come again, but seldom under the same label."""
    if not times:
        return True
    parts = [part.cells for part in times]
    alone = len(set(zip(*parts, strict=True)))
    if alone > 0.8 * len(column):
        return False
    return len(set(zip(column.cells, *parts, strict=True))) > 0.95 * len(column)


def _find_flows(table: Table, named: dict[Role, list[Column]], roles: Roles) -> list[Column]:
    flows = [c for c in named[Role.FLOW] if is_numeric(c)]
    if roles.lower is not None:
        return flows[:1]
    if not flows:
        # A column named as flows is never passed over for another because it is empty or garbled.
        flows = named[Role.FLOW][:1]
    if not flows:
        unknown = [c for c in table.columns if c in named[Role.UNKNOWN] and c is not roles.site]
        if any(map(is_numeric, unknown)):
            places = [c for c in named[Role.STAGE] + named[Role.OTHER] if could_be_place(c.name)]
            unknown = [c for c in table.columns if c in unknown + places]
        flows = [c for c in unknown if is_numeric(c)]
        if len(flows) > 1:
            flows = [c for c in flows if not _is_row_number(c)] or flows
        if len(flows) > 1 and roles.site is None:  # A gauge with no values is still a gauge.
            empty = [
                c for c in unknown if not _filled_shapes(c) and not c.name.startswith("column ")
            ]
            flows = [c for c in unknown if c in flows or c in empty]
    if not flows and (flows := [c for c in named[Role.STAGE] if is_numeric(c)]):
        table.notes.append(f"there are no flows, so {quoted(flows[0].name)} was read")
    names = quoted_list(column.name for column in flows or table.columns)
    where = f"from {table.place(0)} on, " if len(table.lines) else ""
    if not flows:
        raise DataError(f"{where}none of {names} holds flows; if one does, pass column=")
    if len(flows) > 1 and roles.site is not None:
        raise DataError(f"{where}any of {names} could hold the flows; pass column=")
    if len(flows) == 1 and role_of(flows[0].name) in (Role.LOWER, Role.UPPER):
        raise DataError(f"{where}{names} lacks its other bound; if it is exact, pass column=")
    if len({column.name for column in flows}) < len(flows):
        raise DataError(f"{where}the columns {names} need different names")
    return flows
