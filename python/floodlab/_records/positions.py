"""Plotting positions for censored and historic records (Hirsch and Stedinger, 1987)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Marks, count_present, real_number
from .._base.errors import DataError
from .._base.wording import one_of
from .._model.censor import Censor, hidden
from .._model.options import PLOTTING_POSITIONS
from .years import Years

# The formulas (i - a)/(n + 1 - 2a), which treat both tails alike.
_FORMULAS = {name: a for name, (a, b) in PLOTTING_POSITIONS.items() if math.isclose(b + 2 * a, 1)}


class Peaks(NamedTuple):
    """A record's peaks as they are drawn."""

    flow: Floats  # the bound of an open interval, and the geometric middle of a closed one
    lower: Floats  # -inf for every "less than"
    upper: Floats
    historic: NDArray[np.bool_]
    exceedance: Floats  # NaN for a peak that a fit leaves out
    added: Marks | bool = False  # estimated from another gauge
    noun: str = "peak"

    def hidden_by(self, censor: Censor) -> Marks:
        """The peaks whose values an estimator with this censor does not see."""
        rising = np.argsort(-self.exceedance)[: count_present(self.exceedance)]
        marks = np.zeros(len(self.flow), dtype=bool)
        marks[rising] = (
            hidden(censor, self.upper[rising])[0] | hidden(censor, self.lower[rising])[1]
        )
        return marks

    def is_lopsided(self) -> bool:
        """Whether one flood would flatten all the others on a linear axis."""
        flows = self.flow[~np.isnan(self.exceedance)]
        return bool(len(flows) and flows.min() >= 0 and flows.max() > 15 * np.median(flows) > 0)


def _constant(formula: str | float) -> float:
    if isinstance(formula, str):
        return _FORMULAS[one_of(formula, "plotting position", _FORMULAS)]
    a = real_number(formula, "the plotting position")
    if not 0 <= a <= 0.5:
        raise DataError(f"a in (i - a)/(n + 1 - 2a) must lie between 0 and 0.5, not {a:g}")
    return a


def _middle(lower: Floats, upper: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        middle = np.where(lower > 0, np.sqrt(lower) * np.sqrt(upper), lower / 2 + upper / 2)
    bound = np.where(np.isinf(upper), lower, upper)
    return np.where(np.isinf(lower) | np.isinf(upper) | (lower == upper), bound, middle)


def _exceedances(flow: Floats, threshold: Floats, seen: NDArray[np.bool_], a: float) -> Floats:
    """For each year. One that is not `seen` is known only to lie below its threshold.

    Such years are spread over the probabilities below it, as by Helsel and Cohn (1988).
    """
    levels = np.unique(threshold)
    level = np.searchsorted(levels, flow, side="right") - 1
    above, unseen = (np.bincount(level[rows], minlength=len(levels)) for rows in (seen, ~seen))
    below = np.cumsum(above) - above + np.cumsum(unseen)
    share = np.divide(below, above + below, out=np.ones(len(levels)), where=above > 0)
    chance = np.append(1 - np.cumprod(share[::-1])[::-1], 0)  # of reaching each threshold

    group = 2 * level + seen
    order = np.lexsort((-flow, group))
    rank = np.empty(len(flow))
    rank[order] = np.arange(1, len(flow) + 1) - np.searchsorted(group[order], group[order])
    first, last = chance[level + seen], np.where(seen, chance[level], 1)
    count = np.where(seen, above[level], unseen[level])
    result: Floats = first + (last - first) * (rank - a) / (count + 1 - 2 * a)
    return result


def positioned(
    lower: Floats, upper: Floats, historic: Marks, years: Years, formula: str | float
) -> Peaks:
    used = years.used
    if years.reported.sum() < used.sum():  # "more than 0" says nothing
        used = used & ~((lower == 0) & np.isinf(upper))
    flow, seen = _middle(years.lower, years.upper), years.lower > -math.inf
    # A flow that was reported from below its perception threshold shows that it did not apply.
    threshold = np.where(seen, np.where(years.low <= flow, years.low, -math.inf), flow)
    exceedance, lower = np.full(len(lower), math.nan), lower.copy()
    exceedance[used] = _exceedances(flow, threshold, seen, _constant(formula))[years.reported]
    lower[used] = years.lower[years.reported]
    return Peaks(_middle(lower, upper), lower, upper, historic, exceedance)
