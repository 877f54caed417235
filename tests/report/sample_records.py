"""Made-up records of each kind that a figure or a report must handle."""

import math

import numpy as np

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
