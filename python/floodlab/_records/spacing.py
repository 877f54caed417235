"""What the dates of some flows show: that they are not annual, or that an end year is cut short."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

HALF_A_YEAR = 183
_MOST_BY_CHANCE = 0.2  # of the series


def days_apart(index: Any) -> float:
    """The usual step of an index of dates; NaN for any other."""
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if not hasattr(index, "year") or len(index) < 3:
        return math.nan
    times = index.dropna().sort_values()
    return float(np.median((times[1:] - times[:-1]).total_seconds()) / 86400)


def is_resampled(index: Any) -> bool:
    """Whether the dates all fall in one month, as the labels of years do and peaks do not."""
    return hasattr(index, "month") and len(index) > 6 and np.ptp(np.asarray(index.month)) == 0


def short_ends(flows: NDArray[Any]) -> NDArray[np.float32]:
    """1 if a series' first or last flow is under half of all between; NaN if it has none."""
    ends = np.fmin(flows[..., 0], flows[..., -1])
    between = np.fmin.reduce(flows[..., 1:-1], axis=-1)
    return np.where(np.isnan(between), np.nan, ends < between / 2).astype(np.float32)


def end_warnings(short: NDArray[np.float32]) -> list[str]:
    count, total = np.count_nonzero(short == 1), np.count_nonzero(short >= 0)
    which = f"in {count} of {total} series " * (short.size > 1)
    text = (
        f"{which}the first or last year's flow is under half of any other's, as the maximum of an "
        "incomplete year can be: annual_maxima and TimeSeries leave those out"
    )
    return [text] if count > _MOST_BY_CHANCE * total else []


def spacing_warnings(index: Any, flows: NDArray[Any] | None = None) -> list[str]:
    """Daily or monthly flows fit as well as annual peaks do, and give quite different floods.

    The last axis of `flows` runs along the index.
    """
    if (days := days_apart(index)) < HALF_A_YEAR:
        return [
            f"the flows are about {days:.3g} days apart, and each was fitted as a year's peak: "
            "take annual maxima first, or give events_per_year with each return period"
        ]
    return end_warnings(short_ends(flows)) if flows is not None and is_resampled(index) else []
