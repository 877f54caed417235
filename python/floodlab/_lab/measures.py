"""Measures of an estimator, each with its Monte Carlo standard error by the delta method."""

import math

import numpy as np

from .._base.arrays import Floats
from .._native.estimates import JointMoments

KEYS = ["parent", "n", "censor", "estimator"]
TOLERATED_FAILURES = 0.05  # beyond this share, the samples that were fitted are no fair test


def _ratio(a: float, b: float) -> float:
    return a / b if b else math.nan


def _root(x: float) -> float:
    return math.sqrt(0 if x < 0 else x)  # rounding can leave a variance just below zero


def _means(moments: JointMoments) -> tuple[float, list[list[float]]]:
    """The count, and the means of the powers."""
    sums = moments.sums
    return sums[0][0], [[_ratio(total, sums[0][0]) for total in row] for row in sums]


def _standard_error(variance: float, count: float) -> float:
    """Of a mean, from a variance with divisor `count`."""
    return _root(variance / (count - 1)) if count > 1 else math.nan


def _of_root(root: float, error_of_square: float) -> float:
    return error_of_square / (2 * root) if root else error_of_square


def accuracy(moments: JointMoments, truth: float) -> dict[str, float]:
    count, central = _means(moments)
    _, error = _means(moments.recentred(truth, truth))
    spread, mse = central[2][0], error[2][0]
    variance = _ratio(spread * count, count - 1)
    variance_mcse = _standard_error(central[4][0] - spread * spread, count)
    result = {
        "bias": error[1][0],
        "sd": _root(variance),
        "rmse": _root(mse),
        "bias_mcse": _standard_error(spread, count),
        "sd_mcse": _of_root(_root(variance), variance_mcse),
        "rmse_mcse": _of_root(_root(mse), _standard_error(error[4][0] - mse * mse, count)),
    }
    relative = {
        f"relative_{name}": _ratio(value, truth if name == "bias" else abs(truth))
        for name, value in result.items()
    }
    return {
        **result,
        **relative,
        "variance": variance,
        "variance_mcse": variance_mcse,
        # Kish's effective size of the squared errors: a third of the count for normal errors.
        "effective_replicates": _ratio(count * mse * mse, error[4][0]),
    }


def efficiency(paired: JointMoments, truth: float) -> dict[str, float]:
    """MSE(reference)/MSE(estimator), on the samples that both fitted."""
    count, error = _means(paired.recentred(truth, truth))
    ratio = _ratio(error[0][2], error[2][0])
    variance = error[0][4] - 2 * ratio * error[2][2] + ratio * ratio * error[4][0]
    return {
        "efficiency": ratio,
        "efficiency_mcse": _ratio(_standard_error(variance, count), error[2][0]),
    }


def decisions(
    moments: JointMoments, truth: float, least_loss: float, events_per_year: float
) -> dict[str, float]:
    """From the joint moments of each estimate's chance of being exceeded, and its excess loss."""
    count, m = _means(moments)
    rate, excess = moments.x0 + m[1][0], moments.y0 + m[0][1]
    excess_mcse = _standard_error(m[0][2], count)
    return {
        "exceedance_rate": events_per_year * rate,
        "exceedance_rate_mcse": events_per_year * _standard_error(m[2][0], count),
        "quantile_loss": least_loss + excess,
        "quantile_loss_mcse": excess_mcse,
        "relative_quantile_loss": _ratio(least_loss + excess, abs(truth)),
        "relative_quantile_loss_mcse": _ratio(excess_mcse, abs(truth)),
        "excess_loss": excess,
        "excess_loss_mcse": excess_mcse,
    }


def mean_difference(name: str, pair: JointMoments, times: float) -> dict[str, float]:
    """`times` the mean of x - y."""
    count, m = _means(pair)
    error = _standard_error(m[2][0] - 2 * m[1][1] + m[0][2], count)
    return {
        name: times * (pair.x0 - pair.y0 + m[1][0] - m[0][1]),
        f"{name}_mcse": abs(times) * error,
    }


def root_difference(name: str, pair: JointMoments, times: float) -> dict[str, float]:
    """`times` the difference of the root mean squares of x and y, about the moments' centres."""
    count, m = _means(pair)
    a, b = _root(m[2][0]), _root(m[0][2])
    # The variance of x^2/2a - y^2/2b. A root that is 0 has no error.
    u, v = (1 / (2 * root) if root else 0.0 for root in (a, b))
    square = u * u * m[4][0] - 2 * u * v * m[2][2] + v * v * m[0][4]
    error = _standard_error(square - (a - b) * (a - b) / 4, count)
    return {name: times * (a - b), f"{name}_mcse": abs(times) * error}


def covariance(crossed: JointMoments) -> dict[str, float]:
    count, m = _means(crossed)
    x, y, xy = m[2][0], m[0][2], m[1][1]
    r = _ratio(xy, _root(x * y))
    # The variance of uv - r (u^2 + v^2)/2, for standardised u and v.
    mixed = _ratio(m[2][2], x * y)
    odd = _ratio(_ratio(m[3][1], x) + _ratio(m[1][3], y), _root(x * y))
    even = _ratio(m[4][0], x * x) + _ratio(m[0][4], y * y) + 2 * mixed
    return {
        "covariance": _ratio(xy * count, count - 1),
        "covariance_mcse": _standard_error(m[2][2] - xy * xy, count),
        "correlation": r,
        "correlation_mcse": _standard_error(mixed - r * odd + r * r * even / 4, count),
    }


def median(estimates: Floats, truth: float) -> dict[str, float]:
    """Its error is a quarter of the span of the ranks within two binomial deviations."""
    fitted = np.sort(estimates[~np.isnan(estimates)])
    low = middle = high = math.nan
    if len(fitted) >= 4:
        reach = 1 / math.sqrt(len(fitted))
        ranks = [(0.5 + side * reach) * (len(fitted) - 1) for side in (-1, 0, 1)]
        low, middle, high = np.interp(ranks, np.arange(len(fitted)), fitted).tolist()
    error = (high - low) / 4
    return {
        "median": middle,
        "median_mcse": error,
        "median_bias": middle - truth,
        "median_bias_mcse": error,
    }


def rate(name: str, hits: float, count: int) -> dict[str, float]:
    share = _ratio(hits, count)
    return {name: share, f"{name}_mcse": _standard_error(share * (1 - share), count)}
