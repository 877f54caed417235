"""The Bulletin's confidence limits, for any number of curves at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._native.bulletin17c import Curve, CurveEnds, curve_ends

METHOD = "bulletin17c"
# The annual exceedance probabilities of PeakFQ's report.
USUAL_CHANCES = (
    *(0.995, 0.99, 0.95, 0.9, 0.8, 0.6667, 0.5, 0.4292),
    *(0.2, 0.1, 0.04, 0.02, 0.01, 0.005, 0.002),
)
_ROUGH = (
    "the limits are rough: so much is censored that the Bulletin's search for the covariance of "
    "the moments stalls, as it does in PeakFQ"
)
_MISSING = "the limits could not be found, and are NaN: too much of the record is censored"


class CurveLimits(NamedTuple):
    lower: Floats
    upper: Floats
    log_variance: Floats
    warnings: list[str]


def _cautions(ends: CurveEnds) -> list[str]:
    if np.isnan([ends.lower, ends.upper]).any():
        return [_MISSING]
    return [_ROUGH] if ends.stalled.any() else []


def limits_of(
    curves: Sequence[Curve], chances: Floats, level: float, threads: int
) -> list[CurveLimits]:
    found = curve_ends(curves, chances, level, threads)
    return [CurveLimits(e.lower, e.upper, e.log_variance, _cautions(e)) for e in found]
