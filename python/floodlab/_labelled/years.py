"""The labels of time along a series."""

from typing import Any

import numpy as np

_HALF_A_YEAR = 180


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
