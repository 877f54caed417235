"""Exceedance rates and quantile skill, with errors that allow for dependence."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from .gauges import Integers
from .splits import Split


class Tally(NamedTuple):
    """[gauge, year], summed over the splits that test the year."""

    tests: Floats
    exceeded: Floats
    loss: Floats


def tally(flows: Floats, splits: Sequence[Split], floods: Sequence[Floats], period: float) -> Tally:
    """The loss is the quantile (pinball) loss of Koenker and Bassett, over the gauge's mean flood.

    Its expectation is least for the flood that is exceeded with probability 1/period. A flood that
    is NaN is not tested. Each split's floods are [gauge, test year or all of them].
    """
    total = Tally(*np.zeros((3, *flows.shape)))
    for split, flood in zip(splits, floods, strict=True):
        cells = split.gauges[:, None], np.flatnonzero(split.tested)
        means = np.nanmean(flows[split.gauges], axis=1)
        excess = (flows[cells] - flood) / means[:, None]
        total.tests[cells] += ~np.isnan(excess)
        total.exceeded[cells] += excess > 0
        total.loss[cells] += np.nan_to_num(excess * ((excess > 0) - 1 / period))
    return total


def _two_way_variance(residuals: Floats) -> float:
    """Of a total over [cluster, year] (Cameron, Gelbach and Miller, 2011).

    That estimate can be negative, so it is raised to the larger of the one-way ones.
    """
    by_cluster, by_year = (float((residuals.sum(axis=axis) ** 2).sum()) for axis in (1, 0))
    return max(by_cluster + by_year - float((residuals**2).sum()), by_cluster, by_year)


def ratio(top: Floats, bottom: Floats, clusters: Integers | None) -> tuple[float, float]:
    """The ratio of two totals over [gauge, year], and its standard error by the delta method.

    Terms may be dependent if they share a year, a gauge or a cluster. A few clusters say little of
    their own spread, so the error is never less than with each gauge as a cluster.
    """
    if not (total := float(bottom.sum())):
        return math.nan, math.nan
    value = float(top.sum()) / total
    residuals = top - value * bottom
    variance = _two_way_variance(residuals)
    if clusters is not None:
        distinct, rows = np.unique(clusters, return_inverse=True)
        sums = np.zeros((len(distinct), residuals.shape[1]))
        np.add.at(sums, rows, residuals)
        variance = max(variance, _two_way_variance(sums))
    return value, math.sqrt(variance) / total


def measures(
    own: Tally, reference: Tally, period: float, clusters: Integers | None
) -> dict[str, float]:
    rate, rate_error = ratio(own.exceeded, own.tests, clusters)
    relative_loss, skill_error = ratio(own.loss, reference.loss, clusters)
    # Without this floor, a flood that was never exceeded would seem to have no error.
    chance = rate if 0 < rate < 1 else 1 / period
    binomial = math.sqrt(chance * (1 - chance) / max(1, int(np.count_nonzero(own.tests))))
    return {
        "exceedance": rate,
        "exceedance_se": float(np.maximum(rate_error, binomial)),
        "once_in": 1 / rate if rate else math.inf,
        "skill": 1 - relative_loss,
        "skill_se": skill_error,
        "loss": float(own.loss.sum() / own.tests.sum()) if own.tests.any() else math.nan,
    }
