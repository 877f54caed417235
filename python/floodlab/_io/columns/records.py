"""Makes the record of one site from its rows of a table."""

import functools

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..._records.record import NO_YEAR_LEFT, Record
from ..._series.calendar import Dates
from ..._series.clock import DAY, Clock
from ..._series.maxima import NO_LEAP_DAYS, annual_maxima, looks_continuous, step_of
from ..._series.rows import Flows, Integers, Mask, selector
from ..._series.series import TimeSeries, read_as
from ..options import Options
from ..tables.column import Column
from ..tables.names import Role, Statistic, role_by_unit, statistic_of, units_in
from ..tables.table import Table
from . import sense
from .choice import filtered_columns, where_option
from .content import are_within, is_numeric, numbers_in
from .flows import FlowReader
from .groups import in_sequence, setting_apart, split_error
from .kinds import FALSE, TRUE
from .peaks import NO_SERIES, split_codes, to_record
from .repeats import Repeats
from .roles import Agency, Roles
from .timeline import Timeline, always_advances, find_timeline, instants, local_seconds
from .years import NO_EFFECT, years_of_peaks

_HISTORIC, _GAUGED = (
    TRUE | {"h", "historic", "historical"},
    FALSE | {"", "systematic", "gauged", "gaged"},
)
_MOST_ROWS_A_YEAR = 10
_LONGEST_GAUGING = 250
_FEW_GAUGES = 5


def _water_year_start(table: Table, roles: Roles, agency: Agency, options: Options) -> int | None:
    """The month in which the years beside a column of months start, if they are water years."""
    if agency.water_years:
        return agency.first_month
    if (
        agency.step
        or roles.month is None
        or roles.year is None
        or roles.year.role is not Role.WATER_YEAR
    ):
        return None
    if (start := options.first_month()) is None:
        raise table.error(
            f"the months go with {quoted(roles.year.name)}; say in which it starts, as with "
            "year_start=10"
        )
    return start if start > 1 else None


class RecordReader:
    """Holds what the sites of a table share, so that each costs only its own rows."""

    def __init__(self, table: Table, roles: Roles, agency: Agency, options: Options) -> None:
        self.table, self.roles, self.agency, self.options = table, roles, agency, options
        start = _water_year_start(table, roles, agency, options)
        self.timeline = find_timeline(table, roles, options.day_first, start)
        self._advances = self.timeline is not None and always_advances(self.timeline, roles)
        self._flows = FlowReader(table, roles, options)
        self._units = next((c for c in table.columns if c.role is Role.UNITS), None)
        self._since = table.find("year_last_pk", "year_last_peak", "peak_since", "highest_since")
        explained = filtered_columns(table, options)
        unused = [column for column in roles.unused(table) if column.number not in explained]
        # Among a few columns of unknown names, one that passed for a gauge may be of labels.
        rivals = roles.flows if 1 < len(roles.flows) <= _FEW_GAUGES else []
        self._repeats = Repeats(table, unused + rivals, options)
        self._flows_named = options.named("flow") is not None
        self._may_be_pooled = not (agency.name or roles.site or options.named("site") is not None)
        times = " ".join(column.heading for column in roles.times())
        self._stated_units = units_in(table.titles) or units_in(times)

    @functools.cached_property
    def _has_measurements(self) -> bool:
        columns = (c for c in [*self.roles.flows, *self._repeats.unused] if is_numeric(c))
        return any(not are_within(numbers_in(column.sample()), -9999, 31) for column in columns)

    @functools.cached_property
    def _instants(self) -> tuple[Integers, Integers]:
        assert self.timeline is not None
        return instants(self.timeline, self.roles)

    def _values(
        self, column: Column | None, rows: Integers
    ) -> tuple[Integers, Flows, Dates | None, str | None, list[str]]:
        notes = list(self.table.notes)
        flows = self._flows.flows(column, rows, notes)
        units = self._units_of(column or self.roles.upper, rows[~np.isnan(flows.flow)])
        dates = None
        if self.timeline is not None:
            dated = self._dated(self.timeline, flows, rows, notes)
            rows, flows = rows[dated], flows.take(dated)
            dates = self.timeline.dates.take(rows)
        if column is not None:
            sense.require_flows(
                self.table,
                column,
                rows,
                flows.flow,
                dates,
                named=self._flows_named,
                has_rival=self._has_measurements,
            )
        if self._may_be_pooled:
            known = rows[~np.isnan(flows.flow)]
            notes += in_sequence(self.table, self._repeats.labelling, known)
        return rows, flows, dates, units, notes

    def series(self, name: str, column: Column | None, rows: Integers) -> TimeSeries:
        """As `record`, before it is reduced."""
        rows, flows, dates, units, notes = self._values(column, rows)
        if self.timeline is None or dates is None or not (step := self._step(dates, rows)):
            raise DataError(NO_SERIES)
        usable = self._usable(dates, flows, rows, step, notes)
        times = self._seconds[selector(rows, len(self.table.lines))]
        times = times + DAY * (dates.day == 0)  # a month's value is put on its first day
        # A blank row comes before any value of its time, so that it stands for no time.
        rest = np.flatnonzero(usable)
        if not self._advances:
            rest = rest[np.lexsort((~np.isnan(flows.flow[rest]), times[rest]))]
        values = flows.flow[rest]
        ends = (values if np.array_equal(x, flows.flow, True) else x[rest] for x in flows[1:])
        clock = Clock.of(times[rest])
        notes += [NO_LEAP_DAYS] * (clock.calendar == "noleap")
        found = read_as(clock, Flows(values, *ends), name, units, notes)
        found.year_start, found.min_coverage = self._first_month, self.options.min_coverage
        return found

    def record(self, name: str, column: Column | None, rows: Integers) -> Record:
        """The record in these rows, whose flows are in `column` or between bounds."""
        rows, flows, dates, units, notes = self._values(column, rows)
        years = None
        if self.timeline is None or dates is None:
            self._check_undated(column, flows, rows, notes)
        elif step := self._step(dates, rows):
            flows, years, dates = self._reduced(dates, flows, rows, step, notes)
            record = to_record(name, flows, years, units=units, notes=notes, dates=dates)
            record.events_per_year = 1.0
            return record
        else:
            rows, flows, years = self._peaks(self.timeline, flows, rows, notes)
        self._check_peaks(column, flows, rows, notes)
        codes = self.roles.codes
        return to_record(
            name,
            flows,
            years,
            units=units,
            notes=notes,
            codes=None if codes is None else [split_codes(c) for c in codes.take(rows).cells],
            historic=self._historic(rows),
            dates=None if self.timeline is None else self.timeline.dates.take(rows),
            since=None if self._since is None else self._since.take(rows).cells,
        )

    def _units_of(self, column: Column | None, rows: Integers) -> str | None:
        assert column is not None
        if self._units is not None:
            labels, which = self._units.labels
            stated = [labels[index] for index in np.unique(which[rows]) if labels[index]]
            if len(units := {units_in(label) or label for label in stated}) > 1:
                raise DataError(
                    f"from {self.table.place(int(rows[0]))} on, the rows have different units, "
                    f"{quoted_list(stated)}: convert them, or keep those of one with "
                    + where_option(self.table, self._units, stated[0])
                )
            if units:
                return units.pop()
        if column.role is Role.STAGE or role_by_unit(column.heading) not in (None, Role.FLOW):
            return None
        return self.agency.units or units_in(column.heading) or self._stated_units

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
                f"{table.place(int(rows[lost][0]))} has a flow but no valid year or date; give "
                f"it one, or {table.skipping(rows[lost])}"
            )
        if missing.any():
            where = table.place(rows[missing])
            notes.append(f"skipped for having neither a date nor a value: {where}")
        return ~missing

    def _step(self, dates: Dates, rows: Integers) -> str | None:
        if self.agency.annual or not len(rows):
            return None
        if step := self.agency.step or step_of(dates.take(~dates.missing)):
            return step
        if self.options.min_coverage == 0 and dates.day.all():
            return "day"
        crowded = len(rows) > _MOST_ROWS_A_YEAR * len(np.unique(dates.year))
        if crowded and not dates.month.any() and self.options.repeats is None:
            self._repeats.refuse_groups(rows, dates.year, by_chance=False)
            raise DataError(
                f"from {self.table.place(int(rows[0]))} on, each year has many rows, so they are "
                "not annual peaks: name the columns of dates or sites with columns=, or take the "
                "largest of each year, however few its rows, with repeats='largest'"
            )
        return None

    @property
    def _first_month(self) -> int:
        return self.options.first_month() or self.agency.first_month or 1

    @functools.cached_property
    def _seconds(self) -> Integers:
        assert self.timeline is not None
        return local_seconds(self.timeline, self.roles)

    def _usable(
        self, dates: Dates, flows: Flows, rows: Integers, step: str, notes: list[str]
    ) -> Mask:
        """Which rows of a series no other supersedes."""
        assert self.timeline is not None
        vague = (dates.month == 0) | ((dates.day == 0) & (step == "day"))
        self.table.refuse(
            self.timeline.column, rows[vague], "is not a full date, as a series needs"
        )
        if self._advances:
            return np.ones(len(rows), bool)
        return self._without_repeats(dates, flows, rows, self._first_month, notes)

    def _reduced(
        self, dates: Dates, flows: Flows, rows: Integers, step: str, notes: list[str]
    ) -> tuple[Flows, Integers, Dates]:
        rest, first_month = self._usable(dates, flows, rows, step, notes), self._first_month
        dates, flows, rows = dates.take(rest), flows.take(rest), rows[selector(rest, len(rows))]
        maxima = annual_maxima(dates, flows, step, first_month, self.options.min_coverage, notes)
        if not len(maxima[1]):  # The dated peaks of many sites are as dense as a sparse series.
            self._repeats.refuse_groups(rows, dates.years_from(first_month), by_chance=True)
        return maxima

    def _without_repeats(
        self, dates: Dates, flows: Flows, rows: Integers, first_month: int, notes: list[str]
    ) -> Mask:
        keep = np.ones(len(rows), bool)
        known = ~np.isnan(flows.flow)
        dates, rows = dates.take(known), rows[selector(known, len(rows))]
        times, hours = (part[selector(rows, len(self.table.lines))] for part in self._instants)
        years = dates.years_from(first_month)
        own = flows.take(known)
        keep[known] = self._repeats.in_series(rows, times, own, dates, years, hours, notes)
        return keep

    def _peaks(
        self, timeline: Timeline, flows: Flows, rows: Integers, notes: list[str]
    ) -> tuple[Integers, Flows, Integers]:
        """The rows, flows and years of the peaks, without those that others supersede."""
        known, dates = ~np.isnan(flows.flow), timeline.dates.take(rows)
        times = self._instants[0][rows] if dates.day[known].all() else None
        # Copies of a row would hide the start of the year that gives each year one peak.
        distinct = known.copy()
        if times is not None:
            distinct[known] = np.isin(
                np.arange(known.sum()), np.unique(times[known], return_index=True)[1]
            )
        starts = self.options.first_month(), self.agency.first_month
        years = years_of_peaks(timeline, rows, distinct, *starts, notes)
        if len(rows) and not (self.options.named("year") or self.options.named("time")):
            historic = self._historic(rows)
            exempt = (flows.lower < flows.upper) | bool(self.options.perception)
            exempt |= False if historic is None else historic
            sense.require_usual_years(
                self.table, self.roles.year or timeline.column, rows, years, exempt
            )
        keep = ~known
        own = None if times is None else times[known]
        keep[known] = self._repeats.in_peaks(
            rows[known], years[known], flows.take(known), own, notes
        )
        return rows[keep], flows.take(keep), years[keep]

    def _check_peaks(
        self, column: Column | None, flows: Flows, rows: Integers, notes: list[str]
    ) -> None:
        known = ~np.isnan(flows.flow)
        if not known.any():
            notes.append(f"{NO_YEAR_LEFT}: every value is missing")
        if column is None or not known.any():
            return
        dated, alone = self.timeline is not None, len(self.roles.flows) == 1
        if not (self._flows_named or (dated and (self.roles.site or not alone))):
            sense.refuse_summaries(self.table, column, rows, flows.flow, dated=dated)
        if statistic_of(column.heading) is Statistic.MEAN and column.role is Role.FLOW:
            notes.append(
                f"{quoted(column.name)} names a mean: unless each is a peak, they understate floods"
            )
        if alone and not self.agency.annual and self.options.repeats is None:
            splitting = setting_apart(self._repeats.labelling, rows[known], flows.flow[known])
            if splitting is not None:
                raise split_error(self.table, splitting, rows[known], "with quite different flows")

    def _check_undated(
        self, column: Column | None, flows: Flows, rows: Integers, notes: list[str]
    ) -> None:
        if self.options.named("time") is None and looks_continuous(flows.flow):
            raise DataError(
                f"the {len(rows)} values from {self.table.place(int(rows[0]))} on rise and fall "
                "like a daily series, not like annual peaks: name a column of dates with "
                "columns=, or if they are peaks, pass columns={'time': None}"
            )
        if column is not None and not self._flows_named:
            sense.doubt_first_value(self.table, column, flows.flow, notes)
        notes += [] if self.options.year_start is None else [NO_EFFECT]
        if len(rows) > _LONGEST_GAUGING:
            notes.append(f"{len(rows)} values with no years or dates were taken as annual peaks")

    def _historic(self, rows: Integers) -> Mask | None:
        if (column := self.roles.historic) is None:
            return None
        labels, which = column.labels
        words = np.array([label.casefold().removesuffix(".0") for label in labels], object)[
            which[rows]
        ]
        unclear = ~np.isin(words, list(_HISTORIC | _GAUGED))
        advice = "correct it, or if it marks no historic peak, pass columns={'historic': None}"
        self.table.refuse(column, rows[unclear], "is neither true nor false", advice)
        return np.isin(words, list(_HISTORIC))
