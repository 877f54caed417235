"""The simulation lab."""

from .parents import Autocorrelated, QuantileCensor, Sites
from .run import simulate
from .study import Study
from .tuning import Tuning, tune

__all__ = ["Autocorrelated", "QuantileCensor", "Sites", "Study", "Tuning", "simulate", "tune"]
