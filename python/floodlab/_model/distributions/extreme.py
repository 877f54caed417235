"""The limiting distributions of maxima and of excesses."""

from typing import Any

from .base import HoskingShaped, LocationScale, scipy_twin


class Gumbel(LocationScale, family="gumbel"):
    """Gumbel (EV1): F(x) = exp(-exp(-(x - loc)/scale)).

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
    >>> round(fl.Gumbel(300, 80).return_level(100))
    668
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.gumbel_r`.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.Gumbel(300, 80).to_scipy().isf(0.01))
        668
        """
        return scipy_twin("gumbel_r", self.loc, self.scale)


class GEV(HoskingShaped, family="gev"):
    """Generalized extreme value: F(x) = exp(-(1 - k (x - loc)/scale)^(1/k)).

    k < 0 is the heavy tail (EV2), k = 0 is Gumbel, and k > 0 is bounded above (EV3).

    Parameters
    ----------
    loc
        The location.
    scale
        The scale, which must be positive.
    k
        Hosking's shape. A negative one is a heavy upper tail.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.GEV(300, 80, -0.1).return_level(100))
    767
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.genextreme`, whose c is k.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.GEV(300, 80, -0.1).to_scipy().isf(0.01))
        767
        """
        return scipy_twin("genextreme", self.k, self.loc, self.scale)


class GPA(HoskingShaped, family="gpa"):
    """Generalized Pareto: F(x) = 1 - (1 - k (x - loc)/scale)^(1/k), for x >= loc.

    k < 0 is the heavy tail, k = 0 is exponential, and k > 0 is bounded above.

    Parameters
    ----------
    loc
        The location.
    scale
        The scale, which must be positive.
    k
        Hosking's shape. A negative one is a heavy upper tail.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.GPA(100, 50, -0.1).return_level(100))
    392
    """

    def to_scipy(self) -> Any:
        """The same distribution as a frozen `scipy.stats.genpareto`, whose c is -k.

        Returns
        -------
        rv_frozen
            With the same functions.

        Examples
        --------
        >>> round(fl.GPA(100, 50, -0.1).to_scipy().isf(0.01))
        392
        """
        return scipy_twin("genpareto", self.xi, self.loc, self.scale)
