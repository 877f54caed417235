"""A posterior's frequency curves, and its priors beside it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr

from .._base.arrays import Floats
from .._base.errors import DataError
from .._fitting.plots import Curves, Drawn, Layout, draw_frequency
from .._model.bayesian import RATING_FACTOR, BayesianModel
from .._model.distributions.classical import Lognormal
from .._model.distributions.hosking import GNO
from .._model.priors import Prior, scipy_form
from .._model.rivers import RiverPrior
from .._show.axes import GREY, finish, literal
from .._show.numbers import in_units
from . import questions
from .display import describe
from .inference import Inference, asker, curve_of, data_of, model_of

LCV, LSKEW = "L-CV", "L-skewness"
_DRAWS = 20_000
_SCORES = np.linspace(-3.2, 3.2, 33)
_BINS = 48


def plot_posterior(
    posterior: Inference, ax: Axes | None, level: float | None, layout: Layout
) -> Drawn:
    model, ask = model_of(posterior), asker(posterior)
    probabilities = [0.5] if level is None else questions.probabilities_of(level)

    def curves(periods: Floats, nodes: Floats) -> Curves:
        frequency = data_of(posterior).frequency(layout.events_per_year)
        chances = questions.chances_by(frequency, nodes, model)
        limits = questions.flood_quantiles(ask, chances, probabilities)
        predictive = questions.predictive_floods(ask, chances)
        rows = limits.values[0].T
        if level is None:
            median, band = frequency.flows(nodes, rows[0]), []
        else:
            median, *band = frequency.band(nodes, rows, level, curve_of(posterior))
        found = limits.warnings + predictive.warnings
        return Curves(
            nodes,
            median,
            np.reshape(band, (2, -1)),
            frequency.flows(nodes, predictive.values[0]),
            found,
        )

    description = describe(posterior)._replace(title=f"{model.title}, median")
    subject = data_of(posterior), model.family, description
    return draw_frequency(*subject, curves, ax, level, layout, "credible")


def panel_names(model: BayesianModel) -> list[str]:
    if model.river:
        return [LCV, LSKEW, *[RATING_FACTOR] * bool(model.rating_error)]
    return list(dict.fromkeys([*model.quantities, *model.priors]))


def _ratio_prior(name: str, river: RiverPrior) -> Prior:
    """The L-skewness's is taken as normal, with its mean and variance over all L-CVs."""
    if name == LCV:
        return Prior.lognormal(river.lcv, river.lcv_log_sd)
    lcv = Lognormal(math.log(river.lcv), river.lcv_log_sd).moments()
    mean = river.lskew + river.lskew_slope * (lcv.mean - river.lcv)
    return Prior.normal(mean, math.hypot(river.lskew_sd, river.lskew_slope * lcv.sd))


def _ratio_quantiles(posterior: Inference) -> list[Floats]:
    """At _SCORES, from draws. A cubic in the score smooths their noise."""
    draws = posterior.sample(_DRAWS, seed=1)
    shapes = np.linspace(draws["k"].min(), draws["k"].max(), 60)
    standard = np.transpose([GNO(0, 1, k).lmoments(3) for k in shapes])
    l1, l2, l3 = (np.interp(draws["k"], shapes, values) * draws["scale"] for values in standard)
    columns = [l2 / (draws["loc"] + l1), l3 / l2, *(draws[name] for name in draws.columns[3:])]
    found = np.quantile(columns, ndtr(_SCORES), axis=1).T
    return [np.polynomial.Polynomial.fit(_SCORES, values, 3)(_SCORES) for values in found]


def _prior_of(name: str, model: BayesianModel) -> tuple[Any, bool] | None:
    if model.river and name in (LCV, LSKEW):
        return scipy_form(_ratio_prior(name, model.river), name == LCV)
    if name == RATING_FACTOR and model.rating_error:
        return scipy_form(Prior.lognormal(1, model.rating_error.log_sd), True)
    return scipy_form(model.priors[name], model.is_positive(name)) if name in model.priors else None


def _draw_panel(ax: Axes, name: str, values: Floats, posterior: Inference) -> None:
    """`values` are the quantiles at _SCORES. The density is their share in each of equal bins."""
    model, edges = model_of(posterior), np.linspace(values[0], values[-1], _BINS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    density = np.diff(ndtr(np.interp(edges, values, _SCORES))) / np.diff(edges)
    density = np.convolve(np.pad(density, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    (line,) = ax.plot(middles, density, linewidth=1.6, label="posterior")
    ax.fill_between(middles, density, color=line.get_color(), alpha=0.18, linewidth=0)
    low, high = np.interp([-2.8, 2.8], _SCORES, values)
    if prior := _prior_of(name, model):
        frozen, of_logs = prior
        ends = frozen.ppf([0.005, 0.995])
        first, last = np.exp(ends) if of_logs else ends
        # A very wide prior would leave the posterior a spike.
        reach = 3 * (high - low)
        low, high = max(min(low, first), low - reach), min(max(high, last), high + reach)
        x = np.linspace(low - 0.04 * (high - low), high + 0.04 * (high - low), 400)
        x = x[x > 0] if of_logs else x
        heights = frozen.pdf(np.log(x)) / x if of_logs else frozen.pdf(x)
        ax.plot(x, heights, color=GREY, linestyle="--", linewidth=1.3, label="prior")
    else:
        ax.plot([], [], " ", label="flat prior")
    units = name in model.family.traits.flow_units or name in model.priors.keys() - model.quantities
    ax.set_xlabel(literal(in_units(name, posterior.record.units if units else None)))
    ax.set(xlim=(low - 0.04 * (high - low), high + 0.04 * (high - low)), yticks=[])
    ax.set_ylim(0, 1.35 * ax.get_ylim()[1])
    ax.locator_params(axis="x", nbins=4)
    ax.legend(fontsize="small", loc="upper right", frameon=False)
    finish(ax)


def plot_priors(posterior: Inference, axes: Sequence[Axes] | None) -> list[Axes]:
    model = model_of(posterior)
    names = panel_names(model)
    if axes is None:
        import matplotlib.pyplot as plt

        size = max(7, 2.3 * len(names)), 2.8
        axes = plt.subplots(1, len(names), figsize=size, layout="constrained")[1]
    panels: list[Axes] = np.ravel(np.array(axes, dtype=object)).tolist()
    if len(panels) < len(names):
        raise DataError(f"give an axes for each of {', '.join(names)}, not {len(panels)}")
    found: Iterable[Floats]
    if model.river:
        found = _ratio_quantiles(posterior)
    else:
        known = model.quantities
        targets = [(np.nan, known[name]) if name in known else model.target(name) for name in names]
        found = questions.quantiles(asker(posterior), targets, ndtr(_SCORES).tolist()).values[0]
    for ax, name, values in zip(panels, names, found, strict=False):
        _draw_panel(ax, name, np.maximum.accumulate(values), posterior)
    panels[0].set_ylabel("Probability density")
    return panels[: len(names)]
