"""Variants A and B: the F_T of least RMSE, and that of no bias.

`tune` draws its samples afresh for each trial. Here one study fits each sample at six values of
F_T, and its estimate is interpolated between them, which serves every goal in a single pass.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from ..._base.arrays import Floats
from ..estimates import Estimate, bias_and_rmse

# Of u = n (1 - F_T), whose optimum hardly depends on n. Estimates are smooth in its cube root.
_NODES = np.array([0, 1 / 64, 1 / 8, 27 / 64, 1, 2])
_WEIGHTS = CubicSpline(np.cbrt(_NODES), np.eye(len(_NODES)))
_GRID = np.linspace(0, np.cbrt(_NODES[-1]), 48)


def nodes(n: int) -> list[float]:
    return [float(1 - u / n) for u in _NODES]


def summarise(ratios: Floats) -> dict[str, Estimate]:
    """Bias and RMSE in per cent, from ratios of estimate to truth. NaN is left out."""
    return {f"{name}_pct": value for name, value in bias_and_rmse(100 * (ratios - 1)).items()}


class Response:
    """Every sample's ratio of estimate to truth, as a function of F_T."""

    def __init__(self, n: int, ratios_at_nodes: list[Floats]) -> None:
        logs = np.log(ratios_at_nodes)
        self._n, self._logs = n, logs[:, ~np.isnan(logs).any(axis=0)]

    def _log_ratios(self, root: float | Floats, derivative: int = 0) -> Floats:
        result: Floats = np.einsum("...i,ij", _WEIGHTS(root, derivative), self._logs)
        return result

    def at(self, f_t: float) -> dict[str, Estimate]:
        return summarise(np.exp(self._log_ratios(math.cbrt(self._n * max(1 - f_t, 0)))))

    def margins(self, f_t: float, half_unit: float) -> dict[str, float]:
        """How far the rounding of a printed F_T could move each measure."""
        middle, *ends = (self.at(f_t + step) for step in (0, -half_unit, half_unit))
        return {s: max(abs(end[s].value - middle[s].value) for end in ends) for s in middle}

    def optima(self) -> dict[str, Estimate]:
        """F_T for A, where the mean of e de/du is zero, and for B, where the mean error e is.

        The standard error is how far F_T moves before that mean is one standard error from zero.
        """
        count = self._logs.shape[1]
        ratios = np.exp(self._log_ratios(_GRID))
        errors = ratios - 1
        result = {}
        for variant, terms in (("A", errors * ratios * self._log_ratios(_GRID, 1)), ("B", errors)):
            score = terms.mean(axis=1) / terms.std(axis=1) * math.sqrt(count)
            rising = np.minimum.accumulate(score[::-1])[::-1]
            high, best, low = 1 - np.interp([-1, 0, 1], rising, _GRID) ** 3 / self._n
            result[variant] = Estimate(float(best), float(high - low) / 2, count)
        return result
