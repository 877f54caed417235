"""Chapter 5: six estimators of log-Pearson III."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import digamma

from ... import Estimator, LogPearsonIII, Study, fit_many
from ..._base.arrays import Floats
from ..cells import Cell, having, judge, published, with_pooled_error
from ..estimates import Estimate, Rows, Run, indexed, measured
from ..outcome import Chart, Outcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_REPLICATES = 1000
_SIZES = [10, 20, 30, 50, 75]
_MEASURES = {"bias": "relative_bias", "se": "relative_sd", "rmse": "relative_rmse"}
_ROUGH = "The printed a, b and c give the stated mean, CV and skew only to about 0.001"


def _estimators(parent: LogPearsonIII) -> dict[str, Estimator]:
    """The report's search starts on the side of the population's skew, which no analyst knows."""
    side = "positive" if parent.skew > 0 else "negative"
    search: dict[str, Any] = {"window": (0.01, 50), "first_side": side, "fallback": True}
    return {
        "MMD": Estimator("lp3", "direct_moments"),
        "MMI1": Estimator("lp3", "mom"),
        "MMI2": Estimator("lp3", "mom", inflate_skew=True),
        "MIX": Estimator("lp3", "mixed_moments"),
        "MLE": Estimator("lp3", "ml", **search),
        "ENT": Estimator("lp3", "entropy", **search),
    }


def _moment_function(name: str, a: float) -> float:
    """B, which the direct moments solve for a, or P, which the mixed ones do."""
    if abs(a) < 1e-7:
        return 3 if name == "B" else -2
    second = math.log1p(a * a / (1 - 2 * a))
    if name == "P":
        return second / (math.log1p(-a) + a)
    return math.log1p(a * a * (3 - a) / (1 - 3 * a)) / second


def _functions() -> list[Cell]:
    cells = []
    for p in published("arora_functions"):
        low, value, high = (_moment_function(p["statistic"], p["a"] + d) for d in (-5e-6, 0, 5e-6))
        cells.append(judge(f"Table {p.table}", p, Estimate(value, margin=abs(high - low) / 2)))
    return cells


def _populations() -> tuple[list[Cell], dict[int, LogPearsonIII]]:
    """Parameters solved from the stated moments, and moments from the printed parameters."""
    printed = published("arora_populations")
    parents, cells = {}, []
    for case in dict.fromkeys(p["case"] for p in printed):
        own = {p["statistic"]: p for p in printed if p["case"] == case}
        parents[case] = LogPearsonIII.from_abc(*(own[name].value for name in "abc"))
        moments = parents[case].moments()
        given = (moments.mean, moments.sd / moments.mean, moments.skew)
        stated = (1, own["cv"].value, own["skew"].value)
        exact = LogPearsonIII.from_moments(*stated)
        a, b = exact.sd * math.log(10) * exact.skew / 2, 4 / exact.skew**2
        c = exact.mean * math.log(10) - a * b
        values = {"cv": given[1], "skew": given[2], "a": a, "b": b, "c": c, "skew_log": exact.skew}
        reasons = {_ROUGH: np.allclose(given, stated, rtol=0, atol=0.0015)}
        cells += [judge("Table 5.3", p, Estimate(values[s]), 1, reasons) for s, p in own.items()]
    return cells, parents


def _rankings(by_case: list[Cell]) -> Outcome:
    """The worst and the average case."""
    cells = []
    for p in published("arora_rankings"):
        summary, measure = p["statistic"].split("_")
        place = {"n": p["n"], "estimator": p["estimator"], "T": 200, "statistic": measure}
        each = [with_pooled_error(c.ours, c.printed.independent) for c in having(by_case, **place)]
        if summary == "max":
            ours = max(each, key=lambda e: abs(e.value))
        else:  # the average size, with the sign of the average
            values, errors = np.transpose([e[:2] for e in each])
            size = math.copysign(np.abs(values).mean(), values.mean())
            ours = each[0]._replace(value=size, error=math.hypot(*errors) / len(errors))
        cells.append(judge("Tables 5.19 and 5.20", p, ours, _REPLICATES))

    def order(statistic: str) -> str:
        ranked = sorted(having(cells, statistic=statistic, n=30), key=lambda cell: cell.ours.value)
        return ", ".join(cell.printed["estimator"] for cell in ranked)

    finding = (
        f"Log-Pearson III, RMSE of the 200-year flood at n = 30, best first: {order('max_rmse')} "
        f"in the worst case, and {order('avg_rmse')} on average."
    )
    return Outcome(cells, [finding])


def _likelihood_equation(logs: Floats, bounds: Floats) -> Floats:
    w = (logs - bounds[:, None]) / (logs.mean() - bounds[:, None])
    harmonic = (1 / w).mean(axis=1)
    b = harmonic / (harmonic - 1)
    result: Floats = np.log(b) - digamma(b) + np.log(w).mean(axis=1)
    return result


def _patterns(study: Study, axes: list[Axes]) -> None:
    samples = np.array([study.sample(i) for i in range(200)])
    skews = fit_many(samples, "lp3", "ml").params["skew"]
    kinds = {
        "a maximum with a lower bound": skews > 0.5,
        "a maximum with an upper bound": skews < -0.5,
        "no maximum": np.isnan(skews),
    }
    gaps = np.geomspace(0.003, 3, 200)
    for ax, (title, chosen) in zip(axes, kinds.items(), strict=True):
        logs = np.log(samples[chosen.argmax()])
        for bounds in (logs.min() - gaps, logs.max() + gaps):
            ax.plot(bounds, _likelihood_equation(logs, bounds), color="C0")
        ax.axvspan(logs.min(), logs.max(), color="0.85", label="the data")
        ax.axhline(0, color="0.4", linewidth=0.8)
        ax.set_yscale("symlog", linthresh=1e-4)
        ax.set(title=title, xlabel="bound c", ylabel="R")


def reproduce(run: Run) -> Outcome:
    populations, parents = _populations()
    periods = [10, 25, 50, 100, 200, 500]
    studies = {
        (case, n): run.simulate(
            {case: p}, [n], _estimators(p), _REPLICATES, stream=(case, n), return_periods=periods
        )
        for case, p in parents.items()
        for n in _SIZES
    }
    rows: Rows = {}
    for study in studies.values():
        rows |= indexed(study.measures, "parent", "n", "estimator", "target")
    cells = []
    for p in published("arora_pearson"):
        row = rows[p["case"], p["n"], p["estimator"], f"T{p['T']}"]
        ours = measured(row, _MEASURES[p["statistic"]])
        cells.append(judge("Tables 5.4 to 5.18", p, ours, _REPLICATES))
    fallen = [
        indexed(studies[case, 10].flags, "estimator")["MLE",]["fallback"] / _REPLICATES
        for case in parents
    ]
    finding = (
        f"At n = 10, {min(fallen):.0%} to {max(fallen):.0%} of the report's log-Pearson III "
        "likelihood fits find no maximum, and are really lognormal fits."
    )
    chart = Chart(
        "figure-5.1",
        "Figure 5.1. The likelihood equation R = 0 against the bound c, for three samples of 20 "
        "from case 5. A maximum is where R turns positive on the way towards the data.",
        functools.partial(_patterns, studies[5, 20]),
        (1, 3),
    )
    tables = Outcome(_functions() + populations + cells, [finding], [chart])
    return tables + _rankings(cells)
