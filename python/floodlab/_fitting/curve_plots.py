"""Several frequency curves on one paper: populations with their combination, and durations."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Floats
from .._base.errors import issue, quietly
from .._native.periods import exceedance
from .._records.record import Record
from .._records.sampling import quantity_of
from .._show.axes import INK, literal, new_axes
from .._show.overlay import Curve, Overlay, drawn_by
from .._show.paper import Paper
from .combination import Mixed, shortest_period
from .plots import draw_band
from .populations import Population

_PAPER = Paper(False, 1)


def _periods(shortest: float, longest: float) -> Floats:
    exceedance(longest, 1)
    return _PAPER.spaced(shortest, 1.05 * longest, 40)


def _draw_record(ax: Axes, record: Record, color: object) -> None:
    table = record.plotting_positions()
    table = table[table["lower"] == table["upper"]]
    ax.plot(table["return_period"], table["flow"], "o", color=color, markersize=2.5)


def plot_combination(
    mixed: Mixed, ax: Axes | None, level: float | None, longest: float, label: str | None = None
) -> Axes:
    periods, ax = _periods(1.02 * shortest_period(mixed), longest), ax or new_axes()
    curve, records = mixed.return_level(periods), [fit.record for fit in mixed.fits.values()]
    overlay = Overlay.on(ax, _PAPER, log=False)
    overlay.hold(periods, np.concatenate([*(record.flow for record in records), 1.4 * curve]))

    def draw_populations() -> None:
        for name, fit in mixed.fits.items():
            population = Population.of(fit)
            own = population.flows(-np.log1p(-1 / periods[:, None]))
            (line,) = ax.plot(periods, own, "--", linewidth=1.1, label=literal(name))
            if population.rates is None:
                _draw_record(ax, fit.record, line.get_color())

    extras = drawn_by(ax, draw_populations)
    (line,) = ax.plot(periods, curve, color=None if overlay.curves else INK, linewidth=1.6)
    if level is not None:
        band = quietly(Mixed.interval)(mixed, periods[::3], level)[["lower", "upper"]].to_numpy().T
        text, colour = f"{100 * level:.10g}% confidence limits", line.get_color()
        extras += drawn_by(ax, lambda: draw_band(ax, periods[::3], band, text, colour))
    names = {record.station.name or record.name for record in records}
    name, units = names.pop() if len(names) == 1 else None, records[0].units
    what = f"{records[0].days}-day mean flow" if records[0].days else "Peak flow"
    overlay.name_axes(name, what, units)
    issue(overlay.add(Curve(line, label, "combined", name, extras, units=units)))
    return ax


def plot_durations(
    records: Mapping[int, Record],
    levels: Callable[[Floats], Floats],
    ax: Axes | None,
    longest: float,
    label: str | None = None,
) -> Axes:
    """`levels` gives the flows as [duration, period]."""
    periods, ax = _periods(1.02, longest), ax or new_axes()
    curves, flows = levels(periods), np.concatenate([record.flow for record in records.values()])
    overlay = Overlay.on(ax, _PAPER, log=bool(flows.min() > 0))
    overlay.hold(periods, np.append(flows, curves.max()))
    record = next(iter(records.values()))
    name, what = record.station.name or record.name, quantity_of(record).partition("mean ")[2]
    overlay.name_axes(name, f"Mean {what}", record.units)
    for (days, record), curve in zip(records.items(), curves, strict=True):
        (line,) = ax.plot(periods, curve, linewidth=1.4)
        _draw_record(ax, record, line.get_color())
        title = f"{days}-day"
        own = Curve(line, label and f"{label}, {title}", title, name, units=record.units)
        cautions = overlay.add(own, "lower right" if overlay.log else "upper left")
    issue(cautions)
    return ax
