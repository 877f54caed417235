"""A record in time."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._show.axes import new_axes
from . import marks
from .positions import peaks_of
from .record import Perception, Record


def periods_of(record: Record) -> list[Perception]:
    """The perception periods in time order, with their overlaps settled."""
    years, low, high = record._perceived_years()
    changes = (np.diff(years) > 1) | (low[1:] != low[:-1]) | (high[1:] != high[:-1])
    runs = np.split(np.arange(len(years)), np.flatnonzero(changes) + 1) if len(years) else []
    return [
        Perception(int(years[r[0]]), int(years[r[-1]]), float(low[r[0]]), float(high[r[0]]))
        for r in runs
    ]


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


def plot_record(record: Record, ax: Axes | None, log: bool) -> Axes:
    ax = ax or new_axes()
    peaks = peaks_of(record)
    periods = [p for p in periods_of(record) if p.low < math.inf]
    thresholds = [flow for p in periods for flow in (p.low, p.high) if flow > 0]
    marks.flow_axis(ax, np.concatenate([peaks.lower, peaks.upper, thresholds]), log)
    x = (record._positions + 1 if record.years is None else record.years).astype(float)
    exact = peaks.lower == peaks.upper
    ax.vlines(x[exact], ax.get_ylim()[0], peaks.flow[exact], "0.7", linewidth=0.7)
    marks.draw_peaks(ax, x, peaks)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set_xlabel("Position in the record" if record.years is None else "Year")
    ax.set_ylabel(marks.flow_label(record))
    marks.finish(ax, record)
    _draw_thresholds(ax, periods)
    if (entries := len(ax.get_legend_handles_labels()[1])) > 1:
        # Room above the peaks, since any other place could hide one.
        top = 1 + 0.09 * math.ceil(entries / 3)
        low, high = ax.get_ylim()
        ax.set_ylim(top=low * (high / low) ** top if log else low + (high - low) * top)
        ax.legend(fontsize="small", loc="upper left", ncols=3, columnspacing=1, handletextpad=0.4)
    return ax
