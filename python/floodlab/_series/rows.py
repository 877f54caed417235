"""The flows of a series or of its peaks, and ways to pick rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def selector(rows: Integers | Mask, count: int) -> Integers | Mask | slice:
    """An index for ascending `rows` that spares a long series a copy when they are all of it."""
    everything = rows.all() if rows.dtype == bool else len(rows) == count
    return slice(None) if everything else rows


class Flows(NamedTuple):
    """Reported flows and the intervals that they stand for. A missing one is NaN throughout."""

    flow: Floats
    lower: Floats
    upper: Floats

    def take(self, rows: Integers | Mask) -> "Flows":
        """Some of the rows."""
        index = selector(rows, len(self.flow))
        return Flows._make(part[index] for part in self)

    def censored(self, below: Mask, above: Mask) -> "Flows":
        """With "less than" and "greater than" made into intervals."""
        if not below.any() and not above.any():
            return self
        known = ~np.isnan(self.flow)
        lower = np.where(below & known, np.where(self.flow < 0, -np.inf, 0.0), self.lower)
        return self._replace(lower=lower, upper=np.where(above & known, np.inf, self.upper))
