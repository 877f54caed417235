"""Splits text into a table, finding its delimiter."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted
from .bulk import split_regular
from .column import Column, shape_of
from .layout import (
    HEAD_ROWS,
    Kind,
    Layout,
    Row,
    assemble,
    find_layout,
    holds_value,
    is_comment,
    kind_of,
    transposed,
)
from .names import is_only_units
from .numbers import marks_allowed
from .table import Table

ONE_COLUMN = "\0"  # Decoded text never holds it.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_PANDAS_FROM_CHARACTERS = 2**21  # Below this, importing pandas takes longer than it saves.


def read_delimited(text: str, decimal: str | None, first_line: int = 1) -> Table:
    """The table in a text whose first line is number `first_line` of its file."""
    head = list(itertools.islice(_lines(text), HEAD_ROWS))
    delimiter = _find_delimiter([line for line in head if not is_comment(line)], decimal)
    rows, line_numbers = _split_head(head, delimiter, first_line)
    layout = find_layout(rows, "line")
    start_line = line_numbers[layout.start]
    if delimiter == " ":
        layout = _respace_header(layout, head[: start_line - first_line], len(rows[layout.start]))
    rest = text[sum(map(len, head[: start_line - first_line])) :]
    body = None
    if len(rest) >= _PANDAS_FROM_CHARACTERS and delimiter != ONE_COLUMN:
        body = split_regular(
            rest, start_line, rows[layout.start :], layout.names, delimiter, decimal
        )
    if body is None:
        body = _split_carefully(rest, delimiter, start_line, len(layout.names))
    table = assemble(layout, line_numbers[:-1], body)
    _require_aligned(table, len(layout.names))
    return table


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _split_line(line: str, delimiter: str) -> list[str]:
    try:
        return next(_reader([line], delimiter), [])
    except csv.Error:
        return [cell.strip().strip('"') for cell in line.split(delimiter)]


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    lines = [line for line in lines if line.strip()]
    shapes = Counter(map(shape_of, lines))

    def values_in(cells: list[str]) -> int:
        # Two at most, and `1 May 1990` is two, or cutting dates and numbers into pieces would win.
        return min(2, sum(len(cell.split()) for cell in cells if kind_of(cell) is Kind.VALUE))

    def values_found(delimiter: str) -> int:
        return sum(
            count * values_in(_split_line(shape, delimiter))
            for shape, count in shapes.items()
            if delimiter in shape.strip(" \n")
        )

    scores: dict[str, float] = {delimiter: values_found(delimiter) for delimiter in _DELIMITERS}
    scores[" "] = scores[" "] * 2 / 3  # Titles have spaces and numbers too.
    delimiter = max(scores, key=scores.__getitem__)
    whole = [kind_of(line.strip().strip('"')) is Kind.VALUE for line in lines]
    if not scores[delimiter]:
        return ONE_COLUMN
    if delimiter in ", " and any(whole):
        first = whole.index(True)
        if _is_one_column(lines[first:], lines[first - 1] if first else "", delimiter, decimal):
            return ONE_COLUMN
    return delimiter


def _is_one_column(lines: list[str], header: str, delimiter: str, decimal: str | None) -> bool:
    """Whether lines such as `12,5` and `1 250` are one number each."""
    numbers = [line for line in lines if marks_allowed(shape_of(line).strip().strip('"'))]
    others = (line for line in lines if not marks_allowed(shape_of(line).strip().strip('"')))
    with_values = sum(Kind.VALUE in map(kind_of, _split_line(x, delimiter)) for x in others)
    if with_values > len(numbers) / 4 or not numbers:
        return False
    rows = [_split_line(line, delimiter) for line in numbers]
    widths = {len(row) for row in rows}
    names = _split_line(header, delimiter)
    if widths == {1}:
        return True
    if delimiter == "," and len(names) > 1 and not (len(names) == 2 and is_only_units(names[1])):
        return False
    if _could_label_rows([row[0].strip() for row in rows]):
        return False
    return len(widths) > 1 or bool(header) or decimal is not None


def _could_label_rows(cells: list[str]) -> bool:
    """Whether the cells are years or row numbers."""
    counts = len(cells) > 2 and cells in ([str(n + i) for n in range(len(cells))] for i in (0, 1))
    return counts or all(re.fullmatch(r"(1\d|20)\d\d", cell) for cell in cells)


def _split_head(head: list[str], delimiter: str, first_line: int) -> tuple[list[Row], list[int]]:
    """Rows and their line numbers, with that of the next row. A title may have stray quotes."""
    rows: list[Row] = []
    numbers, index = [], 0
    while index < len(head):
        line, used = head[index], 1
        if line.count('"') % 2 and not is_comment(line):  # A header cell may span a few lines.
            closing = (
                n for n, later in enumerate(head[index + 1 : index + 4], 2) if later.count('"') % 2
            )
            used = next(closing, 1)
        rows.append(_split_line("".join(head[index : index + used]), delimiter))
        numbers.append(first_line + index)
        index += used
    return rows, [*numbers, first_line + index]


def _respace_header(layout: Layout, above: list[str], width: int) -> Layout:
    """Between columns lined up with spaces, a name may hold a space of its own."""
    if not layout.names or len(layout.names) == width:
        return layout
    line = next(
        (x for x in above if x.replace('"', "").split() == " ".join(layout.names).split()), ""
    )
    names = re.split(r"\s{2,}|\t", line.strip())
    if len(names) == width:
        return layout._replace(names=names)
    if line and len(layout.names) > width == 2:
        return layout._replace(names=[], skipped=[*layout.skipped, above.index(line)])
    return layout


def _split_carefully(text: str, delimiter: str, first_line: int, named: int) -> Table:
    rows: list[Row] = []
    numbers: list[int] = []
    lines_read = 0

    def uncommented() -> Iterator[str]:
        nonlocal lines_read
        for line in _lines(text):
            lines_read += 1
            # Padding after a closing quote is harmless, but `csv` would refuse it.
            line = re.sub(r'" +(?=[,;|\t\n]|$)', '"', line) if '" ' in line else line
            yield "" if is_comment(line) else line

    number = first_line
    try:
        for row in _reader(uncommented(), delimiter):
            rows.append(row)
            numbers.append(number)
            number = first_line + lines_read
    except csv.Error as error:
        raise DataError(f"line {number} has a stray quote or an overlong cell ({error})") from None
    notes = []
    if spanning := [n for n, row in zip(numbers, rows, strict=True) if "\n" in "".join(row)]:
        notes.append(f"a quoted cell on line {spanning[0]} runs over several lines")
    if delimiter == "," and named:
        _refuse_split_thousands(rows, numbers, named)
    columns = [Column("", cells) for cells in transposed(rows)]
    return Table(columns, np.array(numbers, np.int64), delimiter, notes=notes)


def _refuse_split_thousands(rows: Sequence[Row], numbers: list[int], named: int) -> None:
    """An unquoted 1,234 pushes its row's cells along, which an empty last cell would hide."""
    if min((len(row) for row in rows if row), default=0) > named:
        return
    for row, number in zip(rows, numbers, strict=True):
        if len(row) > named and (found := re.search(r"(^|,)(\d{1,3},\d{3})\b", ",".join(row))):
            raise DataError(
                f"line {number} has more cells than the header: if {found[2]} is one number, "
                "put it in quotes or remove the comma"
            )


def _require_aligned(table: Table, named: int) -> None:
    """Refuse rows whose cells may have slipped into their neighbours' columns."""
    if table.delimiter == " " and len(table.columns) > 2:
        filled = np.array([~column.blank() for column in table.columns])
        numeric = [
            kind_of(max(c.sample().cells, key=len, default="")) is Kind.VALUE for c in table.columns
        ]
        needed = max((index for index, holds in enumerate(numeric) if holds), default=0)
        if (short := filled[1] & ~filled[needed]).any():
            raise DataError(
                f"{table.place(int(short.argmax()))} has too few cells, and spaces do not show "
                "which is missing: write NA in its place"
            )
    if named and table.delimiter in (",", " "):
        for column in table.columns[named:]:
            surplus = holds_value(column)
            if surplus.any():
                row = int(surplus.argmax())
                raise DataError(
                    f"{table.place(row)} has more cells than the header, such as "
                    f"{quoted(column.cell(row))}: quote numbers that hold {table.delimiter!r}"
                )
