"""What an interval is for, and what comes back."""

import dataclasses
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats, count_present
from .._native.functions import quantiles
from .._native.registry import Family
from .._native.rules import normal_deviate


class Target(NamedTuple):
    """The flood with this chance of being exceeded, or else a parameter."""

    exceedance: float = np.nan
    parameter: int | None = None

    def of(self, family: Family, parameters: Floats) -> Floats:
        """For an array whose first axis is the parameters'."""
        if self.parameter is not None:
            return np.asarray(parameters[self.parameter])
        return quantiles(family, parameters, self.exceedance)


@dataclasses.dataclass(frozen=True)
class Request:
    targets: list[Target]
    level: float
    replicates: int
    seed: int
    threads: int

    @property
    def chances(self) -> Floats:
        """Those of the floods, and NaN for parameters."""
        return np.array([target.exceedance for target in self.targets])

    @property
    def tail(self) -> float:
        """The chance of a miss on each side."""
        return (1 - self.level) / 2

    @property
    def deviate(self) -> float:
        return normal_deviate(self.level)


class Ends(NamedTuple):
    limits: Floats  # [target, side, record]
    lost: Floats  # for each record, the share of its replicates that had no solution


def ranked(values: Floats, shares: Floats | float, upper: bool) -> np.ndarray:
    """In each row, the place of the value with this share of the others beyond it. NaN is left out.

    The j-th most extreme of m values has a share j/(m + 1) beyond it; j is rounded outward.
    """
    count = count_present(values)
    rank = np.floor((count + 1) * np.nan_to_num(shares) * (1 + 1e-12)).astype(np.intp) - 1
    rank, keys = np.clip(rank, 0, np.maximum(count - 1, 0)), -values if upper else values
    if rank.size and (rank == rank[0]).all():
        return np.argpartition(keys, rank[0], axis=-1)[:, rank[:1]]
    return np.take_along_axis(np.argsort(keys, axis=-1), rank[:, None], axis=-1)
