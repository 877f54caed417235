"""Agencies' text files that hold a table under a preamble of their own."""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

from ..._base.errors import DataError
from ..._base.wording import quoted
from ..columns.peaks import Site
from ..columns.roles import Roles, chosen_column
from ..columns.tabular import Agency, table_sites
from ..options import Options
from ..tables.column import Column
from ..tables.delimited import read_delimited
from ..tables.names import units_in
from ..tables.numbers import parse_numbers
from ..tables.table import Table
from .plain import plain_sites
from .usgs import usgs_sites

_GRDC_NOT_RECOMMENDED = 99
_LINES = re.MULTILINE | re.IGNORECASE


class _Preamble(NamedTuple):
    """Patterns for a preamble whose numbers and dates would pass for data."""

    sign: str
    end: str
    station: str
    decimal: str


_PREAMBLES = (
    # Austria's eHYD, and the daily flows of the UK's National River Flow Archive.
    _Preamble(r'^"?(HZB-Nummer|Messstelle):', r'^"?Werte:.*\n', r"HZB-Nummer:\W*(\d+)", ","),
    _Preamble(r'^"?dataType\W+id\W', r'^"?data\W+last\W.*\n', r'^"?station\W+id\W+(\d+)', "."),
)


def any_table_sites(table: Table, options: Options) -> dict[str, Site]:
    """The sites of a table, by its agency's rules if its columns show whose it is."""
    if not len(table.lines):
        raise DataError(f"there are no rows of data from {table.line_word} 1 on")
    if (sites := usgs_sites(table, options)) is not None:
        return sites
    if station := re.search(r"GRDC-No\.?:\s*(\w+)", table.titles, re.IGNORECASE):
        return _grdc_sites(table, station[1], options)
    return plain_sites(table, options)


def text_sites(text: str, options: Options) -> dict[str, Site]:
    """The sites of any delimited text."""
    head = text[: 2**16]
    for kind in _PREAMBLES:
        if re.search(kind.sign, head, _LINES) and (end := re.search(kind.end, head, _LINES)):
            return _sites_below(text, end.end(), kind, options)
    sites: dict[str, Site] = {}
    line, previous = 1, ""
    for block in _rdb_blocks(text):
        line += previous.count("\n")
        found = any_table_sites(read_delimited(block, options.decimal, line), options)
        if repeated := found.keys() & sites.keys():
            raise DataError(f"line {line} starts a second table for site {quoted(min(repeated))}")
        sites |= found
        previous = block
    return sites


def _rdb_blocks(text: str) -> list[str]:
    """NWIS gives each site of a daily file a header of its own, with other columns."""
    if "agency_cd\t" not in text[: 2**16]:
        return [text]
    headers = list(re.finditer(r"agency_cd\tsite_no\t.*", text))
    cuts = [new.start() for old, new in itertools.pairwise(headers) if old[0] != new[0]]
    return [text[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]


def _sites_below(text: str, start: int, kind: _Preamble, options: Options) -> dict[str, Site]:
    preamble = text[:start]
    table = read_delimited(text[start:], kind.decimal, preamble.count("\n") + 1)
    if len(table.columns) < 2:
        raise DataError(f"from {table.place(0)} on, expected a date and a value")
    number = re.search(kind.station, preamble, _LINES)
    agency = Agency(number[1] if number else None, units_in(preamble))
    if agency.units is None:
        table.notes.append("the file's unit is not m3/s: check that it holds discharge")
    column = table.columns[1] if options.column is None else chosen_column(table, options.column)
    return table_sites(table, Roles([column], date=table.columns[0]), agency, options)


def _grdc_sites(table: Table, station: str, options: Options) -> dict[str, Site]:
    table.delimiter = None  # GRDC writes three decimals, which must not pass for thousands.
    if options.column is not None:
        column: Column | None = chosen_column(table, options.column)
    else:
        column = table.find("value", "original")
        corrected, flags = table.find("calculated"), table.find("flag")
        if corrected and (parse_numbers(corrected).values >= 0).any():
            table.notes.append("read the original flows; column='Calculated' gives GRDC's own")
        if flags and (doubtful := parse_numbers(flags).values == _GRDC_NOT_RECOMMENDED).any():
            place = table.place(doubtful.nonzero()[0])
            table.notes.append(f"kept values whose use the provider does not recommend: {place}")
    if column is None:
        raise DataError(f"from {table.place(0)} on, no column is named Value; pass column=")
    stated = re.search(r"Data lines:\s*(\d{1,12})", table.titles, re.IGNORECASE)
    if stated and int(stated[1]) != len(table.lines):
        table.notes.append(
            f"the header promises {stated[1]} rows, but there are {len(table.lines)}"
        )
    roles = Roles([column], date=table.columns[0])
    return table_sites(table, roles, Agency(station, "m3/s"), options)
