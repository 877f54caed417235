"""Makes records from a table whose columns have been given their roles."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import counted
from ..._records.record import Record
from ..._series.calendar import Dates, year_in_words
from ..._series.maxima import annual_maxima, looks_continuous, step_of
from ..._series.rows import Flows, Integers, Mask
from ..options import Options
from ..tables.column import Column, distinct, groups, is_missing
from ..tables.layout import holds_value
from ..tables.names import units_in
from ..tables.table import Table
from .flows import FlowColumn
from .peaks import Site, split_codes, to_record
from .roles import Roles
from .timeline import Timeline, find_timeline

_TRUE, _FALSE = {"true", "yes", "y", "t", "1", "x", "h", "historic"}, {"false", "no", "n", "f", "0"}
_MOST_ROWS_A_YEAR = 10
_LONGEST_GAUGING = 250


@dataclass(frozen=True)
class Agency:
    """What a file's origin says about it."""

    site: str | None = None
    units: str | None = None
    first_month: int | None = None
    annual: bool = False
    """Whether the rows are surely peaks."""


def table_sites(table: Table, roles: Roles, agency: Agency, options: Options) -> dict[str, Site]:
    """The sites of a long table, the gauges of a wide one, or the one record of any other."""
    timeline = find_timeline(table, roles, options.day_first)
    reader = _Reader(table, roles, agency, options, timeline)
    every_row = np.arange(len(table.lines))

    def lazily(flows: Column | None) -> Callable[[], FlowColumn]:
        return functools.cache(lambda: FlowColumn(table, roles, flows, options.decimal))

    def site(name: str, flows: Callable[[], FlowColumn], rows: Integers) -> Site:
        return Site(lambda: reader.record(name, flows(), rows))

    if len(roles.flows) > 1:
        return {column.name: site(column.name, lazily(column), every_row) for column in roles.flows}
    column = next(iter(roles.flows), None)
    flows = lazily(column)
    if roles.site is None:
        name = agency.site or ("flow" if column is None else column.name)
        return {name: site(name, flows, every_row)}
    return {
        name: site(name, flows, rows) for name, rows in _rows_by_site(table, roles.site).items()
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
    table.refuse(column, sites.get("", which[:0]), "names no site: fill it in on every row")
    return sites


@dataclass
class _Reader:
    table: Table
    roles: Roles
    agency: Agency
    options: Options
    timeline: Timeline | None

    def record(self, name: str, source: FlowColumn, rows: Integers) -> Record:
        notes = list(self.table.notes)
        flows = source.flows(rows, notes)
        units = self.agency.units or units_in(source.column.name) or units_in(self.table.titles)
        years = None
        if self.timeline is None:
            self._refuse_undated_series(flows, rows)
            self._note_unused_year_start(notes)
            if len(rows) > _LONGEST_GAUGING:
                notes.append(
                    f"{len(rows)} values with no years or dates were taken as annual peaks"
                )
        else:
            dated = self._dated(self.timeline, flows, rows, notes)
            rows, flows = rows[dated], flows.take(dated)
            dates = self.timeline.dates.take(rows)
            if step := self._step(dates, rows):
                flows, years = self._reduce(dates, flows, rows, step, notes)
                return to_record(name, flows, years, units=units, notes=notes)
            years = self._years_of_peaks(self.timeline, rows, ~np.isnan(flows.flow), notes)
        codes = self.roles.codes
        return to_record(
            name,
            flows,
            years,
            units=units,
            notes=notes,
            codes=None if codes is None else [split_codes(c) for c in codes.take(rows).cells],
            historic=self._historic(rows),
        )

    def _dated(self, timeline: Timeline, flows: Flows, rows: Integers, notes: list[str]) -> Mask:
        """Which rows have a year. The others must have no flow."""
        table, missing = self.table, timeline.dates.missing[rows]
        faulty, fault = rows[timeline.dates.faulty[rows]], "is not a year or a date"
        if len(faulty) and timeline.column.cell(int(faulty[0])) == "00:00:00":
            fault += ": a workbook must hold dates before 1900 as text"
        table.refuse(timeline.column, faulty, fault)
        if timeline.stated is not None and self.roles.year is not None:
            table.refuse(self.roles.year, rows[timeline.stated.faulty[rows]], "is not a year")
            missing = missing & timeline.stated.missing[rows]
        if (lost := missing & ~np.isnan(flows.flow)).any():
            raise DataError(
                f"{table.place(int(rows[lost][0]))} has a flow but no valid year or date"
            )
        if missing.any():
            notes.append(f"skipped for having no date and no flow: {table.place(rows[missing])}")
        return ~missing

    def _step(self, dates: Dates, rows: Integers) -> str | None:
        if self.agency.annual or not len(rows):
            return None
        if step := step_of(dates.take(~dates.missing) if dates.missing.any() else dates):
            return step
        if self.options.min_coverage == 0 and dates.day.all():
            return "day"
        if len(rows) > _MOST_ROWS_A_YEAR * len(np.unique(dates.year)) and not dates.month.any():
            raise DataError(
                f"from {self.table.place(int(rows[0]))} on, each year has many rows, so they are "
                "not annual peaks: a series needs a column of dates, and sites a column named site"
            )
        return None

    def _reduce(
        self, dates: Dates, flows: Flows, rows: Integers, step: str, notes: list[str]
    ) -> tuple[Flows, Integers]:
        assert self.timeline is not None
        vague = (dates.month == 0) | ((dates.day == 0) & (step == "day"))
        self.table.refuse(
            self.timeline.column, rows[vague], "is not a full date, as a series needs"
        )
        times = self.timeline.column.take(rows[:10_000]).cells
        if self.roles.date is not None and len(set(times)) < 0.9 * len(times):
            notes.append("many dates come more than once: check that the rows are all of one site")
        first_month = self.options.first_month() or self.agency.first_month or 1
        return annual_maxima(dates, flows, step, first_month, self.options.min_coverage, notes)

    def _years_of_peaks(
        self, timeline: Timeline, rows: Integers, known: Mask, notes: list[str]
    ) -> Integers:
        dates, asked = timeline.dates.take(rows), self.options.first_month()
        if timeline.stated is not None:
            stated = timeline.stated.take(rows)
            if not stated.missing.any() and (asked is None or dates.missing.any()):
                self._note_unused_year_start(notes)
                return stated.year
            dates = dates._replace(year=np.where(dates.missing, stated.year, dates.year))
        if not dates.month.any():
            self._note_unused_year_start(notes)
            return dates.year
        first_month = asked or self.agency.first_month
        if first_month is None:
            first_month = _start_without_repeats(dates.take(known))
            why = "" if first_month == 1 else ", because calendar years would repeat"
            notes.append(f"dates were put in {year_in_words(first_month)}{why} (year_start=)")
        elif self.agency.first_month not in (None, first_month):
            notes.append("year_start= only renames the peaks, which were chosen by water year")
        if first_month > 1 and (vague := known & (dates.month == 0)).any():
            peaks = counted(int(vague.sum()), "peak")
            notes.append(f"for {peaks} with no month, the stated year was taken as the water year")
        return dates.years_from(first_month)

    def _note_unused_year_start(self, notes: list[str]) -> None:
        if self.options.year_start is not None:
            notes.append("year_start= had no effect, because the peaks do not all have dates")

    def _refuse_undated_series(self, flows: Flows, rows: Integers) -> None:
        if looks_continuous(flows.flow):
            raise DataError(
                f"the {len(rows)} values from {self.table.place(int(rows[0]))} on rise and fall "
                "like a daily series, not like annual peaks: add a column of dates, or of years"
            )

    def _historic(self, rows: Integers) -> Mask | None:
        column = self.roles.historic
        if column is None:
            return None
        words = [cell.strip().casefold().removesuffix(".0") for cell in column.take(rows).cells]
        unclear = [word not in _TRUE | _FALSE and not is_missing(word) for word in words]
        self.table.refuse(column, rows[np.array(unclear, bool)], "is neither true nor false")
        return np.array([word in _TRUE for word in words], bool)


def _start_without_repeats(dates: Dates) -> int:
    """The usual first month of a year that gives each year one peak, else January."""
    for first_month in (1, 10, 11, 9, 7, 4, 8, 6, 12, 5, 3, 2):
        if len(np.unique(dates.years_from(first_month))) == len(dates.year):
            return first_month
    return 1
