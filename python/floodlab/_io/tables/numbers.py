"""Reads numbers with either decimal mark, thousands separators, and `<` or `>`."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import DataError
from ..._base.wording import quoted
from ..._series.rows import Mask
from .column import SEPARATOR, Column, is_missing
from .table import Table

_SPACERS = " \u00a0\u202f\u2009'\u2019"
_BELOW, _ABOVE = ("<", "\u2264"), (">", "\u2265")
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = f"0+|0{{1,3}}([{other}{_SPACERS}]000)+|0{{1,2}}(,00)+[{other}]000"
    digits = f"({whole})([{mark}]0*)?|[{mark}]0+"
    return re.compile(f"([<>]=?|[\u2264\u2265])? *[-+\u2212]?({digits})([eE][-+]?0+)?")


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class Numbers(NamedTuple):
    """A parsed column. Missing and faulty cells are NaN."""

    values: Floats
    below: Mask
    above: Mask
    faulty: Mask


def marks_allowed(shape: str) -> str:
    """The decimal marks with which a cell of this shape is a number: none, one or both."""
    shape = shape.strip()
    if _INFINITY.fullmatch(shape):
        return ".,"
    return "".join(mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(shape))


def parse_numbers(column: Column, mark: str = ".") -> Numbers:
    """The column's numbers, given its decimal mark."""
    if column.content.dtype.kind in "fiu":
        nowhere = np.zeros(len(column), bool)
        return Numbers(column.content.astype(float, copy=False), nowhere, nowhere, nowhere)
    shapes = [shape.strip() for shape in column.shapes[0]]
    valid = [mark in marks_allowed(shape) for shape in shapes]
    numeric = column.by_shape(valid)
    cells = column.content[numeric]
    used = "".join(shape for shape, ok in zip(column.shapes[0], valid, strict=True) if ok)
    if cells.size and (mark == "," or set(used) - set("0.-+eE")):
        dropped = "<>=\u2264\u2265" + _SPACERS + ".,".replace(mark, "")
        dropped += "".join(filter(str.isspace, set(used)))
        plain = SEPARATOR.join(cells.tolist()).translate(
            str.maketrans(mark + "\u2212", ".-", dropped)
        )
        cells = np.array(plain.split(SEPARATOR), object)
    values = np.full(len(column), np.nan)
    values[numeric] = cells.astype(float)
    return Numbers(
        values,
        numeric & column.by_shape([shape.startswith(_BELOW) for shape in shapes]),
        numeric & column.by_shape([shape.startswith(_ABOVE) for shape in shapes]),
        ~numeric & ~column.by_shape([is_missing(shape) for shape in shapes]),
    )


def decimal_mark(
    column: Column, table: Table, neighbours_mark: Callable[[], str | None], notes: list[str]
) -> str:
    """The mark that the column's numbers show, or failing that its neighbours' numbers."""
    if not column.is_text():
        return "."
    if mark := evident_mark([column]):
        return mark
    unclear = column.by_shape(
        [
            marks_allowed(shape) == ".," and bool(set(shape) & set(".,"))
            for shape in column.shapes[0]
        ]
    )
    if not unclear.any():
        return "."
    if mark := neighbours_mark():
        return mark
    row = int(unclear.argmax())
    example, cells = column.cell(row), column.take(unclear).joined
    # A program writes either 12.300 and 987.000, or 12.3 and 987; so 12.300 beside 987 is 12300.
    hundreds = column.by_shape([shape.strip() == "000" for shape in column.shapes[0]]).any()
    grouped = hundreds and re.search(r"0\s*(\0|$)", cells) is not None
    if "," not in cells:
        if table.delimiter is None or (table.delimiter == "," and not hundreds):
            return "."
        if table.delimiter == ";" and grouped:
            mark = ","
        elif (table.delimiter == "," and not grouped) or (table.delimiter != ";" and not hundreds):
            mark = "."
    elif "." not in cells and (grouped or table.delimiter == ","):
        mark = "."
    if not mark:
        raise DataError(
            f"{table.place(row)}: {quoted(example)} could have a decimal mark or a thousands "
            "separator; pass decimal='.' or decimal=','"
        )
    value = parse_numbers(column.take(slice(row, row + 1)), mark).values[0]
    other = ".,".replace(mark, "")
    notes.append(f"{quoted(example)} was read as {value:g}; if wrongly, pass decimal='{other}'")
    return mark


def evident_mark(columns: Sequence[Column]) -> str | None:
    """The decimal mark, if any number can be read with only one of the two."""
    votes = {".": 0, ",": 0}
    for column in columns:
        shapes, which = column.shapes
        for shape, count in zip(shapes, np.bincount(which), strict=True):
            if (marks := marks_allowed(shape)) in votes:
                votes[marks] += int(count)
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    for column in columns:  # No group of thousands is 0, so 0,125 has a decimal comma.
        if found := re.search(r"\0[\s<>-]*0([.,])\d", SEPARATOR + column.joined):
            return found[1]
    return None
