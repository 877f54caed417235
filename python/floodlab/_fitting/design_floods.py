"""A fit's design floods with their limits, as the command line and the report give them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import probability
from .._base.errors import DataError, FitError, quietly
from .._intervals.methods import DEFAULT_SEED, find_limits, flood_request, method_name
from .doubts import negative_floods
from .solution import Solution, fitted_of, observations_of, predictive_of

NO_LIMITS = "none"


class Flood(NamedTuple):
    return_period: float
    estimate: float
    lower: float = math.nan
    upper: float = math.nan
    predictive: float = math.nan


class DesignFloods(NamedTuple):
    rows: list[Flood]
    level: float | None  # these two are None if there are no limits
    method: str | None
    warnings: list[str]  # beyond the fit's own
    predictive: bool = False  # whether the rows have it


def _with_limits(
    fit: Solution, periods: Sequence[float], level: float, method: str | None, rate: float
) -> DesignFloods:
    """`Solution.interval`. Its frame would cost a network as much as the limits themselves."""
    if type(fit)._limits is not Solution._limits:  # noqa: SLF001 - a kind with limits of its own
        table = quietly(Solution.interval)(fit, periods, level, method, events_per_year=rate)
        rows = [Flood(*row) for row in table[list(Flood._fields[:4])].to_numpy().tolist()]
        return DesignFloods(rows, level, table.attrs["method"], table.attrs["warnings"])
    data, times = observations_of(fit), np.array(periods, float)
    frequency = data.frequency(rate)
    request = flood_request(frequency.chances(times), level, None, DEFAULT_SEED, None)
    name = method_name(method, fit.estimator, request)
    found = find_limits(fitted_of(fit), request, name)
    band = frequency.band(times, np.array(found[:3])[..., 0], level, fit.dist.isf)
    below = negative_floods(data, times, np.fmin(*band[:2]), "flood or its lower limit")
    rows = [*map(Flood, times.tolist(), *band.tolist())]
    return DesignFloods(rows, level, name, found.warnings + below)


def wants_limits(method: str | None) -> bool:
    return method is None or str(method).lower() != NO_LIMITS


def design_floods(
    fit: Solution,
    periods: Sequence[float],
    level: float,
    method: str | None,
    events_per_year: float,
    predictive: bool = False,
) -> DesignFloods:
    """Limits by a method that was asked for must be had. The default's failure is a warning."""
    floods = observations_of(fit).frequency(events_per_year).levels(periods, fit.dist.isf).tolist()
    probability(level, "level", 0.9)
    result = DesignFloods(list(map(Flood, periods, floods)), None, None, [])
    if wants_limits(method):
        try:
            result = _with_limits(fit, periods, level, method, events_per_year)
        except (DataError, FitError) as error:
            if method is not None:
                raise
            result.warnings.append(f"there are no confidence limits: {error}")
    if result.method is None:
        result.warnings.extend(negative_floods(observations_of(fit), periods, floods, "flood"))
    if not predictive:
        return result
    finite = [period for period in periods if period < math.inf]
    try:
        levels, found = predictive_of(fit, finite, events_per_year)
    except (DataError, FitError) as error:
        result.warnings.append(f"there are no predictive floods: {error}")
        return result
    by_period = dict(zip(finite, levels.tolist(), strict=True))
    rows = [
        row._replace(predictive=by_period.get(row.return_period, math.nan)) for row in result.rows
    ]
    cautions = list(dict.fromkeys(result.warnings + found))
    return result._replace(rows=rows, warnings=cautions, predictive=True)
