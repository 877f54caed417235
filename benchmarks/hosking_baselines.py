"""Hosking's L-moment fits and regional test in NumPy, by the published approximations if any."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from .baselines import gev_by_lmoments, sample_lmoments

ROOT_PI = np.sqrt(np.pi)
# Hosking and Wallis's (1997) Table A.3: each family's L-kurtosis in powers of its L-skewness.
KURTOSIS = [
    [1 / 6, 0, 5 / 6],
    [0.10701, 0.11090, 0.84838, -0.06669, 0.00567, -0.04208, 0.03763],
    [0.12282, 0, 0.77518, 0, 0.12279, 0, -0.13638, 0, 0.11368],
    [0.12240, 0, 0.30115, 0, 0.95812, 0, -0.57488, 0, 0.19383],
    [0, 0.20196, 0.95924, -0.20096, 0.04061],
]


def lmoments(flows, count):
    return sample_lmoments(np.sort(flows, axis=-1), count)


def normal(flows):
    l1, l2 = lmoments(flows, 2)
    return l1, l2 * ROOT_PI


def exponential(flows):
    l1, l2 = lmoments(flows, 2)
    return l1 - 2 * l2, 2 * l2


def lognormal(flows):
    l1, l2 = lmoments(flows, 2)
    sigma = 2 * special.erfinv(l2 / l1)
    return np.log(l1) - sigma**2 / 2, sigma


def gamma(flows):
    """For an L-CV below 1/2."""
    l1, l2 = lmoments(flows, 2)
    z = np.pi * (l2 / l1) ** 2
    shape = (1 - 0.3080 * z) / polyval(z, [0, 1, -0.05812, 0.01765])
    return shape, l1 / shape


def glo(flows):
    l1, l2, l3 = lmoments(flows, 3)
    k = -l3 / l2
    scale = l2 * np.sinc(k)
    return l1 + (l2 - scale) / k, scale, k


def gno(flows):
    l1, l2, l3 = lmoments(flows, 3)
    t3 = l3 / l2
    above = polyval(t3**2, [2.0466534, -3.6544371, 1.8396733, -0.20360244])
    k = -t3 * above / polyval(t3**2, [1, -2.0182173, 1.2420401, -0.21741801])
    scale = l2 * k * np.exp(-(k**2) / 2) / special.erf(k / 2)
    return l1 + scale * np.expm1(k**2 / 2) / k, scale, k


def ln3(flows):
    loc, scale, k = gno(flows)
    return loc + scale / k, np.log(-scale / k), -k


def weibull(flows):
    loc, scale, k = gev_by_lmoments(-flows)
    return -loc - scale / k, scale / k, 1 / k


def wakeby(flows):
    l1, *higher = lmoments(flows, 5)
    n1, n2, n3 = np.array([[3, -25, 32, 0], [-3, 5, 8, 0], [3, 5, 2, 0]]) @ higher
    c1, c2, c3 = np.array([[7, -85, 203, -125], [-7, 25, 7, -25], [7, 5, -7, -5]]) @ higher
    a, b, c = n2 * c3 - n3 * c2, n1 * c3 - n3 * c1, n1 * c2 - n2 * c1
    half_gap = np.sqrt(b * b - 4 * a * c) / (2 * np.abs(a))
    roots = -b / (2 * a) + [half_gap, -half_gap]
    weights = (1 - roots[::-1]) * higher[0] - (3 + roots[::-1]) * higher[1]
    weights *= (1 + roots) * (2 + roots) * (3 + roots) / (4 * (roots - roots[::-1]))
    return l1 - (weights / (1 + roots)).sum(axis=0), weights[0], roots[0], weights[1], -roots[1]


def _kappa_terms(k, h):
    r = np.arange(1, 5)[:, None]
    return r * np.exp(special.betaln(1 + k, r / abs(h) - k * (h < 0)) - (1 + k) * np.log(abs(h)))


def _kappa_ratios(k, h):
    g = _kappa_terms(k, h)
    return np.array([[-1, 3, -2, 0], [1, -6, 10, -5]]) @ g / (g[0] - g[1])


def kappa_from_ratios(l1, l2, t3, t4):
    """Newton's method with undamped steps, on the series that have not yet converged."""
    room = 5 * (1 - t3**2) / (12 * t4 - 15 * t3**2 + 3) - 1
    h = 2 * np.sqrt(1.5 * room * (1 + t3) / (1 - t3)) - 1
    k = (1 - t3) * (2 / (1 + t3)) ** ((1 + h) / 2) - 1
    active = np.flatnonzero(room > 0)
    for _ in range(8):
        here = _kappa_ratios(k[active], h[active])
        a, c = (_kappa_ratios(k[active] + 1e-6, h[active]) - here) / 1e-6
        b, d = (_kappa_ratios(k[active], h[active] + 1e-6) - here) / 1e-6
        e, f = here - [t3[active], t4[active]]
        k[active] -= (d * e - b * f) / (a * d - b * c)
        h[active] -= (a * f - c * e) / (a * d - b * c)
        active = active[np.hypot(e, f) > 1e-6]
        if len(active) == 0:
            break
    g = _kappa_terms(k, h)
    scale = l2 * k / (g[0] - g[1])
    return l1 - scale * (1 - g[0]) / k, scale, k, h


def kappa(flows):
    l1, l2, l3, l4 = lmoments(flows, 4)
    return kappa_from_ratios(l1, l2, l3 / l2, l4 / l2)


def regional_test(years, ratios, replicates):
    """H and Z, from [t, t3 or t4; site]. Each site's replicates are one array."""
    weights, rng = years / years.sum(), np.random.default_rng(1)
    average = ratios @ weights
    loc, scale, k, h = np.ravel(kappa_from_ratios(1, *average[:, None]))
    regions = np.empty((3, len(years), 1 + replicates))
    regions[..., 0] = ratios
    for site, n in enumerate(years):
        flows = loc + scale / k - scale / k * ((1 - rng.random((replicates, n)) ** h) / h) ** k
        l1, l2, l3, l4 = lmoments(flows, 4)
        regions[:, site, 1:] = l2 / l1, l3 / l2, l4 / l2
    centres = weights @ regions
    t, t3, t4 = (regions - centres[:, None]) ** 2
    v = np.array([np.sqrt(weights @ t), weights @ np.sqrt(t + t3), weights @ np.sqrt(t3 + t4)])
    fitted = np.array([polyval(average[1], powers) for powers in KURTOSIS])
    simulated = centres[2, 1:]
    return (
        (v[:, 0] - v[:, 1:].mean(axis=1)) / v[:, 1:].std(axis=1, ddof=1),
        (fitted - 2 * average[2] + simulated.mean()) / simulated.std(ddof=1),
    )
