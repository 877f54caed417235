"""Hassan: the two-parameter generalized Pareto by partial probability-weighted moments."""

from __future__ import annotations

import functools
import itertools
from typing import TYPE_CHECKING, Any

from .. import GPA, Censor, Estimator, QuantileCensor
from .cells import Cell, Printed, agrees, having, judge, published
from .estimates import Estimate, Rows, Run, indexed, measured
from .hassan_slips import scale_with_zeros, shape_by_newton
from .outcome import Chart, Outcome, crosses, curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Hassan: the generalized Pareto by partial probability-weighted moments"
ACROSS = ("parameter", "k")
_REPLICATES = 1000
_SIZES = [15, 20, 30, 50]
_PARENTS = {k: GPA(0, 1, k) for k in (-0.4, -0.2, 0, 0.2, 0.4)}
_PARTIAL = Estimator("gpa", "partial_lmom", fixed={"loc": 0})
_FROZEN = "The scale was computed with k frozen at -0.2, under censoring at the true quantile"
_SPURIOUS = "Within 0.03 of what k = 0 gives: that solves the paper's equation for any data"
_NEWTON = (
    "Newton's method from k = -0.2 on equation 3.5, censored at the true quantile, often falls to "
    "the spurious root k = 0"
)
_ZEROS = (
    "The scale is either zero or the limit of equation 3.3 at k = 0, in the proportion that the "
    "published bias implies"
)
_SETS_SHARE = "The share of zeros that gives the RMSE is taken from this bias, not predicted"
_IMPOSSIBLE = "The published bias is larger than the published RMSE, which is impossible"


def _frozen_shape(run: Run, cells: list[Printed]) -> Rows:
    rows: Rows = {}
    for c in sorted({p["c"] for p in cells if p["d"] == 1}):
        frozen = _PARTIAL.replace(fixed={"loc": 0, "k": -0.2}, nominal_fractions=(c, 0))
        study = run.simulate(
            _PARENTS, _SIZES, {c: frozen}, _REPLICATES, censor=QuantileCensor(below=c)
        )
        rows |= indexed(study.measures, "parent", "n", "estimator", "target")
    return rows


def _solver_slips(run: Run, printed: list[Printed]) -> dict[tuple[Any, ...], dict[str, Estimate]]:
    """By k, n, c, d, parameter and statistic, the value that each slip gives."""
    slips: dict[tuple[Any, ...], dict[str, Estimate]] = {}
    for p in printed:
        if p["statistic"] != "bias" or (p["d"] == 1) != (p["parameter"] == "k"):
            continue
        parent, place = _PARENTS[p["k"]], _place(p)[:-1]
        samples = run.draw(parent, p["n"], _REPLICATES, (list(_PARENTS).index(p["k"]), p["n"]))
        if p["d"] == 1:
            for statistic, value in shape_by_newton(parent, samples, p["c"]).items():
                slips[*place, statistic] = {_NEWTON: value}
        elif not p.misprint and (rmse := scale_with_zeros(parent, samples, p)):
            slips[*place, "rmse"] = {_ZEROS: rmse}
    return slips


def _group(p: Printed) -> str:
    tables = "Tables 3 and 4" if p["d"] == 1 else "Tables 1, 2, 5 and 6"
    return f"{tables}, {'shape' if p['parameter'] == 'k' else 'scale'}"


def _place(p: Printed) -> tuple[Any, ...]:
    return tuple(p[key] for key in ("k", "n", "c", "d", "parameter", "statistic"))


def _shape_bias(cells: list[Cell], axes: list[Axes]) -> None:
    for ax, (c, d) in zip(axes, [(0.1, 0.9), (0.2, 1), (0, 0.8)], strict=True):
        for n in (20, 50):
            line = having(cells, n=n, c=c, d=d, parameter="k", statistic="bias")
            colour = curve(ax, [(x.printed["k"], *x.ours[:2]) for x in line], f"n = {n}")
            crosses(ax, [(x.printed["k"], x.printed.value) for x in line], colour)
        ax.plot([-0.4, 0.4], [0.4, -0.4], ":", color="0.4", label="if every estimate is 0")
        ax.set(title=f"c = {c}, d = {d}", xlabel="shape k", ylabel="bias of k")


def reproduce(run: Run) -> Outcome:
    printed = published("hassan")
    estimators = {
        f"{c} to {d}": _PARTIAL.replace(
            censor=Censor(lower_fraction=c, upper_fraction=round(1 - d, 2))
        )
        for c, d in ((p["c"], p["d"]) for p in printed)
    }
    rows: Rows = {}
    for (i, k), n in itertools.product(enumerate(_PARENTS), _SIZES):
        study = run.simulate({k: _PARENTS[k]}, [n], estimators, _REPLICATES, stream=(i, n))
        rows |= indexed(study.measures, "parent", "n", "estimator", "target")
    frozen, slips = _frozen_shape(run, printed), _solver_slips(run, printed)
    by_place = {_place(p): p for p in printed}

    cells = []
    for p in printed:
        k, n, statistic = p["k"], p["n"], p["statistic"]
        target = "k" if p["parameter"] == "k" else "scale"
        reasons: dict[str, Estimate | bool] = {**slips.get(_place(p), {})}
        if p["d"] == 1 and target == "scale":
            reasons[_FROZEN] = measured(frozen[k, n, p["c"], target], statistic)
        if p["d"] < 1 and target == "k":
            reasons[_SPURIOUS] = abs(p.value - (-k if statistic == "bias" else abs(k))) <= 0.03
        bias, rmse = (by_place[*_place(p)[:-1], s] for s in ("bias", "rmse"))
        remark, zeros = "", slips.get(_place(rmse), {}).get(_ZEROS)
        if abs(bias.value) - rmse.value > 2.001 * p.half_unit:
            remark = _IMPOSSIBLE
        elif zeros and agrees(rmse, zeros, _REPLICATES):
            remark = _SETS_SHARE
        ours = measured(rows[k, n, f"{p['c']} to {p['d']}", target], statistic)
        cells.append(judge(_group(p), p, ours, _REPLICATES, reasons, remark))
    chart = Chart(
        "shape-bias",
        "The paper has no figures. This is the bias of the shape. Crosses are published: with "
        "censoring on the right they follow the line of a solver that always returns k = 0.",
        functools.partial(_shape_bias, cells),
        (1, 3),
    )
    return Outcome(cells, charts=[chart])
