"""When does fitting a trend do more harm than ignoring it? python -m benchmarks.trend_harm [FOLDER]

It prints a simulation study, and with a FOLDER of rivers as for `river_prior`, a backtest too.
"""

import functools
import sys
import warnings
from pathlib import Path

import numpy as np

import floodlab as fl

from .river_prior import load

RIVER = fl.GEV(300, 100, -0.1)
PRIOR = {"k": fl.Prior.beta(6, 9, (-0.5, 0.5))}
RISES = (0, 0.02, 0.05, 0.1)  # of all floods, in a decade


def floods(samples, context, years, model="factor", tested=False, held=False, level="return_level"):
    """By series, year and period. `tested` keeps only trends with p < 0.05, and `held` does not
    extrapolate them."""
    fit = functools.partial(
        fl.fit_nonstationary_many, samples, covariates={"year": context.years}, priors=PRIOR
    )
    fits, asked = fit(**{model: "year"}), np.broadcast_to(years, (len(samples), len(years)))
    if held:
        asked = np.minimum(asked, np.max(context.years, axis=-1, keepdims=True))
    at = {"year": asked if np.ndim(context.years) > 1 else years}
    found = getattr(fits, level)(context.return_periods, at)
    if not tested:
        return found
    steady = getattr(fit(), level)(context.return_periods)[:, None]
    return np.where((fits.test().p_value < 0.05)[:, None, None], found, steady)


def in_the_lab(samples, context, **how):
    return floods(samples, context, [context.at], **how)[:, 0]


def on_rivers(flows, context, **how):
    return floods(flows, context, context.test_years, **how)


def study():
    rivals = {
        "ignored": fl.Estimator("gev", "gml"),
        "fitted": in_the_lab,
        "tested": functools.partial(in_the_lab, tested=True),
    }
    print("| Rise in a decade | Years | Judged | Ignored | Fitted | Fitted if p < 0.05 |")
    print("|--:|--:|---|--:|--:|--:|")
    for rise in RISES:
        for size in (30, 60):
            for at in (0, 30):
                parent = fl.Trend(RIVER, factor=np.log1p(rise) / 10, at=at)
                truth = parent.in_year(at).return_level(100)
                found = fl.simulate(
                    parent, size, rivals, return_periods=100, replicates=4000, seed=1
                ).measures
                errors = found[found["target"] == "T100"].set_index("estimator")["rmse"] / truth
                cells = " | ".join(f"{errors[name]:.0%}" for name in rivals)
                print(f"| {rise:.0%} | {size} | +{at} | {cells} |", flush=True)


def backtests(folder):
    flows, sites = load(folder)
    methods = {
        "no trend": fl.Estimator("gev", "gml"),
        "location": functools.partial(on_rivers, model="loc"),
        "factor": on_rivers,
        "factor, if p < 0.05": functools.partial(on_rivers, tested=True),
        "factor, held at the last year": functools.partial(on_rivers, held=True),
        "predict": fl.predict,
    }
    for design in ("random", "first"):
        more = {"test_from": 1995} if design == "first" else {"rounds": 1}
        table = fl.backtest(flows, methods, 30, [100], sites=sites, design=design, **more).table
        print(
            design, table[["method", "once_in", "skill", "skill_se", "failed", "gauges"]], sep="\n"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    study()
    if sys.argv[1:]:
        backtests(Path(sys.argv[1]))
