"""Return periods and floods where each series has its own flow, or its own rate of events."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats
from .._model.estimator import Estimator, family_of
from .._model.per_series import spread
from .._native.functions import Function, at_values
from .._native.library import require_memory
from .._native.registry import Family
from .excesses import EXCESS_FAMILIES
from .own_settings import own_chances, rates_of


def _along(values: Floats, shape: tuple[int, ...]) -> Floats:
    """Repeated over the axes that come after its own."""
    return np.broadcast_to(np.expand_dims(values, tuple(range(values.ndim, len(shape)))), shape)


def _elementwise(
    family: Family, function: Function, parameters: Sequence[Floats], x: Floats, threads: int
) -> Floats:
    require_memory(8.0 * x.size * (len(parameters) + 1))
    columns = [_along(np.asarray(values), x.shape).ravel() for values in parameters]
    return at_values(family, function, columns, x.ravel(), threads).reshape(x.shape)


def floods_by_rate(
    family: Family, parameters: Sequence[Floats], return_period: ArrayLike, rates: Any, threads: int
) -> Floats:
    """Where each series has its own number of events a year."""
    chances = own_chances(return_period, rates_of(rates, np.shape(parameters[0])))
    return _elementwise(family, Function.ISF, parameters, chances, threads)


def event_periods(
    estimator: Estimator, parameters: Sequence[Floats], flow: ArrayLike, rate: Any, threads: int
) -> Floats:
    """`rate` is the number of events a year, for all the series or for each."""
    family, shape = family_of(estimator), np.shape(parameters[0])
    flows = floats(flow, "the flows")
    flows = spread(flows, "flow", shape + flows.shape[len(shape) :])
    chances = _elementwise(family, Function.SF, parameters, flows, threads)
    if family.name in EXCESS_FAMILIES and "loc" in estimator.fixed:
        chances = np.where(
            flows < _along(np.asarray(parameters[0]), flows.shape), math.nan, chances
        )
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(1 / (chances * _along(rates_of(rate, shape), flows.shape)))
