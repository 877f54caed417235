"""Chapter 4: eight estimators of Gumbel, on independent and serially correlated samples."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING

from ... import Autocorrelated, Estimator, Gumbel
from ..cells import judge, published
from ..estimates import Estimate, Row, Rows, Run, indexed, measured
from ..outcome import Chart, Outcome, curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STANDARD = Gumbel(0, 1)
_REPLICATES = dict.fromkeys([5, 10, 15, 20, 30, 50, 75, 100], 50_000) | {1000: 10_000}
_PROBABILITIES = [0.001, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.98, 0.99, 0.999]
_METHODS = {
    "MOM": "mom",
    "MLE": "ml",
    "PWM": "lmom",
    "ENT": "entropy",
    "LEAS": "least_squares",
    "MIX": "mixed_moments",
    "ICM": "incomplete_means",
    "CMOM": "mom_corrected",
}
# The report's bias is truth minus estimate.
_MEASURES = {"bias": ("bias", -1), "std": ("sd", 1), "eff": ("efficiency", 1)}
_TRUNCATED = "The sums over replicates were kept to six hexadecimal digits, and truncated"


def truncated_mean(mean: float, count: int) -> float:
    """The expected result of averaging `count` values in IBM's single precision.

    Each addition loses half a unit, on average, in the last of the running sum's six hexadecimal
    digits. That unit is 16^-6 of the next power of 16.
    """
    total = abs(mean) * count
    if not total:
        return mean
    top = math.ceil(math.log(total, 16))
    loss = sum(
        (min(total, 16.0**e) - 16.0 ** (e - 1)) / abs(mean) * 16.0 ** (e - 6) / 2
        for e in range(top - 3, top + 1)
    )
    return mean - math.copysign(loss / count, mean)


def _truncated(row: Row, reference: Row, count: int) -> dict[str, float]:
    """The measures that sums of the estimates and of their squares would give, if truncated."""

    def bias_and_variance(row: Row) -> tuple[float, float]:
        mean = row["truth"] + row["bias"]
        first, second = (truncated_mean(m, count) for m in (mean, mean**2 + row["variance"]))
        return first - row["truth"], second - first**2

    (bias, variance), (their_bias, their_variance) = map(bias_and_variance, (row, reference))
    return {
        "bias": bias,
        "sd": math.sqrt(max(variance, 0)),
        "efficiency": (their_bias**2 + their_variance) / (bias**2 + variance),
    }


def _correction(run: Run) -> Chart:
    sizes = run.sizes([5, 7, 10, 15, 20, 30, 40, 50, 75, 100, 150, 200])
    study = run.simulate({0: _STANDARD}, sizes, Estimator("gumbel", "mom"), 25_000)
    rows = indexed(study.measures, "n", "target")

    def draw(axes: list[Axes]) -> None:
        (ax,) = axes
        points = [(n, *measured(rows[n, "scale"], "bias", -1)[:2]) for n in sizes]
        curve(ax, points, "simulated", "o")
        ax.plot(sizes, [0.35 / n**0.8589 for n in sizes], label="the report's 0.35/n^0.8589")
        ax.set(xscale="log", yscale="log", xlabel="record length n", ylabel="E[1 - a/â]")

    caption = (
        "Figure 4.1. The relative shortfall of Gumbel's scale by moments, whatever the parent."
    )
    return Chart("figure-4.1", caption, draw)


def _corrected_bias(rows: Rows, sizes: list[int], axes: list[Axes]) -> None:
    (ax,) = axes
    for name in ("MOM", "CMOM"):
        curve(ax, [(n, *measured(rows[0, n, name, "F0.999"], "bias", -1)[:2]) for n in sizes], name)
    ax.set(xscale="log", xlabel="record length n", ylabel="truth - mean estimate")


def _against_moments(run: Run, sizes: list[int]) -> Rows:
    """Table 4.9's efficiencies are relative to MOM, and so are their Monte Carlo errors."""
    rows: Rows = {}
    for n in sizes:
        study = run.simulate(
            {0: _STANDARD},
            [n],
            {name: Estimator("gumbel", _METHODS[name]) for name in ("MOM", "CMOM")},
            _REPLICATES[n],
            probabilities=_PROBABILITIES,
            reference="MOM",
        )
        rows |= indexed(study.measures, "parent", "n", "estimator", "target")
    return rows


def reproduce(run: Run) -> Outcome:
    sizes = run.sizes(_REPLICATES)
    rows: Rows = {}
    for n in sizes:
        study = run.simulate(
            {0: _STANDARD, 0.5: Autocorrelated(_STANDARD, 0.5)},
            [n],
            {name: Estimator("gumbel", method) for name, method in _METHODS.items()},
            _REPLICATES[n],
            probabilities=_PROBABILITIES,
            targets={"a": lambda p: 1 / p["scale"]},
            reference="MLE",
        )
        rows |= indexed(study.measures, "parent", "n", "estimator", "target")

    cells, corrected = [], _against_moments(run, sizes)
    for p in published("arora_gumbel"):
        if p["n"] in sizes:
            kind, symbol = p["statistic"].split("_")
            target = f"F{p['F']}" if symbol == "x" else {"a": "a", "b": "loc"}[symbol]
            own, standard, group = (
                (corrected, "MOM", "Table 4.9")
                if p.table == "4.9"
                else (rows, "MLE", "Tables 4.1 to 4.8")
            )
            row, reference = (own[p["rho"], p["n"], e, target] for e in (p["estimator"], standard))
            ours = measured(row, *_MEASURES[kind])
            slipped = row | _truncated(row, reference, _REPLICATES[p["n"]])
            reasons: dict[str, Estimate] = {_TRUNCATED: measured(slipped, *_MEASURES[kind])}
            cells.append(judge(group, p, ours, _REPLICATES[p["n"]], reasons))
    chart = Chart(
        "figure-4.2",
        "Figure 4.2. The bias of the quantile at F = 0.999 by moments, plain and corrected.",
        functools.partial(_corrected_bias, rows, sizes),
    )
    return Outcome(cells, charts=[_correction(run), chart])
