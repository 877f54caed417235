"""Named tables as an Excel workbook, in which text is never taken for a formula or a number."""

from __future__ import annotations

import datetime
import io
import math
import numbers
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base import storage
from .._base.errors import DataError
from .parts import Number, writable

# Excel's limits.
_LONGEST_NAME, _LONGEST_TEXT, _MOST_ROWS, _MOST_COLUMNS = 31, 32_767, 1_048_576, 16_384
_WIDEST = 60


class Sheet(NamedTuple):
    heading: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""  # a line above the heading
    note: str = ""  # a line below the table
    marked: Sequence[int] = ()  # the rows to emphasise


def _sheet_name(wanted: str, taken: Collection[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\\s]+", " ", writable(wanted))
    name, count = base[:_LONGEST_NAME].strip(" '") or "Table", 1
    while name.lower() in {"history", *map(str.lower, taken)}:  # Excel keeps "History" for itself
        count += 1
        name = f"{base[: _LONGEST_NAME - 6]} ({count})".strip(" '")
    return name


def _number_format(text: str) -> str:
    """That which shows as many decimals as the page does, and its footnote mark."""
    found = re.search(r"\d[\d,]*(?:\.(\d+))?(%?)", text)
    if found is None or re.search(r"\de[-+]", text):
        return "General"
    places = "." + "0" * len(found[1]) if found[1] else ""
    mark = f'"{text[:2]}"' if text[0] in "*\N{DAGGER}" else ""
    return mark + ("#,##0" if "," in text else "0") + places + found[2]


def _fill(cell: Any, value: object) -> None:
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        value = value.item()
    if isinstance(value, Number) and math.isfinite(value.value):
        cell.value, cell.number_format = value.value, _number_format(value)
    elif isinstance(value, numbers.Real) and not math.isinf(value):
        cell.value = None if math.isnan(value) else value
    elif isinstance(value, datetime.date) and value.year >= 1900:  # Excel has no earlier day
        cell.value = value
    elif value is not None and (text := writable(str(value))):
        # A spreadsheet reads _x0041_ as a character's code, unless its underscore is so written.
        cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)[:_LONGEST_TEXT]
        cell.data_type, cell.number_format = "s", "@" if len(text) < 256 else "General"
        cell.quotePrefix = text[0] in "=+-@"


def _width(value: object) -> int:
    return 12 if isinstance(value, float) else len(str(value))


def _add(book: Any, name: str, sheet: Sheet) -> None:
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    if len(sheet.rows) + 4 > _MOST_ROWS or len(sheet.heading) > _MOST_COLUMNS:
        raise DataError(f"the table {name!r} is too large for a workbook: write CSV instead")
    page = book.create_sheet(_sheet_name(name, book.sheetnames))
    above: list[Sequence[object]] = [[sheet.title]] * bool(sheet.title)
    above += [sheet.heading] * bool(sheet.heading)
    below: list[Sequence[object]] = [[], [sheet.note]] * bool(sheet.note)
    bold, wrapped = Font(bold=True), Alignment(wrap_text=True, vertical="top")
    for i, row in enumerate([*above, *sheet.rows, *below], 1):
        for j, value in enumerate(row, 1):
            _fill(cell := page.cell(i, j), value)
            if i <= len(above) or i - len(above) - 1 in sheet.marked:
                cell.font = bold
            if len(row) > 1 and (i == len(above) or _width(value) > _WIDEST):
                cell.alignment = wrapped
    widths = {j: min(len(text), 18) for j, text in enumerate(sheet.heading)}
    for row in sheet.rows[:1000]:
        widths |= {j: max(widths.get(j, 0), _width(value)) for j, value in enumerate(row)}
    for j, width in widths.items():
        page.column_dimensions[get_column_letter(j + 1)].width = min(width, _WIDEST) + 3
    if sheet.heading:
        page.freeze_panes = f"A{len(above) + 1}"


def workbook_bytes(sheets: Iterable[tuple[str, Sheet]], author: str = "floodlab") -> bytes:
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for name, sheet in sheets:
        _add(book, name, sheet)
    book.properties.creator = writable(author)
    book.save(file)
    return file.getvalue()


def write_workbook(
    path: str | os.PathLike[str], tables: Mapping[str, Sequence[Mapping[str, object]]]
) -> None:
    """A sheet for each list of rows, with a column for each key. None and NaN are empty cells."""
    sheets = []
    for name, rows in tables.items():
        heading = list(dict.fromkeys(key for row in rows for key in row))
        sheets.append((name, Sheet(heading, [[row.get(key) for key in heading] for row in rows])))
    storage.write_bytes(path, workbook_bytes(sheets))
