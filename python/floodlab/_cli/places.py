"""The --sites option: a table of the gauges' coordinates and catchment descriptors."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._base.errors import DataError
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


def read_sites(path: Path) -> pd.DataFrame:
    """The table, indexed by its column `site` as text. Semicolons allow decimal commas."""
    import pandas as pd
    from charset_normalizer import from_bytes

    content = path.read_bytes()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = str(from_bytes(content).best() or "")
    text = re.sub(r"\A(#.*\n|\s*\n)+", "", text)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        cells = pd.read_csv(
            io.StringIO(text), sep=separator, header=None, dtype=str, na_filter=False
        )
    except ValueError as error:
        raise DataError(f"{path} is not a CSV table: {error}") from None
    cells = cells.map(str.strip)
    cells = cells.loc[(cells != "").any(axis=1), (cells != "").any()]
    if cells.empty or "site" not in map(column_name, cells.iloc[0]):
        raise DataError(f"{path} needs a column named site, with the gauges' names")
    table = site_frame(cells.iloc[1:].set_axis(cells.iloc[0].tolist(), axis=1)).set_index("site")
    for name, column in table.items():
        blank = column.str.lower().isin(["", "na", "nan", "n/a"])
        digits = column if separator == "," else column.str.replace(",", ".")
        numbers = pd.to_numeric(digits.mask(blank), errors="coerce")
        words = numbers.isna() & ~blank
        if words.any() and words.sum() < numbers.count():
            raise DataError(
                f"{path}: {name} of site {words.idxmax()!r} is {column[words].iloc[0]!r}, which is "
                "not a number"
            )
        table[name] = column.mask(blank) if words.any() else numbers
    return table
