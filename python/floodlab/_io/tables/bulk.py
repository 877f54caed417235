"""Splits a long text with pandas, and parses the columns that leave no room for doubt."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..._series.calendar import first_days
from ..._series.rows import Integers
from .body import MOST_FOOTER_ROWS, RowKind, require_cells, row_kind
from .cells import Row, trimmed
from .column import Column, shape_of
from .delimiter import split_line
from .layout import Layout
from .names import Role, role_of
from .numbers import evident_mark
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

_BLANKS = ("", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL", "missing", "M", "-", "--")
_MOST_EXAMINED = 20_000  # Any further remarks only make the reading slower.
_LINES_AT_ONCE, _BYTES_AT_ONCE = 2**15, 2**20  # So many stay in the cache.
_ISO_DATE = re.compile(r"(0000-00-00(?:[ T]00:00(?::00)?)?)(?:\.0+)?(?:Z|[+-]00:00)?")
_ZERO = np.uint8(ord("0"))


def split_regular(
    text: str,
    first_line: int,
    head: Sequence[Row],
    layout: Layout,
    delimiter: str,
    decimal: str | None,
) -> tuple[Table, list[int]] | None:
    """The table and the lines of remarks, if each line is a row no wider than the first ones."""
    head = [row for row in head if row_kind(row, layout, at_foot=False) is RowKind.DATA]
    if not head or (delimiter == "," and _may_be_cut(head, layout.names)):
        return None
    width = max(len(layout.names), *map(len, head))
    samples = [Column("", cells) for cells in itertools.zip_longest(*head, fillvalue="")]
    mark = decimal or _certain_mark(text, samples, delimiter)
    names = itertools.chain(layout.names, itertools.repeat(""))
    numbers = [
        index
        for index, (sample, name) in enumerate(zip(samples, names, strict=False))
        if mark not in (None, delimiter)
        and role_of(name) in (Role.FLOW, Role.STAGE, Role.UNKNOWN)
        and _all_match(sample, re.compile(rf"-?0+([{mark}]0*)?([eE][-+]?0+)?"))
        and not any(re.match(r"0\d|\d{8}", cell) for cell in sample.cells)  # A site, or a date.
    ]
    data, starts, kept, remarks = _data_lines(text, layout, delimiter)
    require_cells(len(kept) * width, len(text))
    dates = _take_dates(data.getbuffer(), starts, head[0], delimiter)
    del starts
    # pandas takes the width from its first line.
    padding = b"" if len(head[0]) == width else (delimiter.join(["NA"] * width) + "\n").encode()
    data = io.BytesIO(padding + data.getvalue()) if padding else data
    frame = _parse(data, delimiter, width, [*numbers, *dates], mark)
    if frame is None and numbers:
        frame = _parse(data, delimiter, width, [*dates], mark)
    if frame is None or frame.shape != (len(kept) + bool(padding), width):
        return None
    cells = (dates[i] if i in dates else frame[i].to_numpy()[bool(padding) :] for i in range(width))
    columns = [Column("", content) for content in cells]
    table = Table(columns, kept + first_line, remarks="\n".join(remarks.values()))
    return table, [first_line + index for index in remarks]


def _may_be_cut(head: Sequence[Row], names: Row) -> bool:
    """Whether commas in numbers may have made more cells, which takes the careful splitter."""
    widths = {len(trimmed(row)) for row in head}
    if names:
        return max(widths) > len(names)
    return max(widths) == 3 and all(cell.isdigit() for cell in head[0][1:])


def _data_lines(
    text: str, layout: Layout, delimiter: str
) -> tuple[io.BytesIO, Integers, Integers, dict[int, str]]:
    """The text without its remarks, where its lines start, which they were, and the remarks.

    One such line would turn whole columns of numbers and dates into text.
    """
    data = io.BytesIO(text.encode(errors="replace"))
    content = data.getbuffer()
    codes = np.frombuffer(content, np.uint8)
    ends = (
        np.flatnonzero(codes[:-1][start : start + _BYTES_AT_ONCE] == ord("\n")) + (start + 1)
        for start in range(0, len(codes), _BYTES_AT_ONCE)
    )
    starts = np.concatenate([[0], *ends, [len(codes)]])
    count, initials = len(starts) - 1, codes[starts[:-1]]
    initials[initials - _ZERO < 10] = _ZERO
    unusual = np.flatnonzero(initials != np.bincount(initials).argmax())[:_MOST_EXAMINED]
    others: list[int] = []
    remarks = {}
    for index in sorted({*unusual.tolist(), *range(count)[-MOST_FOOTER_ROWS:]}, reverse=True):
        row = [*split_line(str(content[starts[index] : starts[index + 1]], "utf-8"), delimiter), ""]
        kind = row_kind(row, layout, at_foot=len(others) == count - 1 - index)
        if kind is not RowKind.DATA:
            others.append(index)
        if kind is RowKind.REMARK:
            remarks[index] = " ".join(row)
    dropped, kept = np.array(others[::-1], np.int64), np.arange(count)
    if others:
        pieces = zip(starts[np.r_[0, dropped + 1]], starts[np.r_[dropped, count]], strict=True)
        data = io.BytesIO(b"".join(content[a:b] for a, b in pieces))
        starts = np.r_[0, np.cumsum(np.delete(np.diff(starts), dropped))]
        kept = np.delete(kept, dropped)
    return data, starts, kept, remarks


def _take_dates(
    content: memoryview, starts: Integers, first: Row, delimiter: str
) -> dict[int, NDArray[Any]]:
    """A column of ISO dates that stand at one place in every line. Zeros are left in their place.

    pandas would parse them too, but it warns when it cannot, and a warning cannot be caught
    without touching the filters of every thread.
    """
    spelled = (_ISO_DATE.fullmatch(shape_of(cell)) for cell in first)
    column, shape = next(((c, found) for c, found in enumerate(spelled) if found), (0, None))
    line = bytes(content[: starts[1]]) if len(starts) > 1 else b""
    if shape is None or (start := line.find(first[column].encode())) < 0:
        return {}
    end = start + len(shape[0])
    if np.diff(starts).min() <= end:
        return {}
    windows = sliding_window_view(np.frombuffer(content, np.uint8), end + 1, writeable=True)
    model, length = windows[0].copy(), len(shape[1])
    # Every line must have the first one's delimiters, and the date its spelling.
    is_digit = np.r_[np.zeros(start, bool), model[start:] - _ZERO < 10]
    lowest, spread = np.where(is_digit, _ZERO, model), np.where(is_digit, 9, 0).astype(np.uint8)
    spread[:start][model[:start] != ord(delimiter)] = 255
    breaks = np.count_nonzero(model[:start] == ord(delimiter))
    parts, dates = np.array_split(starts[:-1], len(starts) // _LINES_AT_ONCE + 1), []
    for part in parts:
        heads = windows[part]
        more_breaks = np.count_nonzero(heads[:, :start] == ord(delimiter)) > breaks * len(part)
        if more_breaks or (heads - lowest > spread).any():
            return {}
        if (times := _iso_times(heads[:, start : start + length] - _ZERO)) is None:
            return {}
        dates.append(times)
    windows[starts[:-1], start:end] = _ZERO
    return {column: np.concatenate(dates)}


def _iso_times(digits: NDArray[np.uint8]) -> NDArray[np.datetime64] | None:
    """The times that rows of digits spell, if all are in the calendar.

    NumPy's own conversion of bytes can crash the process on a date such as 30 February.
    """
    pairs = [
        digits[:, place].astype(np.int64) * 10 + digits[:, place + 1]
        for place in (0, 2, 5, 8, 11, 14, 17)
        if place < digits.shape[1]
    ]
    century, year, month, day, *clock = pairs
    months = (century * 100 + year - 1970) * 12 + month - 1
    first, following = first_days(months), first_days(months + 1)
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    seconds = (first + day - 1) * 86_400
    for part, unit, limit in zip(clock, (3600, 60, 1), (24, 60, 60), strict=False):
        valid &= part < limit
        seconds += part * unit
    return seconds.view("datetime64[s]") if valid.all() else None


def _all_match(sample: Column, pattern: re.Pattern[str]) -> bool:
    shapes = {shape_of(cell.strip()) for cell in sample.cells if cell not in _BLANKS}
    return bool(shapes) and all(map(pattern.fullmatch, shapes))


def _certain_mark(text: str, samples: list[Column], delimiter: str) -> str | None:
    if delimiter == ",":
        return "."
    # Where the first rows are whole numbers, a later 1.250 may be one too.
    return evident_mark(samples) or (None if re.search(r"\.\d{3}\b", text) else ".")


def _parse(
    data: io.BytesIO, delimiter: str, width: int, numbers: list[int], mark: str | None
) -> pd.DataFrame | None:
    import pandas as pd

    data.seek(0)
    blanks: Any = dict.fromkeys(numbers, _BLANKS)
    try:
        return pd.read_csv(
            data,
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            dtype={i: float if i in numbers else object for i in range(width)},
            na_values=blanks,
            decimal=mark if mark and mark != delimiter else ".",
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:  # A ragged row, or a word among the numbers.
        return None
