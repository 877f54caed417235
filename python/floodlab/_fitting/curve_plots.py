"""Several frequency curves on one paper: populations with their combination, and durations."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Floats
from .._base.errors import quietly
from .._base.periods import exceedance
from .._records.record import Record
from .._records.sampling import quantity_of
from .._show.axes import INK, finish, flow_axis, flow_label, literal, new_axes
from .._show.paper import Paper
from .combination import Mixed, shortest_period
from .plots import draw_band
from .populations import Population

_PAPER = Paper(False, 1)


def _ruled(ax: Axes | None, shortest: float, longest: float) -> tuple[Axes, Floats]:
    exceedance(longest, 1)
    first, last = _PAPER.variate([shortest, 1.05 * longest])
    periods = _PAPER.period(np.linspace(first, last, 40))
    ax = ax or new_axes()
    _PAPER.rule(ax, periods[0], periods[-1])
    return ax, periods


def _draw_record(ax: Axes, record: Record, color: object) -> None:
    table = record.plotting_positions()
    table = table[table["lower"] == table["upper"]]
    ax.plot(table["return_period"], table["flow"], "o", color=color, markersize=2.5)


def plot_combination(mixed: Mixed, ax: Axes | None, level: float | None, longest: float) -> Axes:
    ax, periods = _ruled(ax, 1.02 * shortest_period(mixed), longest)
    curve, records = mixed.return_level(periods), [fit.record for fit in mixed.fits.values()]
    flows = np.concatenate([record.flow for record in records])
    flow_axis(ax, np.concatenate([flows, 1.4 * curve]), log=False)
    for label, fit in mixed.fits.items():
        population = Population.of(fit)
        own = population.flows(-np.log1p(-1 / periods[:, None]))
        (line,) = ax.plot(periods, own, "--", linewidth=1.1, label=literal(label))
        if population.rates is None:
            _draw_record(ax, fit.record, line.get_color())
    ax.plot(periods, curve, color=INK, linewidth=1.6, label="combined")
    if level is not None:
        band = quietly(Mixed.interval)(mixed, periods[::3], level)[["lower", "upper"]].to_numpy().T
        draw_band(ax, periods[::3], band, f"{100 * level:.10g}% confidence limits", INK)
    what = f"{records[0].days}-day mean flow" if records[0].days else "Peak flow"
    ax.set_ylabel(flow_label(records[0].units, what))
    finish(ax, records[0].name if len({record.name for record in records}) == 1 else None)
    ax.legend(fontsize="small", loc="upper left")
    return ax


def plot_durations(
    records: Mapping[int, Record],
    levels: Callable[[Floats], Floats],
    ax: Axes | None,
    longest: float,
) -> Axes:
    """`levels` gives the flows as [duration, period]."""
    ax, periods = _ruled(ax, 1.02, longest)
    curves, flows = levels(periods), np.concatenate([record.flow for record in records.values()])
    flow_axis(ax, np.append(flows, curves.max()), log=bool(flows.min() > 0))
    for (days, record), curve in zip(records.items(), curves, strict=True):
        (line,) = ax.plot(periods, curve, linewidth=1.4, label=f"{days}-day")
        _draw_record(ax, record, line.get_color())
    ax.set_ylabel(flow_label(record.units, "Mean " + quantity_of(record).partition("mean ")[2]))
    finish(ax, record.name)
    ax.legend(fontsize="small", loc="lower right" if flows.min() > 0 else "upper left")
    return ax
