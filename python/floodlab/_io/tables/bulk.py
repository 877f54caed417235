"""Splits a long text in the core, and parses the columns that leave no room for doubt."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from ..._native.text import TEXT, Lines
from .body import MOST_FOOTER_ROWS, RowKind, require_cells, row_kind
from .cells import Row, trimmed
from .column import Column, shape_of
from .delimiter import split_line
from .layout import Layout
from .names import Role, role_of
from .numbers import evident_mark
from .table import Table

_BLANKS = ("", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL", "missing", "M", "-", "--")
_MOST_EXAMINED = 20_000  # Any further remarks only make the reading slower.
_THOUSANDS = re.compile(r"\.\d{3}\b")
_ISO_DATE = re.compile(r"0000-00-00([ T]00:00(:00(\.0+)?)?)?(Z|[+-]00:00)?")


def split_regular(
    text: str,
    start: int,
    first_line: int,
    head: Sequence[Row],
    layout: Layout,
    delimiter: str,
    decimal: str | None,
) -> tuple[Table, list[int]] | None:
    """The table from `start` and its lines of remarks, if no row is wider than the first ones."""
    head = [row for row in head if row_kind(row, layout, at_foot=False) is RowKind.DATA]
    if not head or (delimiter == "," and _may_be_cut(head, layout.names)):
        return None
    width = max(len(layout.names), *map(len, head))
    samples = [Column("", cells) for cells in itertools.zip_longest(*head, fillvalue="")]
    mark = decimal or _certain_mark(text, start, samples, delimiter)
    names = itertools.chain(layout.names, itertools.repeat(""))
    numbers = [
        index
        for index, (sample, name) in enumerate(zip(samples, names, strict=False))
        if mark not in (None, delimiter)
        and role_of(name) in (Role.FLOW, Role.STAGE, Role.UNKNOWN)
        and _all_match(sample, re.compile(rf"-?0+([{mark}]0*)?([eE][-+]?0+)?"))
        and not any(re.match(r"0\d|\d{8}", cell) for cell in sample.cells)  # A site, or a date.
    ]
    lines = Lines(text, start, _MOST_EXAMINED, MOST_FOOTER_ROWS)
    dropped, remarks = _lines_without_data(lines, layout, delimiter)
    require_cells((lines.count - len(dropped)) * width, len(text) - start)
    forms = [mark if mark and index in numbers else TEXT for index in range(width)]
    shapes = [shape_of(cell) for cell in head[0]]
    if dated := [index for index, shape in enumerate(shapes) if _ISO_DATE.fullmatch(shape)]:
        forms[dated[0]] = shapes[dated[0]]
    while isinstance(found := lines.columns(delimiter, forms, _BLANKS, dropped), int):
        for index in numbers if found in numbers else [found]:
            forms[index] = TEXT
    if found is None:
        return None
    kept = np.arange(first_line, first_line + lines.count)
    table = Table(
        [Column("", content) for content in found],
        np.delete(kept, dropped) if dropped else kept,
        remarks="\n".join(remarks.values()),
    )
    return table, [first_line + index for index in remarks]


def _may_be_cut(head: Sequence[Row], names: Row) -> bool:
    """Whether commas in numbers may have made more cells, which takes the careful splitter."""
    widths = {len(trimmed(row)) for row in head}
    if names:
        return max(widths) > len(names)
    return max(widths) == 3 and all(cell.isdigit() for cell in head[0][1:])


def _lines_without_data(
    lines: Lines, layout: Layout, delimiter: str
) -> tuple[list[int], dict[int, str]]:
    """Their indices, and the text of those that are remarks.

    One such line would turn whole columns of numbers and dates into text.
    """
    others: list[int] = []
    remarks = {}
    for index, line in sorted(lines.unusual.items(), reverse=True):
        row = [*split_line(line, delimiter), ""]
        kind = row_kind(row, layout, at_foot=len(others) == lines.count - 1 - index)
        if kind is not RowKind.DATA:
            others.append(index)
        if kind is RowKind.REMARK:
            remarks[index] = " ".join(row)
    return others, remarks


def _all_match(sample: Column, pattern: re.Pattern[str]) -> bool:
    shapes = {shape_of(cell.strip()) for cell in sample.cells if cell not in _BLANKS}
    return bool(shapes) and all(map(pattern.fullmatch, shapes))


def _certain_mark(text: str, start: int, samples: list[Column], delimiter: str) -> str | None:
    if delimiter == ",":
        return "."
    # Where the first rows are whole numbers, a later 1.250 may be one too.
    return evident_mark(samples) or (None if _THOUSANDS.search(text, start) else ".")
