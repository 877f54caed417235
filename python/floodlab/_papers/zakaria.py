"""Zakaria, Shabri and Ahmad: the generalized Pareto by partial L-moments."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import GPA, Censor, Estimator, Fit, example
from .._api.fit import solve
from .cells import Cell, having, judge, published
from .estimates import Estimate, Rows, Run, indexed, measured
from .outcome import Chart, Outcome, crosses, curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Zakaria, Shabri and Ahmad: the generalized Pareto by partial L-moments"
ACROSS = ("F0", "estimator")
_REPLICATES = 10_000
_SHAPES = [k / 10 for k in range(-4, 5)]
_SIZES = [20, 30, 40, 50]
_FRACTIONS = [f / 10 for f in range(7)]
_PROBABILITIES = [0.98, 0.99, 0.995, 0.998]


def _partial(fraction: float, **options: Any) -> Estimator:
    return Estimator("gpa", "partial_lmom", Censor(lower_fraction=fraction), **options)


def _golok() -> tuple[list[Cell], dict[str, Fit]]:
    """The paper hides 6 of the 32 flows, but puts the nominal 0.2 in its equations."""
    partial = _partial(0.2, nominal_fractions=(0.2, 0))
    estimators = {
        "L": Estimator("gpa", "lmom"),
        "PL": partial,
        "rough": partial.replace(fixed={"k": 0.29003}),
        "rougher": partial.replace(fixed={"k": 0.290035}),  # as far as that figure's rounding goes
    }
    fits = {name: solve(example("golok"), estimator) for name, estimator in estimators.items()}

    def value(name: str, statistic: str) -> Estimate:
        if statistic.startswith("x_T"):
            return Estimate(float(fits[name].dist.return_level(int(statistic[3:]))))
        return Estimate(fits[name].params[{"zeta": "loc", "alpha": "scale", "k": "k"}[statistic]])

    def at_rough_root(statistic: str) -> Estimate:
        middle, end = value("rough", statistic), value("rougher", statistic)
        return middle._replace(margin=abs(end.value - middle.value))

    rough = f"The paper's root is k = 0.29003, just off the exact {fits['PL'].params['k']:.5f}"
    cells = [
        judge(
            "Table 3",
            cell,
            value(cell["estimator"], cell["statistic"]),
            reasons={rough: at_rough_root(cell["statistic"])},
        )
        for cell in published("zakaria_golok")
    ]
    return cells, fits


def _datum(run: Run) -> str:
    """The paper simulates only a lower bound of zero."""
    rivals = {"L": Estimator("gpa", "lmom"), "PL": _partial(0.2)}
    parents = {loc: GPA(loc, 1, 0.1) for loc in (0, 2, 5)}
    study = run.simulate(parents, [30], rivals, _REPLICATES, probabilities=0.995, reference="L")
    rows = indexed(study.measures, "parent", "estimator", "target")
    gains = ", ".join(f"{rows[loc, 'PL', 'F0.995']['efficiency']:.2f}" for loc in parents)
    return (
        "The gain from censoring depends on the datum. With the lower bound at 0, 2 and 5 scales, "
        f"the efficiency for the 200-year flood is {gains} (k = 0.1, n = 30, F0 = 0.2)."
    )


def _bias_by_fraction(rows: Rows, cells: list[Cell], axes: list[Axes]) -> None:
    for column, k in enumerate((-0.1, 0.1)):
        panels = {
            "F = 0.998": {f"n = {n}": (n, 0.998) for n in _SIZES},
            "n = 30": {f"F = {f}": (30, f) for f in _PROBABILITIES},
        }
        for ax, (title, lines) in zip(axes[column::2], panels.items(), strict=True):
            for label, (n, f) in lines.items():
                ours = [(f0, *measured(rows[k, n, f0, f"F{f}"], "bias")[:2]) for f0 in _FRACTIONS]
                theirs = [(c.printed["F0"], c.printed.value) for c in having(cells, k=k, n=n, F=f)]
                crosses(ax, theirs, curve(ax, ours, label))
            ax.set(title=f"k = {k}, {title}", xlabel="censored fraction F0", ylabel="bias")


def _by_shape(rows: Rows, axes: list[Axes]) -> None:
    panels = [(measure, n) for measure in ("bias", "efficiency") for n in (30, 50)]
    for ax, (measure, n) in zip(axes, panels, strict=True):
        for f0 in _FRACTIONS[:5]:
            points = [(k, *measured(rows[k, n, f0, "F0.995"], measure)[:2]) for k in _SHAPES]
            curve(ax, points, f"F0 = {f0}")
        ax.set(title=f"n = {n}", xlabel="shape k", ylabel=measure)


def _frequency_curves(fits: dict[str, Fit], axes: list[Axes]) -> None:
    (ax,) = axes
    flows = np.sort(example("golok").to_frame()["flow"].to_numpy())
    positions = (np.arange(len(flows)) + 0.56) / (len(flows) + 0.12)
    ax.plot(-np.log(-np.log(positions)), flows, "o", color="0.3", markersize=4, label="observed")
    variates = np.linspace(-1.5, 6.3, 200)
    for name, label in (("L", "L-moments"), ("PL", "partial L-moments, F0 = 0.2")):
        ax.plot(variates, fits[name].dist.ppf(np.exp(-np.exp(-variates))), label=label)
    ax.set(xlabel="Gumbel reduced variate", ylabel="flow (m³/s)")


def reproduce(run: Run) -> Outcome:
    study = run.simulate(
        {k: GPA(0, 1, k) for k in _SHAPES},
        _SIZES,
        {f0: _partial(f0, quadratic=True) if f0 else Estimator("gpa", "lmom") for f0 in _FRACTIONS},
        _REPLICATES,
        probabilities=_PROBABILITIES,
        reference=0,
    )
    rows = indexed(study.measures, "parent", "n", "estimator", "target")
    biases = [
        judge(
            "Table 1", p, measured(rows[p["k"], p["n"], p["F0"], f"F{p['F']}"], "bias"), _REPLICATES
        )
        for p in published("zakaria_bias")
    ]
    golok, fits = _golok()
    charts = [
        Chart(
            "figure-1",
            "Figure 1. Bias of quantiles against the censored fraction. Crosses are published.",
            functools.partial(_bias_by_fraction, rows, biases),
            (2, 2),
        ),
        Chart(
            "figure-2",
            "Figure 2. Bias of the 200-year flood, and its efficiency against L-moments.",
            functools.partial(_by_shape, rows),
            (2, 2),
        ),
        Chart(
            "figure-3",
            "Figure 3. The Golok River's annual peaks, at Gringorten's positions, and both fits.",
            functools.partial(_frequency_curves, fits),
        ),
    ]
    return Outcome(biases + golok, [_datum(run)], charts)
