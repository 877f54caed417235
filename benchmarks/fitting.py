"""GEV fits to series of 50 values."""

from functools import partial

import numpy as np
from lmoments3 import distr
from scipy import stats

import floodlab as fl

from .baselines import gev_by_lmoments
from .evd import seconds_for_fgev
from .timing import Comparison, Task, best_times, compare

PARENT = fl.GEV(10, 3, -0.1)  # in units that SciPy's default start copes with


def batch(flows, *arguments, threads=1, **options):
    return Task(partial(fl.fit_many, flows, *arguments, threads=threads, **options), len(flows))


def loop(fit, samples):
    return Task(lambda: [fit(sample) for sample in samples], len(samples))


def left_censored(sample, count):
    ordered = np.sort(sample)
    return stats.CensoredData(uncensored=ordered[count:], left=np.full(count, ordered[count]))


def run():
    flows = PARENT.rvs((100_000, 50), seed=1)
    ours = fl.fit_many(flows, "gev", "lmom").params.values()
    np.testing.assert_allclose(list(ours), gev_by_lmoments(flows), rtol=1e-6, atol=1e-8)

    lmom, ml = batch(flows, "gev", "lmom"), batch(flows, "gev", "ml")
    numpy = Task(partial(gev_by_lmoments, flows), len(flows))
    yield compare("GEV `lmom`, 100,000 series", lmom, "vectorised NumPy", numpy, 3)
    yield compare("The same", lmom, "reading the input", Task(flows.max, len(flows)))
    scipy = loop(stats.genextreme.fit, flows[:20])
    yield compare("GEV `ml`", ml, "`scipy.stats.genextreme.fit`", scipy)
    (ours,), theirs = best_times(ml, seconds=2), seconds_for_fgev(flows[:500])
    if theirs is None:
        yield Comparison("The same", ours, "`evd::fgev` is not installed")
    else:
        yield Comparison("The same", ours, "`evd::fgev`", theirs)
    yield compare(
        "GEV `ml`, 30% left-censored",
        batch(flows, "gev", "ml", fl.Censor(lower_fraction=0.3)),
        "SciPy with `CensoredData`",
        loop(stats.genextreme.fit, [left_censored(sample, 15) for sample in flows[:10]]),
    )
    yield compare(
        "One `fl.fit` call, GEV `lmom`",
        loop(fl.fit, flows[:500]),
        "lmoments3",
        loop(distr.gev.lmom_fit, flows[:500]),
        5,
    )
    for method, single in (("lmom", lmom), ("ml", ml)):
        paired = batch(flows, "gev", method, threads=2)
        yield compare(f"GEV `{method}` on two threads", paired, "one thread", single, 1.8)
