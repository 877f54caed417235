"""The distributions' classes. Their mathematics is in the core."""

from .base import Distribution, Moments, distribution
from .extreme import GEV, GPA, Gumbel
from .loggumbel import LogGumbel
from .pearson import LogPearsonIII, PearsonIII

__all__ = [
    "GEV",
    "GPA",
    "Distribution",
    "Gumbel",
    "LogGumbel",
    "LogPearsonIII",
    "Moments",
    "PearsonIII",
    "distribution",
]
