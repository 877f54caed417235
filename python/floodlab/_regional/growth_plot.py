"""A regional growth curve among the sites' scaled floods."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Floats
from .._model.distributions.base import Distribution
from .._native.registry import FAMILIES
from .._show.axes import GREY, finish, flow_axis, new_axes
from .._show.paper import Paper

if TYPE_CHECKING:
    from .accuracy import RegionalAccuracy


def plot_growth(
    growth: Distribution,
    relative_flows: Mapping[Hashable, Floats],
    bounds: RegionalAccuracy | None,
    ax: Axes | None,
    index_flood: str,
) -> Axes:
    """On Gumbel paper. A later call with the same axes adds its curve alone."""
    paper = Paper(normal=False, rate=1)
    added = ax is not None and ax.get_xscale() == "function"
    ax = ax or new_axes()
    band = None if bounds is None else bounds.growth
    longest = max(1000, 0 if band is None else band["return_period"].max())
    first, last = paper.variate([1.005, 1.15 * longest])
    periods = paper.period(np.linspace(first, last, 200))
    curve = growth.return_level(periods)
    (line,) = ax.plot(periods, curve, linewidth=1.6, zorder=3, label=FAMILIES[growth.name].title)
    shown = [curve, *relative_flows.values()]
    if bounds is not None and band is not None:
        at, lower, upper = band[["return_period", "lower", "upper"]].to_numpy().T
        label = f"{100 * bounds.level:.10g}% error bounds"
        ax.vlines(at, lower, upper, line.get_color(), linewidth=6, alpha=0.35, label=label)
        shown += [lower, upper]
    if added:
        ax.set_ylim(top=max(ax.get_ylim()[1], 1.03 * curve[-1]))
    else:
        paper.rule(ax, periods[0], periods[-1])
        flow_axis(ax, np.concatenate(shown), log=False)
        ax.set_ylabel(f"Flood over the site's {index_flood} flood")
        finish(ax)
    if relative_flows and not added:
        flows = [np.sort(values)[::-1] for values in relative_flows.values()]
        gringorten = [(len(values) + 0.12) / (np.arange(len(values)) + 0.56) for values in flows]
        ax.plot(
            np.concatenate(gringorten),
            np.concatenate(flows),
            ".",
            color=GREY,
            markersize=3,
            alpha=0.6,
            label=f"peaks of {len(flows)} sites, each ranked alone",
        )
    ax.legend(fontsize="small", loc="upper left")
    return ax
