"""The normal, lognormal, exponential, gamma and Weibull distributions."""

import math
from typing import Any

from .base import Distribution, LocationScale, scipy_twin


class Normal(LocationScale, family="normal"):
    """Normal, with mean `loc` and standard deviation `scale`."""

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.norm`."""
        return scipy_twin("norm", self.loc, self.scale)


class Lognormal(Distribution, family="lognormal"):
    """Lognormal: ln(flow) is normal with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    def __init__(self, mu: float, sigma: float) -> None:
        super().__init__(mu, sigma)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.lognorm`, whose scale is exp(mu)."""
        return scipy_twin("lognorm", self.sigma, 0, math.exp(self.mu))


class LN3(Distribution, family="ln3"):
    """Three-parameter lognormal: ln(flow - loc) is normal with mean `mu` and deviation `sigma`.

    Its skew is always positive. GNO is the same family with zero and negative skew added.
    """

    loc: float
    mu: float
    sigma: float

    def __init__(self, loc: float, mu: float, sigma: float) -> None:
        super().__init__(loc, mu, sigma)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.lognorm`, whose scale is exp(mu)."""
        return scipy_twin("lognorm", self.sigma, self.loc, math.exp(self.mu))


class Exponential(LocationScale, family="exponential"):
    """Exponential: F(x) = 1 - exp(-(x - loc)/scale), for x >= loc."""

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.expon`."""
        return scipy_twin("expon", self.loc, self.scale)


class Gamma(Distribution, family="gamma"):
    """Gamma, with mean shape * scale and lower bound zero. PearsonIII frees the bound."""

    shape: float
    scale: float

    def __init__(self, shape: float, scale: float) -> None:
        super().__init__(shape, scale)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.gamma`, whose a is the shape."""
        return scipy_twin("gamma", self.shape, 0, self.scale)


class Weibull(Distribution, family="weibull"):
    """Weibull: F(x) = 1 - exp(-((x - loc)/scale)^shape), for x >= loc."""

    loc: float
    scale: float
    shape: float

    def __init__(self, loc: float, scale: float, shape: float) -> None:
        super().__init__(loc, scale, shape)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.weibull_min`, whose c is the shape."""
        return scipy_twin("weibull_min", self.shape, self.loc, self.scale)
