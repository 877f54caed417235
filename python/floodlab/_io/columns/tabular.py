"""Divides a table whose columns have their roles among its sites."""

import functools
import re
import unicodedata

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import counted, quoted, quoted_list
from ..._series.rows import Integers
from ..options import Options
from ..tables.cells import holds_value
from ..tables.column import Column, distinct, groups, is_missing
from ..tables.table import Table
from .choice import columns_option
from .peaks import Site
from .qualifiers import find_qualifier
from .records import RecordReader
from .roles import Agency, Roles
from .stations import StationReader


def table_sites(table: Table, roles: Roles, agency: Agency, options: Options) -> dict[str, Site]:
    """The sites of a long table, the gauges of a wide one, or the one record of any other."""
    if agency.name is None and options.named("qualifier") is None:
        roles.qualifier = find_qualifier(table, roles)
    if table.doubt and options.named("flow") is None and roles.flows:
        way = columns_option(table, flow=roles.flows[-1])
        raise DataError(f"{table.doubt}; to read it as it is, name the flows, as with {way}")
    if len(roles.flows) > 1 and roles.site is not None:
        raise table.error("a column of sites goes with one column of flows; pass column=")
    stations = StationReader(table, roles, agency)
    unused = [column for column in roles.unused(table) if column not in stations.columns.values()]
    if agency.name is None and options.named("flow") is None and unused:
        lead = (
            f"the flows are from {quoted(roles.flows[0].name)} (column=); "
            if len(roles.flows) == 1
            else ""
        )
        table.notes.append(f"{lead}columns not used: {quoted_list(c.name for c in unused)}")
    reader = RecordReader(table, roles, agency, options)
    reading = ({"format": agency.name} if agency.name else {}) | roles.described(
        table, stations.columns.values()
    )
    every_row = np.arange(len(table.lines))

    def site(name: str, flows: Column | None, rows: Integers, label: str | None) -> Site:
        own = {} if flows is None else {"flows": quoted(flows.name)}
        first, last = table.lines[rows].min(), table.lines[rows].max()
        own["data"] = f"{counted(len(rows), 'row')}, from {table.line_word} {first} to {last}"
        load = functools.partial(reader.record, name, flows, rows)
        series = functools.partial(reader.series, name, flows, rows)
        alone = len(rows) == len(every_row)
        station = functools.partial(stations.station, label, rows, alone)
        return Site(load, reading=reading | own, series=series).at(station)

    if len(roles.flows) > 1:
        return {c.name: site(c.name, c, every_row, c.name) for c in roles.flows}
    column = next(iter(roles.flows), None)
    if roles.site is None:
        name = agency.site or ("flow" if column is None else column.name)
        return {name: site(name, column, every_row, agency.site)}
    return {
        name: site(name, column, rows, name)
        for name, rows in _rows_by_site(table, roles.site).items()
    }


def _rows_by_site(table: Table, column: Column) -> dict[str, Integers]:
    cells, which = distinct(column.cells)
    # ="0123" keeps a spreadsheet from dropping the zero.
    spaced = (" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells)
    tidied = [re.sub(r'^(USGS-|=")|"$', "", cell, flags=re.IGNORECASE) for cell in spaced]
    spellings = {name.casefold(): name for name in reversed(tidied)}
    names, merged = distinct([spellings[name.casefold()] for name in tidied])
    sites = dict(zip(names, groups(merged[which], len(names)), strict=True))
    for name in [name for name in sites if is_missing(name)]:
        rows = sites[name]
        has_data = np.any([holds_value(other.take(rows)) for other in table.columns], axis=0)
        if not has_data.any() and len(sites) > 1:
            table.notes.append(f"skipped for having no site and no numbers: {table.place(rows)}")
            del sites[name]
    advice = "fill it in on every row, or if all are of one site, pass columns={'site': None}"
    table.refuse(column, sites.get("", which[:0]), "names no site", advice)
    return sites
