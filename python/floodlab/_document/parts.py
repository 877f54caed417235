"""What a report is made of. Every part holds plain text, which each format keeps as text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self, SupportsFloat

from .._records.station import UNKNOWN_STATION, Station
from .._show.numbers import as_given, figure

_HUGE = 1e12


class Number(str):
    """A cell as a page shows it, with the value that a workbook gets."""

    value: float

    def __new__(cls, value: float, text: str) -> Self:
        cell = super().__new__(cls, text)
        cell.value = float(value)
        return cell


def rounded(value: float, digits: int = 3) -> Number:
    """No estimate of a flood deserves more than three figures."""
    if _HUGE <= abs(value) < math.inf:
        return Number(value, "over 10¹²" if value > 0 else "under -10¹²")
    return Number(value, figure(value, digits))


def exact(value: SupportsFloat) -> Number:
    """What was observed, counted or asked for. A mean of several days is shown to six figures."""
    number = float(value)
    return Number(number, as_given(float(f"{number:.6g}") if abs(number) < 1e5 else number))


def decimals(value: float, places: int, sign: str = "") -> Number:
    """Blank for NaN."""
    if not math.isfinite(value):
        return Number(value, "" if math.isnan(value) else "infinite")
    return Number(value, f"{value:{sign}z.{places}f}")


def share(value: float, sign: str = "") -> Number:
    """As a percentage. Beyond ten times, the digits say nothing."""
    if abs(value) > 10:
        return Number(value, "over 1,000%" if value > 0 else "under -1,000%")
    return Number(value, "" if math.isnan(value) else f"{value:{sign}z.1%}")


def p_value(value: float, places: int = 3) -> Number:
    least = 10**-places
    return Number(value, f"< {least:.{places}f}") if value < least else decimals(value, places)


def writable(text: str) -> str:
    """Without the characters that XML forbids, such as a file name's undecodable bytes."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


class Table(NamedTuple):
    title: str
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]  # a workbook has a number only where the cell is a Number
    note: str = ""
    words: Sequence[int] = (0,)  # the columns that are not numbers
    marked: Sequence[int] = ()  # the rows to emphasise
    blocks: int = 1  # how many lengths of a long table stand side by side on a page


class Figure(NamedTuple):
    draw: Callable[[Any], object]  # gets the axes, or an array of them for several panels
    caption: str
    height: float = 3.4  # inches, at a width of 7
    panels: int = 1
    image: bytes = b""  # filled in for the format that is being written


class Facts(NamedTuple):
    facts: Mapping[str, str]


class Points(NamedTuple):
    """A list under a small heading. An empty one is left out."""

    heading: str
    points: Sequence[str]


class Code(NamedTuple):
    text: str


Part = str | Table | Figure | Facts | Points | Code  # text is a paragraph


class Section(NamedTuple):
    name: str  # as `sections=` chooses it; several sections may share one
    title: str
    make: Callable[[], Sequence[Part]]  # called only if the section is chosen
    appendix: bool = False
    usual: bool = True  # otherwise it is written only when asked for


class Saved(NamedTuple):
    """The result as a file, which an HTML report carries."""

    kind: str  # the public class whose `load` reads it
    text: str


class Document(NamedTuple):
    """The answer and the warnings open the first page, whichever sections are chosen."""

    title: str  # such as "Flood frequency report"
    answer: Sequence[str]  # a headline, and then sentences
    warnings: Sequence[str]  # as the library words them
    sections: Sequence[Section]
    name: str | None = None  # the record's
    station: Station = UNKNOWN_STATION
    units: str | None = None
    saved: Saved | None = None
