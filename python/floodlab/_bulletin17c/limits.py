"""The Bulletin's confidence limits, for any number of curves at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._intervals.soundness import in_words, make_sound
from .._intervals.targets import Ends
from .._native.bulletin17c import Curve, CurveEnds, curve_ends
from .._native.functions import Function, at_values
from .._native.registry import FAMILIES

METHOD = "bulletin17c"
# The annual exceedance probabilities of PeakFQ's report.
USUAL_CHANCES = (
    *(0.995, 0.99, 0.95, 0.9, 0.8, 0.6667, 0.5, 0.4292),
    *(0.2, 0.1, 0.04, 0.02, 0.01, 0.005, 0.002),
)
_ROUGH = (
    "the limits are rough: so much is censored that the Bulletin's search for the covariance of "
    "the moments stalls, as it does in PeakFQ; a change of units alone can move them by 25%"
)
_MISSING = "the limits could not be found, and are NaN: too much of the record is censored"


class CurveLimits(NamedTuple):
    lower: Floats
    upper: Floats
    log_variance: Floats
    warnings: list[str]


def _checked(curve: Curve, ends: CurveEnds, chances: Floats) -> CurveLimits:
    limits = np.stack([ends.lower, ends.upper], axis=1)[..., None]
    if np.isnan(limits).any():
        return CurveLimits(ends.lower, ends.upper, ends.log_variance, [_MISSING])
    estimates = at_values(FAMILIES["lp3"], Function.ISF, curve[:3], chances, 1)[:, None]
    found = in_words(make_sound(estimates, Ends(limits, np.zeros(1)), chances))
    found = [_ROUGH] * bool(ends.stalled.any()) + found
    return CurveLimits(limits[:, 0, 0], limits[:, 1, 0], ends.log_variance, found)


def limits_of(
    curves: Sequence[Curve], chances: Floats, level: float, threads: int
) -> list[CurveLimits]:
    found = curve_ends(curves, chances, level, threads)
    return [_checked(curve, ends, chances) for curve, ends in zip(curves, found, strict=True)]
