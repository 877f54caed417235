"""The families that Hosking and Wallis use for regional growth curves."""

from .base import Distribution, HoskingShaped


class GLO(HoskingShaped, family="glo"):
    """Generalized logistic: F(x) = 1/(1 + (1 - k (x - loc)/scale)^(1/k)).

    k < 0 is the heavy upper tail, k = 0 is logistic, and k > 0 is bounded above. It is not
    `scipy.stats.genlogistic`.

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
    >>> round(fl.GLO(300, 50, -0.2).return_level(100))
    677
    """


class GNO(HoskingShaped, family="gno"):
    """Generalized normal: F(x) = Phi(-ln(1 - k (x - loc)/scale)/k).

    k < 0 is a lognormal with sigma = -k, k = 0 is normal, and k > 0 is bounded above. It is not
    `scipy.stats.gennorm`.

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
    >>> round(fl.GNO(300, 80, -0.3).return_level(100))
    569
    """


class Kappa(HoskingShaped, family="kappa"):
    """Kappa: F(x) = (1 - h (1 - k (x - loc)/scale)^(1/k))^(1/h).

    h = -1, 0 and 1 give GLO, GEV and GPA with the same k.

    Parameters
    ----------
    loc, scale, k
        As for GEV.
    h
        The second shape.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.Kappa(300, 80, -0.1, 0.2).return_level(100))
    767
    """

    h: float

    def __init__(self, loc: float, scale: float, k: float, h: float) -> None:
        Distribution.__init__(self, loc, scale, k, h)


class Wakeby(Distribution, family="wakeby"):
    """Wakeby: x(F) = loc + alpha (1 - (1 - F)^beta)/beta - gamma (1 - (1 - F)^-delta)/delta.

    It needs gamma >= 0, alpha + gamma >= 0 and, if both terms are present, beta + delta >= 0.
    delta > 0 is the heavy tail.

    Parameters
    ----------
    loc
        The lower bound.
    alpha, beta
        The scale and shape of the first term.
    gamma, delta
        Those of the second.

    Raises
    ------
    DataError
        For parameters that no member of the family has.

    Examples
    --------
    >>> round(fl.Wakeby(50, 400, 3, 60, 0.2).return_level(100))
    637
    """

    loc: float
    alpha: float
    beta: float
    gamma: float
    delta: float

    def __init__(self, loc: float, alpha: float, beta: float, gamma: float, delta: float) -> None:
        super().__init__(loc, alpha, beta, gamma, delta)
