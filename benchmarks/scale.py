"""Memory, and how time grows, up to ten million series and ten million values. Needs 3 GB."""

import math
import re
import sys
from functools import partial
from pathlib import Path

import numpy as np

import floodlab as fl

from .timing import Comparison, Task, best_times

PARENT = fl.GEV(100, 30, -0.1)
MEMORY_ALLOWED = 200e6
LEAST_RATIO = 0.67  # a unit of work may cost half as much again once it has left the caches


def peak_memory():
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def memory_during(work, *arguments):
    """The result, and the most that the process held meanwhile, less what it held before."""
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = peak_memory()
    return work(*arguments), peak_memory() - before


def memory_note(flows, method):
    if sys.platform != "linux":
        return ""
    fits, peak = memory_during(fl.fit_many, flows, "gev", method)
    results = [*fits.params.values(), fits.status, fits.flags, fits.n]
    results += [] if fits.cov is None else [fits.loglik, fits.aic, fits.cov]
    extra = peak - sum(array.nbytes for array in results)
    missed = ", missed" if extra > MEMORY_ALLOWED else ""
    return f" ({max(extra, 0) / 1e6:.1f} MB beyond input and output{missed})"


def fitting(flows, method, items):
    return Task(partial(fl.fit_many, flows, "gev", method, threads=1), items)


def many_series():
    flows = np.tile(PARENT.rvs((100_000, 50), seed=1).astype(np.float32), (100, 1))
    for method in ("lmom", "ml"):
        note = memory_note(flows, method)
        counts = (10**7, 10**6, 10**5)
        most, *fewer = best_times(*(fitting(flows[:count], method, count) for count in counts))
        work = f"GEV `{method}`, each of 10,000,000 series of 50 float32{note}"
        for count, seconds in zip(counts[1:], fewer, strict=True):
            yield Comparison(work, most, f"each of {count:,}", seconds, LEAST_RATIO)
            work = "The same"


def long_series():
    flows = PARENT.rvs(10**7, seed=2)
    for method in ("lmom", "ml"):
        lengths = (10**7, 10**6, 10**5, 10**4)
        longest, *shorter = best_times(
            *(fitting(flows[:n], method, n * math.log2(n)) for n in lengths)
        )
        work = f"GEV `{method}`, time over n log₂ n for n = 10,000,000"
        for length, seconds in zip(lengths[1:], shorter, strict=True):
            yield Comparison(work, longest, f"for n = {length:,}", seconds, LEAST_RATIO)
            work = "The same"


def run():
    yield from many_series()
    yield from long_series()
