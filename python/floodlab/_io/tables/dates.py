"""Reads years and dates in the usual spellings. Times of day are read apart from them."""

import datetime
import functools
import re
import zlib
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted
from ..._series.calendar import Dates, from_days
from ..._series.rows import Integers, Mask
from .column import Column, groups, is_missing
from .months import month_number
from .table import Table

# Patterns match shapes, in which every digit is 0. `a` and `b` are day and month in either order.
_ZONE = r"(\s*(z|[a-z]{3,4}))?(\s*[+-]00(:?00)?)?"
_CLOCK = r"0?0[:h.]00([:.]00([.,]0+)?)?(\s*[ap]\.?m\.?)?"
_SPELLED_TIME = rf"(t|_|,?\s+){_CLOCK}{_ZONE}|(?<=0000)[t ]0000(00)?z?"
_TIME = rf"(?P<time>{_SPELLED_TIME})?"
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
        rf"(?P<year>0000)(?P<month>00)((?P<day>00)(?P<time>00|0000|000000|{_SPELLED_TIME})?)?",
        rf"(?P<day>00?)\. ?(?P<month>00?)\. ?(?P<year>0000){_TIME}",
        rf"(?P<a>00?)[-/.](?P<b>00?)[-/.](?P<year>0000|00){_TIME}",
        rf"{_WEEKDAY}({_DAY}{_GAP})?{_NAME},?{_GAP}(?P<year>0000|00){_TIME}",
        rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY},?[-/ ]+(?P<year>0000|00){_TIME}",
        rf"(?P<year>0000){_GAP}{_NAME}({_GAP}{_DAY})?{_TIME}",
    )
]


def is_clock(shape: str) -> bool:
    """Whether a cell of this shape is a time of day."""
    return ":" in shape and bool(re.fullmatch(f"{_CLOCK}{_ZONE}", shape.strip(), re.IGNORECASE))


def lacks_year(shape: str) -> bool:
    """Whether a cell of this shape could be a day and a month, as `April 2` or `14-Mar`."""
    day = "00?(st|nd|rd|th|\\.)?"
    return bool(re.fullmatch(rf"\s*({day}{_GAP})?{_NAME}({_GAP}{day})?\s*", shape[:100]))


def latest_year(two_digits: Integers) -> Integers:
    """The latest years that end in these digits and are not in the future."""
    this_year = datetime.date.today().year
    return this_year - (this_year - two_digits) % 100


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
        year[short] = latest_year(year[short])
        notes.append(
            f"dates such as {quoted(column.cell(int(short.argmax())))} were taken to end in a "
            f"two-digit year, and to lie in {year[short].min()}-{year[short].max()}"
        )
    # 2001-02 is a split year, not February, if every cell like it names the year that follows.
    two_parts = has["month"] & ~has["day"] & ~has["name"] & ~has["month first"]
    follows = month == (year + 1) % 100
    if np.count_nonzero(two_parts) > 1 and (month == (year + 1) % 10)[has["short month"]].all():
        follows |= has["short month"] & (np.ptp(year[two_parts]) > 0)  # 1990/1, 1991/2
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


def times_of_day(column: Column) -> tuple[Integers, Integers]:
    """A number under 2**40 for each time of day as it is written, and its hour."""
    if column.content.dtype.kind == "M":
        seconds = column.content.astype("datetime64[s]").view(np.int64) % 86_400
        return seconds, seconds // 3600
    times, hours = np.zeros((2, len(column)), np.int64)
    for found, rows, number in _spellings(column):
        if text := found.groupdict().get("time"):
            places = [found.start("time") + i for i, letter in enumerate(text) if letter == "0"]
            clock = re.match(r"\D*(0+)([:h.]00)*", text)
            assert clock is not None
            count, leading = clock[0].count("0"), min(len(clock[1]), 2)
            hours[rows] = number(places[:leading])
            seconds = number(places[:count]) * 10 ** max(4 + leading - count, 0)
            # Letters, as in PM and EDT, and an offset or a fraction make it another time.
            letters = zlib.crc32(re.sub(r"[\d\W]", "", text[clock.end() :]).encode())
            times[rows] = seconds % 2**20 * 2**20 + (number(places[count:][:9]) + letters) % 2**20
    return times, hours


def clock_seconds(text: str) -> int:
    """Since midnight, from 9:30, 0930, 09h30 or 9:30:00 PM. What follows is ignored."""
    found = re.match(
        r"\D*(\d\d?)(?:[:h.]?(\d\d))?(?:[:.]?(\d\d))?[.,\d]*\s*([ap](?=\.?m))?", text.lower()
    )
    if found is None:
        return 0
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        hours = hours % 12 + 12 * (found[4] == "p")
    return 3600 * hours + 60 * minutes + seconds


def seconds_of_day(column: Column) -> Integers:
    times = times_of_day(column)[0]
    if column.content.dtype.kind == "M":
        return times
    _, rows, which = np.unique(times, return_index=True, return_inverse=True)
    cells = column.take(np.sort(rows)).cells
    spelled = (spelling(re.sub(r"\d", "0", cell)) for cell in cells)
    spans = [s.span("time") if s and s.groupdict().get("time") else (0, 0) for s in spelled]
    seconds = [clock_seconds(cell[a:b]) for cell, (a, b) in zip(cells, spans, strict=True)]
    return np.asarray(np.array(seconds)[rows.argsort().argsort()][which])


def _spellings(
    column: Column,
) -> Iterator[tuple[re.Match[str], Integers, Callable[[Iterable[int]], Integers]]]:
    """Each spelling, its rows, and a function that reads the digits at given places of them."""
    shapes, which = column.shapes
    digits = np.frombuffer(column.joined.encode("ascii", "replace"), np.uint8) - np.uint8(ord("0"))
    lengths = np.array([len(shape) + 1 for shape in shapes], np.int64)[which]
    starts = np.cumsum(lengths) - lengths

    def number(offsets: Integers, places: Iterable[int]) -> Integers:
        value = np.zeros(len(offsets), np.int64)
        for place in places:
            value *= 10
            value += digits[place:][offsets]
        return value

    for shape, rows in zip(shapes, groups(which, len(shapes)), strict=True):
        if found := spelling(shape):
            yield found, rows, functools.partial(number, starts[rows])


def _parts(column: Column) -> tuple[dict[str, Integers], dict[str, Mask]]:
    """The value of each part of the dates, 0 where absent, and which cells have that part."""
    names = ("year", "month", "day", "a", "b", "end")
    parts = {name: np.zeros(len(column), np.int64) for name in names}
    marks = ("name", "short year", "short month", "month first")
    has = {name: np.zeros(len(column), bool) for name in names + marks}
    for found, rows, number in _spellings(column):
        present = {name: text for name, text in found.groupdict().items() if text and name in has}
        for name, text in present.items():
            has[name][rows] = True
            if name == "name":
                parts["month"][rows] = month_number(text) or 0
            else:
                parts[name][rows] = number(range(*found.span(name)))
        if len(present["year"]) == 2:
            has["short year"][rows] = True
        if "month" in present and found.start("month") < found.start("year"):
            has["month first"][rows] = True
        elif present.get("month") == "0" and "day" not in present:
            has["short month"][rows] = True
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
