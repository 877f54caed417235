"""How a record was observed, so that its replicates can be observed alike."""

import math

from .._model.censor import Censor
from .._native.fitted import strata
from .._native.limits import Stratum
from .._records.observations import Observations

SIMULATED_EXACT = "the simulated records hold exact flows where this one has finite intervals"


def scheme_of(data: Observations, censor: Censor) -> list[Stratum]:
    """A finite interval's year is observed exactly in the replicates."""
    years = data.years
    below = -math.inf if censor.below is None else censor.below
    above = math.inf if censor.above is None else censor.above
    return strata([years.lower, years.upper, years.low, years.high, years.reported], below, above)
