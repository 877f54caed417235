"""Agencies' text files that hold a table under a preamble of their own."""

import itertools
import re
from dataclasses import replace
from typing import NamedTuple

from ..._base.errors import DataError
from ..._base.wording import quoted
from ..._records.station import Station
from ..columns.choice import chosen_rows
from ..columns.content import holds_clock
from ..columns.peaks import Site
from ..columns.roles import Agency, Roles
from ..columns.stations import degrees, station_from, usgs_names
from ..columns.tabular import table_sites
from ..options import Options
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

    name: str
    sign: str
    end: str
    station: str


_PREAMBLES = (
    _Preamble("eHYD", r'^"?(HZB-Nummer|Messstelle):', r'^"?Werte:.*\n', r"HZB-Nummer:\W*(\d+)"),
    _Preamble(
        "NRFA daily flows",
        r'^"?dataType\W+id\W',
        r'^"?data\W+last\W.*\n',
        r'^"?station\W+id\W+(\d+)',
    ),
)


def any_table_sites(table: Table, options: Options) -> dict[str, Site]:
    """The sites of a table, by its agency's rules if its columns show whose it is."""
    if not len(table.lines):
        raise DataError(f"there are no rows of data from {table.line_word} 1 on")
    if (sites := usgs_sites(table, options)) is not None:
        return sites
    if station := re.search(r"GRDC-No\.?:\s*(\w+)", table.titles, re.IGNORECASE):
        return _grdc_sites(chosen_rows(table, options), station[1], options)
    return plain_sites(table, options)


def text_sites(text: str, options: Options) -> dict[str, Site]:
    """The sites of any delimited text."""
    head = text[: 2**16]
    for kind in _PREAMBLES:
        if re.search(kind.sign, head, _LINES) and (end := re.search(kind.end, head, _LINES)):
            return _sites_below(text, end.end(), kind, options)
    sites: dict[str, Site] = {}
    line, previous = 1, ""
    for block in (blocks := _rdb_blocks(text)):
        line += previous.count("\n")
        try:
            found = any_table_sites(read_delimited(block, options.decimal, line), options)
        except DataError as error:  # It must not cost the other sites their records.
            names = re.findall(r"^[A-Z]{2,5}\t(\w+)\t", block, re.MULTILINE)
            if len(blocks) == 1 or not names:
                raise
            found = dict.fromkeys(names, Site.failing(error))
        if repeated := found.keys() & sites.keys():
            raise DataError(f"line {line} starts a second table for site {quoted(min(repeated))}")
        sites |= found
        previous = block
    for number, name in usgs_names(head).items() if len(blocks) > 1 else ():
        if number in sites:  # Only the first block lies under the list of them all.
            sites[number] = sites[number].at(Station(name))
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
    body = text[start:]
    # Both write a fixed number of decimals, which must not pass for thousands.
    mark = "," if kind.name == "eHYD" and re.search(r"\d,\d", body) else "."
    table = chosen_rows(read_delimited(body, mark, preamble.count("\n") + 1), options)
    options = replace(options, decimal=options.decimal or mark)
    table.titles = preamble
    date, *others = table.columns
    clock = [column for column in others[:1] if holds_clock(column)]
    if len(others) == len(clock):
        raise table.error("expected a date and a value")
    number = re.search(kind.station, preamble, _LINES)
    agency = Agency(kind.name, number[1] if number else None, units_in(preamble))
    if agency.units is None:
        table.notes.append("the file's unit is not m3/s: check that it holds discharge")
    roles = Roles([others[len(clock)]], date=date, clock=clock)
    sites = table_sites(table, roles.overridden(table, options), agency, options)
    return {name: site.at(_ehyd_place(preamble)) for name, site in sites.items()}


def _ehyd_place(preamble: str) -> Station:
    """The latest of its positions, each a date, a longitude and a latitude."""
    angle = r"; *(\d\d \d\d \d\d) *"
    places = re.findall(rf"^ *[\d.]{{10}} *{angle}{angle}$", preamble, re.MULTILINE)
    lon, lat = map(degrees, places[-1]) if places else (None, None)
    return station_from({"lat": lat, "lon": lon})


def _grdc_sites(table: Table, station: str, options: Options) -> dict[str, Site]:
    table.delimiter = None  # GRDC writes three decimals, which must not pass for thousands.
    column = table.find("value", "original")
    if options.named("flow") is None:
        if column is None:
            raise table.error("no column is named Value; pass column=")
        corrected, flags = table.find("calculated"), table.find("flag")
        if corrected and (parse_numbers(corrected).values >= 0).any():
            table.notes.append("read the original flows; column='Calculated' gives GRDC's own")
        if flags and (doubtful := parse_numbers(flags).values == _GRDC_NOT_RECOMMENDED).any():
            place = table.place(doubtful.nonzero()[0])
            table.notes.append(f"kept values whose use the provider does not recommend: {place}")
    stated = re.search(r"Data lines:\s*(\d{1,12})", table.titles, re.IGNORECASE)
    if stated and int(stated[1]) != len(table.lines):
        table.notes.append(
            f"the header promises {stated[1]} rows, but there are {len(table.lines)}"
        )
    roles = Roles([column] if column else [], date=table.columns[0]).overridden(table, options)
    return table_sites(table, roles, Agency("GRDC", station, "m3/s"), options)
