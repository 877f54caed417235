"""Work that both this floodlab and the release can do. It uses only released names."""

import functools
import itertools
import math
import time

import numpy as np

import floodlab as fl

PARENT = fl.GEV(10, 3, -0.1)
_calls = itertools.count()


def likelihood_fits(flows, family, method, censor):
    fits = fl.fit_many(flows, family, method, fl.Censor(**censor), threads=1)
    names = "status", "flags", "cov", "loglik"
    arrays = {name: np.asarray(getattr(fits, name)) for name in names}
    return arrays | {"parameters": np.column_stack(list(fits.params.values()))}


def seconds(work, *arguments):
    """Processor time for each of the items that `work` says it has done."""
    call, items = _prepared(work, *arguments)
    start = time.process_time()
    call()
    return (time.process_time() - start) / items


@functools.cache
def _prepared(work, *arguments):
    return work(*arguments)


def batch(family, method, n, hidden=0.0):
    parent = fl.GPA(10, 3, 0.1) if family == "gpa" else PARENT
    flows = parent.rvs((32_768 if method == "lmom" else 4096, n), seed=1)
    censor = fl.Censor(lower_fraction=hidden) if hidden else None
    return functools.partial(fl.fit_many, flows, family, method, censor, threads=1), len(flows)


def study():
    estimator, settings = fl.Estimator("gev", "lmom"), {"replicates": 100_000, "threads": 1}
    return lambda: fl.simulate(PARENT, 50, estimator, return_periods=100, **settings).table, 100_000


def _interval(fit, **options):
    # A new seed each time, so that nothing is remembered from the last.
    return lambda: fit().interval(100, seed=next(_calls), threads=1, **options), 1


def lmom_interval():
    return _interval(functools.partial(fl.fit, PARENT.rvs(50, seed=1), "gev", "lmom"))


def ema_interval():
    """Fifty gauged years, after a century and a half in which three floods passed a threshold."""
    flows, top = PARENT.rvs(50, seed=1), PARENT.return_level(50)
    peaks, years = [1.1 * top, 1.4 * top, 1.2 * top, *flows], [1830, 1890, 1920, *range(1970, 2020)]
    history = [(1820, 1969, top, math.inf)]
    record = fl.Record.from_intervals(peaks, peaks, years, [y < 1970 for y in years], history)
    return _interval(functools.partial(fl.fit, record, "lp3", "ema"), method="pivotal")
