"""A record in time."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._base.arrays import Floats
from .._show.axes import CENSORED, flow_axis, new_axes
from .marks import draw_peaks
from .positions import Peaks
from .years import Perception, settled_periods


def _draw_thresholds(ax: Axes, periods: list[Perception]) -> None:
    bottom, top = ax.get_ylim()
    for label, color, spans in (
        ("perception threshold", "#f3d9c4", [(p, bottom, p.low) for p in periods]),
        ("too high to measure", "#e2d3ea", [(p, p.high, 100 * top) for p in periods]),
    ):
        drawn = [(p, low, high) for p, low, high in spans if low < min(high, top) and high > 0]
        for i, (period, low, high) in enumerate(drawn):
            years = [period.first_year - 0.5, period.last_year + 0.5]
            ax.fill_between(years, low, high, color=color, linewidth=0, label=None if i else label)


def plot_record(
    ax: Axes | None,
    x: Floats,
    peaks: Peaks,
    perception: Sequence[Perception],
    log: bool,
    outlier_threshold: float = 0,
) -> Axes:
    ax = ax or new_axes()
    periods = [p for p in settled_periods(perception) if p.low < math.inf]
    thresholds = [flow for p in periods for flow in (p.low, p.high) if flow > 0]
    flow_axis(ax, np.concatenate([peaks.lower, peaks.upper, thresholds]), log)
    exact = peaks.lower == peaks.upper
    ax.vlines(x[exact], ax.get_ylim()[0], peaks.flow[exact], "0.7", linewidth=0.7)
    draw_peaks(
        ax, x, peaks, peaks.upper < outlier_threshold if outlier_threshold else None, "low outliers"
    )
    if outlier_threshold:
        label = "low-outlier threshold"
        ax.axhline(outlier_threshold, color=CENSORED, linestyle=":", linewidth=1.4, label=label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    _draw_thresholds(ax, periods)
    if (entries := len(ax.get_legend_handles_labels()[1])) > 1:
        # Room above the peaks, since any other place could hide one.
        top = 1 + 0.09 * math.ceil(entries / 3)
        low, high = ax.get_ylim()
        ax.set_ylim(top=low * (high / low) ** top if log else low + (high - low) * top)
        ax.legend(fontsize="small", loc="upper left", ncols=3, columnspacing=1, handletextpad=0.4)
    return ax
