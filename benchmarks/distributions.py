"""Each family's functions on a million values. SciPy lacks some families, which have no ratio."""

from functools import partial

import numpy as np
from scipy import stats

import floodlab as fl
from floodlab._native.registry import FAMILIES

from .timing import Comparison, Task, best_times

SIZE = 1_000_000


def scipy_twin(dist):
    """The same distribution in SciPy's own code, or None."""
    match dist:
        case fl.GLO(loc=loc, scale=scale, k=k):
            return stats.fisk(-1 / k, loc + scale / k, -scale / k)
        case fl.GNO(loc=loc, scale=scale, k=k):
            return stats.lognorm(-k, loc + scale / k, -scale / k)
        case fl.Kappa():
            return stats.kappa4(dist.h, dist.k, dist.loc, dist.scale)
    frozen = dist.to_scipy()
    return frozen if type(frozen.dist).__module__.startswith("scipy") else None


def run():
    rng = np.random.default_rng(1)
    chances = rng.random(SIZE)
    for name, family in FAMILIES.items():
        dist = fl.distribution(name, *family.example)
        twin, flows = scipy_twin(dist), dist.rvs(SIZE, seed=1)
        if twin is not None:
            np.testing.assert_allclose(twin.cdf(flows[:100]), dist.cdf(flows[:100]), rtol=1e-8)
        for function, argument in {
            "ppf": chances,
            "cdf": flows,
            "logpdf": flows,
            "rvs": SIZE,
        }.items():
            work = f"`{name}` `{function}`, a value"
            ours = Task(partial(getattr(dist, function), argument), SIZE)
            if twin is None:
                yield Comparison(work, *best_times(ours, seconds=0.1))
                continue
            options = {"random_state": rng} if function == "rvs" else {}
            theirs = Task(partial(getattr(twin, function), argument, **options), SIZE)
            our_time, their_time = best_times(ours, theirs, seconds=0.1)
            yield Comparison(
                work, our_time, "scipy.stats", their_time, None if function == "rvs" else 3
            )
