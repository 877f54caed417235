"""Records whose years are known, so that gauges can be set side by side."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, is_instance
from .._base.errors import DataError
from .._base.wording import ranges
from .inputs import observe
from .record import Record, years_of
from .sampling import require_maxima


def dated_record(data: Any) -> Record:
    """From a Record with years, or a pandas Series indexed by years or dates."""
    if is_instance(data, "pandas", "Series"):
        import pandas as pd

        flows = observe(data).exact  # which refuses daily flows
        if not data.index.equals(pd.RangeIndex(len(data))):
            name = None if data.name is None else str(data.name)
            data = Record(flows, getattr(data.index, "year", data.index), name=name)
    if not isinstance(data, Record) or data.years is None:
        raise DataError(
            "the years are needed: give a Record that has them, or a Series indexed by year"
        )
    require_maxima(data, "setting gauges side by side")
    return data


def gauged_years(record: Record) -> tuple[NDArray[np.int64], Floats]:
    """The years in which any flood would have been measured, in order, and their flows.

    A censored flow is NaN. Historic and added peaks are left out, and so are peaks in years under a
    perception threshold, which were recorded for being large.
    """
    table = years_of(record)
    kept = table.gauged & (table.low == -math.inf)
    if record.years is not None and (added := record.added).any():
        kept &= ~np.isin(table.year, record.years[added])
    years, rows, counts = np.unique(table.year[kept], return_index=True, return_counts=True)
    if (counts > 1).any():
        raise DataError(f"there is more than one peak in {ranges(years[counts > 1])}")
    return years, np.where(table.lower == table.upper, table.upper, math.nan)[kept][rows]
