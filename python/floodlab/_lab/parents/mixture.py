"""A parent whose years come from several populations."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Floats, as_list, real_number
from ..._base.errors import DataError
from ..._base.wording import counted
from .laws import Custom, Law, as_law, least_where


class Mixture(Custom):
    """A parent for the lab in which each year's flood comes from one of several populations.

    Its cdf is the weighted mean of theirs. That differs from `combine`, in which every population
    gives a flood each year and the largest counts.

    Parameters
    ----------
    dists
        The populations: distributions, SciPy's, a Parent, a Record or another Mixture.
    weights
        The share of the years that each gives. They add up to 1.

    Raises
    ------
    DataError
        If the weights are not such shares, one for each population.

    Examples
    --------
    >>> storms = fl.Mixture([fl.Gumbel(100, 30), fl.Gumbel(250, 90)], [0.95, 0.05])
    >>> round(storms.return_level(100))
    386
    """

    def __init__(self, dists: Sequence[Any], weights: Sequence[float]) -> None:
        laws = [as_law(dist) for dist in as_list(dists)]
        shares = [real_number(weight, "a weight") for weight in as_list(weights)]
        if len(shares) != len(laws) or not laws:
            raise DataError(
                f"a mixture of {counted(len(laws), 'population')} has "
                f"{counted(len(shares), 'weight')}"
            )
        if min(shares) < 0 or abs(math.fsum(shares) - 1) > 1e-9:
            raise DataError(f"a mixture's weights must be shares that add up to 1, not {shares}")
        self._parts: list[tuple[Law, float]] = []
        for law, share in zip(laws, shares, strict=True):
            inner = populations(law) if isinstance(law, Mixture) else [(law, 1.0)]
            self._parts += [(part, share * weight) for part, weight in inner]

    @property
    def dists(self) -> tuple[Law, ...]:
        """The populations, with any mixture among them taken apart."""
        return tuple(law for law, _ in self._parts)

    @property
    def weights(self) -> tuple[float, ...]:
        """Each population's share of the years."""
        return tuple(weight for _, weight in self._parts)

    def _chances(self, flows: Floats, upper: bool) -> Floats:
        terms = [weight * (law.sf if upper else law.cdf)(flows) for law, weight in self._parts]
        return np.asarray(np.minimum(sum(terms), 1))

    def _flows(self, chances: Floats, upper: bool) -> Floats:
        """A quantile lies among the populations' own. It is sought by the nearer tail."""
        each = [(law.isf if upper else law.ppf)(chances) for law, w in self._parts if w]
        low, high, tails = np.min(each, 0), np.max(each, 0), np.minimum(chances, 1 - chances)
        top = (chances < 0.5) == upper
        rare, common = tails[top], tails[~top]
        found = np.empty(chances.shape)
        found[top] = least_where(lambda x: self._chances(x, True) <= rare, low[top], high[top])
        found[~top] = least_where(
            lambda x: self._chances(x, False) >= common, low[~top], high[~top]
        )
        return np.where(top & (tails == 0), high, found)

    def __str__(self) -> str:
        return " + ".join(f"{weight:.6g} {law}" for law, weight in self._parts)


def populations(mixture: Mixture) -> list[tuple[Law, float]]:
    return list(zip(mixture.dists, mixture.weights, strict=True))
