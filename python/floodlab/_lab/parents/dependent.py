"""Parents whose years, or whose sites, depend on each other."""

import dataclasses
from collections.abc import Sequence

from ..._base.arrays import checked_correlation, real_number, whole_number
from ..._base.errors import DataError
from .laws import Law, as_law


@dataclasses.dataclass(frozen=True)
class Autocorrelated:
    """A parent whose years are serially dependent, through a Gaussian AR(1) copula.

    Parameters
    ----------
    dist
        The distribution of each year.
    lag1
        The correlation of successive years' normal scores; the flows' is a little less.

    Raises
    ------
    DataError
        For a correlation outside -1 to 1.

    Examples
    --------
    >>> river = fl.Autocorrelated(fl.GEV(100, 30, -0.1), lag1=0.3)
    """

    dist: Law
    lag1: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "dist", as_law(self.dist))
        object.__setattr__(self, "lag1", real_number(self.lag1, "lag1"))
        if not -1 < self.lag1 < 1:
            raise DataError(f"lag1 must lie between -1 and 1, not {self.lag1:g}")

    def __str__(self) -> str:
        return f"{self.dist}, lag1={self.lag1:g}"


@dataclasses.dataclass(frozen=True)
class Sites:
    """A parent that is a region.

    An Estimator sees one site alone; a function sees them all.

    Parameters
    ----------
    dists
        A distribution for each site.
    lengths
        Each site's years, where None stands for the study's n.
    site
        The number of the site at which estimates are judged.
    correlation
        That of any two sites' normal scores in one year.

    Raises
    ------
    DataError
        For an unknown site, or lengths that do not match the sites.

    Examples
    --------
    >>> region = fl.Sites([fl.GEV(100, 30, -0.1), fl.GEV(200, 60, -0.1)], correlation=0.4)
    """

    dists: Sequence[Law]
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
            "dists": tuple(map(as_law, self.dists)),
            "lengths": tuple(n if n is None else whole_number(n, "a length", 1) for n in lengths),
            "correlation": checked_correlation(self.correlation),
            "site": whole_number(self.site, "site", 0, len(self.dists) - 1),
        }
        vars(self).update(checked)

    @property
    def dist(self) -> Law:
        """The distribution at the site that is judged."""
        return self.dists[self.site]

    def __str__(self) -> str:
        return f"{self.dist} among {len(self.dists)} sites"


def site_lengths(region: Sites, n: int) -> list[int]:
    return [length or n for length in region.lengths or ()]
