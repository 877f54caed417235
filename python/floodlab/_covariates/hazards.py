"""A year's hazard, -log(1 - risk), which adds up over a design life, and the flood that has it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._model.dependence import Dependence
from .._native.functions import Function, at_values
from .._native.periods import exceedance
from .climates import Climate
from .rates import Rate


def risk_of(hazard: Floats) -> Floats:
    return -np.expm1(-hazard)


def rates_in(rate: Rate | None, climate: Climate) -> Floats:
    return np.ones(climate.years) if rate is None else rate.at(climate.values, climate.years)


def hazards_of(periods: Floats, rate: Rate | None, annual: bool, climate: Climate) -> Floats:
    """Of the floods with these return periods, in one year."""
    if rate is None or annual:
        hazards = -np.log1p(-exceedance(periods, 1))
    else:
        exceedance(periods, rates_in(rate, climate).min())
        hazards = 1 / periods
    if rate is not None and (hazards >= rates_in(rate, climate).min()).any():
        raise DataError("the flood of so short a return period lies under the peaks' threshold")
    return np.asarray(hazards)


def levels(
    model: Dependence,
    coefficients: Sequence[Floats] | Floats,
    climate: Climate,
    chances: Floats,
    function: Function,
    threads: int,
) -> Floats:
    """As [*series, year, period], for `chances` as [year, period]."""
    at = {name: values[..., None] for name, values in climate.values.items()}
    parameters = model.parameters([np.asarray(b)[..., None, None] for b in coefficients], at)
    *columns, x = (np.ascontiguousarray(a) for a in np.broadcast_arrays(*parameters, chances))
    return at_values(model.family, function, columns, x, threads)


def chances_of(periods: Floats, rate: Rate | None, annual: bool, climate: Climate) -> Floats:
    """That one value is beyond each flood, as [year, period]."""
    hazards = hazards_of(periods.ravel(), rate, annual, climate)
    return (risk_of(hazards) if rate is None else hazards) / rates_in(rate, climate)[:, None]
