"""PeakFQ specifications (.psf): thresholds, intervals and settings for another file's peaks."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list, ranges
from ..._records.history import OFFER
from ..._records.record import Record, inherit, reported_flow
from ..._records.years import Perception
from ..columns.choice import matching
from ..columns.flows import PEAKFQ_INFINITY
from ..columns.peaks import Site, split_codes
from ..options import Options
from ..source import path_of
from .usgs import OCTOBER

PeakReader = Callable[[Path], dict[str, Site]]

_PEAK_SUFFIXES = (".txt", ".inp", ".rdb", ".dat", ".pkf", ".wat", ".asc", ".csv", ".json", "")
_DATA_WORDS = ("station", "pcpt_thresh", "interval", "peak")  # A slip in one would lose data.
_OUTPUTS_THAT_MATTER = ("confinterval", "plot position", "ema")


class _Change(NamedTuple):
    """A `Peak` or `Interval` line. A negative flow removes the year."""

    year: int
    lower: float
    upper: float
    historic: bool = False
    is_interval: bool = False


@dataclass
class _Station:
    line: int = 1
    thresholds: list[Perception] = field(default_factory=list)
    changes: list[_Change] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


def is_psf(head: str) -> bool:
    """Whether the start of a text is a PeakFQ specification."""
    pattern = (
        r"^[ \t]*(I[ \t]+(ASCI|RDB|WDM)\w*[ \t]|PCPT_Thresh[ \t]|(SkewOpt|LOType)[ \t]+\w+\s*$)"
    )
    return bool(re.search(pattern, head, re.MULTILINE | re.IGNORECASE))


def psf_sites(
    text: str, path: Path | None, options: Options, read_peaks: PeakReader
) -> dict[str, Site]:
    """The stations of a specification, each with its peaks as the specification changes them."""
    if options.first_month() not in (None, OCTOBER):
        raise DataError("year_start= cannot be used with a .psf, whose years are US water years")
    named, stations = _parse(text)
    notes: list[str] = []
    peaks_path = path_of(options.peaks) or _find_peaks(named, path, notes)
    peaks = read_peaks(peaks_path)
    if unlisted := [
        name for name in peaks if name not in stations and not matching(name, stations)
    ]:
        notes.append(f"{peaks_path.name} has stations that the .psf omits: {quoted_list(unlisted)}")

    def site(name: str, station: _Station) -> Site:
        found = [name] if name in peaks else matching(name, peaks)

        def load() -> Record:
            if station.faults:
                raise DataError(station.faults[0])
            if len(found) != 1:
                raise DataError(
                    f"line {station.line}: station {quoted(name)} is not in {peaks_path.name}, "
                    f"which has {quoted_list(peaks)}; pass peaks="
                )
            return _apply(name, station, peaks[found[0]].load(), notes)

        # The .psf overrides an I card.
        settings = {**(peaks[found[0]].settings if found else {}), **station.settings}
        return Site(load, settings, {"peaks": quoted(peaks_path.name)})

    return {name: site(name, station) for name, station in stations.items()}


def peak_file(text: str, path: Path) -> Path:
    """The file of peaks that the specification at `path` leads to."""
    return _find_peaks(_parse(text)[0], path, [])


def _parse(text: str) -> tuple[str | None, dict[str, _Station]]:
    """The name of the peak file, and the stations. Lines above the first apply to them all."""
    named, common = None, _Station()
    stations: dict[str, _Station] = {}
    station = common
    for number, line in enumerate(text.split("\n"), 1):
        words = re.split(r"(?:^|\s)'", line)[0].split()
        if not words:
            continue
        keyword, values = words[0].casefold(), words[1:]
        if keyword == "i" and "".join(values[:1]).casefold() == "info":
            continue  # The sites' names and places.
        if keyword == "i":
            named = re.sub(r"^\s*\S+\s+\S+", "", re.split(r"\s'", line)[0]).strip().strip('"')
        elif keyword == "o":
            for target in (common, *stations.values()):
                _add_output(target.settings, values)
        elif keyword == "station":
            if not values or values[0] in stations:
                raise DataError(f"line {number} should name a station that has not come before")
            station = stations[values[0]] = _Station(
                number,
                [*common.thresholds],
                [*common.changes],
                {**common.settings},
                [*common.faults],
            )
        else:
            try:
                _add_line(station, keyword, values)
            except ValueError as fault:
                station.faults.append(f"line {number}: {quoted(line)} should be {fault}")
    if not stations:
        raise DataError("there is no Station from line 1 on: read the peak file itself")
    return named, stations


def _add_output(settings: dict[str, str], values: list[str]) -> None:
    """Outputs that only ask for files are listed, by their first word, under "o"."""
    for output in _OUTPUTS_THAT_MATTER:
        if found := re.fullmatch(f"{output} (.*)", " ".join(values), re.IGNORECASE):
            settings[output] = found[1]
            return
    if values:
        earlier = settings["o"].split(", ") if "o" in settings else []
        settings["o"] = ", ".join(dict.fromkeys([*earlier, values[0][:30]]))


def _add_line(station: _Station, keyword: str, values: list[str]) -> None:
    if keyword == "pcpt_thresh":
        usage = "PCPT_Thresh first_year last_year low high, with each pair in order"
        (first, last), (low, high) = _numbers(values, 2, 2, usage)
        if first > last or not 0 <= low <= high:
            raise ValueError(usage)
        station.thresholds.append(Perception(first, last, low, high))
    elif keyword == "interval":
        usage = "Interval year low high, with low at most high"
        (year,), (low, high) = _numbers(values, 1, 2, usage)
        if not 0 <= low <= high or math.isinf(low):
            raise ValueError(usage)
        station.changes.append(_Change(year, low, high, is_interval=True))
    elif keyword == "peak":
        usage = "Peak year flow"
        (year,), (flow,) = _numbers(values, 1, 1, usage)
        if math.isinf(flow):
            raise ValueError(usage)
        marks = {code.upper() for code in split_codes("".join(values[2:3]))}
        station.changes.append(_Change(year, flow, flow, bool(marks & {"H", "7"})))
    elif keyword != "confinterval" and (meant := get_close_matches(keyword, _DATA_WORDS, 1, 0.75)):
        raise ValueError(f"spelled with {meant[0]}")
    else:
        station.settings[keyword] = " ".join(values)


def _numbers(
    values: list[str], years: int, flows: int, usage: str
) -> tuple[list[int], list[float]]:
    patterns = [r"-?[0-9]{1,5}"] * years + [r"(?i)-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf"] * flows
    if len(values) < len(patterns) or not all(map(re.fullmatch, patterns, values)):
        raise ValueError(usage)
    numbers = map(float, values[years : years + flows])
    return [*map(int, values[:years])], [math.inf if q >= PEAKFQ_INFINITY else q for q in numbers]


def _find_peaks(named: str | None, path: Path | None, notes: list[str]) -> Path:
    if path is None:
        raise DataError(
            "a .psf from a stream has no folder in which to find its peaks; pass peaks="
        )
    written = PureWindowsPath(named or "")
    try:
        if named and (exact := path.parent / written.as_posix()).is_file():
            return exact
        siblings = sorted(p for p in path.parent.iterdir() if p.name != path.name and p.is_file())
    except OSError as error:
        raise DataError(
            f"cannot look for {quoted(named or '')}: {error.strerror}; pass peaks="
        ) from None
    found = [p for p in siblings if p.name.casefold() == written.name.casefold()]
    if not found:
        stem = path.stem.casefold()
        found = [
            p for p in siblings if p.stem.casefold() == stem and p.suffix.lower() in _PEAK_SUFFIXES
        ]
        found = [p for p in found if p.suffix.lower() == written.suffix.lower()] or found
    absence = (
        f"the peak file {quoted(named)} is not there" if named else "no line names a peak file"
    )
    if len(found) != 1:
        choice = f", and it could be any of {quoted_list(p.name for p in found)}" if found else ""
        raise DataError(f"{absence}{choice}; pass peaks=")
    notes.append(f"{absence}, so {quoted(found[0].name)} was read (peaks=)")
    return found[0]


def _apply(name: str, station: _Station, peaks: Record, file_notes: list[str]) -> Record:
    if peaks.years is None:
        raise DataError(f"line {station.line}: the peaks of {quoted(name)} have no years")
    notes = [x for x in peaks.notes if not (station.thresholds and x.startswith(OFFER))]
    notes[:0] = file_notes
    # As in PeakFQ, an Interval overrides a Peak wherever the two stand.
    changes = {c.year: c for c in sorted(station.changes, key=lambda c: c.is_interval)}
    marked = {change.year for change in station.changes if change.historic}
    rows = [
        row
        for row in zip(
            peaks.years.tolist(),
            peaks.flow,
            peaks.lower,
            peaks.upper,
            peaks.historic,
            peaks.codes,
            strict=True,
        )
        if row[0] not in changes
    ]
    codes = dict(zip(peaks.years.tolist(), peaks.codes, strict=True))
    for year, lower, upper, *_ in changes.values():
        if lower >= 0:
            flow = float(reported_flow(np.array(lower), np.array(upper)))
            historic = year in marked or year in peaks.years[peaks.historic]
            # A flow that the analyst sets is not the one that these codes disqualify or censor.
            void = ("3", "O", "6", "C", *(("4", "8") if lower == upper else ()))
            own = ",".join(code for code in codes.get(year, "").split(",") if code not in void)
            rows.append((year, flow, lower, upper, historic, own))
    outside = [
        year
        for year, *_ in rows
        if station.thresholds
        and not any(t.first_year <= year <= t.last_year for t in station.thresholds)
    ]
    for years, text in (
        ([c.year for c in changes.values() if c.lower >= 0], "years whose flow the .psf sets"),
        ([c.year for c in changes.values() if c.lower < 0], "years that the .psf removes"),
        (outside, "years left out, as in PeakFQ, for lying outside every PCPT_Thresh"),
    ):
        if years:
            notes.append(f"{text}: {ranges(years)}")
    if station.settings:
        notes.append(
            f".psf settings that are not part of the record: {quoted_list(station.settings)}"
        )
    rows = sorted((row for row in rows if row[0] not in outside), key=lambda row: row[0])
    year_of, flows, lowers, uppers, marks, coded = ([row[i] for row in rows] for i in range(6))
    record = Record.from_intervals(
        lowers,
        uppers,
        year_of,
        marks,
        station.thresholds,
        flow=flows,
        codes=coded,
        name=name,
        units=peaks.units,
        notes=notes,
    )
    return inherit(peaks, record)
