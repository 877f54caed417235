"""Checks of the parts from which a Record is made."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, real_number, series, whole_number
from .._base.errors import DataError
from .years import LATEST_YEAR, Perception


def require_length(values: Any, count: int, what: str) -> Any:
    if len(values) != count:
        raise DataError(f"{what} has {len(values)} entries for {count} peaks")
    return values


def checked_years(years: ArrayLike, present: NDArray[np.bool_]) -> NDArray[np.int64]:
    values: Floats = require_length(series(years, "years"), len(present), "years")[present]
    faulty = (values != np.round(values)) | (np.abs(values) > LATEST_YEAR)
    if faulty.any():
        raise DataError(f"years must be whole numbers, but found {values[faulty][0]:g}")
    return values.astype(np.int64)


def checked_marks(historic: ArrayLike | None, count: int) -> NDArray[np.bool_]:
    if historic is None:
        return np.zeros(count, dtype=bool)
    marks = np.asarray(historic)
    if marks.shape != (count,) or not np.isin(marks, (0, 1)).all():
        raise DataError(f"historic must be True or False for each of the {count} peaks")
    return marks.astype(bool)


def checked_period(period: Sequence[float]) -> Perception:
    try:
        first, last, low, high = period
    except (TypeError, ValueError):
        raise DataError(
            f"perception is a list of (first_year, last_year, low, high), but holds {period!r:.60}"
        ) from None
    years = (whole_number(y, "a perception year", -LATEST_YEAR, LATEST_YEAR) for y in (first, last))
    flows = (q if q == math.inf else real_number(q, "a perception threshold") for q in (low, high))
    result = Perception(*years, *flows)
    if result.first_year > result.last_year or result.low > result.high:
        raise DataError(f"the perception period {tuple(period)} has its years or flows reversed")
    return result
