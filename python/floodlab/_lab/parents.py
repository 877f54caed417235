"""Where simulated records come from, beyond independent draws of one distribution."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from .._base.arrays import Floats, checked_correlation, probability, real_number, whole_number
from .._base.errors import DataError
from .._model.censor import Censor, settings_of
from .._model.distributions.base import Distribution, distribution_handle, random_series
from .._native.sources import draw_regions, draw_series


def checked_parent(parent: Any, kind: Any = Distribution) -> Any:
    if not isinstance(parent, kind):
        raise DataError(f"a parent must be a distribution, such as GEV(...), not {parent!r:.60}")
    return parent


@dataclasses.dataclass(frozen=True)
class Autocorrelated:
    """A parent whose years are serially dependent, through a Gaussian AR(1) copula.

    `lag1` is the correlation of successive years' normal scores; the flows' is a little less.
    """

    dist: Distribution
    lag1: float

    def __post_init__(self) -> None:
        checked_parent(self.dist)
        object.__setattr__(self, "lag1", real_number(self.lag1, "lag1"))
        if not -1 < self.lag1 < 1:
            raise DataError(f"lag1 must lie between -1 and 1, not {self.lag1:g}")

    def __str__(self) -> str:
        return f"{self.dist}, lag1={self.lag1:g}"


@dataclasses.dataclass(frozen=True)
class Sites:
    """A parent that is a region: a distribution for each site.

    Estimates are judged at the site numbered `site`. An Estimator sees that site alone; a function
    sees them all. `lengths` gives each site's years, where None stands for the study's n.
    `correlation` is that of any two sites' normal scores in one year.
    """

    dists: Sequence[Distribution]
    lengths: Sequence[int | None] | None = None
    correlation: float = 0.0
    site: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.dists, Sequence) or not self.dists:
            raise DataError("dists must be a list with a distribution for each site")
        lengths = [None] * len(self.dists) if self.lengths is None else self.lengths
        if len(lengths) != len(self.dists):
            raise DataError(f"lengths has {len(lengths)} entries for {len(self.dists)} sites")
        checked = {
            "dists": tuple(map(checked_parent, self.dists)),
            "lengths": tuple(n if n is None else whole_number(n, "a length", 1) for n in lengths),
            "correlation": checked_correlation(self.correlation),
            "site": whole_number(self.site, "site", 0, len(self.dists) - 1),
        }
        vars(self).update(checked)

    @property
    def dist(self) -> Distribution:
        """The distribution at the site that is judged."""
        return self.dists[self.site]

    def _years(self, n: int) -> list[int]:
        return [length or n for length in self.lengths or ()]

    def __str__(self) -> str:
        return f"{self.dist} among {len(self.dists)} sites"


Parent = Distribution | Autocorrelated | Sites


def marginal(parent: Parent) -> Distribution:
    return parent if isinstance(parent, Distribution) else parent.dist


def values_per_replicate(parent: Parent, n: int) -> int:
    return len(parent.dists) * max(parent._years(n)) if isinstance(parent, Sites) else n


def draw(parent: Parent, n: int, seed: int, replicates: range, threads: int) -> Floats:
    """[replicate, year], or for a region [replicate, site, year] padded with NaN."""
    if isinstance(parent, Distribution):
        return draw_series(random_series(parent, n, seed, replicates), threads)
    if isinstance(parent, Autocorrelated):
        dists, years, lag1, correlation = [parent.dist], [n], parent.lag1, 0.0
    else:
        dists, years, lag1, correlation = [*parent.dists], parent._years(n), 0.0, parent.correlation
    sites = [distribution_handle(dist) for dist in dists]
    values = draw_regions(
        sites, years, lag1, correlation, seed, replicates.start, len(replicates), threads
    )
    return values if isinstance(parent, Sites) else values[:, 0]


@dataclasses.dataclass(frozen=True, kw_only=True)
class QuantileCensor:
    """Type I censoring at each parent's own quantiles, given as non-exceedance probabilities."""

    below: float | None = None
    above: float | None = None

    def __post_init__(self) -> None:
        for name, value in settings_of(self).items():
            object.__setattr__(self, name, probability(value, f"{name}, a probability,", 0.1))
        Censor(below=self.below, above=self.above)  # checks their order

    def at(self, dist: Distribution) -> Censor:
        """The thresholds for this parent."""
        below, above = (None if p is None else dist.ppf(p) for p in (self.below, self.above))
        return Censor(below=below, above=above)

    def __str__(self) -> str:
        return ", ".join(f"{side} F{p:.12g}" for side, p in settings_of(self).items()) or "none"
