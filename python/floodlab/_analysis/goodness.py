"""How well a fitted distribution follows its record."""

import math

import numpy as np

from .._base.arrays import Floats
from .._fitting.solution import Solution, observations_of
from .._intervals.replicas import Replicas, Truncated, draw_replicas, parts
from .._intervals.scheme import scheme_of
from .._model.distributions.base import parameter_column
from .._model.estimator import censor_of, family_of
from .._native.functions import Function, at_values
from .._native.registry import Family

_TINY = 1e-300
_NARROWEST = 1e-7  # an interval with less probability counts as a point


def _tails(family: Family, parameters: Floats, flows: Floats, threads: int) -> Floats:
    """The cdf and the sf of [replicate, column], each under its replicate's parameters."""
    columns = np.repeat(parameters, flows.shape[1], axis=1)
    return np.array(
        [at_values(family, f, columns, flows, threads) for f in (Function.CDF, Function.SF)]
    )


def anderson_darling(family: Family, parameters: Floats, data: Replicas, threads: int) -> Floats:
    """A^2 = n times the integral of (G(u) - u)^2/(u (1 - u)), for each replicate.

    G is the empirical distribution of u = F(flow), with each censored year spread evenly over its
    interval of u (Czado, Gneiting and Held, 2009). Between knots G = a + b u, and the integrand is
    a^2/u + (a + b - 1)^2/(1 - u) - (b - 1)^2.
    """
    size, width = data.flows.shape
    exact = ~np.isnan(data.flows)
    n = exact.sum(axis=1, keepdims=True) + data.counts.sum(axis=1, keepdims=True)
    edges = np.append(data.ends.T.ravel(), [-math.inf, math.inf])
    knots = np.hstack([np.where(exact, data.flows, -math.inf), np.tile(edges, (size, 1))])
    cdf, sf = _tails(family, parameters, knots, threads)

    first, last = np.split(cdf[:, width:-2], 2, axis=1)
    share, wide = data.counts / n, last - first > _NARROWEST
    slope = np.where(wide, share, 0) / np.maximum(last - first, _NARROWEST)
    none = np.zeros((size, 2))
    a = np.hstack([exact / n, np.where(wide, -first * slope, share), last * slope, none])
    b = np.hstack([np.zeros((size, width)), slope, -slope, none])

    order = np.argsort(knots, axis=1)
    a, b, u, v = (np.take_along_axis(x, order, axis=1) for x in (a, b, cdf, sf))
    a, b = a.cumsum(axis=1)[:, :-1], b.cumsum(axis=1)[:, :-1]
    log_u, log_v = (np.diff(np.log(np.maximum(x, _TINY)), axis=1) for x in (u, v))
    pieces = a**2 * log_u - (a + b - 1) ** 2 * log_v - (b - 1) ** 2 * np.diff(u, axis=1)

    impossible = (exact & (np.minimum(cdf, sf)[:, :width] == 0)).any(axis=1)
    outside = (last == 0) | (sf[:, width : width + len(data.ends)] == 0)
    impossible |= (outside & (data.counts > 0)).any(axis=1)
    return np.where(impossible, math.inf, n[:, 0] * pieces.sum(axis=1))


def _statistics(fit: Solution, parameters: Floats, data: Replicas, threads: int) -> Floats:
    """A flow at which the method put the lower bound is left out: it would make A^2 infinite."""
    if fit.method == "ml":
        at_bound = data.flows == parameters[0][:, None]
        data = data._replace(flows=np.where(at_bound, math.nan, data.flows))
    with np.errstate(invalid="ignore"):
        found = anderson_darling(family_of(fit.estimator), parameters, data, threads)
    return np.where(np.isnan(parameters[0]), math.nan, found)


def simulated_test(
    fit: Solution, replicates: int, seed: int, threads: int
) -> tuple[float, float, float]:
    """A^2, its p-value among refitted records drawn from the fit, and the share with no fit."""
    censor, plain = censor_of(fit.estimator), fit.estimator.replace(censor=None)
    own = parameter_column(fit.dist)
    observed = _statistics(fit, own, Replicas.of(observations_of(fit).hiding(censor)), 1).item()
    scheme = scheme_of(observations_of(fit), observations_of(fit).thresholds(censor))
    fitted = beyond = 0
    for part in parts(replicates, 8 * (fit.n + 4 * len(scheme))):
        data = draw_replicas([Truncated(fit.dist)], scheme, seed, part, threads)
        simulated = _statistics(fit, data.fit([plain], threads)[0], data, threads)
        fitted += int(np.count_nonzero(~np.isnan(simulated)))
        beyond += int(np.count_nonzero(simulated >= observed))
    return observed, (beyond + 1) / (fitted + 1) if fitted else math.nan, 1 - fitted / replicates


def plot_correlation(fit: Solution) -> float:
    """Between the exact flows and the fit's quantiles at their plotting positions."""
    censor = observations_of(fit).thresholds(censor_of(fit.estimator))
    peaks = observations_of(fit).peaks("cunnane")
    shown = (peaks.lower == peaks.upper) & ~np.isnan(peaks.exceedance)
    shown &= ~peaks.hidden_by(censor)
    if shown.sum() < 3:
        return math.nan
    points = np.array([peaks.flow[shown], fit.dist.isf(peaks.exceedance[shown])])
    with np.errstate(all="ignore"):
        return float(np.corrcoef(points / np.abs(points).max(axis=1, keepdims=True))[0, 1])
