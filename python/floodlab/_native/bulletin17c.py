"""The core's Bulletin 17C analysis."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .. import _core
from .._base.arrays import Floats


class Curve(NamedTuple):
    """The core's bulletin17c::Curve."""

    mean: float
    sd: float
    skew: float
    perception: Floats  # rows of low, high and a count of years
    source: int
    regional_skew_mse: float
    plain_skew_mse: bool


class Outcome(NamedTuple):
    """The core's bulletin17c::Analysis."""

    status: int
    curve: Curve
    station_skew: float
    station_skew_mse: float
    weight_factor: float
    test: int
    threshold: float
    p_values: Floats


class CurveEnds(NamedTuple):
    lower: Floats
    upper: Floats
    log_variance: Floats
    stalled: Floats  # 1 where the search for the covariance did


def analyse_stations(requests: list[tuple[Any, ...]], threads: int) -> list[Outcome]:
    found = _core.bulletin17c(requests, threads)
    return [Outcome(status, Curve(*curve), *rest) for status, curve, *rest in found]


def curve_ends(
    curves: Sequence[Curve], chances: Floats, level: float, threads: int
) -> list[CurveEnds]:
    return [
        CurveEnds(*own.T) for own in _core.bulletin17c_limits([*curves], chances, level, threads)
    ]


def expected_probability_floods(curves: Sequence[Curve], chances: Floats, threads: int) -> Floats:
    """As [curve, chance]."""
    return _core.bulletin17c_predictive([*curves], chances.ravel().tolist(), threads)
