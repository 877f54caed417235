"""The families that Hosking and Wallis use for regional growth curves."""

from .base import Distribution, HoskingShaped


class GLO(HoskingShaped, family="glo"):
    """Generalized logistic: F(x) = 1/(1 + (1 - k (x - loc)/scale)^(1/k)).

    k < 0 is the heavy upper tail, k = 0 is logistic, and k > 0 is bounded above. It is not
    `scipy.stats.genlogistic`.
    """


class GNO(HoskingShaped, family="gno"):
    """Generalized normal: F(x) = Phi(-ln(1 - k (x - loc)/scale)/k).

    k < 0 is a lognormal with sigma = -k, k = 0 is normal, and k > 0 is bounded above. It is not
    `scipy.stats.gennorm`.
    """


class Kappa(HoskingShaped, family="kappa"):
    """Kappa: F(x) = (1 - h (1 - k (x - loc)/scale)^(1/k))^(1/h).

    h = -1, 0 and 1 give GLO, GEV and GPA with the same k.
    """

    h: float

    def __init__(self, loc: float, scale: float, k: float, h: float) -> None:
        Distribution.__init__(self, loc, scale, k, h)


class Wakeby(Distribution, family="wakeby"):
    """Wakeby: x(F) = loc + alpha (1 - (1 - F)^beta)/beta - gamma (1 - (1 - F)^-delta)/delta.

    It needs gamma >= 0, alpha + gamma >= 0 and, if both terms are present, beta + delta >= 0.
    delta > 0 is the heavy tail.
    """

    loc: float
    alpha: float
    beta: float
    gamma: float
    delta: float

    def __init__(self, loc: float, alpha: float, beta: float, gamma: float, delta: float) -> None:
        super().__init__(loc, alpha, beta, gamma, delta)
