"""WATSTORE, the fixed-column peak file that PeakFQ reads."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import numbered, quoted, quoted_list, ranges
from ..._records.record import Record
from ..columns.choice import matching
from ..columns.peaks import Site, rebuilt
from ..columns.roles import Agency, Roles
from ..columns.stations import degrees, facts_in, station_from
from ..columns.tabular import table_sites
from ..options import Options
from ..tables.column import Column
from ..tables.table import Table
from .usgs import OCTOBER

_STATION, _FLOW, _CODES = slice(1, 16), slice(24, 31), slice(31, 43)
_DATE = (slice(16, 20), slice(20, 22), slice(22, 24))
_SINCE, _NAME = slice(55, 59), slice(16, 64)
_LATITUDE, _LONGITUDE, _STATE, _AREA = slice(16, 22), slice(22, 29), slice(31, 33), slice(48, 55)
# FIPS codes: American Samoa; and Micronesia, Guam, the Marshalls, the Northern Marianas and Palau.
_SOUTHERN, _EASTERN = ("60",), ("64", "66", "68", "69", "70")
# The fields of an I card, under the keywords that a .psf has for them.
_OPTIONS = {
    "genskew": slice(16, 24),
    "histperiod": slice(24, 32),
    "hithresh": slice(32, 40),
    "lothresh": slice(40, 48),
    "gagebase": slice(48, 56),
    "skewse": slice(56, 64),
    "begyear": slice(70, 74),
    "endyear": slice(74, 78),
}
_LETTERS = slice(64, 69)
_LETTER_MEANS = {
    "S": ("skewopt", "Station"),
    "G": ("skewopt", "Generalized"),
    "K": ("urb/reg", "Yes"),
}
_ERROR_OF_THE_SKEW_MAP = "0.55"
_PEAK_CARD = re.compile(
    r"^3(?= *[\w.]+ *\d{4})[ \w.]{15}\d{4}[ \d]{4}[ \d.-]{6}[\d.]", re.MULTILINE
)
_HEADING_CARD = re.compile(r"^[ZHN] *\d{7,15}(\.\d\d)?( |$)", re.MULTILINE | re.IGNORECASE)


def is_watstore(head: str) -> bool:
    """Whether the start of a text is WATSTORE."""
    peaks = len(_PEAK_CARD.findall(head))
    return len(_HEADING_CARD.findall(head)) >= (1 if peaks else 2) or peaks > head.count("\n") / 2


def watstore_sites(text: str, options: Options) -> dict[str, Site]:
    """Every station that has peak records."""
    rows, numbers, skipped = [], [], []
    cards: dict[str, tuple[str, int]] = {}
    facts: dict[str, dict[str, Any]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith("3"):
            rows.append(_peak_cells(line, number))
            numbers.append(number)
        elif _runs_into_peak(line):
            raise DataError(f"line {number} runs into a peak record: a line end is missing")
        elif line[:1] in ("I", "i") and re.fullmatch(r" *\d[\w.]* *", line[_STATION]):
            cards[line[_STATION].strip()] = line, number
        elif line[:1].upper() in ("H", "N"):
            facts.setdefault(line[_STATION].strip(), {}).update(_heading(line))
        elif line.strip() and line[0].upper() not in "ZY*#":
            skipped.append(number)
    if not rows:
        raise DataError("there are no WATSTORE peak records (type 3) from line 1 on")
    names = ("station", "date", "flow", "codes", "year_last_pk")
    columns = [
        Column(name, cells) for name, cells in zip(names, zip(*rows, strict=True), strict=True)
    ]
    table = Table(columns, np.array(numbers))
    if skipped:
        table.notes.append(f"skipped for not being annual peaks: {numbered('line', skipped)}")
    station, date, flow, codes, _ = columns
    roles = Roles([flow], site=station, date=date, codes=codes)
    agency = Agency("WATSTORE", None, "cfs", OCTOBER, annual=True)
    sites = table_sites(table, roles, agency, options)
    for name in sites.keys() & facts.keys():
        sites[name] = sites[name].at(station_from(facts[name]))
    for name, (line, number) in cards.items():
        if len(found := [name] if name in sites else matching(name, sites)) != 1:
            raise DataError(f"line {number} is an I card for {quoted(name)}, which has no peaks")
        try:
            sites[found[0]] = _with_options(sites[found[0]], _settings(line, number), number)
        except DataError as error:
            sites[found[0]] = Site.failing(error)
    return sites


def _heading(line: str) -> dict[str, Any]:
    """What an N card or an H card says. Its angles have no sign, which follows from the state."""
    if line[0] in "Nn":
        return {"name": " ".join(line[_NAME].split()) or None}
    lat, lon = (
        degrees(f"{text[:-4]} {text[-4:-2]} {text[-2:]}{side}") if text.strip("0 ") else None
        for text, side in (
            (line[_LATITUDE], "S" if line[_STATE] in _SOUTHERN else "N"),
            (line[_LONGITUDE], "E" if line[_STATE] in _EASTERN else "W"),
        )
    )
    return facts_in({"area (mi2)": line[_AREA]}) | {"lat": lat, "lon": lon}


def _runs_into_peak(line: str) -> bool:
    """An H card is mostly digits, so only its own station's number shows a peak record in it."""
    station = re.escape(line[_STATION].strip()) if line[:1] in ("H", "h", "I", "i") else ""
    starts = (found.start() for found in re.finditer(f"3 *{station}", line[:200]))
    return any(
        start and _PEAK_CARD.match(line[start:]) for start in starts if station or start >= 16
    )


def _settings(line: str, number: int) -> dict[str, str]:
    """What an I card asks for. As in PeakFQ, a zero asks for nothing, unless it is the skew."""
    settings = {}
    for keyword, place in _OPTIONS.items():
        if text := line[place].strip():
            if "\t" in line or not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text, re.ASCII):
                raise DataError(
                    f"line {number} is an I card out of line: columns {place.start + 1} to "
                    f"{place.stop} should hold one number, not {quoted(text)}"
                )
            if float(text) or keyword == "genskew":
                settings[keyword] = text
    if "genskew" in settings:
        settings.setdefault("skewse", _ERROR_OF_THE_SKEW_MAP)
    letters = line[_LETTERS].upper().replace(" ", "")
    return settings | dict(_LETTER_MEANS.get(x, (f"option {x}", "Yes")) for x in letters)


def _with_options(site: Site, settings: dict[str, str], number: int) -> Site:
    """The first and last years choose the peaks. The other settings are for the analysis."""
    first, last = float(settings.pop("begyear", "-inf")), float(settings.pop("endyear", "inf"))

    def load() -> Record:
        record = site.load()
        assert record.years is not None
        if (outside := (record.years < first) | (record.years > last)).any():
            years = ranges(record.years[outside])
            record = rebuilt(record, ~outside)
            record.notes.append(f"years left out by the I card on line {number}: {years}")
        if settings:
            record.notes.append(
                f"the I card on line {number} has settings that only `floodlab b17c` uses: "
                + quoted_list(f"{keyword} {value}" for keyword, value in settings.items())
            )
        return record

    return replace(site, load=load, settings=settings)


def _peak_cells(line: str, number: int) -> tuple[str, ...]:
    flow = line[_FLOW]
    # Flows are right-justified, so one that stops early was cut or has slipped.
    if "\t" in line or len(line) < _DATE[0].stop or not re.fullmatch(r" *|(?=.{7}$) *\S+", flow):
        raise DataError(
            f"line {number} is cut short or out of line: the flow must end in column 31"
        )
    if len(line.rstrip()) > 80:
        raise DataError(f"line {number} is longer than a WATSTORE record: a line end is missing")
    date = "-".join(line[part].strip() or "00" for part in _DATE)
    return line[_STATION], date, flow, line[_CODES], _since(line)


def _since(line: str) -> str:
    """Some files put it in the next field, where it is too early to be the highest stage's year."""
    later, year = line[_SINCE.stop :].rstrip(), line[_DATE[0]]
    slipped = re.fullmatch("[0-9]{8}", later + year) and int(later) < int(year) - 1
    return line[_SINCE].strip() or (later if slipped else "")
