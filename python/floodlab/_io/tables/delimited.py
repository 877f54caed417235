"""Splits text into a table."""

import csv
import itertools
import re
from collections.abc import Iterator

from ..._base.errors import DataError
from .aligned import cut_aligned, respaced
from .body import assemble, table_of
from .bulk import split_regular
from .cells import Row, is_comment
from .delimiter import ONE_COLUMN, csv_rows, find_delimiter, split_line
from .layout import HEAD_ROWS, Layout, find_layout
from .table import Table, skipping
from .widths import check_widths, is_ragged, refuse_short_rows, rejoined

_BULK_FROM_CHARACTERS = 2**21
_FOOT_CHARACTERS = 2000


def read_delimited(text: str, decimal: str | None, first_line: int = 1) -> Table:
    """The table in a text whose first line is number `first_line` of its file."""
    head = list(itertools.islice(_lines(text), HEAD_ROWS))
    delimiter = find_delimiter([line for line in head if not is_comment(line)], decimal)
    rows, line_numbers = _split_head(head, delimiter, first_line)
    layout = find_layout(rows, "line")
    start_line = line_numbers[layout.start]
    above, doubt = head[: start_line - first_line], None
    if delimiter == " ":
        layout, doubt = respaced(layout, above, rows[layout.start :])
    start = sum(map(len, above))
    titles = [line_numbers[index] for index in layout.skipped]
    table = None
    if len(text) - start >= _BULK_FROM_CHARACTERS and delimiter != ONE_COLUMN:
        head_rows = rows[layout.start :]
        if split := split_regular(text, start, start_line, head_rows, layout, delimiter, decimal):
            table = assemble(layout, titles + split[1], split[0])
    if table is None:
        table = assemble(
            layout, titles, _split(text[start:], delimiter, start_line, layout, decimal)
        )
    if delimiter == " " and is_ragged(table):
        cut = cut_aligned(text[start:], start_line, table)
        if cut is None:
            refuse_short_rows(table, len(layout.names))
        table = cut or table
    table.delimiter, table.doubt = delimiter, doubt and f"line {start_line} {doubt}"
    foot = text[max(start, len(text) - _FOOT_CHARACTERS) :].split("\n")
    table.remarks += "".join(f"\n{line}" for line in foot if is_comment(line))
    check_widths(table, len(layout.names), decimal)
    return table


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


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
        rows.append(split_line("".join(head[index : index + used]), delimiter))
        numbers.append(first_line + index)
        index += used
    return rows, [*numbers, first_line + index]


def _split(
    text: str, delimiter: str, first_line: int, layout: Layout, decimal: str | None
) -> Table:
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
        for row in csv_rows(uncommented(), delimiter):
            rows.append(row)
            numbers.append(number)
            number = first_line + lines_read
    except csv.Error as error:
        raise DataError(
            f"line {number} has a stray quote or an overlong cell ({error}); correct it, or "
            + skipping(number)
        ) from None
    spanning = [n for n, row in zip(numbers, rows, strict=True) if "\n" in "".join(row)]
    if delimiter == ",":
        rows = rejoined(rows, numbers, layout.names, decimal)
    table = table_of(rows, numbers, len(layout.names), "line")
    if spanning:
        table.notes.append(f"a quoted cell on line {spanning[0]} runs over several lines")
    return table
