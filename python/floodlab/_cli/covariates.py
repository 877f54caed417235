"""The --covariates option: a table with a row for each year."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from .._base.errors import DataError
from .._base.wording import quoted
from .._records.observations import SENTINELS
from .._records.places import column_name
from .places import read_cells

Columns = dict[str, dict[int, float]]
_BLANKS = ("", "na", "nan", "n/a")


def _number(cell: str, commas: bool) -> float | None:
    """NaN for a blank, and None for what is not a number."""
    if cell.casefold() in _BLANKS:
        return math.nan
    try:
        return float((cell.replace(",", ".") if commas else cell).replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return None


def read_covariates(path: Path, wanted: set[str] | None) -> Columns:
    """Each covariate by year. Without `wanted` names, every column must hold numbers."""
    (header, *rows), commas = read_cells(path, "year")
    key = [*map(column_name, header)].index("year")
    names = {i: name for i, name in enumerate(header) if i != key}
    for name in {name for name in header if header.count(name) > 1}:
        raise DataError(f"{path} has two columns named {quoted(name)}")
    if wanted is None and not all(names.values()):
        raise DataError(f"{path} has a column without a name")
    columns: Columns = {name: {} for name in names.values()}
    seen = set()
    for row in rows:
        year = _number(row[key], commas)
        if year is None or not year.is_integer() or year in seen:
            fault = "comes twice" if year in seen else "is not a year"
            raise DataError(f"{path} needs a row for each year, but {quoted(row[key])} {fault}")
        seen.add(year)
        for i, name in names.items():
            if wanted is not None and name not in wanted:
                continue
            if (value := _number(row[i], commas)) is None:
                raise DataError(
                    f"{path}: {name} in {year:.0f} is {quoted(row[i])}, which is not a number"
                )
            columns[name][int(year)] = value
    for name, column in columns.items():
        values = np.array([*column.values()])
        marks = np.isin(values, [*SENTINELS, -99.99, -9.99, -9.9])
        rest = values[~marks & ~np.isnan(values)]
        if marks.any() and len(rest) and values[marks].max() < rest.min() - np.ptp(rest) / 2:
            raise DataError(
                f"{path}: {name} has {values[marks][0]:g}: if that marks a missing year, leave the "
                "cell blank"
            )
    return columns
