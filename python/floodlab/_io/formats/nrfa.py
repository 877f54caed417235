"""The annual maxima (.AM) of the UK's National River Flow Archive and WINFAP."""

import re
from dataclasses import replace

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import numbered, quoted, ranges
from ..._records.record import Record
from ..._series.calendar import MONTHS, Dates
from ..._series.rows import Flows, Integers
from ..columns.flows import FlowReader
from ..columns.peaks import Site, to_record
from ..columns.roles import Roles
from ..options import Options
from ..tables.column import Column
from ..tables.dates import parse_dates
from ..tables.months import month_number
from ..tables.table import Table

_Section = list[tuple[int, list[str]]]
_HOUR_OF_TURNOVER = 9


def is_nrfa(head: str) -> bool:
    """Whether the start of a text is a WINFAP file."""
    return bool(
        re.search(
            r"^[^\w\n]{0,20}\[(station number|am values)\]", head, re.MULTILINE | re.IGNORECASE
        )
    )


def nrfa_sites(text: str, options: Options) -> dict[str, Site]:
    """The file's one station."""
    notes: list[str] = []
    sections = _sections(text, notes)
    if not sections.get("am values"):
        raise DataError(
            "there are no [AM Values] from line 1 on: annual maxima are in the .AM file"
        )
    name = next((cells[0] for _, cells in sections.get("station number", ())), "flow")
    return {name: Site(lambda: _record(name, sections, options, list(notes)))}


def _sections(text: str, notes: list[str]) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    current: _Section | None = None
    outside = []
    for number, line in enumerate(text.split("\n"), 1):
        if title := re.fullmatch(r"\s*\[([\w ]*)\][\s,]*", line):
            name = " ".join(title[1].casefold().split())
            if name in sections:
                raise DataError(
                    f"line {number} opens {quoted(line)} again: give each station a file"
                )
            if name not in ("end", "station number", "am details", "am rejected", "am values"):
                notes.append(f"skipped the section {quoted(line)} at line {number}")
            current = None if name == "end" else sections.setdefault(name, [])
        elif line.strip(" \t,"):
            if current is None:
                outside.append(number)
            else:
                current.append((number, [cell.strip() for cell in line.strip(" \t,").split(",")]))
    if outside:
        notes.append(f"skipped for being outside any section: {numbered('line', outside)}")
    if current is not None:
        notes.append("the last section has no [END]: check that the file was not cut short")
    return sections


def _record(name: str, sections: dict[str, _Section], options: Options, notes: list[str]) -> Record:
    rows = sections["am values"]
    for number, cells in rows:
        if len(cells) > 3:
            raise DataError(f"line {number} has more than a date, a flow and a stage")
    date, flow = (
        Column(title, [cells[i] if i < len(cells) else "" for _, cells in rows])
        for i, title in enumerate(("date", "flow"))
    )
    table = Table([date, flow], np.array([number for number, _ in rows]))
    day_first = True if options.day_first is None else options.day_first
    dates = parse_dates(date, table, day_first, notes)
    table.refuse(date, np.flatnonzero(dates.faulty | (dates.day == 0)), "is not a date")
    reader = FlowReader(table, Roles(), replace(options, decimal="."))
    flows = reader.flows(flow, np.arange(len(rows)), [])
    flows = Flows._make(np.where(flows.flow < 0, np.nan, part) for part in flows)

    first_month = _first_month(sections.get("am details", []), notes)
    years = _water_years(dates, date, first_month, notes)
    rejected = np.zeros(len(years), bool)
    for number, cells in sections.get("am rejected", ()):
        if (
            len(cells) > 2
            or not all(re.fullmatch("[0-9]{4}", c) for c in cells)
            or cells[0] > cells[-1]
        ):
            raise DataError(f"line {number} should be the first and last rejected years")
        rejected |= (years >= int(cells[0])) & (years <= int(cells[-1]))
    if rejected.any():
        notes.append(f"years left out because the archive rejects them: {ranges(years[rejected])}")
    if (asked := options.first_month()) not in (None, first_month):
        years = dates.year - (dates.month < asked)
        notes.append("year_start= only renames the peaks, which were chosen by water year")
    month = MONTHS[(asked or first_month) - 1]
    notes.append(f"years run from {month}, and each is named by the year in which it starts")
    return to_record(name, flows.take(~rejected), years[~rejected], units="m3/s", notes=notes)


def _first_month(details: _Section, notes: list[str]) -> int:
    for number, cells in details:
        if cells[0].casefold() == "year type":
            if month := 1 if "calendar" in "".join(cells).casefold() else month_number(cells[-1]):
                return month
            raise DataError(f"line {number}: {quoted(cells[-1])} is not a month")
    notes.append("the file states no year type, so the UK water year was assumed")
    return 10


def _water_years(dates: Dates, column: Column, first_month: int, notes: list[str]) -> Integers:
    """The year turns at 09:00, so a peak on its first day may belong to the year before."""
    years = dates.year - (dates.month < first_month)
    for row in np.flatnonzero((dates.month == first_month) & (dates.day == 1)).tolist():
        time = re.search(r"(\d\d?):(\d\d)", column.cell(row))
        if time and int(time[1] + time[2]):  # Midnight stands for an unknown time.
            years[row] -= int(time[1]) < _HOUR_OF_TURNOVER
            continue
        if np.count_nonzero(years == years[row]) > 1 and years[row] - 1 not in years:
            years[row] -= 1
        notes.append(
            f"the peak of {quoted(column.cell(row))} was put in {years[row]}, although the year "
            "turns at 09:00 that day and the file gives no time"
        )
    return years
