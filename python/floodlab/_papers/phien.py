"""Phien and Fang (1989): the GEV by PWM and likelihood, from complete and censored samples."""

from __future__ import annotations

import functools
import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import GEV, Estimator, QuantileCensor
from . import phien_leads
from .cells import Cell, Printed, having, judge, published
from .estimates import Estimate, Rows, Run, indexed, measured, percentage
from .outcome import Chart, Outcome, crosses, curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Phien and Fang (1989): the GEV from complete and censored samples"
ACROSS = ("statistic", "estimator", "p", "q")
_REPLICATES, _IDENTIFICATION_REPLICATES = 10_000, 1000
_SIZES = list(range(30, 101, 10))
_PARENT = GEV(105.8, 42.5, 0.2486)
_PWM, _ML = Estimator("gev", "lmom"), Estimator("gev", "ml")
_TARGETS = {"a": "scale", "b": "k", "c": "loc", "x100": "T100", "x500": "T500", "x1000": "T1000"}
_LINEARISED = "The variance was linearised about the mean estimates, not simulated"
_SIGN_RULE = "This is how often the estimate of b has the right sign: Gumbel never competed"


def _label(p: float, q: float) -> str:
    return f"p = {p}, q = {q}"


def _censors(cells: list[Printed]) -> dict[str, QuantileCensor]:
    return {
        _label(p, q): QuantileCensor(below=p or None, above=1 - q if q else None)
        for p, q in ((cell["p"], cell["q"]) for cell in cells)
    }


def _linearised(rows: Rows, pairs: Rows, place: tuple[Any, ...], period: int) -> Estimate:
    """The delta method's variance of a flood. Its error is taken from the variance of the shape."""
    own = {name: rows[*place, name] for name in _PARENT.params}
    means = {name: row["truth"] + row["bias"] for name, row in own.items()}

    def flood(name: str, step: float) -> float:
        return float(GEV(**means | {name: means[name] + step}).return_level(period))

    slope = {name: (flood(name, 1e-5) - flood(name, -1e-5)) / 2e-5 for name in own}
    variance = sum(slope[name] ** 2 * row["variance"] for name, row in own.items()) + sum(
        2 * slope[a] * slope[b] * pairs[*place, a, b]["covariance"]
        for a, b in itertools.combinations(own, 2)
    )
    return measured(own["k"], "variance", variance / own["k"]["variance"])


def _measures(run: Run) -> list[Cell]:
    printed = published("phien_measures")
    censors = _censors(printed)
    complete = {_label(0, 0): censors.pop(_label(0, 0))}
    rows: Rows = {}
    pairs: Rows = {}
    for estimators, censor in (({"PWM": _PWM, "ML": _ML}, complete), ({"ML": _ML}, censors)):
        study = run.simulate(
            {"EV3": _PARENT},
            _SIZES,
            estimators,
            _REPLICATES,
            censor=censor,
            return_periods=[100, 500, 1000],
            covariances=True,
        )
        rows |= indexed(study.measures, "n", "censor", "estimator", "target")
        pairs |= indexed(study.covariances, "n", "censor", "estimator", "target", "other")

    cells = []
    for p in printed:
        place = (p["N"], _label(p["p"], p["q"]), p["estimator"])
        kind, _, symbols = p["statistic"].rpartition("_")
        reasons = {}
        if kind == "cov":
            a, b = (name for name in _PARENT.params if name in map(_TARGETS.get, symbols))
            ours = measured(rows[*place, a] | pairs[*place, a, b], "covariance")
        elif kind == "var":
            ours = measured(rows[*place, _TARGETS[symbols]], "variance")
            if symbols.startswith("x"):
                reasons[_LINEARISED] = _linearised(rows, pairs, place, int(symbols[1:]))
        else:  # the paper's bias is truth minus estimate
            ours = measured(rows[*place, _TARGETS[symbols]], "relative_bias", -100)
        group = f"Table {p.table}" + (f", {p['estimator']}" if p.table == "3" else "")
        cells.append(judge(group, p, ours, _REPLICATES, reasons))
    return cells


def _identification(run: Run) -> Outcome:
    printed = published("phien_identification")
    study = run.simulate(
        {b: GEV(_PARENT.loc, _PARENT.scale, b) for b in (_PARENT.k, -_PARENT.k)},
        _SIZES,
        {"AIC": Estimator("gev", "ml_aic"), "sign": _ML},
        _IDENTIFICATION_REPLICATES,
        censor=_censors(printed),
    )
    rows = indexed(study.identification, "parent", "n", "censor", "estimator")

    def correct(p: Printed, rule: str) -> Estimate:
        row = rows[p["b"], p["N"], _label(p["p"], p["q"]), rule]
        fitted = row["replicates"] - row["failed"]
        return percentage(row["correct"] * fitted, fitted, row["replicates"])

    def draw(axes: list[Axes]) -> None:
        for ax, (b, name) in zip(axes, [(_PARENT.k, "EV3"), (-_PARENT.k, "EV2")], strict=True):
            line = [p for p in printed if (p["b"], p["p"], p["q"]) == (b, 0, 0)]
            for rule, label in (("AIC", "AIC among three types"), ("sign", "the sign of b")):
                curve(ax, [(p["N"], *correct(p, rule)[:2]) for p in line], label)
            crosses(ax, [(p["N"], p.value) for p in line], "black")
            ax.set(title=name, xlabel="record length N", ylabel="type identified (%)")

    cells = [
        judge(
            "Table 6",
            p,
            correct(p, "AIC"),
            _IDENTIFICATION_REPLICATES,
            {_SIGN_RULE: correct(p, "sign")},
        )
        for p in printed
    ]
    caption = "Table 6, for complete samples. Crosses are published, and follow the sign rule."
    return Outcome(cells, charts=[Chart("identification", caption, draw, (1, 2))])


def _censored_pwm(run: Run) -> str:
    """Equations 9 to 11 put zero for each censored value, and then fit as if none were."""
    n = 2000 if run.quick else 10_000
    printed_equations = Estimator("gev", "partial_lmom", nominal_fractions=(0, 0))
    censors = {"left": QuantileCensor(below=0.05), "right": QuantileCensor(above=0.95)}
    study = run.simulate({"EV3": _PARENT}, [n], printed_equations, 100, censor=censors)
    rows = indexed(study.table, "censor", "target")
    left, right = (_PARENT.k + rows[side, "k"]["bias"] for side in censors)
    return (
        f"The paper's censored PWM is inconsistent. At N = {n:,} its mean estimate of "
        f"b = {_PARENT.k} is {left:.2f} with 5% censored on the left, and {right:.2f} with 5% on "
        "the right."
    )


def _variances(cells: list[Cell], axes: list[Axes]) -> None:
    (ax,) = axes
    for p, q in [(0, 0), (0.05, 0), (0, 0.05), (0, 0.1)]:
        column = having(cells, p=p, q=q, estimator="ML", statistic="var_x100")
        line = [x for x in column if x.printed["N"] >= 50]
        colour = curve(ax, [(x.printed["N"], *x.ours[:2]) for x in line], _label(p, q))
        crosses(ax, [(x.printed["N"], x.printed.value) for x in line], colour)
    ax.set(xlabel="record length N", ylabel="variance of the 100-year flood", yscale="log")
    ax.set_yticks(ticks := 100 * 2 ** np.arange(6), list(map(str, ticks)))


def reproduce(run: Run) -> Outcome:
    cells = _measures(run)
    chart = Chart(
        "variance",
        "The paper has no figures. These are Tables 3 and 5 for likelihood, with a share p "
        "censored on the left and q on the right. Crosses are published.",
        functools.partial(_variances, cells),
    )
    findings = [_censored_pwm(run), *phien_leads.findings(run, _PARENT, cells, _REPLICATES)]
    return Outcome(cells, findings, [chart]) + _identification(run)
