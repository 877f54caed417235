"""The work of floodlab, written as well as we can in NumPy."""

import numpy as np
from scipy.special import gamma

LN2, LN3 = np.log(2), np.log(3)


def sample_lmoments(ordered, count=3):
    """The first L-moments of sorted rows, by one matrix product."""
    n = ordered.shape[-1]
    rank = np.arange(n)
    pwm_weights = [np.full(n, 1 / n)]
    for r in range(1, count):
        pwm_weights.append(pwm_weights[-1] * (rank - r + 1) / (n - r))
    legendre = np.array(
        [
            [1, 0, 0, 0, 0],
            [-1, 2, 0, 0, 0],
            [1, -6, 6, 0, 0],
            [-1, 12, -30, 20, 0],
            [1, -20, 90, -140, 70],
        ]
    )
    return legendre[:count, :count] @ np.array(pwm_weights) @ ordered.T


def gev_by_lmoments(flows):
    """Sorts, takes one matrix product, and polishes Hosking's shape by two Newton steps."""
    l1, l2, l3 = sample_lmoments(np.sort(flows, axis=-1))
    ratio = (3 + l3 / l2) / 2
    c = 1 / ratio - LN2 / LN3
    k = c * (7.8590 + 2.9554 * c)
    for _ in range(2):
        two, three = -np.expm1(-LN2 * k), -np.expm1(-LN3 * k)
        k -= (three - ratio * two) * two / (LN3 * (1 - three) * two - LN2 * (1 - two) * three)
    g = gamma(1 + k)
    scale = l2 * k / (-np.expm1(-LN2 * k) * g)
    return l1 - scale * (1 - g) / k, scale, k
