"""The --sites option: a table of the gauges' coordinates and catchment descriptors."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._base.errors import DataError, errors_of
from .._base.wording import quoted
from .._records.places import column_name, site_frame

if TYPE_CHECKING:
    import pandas as pd

SitesFile = Annotated[
    Path | None,
    typer.Option(
        "--sites",
        metavar="FILE",
        help="A CSV with a row for each gauge: site, then lat and lon or catchment descriptors.",
    ),
]


def _text_rows(path: Path, content: bytes, key: str) -> tuple[list[list[str]], bool]:
    from .._io.source import decode

    with errors_of(path):
        text = re.sub(r"\A(#.*\n|\s*\n)+", "", decode(content, None, []))
    header = re.search(
        rf'^(?:.*[,;\t])?[ "]*(?:water.)?{key}[ "]*(?:[,;\t].*)?$', text, re.I | re.M
    )
    separator = max(",;\t", key=(header[0] if header else "").count)
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator)), separator != ","
    except csv.Error as error:
        raise DataError(f"{path} is not a CSV table: {error}") from None


def read_cells(path: Path, key: str = "site") -> tuple[list[list[str]], bool]:
    """The header and rows of a table with this column, and whether commas may mark decimals.

    It is a CSV or the first sheet of a workbook. Titles, and blank rows and columns, are left out.
    """
    from .._io.source import load
    from .._io.tables.sheets import is_workbook, read_sheets

    with errors_of(path):
        content = load(path)
        assert isinstance(content, bytes)
        sheets = read_sheets(content, lambda names: names[:1]) if is_workbook(content) else None
    if sheets is None:
        rows, commas = _text_rows(path, content, key)
    else:
        rows, commas = [list(row) for sheet in sheets.values() for row in sheet.values()], False
    rows = [cells for row in rows if any(cells := [cell.strip() for cell in row])]
    rows = list(itertools.dropwhile(lambda row: key not in map(column_name, row), rows))
    if not rows:
        detail = ", with the gauges' names" * (key == "site")
        raise DataError(f"{path} needs a column named {key}{detail}")
    width = len(rows[0])
    for row in rows:
        if any(row[width:]):
            raise DataError(
                f"{path} is not a CSV table: the row of {quoted(row[0])} has more cells than the "
                "header; put a cell that holds commas in double quotes"
            )
    columns = zip(*((row + [""] * width)[:width] for row in rows), strict=True)
    return [list(row) for row in zip(*filter(any, columns), strict=True)], commas


def read_sites(path: Path, wanted: Callable[[str], bool] = lambda _: True) -> pd.DataFrame:
    """The `wanted` columns, indexed by `site` as text. Semicolons allow decimal commas."""
    import pandas as pd

    (header, *rows), commas = read_cells(path)
    cells = pd.DataFrame(rows, columns=header, dtype=str).loc[:, [*map(wanted, header)]]
    table = site_frame(cells).set_index("site")
    for name, column in table.items():
        blank = column.str.lower().isin(["", "na", "nan", "n/a"])
        digits = column.str.replace(",", ".") if commas else column
        numbers = pd.to_numeric(digits.mask(blank), errors="coerce")
        words = numbers.isna() & ~blank
        if words.any() and words.sum() < numbers.count():
            raise DataError(
                f"{path}: {name} of site {words.idxmax()!r} is {column[words].iloc[0]!r}, which is "
                "not a number"
            )
        table[name] = column.mask(blank) if words.any() else numbers
    return table
