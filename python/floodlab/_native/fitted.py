"""The core's limits and predictive floods of fitted records."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, Marks
from .limits import Stratum
from .sources import Group

Targets = Sequence[tuple[float, int | None]]  # a flood's chance of being exceeded, or a parameter
INTERVAL_METHODS = ("rstar", "pivotal", "percentile")  # the core's IntervalMethod
widening = _core.widening


class Finding(enum.IntEnum):
    """The core's, which says what each means."""

    UNBOUNDED = 0
    TOO_WIDE = 1
    MISSING = 2
    CROSSED = 3
    WITHHELD = 4
    RAISED = 5
    OUTSIDE = 6
    LOSSY = 7
    WIDENED = 8
    TIED = 9
    FEW_REPLICATES = 10
    SIMULATED_EXACT = 11
    UNCALIBRATED = 12


Findings = dict[Finding, Marks]  # the records that each is about


class FittedRecords(NamedTuple):
    estimator: _core.Estimator
    parameters: Floats  # [parameter, record]
    sizes: NDArray[np.int32]
    flows: Floats  # [record, year]; empty where they are not needed
    groups: Sequence[Group]
    scheme: Sequence[Stratum]


class Simulation(NamedTuple):
    replicates: int
    seed: int
    threads: int


_BITS = (1 << np.arange(len(Finding), dtype=np.uint32))[:, None]


def _findings(bits: NDArray[np.uint32]) -> Findings:
    return dict(zip(Finding, bits & _BITS != 0, strict=True))


def strata(years: Sequence[Floats | Marks], below: float, above: float) -> list[Stratum]:
    """`years` has the columns lower, upper, low, high and reported."""
    return [Stratum(*row) for row in _core.scheme_of(np.array(years, float).T, below, above)]


def default_interval(estimator: _core.Estimator, targets: Targets) -> str:
    return INTERVAL_METHODS[_core.default_interval(estimator, targets)]


def pivots_need_flows(fitted: FittedRecords) -> bool:
    return _core.pivots_need_flows(fitted)


def simulate_members(
    fitted: FittedRecords, records: list[int], method: str, simulation: Simulation
) -> tuple[Floats, Floats]:
    """As [parameter, record, replicate], with the share of each record's that had no solution."""
    number = INTERVAL_METHODS.index(method)
    members, lost = _core.simulate_members(fitted, records, number, *simulation)
    return members.reshape(len(fitted.parameters), len(records), simulation.replicates), lost


def find_ends(
    fitted: FittedRecords, targets: Targets, level: float, method: str, simulation: Simulation
) -> tuple[Floats, Floats]:
    """As [target, side, record], with the same share."""
    number = INTERVAL_METHODS.index(method)
    limits, lost = _core.find_ends(fitted, targets, level, number, *simulation)
    return limits.reshape(len(targets), 2, len(lost)), lost


def mended(
    estimates: Floats, chances: Floats, limits: Floats, lost: Floats
) -> tuple[Floats, Findings]:
    sound, bits = _core.mend_limits(estimates, chances, limits, lost)
    return sound.reshape(limits.shape), _findings(bits)


def mean_chance_floods(
    fitted: FittedRecords, chances: list[float], simulation: Simulation
) -> tuple[Floats, Findings]:
    """As [record, chance]."""
    floods, bits = _core.predictive_floods(fitted, chances, *simulation)
    return floods.reshape(len(bits), len(chances)), _findings(bits)
