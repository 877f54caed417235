"""Declustering beside pyextremes, and how it grows with the series."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from pyextremes import get_extremes
from scipy import signal

import floodlab as fl

from .timing import Comparison, Task, best_times, compare


def river(years, per_day):
    rng, count = np.random.default_rng(1), int(365.25 * years * per_day)
    storms = rng.pareto(5, count) * (rng.random(count) < 0.05 / per_day)
    flows = signal.lfilter([400], [1, -(0.8 ** (1 / per_day))], storms) * rng.lognormal(
        0, 0.01, count
    )
    return pd.Series(flows, pd.date_range("1920", periods=count, freq=f"{1440 // per_day}min"))


def from_pandas(flows, rule):
    return fl.TimeSeries(flows).peaks(150, rule)


def bytes_a_value(flows, rule):
    tracemalloc.start()
    from_pandas(flows, rule)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{most / len(flows):.0f} bytes"


def run():
    daily = river(100, 1)
    series = fl.TimeSeries(daily)
    theirs = Task(partial(get_extremes, daily, "POT", threshold=150, r="5D"))
    work = "A century of daily flows"
    yield compare(f"{work}, by runs", Task(partial(series.peaks, 150)), "pyextremes", theirs, 20)
    whole = Task(partial(from_pandas, daily, "runs"))
    yield compare("The same, with making the TimeSeries", whole, "pyextremes", theirs)
    yield Comparison(f"{work}, by troughs", *best_times(Task(partial(series.peaks, 150, "uswrc"))))
    long, short = river(100, 96), river(10, 96)
    for rule in ("runs", "uswrc"):
        times = best_times(*(Task(partial(from_pandas, x, rule), len(x)) for x in (long, short)))
        work = f"A value of 100 years of 15 minutes, `{rule}` ({bytes_a_value(long, rule)})"
        yield Comparison(
            work, times[0], f"of 10 years ({bytes_a_value(short, rule)})", times[1], 0.67
        )
