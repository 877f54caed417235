"""Likelihoods and searches that share nothing with floodlab's."""

import numpy as np
from scipy import optimize


def gev_loglik(x, loc, scale, k):
    """Of each row of x, skipping NaN. Takes complex parameters."""
    present = ~np.isnan(x)
    loc, scale, k = (p[:, None] for p in (loc, scale, k))
    u = 1 - k * np.where(present, x - loc, 0) / scale
    return np.sum(present * ((1 / k - 1) * np.log(u) - u ** (1 / k) - np.log(scale)), axis=1)


def gev_gradient(x, point):
    """By complex steps, which are exact to rounding."""
    steps = 1e-30j * np.eye(3)[:, :, None]
    return np.stack([gev_loglik(x, *(point + step)).imag / 1e-30 for step in steps], axis=1)


def gev_maxima(x):
    """The (k, log-likelihood) of every local maximum on a fine grid of the bound.

    Given the bound b, +-ln|x - b| is Gumbel with scale |k|, whose own maximum is unique.
    """
    gaps = np.geomspace(1e-9, 1e4, 260) * np.ptp(x)
    distance = np.concatenate([x - x.min() + gaps[:, None], x.max() - x + gaps[::-1, None]])
    sign = np.repeat([1, -1], len(gaps))
    y = sign[:, None] * np.log(distance)
    y -= y.min(axis=1, keepdims=True)
    low, high = np.zeros(len(y)), y.mean(axis=1)
    for _ in range(24):
        scale = (low + high) / 2
        weight = np.exp(-y / scale[:, None])
        too_large = scale > y.mean(axis=1) - (y * weight).sum(axis=1) / weight.sum(axis=1)
        low, high = np.where(too_large, low, scale), np.where(too_large, scale, high)
    per_value = -np.log(scale * weight.mean(axis=1)) - y.mean(axis=1) / scale - 1
    profile = len(x) * per_value - np.log(distance).sum(axis=1)
    peaks = 1 + np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] > profile[2:]))
    return [(-sign[i] * scale[i], profile[i]) for i in peaks]


def censored_loglik(family, exact, lower, upper):
    """The log-likelihood of (loc, scale[, k]) for "gumbel", "gev" or "gpa"."""

    def loglik(point):
        loc, scale, k = (*point, 0.0)[:3]

        def reduced(x):
            z = (x - loc) / scale
            return z if k == 0 else -np.log1p(np.maximum(-k * z, -1)) / k

        def cdf(x):
            return (
                np.maximum(-np.expm1(-reduced(x)), 0)
                if family == "gpa"
                else np.exp(-np.exp(-reduced(x)))
            )

        with np.errstate(all="ignore"):
            y = reduced(exact)
            rest = np.where(y < 0, np.inf, 0) if family == "gpa" else np.exp(-y)
            total = np.sum((k - 1) * y - rest - np.log(scale)) + np.sum(
                np.log(cdf(upper) - cdf(lower))
            )
        return total if np.isfinite(total) else -1e300

    return loglik


def simplex_maximum(loglik, start):
    settings = {"xatol": 1e-8, "fatol": 1e-11, "maxfev": 3000}
    result = optimize.minimize(lambda p: -loglik(p), start, method="Nelder-Mead", options=settings)
    return result.x, -result.fun


def hessian(loglik, point, steps):
    moves = np.diag(steps)
    return np.array(
        [
            [
                sum(s * t * loglik(point + s * a + t * b) for s in (1, -1) for t in (1, -1))
                for a in moves
            ]
            for b in moves
        ]
    ) / (4 * np.outer(steps, steps))
