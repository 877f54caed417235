"""The core's part in confidence limits: profile likelihoods, and refitted replicates."""

import math
from typing import Any, NamedTuple

from .. import _core
from .._base.arrays import Floats

mixture_floods = _core.mixture_floods


class Stratum(NamedTuple):
    """Years in which a flow outside [low, high] is known only to lie on that side."""

    years: int
    low: float = -math.inf
    high: float = math.inf


class Draws(NamedTuple):
    parents: Floats  # [parameter, record, replicate]
    estimates: Floats
    miss: Floats  # [record, replicate]


class Profiles(NamedTuple):
    parameters: Floats  # [parameter, record]
    limits: Floats  # [target, side, record]


def profile_limits(*request: Any) -> Profiles:
    return Profiles(*_core.profile_limits(*request))


def resample(*request: Any) -> Draws:
    return Draws(*_core.resample(*request))
