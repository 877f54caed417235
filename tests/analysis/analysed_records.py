"""Records of each kind that the analyses must handle."""

import math

import numpy as np

import floodlab as fl

PARENT = fl.GEV(100, 30, -0.1)
CLEAN = fl.Record(PARENT.rvs(40, seed=4), range(1971, 2011), name="Clean", units="m³/s")
SHORT = fl.Record(PARENT.rvs(7, seed=3))
DRY = fl.Record(np.where(CLEAN.flow < 85, 0, CLEAN.flow), CLEAN.years)
LESS_THAN = fl.Record.from_intervals(
    np.where(CLEAN.flow < 90, 0, CLEAN.flow), np.maximum(CLEAN.flow, 90), CLEAN.years
)
HISTORIC = fl.Record.from_intervals(
    [400, 250, *CLEAN.flow],
    [480, 250, *CLEAN.flow],
    [1890, 1935, *CLEAN.years],
    [True, True] + [False] * 40,
    [(1871, 1970, 230, math.inf)],
)
KINDS = {"clean": CLEAN, "short": SHORT, "dry": DRY, "less than": LESS_THAN, "historic": HISTORIC}
RISING = fl.Record(CLEAN.flow + 4 * np.arange(40), CLEAN.years)
