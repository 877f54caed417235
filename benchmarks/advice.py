"""The analyses of one record, with their defaults, on one thread."""

import functools
import math

import numpy as np
from scipy import stats

import floodlab as fl

from .fitting import PARENT
from .timing import Task, compare


def records():
    for n in (20, 30, 50, 100):
        yield f"{n} years", fl.Record(PARENT.rvs(n, seed=1), range(n))
    flows, years = PARENT.rvs(150, seed=1), np.arange(150)
    low, high = PARENT.ppf([0.2, 0.98])
    for n in (20, 50):
        yield (
            f"{n} years, some without flow",
            fl.Record(np.where(flows < low, 0, flows)[:n], range(n)),
        )
    seen = years[(years >= 100) | (flows > high)]
    yield (
        "50 gauged and 100 historic years",
        fl.Record.from_intervals(
            flows[seen], flows[seen], seen, seen < 100, [(0, 99, high, math.inf)]
        ),
    )


def run():
    peer = "one `scipy.stats.genextreme.fit`"
    for name, record in records():
        # SciPy is given only the reported flows, which is less work than the censored record.
        scipy = Task(functools.partial(stats.genextreme.fit, record.flow))
        advise = Task(functools.partial(fl.advise, record, threads=1))
        yield compare(f"`advise`, {name}", advise, peer, scipy, 1 / 50)
    record = fl.Record(PARENT.rvs(50, seed=1), range(50))
    scipy = Task(functools.partial(stats.genextreme.fit, record.flow))
    for analysis, options in (
        (fl.compare, {"threads": 1}),
        (fl.sensitivity, {}),
        (fl.stationarity, {}),
    ):
        ours = Task(functools.partial(analysis, record, **options))
        yield compare(f"`{analysis.__name__}`, 50 years", ours, peer, scipy)
