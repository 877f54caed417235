"""What it would cost to build to an estimate: its true chance of being exceeded, and its loss.

The quantile loss of Koenker and Bassett (1978) charges a year whose flood X is above the estimate q
(1 - c)(X - q), and any other c(q - X), where c is the chance that q is meant to have. Its mean over
future years is least at the true quantile. If q's real chance is s, the mean exceeds that least by
(c - s)(q - M), where M is the mean of the flows whose chances lie between s and c.
"""

import math

import numpy as np

from .._base.arrays import Floats
from .._model.distributions.base import Distribution
from .._native.functions import Function, at_values
from .._native.registry import FAMILIES
from .parents.laws import Law, Resampled

# M is tabulated against the logit of s. Interpolation moves a study's mean loss by under 1e-4.
_STEP = 1 / 32
_REACH = 30.0
_DECAY_OVER = 256  # nodes from which a tail is extrapolated


def _beyond(terms: Floats) -> float:
    """The integral past the last node, of terms that fall geometrically. Infinite if they don't."""
    last, earlier = terms[-1], terms[-1 - _DECAY_OVER]
    if last == 0 or earlier == 0:
        return 0.0
    decay = math.log(abs(earlier / last)) / (_DECAY_OVER * _STEP / 2) if math.isfinite(last) else 0
    return float(last / decay) if decay > 1e-3 else math.copysign(math.inf, last)


def _accumulated(terms: Floats) -> Floats:
    """By Simpson's rule, to every second node."""
    return np.cumsum(terms[:-2:2] + 4 * terms[1::2] + terms[2::2]) * (_STEP / 6)


class Losses:
    """For one parent's flood of one chance."""

    least: float
    """The loss of the true flood: the river's own randomness. Infinite if it has no mean."""

    def __init__(self, law: Law, chance: float, truth: float) -> None:
        self._law, self._chance = law, chance
        if isinstance(law, Resampled):
            self.least = float(self._of_record(law, np.array([truth]))[0])
            return
        centre = math.log(chance) - math.log1p(-chance) if chance < 1 else _REACH
        with np.errstate(all="ignore"):
            (rarer, above), (commoner, below) = (self._side(centre, s, truth) for s in (-1, 1))
            self.least = (1 - chance) * above - chance * below
            means = truth + np.concatenate([rarer[::-1], [0], commoner])
            self._origin = len(rarer) - centre / _STEP
            self._slopes = np.append(np.diff(means), 0)
            self._intercepts = means - self._slopes * np.arange(len(means))

    def _side(self, centre: float, side: int, truth: float) -> tuple[Floats, float]:
        """M - truth at each step from the centre, and the integral of flow - truth to the end."""
        steps = max(math.ceil((_REACH - side * centre) / _STEP), _DECAY_OVER // 2)
        logits = centre + side * (_STEP / 2) * np.arange(2 * steps + 1)
        tails, upper = 1 / (1 + np.exp(np.abs(logits))), logits < 0
        flows = np.empty(len(tails))
        flows[upper], flows[~upper] = self._law.isf(tails[upper]), self._law.ppf(tails[~upper])
        weights = tails * (1 - tails)
        totals = _accumulated(terms := weights * (flows - truth))
        return totals / _accumulated(weights), float(totals[-1]) + _beyond(terms)

    def _of_record(self, law: Resampled, floods: Floats) -> Floats:
        """Exactly, since a quadrature would blur its steps."""
        flows, under = law.flows, np.searchsorted(law.flows, floods)
        totals = np.concatenate([[0], np.cumsum(flows)])
        over = totals[-1] - totals[under] - (len(flows) - under) * floods
        return np.asarray((over + self._chance * (len(flows) * floods - totals[-1])) / len(flows))

    def of(self, floods: Floats, threads: int) -> tuple[Floats, Floats]:
        """Each estimate's chance of being exceeded, and its loss beyond the least."""
        law = self._law
        if isinstance(law, Distribution):
            chances = at_values(
                FAMILIES[law.name], Function.SF, law.params.values(), floods, threads
            )
        else:
            chances = law.sf(floods)
        with np.errstate(all="ignore"):
            if isinstance(law, Resampled):
                return chances, self._of_record(law, floods) - self.least
            places = 1 - chances
            np.log(np.divide(chances, places, out=places), out=places)
            places *= 1 / _STEP
            places += self._origin
            np.fmin(np.fmax(places, 0, out=places), len(self._slopes) - 1, out=places)
            nodes = places.astype(np.intp)
            places *= self._slopes.take(nodes)
            places += self._intercepts.take(nodes)
            return chances, (self._chance - chances) * (floods - places)
