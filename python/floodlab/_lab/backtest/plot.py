"""The reliability figure."""

import itertools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..._show.axes import GREY, finish, flow_axis, literal, new_axes
from ..._show.numbers import as_given

_Z90 = 1.645
_MARKERS = "osD^vP"


def plot_reliability(table: pd.DataFrame, ax: Axes | None, title: str) -> Axes:
    """Bars are 90% limits, symmetric in the logarithm of the rate."""
    ax = ax or new_axes()
    periods = table["return_period"].unique()
    seen = table[table["exceedance"] > 0]
    flow_axis(ax, np.array([periods.min() / 1.3, periods.max() * 1.3]), True, "x")
    flow_axis(
        ax, np.concatenate([ax.get_xlim(), seen["once_in"] / 1.3, seen["once_in"] * 1.3]), True
    )
    ax.set_xticks(periods, [as_given(period) for period in periods])
    ends, (bottom, top) = ax.get_xlim(), ax.get_ylim()
    ax.fill_between(ends, bottom, ends, color="#f7e9de", linewidth=0, label="exceeded too often")
    ax.plot(ends, ends, color=GREY, linewidth=1, label="as often as stated")
    methods = table.groupby("method", sort=False, dropna=False)
    for (label, rows), marker in zip(methods, itertools.cycle(_MARKERS)):
        rows = rows.sort_values("return_period")
        x, y = rows["return_period"].to_numpy(), rows["once_in"].to_numpy()
        never, name = np.isinf(y), literal(str(label))
        name += " (failed)" if np.isnan(y).all() else " (▲ never exceeded)" * bool(never.any())
        y = np.where(never, np.nan, y)
        (line,) = ax.plot(x, y, marker=marker, markersize=4.5, linewidth=1.2, label=name)
        factor = np.exp(_Z90 * np.minimum(rows["exceedance_se"].to_numpy() * y, 10))
        reach = [y - y / factor, y * factor - y]
        ax.errorbar(x, y, reach, fmt="none", color=line.get_color(), linewidth=0.8, capsize=4)
        if never.any():
            ax.plot(x[never], np.full(never.sum(), top), "^", color=line.get_color(), clip_on=False)
    ax.set_xlabel("Stated return period (years)")
    ax.set_ylabel("Exceeded once in (years), with 90% limits")
    finish(ax, title)
    ax.legend(fontsize="small", loc="upper left")
    return ax
