"""Fits that solve their equations, and yet do not describe a river."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats
from .._model.distributions.base import Distribution, parameter_column
from .._model.estimator import Estimator, censor_of, family_of
from .._native.functions import quantiles
from .._native.registry import Family
from .._records.observations import Observations

# The share of a fit's probability that may lie below zero, and the least that its upper bound
# should be as a multiple of the record flood.
NEGATIVE_SHARE, ROOM_ABOVE = THRESHOLDS = 0.1, 1.1
NOT_THE_SMALLEST = "the distribution does not describe the smallest flows"
_NEGATIVE, _CLOSE_BOUND = 1, 2
_IN_A_BATCH = {
    _NEGATIVE: f"frequent floods are negative, though no peak is: {NOT_THE_SMALLEST}",
    _CLOSE_BOUND: f"the fitted upper bound is within {ROOM_ABOVE - 1:.0%} of the record flood, so "
    "rare floods are probably too small",
}


def doubt_bits(
    family: Family, parameters: Floats, smallest: Floats, largest: Floats
) -> NDArray[np.uint8]:
    """For [parameter, series], and each series' extreme flows."""
    negative = (smallest >= 0) & (quantiles(family, parameters, NEGATIVE_SHARE, upper=False) < 0)
    bound = quantiles(family, parameters, 0)
    close = (largest <= bound) & (bound / ROOM_ABOVE < largest)
    return np.asarray(_NEGATIVE * negative | _CLOSE_BOUND * close, dtype=np.uint8)


def counted_doubts(bits: NDArray[np.uint8]) -> list[str]:
    counts = {text: np.count_nonzero(bits & bit) for bit, text in _IN_A_BATCH.items()}
    return [f"in {n} of {bits.size} series {text}" for text, n in counts.items() if n]


def _extremes(data: Observations) -> Floats:
    """The smallest of the flows' upper ends, and the largest of their lower ends."""
    ends = np.reshape(data.groups, (-1, 3))
    smallest = np.append(data.values, ends[:, 1]).min(initial=math.inf)
    return np.array([[smallest], [np.append(data.values, ends[:, 0]).max(initial=-math.inf)]])


def ordinary_zeros(seen: Observations) -> list[str]:
    zeros = np.count_nonzero(seen.exact == 0)
    text = (
        f"the years of zero flow ({zeros}) were fitted as ordinary values, though the "
        "distribution gives no weight to exactly zero: censoring them may describe the large "
        "floods better"
    )
    return [text] if zeros else []


def doubts(estimator: Estimator, data: Observations, dist: Distribution) -> list[str]:
    family, found, (smallest, largest) = family_of(estimator), [], _extremes(data)
    bits = doubt_bits(family, parameter_column(dist), smallest, largest).item()
    if data.is_low:
        share = dist.cdf(0)
        text = f"the fit gives a negative low flow in {share:.0%} of years: try lp3 or weibull"
        return [text] if bits & _NEGATIVE else []
    if smallest == 0 and not family.traits.for_excesses:
        found += ordinary_zeros(data.hiding(censor_of(estimator)))
    if bits & _NEGATIVE:
        found.append(
            f"the fit gives a negative flood in {dist.cdf(0):.0%} of years, though no peak is "
            f"negative: {NOT_THE_SMALLEST}"
        )
    if bits & _CLOSE_BOUND:
        found.append(
            f"the fitted upper bound ({dist.support()[1]:.6g}) is within {ROOM_ABOVE - 1:.0%} of "
            f"the record flood ({largest.item():.6g}): the fit calls any larger flood impossible, "
            "so its rare floods are probably too small"
        )
    return found


def negative_floods(
    data: Observations, periods: ArrayLike, floods: ArrayLike, what: str
) -> list[str]:
    """`floods` has the shape of `periods`."""
    if not np.count_nonzero(negative := np.less(floods, 0)) or _extremes(data)[0] < 0:
        return []
    longest = np.asarray(periods, dtype=float)[negative].max()
    if data.is_low:
        shortest = np.asarray(periods, dtype=float)[negative].min()
        what = what.replace("flood", "low flow")
        return [f"the {shortest:g}-year {what} is negative: {NOT_THE_SMALLEST}"]
    return [f"the {longest:g}-year {what} is negative, though no peak is: {NOT_THE_SMALLEST}"]
