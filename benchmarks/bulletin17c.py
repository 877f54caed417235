"""Whole Bulletin 17C analyses of 50-year records: the low-outlier test, the fits and the limits."""

import numpy as np
from flowfreq import Bulletin17C

import floodlab as fl

from .timing import Comparison, Task, best_times, compare

YEARS = np.arange(1971, 2021)
PARENT = fl.LogPearsonIII(3, 0.3, -0.2)
SKEW = {"regional_skew": -0.1, "regional_skew_mse": 0.15}


def whole_analyses(work: str, samples: np.ndarray) -> Comparison:
    """flowfreq remembers the p-values of each record that it has seen, so none is given twice."""
    unseen = iter(samples)

    def ours():
        return [fl.bulletin17c(fl.Record(flows, YEARS), **SKEW).table() for flows in samples]

    def theirs():
        return Bulletin17C(next(unseen), YEARS, **SKEW).run_analysis(method="ema")

    return compare(work, Task(ours, len(samples)), "`flowfreq`", Task(theirs), 200)


def run():
    yield whole_analyses("A whole analysis", PARENT.rvs((50, len(YEARS)), seed=1))
    dry = PARENT.rvs((50, len(YEARS)), seed=4)
    dry[dry < np.quantile(dry, 0.1, axis=1, keepdims=True)] /= 20
    yield whole_analyses("The same, with five low outliers", dry)

    records = {i: fl.Record(row, YEARS) for i, row in enumerate(PARENT.rvs((400, 50), seed=2))}

    def stations(threads):
        def call():
            return fl.bulletin17c_many(records, **SKEW, threads=threads).interval([2, 10, 100, 500])

        return Task(call, len(records))

    yield compare("A station of 400, on two threads", stations(2), "one thread", stations(1))
    samples, tested = PARENT.rvs((20_000, 50), seed=3), fl.Censor(low_outliers=True)
    batch = Task(lambda: fl.fit_many(samples, "lp3", "ema", tested, threads=1), len(samples))
    yield Comparison("`lp3` by `ema` with the low-outlier test, in `fit_many`", *best_times(batch))
