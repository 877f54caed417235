"""Return periods, and the chances that they stand for."""

from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats, real_number
from .._base.errors import DataError
from .rules import exceedances


def event_rate(events_per_year: object) -> float:
    rate = real_number(events_per_year, "events_per_year")
    if rate <= 0:
        raise DataError(f"events_per_year must be positive, not {rate:g}")
    return rate


def exceedance(return_period: ArrayLike, events_per_year: float) -> Floats:
    """The probability that one event exceeds the flood of this return period."""
    rate = event_rate(events_per_year)
    return exceedances(floats(return_period, "return periods"), rate)[()]


def chance_of(return_period: float, events_per_year: float) -> float:
    return float(exceedance(real_number(return_period, "return_period"), events_per_year))


def period_list(values: ArrayLike) -> Floats:
    periods = floats(values, "return periods")
    if periods.ndim > 1:
        raise DataError(f"give one return period or a list, not an array of shape {periods.shape}")
    return periods.copy()
