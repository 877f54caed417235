"""A column of cells, grouped by shape so that millions of them can be parsed at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._series.rows import Integers, Mask, selector
from .names import Role, role_of

SEPARATOR = "\0"
_SAMPLE, _GOLDEN_RATIO = 2000, (1 + 5**0.5) / 2
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_MISSING = {
    *("", "na", "n/a", "n.a.", "nan", "nat", "<na>", "#n/a", "#na", "#nv", "null", "none", "\\n"),
    *("m", "missing", "nd", "n.d.", "no data", "nodata", "gap", "lücke", "luecke", "k.a.", "s/d"),
}


def shape_of(cell: str) -> str:
    """The cell with every digit made 0. Cells of one shape are parsed in the same way."""
    return cell.translate(_DIGITS_TO_ZERO)


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or says that there is no value."""
    return cell.strip().casefold() in _MISSING or not cell.strip().strip("-\u2013\u2014.?*")


def cell_text(value: object) -> str:
    """A cell of a workbook or frame, as a text file would spell it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    blank = value is None or (isinstance(value, float) and math.isnan(value))
    return "" if blank else str(value).replace(SEPARATOR, " ")


def distinct(items: Sequence[str]) -> tuple[list[str], Integers]:
    """The different items in order of appearance, and the position of each item among them."""
    if items and items[0] == items[-1] and items.count(items[0]) == len(items):
        return [items[0]], np.zeros(len(items), np.int64)
    positions = {item: position for position, item in enumerate(dict.fromkeys(items))}
    return list(positions), np.fromiter(map(positions.__getitem__, items), np.int64, len(items))


def groups(labels: Integers, count: int) -> list[Integers]:
    """The rows that bear each label from 0 to `count` - 1."""
    if count == 1:
        return [np.arange(len(labels))]
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(1, count)))[:count]


class Column:
    """Named cells: text, or numbers or dates that pandas has parsed.

    `detail` is what further rows of the header say, and `number` the place in the file, from 1.
    """

    def __init__(
        self, name: str, content: Sequence[str] | NDArray[Any], detail: str = "", number: int = 0
    ) -> None:
        self.name, self.detail, self.number = name, detail, number
        self.content = content if isinstance(content, np.ndarray) else np.array(content, object)

    def __len__(self) -> int:
        return len(self.content)

    def take(self, rows: Integers | Mask | slice) -> Column:
        """Some of the rows."""
        index = rows if isinstance(rows, slice) else selector(rows, len(self))
        return self.holding(self.content[index])

    def holding(self, content: Sequence[str] | NDArray[Any]) -> Column:
        """The same column with other cells."""
        return Column(self.name, content, self.detail, self.number)

    @property
    def heading(self) -> str:
        """All that the header says of the column."""
        return f"{self.name} {self.detail}".strip()

    @property
    def is_named(self) -> bool:
        """Whether the file gives the column a name."""
        return self.name != f"column {self.number}"

    @cached_property
    def role(self) -> Role:
        """The role that the header suggests. A row of units may show that a "peak" is a stage."""
        role = role_of(self.name)
        if self.detail and role in (Role.FLOW, Role.STAGE, Role.UNKNOWN):
            fuller = role_of(self.heading)
            tells_more = role is Role.UNKNOWN and fuller is not Role.OTHER
            if tells_more or fuller in (Role.FLOW, Role.STAGE):
                return fuller
        return role

    def sample(self) -> Column:
        """Enough cells, from all along the column, to tell what it holds."""
        return self if len(self) < _SAMPLE else self._sample

    @cached_property
    def _sample(self) -> Column:
        # Even steps could skip every second row, where two kinds of row take turns.
        shares = np.arange(_SAMPLE - 1) * _GOLDEN_RATIO % 1
        return self.holding(self.content[np.unique((shares * len(self)).astype(np.int64))])

    def cell(self, row: int) -> str:
        """One cell's text."""
        return self.take(slice(row, row + 1)).cells[0]

    def is_text(self) -> bool:
        """Whether the cells have yet to be parsed."""
        return self.content.dtype.kind == "O"

    def blank(self) -> Mask:
        """Which cells are empty."""
        empty: Mask = self.content == "" if self.is_text() else np.isnan(self.content)
        return empty

    @cached_property
    def cells(self) -> list[str]:
        """Every cell's text."""
        is_date = self.content.dtype.kind == "M"  # Nanoseconds would come out as integers.
        cells = (self.content.astype("datetime64[s]") if is_date else self.content).tolist()
        return cells if self.is_text() else [cell_text(cell) for cell in cells]

    @cached_property
    def labels(self) -> tuple[list[str], Integers]:
        """The different cells, trimmed and with missing ones blank, and which each row has."""
        if self.is_text():
            cells, which = distinct(self.cells)
        else:
            values, which = np.unique(self.content, return_inverse=True)
            cells = self.holding(values).cells
        # A lone m is a gap among numbers, but among labels it may be metres.
        cells = [cell.strip() for cell in cells]
        labels, merged = distinct(
            ["" if is_missing(x) and x not in ("m", "M") else x for x in cells]
        )
        return labels, merged[which]

    @cached_property
    def joined(self) -> str:
        """The cells, with `SEPARATOR` between them."""
        return SEPARATOR.join(self.cells)

    @cached_property
    def shapes(self) -> tuple[list[str], Integers]:
        """The different shapes, and which of them each cell has."""
        if not len(self):
            return distinct([])
        shaped, first = shape_of(self.joined), shape_of(self.cells[0])
        could_be_uniform = len(shaped) + 1 == (len(first) + 1) * len(self)
        if could_be_uniform and shaped + SEPARATOR == (first + SEPARATOR) * len(self):
            return [first], np.zeros(len(self), np.int64)
        return distinct(shaped.split(SEPARATOR))

    def by_shape(self, marks: Sequence[bool]) -> Mask:
        """Spread a mark for each shape over the cells."""
        return np.array(marks, bool)[self.shapes[1]]


def joined_cells(columns: Sequence[Column]) -> NDArray[Any]:
    """The cells of columns of equal length, a row for each, as text unless all are of one type."""
    if len({column.content.dtype for column in columns}) == 1:
        return np.stack([column.content for column in columns])
    return np.array([column.cells for column in columns], object)
