"""Tables that people make, and the agencies' tables that differ from them only in details."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import counted, quoted, quoted_list
from ..columns.peaks import Site
from ..columns.roles import Roles, find_roles
from ..columns.tabular import Agency, table_sites
from ..options import Options
from ..tables.column import Column, distinct
from ..tables.dates import month_number
from ..tables.names import Role, role_of, units_in
from ..tables.table import Table

# USGS numbers discharge 00060 and stage 00065; HYDAT 1 and 2, or in real time 47 and 46.
_WANTED = re.compile(r"0*60|1|47|max(imum)?", re.IGNORECASE)
_STAGES = re.compile(r"0*65|2|46")


def plain_sites(table: Table, options: Options, agency: Agency | None = None) -> dict[str, Site]:
    """The sites of a table whose columns must be told from their names and content."""
    if agency is None:
        is_hydat = table.find("id", "station_number") and table.find("sym", "symbol")
        agency = Agency(units="m3/s" if is_hydat else None)
    table = discharge_rows(table)
    _refuse_years_across(table)
    roles = find_roles(table, options.column)
    _refuse_calendar_grid(table, roles)
    if (units := table.find("unit", "units", "unit_of_measure")) is not None:
        stated = {units_in(cell) or cell.strip() for cell in set(units.cells)} - {""}
        if len(stated) > 1:
            table.notes.append(f"the rows have different units: {quoted_list(sorted(stated))}")
        agency = replace(agency, units=stated.pop() if len(stated) == 1 else agency.units)
    return table_sites(table, roles, agency, options)


def discharge_rows(table: Table) -> Table:
    """Without the rows that a column of parameters or statistics marks as something else."""
    for position, name in enumerate([column.name for column in table.columns]):
        if role_of(name) is Role.PARAMETER or name.casefold() == "peak_code":
            table = _wanted_rows(table, table.columns[position])
    return table


def _wanted_rows(table: Table, column: Column) -> Table:
    cells, which = distinct(column.cells)
    kinds = [cell.strip() for cell in cells]
    wanted = [bool(_WANTED.fullmatch(kind)) or role_of(kind) is Role.FLOW for kind in kinds]
    chosen = {kind.casefold() for kind, keep in zip(kinds, wanted, strict=True) if keep}
    only_stage = all(_STAGES.fullmatch(kind) or role_of(kind) is Role.STAGE for kind in kinds)
    if not kinds or (len(set(kinds)) == 1 and not only_stage):
        return table
    if len(chosen) != 1:
        fault = "which is not discharge" if only_stage else "so keep only the rows that are wanted"
        raise DataError(
            f"from {table.place(0)} on, {quoted(column.name)} holds {quoted_list(kinds)}, {fault}"
        )
    keep = np.array(wanted, bool)[which]
    table = table.take(keep)
    if others := [kind for kind, is_wanted in zip(kinds, wanted, strict=True) if not is_wanted]:
        rows = counted(int((~keep).sum()), "row")
        table.notes.append(f"skipped {rows} whose {quoted(column.name)} is {quoted_list(others)}")
    return table


def _refuse_years_across(table: Table) -> None:
    first_row = [column.cell(0) for column in table.columns] if len(table.lines) else []
    for row in ([column.name for column in table.columns], first_row):
        years = [int(cell) for cell in row if re.fullmatch(r"\s*(1[6-9]|20)[0-9]{2}\s*", cell)]
        if len(years) >= max(4, len(row) / 2) and np.median(np.abs(np.diff(years))) == 1:
            raise DataError(
                f"the years run across the table at {table.place(0)}: transpose it, so that each "
                "year has a row"
            )


def _refuse_calendar_grid(table: Table, roles: Roles) -> None:
    """A column for each day or month would pass for a column for each gauge."""
    if len(roles.flows) < 12:
        return
    names = [column.name.casefold() for column in roles.flows]
    days = roles.month is not None and len(names) in range(28, 32)
    if days or len({month_number(name) for name in names if not name.isdigit()} - {None}) == 12:
        raise DataError(
            f"from {table.place(0)} on, there is a column for each {'day' if days else 'month'}: "
            "reshape it to one column of dates and one of flows"
        )
