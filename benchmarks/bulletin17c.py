"""Whole Bulletin 17C analyses of 50-year records: the low-outlier test, the fits and the limits."""

import numpy as np
from flowfreq import Bulletin17C

import floodlab as fl

from .timing import Comparison, Task, best_times, compare

YEARS = np.arange(1971, 2021)
PARENT = fl.LogPearsonIII(3, 0.3, -0.2)
SKEW = {"regional_skew": -0.1, "regional_skew_mse": 0.15}


def whole_analyses(work: str, flows: np.ndarray) -> Comparison:
    def ours():
        return fl.bulletin17c(fl.Record(flows, YEARS), **SKEW).table()

    def theirs():
        analysis = Bulletin17C(flows, YEARS, **SKEW)
        return analysis.run_analysis(method="ema").confidence_limits

    repeats = 20  # so that floodlab's turn is not all spent refilling the caches
    many = Task(lambda: [ours() for _ in range(repeats)], repeats)
    return compare(work, many, "`flowfreq`", Task(theirs), 200)


def run():
    flows = PARENT.rvs(len(YEARS), seed=1)
    yield whole_analyses("A whole analysis", flows)
    dry = np.where(flows < np.quantile(flows, 0.1), flows / 20, flows)
    yield whole_analyses("The same, with five low outliers", dry)

    records = {i: fl.Record(row, YEARS) for i, row in enumerate(PARENT.rvs((400, 50), seed=2))}

    def stations(threads):
        def call():
            return fl.bulletin17c_many(records, **SKEW, threads=threads).interval([2, 10, 100, 500])

        return Task(call, len(records))

    yield compare("A station of 400, on every core", stations(None), "one thread", stations(1))
    samples, tested = PARENT.rvs((20_000, 50), seed=3), fl.Censor(low_outliers=True)
    batch = Task(lambda: fl.fit_many(samples, "lp3", "ema", tested, threads=1), len(samples))
    yield Comparison("`lp3` by `ema` with the low-outlier test, in `fit_many`", *best_times(batch))
