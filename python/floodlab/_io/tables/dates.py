"""Reads years and dates in the usual spellings. Times of day are accepted and dropped."""

from __future__ import annotations

import datetime
import functools
import re

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted
from ..._series.calendar import MONTHS, Dates, from_days
from ..._series.rows import Integers, Mask
from .column import Column, groups, is_missing
from .table import Table

_OTHER_MONTH_NAMES = (
    "januar jänner janvier enero gennaio janeiro januari",
    "februar février fevrier febrero febbraio fevereiro februari",
    "märz mrz mars marzo março maart mrt",
    "avril abril aprile",
    "mai mayo maggio maio mei",
    "juni juin junio giugno junho",
    "juli juillet julio luglio julho",
    "août aout agosto augustus",
    "septembre septiembre settembre setembro",
    "oktober octobre octubre ottobre outubro",
    "novembre noviembre novembro",
    "dezember décembre decembre diciembre dicembre dezembro",
)

# Patterns match shapes, in which every digit is 0. `a` and `b` are day and month in either order.
_ZONE = r"(\s*(z|[a-z]{3,4}))?(\s*[+-]00(:?00)?)?"
_CLOCK = r"0?0[:h.]00([:.]00([.,]0+)?)?(\s*[ap]\.?m\.?)?"
_TIME = rf"((t|_|,?\s+){_CLOCK}{_ZONE}|(?<=0000)[t ]0000(00)?z?)?"
_WEEKDAY = r"((mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
_NAME, _DAY, _GAP = r"(?P<name>[^\W\d_]{3,10})\.?", r"(?P<day>00?)(st|nd|rd|th|\.)?", r"[-/ ]*"
_SPELLINGS = [
    re.compile(rf"\s*{pattern}\s*", re.IGNORECASE)
    for pattern in (
        r"(wy ?)?(?P<year>0000)(\.0)?",
        r"(?P<year>0000)[-/](?P<month>00?)",
        r"(?P<year>0000) ?[-/\u2013] ?(?P<end>00|0000)",
        r"(?P<month>00?)[-/](?P<year>0000)",
        rf"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?){_TIME}",
        rf"(?P<year>0000)(?P<month>00)((?P<day>00)(00|0000|000000|{_TIME}))?",
        rf"(?P<day>00?)\. ?(?P<month>00?)\. ?(?P<year>0000){_TIME}",
        rf"(?P<a>00?)[-/.](?P<b>00?)[-/.](?P<year>0000|00){_TIME}",
        rf"{_WEEKDAY}({_DAY}{_GAP})?{_NAME},?{_GAP}(?P<year>0000|00){_TIME}",
        rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY},?[-/ ]+(?P<year>0000|00){_TIME}",
        rf"(?P<year>0000){_GAP}{_NAME}({_GAP}{_DAY})?{_TIME}",
    )
]


@functools.lru_cache(256)
def month_number(text: str) -> int | None:
    """The month meant by a number, a name or its abbreviation."""
    text = text.strip().casefold().removesuffix(".")
    if re.fullmatch(r"0?[1-9]|1[0-2]", text):
        return int(text)
    matches = {
        number
        for number, names in enumerate(zip(MONTHS, _OTHER_MONTH_NAMES, strict=True), 1)
        for name in " ".join(names).casefold().split()
        if len(text) >= 3 and name.startswith(text)
    }
    return matches.pop() if len(matches) == 1 else None


def spelling(shape: str) -> re.Match[str] | None:
    """Where the parts of a date lie in a cell of this shape, if it is a date."""
    for pattern in _SPELLINGS if len(shape) < 100 else ():
        if found := pattern.fullmatch(shape):
            name = found.groupdict().get("name")
            if name is None or month_number(name):
                return found
    return None


def parse_dates(column: Column, table: Table, day_first: bool | None, notes: list[str]) -> Dates:
    """The column's years or dates."""
    if column.content.dtype.kind == "M":
        days = column.content.astype("datetime64[D]")
        return from_days(days.astype(np.int64), np.isnat(days), np.zeros(len(days), bool))
    parts, has = _parts(column)
    year, month, day = parts["year"], parts["month"], parts["day"]
    missing = column.by_shape([is_missing(shape) for shape in column.shapes[0]])
    faulty = ~has["year"] & ~missing
    if has["a"].any():
        if day_first is None:
            day_first = _is_day_first(column, table, parts["a"], parts["b"])
        day += parts["a" if day_first else "b"]
        month += parts["b" if day_first else "a"]
    if (short := has["short year"]).any():
        this_year = datetime.date.today().year
        year[short] = this_year - (this_year - year[short]) % 100
        notes.append(
            f"dates such as {quoted(column.cell(int(short.argmax())))} were taken to end in a "
            f"two-digit year, and to lie in {year[short].min()}-{year[short].max()}"
        )
    # 2001-02 is a split year, not February, if every cell like it names the year that follows.
    two_parts = has["month"] & ~has["day"] & ~has["name"] & ~has["month first"]
    follows = month == (year + 1) % 100
    split = has["end"]
    if follows[two_parts].all() or (follows & two_parts & (month > 12)).any():
        faulty |= two_parts & ~follows
        split = split | two_parts
    faulty |= has["end"] & (parts["end"] != year + 1) & (parts["end"] != (year + 1) % 100)
    if split.any():
        year[split] += 1
        month[split] = 0
        row = int(split.argmax())
        notes.append(f"a split year is named by its end: {quoted(column.cell(row))} is {year[row]}")
    return Dates(year, month, day, missing, faulty).checked()


def _parts(column: Column) -> tuple[dict[str, Integers], dict[str, Mask]]:
    """The value of each part of the dates, 0 where absent, and which cells have that part."""
    shapes, which = column.shapes
    parts = {
        name: np.zeros(len(column), np.int64) for name in ("year", "month", "day", "a", "b", "end")
    }
    has = {
        name: np.zeros(len(column), bool) for name in (*parts, "name", "short year", "month first")
    }
    digits = np.frombuffer(column.joined.encode("ascii", "replace"), np.uint8) - np.uint8(ord("0"))
    lengths = np.array([len(shape) + 1 for shape in shapes], np.int64)[which]
    starts = np.cumsum(lengths) - lengths
    for shape, rows in zip(shapes, groups(which, len(shapes)), strict=True):
        if not (found := spelling(shape)):
            continue
        present = {name: text for name, text in found.groupdict().items() if text}
        offsets = starts[rows]
        for name, text in present.items():
            has[name][rows] = True
            if name == "name":
                parts["month"][rows] = month_number(text) or 0
                continue
            value = np.zeros(len(rows), np.int16)
            for position in range(*found.span(name)):
                value = value * np.int16(10) + digits[position:][offsets]
            parts[name][rows] = value
        if len(present["year"]) == 2:
            has["short year"][rows] = True
        if "month" in present and found.start("month") < found.start("year"):
            has["month first"][rows] = True
    return parts, has


def _is_day_first(column: Column, table: Table, first: Integers, second: Integers) -> bool:
    day_votes, month_votes = np.count_nonzero(first > 12), np.count_nonzero(second > 12)
    if day_votes and month_votes:
        one, other = int((first > 12).argmax()), int((second > 12).argmax())
        raise DataError(
            f"{table.place(one)} has the day first in {quoted(column.cell(one))}, but "
            f"{table.place(other)} has it second in {quoted(column.cell(other))}"
        )
    if not day_votes and not month_votes and (first != second).any():
        row = int((first != second).argmax())
        raise DataError(
            f"{table.place(row)}: {quoted(column.cell(row))} could have its day or its month "
            "first; pass day_first=True or day_first=False"
        )
    return bool(day_votes)
