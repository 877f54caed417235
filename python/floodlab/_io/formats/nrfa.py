"""The annual maxima (.AM) and peaks (.PT) of the UK's National River Flow Archive and WINFAP."""

import re
from dataclasses import replace

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import numbered, quoted, ranges
from ..._records.record import Record
from ..._records.sampling import MONTHS
from ..._records.station import Station
from ..._series.calendar import Dates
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
_SECTIONS = {
    *("end", "station number", "am details", "am rejected", "am values"),
    *("pot details", "pot gaps", "pot rejected", "pot values"),
}


def is_nrfa(head: str) -> bool:
    """Whether the start of a text is a WINFAP file."""
    return bool(
        re.search(
            r"^[^\w\n]{0,20}\[(station number|am values|pot details)\]",
            head,
            re.MULTILINE | re.IGNORECASE,
        )
    )


def nrfa_sites(text: str, options: Options) -> dict[str, Site]:
    """The file's one station."""
    notes: list[str] = []
    sections = _sections(text, notes)
    over = not sections.get("am values")
    if over and not sections.get("pot values"):
        raise DataError(
            "there are no [AM Values] or [POT Values] from line 1 on: floods are in the .AM and "
            ".PT files"
        )
    if not over and "pot values" in sections:
        notes.append("skipped the [POT Values]: for those, give the .PT file")
    name = next((cells[0] for _, cells in sections.get("station number", ())), "flow")
    site = Site(lambda: (_peaks if over else _record)(name, sections, options, list(notes)))
    return {name: site.at(Station(number=name if sections.get("station number") else None))}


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
            if name not in _SECTIONS:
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


def _dated(rows: _Section, place: int, options: Options, notes: list[str]) -> tuple[Dates, Table]:
    """The dates at this place of each row, and a table of them and of the cells that follow."""
    date, flow = (
        Column(title, [cells[i] if i < len(cells) else "" for _, cells in rows])
        for i, title in enumerate(("date", "flow"), place)
    )
    table = Table([date, flow], np.array([number for number, _ in rows], np.int64))
    day_first = True if options.day_first is None else options.day_first
    dates = parse_dates(date, table, day_first, notes)
    table.refuse(date, np.flatnonzero(dates.faulty | (dates.day == 0)), "is not a date")
    return dates, table


def _values(rows: _Section, options: Options, notes: list[str]) -> tuple[Dates, Column, Flows]:
    for number, cells in rows:
        if len(cells) > 3:
            raise DataError(f"line {number} has more than a date, a flow and a stage")
    dates, table = _dated(rows, 0, options, notes)
    reader = FlowReader(table, Roles(), replace(options, decimal="."))
    flows = reader.flows(table.columns[1], np.arange(len(rows)), [])
    return dates, table.columns[0], Flows._make(np.where(flows.flow < 0, np.nan, x) for x in flows)


def _days_in(periods: _Section, place: int, options: Options) -> Integers:
    """Every day of these periods, with both of their ends."""
    if not periods:
        return np.zeros(0, np.int64)
    firsts, lasts = (_dated(periods, i, options, [])[0].days() for i in (place, place + 1))
    if (firsts > lasts).any():
        raise DataError(f"line {periods[(firsts > lasts).argmax()][0]} ends before it starts")
    return np.unique(np.concatenate([*map(np.arange, firsts, lasts + 1)]))


def _peaks(name: str, sections: dict[str, _Section], options: Options, notes: list[str]) -> Record:
    details = sections.get("pot details", [])
    periods, levels = (
        [row for row in details if row[1][0].casefold() == key]
        for key in ("record period", "threshold")
    )
    if not periods or len(levels) != 1 or not re.fullmatch(r"\d+\.?\d*", levels[0][1][-1]):
        raise DataError(
            "[POT Details] must give the Record Period and one Threshold, from which the rate comes"
        )
    threshold, whole = float(levels[0][1][-1]), _days_in(periods, 1, options)
    gaps, rejected = (
        _days_in(sections.get(key, []), 0, options) for key in ("pot gaps", "pot rejected")
    )
    dates, date, flows = _values(sections["pot values"], options, notes)
    days = dates.days()
    # A peak on the day that a gap starts or ends was still recorded.
    faults = {
        "outside the record period": ~np.isin(days, whole),
        "in a rejected period": np.isin(days, rejected),
        "in a gap": np.isin(days - 1, gaps) & np.isin(days + 1, gaps) & np.isin(days, gaps),
        "missing, or under the threshold": ~(flows.flow >= threshold),
    }
    notes += [f"peaks left out for being {why}: {x.sum()}" for why, x in faults.items() if x.any()]
    rows = np.flatnonzero(~np.any([*faults.values()], axis=0))
    rows = rows[np.argsort(days[rows], kind="stable")]
    gauged = np.setdiff1d(whole, np.append(gaps, rejected))
    if not len(rows) or not (observed := len(gauged)):
        raise DataError("no peak is left in the time observed")
    notes.append(
        f"of the {len(whole)} days of the record period, {len(whole) - observed} are gaps or are "
        "rejected; years run from October, and each is named by the year in which it starts"
    )
    years = _water_years(dates, date, 10, [])[rows]
    record = Record(flows.flow[rows], years, name=name, units="m3/s", notes=notes)
    record.threshold, record.events_per_year = threshold, len(rows) * 365.25 / observed
    months = gauged.astype("datetime64[D]").astype("datetime64[M]").astype(int)
    spanned, counts = np.unique(1970 + (months - 9) // 12, return_counts=True)
    record.time_observed = dict(zip(spanned.tolist(), (counts / 365.25).tolist(), strict=True))
    record.dates = days[rows].astype("datetime64[D]").astype("datetime64[s]")
    return record


def _record(name: str, sections: dict[str, _Section], options: Options, notes: list[str]) -> Record:
    dates, date, flows = _values(sections["am values"], options, notes)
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
    flows, dates = flows.take(~rejected), dates.take(~rejected)
    return to_record(name, flows, years[~rejected], units="m3/s", notes=notes, dates=dates)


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
