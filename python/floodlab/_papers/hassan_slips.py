"""What Hassan's printed equations give when they are solved as a numerical package would."""

import math

import numpy as np

from .. import GPA
from .._base.arrays import Floats
from .cells import Printed
from .estimates import Estimate, bias_and_rmse

_START, _LONGEST_STEP, _STEPS = -0.2, 0.3, 25


def _moments(parent: GPA, samples: Floats, c: float, d: float) -> tuple[Floats, Floats]:
    """The sample's b0 and its (1 - F)-weighted b1, censored at the parent's own quantiles."""
    flows, n = np.sort(samples), samples.shape[1]
    kept = flows * ((flows > parent.ppf(c)) & (flows <= parent.ppf(d)))
    return kept.mean(axis=1), kept @ np.linspace(1, 0, n) / n


def shape_by_newton(parent: GPA, samples: Floats, c: float) -> dict[str, Estimate]:
    """The errors of Newton's method on equation 3.5's numerator less its denominator.

    That has the root k = 0 for any data, and the method often ends there.
    """
    b0, b1 = _moments(parent, samples, c, 1)
    b0, rate = (1 - c) * b0, math.log(1 - c)
    k = np.full(len(samples), _START)
    for _ in range(_STEPS):
        power, bracket = 2 * np.exp(rate * k), (k + 1) * b0 - (k + 2) * b1
        value = (k + 1) * (k + 2) * (b0 - 2 * b1) - power * bracket
        slope = (2 * k + 3) * (b0 - 2 * b1) - power * (rate * bracket + b0 - b1)
        step = np.divide(value, slope, out=np.zeros_like(k), where=slope != 0)
        k -= step.clip(-_LONGEST_STEP, _LONGEST_STEP)
    return bias_and_rmse(k - parent.k)


def scale_with_zeros(parent: GPA, samples: Floats, bias: Printed) -> Estimate | None:
    """The RMSE of a scale that is either zero or the limit of equation 3.3, which is 0/0 at k = 0.

    The share of zeros is the one that gives the published bias, so the error is only that which
    remains once the bias is known. There is no result if no share gives it.
    """
    c, d = bias["c"], bias["d"]
    integral = (d - c) + (1 - d) * math.log(1 - d) - (1 - c) * math.log(1 - c)
    errors = _moments(parent, samples, c, d)[0] / integral - 1
    share = (1 + bias.value) / (1 + errors.mean())  # that is not zero
    if not 0 <= share <= 1:
        return None
    slope = (np.mean(errors**2) - 1) / (1 + errors.mean())  # of the mean square with the bias
    rmse = math.sqrt(1 + slope * (1 + bias.value))
    spread = math.sqrt(share * np.var(errors**2 - slope * errors))
    return Estimate(
        rmse,
        spread / (2 * rmse * math.sqrt(len(errors))),
        len(errors),
        margin=float(abs(slope) * bias.half_unit / (2 * rmse)),
    )
