"""Flood frequency analysis of short, censored records."""

from ._analysis import Advice, Sensitivity, Stationarity, advise, compare, sensitivity, stationarity
from ._bulletin17c import Bulletin17CFit, Bulletin17CFits, bulletin17c, bulletin17c_many
from ._censor import Censor
from ._distributions import (
    GEV,
    GLO,
    GNO,
    GPA,
    LN3,
    Distribution,
    Exponential,
    Gamma,
    Gumbel,
    Kappa,
    LogGumbel,
    Lognormal,
    LogPearsonIII,
    Moments,
    Normal,
    PearsonIII,
    Wakeby,
    Weibull,
    distribution,
)
from ._distributions.tcev import TCEV
from ._embedding import cmake_dir
from ._errors import DataError, FitError, FitWarning, Flag, Status
from ._estimator import Estimator
from ._examples import example
from ._fit import Fit, fit
from ._fit_many import fit_many
from ._fits import Fits
from ._intervals import Limits
from ._io import read, read_all
from ._lab import Autocorrelated, QuantileCensor, Sites, Study, Tuning, simulate, tune
from ._lab.coverage import coverage
from ._labelled.grids import GridFits
from ._plots.ratios import plot_ratio_diagram
from ._record import Record
from ._regional.accuracy import RegionalAccuracy
from ._regional.index_flood import RegionalFit
from ._regional.region import Region
from ._regional.screening import RegionTest
from ._regional.tcev import RegionalTCEV, fit_regional_tcev
from ._registry import cpu_level, methods
from ._statistics import lmoments, pwm
from ._version import __version__ as __version__

__all__ = [
    "GEV",
    "GLO",
    "GNO",
    "GPA",
    "LN3",
    "TCEV",
    "Advice",
    "Autocorrelated",
    "Bulletin17CFit",
    "Bulletin17CFits",
    "Censor",
    "DataError",
    "Distribution",
    "Estimator",
    "Exponential",
    "Fit",
    "FitError",
    "FitWarning",
    "Fits",
    "Flag",
    "Gamma",
    "GridFits",
    "Gumbel",
    "Kappa",
    "Limits",
    "LogGumbel",
    "LogPearsonIII",
    "Lognormal",
    "Moments",
    "Normal",
    "PearsonIII",
    "QuantileCensor",
    "Record",
    "Region",
    "RegionTest",
    "RegionalAccuracy",
    "RegionalFit",
    "RegionalTCEV",
    "Sensitivity",
    "Sites",
    "Stationarity",
    "Status",
    "Study",
    "Tuning",
    "Wakeby",
    "Weibull",
    "advise",
    "bulletin17c",
    "bulletin17c_many",
    "cmake_dir",
    "compare",
    "coverage",
    "cpu_level",
    "distribution",
    "example",
    "fit",
    "fit_many",
    "fit_regional_tcev",
    "lmoments",
    "methods",
    "plot_ratio_diagram",
    "pwm",
    "read",
    "read_all",
    "sensitivity",
    "simulate",
    "stationarity",
    "tune",
]

# Pickles and help name the public path, which outlives the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__
