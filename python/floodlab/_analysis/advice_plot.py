"""The ranking of estimators."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from .._show.axes import literal, new_axes
from .._show.numbers import percent
from .scores import TOLERATED_FAILURES

_WIDEST = 2.5  # the axis ends at this many times the first estimator's worst score


def plot_advice(rows: Any, by_parent: Any, return_period: float, ax: Axes | None) -> Axes:
    """From the ranked rows of the advice's two tables."""
    key, name = ("loss", "Quantile loss") if "loss" in rows else ("rmse", "RMSE")
    places = np.arange(len(rows))
    if ax is None:
        ax = new_axes()
        ax.figure.set_figheight(max(3, 1.7 + 0.24 * len(rows)))  # type: ignore[union-attr]
    each = by_parent[key].to_numpy().reshape(len(rows), -1)
    edge = 1.06 * min(np.nanmax(each), _WIDEST * rows[f"worst_{key}"][0])
    worst = np.minimum(rows[f"worst_{key}"], edge)
    ax.hlines(places, np.fmin.reduce(each, axis=1), worst, color="0.8", zorder=1)
    ax.plot(
        np.where(each < edge, each, np.nan).ravel(),
        np.repeat(places, each.shape[1]),
        "|",
        color="0.45",
        label="under each parent",
    )
    first = "average: first or tied" if rows["tied"].sum() > 1 else "average: first"
    for marks, colour, label in ((rows["tied"], "C3", first), (~rows["tied"], "C0", "average")):
        shown = (marks & (rows[key] < edge)).to_numpy()
        if shown.any():
            ax.errorbar(
                rows[key][shown],
                places[shown],
                xerr=2 * rows[f"{key}_mcse"][shown],
                fmt="D" if label == first else "o",
                markersize=5,
                color=colour,
                label=label,
            )
    for place, score in enumerate(rows[f"worst_{key}"]):
        if score >= edge:
            ax.annotate(
                f"worst {percent(score)} \N{RIGHTWARDS ARROW}",
                (edge, place),
                ha="right",
                va="center",
                fontsize="x-small",
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
            )
    labels = [
        literal(label) + (f" (fails in {rate:.0%})" if rate > TOLERATED_FAILURES else "")
        for label, rate in zip(rows["estimator"], rows["failure_rate"], strict=True)
    ]
    ax.set_yticks(places, labels, fontsize="small")
    ax.set(xlim=(0, edge), ylim=(len(rows) - 0.4, -0.6))
    ax.locator_params(axis="x", steps=[1, 2, 5, 10])
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0 if edge > 0.08 else None))
    ax.set_xlabel(f"{name} of the {return_period:g}-year flood (bars: two Monte Carlo errors)")
    ax.grid(axis="x", alpha=0.3)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, fontsize="small", frameon=False)
    return ax
