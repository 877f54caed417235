"""Discordancy, heterogeneity and goodness of fit (Hosking and Wallis, 1997, chapters 3 to 5)."""

import dataclasses
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._model.distributions.base import Distribution, member
from .._model.estimator import Estimator
from .sites import SiteTable, simulated

CANDIDATES = ("glo", "gev", "gno", "pe3", "gpa")
_LARGEST_Z = 1.64
_FEWEST_FOR_DISCORDANCY = 5
_VERDICTS = ("acceptably homogeneous", "possibly heterogeneous", "definitely heterogeneous")


def _require_sites(table: SiteTable, fewest: int, what: str) -> int:
    count = len(table.names)
    if count < fewest:
        raise DataError(f"{what} needs at least {fewest} sites, and the region has {count}")
    return count


def discordancy(table: SiteTable) -> Floats:
    """N/3 times each site's leverage in the centred (t, t3, t4)."""
    count = _require_sites(table, _FEWEST_FOR_DISCORDANCY, "discordancy")
    points = table.ratios[:3].T
    basis, sizes, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if sizes[-1] < 1e-10:
        raise DataError("discordancy is undefined, since the sites' (t, t3, t4) lie in one plane")
    leverage: Floats = (basis**2).sum(axis=1)
    return leverage * count / 3


def critical_discordancy(table: SiteTable) -> tuple[float, float]:
    """Bonferroni's bound on the largest of N values, each (N - 1)/3 times a beta variate."""
    from scipy.special import betaincinv

    count = _require_sites(table, _FEWEST_FOR_DISCORDANCY, "discordancy")
    points = betaincinv(1.5, (count - 4) / 2, 1 - np.array([0.1, 0.01]) / count)
    usual, gross = np.minimum(points * (count - 1) / 3, [3, 4]).tolist()
    return usual, gross


class _Summary(NamedTuple):
    dispersions: Floats  # [V1, V2 or V3; region]
    kurtosis: Floats  # [region]


def _summarise(table: SiteTable, ratios: Floats) -> _Summary:
    """From [t, t3 or t4; site; region]."""
    centre = table.average(ratios)
    t, t3, t4 = (ratios - centre[:, None]) ** 2
    spreads = np.sqrt(table.average(t)), *map(table.average, (np.sqrt(t + t3), np.sqrt(t3 + t4)))
    return _Summary(np.array(spreads), centre[2])


@dataclasses.dataclass(frozen=True, repr=False)
class RegionTest:
    """A region against simulated homogeneous ones, as `Region.test` returns it.

    Examples
    --------
    >>> records = {name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")}
    >>> region = fl.Region(records)
    >>> test = region.test(replicates=100)
    """

    H: tuple[float, float, float]
    """Heterogeneity in t, in (t, t3) and in (t3, t4). Judge by the first."""
    H_mcse: tuple[float, float, float]
    """With `Z_mcse`, the Monte Carlo standard errors."""
    Z: dict[str, float]
    """How far each family's L-kurtosis lies from the region's, in standard deviations."""
    Z_mcse: dict[str, float]
    V: tuple[float, float, float]
    """The observed dispersions behind H. `V_mean` and `V_sd` describe the simulated ones."""
    V_mean: tuple[float, float, float]
    V_sd: tuple[float, float, float]
    t4: dict[str, float]
    """The L-kurtosis of each family at the region's L-skewness."""
    parent: Distribution
    """What was simulated: the region's Kappa, or its GLO if it lies above every kappa."""
    correlation: float
    replicates: int
    seed: int

    @property
    def verdict(self) -> str:
        """Hosking and Wallis's words for H1 below 1, below 2, and beyond."""
        return _VERDICTS[(self.H[0] >= 1) + (self.H[0] >= 2)]

    @property
    def acceptable(self) -> list[str]:
        """The families with |Z| at most 1.64, the closest first."""
        ranked = sorted(self.Z, key=lambda name: abs(self.Z[name]))
        return [name for name in ranked if abs(self.Z[name]) <= _LARGEST_Z]

    def __repr__(self) -> str:
        heterogeneity = ", ".join(f"H{i} = {h:.2f}" for i, h in enumerate(self.H, 1))
        fits = ", ".join(f"{name} {z:.2f}" for name, z in self.Z.items())
        return (
            f"{heterogeneity}: {self.verdict}\n"
            f"Z: {fits}; acceptable: {', '.join(self.acceptable) or 'none'}\n"
            f"from {self.replicates} regions of {self.parent}, seed {self.seed}"
        )


def _scores(offsets: Floats, draws: Floats) -> tuple[Floats, Floats]:
    """Offsets from the draws' mean over their sd, with standard errors by the delta method."""
    sd = draws.std(axis=-1, ddof=1)
    u = (draws - draws.mean(axis=-1, keepdims=True)) / sd[..., None]
    squares = u * u
    skew, kurtosis = (squares * u).mean(axis=-1), (squares * squares).mean(axis=-1)
    z = offsets / sd
    variance = np.maximum(1 + z * skew + z * z * (kurtosis - 1) / 4, 0)
    return z, np.sqrt(variance / draws.shape[-1])


def test(
    table: SiteTable, replicates: int, seed: int, correlation: float, threads: int
) -> RegionTest:
    count = _require_sites(table, 2, "the test of heterogeneity")
    ratios = table.growth_lmoments()
    above_every_kappa = ratios[3] > (1 + 5 * ratios[2] ** 2) / 6
    parent = member(Estimator("glo" if above_every_kappa else "kappa", "lmom"), ratios)
    batches = simulated(table, [parent] * count, correlation, seed, range(replicates), threads)
    summaries = zip(*(_summarise(table, batch[1:4]) for batch in batches), strict=True)
    dispersions, kurtosis = (np.concatenate(parts, axis=-1) for parts in summaries)

    observed = _summarise(table, table.ratios[:3, :, None]).dispersions[:, 0]
    mean = dispersions.mean(axis=1)
    h, h_error = _scores(observed - mean, dispersions)
    fitted = {name: member(Estimator(name, "lmom"), ratios).lmoments(4) for name in CANDIDATES}
    t4 = {name: float(values[3] / values[1]) for name, values in fitted.items()}
    # The simulation's own bias is taken off the region's L-kurtosis.
    unbiased = ratios[3] - (kurtosis.mean() - ratios[3])
    z, z_error = _scores(np.array([*t4.values()]) - unbiased, -kurtosis)
    return RegionTest(
        H=_three(h),
        H_mcse=_three(h_error),
        Z=dict(zip(t4, z.tolist(), strict=True)),
        Z_mcse=dict(zip(t4, z_error.tolist(), strict=True)),
        V=_three(observed),
        V_mean=_three(mean),
        V_sd=_three(dispersions.std(axis=1, ddof=1)),
        t4=t4,
        parent=parent,
        correlation=correlation,
        replicates=replicates,
        seed=seed,
    )


def _three(values: Floats) -> tuple[float, float, float]:
    return values.item(0), values.item(1), values.item(2)
