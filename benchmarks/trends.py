"""A GEV with a trend in location, beside evd and the release, and up to a million cells.

Set FLOODLAB_RELEASE_PYTHON to a Python in which the release is installed.
"""

import functools

import numpy as np

import floodlab as fl

from . import workloads
from .evd import seconds_for_fgev
from .release import release
from .scale import LEAST_RATIO, memory_during
from .timing import Comparison, Task, best_times

YEARS = np.arange(1961, 2021)


def fit(flows):
    return fl.fit_nonstationary_many(
        flows, "gev", loc="year", covariates={"year": YEARS}, threads=1
    )


def batch(flows):
    return Task(lambda: fit(flows).status, len(flows))


def run():
    flows = workloads.PARENT.rvs((4096, len(YEARS)), seed=1) + 0.05 * (YEARS - YEARS[0])
    ours = theirs = np.inf
    with release() as call:
        stationary = functools.partial(
            call, workloads.seconds, workloads.batch, "gev", "ml", len(YEARS)
        )
        for _ in range(20):
            ours = min(ours, *best_times(batch(flows), seconds=0.1))
            theirs = min(theirs, stationary(), stationary())
    yield Comparison(
        "A GEV with a trend in location, n = 60",
        ours,
        "2 of the release's `ml` fits",
        2 * theirs,
        1,
    )
    if (evd := seconds_for_fgev(flows[:200], trend=True)) is not None:
        yield Comparison("The same", ours, "`evd::fgev` with `nsloc`", evd)
    cells = np.tile(flows.astype(np.float32), (245, 1))[: 10**6]
    for count in (10**5, 10**6):
        fits, peak = memory_during(fit, cells[:count])
        kept = sum(x.nbytes for x in fits._solver.found if isinstance(x, np.ndarray))
        work = (
            f"Each of {count:,} cells ({max(peak - kept, 0) / 1e6:.1f} MB beyond input and output)"
        )
        yield Comparison(
            work, *best_times(batch(cells[:count])), "each of 4,096", ours, LEAST_RATIO
        )
