"""A parent that changes with the year."""

import dataclasses
from typing import Any

import numpy as np

from ..._base.arrays import Floats, real_number
from ..._base.errors import DataError
from ..._model.distributions.base import Distribution, distribution, unaltered
from .dependent import Autocorrelated
from .laws import Custom, Law, as_law, family_name

SLOPES = ("loc", "log_scale", "k", "factor")
# What stands for loc and scale in the families that have no parameters so named.
_MOMENTS = {"pe3": ("mean", "sd"), "lp3": ("mean", "sd"), "lognormal": ("mu", "sigma")}


@dataclasses.dataclass(frozen=True)
class Trend:
    """A parent for the lab that changes linearly with the year.

    Years are numbered so that the last of each sample is 0, whatever its length. A function gets
    its samples in time order, with their years in `context.years` and `at` in `context.at`.

    Parameters
    ----------
    parent
        The distribution in year 0, which may be Autocorrelated.
    loc, log_scale, k
        The change in a year of the location, the natural logarithm of the scale, and the shape.
        For pe3, lp3 and lognormal, location and scale are the first two parameters.
    factor
        All the flows of year t are multiplied by exp(`factor` * t). Any parent can have this.
    at
        The year whose floods are the true ones: 30 is thirty years after the sample ends.

    Raises
    ------
    DataError
        If the parent lacks a parameter that is to change.

    Examples
    --------
    >>> rising = fl.Trend(fl.GEV(100, 30, -0.1), factor=0.005, at=25)
    >>> study = fl.simulate(rising, [30, 60], fl.Estimator("gev"), return_periods=100)
    """

    parent: Law | Autocorrelated
    loc: float = 0.0
    log_scale: float = 0.0
    k: float = 0.0
    factor: float = 0.0
    at: float = 0.0

    def __post_init__(self) -> None:
        serial = isinstance(self.parent, Autocorrelated)
        numbers = {name: real_number(getattr(self, name), name) for name in (*SLOPES, "at")}
        vars(self).update(numbers, parent=(unaltered if serial else as_law)(self.parent))
        self.in_year(self.at)

    def in_year(self, year: float) -> Law:
        """The distribution of one year's flood.

        Parameters
        ----------
        year
            The sample's last is 0.

        Returns
        -------
        Distribution
            That year's; or a parent, if the trend is of one.

        Examples
        --------
        >>> round(fl.Trend(fl.Gumbel(300, 80), loc=2).in_year(10).return_level(100))
        688
        """
        law, when = last_law(self), np.float64(real_number(year, "year"))
        if moved := moving_parameters(self, when):
            law = distribution(str(family_name(law)), **moved)
        return Scaled(law, float(np.exp(self.factor * when))) if self.factor * when else law

    def __str__(self) -> str:
        slopes = [f"{name} {x:+g} a year" for name in SLOPES if (x := getattr(self, name))]
        year = [f"at year {self.at:g}"] * bool(self.at)
        return ", ".join([str(self.parent), *(slopes or ["no trend"]), *year])


def last_law(trend: Trend) -> Law:
    return trend.parent.dist if isinstance(trend.parent, Autocorrelated) else trend.parent


def moving_parameters(trend: Trend, years: Any) -> dict[str, Any]:
    """Every parameter in these years, or none if the trend moves none."""
    law = last_law(trend)
    if not (trend.loc or trend.log_scale or trend.k):
        return {}
    if not isinstance(law, Distribution):
        raise DataError(f"{law} has no parameters to change: give its trend as factor")
    values: dict[str, Any] = law.params
    for slope, name in zip(SLOPES, (*_MOMENTS.get(law.name, ("loc", "scale")), "k"), strict=False):
        if not (rate := getattr(trend, slope)):
            continue
        if name not in values:
            raise DataError(f"{law.name} has no {name} to change: give its trend as factor")
        start = values[name]
        values[name] = start * np.exp(rate * years) if slope == SLOPES[1] else start + rate * years
    return values


class Scaled(Custom):
    """A distribution with all its flows multiplied."""

    def __init__(self, law: Law, factor: float) -> None:
        self.law, self.factor = law, real_number(factor, "the trend's factor in that year")

    def _flows(self, chances: Floats, upper: bool) -> Floats:
        return np.asarray(self.factor * (self.law.isf if upper else self.law.ppf)(chances))

    def _chances(self, flows: Floats, upper: bool) -> Floats:
        return np.asarray((self.law.sf if upper else self.law.cdf)(flows / self.factor))

    def __str__(self) -> str:
        return f"{self.factor:.6g} times {self.law}"
