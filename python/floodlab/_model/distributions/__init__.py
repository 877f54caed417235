"""The distributions' classes. Their mathematics is in the core."""

from .base import Distribution, Moments, distribution
from .classical import LN3, Exponential, Gamma, Lognormal, Normal, Weibull
from .extreme import GEV, GPA, Gumbel
from .hosking import GLO, GNO, Kappa, Wakeby
from .loggumbel import LogGumbel
from .pearson import LogPearsonIII, PearsonIII

__all__ = [
    "GEV",
    "GLO",
    "GNO",
    "GPA",
    "LN3",
    "Distribution",
    "Exponential",
    "Gamma",
    "Gumbel",
    "Kappa",
    "LogGumbel",
    "LogPearsonIII",
    "Lognormal",
    "Moments",
    "Normal",
    "PearsonIII",
    "Wakeby",
    "Weibull",
    "distribution",
]
