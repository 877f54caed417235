"""Flood frequency analysis of short, censored records."""

from ._analysis import Advice, Sensitivity, Stationarity, advise, compare, sensitivity, stationarity
from ._api.fit import Fit, fit
from ._api.fit_many import fit_many
from ._base.errors import DataError, FitError, FitWarning, Flag, Status
from ._bulletin17c import Bulletin17CFit, Bulletin17CFits, bulletin17c, bulletin17c_many
from ._fitting.fits import Fits
from ._intervals import Limits
from ._io import read, read_all
from ._lab import Autocorrelated, QuantileCensor, Sites, Study, Tuning, simulate, tune
from ._lab.coverage import coverage
from ._labelled.grids import GridFits
from ._model.censor import Censor
from ._model.distributions import (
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
from ._model.distributions.tcev import TCEV
from ._model.estimator import Estimator
from ._native.library import cmake_dir
from ._native.registry import cpu_level, methods
from ._records.examples import example
from ._records.record import Record
from ._records.statistics import lmoments, pwm
from ._regional.accuracy import RegionalAccuracy
from ._regional.index_flood import RegionalFit
from ._regional.ratios import plot_ratio_diagram
from ._regional.region import Region
from ._regional.screening import RegionTest
from ._regional.tcev import RegionalTCEV, fit_regional_tcev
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
