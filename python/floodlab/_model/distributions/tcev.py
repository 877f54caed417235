"""The two-component extreme value distribution."""

import math
from typing import Self

from ..._base.arrays import real_number
from ..._base.errors import DataError
from ..._native.functions import outlier_probability
from ..options import checked_pair
from .base import Distribution, distribution_handle


class TCEV(Distribution, family="tcev"):
    """Two-component extreme value: F(x) = exp(-lambda1 exp(-x/theta1) - lambda2 exp(-x/theta2)).

    The larger of an ordinary flood and an outlying one, each Gumbel, with theta2 >= theta1. The
    formula holds on the whole line: the chance of a year without a flood, cdf(0), is spread over
    negative flows instead of being put at zero.

    Parameters
    ----------
    lambda1, theta1
        The yearly number and the scale of ordinary floods.
    lambda2, theta2
        Those of outlying floods.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.TCEV(10, 50, 0.3, 150).return_level(100))
    515
    """

    lambda1: float
    theta1: float
    lambda2: float
    theta2: float

    def __init__(self, lambda1: float, theta1: float, lambda2: float, theta2: float) -> None:
        if 0 < real_number(theta2, "theta2") < real_number(theta1, "theta1"):
            raise DataError(
                f"theta2 ({theta2:g}) must be at least theta1 ({theta1:g}): "
                "the second component is the outlying one, so swap the two"
            )
        super().__init__(lambda1, theta1, lambda2, theta2)

    @classmethod
    def from_shape(cls, lambda1: float, theta1: float, shape: tuple[float, float]) -> Self:
        """From a site's first component and a regional shape (theta, lam).

        Parameters
        ----------
        lambda1, theta1
            The yearly number and the scale of ordinary floods.
        shape
            theta = theta2/theta1, and lam = lambda2/lambda1^(1/theta).

        Returns
        -------
        TCEV
            That member.

        Raises
        ------
        DataError
            For parameters that no member of the family has.

        Examples
        --------
        >>> round(fl.TCEV.from_shape(10, 50, (3, 0.17)).theta2)
        150
        """
        theta, lam = checked_pair(shape, "shape")
        if theta < 1 or lam <= 0:
            raise DataError(f"shape needs theta >= 1 and lam > 0, not ({theta:g}, {lam:g})")
        lambda1, theta1 = real_number(lambda1, "lambda1"), real_number(theta1, "theta1")
        return cls(lambda1, theta1, lam * abs(lambda1) ** (1 / theta), theta * theta1)

    @property
    def shape(self) -> tuple[float, float]:
        """(theta, lam) = (theta2/theta1, lambda2/lambda1^(1/theta)), which a region shares."""
        theta = self.theta2 / self.theta1
        return theta, self.lambda2 / math.pow(self.lambda1, 1 / theta)

    @property
    def outlier_probability(self) -> float:
        """The chance that a year's largest flood comes from the second component."""
        return outlier_probability(distribution_handle(self))
