"""Limits that cannot be right are mended or withheld, and those that say little are named."""

from typing import Any

import numpy as np

from .._base.arrays import Floats, Marks
from .targets import Ends

TOLERATED_LOSS = 0.02  # the share of simulated records that may have no solution
_MOSTLY = 0.5
_WIDEST = 10  # an upper limit, as a multiple of its estimate
_ROUNDING = 1e-3  # a fall that is too small to speak of


def _rising(limits: Floats, chances: Floats) -> Marks:
    """Raises each limit to that of any smaller flood, and marks the records where that tells."""
    order = np.argsort(-chances)
    found = limits[order]
    limits[order] = raised = np.where(np.isnan(found), np.nan, np.fmax.accumulate(found))
    with np.errstate(invalid="ignore", over="ignore"):
        fell = (raised - found > _ROUNDING * np.abs(found)).any(axis=(0, 1))
    return np.asarray(fell)


def _loss(lost: Floats, marks: Marks) -> str:
    share = f"{'' if len(lost) == 1 else 'up to '}{lost[marks].max(initial=0):.0%}"
    return f"{share} of the simulated records had no solution"


def unbounded(estimates: Floats, limits: Floats, chances: Floats) -> dict[str, Marks]:
    """For limits as [target, side, record], and otherwise as `make_sound`."""
    upper = limits[:, 1]
    wide = (chances[:, None] <= 0.5) & (estimates > 0) & (upper / _WIDEST > estimates)
    findings: dict[str, Any] = {
        "a limit is unbounded: the record does not rule out any value on that side": (
            np.isinf(limits).any(axis=(0, 1))
        ),
        f"the record cannot bound the flood: an upper limit is over {_WIDEST} times its estimate, "
        "and so in effect unbounded": (wide & np.isfinite(upper)).any(axis=0),
    }
    return findings


def make_sound(estimates: Floats, ends: Ends, chances: Floats) -> dict[str, Marks]:
    """Changes `ends`, and gives each warning with the records that it is about.

    `estimates` is [target, record]. `chances` are the floods' own, and NaN for parameters.
    """
    limits, lost = ends
    lower, upper = limits.swapaxes(0, 1)
    missing = (~np.isnan(estimates) & np.isnan(limits).any(axis=1)).any(axis=0)
    failed, crossed = lost > _MOSTLY, lower > upper
    lower[crossed | failed] = upper[crossed | failed] = np.nan
    fell = np.zeros_like(failed) if np.isnan(chances).any() else _rising(limits, chances)
    lossy = (lost > TOLERATED_LOSS) & ~failed
    elsewhere = "try another interval method"
    return {
        **unbounded(estimates, limits, chances),
        f"a limit could not be found, and is NaN: {elsewhere}": missing & ~failed,
        f"limits that crossed are withheld, as NaN: {elsewhere}": crossed.any(axis=0) & ~failed,
        f"{_loss(lost, failed)}, so the limits are withheld, as NaN: {elsewhere}": failed,
        "a limit fell as the return period rose, and was raised to the shorter period's": fell,
        "an estimate lies outside its own limits: the estimator is biased on such records": (
            (estimates < lower) | (estimates > upper)
        ).any(axis=0),
        f"{_loss(lost, lossy)}, so the limits may be too narrow": lossy,
    }


def in_words(findings: dict[str, Marks]) -> list[str]:
    return [
        text if len(marks) == 1 else f"in {marks.sum()} of {len(marks)} series {text}"
        for text, marks in findings.items()
        if marks.any()
    ]
