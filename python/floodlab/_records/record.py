"""What is known about the floods at one site."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, Marks, is_instance, read_only, series
from .._base.errors import DataError
from .added import added_marks, effective_count
from .checks import checked_marks, checked_period, checked_years, require_length
from .frequency import Frequency
from .historical import Historical
from .history import OFFER, Floods, sparing_gauged
from .positions import Peaks, positioned
from .sampling import (
    Sampling,
    copy_sampling,
    has_times,
    is_low,
    quantity_of,
    require_maxima,
    sampling_in_words,
)
from .station import UNKNOWN_STATION, Station
from .years import Perception, Years, tabulate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

NO_YEAR_LEFT = "no year is left"  # starts the note that says why a record is empty


class Record(Sampling, Historical):
    """Annual peaks, each exact or known only to lie in an interval. Its arrays are read-only.

    For censored and historic floods use `with_historic`, `highest_since` and `not_exceeded`, or
    `Record.from_intervals`. A TimeSeries also gives records of low flows, volumes and peaks over a
    threshold, which say so in `tail`, `days` and `threshold`.

    Parameters
    ----------
    values
        The peaks. NaN and masked values are missing years, and are dropped.
    years
        Their years. A pandas Series gives them if its index holds dates.
    name
        What to call it in tables, figures and reports.
    units
        The units of the flows. They are a label, and nothing is converted.
    notes
        Remarks to keep with the record.

    Raises
    ------
    DataError
        For an infinite flow, or years that are not whole or do not match the flows.

    Examples
    --------
    >>> fl.Record([310, 455, 298], [2001, 2002, 2003], name="Mill Creek")
    <Record 'Mill Creek': 3 peaks, 2001-2003>
    """

    flow: Floats
    """The reported value of each peak: the threshold of a censored one."""
    lower: Floats
    upper: Floats
    years: NDArray[np.int64] | None
    historic: NDArray[np.bool_]
    codes: tuple[str, ...]
    """Each peak's qualification codes, separated by commas."""
    perception: tuple[Perception, ...]
    name: str | None
    units: str | None
    notes: list[str]
    """What a reader skipped or assumed."""
    station: Station = UNKNOWN_STATION
    """The gauge's name, number, coordinates and drainage area, as far as its file gives them."""

    def __init__(
        self,
        values: ArrayLike,
        years: ArrayLike | None = None,
        *,
        name: str | None = None,
        units: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        flow = series(values, "the flows")
        if years is None and is_instance(values, "pandas", "Series"):
            years = getattr(getattr(values, "index", None), "year", None)
        self.name, self.units, self.notes, self.perception = name, units, list(notes), ()
        self._set_peaks(flow, flow, flow, years, None, None)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        years: ArrayLike | None = None,
        historic: ArrayLike | None = None,
        perception: Iterable[Sequence[float]] | None = None,
        *,
        flow: ArrayLike | None = None,
        codes: Sequence[str] | None = None,
        name: str | None = None,
        units: str | None = None,
        notes: Iterable[str] = (),
    ) -> Record:
        """A record of peaks that are each known to lie between two flows.

        Parameters
        ----------
        lower, upper
            The ends, which are equal for an exact peak. One may be infinite. In a record with no
            negative flows, an interval from 0 means "less than `upper`".
        years
            Those of the peaks.
        historic
            True for each peak from outside the gauged years.
        perception
            A list of `(first_year, last_year, low, high)`, in which later entries override earlier
            ones. A year in them with no peak is known to be below `low`, or is missing if `low` is
            0 or infinite.
        flow
            The value reported for each peak; by default its threshold or its middle.
        codes
            Each peak's qualification codes, separated by commas.
        name
            What to call it in tables, figures and reports.
        units
            The units of the flows. They are a label, and nothing is converted.
        notes
            Remarks to keep with the record.

        Returns
        -------
        Record
            With those peaks and thresholds.

        Raises
        ------
        DataError
            For ends that are reversed or both infinite, or arrays of different lengths.

        Examples
        --------
        >>> fl.Record.from_intervals([310, 0, 900], [310, 100, np.inf], [2001, 2002, 2003])
        <Record: 3 peaks, 2001-2003, 2 censored>
        """
        low, high = series(lower, "lower"), series(upper, "upper")
        require_length(high, len(low), "upper")
        if flow is None:
            reported = reported_flow(low, high)
        else:
            reported = require_length(series(flow, "flow"), len(low), "flow")
        record = cls.__new__(cls)
        record.name, record.units, record.notes = name, units, list(notes)
        record.perception = () if perception is None else tuple(map(checked_period, perception))
        if record.perception and years is None:
            raise DataError("perception thresholds need the peaks' years")
        record._set_peaks(reported, low, high, years, historic, codes)
        return record

    def _set_peaks(
        self,
        flow: Floats,
        lower: Floats,
        upper: Floats,
        years: ArrayLike | None,
        historic: ArrayLike | None,
        codes: Sequence[str] | None,
    ) -> None:
        count = len(flow)
        present = ~(np.isnan(lower) & np.isnan(upper))
        self._positions = np.flatnonzero(present)
        self.years = None if years is None else read_only(checked_years(years, present))
        self.flow, self.lower, self.upper = (read_only(a[present]) for a in (flow, lower, upper))
        self.historic = read_only(checked_marks(historic, count)[present])
        if codes is None:
            self.codes = ("",) * len(self)
        else:
            require_length(codes, count, "codes")
            self.codes = tuple(str(codes[i]) for i in self._positions.tolist())
        for faulty, fault in (
            (np.isnan(self.lower) | np.isnan(self.upper), "has one end missing: use inf or -inf"),
            (np.isinf(self.lower) & np.isinf(self.upper), "is infinite: use NaN if it is missing"),
            (self.lower > self.upper, "has its lower end above its upper end"),
        ):
            if faulty.any():
                raise DataError(f"the flow {place_of(self, int(faulty.argmax()))} {fault}")

    def _floods(self) -> Floods:
        require_maxima(self, "history")
        if self.years is None or not len(self):
            raise DataError("history needs a record of peaks with their years")
        return Floods(self.years, self.lower, self.upper, self.historic, self.perception)

    def _revised(self, floods: Floods, notes: Sequence[str], offered: bool) -> Self:
        old = np.isin(floods.years, year_numbers(self))
        flow, codes = reported_flow(floods.lower, floods.upper), np.full(len(old), "", object)
        flow[old], codes[old] = self.flow, self.codes
        record = copy.copy(self)
        record._set_peaks(flow, *floods[1:3], floods.years, floods.historic, codes.tolist())
        record.perception = floods.perception
        record.notes = [x for x in self.notes if offered or not str(x).startswith(OFFER)] + [*notes]
        if self.dates is not None:
            dates = np.full(len(old), "NaT", self.dates.dtype)
            dates[old] = self.dates
            record.dates = read_only(dates)
        return record

    @property
    def added(self) -> NDArray[np.bool_]:
        """Which peaks were not gauged, but estimated from another gauge by `extend`."""
        return added_marks(self.codes)

    @property
    def effective_years(self) -> int:
        """The number of peaks, with any `added` ones counted as the gauged years they are worth."""
        return effective_count(self.codes)

    def __len__(self) -> int:
        return len(self.flow)

    def __eq__(self, other: object) -> bool:
        """Records are equal if they say the same of the floods; names and notes do not count."""
        if not isinstance(other, Record):
            return NotImplemented
        return all(
            np.array_equal(getattr(self, field), getattr(other, field))
            for field in ("lower", "upper", "years", "historic", "perception", "tail", "threshold")
        )

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        parts = [f"{len(self)} {'low flows' if is_low(self) else 'peaks'}"]
        parts += sampling_in_words(self, len(self)).values()
        if self.years is not None and len(self):
            parts.append(f"{self.years.min()}-{self.years.max()}")
        for marks, label in ((self.lower < self.upper, "censored"), (self.historic, "historic")):
            if marks.any():
                parts.append(f"{marks.sum()} {label}")
        if added := self.added.sum():
            parts.append(f"{added} added")
        return f"<Record{'' if self.name is None else f' {self.name!r}'}: {', '.join(parts)}>"

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each reported peak.

        Returns
        -------
        DataFrame
            The columns are year, flow, lower, upper, historic and codes. A record from a TimeSeries
            also has the date; for any other, see `dates`.

        Examples
        --------
        >>> record = fl.example("golok")
        >>> record.to_frame().shape
        (32, 6)
        """
        import pandas as pd

        unknown = pd.array([None] * len(self), dtype="Int64")
        return pd.DataFrame(
            {
                "year": unknown if self.years is None else self.years,
                "flow": self.flow,
                "lower": self.lower,
                "upper": self.upper,
                "historic": self.historic,
                "codes": list(self.codes),
                **({"date": self.dates} if has_times(self) else {}),
            }
        )

    def plotting_positions(self, formula: str | float = "weibull") -> pd.DataFrame:
        """Each peak's empirical chance of being exceeded, and its return period.

        These are the positions of Hirsch and Stedinger, which allow for perception thresholds. For
        a complete record the i-th largest of n peaks has (i - a)/(n + 1 - 2a). The return period is
        the inverse of that; or for low flows of its complement, and for peaks over a threshold of
        their number a year.

        Parameters
        ----------
        formula
            The number a, or one of "weibull" (0), "blom", "cunnane", "gringorten" and "hazen".

        Returns
        -------
        DataFrame
            The columns of `to_frame`, then `exceedance` and `return_period`. A peak that fits leave
            out has NaN.

        Raises
        ------
        DataError
            For an unknown formula.

        Examples
        --------
        >>> record = fl.example("golok")
        >>> record.plotting_positions()["return_period"].max().round().item()
        33.0
        """
        chance = peaks_of(self, years_of(self), formula).exceedance
        periods = Frequency(self.events_per_year or 1, is_low(self)).periods(chance)
        return self.to_frame().assign(exceedance=chance, return_period=periods)

    def plot(self, ax: Axes | None = None, *, log: bool = False, label: str | None = None) -> Axes:
        """Draw the peaks in time, with the perception thresholds.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        log
            Whether the axis of flows is logarithmic.
        label
            The figure's title.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> record = fl.example("golok")
        >>> ax = record.plot()
        """
        from .._show.axes import finish, flow_label
        from .plots import plot_record

        x = (year_numbers(self) + (self.years is None)).astype(float)
        if self.threshold is not None and self.dates is not None:
            x = 1970 + self.dates.astype("datetime64[D]").astype(float) / 365.2425
        ax = plot_record(ax, x, peaks_of(self, years_of(self)), self.perception, log)
        ax.set_xlabel("Position in the record" if self.years is None else "Year")
        ax.set_ylabel(flow_label(self.units, quantity_of(self)))
        finish(ax, label or self.station.name or self.name)
        return ax


def positions_of(record: Record) -> NDArray[np.int64]:
    """Each peak's index among the flows that were given."""
    return record._positions


def year_numbers(record: Record) -> NDArray[np.int64]:
    """Each peak's year; or in a record without years, its index among the flows that were given."""
    return record._positions if record.years is None else record.years


def inherit(source: Record, target: Record) -> Record:
    """`target`, with the station and sampling of the record that it was made from.

    Its peaks take the dates of the source's, where they have the same year and flow.
    """
    copy_sampling(source, target)
    target.station, target.stated_since = source.station, source.stated_since
    if source.dates is not None:
        known = dict(zip(_keys(source), source.dates, strict=True))
        dates = np.array([known.get(key, "NaT") for key in _keys(target)], source.dates.dtype)
        target.dates = None if np.isnat(dates).all() else read_only(dates)
    return target


def spare_gauged_years(record: Record, given: int) -> None:
    """For a new record, whose last `given` thresholds are a user's and not its file's."""
    if given and len(record):
        record.perception, notes = sparing_gauged(record._floods(), given)
        record.notes += notes


def _keys(record: Record) -> Iterable[tuple[int, float]]:
    return zip(year_numbers(record).tolist(), record.flow.tolist(), strict=True)


def place_of(record: Record, row: int) -> str:
    """Where a peak is, in words that its owner can find."""
    return f"{'at index' if record.years is None else 'of'} {year_numbers(record)[row]}"


def years_of(record: Record, left_out: Marks | None = None) -> Years:
    numbers = year_numbers(record)
    return tabulate(
        record.lower, record.upper, record.historic, numbers, record.perception, left_out
    )


def peaks_of(record: Record, years: Years, formula: str | float = "weibull") -> Peaks:
    peaks = positioned(record.lower, record.upper, record.historic, years, formula)
    return peaks._replace(added=record.added, noun="low flow" if is_low(record) else "peak")


def reported_flow(lower: Floats, upper: Floats) -> Floats:
    """The value that stands for an interval: its threshold if it is open, else its middle."""
    with np.errstate(invalid="ignore"):
        middle = np.where(lower == upper, lower, lower / 2 + upper / 2)
    open_below = (lower == 0) | np.isinf(lower)
    return np.where(np.isinf(upper), lower, np.where(open_below, upper, middle))
