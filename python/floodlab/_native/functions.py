"""Distributions' functions, for one member or for arrays of parameters."""

import enum
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import Floats
from .registry import Family

DistributionHandle: TypeAlias = _core.Distribution
log_likelihood = _core.log_likelihood


class Function(enum.IntEnum):
    PDF = 0
    LOGPDF = 1
    CDF = 2
    SF = 3
    PPF = 4
    ISF = 5


class Properties(NamedTuple):
    support: list[float]
    moments: list[float]
    lmoments: list[float]


def properties(distribution: DistributionHandle) -> Properties:
    """Raises DataError for parameters that no member has."""
    return Properties(*_core.properties(distribution))


def outlier_probability(tcev: DistributionHandle) -> float:
    return _core.tcev_expectations(tcev)[1]


def at_values(
    family: Family, function: Function, parameters: Iterable[ArrayLike], x: Floats, threads: int
) -> Floats:
    """In the shape of `x`. Each parameter is one number, or has one for each value."""
    found = _core.evaluate(family.number, function, [*parameters], x, x.size, threads)
    return found.reshape(x.shape)


def quantiles(
    family: Family,
    parameters: Sequence[Floats] | Floats,
    chance: float,
    threads: int = 1,
    upper: bool = True,
) -> Floats:
    """Each member's flow with this chance of lying above it, or if not `upper`, below."""
    function, first = Function.ISF if upper else Function.PPF, parameters[0]
    found = _core.evaluate(family.number, function, [*parameters], chance, np.size(first), threads)
    return found.reshape(np.shape(first))
