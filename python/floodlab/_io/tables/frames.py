"""Takes a pandas DataFrame or Series as a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .column import Column, cell_text
from .names import TIME_ROLES, role_of
from .table import Table

if TYPE_CHECKING:
    import pandas as pd


def frame_table(data: pd.DataFrame | pd.Series[Any]) -> Table:
    """The columns, after those of the index unless it only numbers the rows."""
    import pandas as pd

    if isinstance(data, pd.Series):
        data = data.to_frame("flow" if data.name is None else data.name)
    columns = []
    for level, name in enumerate(data.index.names):
        values = data.index.get_level_values(level)
        if name is not None:
            columns.append(_column(str(name), values))
        elif not _numbers_rows(values, data):
            is_year = values.dtype.kind in "iuf" or values.dtype.name.startswith("period[Y")
            columns.append(_column("year" if is_year else "labels", values))
    for position, name in enumerate(data.columns):
        label = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
        columns.append(_column(label.strip(), data.iloc[:, position]))
    return Table(columns, np.arange(1, len(data) + 1), line_word="row")


def _numbers_rows(index: pd.Index[Any], frame: pd.DataFrame) -> bool:
    """Whether an unnamed index holds positions, perhaps of a larger frame, and not years."""
    if index.dtype.kind not in "iuf":
        return False
    has_time = any(role_of(str(name)) in TIME_ROLES for name in frame.columns)
    return has_time or index.empty or not 1000 <= index.min() <= index.max() <= 2200


def _column(name: str, values: pd.Index[Any] | pd.Series[Any]) -> Column:
    import pandas as pd

    series = pd.Series(values)
    if isinstance(series.dtype, pd.PeriodDtype):
        series = (
            series.dt.year if series.dtype.name.startswith("period[Y") else series.dt.start_time
        )
    if series.dtype.kind == "M":
        return Column(name, series.dt.tz_localize(None).to_numpy("datetime64[s]"))
    if series.dtype.kind in "fiu":
        return Column(name, series.to_numpy(float, na_value=np.nan))
    cells = zip(series.tolist(), series.isna().tolist(), strict=True)
    return Column(name, ["" if missing else cell_text(cell) for cell, missing in cells])
