"""Columns that are lined up with spaces, where a name may hold a space and a cell be blank."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base.wording import counted
from .cells import Kind, Row, kind_of
from .column import Column, shape_of
from .dates import is_clock
from .layout import Layout
from .names import Role, role_of
from .table import Table


def respaced(layout: Layout, above: list[str], rows: Sequence[Row]) -> tuple[Layout, str | None]:
    """The layout with a name for each column, and what is wrong if the names do not fit."""
    data = [row for row in rows if layout.key < len(row) and kind_of(row[layout.key]) is Kind.VALUE]
    if not layout.names or not data or len(layout.names) == len(data[0]):
        return layout, None
    words = " ".join(layout.names).split()
    line = next((x for x in above if x.replace('"', "").split() == words), "")
    widths = range(len(data[0]), max(map(len, data)) + 1)
    clocks = [c for c, cell in enumerate(data[0]) if is_clock(shape_of(cell))]
    spaced = re.split(r"\s{2,}|\t", line.strip())
    with_units = re.split(r"\s+(?![(\[])", line.strip())
    for names in (spaced, with_units, layout.names) if line else (layout.names,):
        if clocks and len(names) == widths[0] - 1:  # One name for a date and its time of day.
            names = [*names[: clocks[0]], "time of day", *names[clocks[0] :]]
        unused = {role_of(name) for name in names[widths[-1] :]}
        if len(names) in widths or (
            len(names) > widths[-1] and (names is spaced or unused <= {Role.OTHER, Role.CODES})
        ):
            return layout if names is layout.names else layout._replace(
                names=names, details=[]
            ), None
    if len(layout.names) < widths[0] or not line:
        return layout, None
    skipped = [*layout.skipped, above.index(line)]
    doubt = f"has {counted(widths[0], 'cell')}, but the header has {len(words)} words"
    unnamed = layout._replace(names=[], details=[], skipped=skipped, titles=layout.titles + line)
    return unnamed, doubt if widths[0] > 2 else None


def cut_aligned(text: str, first_line: int, table: Table) -> Table | None:
    """The table cut again where all its lines are blank, if that shows which cells are empty."""
    every_line = text.expandtabs().split("\n")
    lines = [every_line[index] for index in (table.lines - first_line).tolist()]
    patterns = {re.sub(r"\S", "x", shape) for shape in set(map(shape_of, lines))}
    inked = "".join(map(max, itertools.zip_longest(*patterns, fillvalue=" ")))
    spans = [slice(*found.span()) for found in re.finditer("x+", inked)]
    # With single spaces throughout, cells line up only by chance.
    fullest = max(len(pattern.split()) for pattern in patterns)
    padded = any("x  " in p.rstrip() for p in patterns if len(p.split()) == fullest)
    if not padded or '"' in text or len(spans) < 2:
        return None
    contents = [np.array([line[span].strip() for line in lines], object) for span in spans]
    columns = [old.holding(new) for old, new in zip(table.columns, contents, strict=False)]
    if len(contents) > len(columns) or any(map(_holds_two_values, columns)):
        return None
    rest = [old.holding([""] * len(lines)) for old in table.columns[len(columns) :]]
    return replace(table, columns=columns + rest)


def _holds_two_values(column: Column) -> bool:
    cells = (shape.split() for shape in column.shapes[0])
    return any(len(cell) > 1 and kind_of(cell[0]) is Kind.VALUE for cell in cells)
