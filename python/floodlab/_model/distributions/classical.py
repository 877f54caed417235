"""The normal, lognormal, exponential, gamma and Weibull distributions."""

import math
from typing import Any

from .base import Distribution, LocationScale, scipy_twin


class Normal(LocationScale, family="normal"):
    """Normal, with mean `loc` and standard deviation `scale`.

    Parameters
    ----------
    loc
        The location.
    scale
        The scale, which must be positive.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.Normal(300, 80).return_level(100))
    486
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.norm`.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.Normal(300, 80).to_scipy().isf(0.01))
        486
        """
        return scipy_twin("norm", self.loc, self.scale)


class Lognormal(Distribution, family="lognormal"):
    """Lognormal: ln(flow) is normal with mean `mu` and standard deviation `sigma`.

    Parameters
    ----------
    mu, sigma
        Of the natural logarithm. `sigma` must be positive.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.Lognormal(5.7, 0.4).return_level(100))
    758
    """

    mu: float
    sigma: float

    def __init__(self, mu: float, sigma: float) -> None:
        super().__init__(mu, sigma)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.lognorm`, whose scale is exp(mu).

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.Lognormal(5.7, 0.4).to_scipy().isf(0.01))
        758
        """
        return scipy_twin("lognorm", self.sigma, 0, math.exp(self.mu))


class LN3(Distribution, family="ln3"):
    """Three-parameter lognormal: ln(flow - loc) is normal with mean `mu` and deviation `sigma`.

    Its skew is always positive. GNO is the same family with zero and negative skew added.

    Parameters
    ----------
    loc
        The lower bound.
    mu, sigma
        The mean and standard deviation of ln(flow - loc).

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.LN3(50, 5.5, 0.4).return_level(100))
    671
    """

    loc: float
    mu: float
    sigma: float

    def __init__(self, loc: float, mu: float, sigma: float) -> None:
        super().__init__(loc, mu, sigma)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.lognorm`, whose scale is exp(mu).

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.LN3(50, 5.5, 0.4).to_scipy().isf(0.01))
        671
        """
        return scipy_twin("lognorm", self.sigma, self.loc, math.exp(self.mu))


class Exponential(LocationScale, family="exponential"):
    """Exponential: F(x) = 1 - exp(-(x - loc)/scale), for x >= loc.

    Parameters
    ----------
    loc
        The location.
    scale
        The scale, which must be positive.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.Exponential(100, 50).return_level(100))
    330
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.expon`.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.Exponential(100, 50).to_scipy().isf(0.01))
        330
        """
        return scipy_twin("expon", self.loc, self.scale)


class Gamma(Distribution, family="gamma"):
    """Gamma, with mean shape * scale and lower bound zero. PearsonIII frees the bound.

    Parameters
    ----------
    shape, scale
        Both must be positive.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.Gamma(4, 80).return_level(100))
    804
    """

    shape: float
    scale: float

    def __init__(self, shape: float, scale: float) -> None:
        super().__init__(shape, scale)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.gamma`, whose a is the shape.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.Gamma(4, 80).to_scipy().isf(0.01))
        804
        """
        return scipy_twin("gamma", self.shape, 0, self.scale)


class Weibull(Distribution, family="weibull"):
    """Weibull: F(x) = 1 - exp(-((x - loc)/scale)^shape), for x >= loc.

    Parameters
    ----------
    loc
        The lower bound.
    scale, shape
        Both must be positive.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.Weibull(50, 300, 2).return_level(100))
    694
    """

    loc: float
    scale: float
    shape: float

    def __init__(self, loc: float, scale: float, shape: float) -> None:
        super().__init__(loc, scale, shape)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.weibull_min`, whose c is the shape.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.Weibull(50, 300, 2).to_scipy().isf(0.01))
        694
        """
        return scipy_twin("weibull_min", self.shape, self.loc, self.scale)
