"""The core's limits from profile likelihoods, and the strata of simulated records."""

import math
from typing import Any, NamedTuple

from .. import _core
from .._base.arrays import Floats


class Stratum(NamedTuple):
    """Years in which a flow outside [low, high] is known only to lie on that side."""

    years: int
    low: float = -math.inf
    high: float = math.inf


class Profiles(NamedTuple):
    parameters: Floats  # [parameter, record]
    limits: Floats  # [target, side, record]


def profile_limits(*request: Any) -> Profiles:
    return Profiles(*_core.profile_limits(*request))
