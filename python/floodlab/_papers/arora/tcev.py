"""Chapter 6: the TCEV by entropy and by likelihood, in regions and at a known shape."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import TCEV, Estimator, Sites
from ..._base.arrays import Floats
from ..._regional.tcev import fit_tcev_regions
from ..cells import Cell, judge, published
from ..estimates import Estimate, Run, indexed, measured
from ..outcome import Chart, Outcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHAPE = (3.067, 0.173)
_PARENT = TCEV.from_shape(10, 10, _SHAPE)
_REGIONS, _SITES, _YEARS, _SERIES = 100, 40, 40, 5000
_PROBABILITIES = [0.5, 0.9, 0.99, 0.999]
_DIVISORS = ("", "/mean", "/fitted mean")
_QUANTITIES = ["theta", "Lambda", *(f"x{f}{by}" for f in _PROBABILITIES for by in _DIVISORS)]
_FITTED_MEAN = "The quantile was divided by the fitted mean, not the sample's"
_THETAS, _LAMBDAS = (2, 3, 5, 8), np.geomspace(0.01, 2, 40)


def _regional_errors(samples: Floats, **method: Any) -> dict[str, Any]:
    """Each region's mean relative error over its sites, and mean squared one.

    Sites share their region's shape, so it is regions that are independent replicates.
    """
    fits = fit_tcev_regions(samples, **method)
    standard = np.full((len(samples), 1 + len(_PROBABILITIES)), math.nan)
    for i in np.flatnonzero(fits.status == 0):
        reduced = TCEV.from_shape(1, 1, (fits.theta[i], fits.lam[i]))
        standard[i] = [reduced.moments().mean, *reduced.ppf(_PROBABILITIES)]
    lambda1, theta1 = fits.parameters[:2]
    fitted_mean, *floods = (theta1 * (np.log(lambda1) + y[:, None]) for y in standard.T)

    true_mean = _PARENT.moments().mean
    divisors = (1, samples.mean(axis=-1) / true_mean, fitted_mean / true_mean)
    ratios = {"theta": fits.theta[:, None] / _SHAPE[0], "Lambda": fits.lam[:, None] / _SHAPE[1]}
    for f, flood in zip(_PROBABILITIES, floods, strict=True):
        for by, divisor in zip(_DIVISORS, divisors, strict=True):
            ratios[f"x{f}{by}"] = flood / _PARENT.ppf(f) / divisor
    return {"status": fits.status} | {
        f"{name}^{power}": ((ratio - 1) ** power).mean(axis=1)
        for name, ratio in ratios.items()
        for power in (1, 2)
    }


def _regional(run: Run) -> list[Cell]:
    errors = functools.partial(_regional_errors, threads=run.threads)
    study = run.simulate(
        {"region": Sites([_PARENT] * _SITES)},
        [_YEARS],
        {
            "POME": functools.partial(errors, method="entropy", constraint="approximate"),
            "MLE": functools.partial(errors, method="ml"),
        },
        _REGIONS // 5 if run.quick else _REGIONS,
        targets={f"{name}^{power}": lambda _: 0 for name in _QUANTITIES for power in (1, 2)},
    )
    rows = indexed(study.measures, "estimator", "target")

    def ours(estimator: str, quantity: str, statistic: str) -> Estimate:
        if statistic == "bias":
            return measured(rows[estimator, f"{quantity}^1"], "bias")
        mse = measured(rows[estimator, f"{quantity}^2"], "bias")
        rmse = math.sqrt(mse.value)
        return mse._replace(value=rmse, error=mse.error / (2 * rmse), power=2)

    cells = []
    for p in published("arora_tcev"):
        if p.table == "6.1":
            stated, fitted = (
                ours(p["estimator"], p["quantity"].replace("/mean", by), p["statistic"])
                for by in _DIVISORS[1:]
            )
            cells.append(judge("Tables 6.1 and 6.2", p, stated, _REGIONS, {_FITTED_MEAN: fitted}))
    return cells


def _known_shape(run: Run) -> list[Cell]:
    methods = {"POME": "entropy", "MLE": "ml"}
    estimators = {name: Estimator("tcev", method, shape=_SHAPE) for name, method in methods.items()}
    study = run.simulate(
        {"site": _PARENT}, [_YEARS], estimators, _SERIES, probabilities=_PROBABILITIES
    )
    rows = indexed(study.measures, "estimator", "target")
    cells = []
    for p in published("arora_tcev"):
        if p.table == "6.2":
            row = rows[p["estimator"], p["quantity"].lower().replace("x", "F")]
            ours = measured(row, f"relative_{p['statistic']}")
            cells.append(judge("Tables 6.1 and 6.2", p, ours, _SERIES))
    return cells


def _reduced(theta: float) -> list[TCEV]:
    return [TCEV.from_shape(1, 1, (theta, lam)) for lam in _LAMBDAS]


def _fourth_constraint(dist: TCEV) -> float:
    """E ln(1 + (lam/theta) exp(y (1 - 1/theta))), by the trapezoid rule on the whole line."""
    theta, lam = dist.shape
    y = np.arange(-6, 30 * theta, 0.25)
    return 0.25 * float(np.sum(dist.pdf(y) * np.log1p(lam / theta * np.exp(y * (1 - 1 / theta)))))


def _constraint(axes: list[Axes]) -> None:
    (ax,) = axes
    for theta in _THETAS:
        (line,) = ax.plot(
            _LAMBDAS, [*map(_fourth_constraint, _reduced(theta))], label=f"θ = {theta}"
        )
        fitted = 0.1 / math.e * (3 + theta) ** 2.059 * _LAMBDAS ** (math.log(3) - 2 * 5.5**-theta)
        ax.plot(_LAMBDAS, fitted, "--", color=line.get_color())
    ax.set(xscale="log", yscale="log", xlabel="Λ", ylabel="mean of the fourth constraint")


def _moments(axes: list[Axes]) -> None:
    for theta in _THETAS:
        rows = [
            (d.moments().mean, d.moments().skew, _fourth_constraint(d)) for d in _reduced(theta)
        ]
        for ax, values in zip(axes, zip(*rows, strict=True), strict=True):
            ax.plot(_LAMBDAS, values, label=f"θ = {theta}")
    for ax, name in zip(axes, ("mean", "skewness", "mean of the fourth constraint"), strict=True):
        ax.set(xscale="log", xlabel="Λ", ylabel=name)


def _outliers(axes: list[Axes]) -> None:
    (ax,) = axes
    for theta in _THETAS:
        ax.plot(_LAMBDAS, [d.outlier_probability for d in _reduced(theta)], label=f"θ = {theta}")
    ax.plot(_LAMBDAS, 0.65 * _LAMBDAS**0.85, "--", color="0.3", label="the report's 0.65 Λ^0.85")
    ax.set(xscale="log", yscale="log", xlabel="Λ", ylabel="outlier probability")


def reproduce(run: Run) -> Outcome:
    charts = [
        Chart(
            "figure-6.1",
            "Figure 6.1. The TCEV's fourth entropy constraint, and the report's formula (dashed).",
            _constraint,
        ),
        Chart(
            "figure-6.2",
            "Figure 6.2. The reduced TCEV variate against its shape.",
            _moments,
            (1, 3),
        ),
        Chart("figure-6.3", "Figure 6.3. The chance that a year's flood is an outlier.", _outliers),
    ]
    return Outcome(_regional(run) + _known_shape(run), charts=charts)
