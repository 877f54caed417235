"""How a record was observed, so that its replicates can be observed alike."""

import math

import numpy as np

from .._base.arrays import Floats
from .._model.censor import Censor
from .._native.limits import Stratum
from .._records.observations import Observations

SIMULATED_EXACT = "the simulated records hold exact flows where this one has finite intervals"


def _detection_limits(lower: Floats, upper: Floats) -> Floats:
    """Each "less than" has its own limit. Any other peak is given the highest that it clears."""
    hidden = lower == -math.inf
    limits = np.concatenate([[-math.inf], np.unique(upper[hidden])])
    return np.where(hidden, upper, limits[np.searchsorted(limits, lower, side="right") - 1])


def scheme_of(data: Observations, censor: Censor) -> list[Stratum]:
    """A finite interval's year is observed exactly in the replicates."""
    years = data.years
    reported = years.reported
    lower, upper = years.lower[reported], years.upper[reported]
    # A flow that was reported from beyond its perception threshold shows that it did not apply.
    low = np.where(years.low <= years.upper, years.low, -math.inf)
    high = np.where(years.high >= years.lower, years.high, math.inf)
    low[reported] = np.maximum(low[reported], _detection_limits(lower, upper))
    high[reported] = np.minimum(high[reported], -_detection_limits(-upper, -lower))
    if censor.below is not None:
        low = np.maximum(low, censor.below)
    if censor.above is not None:
        high = np.minimum(high, censor.above)
    pairs, counts = np.unique(
        np.stack([low, np.maximum(low, high)], axis=1), axis=0, return_counts=True
    )
    return [Stratum(n, *pair) for n, pair in zip(counts.tolist(), pairs.tolist(), strict=True)]
