"""Pearson III and log-Pearson III."""

import math
from typing import Any, Self

from ..._base.arrays import real_number
from ..._base.errors import DataError
from .base import Distribution, scipy_twin

_LN10 = math.log(10)


class _ByMoments(Distribution):
    mean: float
    sd: float
    skew: float

    def __init__(self, mean: float, sd: float, skew: float) -> None:
        super().__init__(mean, sd, skew)


class PearsonIII(_ByMoments, family="pe3"):
    """Pearson III: a shifted gamma distribution, reflected for negative skew and normal at zero.

    The bound, mean - 2 sd/skew, is a lower one for positive skew and an upper one for negative.

    Parameters
    ----------
    mean, sd, skew
        The moments of the flows.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.PearsonIII(300, 80, 1).return_level(100))
    542
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.pearson3`.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.PearsonIII(300, 80, 1).to_scipy().isf(0.01))
        542
        """
        return scipy_twin("pearson3", self.skew, self.mean, self.sd)


class LogPearsonIII(_ByMoments, family="lp3"):
    """Log-Pearson III: log10 of the flow is Pearson III with this mean, sd and skew.

    The parameters describe the logarithms; `moments()` and `lmoments()` describe the flow.

    Parameters
    ----------
    mean, sd, skew
        The moments of log10 flow.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.LogPearsonIII(2.5, 0.2, -0.3).return_level(100))
    833
    """

    @classmethod
    def from_abc(cls, a: float, b: float, c: float) -> Self:
        """The distribution with ln(flow) = c + a W, where W is a gamma variate of shape b.

        Parameters
        ----------
        a, b, c
            The scale, shape and location of the natural logarithm.

        Returns
        -------
        LogPearsonIII
            That member.

        Raises
        ------
        DataError
            For parameters that no member of the family has.

        Examples
        --------
        >>> round(fl.LogPearsonIII.from_abc(0.1, 16, 4).skew, 2)
        0.5
        """
        a, b, c = map(real_number, (a, b, c), "abc")
        if a == 0 or b <= 0:
            raise DataError(f"a must not be zero and b must be positive, not a={a:g} and b={b:g}")
        root = math.sqrt(b)
        return cls((c + a * b) / _LN10, abs(a) * root / _LN10, math.copysign(2 / root, a))

    @classmethod
    def from_moments(cls, mean: float, cv: float, skew: float) -> Self:
        """The distribution whose flows have this mean, coefficient of variation and skewness.

        Parameters
        ----------
        mean
            The mean.
        cv
            The standard deviation over the mean.
        skew
            The skewness.

        Returns
        -------
        LogPearsonIII
            That member.

        Raises
        ------
        DataError
            For moments that cannot be used.
        FitError
            If no member has them.

        Examples
        --------
        >>> round(fl.LogPearsonIII.from_moments(300, 0.5, 1.5).sd, 2)
        0.21
        """
        from scipy.optimize import brentq

        mean, cv, skew = map(real_number, (mean, cv, skew), ("mean", "cv", "skew"))
        if mean <= 0 or not 1e-50 < cv < 1e50:
            raise DataError(f"mean and cv must be positive, not {mean:g} and {cv:g}")
        if skew <= cv - 1 / cv:
            raise DataError(
                f"positive flows with cv {cv:g} have a skew above {cv - 1 / cv:g}, not {skew:g}"
            )
        v = cv * cv
        second = math.log1p(v)
        third = math.log1p(v * (skew * cv - v * (3 + v)) / (1 + v) ** 3)

        def mismatch(u: float) -> float:
            _, of_second, of_third = _log_moment_differences(-math.expm1(-u) / 3)
            return of_third / of_second - third / second

        # a = (1 - exp(-u))/3 stays below 1/3, past which there is no third moment.
        lowest, highest = -100, 20
        if not mismatch(lowest) < 0 < mismatch(highest):
            raise DataError(f"the skew {skew:g} is too extreme for log-Pearson III with cv {cv:g}")
        a = -math.expm1(-brentq(mismatch, lowest, highest, xtol=1e-16 * min(cv, 1))) / 3
        of_first, of_second, _ = _log_moment_differences(a)
        sd = math.sqrt(second / of_second)
        return cls((math.log(mean) - sd * sd * of_first) / _LN10, sd / _LN10, 2 * a / sd)


def _log_moment_differences(a: float) -> tuple[float, float, float]:
    """Differences 1 to 3 in r of ln E[x^r] - r E[ln x], over the variance of ln x."""
    if abs(a) < 1e-20:
        return 0.5, 1.0, 2 * a
    square = a * a
    if abs(a) < 0.01:
        first = sum(a**j / (j + 2) for j in range(9))
    else:
        first = -(math.log1p(-a) + a) / square
    second = math.log1p(square / (1 - 2 * a))
    if a > -1:
        third = math.log1p(a**3 * (2 - 3 * a) / ((1 - 3 * a) * (1 - a) ** 3))
    else:
        third = 3 * math.log((1 - 2 * a) / (1 - a)) - math.log1p(-3 * a)
    return first, second / square, third / square
