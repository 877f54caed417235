"""The analysis of one record: which family, which estimator, how fragile, how steady."""

from .advice import Advice, advise
from .comparison import compare
from .sensitivities import Sensitivity, sensitivity
from .trends import Stationarity, stationarity

__all__ = [
    "Advice",
    "Sensitivity",
    "Stationarity",
    "advise",
    "compare",
    "sensitivity",
    "stationarity",
]
