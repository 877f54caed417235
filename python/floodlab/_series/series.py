"""A daily or finer record, and the records that can be taken from it."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, is_instance, read_only, real_number, series
from .._base.errors import DataError
from .._native.periods import event_rate
from .._records.observations import SENTINELS
from .._records.record import Record, spare_gauged_years
from .._records.sampling import UNEVEN
from .._records.station import UNKNOWN_STATION, Station
from .calendar import month_of, month_starts, year_length
from .clock import DAY, Clock, ordered_clock
from .coverage import EVERY_MONTH, Reduction, season_of
from .declustering import Declustering, Separation
from .extremes import Calendar, annual_extremes
from .rows import Flows, Integers

if TYPE_CHECKING:
    import pandas as pd

FEWEST_PEAKS = 3
Months = Iterable[int | str] | None


class TimeSeries:
    """Flows at any step, from which annual extremes, volumes and peaks are taken.

    Days and years are those of the dates' own clock. `read_series` gives one from a file.

    Parameters
    ----------
    flows
        A pandas Series or a one-dimensional DataArray, whose dates may have a time zone or a
        climate model's calendar. NaN and absent dates are gaps.
    name
        What to call it in tables, figures and reports.
    units
        The units of the flows. They are a label, and nothing is converted.

    Raises
    ------
    DataError
        For an index without dates, or a flow that is infinite or marks a missing one.

    Examples
    --------
    >>> days = pd.date_range("1991", "2020-12-31")
    >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
    >>> round(series.years_observed)
    30
    """

    name: str | None
    units: str | None
    notes: list[str]
    """What a reader skipped or assumed."""
    station: Station = UNKNOWN_STATION
    """The gauge, as far as its file describes it."""
    perception: tuple[Sequence[float], ...] = ()
    """Thresholds `(first_year, last_year, low, high)` for the record that `maxima()` gives."""
    year_start: int = 1
    """The month in which years start, unless a call gives another."""
    min_coverage: float = 1.0
    """The share of its days on which a year must have a value, unless a call gives another."""

    def __init__(self, flows: Any, *, name: str | None = None, units: str | None = None) -> None:
        if is_instance(flows, "xarray", "DataArray"):
            units, flows = units or flows.attrs.get("units"), flows.squeeze()
            flows = flows.to_series() if flows.ndim == 1 else None
        if not is_instance(flows, "pandas", "Series"):
            raise DataError(
                "a TimeSeries takes one pandas or xarray series with dates: for a file or a table, "
                "use read_series, and for a grid annual_maxima"
            )
        clock, order = ordered_clock(flows.index)
        values = series(flows, "the flows")[order].copy()
        self._set(clock, Flows(values, values, values))
        self.name = name or (None if flows.name is None else str(flows.name))
        self.units, self.notes = units, []

    def _set(self, clock: Clock, flows: Flows) -> None:
        lowest = np.fmin.reduce(flows.flow)
        for faulty in (np.isinf(flows.flow), (flows.flow == lowest) & (lowest in SENTINELS)):
            if faulty.any():
                (when,) = clock.stamps(clock.local[faulty][:1])
                raise DataError(
                    f"the flow of {when} is {flows.flow[faulty][0]:g}: use NaN if it is missing"
                )
        self._clock, self._flows = clock, flows

    def __len__(self) -> int:
        return len(self._flows.flow)

    def __repr__(self) -> str:
        first, last = self._clock.stamps(self._clock.local[[0, -1]]).astype("datetime64[D]")
        name = "" if self.name is None else f" {self.name!r}"
        seconds = self._clock.step
        step = f"{seconds / DAY:g} d" if seconds >= DAY else f"{seconds / 60:g} min"
        return (
            f"<TimeSeries{name}: {len(self)} values, every {step}, {first} to {last}, "
            f"{self.years_observed:.1f} years observed>"
        )

    @property
    def step(self) -> pd.Timedelta:
        """The usual time between values."""
        import pandas as pd

        return pd.Timedelta(seconds=self._clock.step)

    @property
    def calendar(self) -> str:
        """Its name in the CF conventions."""
        return self._clock.calendar

    @functools.cached_property
    def _months(self) -> tuple[Integers, Integers]:
        """Those that it spans, since January 1970, and the first row of each and of the next."""
        first, last = self._clock.dates([0, -1]).months()
        months = np.arange(first, last + 2)
        return months[:-1], np.searchsorted(self._clock.days, month_starts(months, self.calendar))

    @functools.cached_property
    def _month_numbers(self) -> Integers:
        months, rows = self._months
        return np.repeat(months % 12 + 1, np.diff(rows))

    @functools.cached_property
    def _days_in_each_month(self) -> Floats:
        seconds = np.cumsum(self._clock.spans * ~np.isnan(self._flows.flow))
        return np.asarray(np.diff(np.append(0, seconds)[self._months[1]]) / DAY)

    @functools.cached_property
    def _days_by_month(self) -> Floats:
        return np.bincount(self._months[0] % 12 + 1, self._days_in_each_month, 13).astype(float)

    def _time_observed(self, months: tuple[int, ...] | None, first_month: int) -> dict[int, float]:
        chosen, spanned = months or EVERY_MONTH, self._months[0]
        years = 1970 + (spanned + (13 - first_month) % 12) // 12
        days = self._days_in_each_month * np.isin(spanned % 12 + 1, chosen)
        shares = np.bincount(years - years[0], days) / year_length(self.calendar, chosen)
        return dict(enumerate(shares.tolist(), int(years[0])))

    def _years_in(self, months: tuple[int, ...] | None) -> float:
        chosen = months or EVERY_MONTH
        return float(self._days_by_month[list(chosen)].sum() / year_length(self.calendar, chosen))

    @property
    def years_observed(self) -> float:
        """The time for which there are values, in years."""
        return self._years_in(None)

    def to_series(self) -> pd.Series[float]:
        """The flows by their local dates. A day that real months lack becomes the month's last.

        Returns
        -------
        Series
            With a DatetimeIndex.

        Examples
        --------
        >>> days = pd.date_range("1991", "2020-12-31")
        >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
        >>> len(series.to_series())
        10958
        """
        import pandas as pd

        return pd.Series(
            self._flows.flow.copy(), self._clock.stamps(self._clock.local), name=self.name
        )

    def _record(self, flows: Flows, years: Integers, times: Integers, notes: list[str]) -> Record:
        record = Record.from_intervals(
            flows.lower,
            flows.upper,
            years,
            perception=self.perception,
            flow=flows.flow,
            name=self.name,
            units=self.units,
            notes=[*self.notes, *notes],
        )
        record.dates = read_only(self._clock.stamps(times))
        record.station = self.station
        spare_gauged_years(record, len(self.perception))
        return record

    def _reduction(
        self, days: object, year_start: object, min_coverage: object, months: Months, low: bool
    ) -> Reduction:
        start = self.year_start if year_start is None else year_start
        share = self.min_coverage if min_coverage is None else min_coverage
        return Reduction.of(start, share, days, months, low)

    def _refuse_perception(self, what: str) -> None:
        if self.perception:
            raise DataError(
                f"perception= is for the annual maxima of the flows as they were read, not {what}"
            )

    def _annual(self, how: Reduction) -> Record:
        if how.low or how.days:
            self._refuse_perception("low flows" if how.low else "means of several days")
        record = self._record(*annual_extremes(self._clock, self._flows, how))
        record.events_per_year, record.days, record.months = 1.0, how.days, how.months
        record.tail = "lower" if how.low else "upper"
        return record

    def maxima(
        self,
        days: int | None = None,
        year_start: int | str | None = None,
        min_coverage: float | None = None,
        months: Months = None,
    ) -> Record:
        """Each year's largest flow, or its largest mean of several days.

        The days lie wholly in the year and in its `months`. A year is named by the one in which it
        ends.

        Parameters
        ----------
        days
            Take means of this many consecutive days; by default the values themselves.
        year_start
            The month in which years start, as a number or a name.
        min_coverage
            The share of its days on which a year must have a value.
        months
            The months to keep to, such as ``[4, 5, 6]``; by default all.

        Returns
        -------
        Record
            With the date of each value.

        Raises
        ------
        DataError
            For a duration, month or share that cannot be used.

        Examples
        --------
        >>> days = pd.date_range("1991", "2020-12-31")
        >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
        >>> len(series.maxima(days=3))
        30
        """
        return self._annual(self._reduction(days, year_start, min_coverage, months, False))

    def minima(
        self,
        days: int | None = None,
        year_start: int | str | None = None,
        min_coverage: float | None = None,
        months: Months = None,
    ) -> Record:
        """Each year's smallest flow, or its smallest mean of several days.

        Start the years in the wet season, so that no drought is counted in two of them.

        Parameters
        ----------
        days
            Take means of this many consecutive days; by default the values themselves.
        year_start
            The month in which years start, as a number or a name.
        min_coverage
            The share of its days on which a year must have a value.
        months
            The months to keep to, such as ``[4, 5, 6]``; by default all.

        Returns
        -------
        Record
            Its fits give low flows.

        Raises
        ------
        DataError
            For a duration, month or share that cannot be used.

        Examples
        --------
        >>> days = pd.date_range("1991", "2020-12-31")
        >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
        >>> lows = series.minima(days=7, year_start=4)
        >>> print(round(fl.fit(lows, "lp3", "mom").return_level(10), 1))
        6.9
        """
        record = self._annual(self._reduction(days, year_start, min_coverage, months, True))
        assert record.dates is not None
        if split := np.count_nonzero(np.diff(record.dates) < np.timedelta64(60 + (days or 0), "D")):
            record.notes.append(
                f"{split} pairs of years have their minima within two months, so one drought may "
                "count twice: start the years in the wet season (year_start=)"
            )
        return record

    def _in_season(self, months: tuple[int, ...] | None) -> Floats:
        flows = self._flows.flow
        return (
            flows
            if months is None
            else np.where(np.isin(self._month_numbers, months), flows, np.nan)
        )

    def _unevenness(self, months: tuple[int, ...] | None) -> list[str]:
        years = [self._years_in((month,)) for month in months or EVERY_MONTH]
        text = (
            f"{UNEVEN} ({min(years):.1f} years against {max(years):.1f}): if it ran for the "
            "floods, their rate is too high; give the months of the flood season"
        )
        return [text] if min(years) < 0.85 * max(years) - 1 else []

    def peaks(
        self,
        threshold: float | None = None,
        rule: str = "runs",
        separation: Separation = "5D",
        *,
        events_per_year: float | None = None,
        months: Months = None,
    ) -> Record:
        """The independent peaks over a threshold.

        Parameters
        ----------
        threshold
            A peak is strictly above this flow.
        rule
            By "runs", a flood ends once the flow has not been over the threshold for the
            `separation`. By the others, peaks are at least that far apart, and the flow between
            them falls under 3/4 of the smaller ("uswrc"), or 2/3 of the earlier ("feh") or of the
            smaller ("feh_smaller").
        separation
            A number of days, or a time such as "36h".
        events_per_year
            In place of a threshold: the number of peaks a year that it should leave.
        months
            The months to keep to, such as ``[4, 5, 6]``; by default all.

        Returns
        -------
        Record
            With the peaks' `dates`, their `threshold`, and their `events_per_year` over the time
            observed.

        Raises
        ------
        DataError
            If too few peaks are left, or both a threshold and a rate are given.

        Examples
        --------
        >>> days = pd.date_range("1991", "2020-12-31")
        >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
        >>> round(series.peaks(200).events_per_year, 1)
        3.8
        """
        self._refuse_perception("peaks over a threshold")
        if (threshold is None) == (events_per_year is None):
            raise DataError("give a threshold or events_per_year, and not both")
        how, season = Declustering.of(rule, separation, self._clock), season_of(months)
        times, flows, years = self._clock.elapsed, self._in_season(season), self._years_in(season)
        wanted = 0 if events_per_year is None else round(event_rate(events_per_year) * years)
        if threshold is None:
            threshold = how.threshold_for(times, flows, max(wanted, 1))
        rows = how.peaks(times, flows, threshold := real_number(threshold, "the threshold"))
        if len(rows) < wanted:
            raise DataError(
                f"no threshold gives {events_per_year:g} independent peaks a year: the most is "
                f"about {len(rows) / years:.3g}"
            )
        if len(rows) < FEWEST_PEAKS:
            raise DataError(
                f"a threshold of {threshold:g} leaves too few peaks ({len(rows)}): the flows run "
                f"from {np.fmin.reduce(flows):g} to {np.fmax.reduce(flows):g}"
            )
        first_month = month_of(self.year_start, "year_start")
        labels = self._clock.dates(rows).years_from(first_month)
        notes = [f"the peaks are {how} (rule=, separation=)", *self._unevenness(season)]
        record = self._record(self._flows.take(rows), labels, self._clock.local[rows], notes)
        record.threshold, record.events_per_year, record.months = (
            threshold,
            len(rows) / years,
            season,
        )
        record.time_observed = self._time_observed(season, first_month)
        return record


def read_as(
    clock: Clock, flows: Flows, name: str, units: str | None, notes: list[str]
) -> TimeSeries:
    found = TimeSeries.__new__(TimeSeries)
    found._set(clock, flows)
    found.name, found.units, found.notes = name, units, notes
    return found


def as_series(data: object) -> TimeSeries:
    return data if isinstance(data, TimeSeries) else TimeSeries(data)


def threshold_for(
    data: TimeSeries, rate: float, rule: str, separation: Separation, months: Months
) -> float:
    """Or the one that comes nearest to that rate."""
    how, season = Declustering.of(rule, separation, data._clock), season_of(months)
    count = max(round(rate * data._years_in(season)), 1)
    return how.threshold_for(data._clock.elapsed, data._in_season(season), count)


def complete_years(data: TimeSeries, min_coverage: float, months: Months) -> Integers:
    calendar = Calendar.of(data._clock, data._reduction(None, None, min_coverage, months, False))
    return calendar.years[calendar.coverage(calendar.daily(data._flows.flow)).kept]
