"""Every method in the registry, on series of 50 values from its own family."""

from scipy import stats

import floodlab as fl
from floodlab._native.registry import FAMILIES, Censoring

from .fitting import PARENT, batch, loop
from .timing import Comparison, Task, best_times, compare

# No method of these families may cost more than three times GEV `ml`.
LIGHT_FAMILIES = ("gumbel", "gev", "gpa", "loggumbel")
CENSORS = {Censoring.UPPER: fl.Censor(largest=2), Censoring.TAILS: fl.Censor(lower_fraction=0.2)}


def sized(flows, *arguments) -> Task:
    """As many series as take about 20 ms."""
    (each,) = best_times(batch(flows[:64], *arguments), seconds=0)
    return batch(flows[: max(64, int(0.02 / each))], *arguments)


def run():
    yardstick = sized(PARENT.rvs((20_000, 50), seed=1), "gev", "ml")
    for name, family in FAMILIES.items():
        flows = fl.distribution(name, *family.example).rvs((20_000, 50), seed=1)
        for method in family.methods.values():
            censor = CENSORS.get(method.censoring)
            ours, theirs = best_times(
                sized(flows, name, method.name, censor), yardstick, seconds=0.1
            )
            work = f"`{name}` by `{method.name}`" + (f" ({censor})" if censor else "")
            target = 1 / 3 if name in LIGHT_FAMILIES else None
            yield Comparison(work, ours, "GEV `ml`", theirs, target)
    tcev = fl.distribution("tcev", *FAMILIES["tcev"].example)
    flows = tcev.rvs((20_000, 50), seed=1)
    for method_name in FAMILIES["tcev"].methods:
        known = sized(flows, fl.Estimator("tcev", method_name, shape=tcev.shape))
        yield compare(f"`tcev` by `{method_name}`, shape known", known, "GEV `ml`", yardstick)
    flows = fl.PearsonIII(10, 3, 0.8).rvs((5_000, 50), seed=1)
    scipy = loop(stats.pearson3.fit, flows[:10])
    yield compare(
        "`pe3` by `ml`", batch(flows, "pe3", "ml"), "`scipy.stats.pearson3.fit`", scipy, 500
    )
