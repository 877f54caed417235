"""Hosking's families by L-moments on series of 50 values, and the regional test."""

from contextlib import suppress
from functools import partial

import numpy as np
from lmoments3 import distr

import floodlab as fl

from . import hosking_baselines as numpy_fits
from .fitting import batch, loop
from .timing import Task, compare

PARENT = fl.GEV(300, 80, -0.05)
# lmoments3 has neither lognormal, so they are set beside its nearest family.
IN_LMOMENTS3 = {
    "glo": distr.glo,
    "gno": distr.gno,
    "ln3": distr.gno,
    "lognormal": distr.nor,
    "normal": distr.nor,
    "exponential": distr.exp,
    "gamma": distr.gam,
    "weibull": distr.wei,
    "kappa": distr.kap,
    "wakeby": distr.wak,
}
# The record lengths and the average ratios of the North Cascades (Hosking and Wallis, 1997).
CASCADES_YEARS = [98, 59, 90, 61, 65, 86, 78, 72, 67, 99, 49, 61, 69, 73, 70, 66, 59, 74, 82]
CASCADES_RATIOS = {"t": 0.1103, "t3": 0.0279, "t4": 0.1366}


def lmoments3_fit(family, sample):
    with suppress(ValueError):
        family.lmom_fit(sample)


def families():
    flows = PARENT.rvs((50_000, 50), seed=1)
    for name, peer in IN_LMOMENTS3.items():
        theirs = partial(getattr(numpy_fits, name), flows)
        fits = fl.fit_many(flows, name, "lmom")
        agree = np.isclose([*fits.params.values()], theirs(), rtol=1e-4, atol=1e-4).all(axis=0)
        assert agree[fits.ok].mean() > 0.99, name

        ours = batch(flows, name, "lmom")
        looped = loop(partial(lmoments3_fit, peer), flows[:200])
        yield compare(f"`{name}` by `lmom`", ours, "a loop over lmoments3", looped, 100)
        yield compare("The same", ours, "vectorised NumPy", Task(theirs, len(flows)), 1)


def regional_test():
    scatter = np.random.default_rng(1).normal(0, 0.01, (3, len(CASCADES_YEARS)))
    scatter -= np.average(scatter, 1, CASCADES_YEARS)[:, None]
    ratios = np.array([*CASCADES_RATIOS.values()])[:, None] + scatter
    columns = dict(zip(CASCADES_RATIOS, ratios, strict=True))
    region = fl.Region.from_lmoments({"n": CASCADES_YEARS, "mean": np.ones(19), **columns})

    ours = partial(region.test, 500, seed=1, threads=1)
    theirs = partial(numpy_fits.regional_test, np.array(CASCADES_YEARS), ratios, 500)
    test, (h, z) = ours(), theirs()
    np.testing.assert_allclose([*test.H, *test.Z.values()], [*h, *z], rtol=0.15, atol=0.3)
    yield compare("H and Z, 19 sites, 500 regions", Task(ours), "vectorised NumPy", Task(theirs), 3)


def run():
    yield from families()
    yield from regional_test()
