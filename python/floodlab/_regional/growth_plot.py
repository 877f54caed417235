"""A regional growth curve among the sites' scaled floods."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Floats
from .._model.distributions.base import Distribution
from .._native.registry import FAMILIES
from .._show.axes import GREY, new_axes
from .._show.overlay import Curve, Overlay
from .._show.paper import Paper

if TYPE_CHECKING:
    from .accuracy import RegionalAccuracy

_PAPER = Paper(normal=False, rate=1)


def plot_growth(
    growth: Distribution,
    relative_flows: Mapping[Hashable, Floats],
    bounds: RegionalAccuracy | None,
    ax: Axes | None,
    index_flood: str,
    label: str | None = None,
) -> Axes:
    """On Gumbel paper."""
    ax = ax or new_axes()
    overlay = Overlay.on(ax, _PAPER, log=False)
    band = None if bounds is None else bounds.growth[["return_period", "lower", "upper"]].to_numpy()
    longest = max(1000, 0 if band is None else band[:, 0].max())
    periods = _PAPER.spaced(1.005, 1.15 * longest, 200)
    curve, flows = growth.return_level(periods), [np.sort(q)[::-1] for q in relative_flows.values()]
    shown = np.concatenate([curve, *flows, [] if band is None else band[:, 1:].ravel()])
    overlay.hold(periods, shown)
    (line,) = ax.plot(periods, curve, linewidth=1.6, zorder=3)
    extras, marks, points = [], [], tuple(values.tobytes() for values in flows)
    if bounds is not None and band is not None:
        text = f"{100 * bounds.level:.10g}% error bounds"
        at, lower, upper = band.T
        extras = [
            ax.vlines(at, lower, upper, line.get_color(), linewidth=6, alpha=0.35, label=text)
        ]
    if flows and overlay.lacks(points):
        gringorten = [(len(values) + 0.12) / (np.arange(len(values)) + 0.56) for values in flows]
        marks = ax.plot(
            np.concatenate(gringorten),
            np.concatenate(flows),
            ".",
            color=GREY,
            markersize=3,
            alpha=0.6,
            label=f"peaks of {len(flows)} sites, each ranked alone",
        )
    overlay.name_axes(None, f"Flood over the site's {index_flood} flood", None, "Growth factor")
    overlay.add(Curve(line, label, FAMILIES[growth.name].title, None, extras, marks, points))
    return ax
