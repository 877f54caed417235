"""Made-up records of each kind that a figure or a report must handle."""

import math

import numpy as np
import pandas as pd

import floodlab as fl

GOLOK = fl.example()


def historic(name="Old Mill"):
    """Golok's peaks, after a century in which any flood above 900 would have been noted."""
    return fl.Record.from_intervals(
        [1000, 1150, *GOLOK.flow, 0, 700],
        [1000, 1400, *GOLOK.flow, 150, math.inf],
        [1890, 1926, *GOLOK.years, 2009, 2010],
        [True, True] + [False] * 34,
        [(1877, 1976, 900, math.inf)],
        codes=["7", "2,7"] + [""] * 32 + ["4", "8"],
        name=name,
        units="m³/s",
        notes=["made up from the Golok record"],
    )


def with_zeros():
    flows = GOLOK.flow.copy()
    flows[np.argsort(flows)[:3]] = 0
    return fl.Record(flows, GOLOK.years, name="Dry Creek", units="cfs")


def daily():
    days = pd.date_range("1990-01-01", "2014-12-31")
    return fl.TimeSeries(pd.Series(np.random.default_rng(1).lognormal(3, 0.6, len(days)), days))


def gauges():
    flows = {f"G{i}": fl.GEV(100 * i, 30 * i, -0.1).rvs(30, seed=i) for i in range(1, 9)}
    return {name: fl.Record(own, range(1980, 2010), units="cfs") for name, own in flows.items()}


def region():
    return fl.Region(gauges())
