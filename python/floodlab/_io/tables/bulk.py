"""Splits a long text with pandas, which also parses the columns that leave no room for doubt."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .column import Column, shape_of
from .layout import Row, require_cells, transposed
from .names import Role, role_of
from .numbers import evident_mark
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

_BLANKS = ("", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL")
_ISO_DATE = re.compile(r"0000-00-00([ T]00:00(:00)?)?")


def split_regular(
    text: str, first_line: int, head: Sequence[Row], names: Row, delimiter: str, decimal: str | None
) -> Table | None:
    """The table, if each line is one row no wider than `names` or the first of the `head` rows."""
    width = max(len(names), len(head[0]))
    samples = [Column("", cells) for cells in transposed(head)[:width]]
    mark = decimal or _certain_mark(text, samples, delimiter)
    numbers = [
        index
        for index, (sample, name) in enumerate(zip(samples, [*names, *[""] * width], strict=False))
        if mark not in (None, delimiter)
        and role_of(name) in (Role.FLOW, Role.STAGE, Role.UNKNOWN)
        and _all_match(sample, re.compile(rf"-?0+([{mark}]0*)?([eE][-+]?0+)?"))
        and not any(re.match(r"0\d", cell) for cell in sample.cells)  # Such as a site's number.
    ]
    # pandas takes the width from its first line.
    padding = "" if len(head[0]) == width else delimiter.join(["NA"] * width) + "\n"
    content = (padding + text).encode(errors="replace")
    line_ends = np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    line_count = int(line_ends) - bool(padding) + (not text.endswith("\n"))
    require_cells(line_count * width)
    frame = _parse(content, delimiter, width, numbers, mark)
    if frame is None and numbers:
        frame = _parse(content, delimiter, width, [], mark)
    if frame is None or frame.shape != (line_count + bool(padding), width):
        return None
    columns = [_column(frame[i].to_numpy()[bool(padding) :]) for i in range(width)]
    return Table(columns, np.arange(first_line, first_line + line_count), delimiter)


def _all_match(sample: Column, pattern: re.Pattern[str]) -> bool:
    shapes = {shape_of(cell.strip()) for cell in sample.cells if cell not in _BLANKS}
    return bool(shapes) and all(map(pattern.fullmatch, shapes))


def _certain_mark(text: str, samples: list[Column], delimiter: str) -> str | None:
    if delimiter == ",":
        return "."
    # Where the first rows are whole numbers, a later 1.250 may be one too.
    return evident_mark(samples) or (None if re.search(r"\.\d{3}\b", text) else ".")


def _parse(
    content: bytes, delimiter: str, width: int, numbers: list[int], mark: str | None
) -> pd.DataFrame | None:
    import pandas as pd

    blanks: Any = dict.fromkeys(numbers, _BLANKS)
    try:
        return pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            dtype={i: float if i in numbers else object for i in range(width)},
            na_values=blanks,
            decimal=mark if mark and numbers else ".",
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:  # A ragged row, or a word among the numbers.
        return None


def _column(cells: NDArray[Any]) -> Column:
    """Dates are parsed here only in one exact spelling, for pandas warns of a mixture."""
    import pandas as pd

    if cells.dtype == object and _ISO_DATE.fullmatch(shape := shape_of(cells[0])):
        spelling = f"%Y-%m-%d{shape[10:11]}%H:%M:%S"[: len(shape) - 2]
        with contextlib.suppress(ValueError):
            cells = pd.to_datetime(cells, format=spelling, cache=False).to_numpy()
    return Column("", cells)
