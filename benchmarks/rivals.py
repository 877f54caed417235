"""Spacings, LH-moments and `gml` beside `ml` or `lmom`, and the cost of each series' own settings.

All are batches of series of 50 values, drawn from the family that is fitted.
"""

import numpy as np

import floodlab as fl
from floodlab._native.registry import FAMILIES

from .fitting import PARENT, batch
from .timing import Comparison, best_times

SERIES = 2000
MATCHING = {"mps": "ml", "lh": "lmom"}
PRIORS = [fl.Prior.normal(-0.1, 0.15), fl.Prior.beta(2, 3, (-0.5, 0.5)), fl.Prior.uniform(-0.3, 0)]


def beside(work, flows, ours, peer, theirs, target=1 / 3):
    times = best_times(batch(flows, ours), batch(flows, theirs), seconds=0.3)
    return Comparison(work, times[0], peer, times[1], target)


def run():
    for name, family in FAMILIES.items():
        flows = fl.distribution(name, *family.example).rvs((SERIES, 50), seed=1)
        for rival, usual in MATCHING.items():
            if rival in family.methods:
                ours, theirs = fl.Estimator(name, rival), fl.Estimator(name, usual)
                yield beside(f"`{name}` by `{rival}`", flows, ours, f"`{usual}`", theirs)
    flows = PARENT.rvs((SERIES, 50), seed=1)
    for prior in PRIORS:
        ours = fl.Estimator("gev", "gml", prior=prior)
        yield beside(f"`gev` by `gml`, {prior}", flows, ours, "`ml`", fl.Estimator("gev", "ml"))
    for method in ("lmom", "ml"):
        ours = fl.Estimator("gev", method, fixed={"k": np.linspace(-0.2, 0.1, SERIES)})
        theirs = ours.replace(fixed={"k": -0.1})
        yield beside(f"`gev` by `{method}`, a k for each", flows, ours, "one k", theirs, None)
