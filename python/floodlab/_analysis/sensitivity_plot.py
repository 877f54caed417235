"""A design flood against the changes made to its record."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._show.axes import literal, new_axes
from .alterations import CENSOR_LARGEST, CENSOR_LOWEST, DROP_LARGEST

_STYLES = {
    DROP_LARGEST: ("largest dropped", "C3", "v"),
    CENSOR_LARGEST: ("largest censored", "C1", "s"),
    CENSOR_LOWEST: ("lowest censored", "C0", "o"),
}
_LEAST_REACH = 0.1  # so that trifling shifts look trifling


def plot_sensitivity(
    table: Any, whole: float, family: str | None, flood: str, ax: Axes | None
) -> Axes:
    """The whole record is in the middle, between the lowest floods and the largest.

    Without a `family` it leaves the methods and the shifts to a table beside it.
    """
    ax = ax or new_axes()
    ticks = {0.0: "whole\nrecord"}
    ax.axhline(whole, color="0.4", linewidth=0.8, linestyle="--")
    ax.axvline(0, color="0.4", linewidth=0.8)
    for change, rows in table.groupby("change", sort=False):
        name, colour, marker = _STYLES[str(change)]
        lowest, amounts = change == CENSOR_LOWEST, rows["amount"].to_numpy()
        places = -amounts / amounts[-1] * (len(amounts) - 1) if lowest else amounts
        labels = [f"{100 * amount:.3g}%" if lowest else f"{amount:g}" for amount in amounts]
        step = 1 + len(amounts) // 9
        ticks = dict(zip(places[::step].tolist(), labels[::step], strict=True)) | ticks
        label = f"{name} ({family} by {rows['method'].iloc[0]})" if family else name
        ax.plot(places, rows["estimate"], marker=marker, color=colour, label=label)
        for place in places[rows["estimate"].isna()]:
            ax.annotate(
                "no fit",
                (place, 0.02 + 0.05 * (change == CENSOR_LARGEST)),
                xycoords=("data", "axes fraction"),
                ha="center",
                color=colour,
                fontsize="x-small",
            )
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.set_xlim(min(ticks) - 0.5, max(ticks) + 0.5)
    low, high = ax.get_ylim()
    reach = _LEAST_REACH * abs(whole)
    ax.set_ylim(min(low, whole - reach), max(high, whole + reach))
    sides = ["\N{LEFTWARDS ARROW} share of lowest floods"] * (min(ticks) < 0)
    sides += ["number of largest floods \N{RIGHTWARDS ARROW}"] * (max(ticks) > 0)
    ax.set_xlabel((12 * " ").join(sides))
    ax.set_ylabel(literal(flood))
    if 1e3 <= whole < 1e9:
        ax.yaxis.set_major_formatter("{x:,.0f}")
    if whole > 0 and family:
        shift = ax.secondary_yaxis(
            "right",
            functions=(
                lambda flood: 100 * (np.asarray(flood) / whole - 1),
                lambda percent: whole * (1 + np.asarray(percent) / 100),
            ),
        )
        shift.set_ylabel("change from the whole record's fit (%)")
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small")
    return ax
