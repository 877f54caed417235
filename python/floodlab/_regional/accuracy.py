"""The simulated accuracy of the index-flood method (Hosking and Wallis, 1997, section 6.4)."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Status
from .._model.distributions.base import Distribution, unaltered
from .._model.estimator import Estimator, estimator_handle
from .._native.estimates import fit_lmoments
from .._native.functions import quantiles
from .._native.registry import FAMILIES
from .._show.page import Page
from .sites import SiteTable, simulated, simulated_with_medians

if TYPE_CHECKING:
    import pandas as pd


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class RegionalAccuracy:
    """How far a regional fit can be trusted, as `RegionalFit.accuracy` returns it.

    Both tables have return_period, estimate, lower, upper, and the relative errors bias and rmse
    with their Monte Carlo standard errors bias_mcse and rmse_mcse.

    Examples
    --------
    >>> records = {name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")}
    >>> region = fl.Region(records)
    >>> fit = region.fit("gev")
    >>> accuracy = fit.accuracy([100], correlation=0, replicates=200)
    """

    growth: pd.DataFrame
    """The regional curve as an estimate of the growth curve of a site, over all the sites."""
    sites: pd.DataFrame
    """Each site's floods, whose errors include that of its index flood."""
    level: float
    correlation: float
    replicates: int
    failed: int
    """The simulated regions that had no fit, which are left out."""
    seed: int
    warnings: list[str]

    def __repr__(self) -> str:
        heading = (
            f"Growth curve with {100 * self.level:.10g}% error bounds, from {self.replicates} "
            f"regions with correlation {self.correlation:.2f}, seed {self.seed}"
        )
        table = self.growth.to_string(index=False, float_format="{:.4g}".format)
        return Page(heading, table.splitlines(), self.warnings).text()


class Simulation(NamedTuple):
    """The regions that could be fitted."""

    parameters: Floats  # [parameter, region]
    index_floods: Floats  # [site, region], over the true ones
    parent_of: Any  # [site, region]: an index into the parents


def checked_parents(parents: object) -> list[Distribution]:
    listed = [parents] if isinstance(parents, Distribution) else parents
    if not isinstance(listed, Sequence) or not listed:
        raise DataError("parents must be a distribution, or a list of them")
    for parent in listed:
        if not isinstance(parent, Distribution) or not 0 < parent.moments().mean < math.inf:
            raise DataError(f"each parent must be a distribution with a positive mean: {parent}")
    return [unaltered(parent) for parent in listed]


def simulate_regions(
    table: SiteTable,
    estimator: Estimator,
    parents: list[Distribution],
    correlation: float,
    replicates: int,
    seed: int,
    threads: int,
) -> Simulation:
    """The parents are dealt to the sites, and then passed on until each site has had each."""
    true_floods = np.array([table.index_of(parent) for parent in parents])
    if true_floods.min() <= 0:
        raise DataError("each parent must have a positive median, as an index flood")
    draw = simulated if table.median is None else simulated_with_medians
    seats = np.random.default_rng(seed).permutation(len(table.names))
    ends = [replicates * turn // len(parents) for turn in range(len(parents) + 1)]
    parts = []
    for turn in range(len(parents)):
        dealt, share = (seats + turn) % len(parents), range(*ends[turn : turn + 2])
        own = [parents[i] for i in dealt]
        for batch in draw(table, own, correlation, seed, share, threads):
            ratios = np.vstack([np.ones(batch.shape[-1]), table.average(batch[1:])])
            parameters = fit_lmoments(estimator_handle(estimator), ratios, threads)
            fitted = ~np.isnan(parameters[0])
            floods = batch[0][:, fitted] / true_floods[dealt, None]
            parts.append(
                (parameters[:, fitted], floods, np.repeat(dealt[:, None], fitted.sum(), 1))
            )
    result = Simulation(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))
    if result.index_floods.shape[1] < 2:
        raise FitError(f"{estimator} fits almost none of the simulated regions", Status.NO_SOLUTION)
    return result


def _errors(ratios: Floats, estimate: Floats, level: float) -> dict[str, Floats]:
    """From estimates over the truth: [row, a site among those pooled, region].

    If a ratio lies between L and U with this probability, so does the truth between the estimate
    over U and over L.
    """
    low, high = np.quantile(ratios, [(1 - level) / 2, (1 + level) / 2], axis=(1, 2))
    errors, squares = (ratios - 1).mean(axis=1), ((ratios - 1) ** 2).mean(axis=1)
    rmse, root_count = np.sqrt(squares.mean(axis=1)), math.sqrt(ratios.shape[-1])
    # Over the median, the 2-year growth factor is 1 and has no error at all.
    return {
        "estimate": estimate,
        "lower": estimate / high,
        "upper": np.divide(estimate, low, out=np.full(len(low), math.inf), where=low > 0),
        "bias": errors.mean(axis=1),
        "rmse": rmse,
        "bias_mcse": errors.std(axis=1, ddof=1) / root_count,
        "rmse_mcse": squares.std(axis=1, ddof=1) / (2 * np.where(rmse > 0, rmse, 1) * root_count),
    }


def tables(
    table: SiteTable,
    growth: Distribution,
    parents: list[Distribution],
    simulation: Simulation,
    periods: Floats,
    chances: Floats,
    level: float,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those of the growth curve and of the sites."""
    import pandas as pd

    parameters, index_floods, parent_of = simulation
    family = FAMILIES[growth.name]
    scale = 1.0 if table.median is None else quantiles(family, parameters, 0.5)
    of_growth, of_sites = [], []
    for period, chance in zip(periods, chances, strict=True):
        factor = growth.isf(chance)
        truth = np.array([parent.isf(chance) / table.index_of(parent) for parent in parents])
        if min(factor, truth.min()) <= 0:
            raise DataError(
                f"the {period:g}-year flood is not positive, so it has no relative error"
            )
        estimates = quantiles(family, parameters, chance) / scale
        ratios, label = estimates / truth[parent_of], {"return_period": period}
        pooled = ratios[None] if len(parents) > 1 else ratios[None, :1]
        of_growth.append(pd.DataFrame(label | _errors(pooled, np.array([factor]), level)))
        at_sites = _errors((ratios * index_floods)[:, None], factor * table.index_flood, level)
        of_sites.append(pd.DataFrame({"site": table.names, **label, **at_sites}))
    by_site = pd.concat(of_sites).sort_index(kind="stable").reset_index(drop=True)
    return pd.concat(of_growth, ignore_index=True), by_site
