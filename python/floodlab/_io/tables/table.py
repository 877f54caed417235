"""The one form that text files, workbooks and frames take before they are interpreted."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import numbered, quoted, ranges
from ..._series.rows import Integers, Mask
from .column import Column

_LONGEST_NAME = 50


@dataclass
class Table:
    """Columns of equal length, and where each row came from."""

    columns: list[Column]
    lines: Integers
    delimiter: str | None = None
    """None if the numbers were not typed as text, so that a point is surely a decimal point."""
    line_word: str = "line"
    titles: str = ""
    """Whatever stood above the header."""
    remarks: str = ""
    """Whatever stood among and below the data."""
    notes: list[str] = field(default_factory=list)
    doubt: str | None = None
    """Why the cells may not be where they seem: an error, unless the user names the flows."""

    def __post_init__(self) -> None:
        for number, column in enumerate(self.columns, 1):
            column.number = column.number or number

    def take(self, rows: Integers | Mask) -> Table:
        """Some of the rows."""
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], notes=list(self.notes))

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that is present, in any case or spacing."""
        by_name = {_letters(column.name): column for column in reversed(self.columns)}
        return next((by_name[key] for key in map(_letters, names) if key in by_name), None)

    def place(self, rows: int | Integers) -> str:
        """Where rows are, in words that the file's owner can find."""
        return numbered(self.line_word, np.unique(self.lines[rows]))

    def error(self, fault: str) -> DataError:
        """An error about the table as a whole."""
        return DataError(f"from {self.place(0)} on, {fault}" if len(self.lines) else fault)

    def refuse(self, column: Column, rows: Integers, fault: str, advice: str = "") -> None:
        """Raise an error about the first of these cells, if there are any."""
        if len(rows):
            row = int(rows[0])
            cell, name = quoted(column.cell(row)), quoted(column.name)
            if not advice and len(rows) > max(len(self.lines) / 2, 2):
                advice = "if this is the wrong column, name the right one with columns="
            advice = advice or f"correct it, or {self.skipping(rows)}"
            raise DataError(f"{self.place(row)}: {cell} in {name} {fault}; {advice}")

    def skipping(self, rows: int | Integers) -> str:
        """The advice to leave rows out."""
        return skipping(self.lines[rows], self.line_word)

    def skipping_from(self, line: int) -> str:
        """The advice to leave out a line and all the data below it."""
        last = int(self.lines.max())
        return skipping(np.arange(min(line, last), last + 1), self.line_word)

    def handle(self, column: Column) -> str:
        """What an option must say to mean this column."""
        alike = sum(other.name == column.name for other in self.columns)
        plain = alike == 1 and len(column.name) <= _LONGEST_NAME and "=" not in column.name
        return column.name if plain and column.name.isprintable() else f"column {column.number}"


def skipping(lines: int | Integers, line_word: str = "line") -> str:
    """The advice to leave lines out, or the first of them if they are too many to list."""
    listing = ranges(lines).partition(" and ")[0].replace(" ", "")
    what = f"the {line_word}" if listing.isdigit() else f"such {line_word}s"
    return f"leave {what} out with skip={listing if listing.isdigit() else repr(listing)}"


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
