"""Limits that cannot be right are mended or withheld, and those that say little are named."""

import numpy as np

from .._base.arrays import Floats, Marks
from .._native.fitted import Finding, mended
from .targets import Ends

_INFINITE = "a limit is unbounded: the record does not rule out any value on that side"
_TOO_WIDE = (
    "the record cannot bound the flood: an upper limit is over 10 times its estimate, "
    "and so in effect unbounded"
)


def _loss(lost: Floats, marks: Marks) -> str:
    share = f"{'' if len(lost) == 1 else 'up to '}{lost[marks].max(initial=0):.0%}"
    return f"{share} of the simulated records had no solution"


def unbounded(estimates: Floats, limits: Floats, chances: Floats) -> dict[str, Marks]:
    """For limits as [target, side, record], and otherwise as `make_sound`."""
    marks = mended(estimates, chances, limits, np.zeros(limits.shape[-1]))[1]
    return {_INFINITE: marks[Finding.UNBOUNDED], _TOO_WIDE: marks[Finding.TOO_WIDE]}


def make_sound(estimates: Floats, ends: Ends, chances: Floats) -> dict[str, Marks]:
    """Changes `ends`, and gives each warning with the records that it is about.

    `estimates` is [target, record]. `chances` are the floods' own, and NaN for parameters.
    """
    limits, lost = ends
    limits[:], marks = mended(estimates, chances, limits, lost)
    failed, lossy = marks[Finding.WITHHELD], marks[Finding.LOSSY]
    elsewhere = "try another interval method"
    raised = "a limit fell as the return period rose, and was raised to the shorter period's"
    outside = "an estimate lies outside its own limits: the estimator is biased on such records"
    return {
        _INFINITE: marks[Finding.UNBOUNDED],
        _TOO_WIDE: marks[Finding.TOO_WIDE],
        f"a limit could not be found, and is NaN: {elsewhere}": marks[Finding.MISSING],
        f"limits that crossed are withheld, as NaN: {elsewhere}": marks[Finding.CROSSED],
        f"{_loss(lost, failed)}, so the limits are withheld, as NaN: {elsewhere}": failed,
        raised: marks[Finding.RAISED],
        outside: marks[Finding.OUTSIDE],
        f"{_loss(lost, lossy)}, so the limits may be too narrow": lossy,
    }


def in_words(findings: dict[str, Marks]) -> list[str]:
    return [
        text if len(marks) == 1 else f"in {marks.sum()} of {len(marks)} series {text}"
        for text, marks in findings.items()
        if marks.any()
    ]
