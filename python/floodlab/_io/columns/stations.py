"""What a table's titles and spare columns say of its gauges."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

from ..._records.station import RANGES, Station, in_range
from ..._series.rows import Integers
from ..tables.column import Column, is_missing
from ..tables.table import Table
from .roles import Agency, Roles

_LONGEST_NAME, _ROWS_COMPARED = 120, 20
_HEADINGS = {
    "name": r"(station|site|gauge|gage|monitoring location) ?(name|nm)|name|messstelle",
    "river": r"river( name)?|gewässer",
    "lat": r"lat|latitude|dec lat va",
    "lon": r"lon|long|lng|longitude|dec long va",
    "area": r"((catchment|drainage|basin) )?area|drain area va|(orogr\. ?)?einzugsgebiet",
    "area_units": r"area units?",
}
_AREA_UNITS = {
    "km2": r"km\^?[2²]|sq\.? ?km|square kilomet(er|re)s",
    "mi2": r"mi\^?[2²]|sq\.? ?mi(les)?|square miles|(?<=drain area )va",
}
_USGS_SITE = re.compile(r"^\W*[A-Z]{2,5} +(\d{8,15}) +(\S.*)$", re.MULTILINE)
_ANGLE = re.compile(
    r"([-+]?)(\d{1,3}(?:[.,]\d+)?)°?"
    r"(?: *(?<=[ °])(\d\d?)[ ']+(\d\d?(?:[.,]\d+)?)\"?)? *([NSEW]?)"
)
_WATERCOURSE = re.compile(
    r"\b(river|creek|brook|burn|beck|fork|wadi|r[ií]o|rivière|fiume|sungai|fluss)\b", re.IGNORECASE
)


def station_from(facts: Mapping[str, Any]) -> Station:
    """A fact that cannot be right is dropped, since no flood depends on it."""
    sound = {
        field: value
        for field, value in facts.items()
        if value is not None and (field not in RANGES or in_range(field, value))
    }
    if sound.get("area") is None:
        sound.pop("area_units", None)
    return Station(**sound)


def degrees(text: str) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds; negative to the south and west."""
    found = _ANGLE.fullmatch(text.strip())
    if not found:
        return None
    parts = (float((part or "0").replace(",", ".")) for part in found.group(2, 3, 4))
    size = sum(part / 60**place for place, part in enumerate(parts))
    size = round(size, 6) if found[3] else size
    return -size if found[1] == "-" or found[5] in ("S", "W") else size


def _area_units(text: str) -> str | None:
    words = text.casefold().replace("_", " ")
    return next((unit for unit, sign in _AREA_UNITS.items() if re.search(sign, words)), None)


def _area(text: str) -> float | None:
    """One like 1,234 could be either, and is left unknown."""
    found = re.match(r"[\d.,]*\d(?![\d.,]|e[-+]?\d| \d)", text)
    if not found or re.fullmatch(r"[1-9]\d{0,2},\d{3}", found[0]):
        return None
    grouped = re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", found[0]) and found[0][0] != "0"
    with contextlib.suppress(ValueError):
        return float(found[0].replace(",", "" if grouped else "."))
    return None


def field_of(heading: str) -> str | None:
    """Which fact of a station a column or a line of a preamble holds."""
    words = re.sub(r"\(.*?\)|\[.*?\]", "", heading[:100].casefold().replace("_", " "))
    words = re.sub(rf" ({_AREA_UNITS['km2']}|mi\^?[2²]|sq ?mi)$", "", " ".join(words.split()))
    return next((field for field, sign in _HEADINGS.items() if re.fullmatch(sign, words)), None)


def facts_in(cells: Mapping[str, str]) -> dict[str, Any]:
    """From the text under each heading."""
    facts: dict[str, Any] = {}
    for heading, cell in cells.items():
        field, text = field_of(heading), " ".join(cell.split())
        if field is None or field in facts or is_missing(text):
            continue
        if field == "area":
            facts["area"] = _area(text)
            if units := _area_units(f"{heading} {text}"):
                facts["area_units"] = units
        else:
            facts[field] = degrees(text) if field in ("lat", "lon") else text[:_LONGEST_NAME]
    if (river := facts.pop("river", None)) and river not in facts.get("name", ""):
        facts["name"] = f"{river} at {facts['name']}" if "name" in facts else river
    return facts


def usgs_names(comments: str) -> dict[str, str]:
    """NWIS lists the sites of a file among its comments."""
    return {number: name.strip(' \t,;"') for number, name in _USGS_SITE.findall(comments)}


def _titled(titles: str) -> dict[str, Any]:
    """Lines such as `Latitude: 50.79`; failing a name there, a title that speaks of a river."""
    lines = [line.strip(' \t#/%,;"')[:300] for line in titles.split("\n")]
    keyed: dict[str, str] = {}
    for line in lines:
        # NRFA writes `station,name,Avon at Melksham`.
        line = re.sub(r'^station"?,"?name"?,', "station name:", line)
        if found := re.fullmatch(r"([^:=;\t]+?) *[:=;\t][\s;,\"]*(.*)", line):
            is_name = found[1].casefold() in ("station", "site") and not _is_number(found[2])
            keyed.setdefault("station name" if is_name else found[1], found[2])
    facts = facts_in(keyed)
    plain = (x for x in lines[:3] if ":" not in x and len(x) <= _LONGEST_NAME)
    if "name" not in facts and (title := next(filter(_WATERCOURSE.search, plain), None)):
        facts["name"] = " ".join(title.split())
    return facts


def _is_number(label: str) -> bool:
    return bool(re.fullmatch(r"\S*\d\S*", label))


class StationReader:
    """Holds what the sites of a table share."""

    def __init__(self, table: Table, roles: Roles, agency: Agency) -> None:
        used = {column for columns in roles.by_name().values() for column in columns}
        self.columns: dict[str, Column] = {}
        for column in table.columns:
            heading = agency.headings.get(column.name, column.heading)
            if column not in used and field_of(heading):
                self.columns[heading] = column
        self._titles, self._names = table.titles, usgs_names(table.titles)
        if len(roles.flows) > 1:  # What stands beside or above several gauges describes none.
            self._titles, self.columns = "", {}

    def station(self, label: str | None, rows: Integers, alone: bool) -> Station:
        """Titles can describe only a gauge that is `alone` in its table."""
        facts = _titled(self._titles) if alone and not self._names else {}
        some = rows[:: len(rows) // _ROWS_COMPARED + 1]
        cells = {}
        for heading, column in self.columns.items():
            values = {cell for cell in column.take(some).cells if not is_missing(cell)}
            if len(values) == 1:
                cells[heading] = values.pop()
        facts |= facts_in(cells)
        if label is not None:
            facts.setdefault("number" if _is_number(label) else "name", label)
            if label in self._names:
                facts["name"] = self._names[label][:_LONGEST_NAME]
        return station_from(facts)
