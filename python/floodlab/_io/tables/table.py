"""The one form that text files, workbooks and frames take before they are interpreted."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ..._base.errors import DataError
from ..._base.wording import numbered, quoted
from ..._series.rows import Integers, Mask
from .column import Column


@dataclass
class Table:
    """Columns of equal length, and where each row came from."""

    columns: list[Column]
    lines: Integers
    delimiter: str | None = None
    """None if the numbers were not typed as text, so that a point is surely a decimal point."""
    line_word: str = "line"
    titles: str = ""
    """Whatever stood above the data."""
    notes: list[str] = field(default_factory=list)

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
        return numbered(self.line_word, self.lines[rows])

    def refuse(self, column: Column, rows: Integers, fault: str) -> None:
        """Raise an error about the first of these cells, if there are any."""
        if len(rows):
            row = int(rows[0])
            cell, name = quoted(column.cell(row)), quoted(column.name)
            raise DataError(f"{self.place(row)}: {cell} in {name} {fault}")


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
