"""The limiting distributions of maxima and of excesses."""

from typing import Any

from .base import HoskingShaped, LocationScale, scipy_twin


class Gumbel(LocationScale, family="gumbel"):
    """Gumbel (EV1): F(x) = exp(-exp(-(x - loc)/scale))."""

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.gumbel_r`."""
        return scipy_twin("gumbel_r", self.loc, self.scale)


class GEV(HoskingShaped, family="gev"):
    """Generalized extreme value: F(x) = exp(-(1 - k (x - loc)/scale)^(1/k)).

    k < 0 is the heavy tail (EV2), k = 0 is Gumbel, and k > 0 is bounded above (EV3).
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.genextreme`, whose c is k."""
        return scipy_twin("genextreme", self.k, self.loc, self.scale)


class GPA(HoskingShaped, family="gpa"):
    """Generalized Pareto: F(x) = 1 - (1 - k (x - loc)/scale)^(1/k), for x >= loc.

    k < 0 is the heavy tail, k = 0 is exponential, and k > 0 is bounded above.
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.genpareto`, whose c is -k."""
        return scipy_twin("genpareto", self.xi, self.loc, self.scale)
