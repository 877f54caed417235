"""What rivers have in common, as a prior for the floods of another."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from .._base.arrays import real_number
from .._base.errors import DataError
from .._base.storage import reading, write_document
from .._native.posteriors import RatioPrior
from .._native.rules import SHIPPED_RIVER_PRIOR, river_ratios

FORMAT_VERSION = 1
_NUMBERS = [name for name in SHIPPED_RIVER_PRIOR if name != "source"]


@dataclasses.dataclass(frozen=True)
class RiverPrior:
    """How L-CV and L-skewness vary among gauges, as `learn_prior` finds it. It has no units.

    Examples
    --------
    >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
    >>> prior = fl.learn_prior(records)
    >>> prediction = fl.predict(records[0], prior)
    """

    lcv: float
    """The median L-CV."""
    lcv_log_sd: float
    """The standard deviation of its natural logarithm."""
    lskew: float
    """The mean L-skewness of a gauge with that L-CV."""
    lskew_slope: float
    """How fast that mean rises with the L-CV."""
    lskew_sd: float
    """The standard deviation of the L-skewness about it."""
    lcv_share: float
    """The share of the variance of the log L-CV that gauges side by side have in common."""
    lcv_reach: float
    """The distance, in km, over which what they share falls by a factor of e."""
    lskew_share: float
    """As `lcv_share`, for the L-skewness."""
    lskew_reach: float
    """As `lcv_reach`, for the L-skewness."""
    source: str
    """What it was learnt from, in words."""

    def __post_init__(self) -> None:
        for name in _NUMBERS:
            vars(self)[name] = real_number(getattr(self, name), name)
        ratios_of(self)  # the core checks their ranges
        if not isinstance(self.source, str):
            raise DataError(f"a prior's source must be text, not {self.source!r:.60}")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the prior to a JSON file at `path`, which `RiverPrior.load` reads.

        Parameters
        ----------
        path
            The file.

        Raises
        ------
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
        >>> prior = fl.learn_prior(records)
        >>> prior.save("prior.json")
        """
        write_document(path, "prior", FORMAT_VERSION, dataclasses.asdict(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> RiverPrior:
        """The prior saved at `path`.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        RiverPrior
            What was saved.

        Raises
        ------
        DataError
            If the file is of another kind, is damaged, or is from a later floodlab.

        Examples
        --------
        >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
        >>> prior = fl.learn_prior(records)
        >>> prior.save("prior.json")
        >>> again = fl.RiverPrior.load("prior.json")
        """
        with reading(path, "prior", FORMAT_VERSION) as document:
            return cls(*(document[field.name] for field in dataclasses.fields(cls)))


def ratios_of(prior: RiverPrior) -> RatioPrior:
    return RatioPrior(*river_ratios([getattr(prior, name) for name in _NUMBERS]))


TEMPERATE_RIVERS = RiverPrior(**SHIPPED_RIVER_PRIOR)


class Neighbour(NamedTuple):
    name: str
    distance: float
    years: int
    weight: float


class Borrowing(NamedTuple):
    """How a gauge's own prior came from that of all rivers."""

    alone: RiverPrior
    measure: str  # of distance
    neighbours: tuple[Neighbour, ...]


def as_river_prior(prior: object) -> RiverPrior:
    if prior is None:
        return TEMPERATE_RIVERS
    if not isinstance(prior, RiverPrior):
        raise DataError(f"prior must come from learn_prior or RiverPrior.load, not {prior!r:.60}")
    return prior


def with_ratios(prior: RiverPrior, ratios: Iterable[float], **changes: Any) -> RiverPrior:
    log_lcv, *rest = ratios
    own: dict[str, Any] = dict(zip(_NUMBERS, [math.exp(log_lcv), *rest], strict=False))
    return dataclasses.replace(prior, **own | changes)
