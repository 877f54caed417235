"""The figure by which a threshold is chosen."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import DataError
from .._show.axes import GREY, HISTORIC, finish, flow_label

if TYPE_CHECKING:
    import pandas as pd

PANELS, SIZE = (2, 3), (10, 5.6)


def plot_thresholds(
    table: pd.DataFrame, chosen: float, period: float, units: str | None, axes: Any
) -> Any:
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(*PANELS, figsize=SIZE, layout="constrained")[1]
    labels = {
        "mean_excess": flow_label(units, "Mean excess"),
        "k": "Shape k",
        "modified_scale": flow_label(units, "Scale + k \N{MULTIPLICATION SIGN} threshold"),
        "dispersion": "Dispersion of yearly counts",
        "flood": flow_label(units, f"{period:g}-year flood"),
        "discrepancy": flow_label(units, "Quantile discrepancy"),
    }
    if np.size(axes) != len(labels):
        raise DataError(f"the figure needs {len(labels)} axes, not {np.size(axes)}")
    x = table["threshold"]
    for ax, (name, label) in zip(np.ravel(axes), labels.items(), strict=True):
        ax.plot(x, table[name], ".-", linewidth=1.2)
        if name == "flood":  # a wild upper limit may run off
            ax.set_ylim(0, 3 * table[name].max())
        if name != "discrepancy":
            limits = table[f"{name}_lower"], table[f"{name}_upper"]
            poisson = {"color": GREY, "label": "Poisson range"} if name == "dispersion" else {}
            ax.fill_between(x, *limits, alpha=0.18, linewidth=0, **poisson)
        ax.axvline(chosen, color=HISTORIC, linestyle="--", linewidth=1, label="chosen")
        ax.set(xlabel=flow_label(units, "Threshold"), ylabel=label)
        if name == "dispersion":
            ax.legend(fontsize="small")
        finish(ax)
    return axes
