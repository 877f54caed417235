"""The default interval of a GEV fit to 50 values."""

from functools import partial

from scipy import stats

import floodlab as fl

from .fitting import PARENT, loop
from .timing import Comparison, Task, best_times, compare


def run():
    flows = PARENT.rvs((20_000, 50), seed=1)
    for method in ("lmom", "ml"):
        yield compare(
            f"One fit by `{method}` with its interval",
            loop(lambda x, m=method: fl.fit(x, "gev", m).interval(100, threads=1), flows[:5]),
            "`scipy.stats.genextreme.fit`",
            loop(stats.genextreme.fit, flows[:5]),
            1,
        )
        fits = fl.fit_many(flows, "gev", method, threads=1)
        (each,) = best_times(Task(partial(fits.interval, 100), len(flows)))
        yield Comparison(f"The intervals of 20,000 series by `{method}`", each)
