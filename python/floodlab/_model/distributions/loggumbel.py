"""The distribution whose logarithm is Gumbel."""

import math
from typing import Any, Self

from ..._base.arrays import real_number
from ..._base.errors import DataError
from .base import Distribution, scipy_twin

# Outside these, alpha is too near 0 or 1/2 for a double to give the CV back.
_LOWEST_CV, _HIGHEST_CV = 1e-100, 1e4


class LogGumbel(Distribution, family="loggumbel"):
    """Log-Gumbel (Frechet): F(x) = exp(-(x/scale)^(-1/alpha)), for x > 0.

    It is the GEV with k = -alpha and a lower bound of zero. Moments of order 1/alpha and above
    are infinite.

    Parameters
    ----------
    scale, alpha
        Both must be positive.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.LogGumbel(300, 0.2).return_level(100))
    753
    """

    scale: float
    alpha: float

    def __init__(self, scale: float, alpha: float) -> None:
        super().__init__(scale, alpha)

    @classmethod
    def from_moments(cls, mean: float, cv: float) -> Self:
        """The member with this mean and coefficient of variation.

        Parameters
        ----------
        mean
            The mean.
        cv
            The standard deviation over the mean.

        Returns
        -------
        LogGumbel
            That member.

        Raises
        ------
        DataError
            For moments that cannot be used.

        Examples
        --------
        >>> round(fl.LogGumbel.from_moments(300, 0.4).alpha, 3)
        0.24
        """
        from scipy import optimize

        mean, cv = real_number(mean, "mean"), real_number(cv, "cv")
        if mean <= 0:
            raise DataError(f"mean must be positive, not {mean:g}")
        if not _LOWEST_CV <= cv <= _HIGHEST_CV:
            raise DataError(f"cv must be positive and at most {_HIGHEST_CV:g}, not {cv:g}")

        def mismatch(log_alpha: float) -> float:
            moments = cls(1, math.exp(log_alpha)).moments()
            return math.log(moments.sd / moments.mean / cv)

        ends = math.log(min(cv, 1) / 4), math.log(min(cv, 0.5 - 1e-12))
        alpha = math.exp(optimize.brentq(mismatch, *ends, xtol=1e-16))
        return cls(mean / math.gamma(1 - alpha), alpha)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.invweibull`, whose c is 1/alpha.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.LogGumbel(300, 0.2).to_scipy().isf(0.01))
        753
        """
        return scipy_twin("invweibull", 1 / self.alpha, 0, self.scale)
