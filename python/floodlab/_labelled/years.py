"""Labels of time: those along the years, and return periods."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats
from .._base.errors import DataError

_HALF_A_YEAR = 180


def return_periods(values: ArrayLike) -> Floats:
    periods = floats(values, "return periods")
    if periods.ndim > 1:
        raise DataError(f"give one return period or a list, not an array of shape {periods.shape}")
    return periods.copy()


def spacing_warnings(index: Any) -> list[str]:
    """Daily or monthly flows fit as well as annual peaks do, and give quite different floods."""
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if not hasattr(index, "year") or len(index) < 3:
        return []
    times = index.dropna().sort_values()
    days = np.median((times[1:] - times[:-1]).total_seconds()) / 86400
    if not days < _HALF_A_YEAR:
        return []
    return [
        f"the flows are about {days:.3g} days apart, and each was fitted as a year's peak: "
        "take annual maxima first, or give events_per_year with each return period"
    ]
