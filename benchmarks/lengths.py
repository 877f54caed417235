"""The cost of a value against the length of its series and the layout of the array."""

import numpy as np

from .fitting import PARENT, batch
from .timing import Comparison, best_times

LENGTHS = (10, 20, 25, 30, 50, 64, 65, 100, 200, 500, 2048, 2049, 10_000)
VALUES = {"lmom": 4_000_000, "ml": 400_000}


def ragged(flows):
    """Each series loses up to 40% of its years."""
    count, n = flows.shape
    lengths = np.random.default_rng(1).integers(round(0.6 * n), n + 1, count)
    return np.where(np.arange(n) < lengths[:, None], flows, np.nan)


def run():
    for method, values in VALUES.items():
        for n in LENGTHS:
            flows = PARENT.rvs((values // n, n), seed=1)
            plain, with_gaps, time_first = best_times(
                batch(flows, "gev", method),
                batch(ragged(flows), "gev", method),
                batch(flows.T.copy().T, "gev", method),
                seconds=0.1,
            )
            work = f"GEV `{method}`, n = {n:,}, a value"
            yield Comparison(work, plain / n, "with NaN for missing years", with_gaps / n)
            yield Comparison("The same", plain / n, "with time as the first axis", time_first / n)
