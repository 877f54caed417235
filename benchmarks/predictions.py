"""Predictions in a batch, and how the search for neighbours grows."""

import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd

import floodlab as fl

from .fitting import PARENT
from .timing import Comparison, Task, best_times


def predict(flows, sites=None):
    return fl.predict_many(flows, sites, threads=1).predictive_level(100)


def run():
    flows = PARENT.rvs((100_000, 50), seed=1)
    places = np.random.default_rng(1).uniform([35, -10], [70, 30], (len(flows), 2))
    sites = pd.DataFrame(places, columns=["lat", "lon"])
    few = flows[:2000]
    fits = Task(partial(fl.fit_many, few, "gev", "ml", threads=1), len(few))
    alone, pooled, theirs = best_times(
        *(Task(partial(predict, few, where), len(few)) for where in (None, sites[: len(few)])), fits
    )
    yield Comparison("A prediction from 50 years", alone, "100 fits by `ml`", 100 * theirs)
    yield Comparison("The same with neighbours", pooled, "100 fits by `ml`", 100 * theirs)

    tracemalloc.start()
    fl.predict_many(flows, sites)
    note = f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
    tracemalloc.stop()
    start = time.perf_counter()
    predict(flows, sites)
    most = (time.perf_counter() - start) / len(flows)
    yield Comparison(f"Each of 100,000 with neighbours ({note})", most, "each of 2,000", pooled)
