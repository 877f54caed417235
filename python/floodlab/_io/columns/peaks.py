"""Peaks on their way to a Record, and the USGS codes that qualify them."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NoReturn, Protocol, TypeVar

import numpy as np

from ..._base.arrays import read_only
from ..._base.errors import DataError
from ..._base.wording import ranges
from ..._records.added import is_added
from ..._records.history import OFFER, offer
from ..._records.record import Record, inherit, spare_gauged_years
from ..._records.sampling import require_maxima
from ..._records.station import Station, overlaid
from ..._series.calendar import Dates
from ..._series.rows import Flows, Integers, Mask
from ..._series.series import TimeSeries
from ..tables.column import is_missing

_CODE = r"Bd|Bm|[1-9A-FOR]"
_API_WORDS = {
    "MAXDAILYMEAN": "1",
    "ESTIMATED": "2",
    "DAMFAILURE": "3",
    "LESSTHAN": "4",
    "UNKNOWNREGULATION": "5",
    "REGULATED": "6",
    "HISTORIC": "7",
    "GREATERTHAN": "8",
    "EVENT": "9",
    "YEARUNKNOWN": "A",
    "MONTHUNKNOWN": "Bm",
    "DAYUNKNOWN": "Bd",
    "URBAN": "C",
    "OTHERAGENCY": "F",
    "OPPORTUNISTIC": "O",
    "REVISED": "R",
}
_CAUTIONS = {
    "3": "caused by a dam failure (code 3)",
    "O": "measured outside systematic gauging (code O)",
    "A": "of uncertain year (code A)",
}


NO_SERIES = "there is no daily or finer series here, only separate peaks"
Loaded = TypeVar("Loaded", Record, TimeSeries)


class Wrapper(Protocol):
    def __call__(self, load: Callable[[], Loaded], /) -> Loaded: ...


def _no_series() -> TimeSeries:
    raise DataError(NO_SERIES)


@dataclass(frozen=True)
class Site:
    """A site of a file. Its record is made on demand, so that a fault costs no other site."""

    load: Callable[[], Record]
    settings: Mapping[str, str] = field(default_factory=dict)
    """A .psf's keywords, in lower case, that concern the analysis and not the record."""
    reading: Mapping[str, str] = field(default_factory=dict)
    """What was understood: the format, and the columns in each role."""
    series: Callable[[], TimeSeries] = _no_series

    @classmethod
    def failing(cls, error: DataError) -> Site:
        """A site that cannot be read."""

        def load() -> NoReturn:
            raise error

        return cls(load, series=load)

    def through(self, wrapper: Wrapper) -> Site:
        """With its record and its series loaded by `wrapper`."""
        return replace(self, load=lambda: wrapper(self.load), series=lambda: wrapper(self.series))

    def at(self, station: Station | Callable[[], Station]) -> Site:
        """With more known of its gauge."""

        def place(load: Callable[[], Loaded]) -> Loaded:
            found: Loaded = load()
            found.station = overlaid(found.station, station() if callable(station) else station)
            return found

        return self.through(place)

    def amended(
        self, notes: Sequence[str] = (), perception: Sequence[Sequence[float]] = ()
    ) -> Site:
        """With notes put first, and perception thresholds that override the file's."""

        def amend(load: Callable[[], Loaded]) -> Loaded:
            found: Loaded = load()
            found.notes = list(dict.fromkeys([*notes, *found.notes]))
            return found

        def perceived() -> Record:
            require_maxima(record := self.load(), "perception=")
            return rebuilt(record, slice(None), perception)

        def series() -> TimeSeries:
            found = self.series()
            found.perception = (*found.perception, *perception)
            return found

        return (replace(self, load=perceived, series=series) if perception else self).through(amend)


def rebuilt(
    record: Record, rows: Mask | slice, perception: Sequence[Sequence[float]] = ()
) -> Record:
    """Some of a record's peaks, with further perception thresholds."""
    part = Record.from_intervals(
        record.lower[rows],
        record.upper[rows],
        None if record.years is None else record.years[rows],
        record.historic[rows],
        [*record.perception, *perception],
        flow=record.flow[rows],
        codes=np.array(record.codes, object)[rows].tolist(),
        name=record.name,
        units=record.units,
        notes=[note for note in record.notes if not (perception and note.startswith(OFFER))],
    )
    spare_gauged_years(part, len(perception))
    return inherit(record, part)


def split_codes(cell: str) -> list[str]:
    """USGS codes from `2,5`, `25`, `7Bm` or the Water Data API's words. Others stay as written."""
    codes = []
    for word in [] if is_missing(cell) else re.findall(r"\w+", cell.removesuffix(".0")):
        if code := _API_WORDS.get(word.upper().replace("_", "")):
            codes.append(code)
        elif len(word) <= 12 and re.fullmatch(f"({_CODE})+", word, re.IGNORECASE):
            codes += [code.capitalize() for code in re.findall(_CODE, word, re.IGNORECASE)]
        else:
            codes.append(word)
    return codes


def to_record(
    name: str,
    flows: Flows,
    years: Integers | None,
    *,
    units: str | None,
    notes: Sequence[str],
    codes: Sequence[Sequence[str]] | None = None,
    historic: Mask | None = None,
    dates: Dates | None = None,
    since: Sequence[str] | None = None,
) -> Record:
    """A record of the peaks that have a flow, qualified by their USGS `codes`.

    `since` has the cells that say since which year each peak is the highest.
    """
    notes = list(notes)
    known = ~np.isnan(flows.flow)

    def note(which: Mask, text: str) -> None:
        if which.any():
            notes.append(f"{text}: {which.sum() if years is None else ranges(years[which])}")

    def coded(code: str) -> Mask:
        return np.array([code in own for own in codes or ()], bool)

    note(~known, f"{'rows' if years is None else 'years'} left out as not measured")
    if codes is not None:
        exact = flows.lower == flows.upper
        below, above = coded("4") & exact, coded("8") & exact
        note(below & above, "years left out for being coded both less and greater than their flow")
        flows = flows.censored(below, above)
        known &= ~(below & above)
        historic = coded("7") if historic is None else historic | coded("7")
        for code, caution in _CAUTIONS.items():
            note(coded(code) & known, f"peaks kept although {caution}")
        for code in sorted({c for own in codes for c in own if not re.fullmatch(_CODE, c)}):
            if not is_added(code):
                note(coded(code) & known, f"peaks whose unknown code {code[:30]!r} had no effect")
    if years is not None:
        values, counts = np.unique(years[known], return_counts=True)
        note(np.isin(years, values[counts > 1]), "years with more than one peak")
    rows = np.flatnonzero(known)
    if years is not None:
        rows = rows[np.argsort(years[rows], kind="stable")]
    stated = {} if since is None or years is None else _stated(since, years, rows)
    record = Record.from_intervals(
        flows.lower[rows],
        flows.upper[rows],
        None if years is None else years[rows],
        None if historic is None else historic[rows],
        flow=flows.flow[rows],
        codes=None if codes is None else [",".join(codes[row]) for row in rows.tolist()],
        name=name,
        units=units,
        notes=[*notes, offer(stated)] if stated else notes,
    )
    record.stated_since = stated
    if dates is not None and (full := (dates.day > 0) & ~dates.missing & ~dates.faulty)[rows].any():
        days = np.where(full, dates.days().astype("datetime64[D]"), np.datetime64("NaT", "D"))
        record.dates = read_only(days[rows])
    return record


def _stated(since: Sequence[str], years: Integers, rows: Integers) -> dict[int, int]:
    cells = ((int(years[row]), since[row].strip().removesuffix(".0")) for row in rows.tolist())
    return {year: int(x) for year, x in cells if re.fullmatch("[0-9]{4}", x) and 0 < int(x) < year}
