"""Posteriors in a batch, beside floodlab's own likelihood fits and one of SciPy's."""

from functools import partial

import numpy as np
from scipy import stats

import floodlab as fl

from .fitting import PARENT, loop
from .timing import Comparison, Task, best_times

SHAPED = ("gev", "glo", "gno", "gpa", "pe3", "lp3", "ln3", "weibull")


def with_history(flows):
    """A century with two floods above a threshold, one of them known only roughly."""
    top = PARENT.return_level(50)
    lower = [*flows, 1.2 * top, 1.1 * top, *[-np.inf] * 98]
    return fl.Record.from_intervals(lower, [*flows, 1.2 * top, 1.4 * top, *[top] * 98])


def predictive(flows, priors=None):
    return fl.posterior_many(flows, "gev", priors, threads=1).predictive_level(100)


def run():
    flows = PARENT.rvs((2000, 50), seed=1)
    fits = Task(partial(fl.fit_many, flows, "gev", "ml", threads=1), len(flows))
    priors = {"the default": None, "a beta prior": {"k": fl.Prior.beta(6, 9, (-0.5, 0.5))}}
    for name, prior in priors.items():
        ours, theirs = best_times(Task(partial(predictive, flows, prior), len(flows)), fits)
        work = f"GEV posterior of 50 years under {name}, with its predictive flood"
        yield Comparison(work, ours, "50 fits by `ml`", 50 * theirs)
    some = fl.posterior_many(flows[:100], threads=1)
    yield Comparison("Its median and limits", *best_times(Task(partial(some.interval, 100), 100)))

    records = [with_history(row) for row in flows[:8]]
    scipy = loop(stats.genextreme.fit, flows[:3])
    for family in SHAPED:
        one = loop(lambda r, f=family: fl.posterior(r, f).predictive_level(100), records)
        ours, theirs = best_times(one, scipy)
        work = f"One `{family}` posterior with history, with its predictive flood"
        yield Comparison(work, ours, "`scipy.stats.genextreme.fit`", theirs, 20)
