"""Flood frequency analysis of short, censored records."""

from ._analysis.advice import advise
from ._analysis.comparison import compare
from ._analysis.ranking import Advice
from ._analysis.sensitivities import Sensitivity
from ._analysis.thresholds import ThresholdChoice, choose_threshold
from ._analysis.trend_fields import Stationarities
from ._analysis.trends import Stationarity
from ._api.combine import Combination, combine
from ._api.fit import Fit, fit
from ._api.fit_many import fit_many
from ._api.nonstationary import NonstationaryFit, fit_nonstationary, fit_nonstationary_many
from ._api.posterior import Posterior, posterior, posterior_many
from ._api.predict import learn_prior, predict, predict_many
from ._api.prediction import Prediction, Predictions
from ._api.sensitivity import sensitivity
from ._api.stationarity import stationarity
from ._api.volumes import Volumes, volumes
from ._base.errors import DataError, FitError, FitWarning, Flag, Status
from ._bayes.averaging import PosteriorAverage, average_posteriors
from ._bayes.batch import Posteriors
from ._bayes.diagnosis import PosteriorFlag
from ._bulletin17c.analysis import Bulletin17CFits, bulletin17c, bulletin17c_many
from ._bulletin17c.result import Bulletin17CFit
from ._covariates.batch import NonstationaryFits
from ._covariates.comparison import LikelihoodRatio
from ._fitting.fits import Fits
from ._intervals.methods import Limits
from ._io import read, read_all, read_series
from ._lab.backtest.result import Backtest
from ._lab.backtest.run import backtest
from ._lab.calibration import calibration, exceedance_rates
from ._lab.context import Context
from ._lab.coverage import coverage
from ._lab.parents.dependent import Autocorrelated, Sites
from ._lab.parents.laws import Parent, Resampled
from ._lab.parents.mixture import Mixture
from ._lab.parents.observed import Observed, QuantileCensor
from ._lab.parents.trend import Trend
from ._lab.run import simulate
from ._lab.study import Study
from ._lab.tuning import Tuning, tune
from ._labelled.grids import GridFits
from ._labelled.maxima import annual_maxima
from ._labelled.nonstationary_grids import GridNonstationaryFits
from ._labelled.posterior_grids import GridPosteriors
from ._model.censor import Censor
from ._model.distributions.base import Distribution, Moments, distribution
from ._model.distributions.classical import LN3, Exponential, Gamma, Lognormal, Normal, Weibull
from ._model.distributions.extreme import GEV, GPA, Gumbel
from ._model.distributions.hosking import GLO, GNO, Kappa, Wakeby
from ._model.distributions.loggumbel import LogGumbel
from ._model.distributions.pearson import LogPearsonIII, PearsonIII
from ._model.distributions.tcev import TCEV
from ._model.estimator import Estimator
from ._model.priors import Prior, RatingError
from ._model.rivers import RiverPrior
from ._native.library import cmake_dir, cpu_level
from ._native.registry import methods
from ._records.examples import example
from ._records.record import Record
from ._records.station import Station
from ._records.statistics import lmoments, pwm
from ._regional.accuracy import RegionalAccuracy
from ._regional.extension import extend
from ._regional.index_flood import RegionalFit
from ._regional.ratios import plot_ratio_diagram
from ._regional.region import Region
from ._regional.screening import RegionTest
from ._regional.tcev import RegionalTCEV, fit_regional_tcev
from ._series.series import TimeSeries
from ._version import __version__ as __version__

__all__ = [
    "GEV", "GLO", "GNO", "GPA", "LN3", "TCEV", "Advice", "Autocorrelated", "Backtest",
    "Bulletin17CFit", "Bulletin17CFits", "Censor", "Combination", "Context", "DataError",
    "Distribution", "Estimator", "Exponential", "Fit", "FitError", "FitWarning", "Fits", "Flag",
    "Gamma", "GridFits", "GridNonstationaryFits", "GridPosteriors", "Gumbel", "Kappa",
    "LikelihoodRatio", "Limits", "LogGumbel", "LogPearsonIII", "Lognormal", "Mixture", "Moments",
    "NonstationaryFit", "NonstationaryFits", "Normal", "Observed", "Parent", "PearsonIII",
    "Posterior", "PosteriorAverage", "PosteriorFlag", "Posteriors", "Prediction", "Predictions",
    "Prior", "QuantileCensor", "RatingError", "Record", "Region", "RegionTest", "RegionalAccuracy",
    "RegionalFit", "RegionalTCEV", "Resampled", "RiverPrior", "Sensitivity", "Sites", "Station",
    "Stationarities", "Stationarity", "Status", "Study", "ThresholdChoice", "TimeSeries", "Trend",
    "Tuning", "Volumes", "Wakeby", "Weibull", "advise", "annual_maxima", "average_posteriors",
    "backtest", "bulletin17c", "bulletin17c_many", "calibration", "choose_threshold", "cmake_dir",
    "combine", "compare", "coverage", "cpu_level", "distribution", "example", "exceedance_rates",
    "extend", "fit", "fit_many", "fit_nonstationary", "fit_nonstationary_many", "fit_regional_tcev",
    "learn_prior", "lmoments", "methods", "plot_ratio_diagram", "posterior", "posterior_many",
    "predict", "predict_many", "pwm", "read", "read_all", "read_series", "sensitivity", "simulate",
    "stationarity", "tune", "volumes",
]  # fmt: skip
