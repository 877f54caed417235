"""A changing river: its floods in time, its curves in two climates, and its residuals."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._base.arrays import Floats
from .._base.errors import DataError
from .._fitting.plots import draw_band
from .._native.periods import exceedance, period_list
from .._records.sampling import noun_of, quantity_of
from .._show.axes import GREY, INK, finish, flow_axis, new_axes
from .._show.overlay import Curve, Overlay, drawn_by
from .._show.paper import Paper
from .climates import when
from .regression import Regression, each_year, history_behind, model_of, rate_behind
from .residuals import expected_scores

_BAND_POINTS = 13
_HEADROOM = 1.5  # the axis follows a band up to this multiple of its curve


def _through_time(fit: Regression) -> tuple[Floats, dict[str, Floats]]:
    """Where the record's figure has each value, and the covariates there."""
    history, record = history_behind(fit), fit.record
    table, order = history.data.years, history.order
    x = (table.year + (record.years is None)).astype(float)
    if record.threshold is not None and record.dates is not None:
        x = 1970 + record.dates.astype("datetime64[D]").astype(float)[table.used] / 365.2425
        order = np.argsort(x, kind="stable")
    columns = dict(history.covariates)
    if counts := history.counts:
        years = table.year if record.years is not None else history.covariates["year"]
        columns |= {
            n: v[np.searchsorted(counts.years, years)]
            for n, v in counts.covariates.items()
            if n not in columns
        }
    return x[order], {"": x, **{name: values[order] for name, values in columns.items()}}


def plot_change(
    fit: Regression,
    ax: Axes | None,
    return_periods: ArrayLike,
    level: float | None,
    log: bool,
    events_per_year: float,
) -> Axes:
    periods, (x, at) = np.unique(period_list(return_periods)), _through_time(fit)
    if not len(periods):
        raise DataError("give at least one return period to draw")
    curves = fit.return_level(periods, at, events_per_year=events_per_year).T
    ax = fit.record.plot(ax, log=log)
    flows = np.concatenate([fit.record.flow, curves.ravel()])
    band = None
    if level is not None:
        table = fit.interval(periods[-1], at, level, events_per_year=events_per_year)
        band = table[["lower", "upper"]].to_numpy().T
        flows = np.append(flows, np.fmin(band[1], _HEADROOM * curves[-1].max()))
    flow_axis(ax, flows, log)
    for period, curve in zip(periods, curves, strict=True):
        (line,) = ax.plot(
            x, curve, linewidth=1.4, zorder=3, label=f"{period:g}-year {noun_of(fit.record)}"
        )
    if band is not None and level is not None:
        draw_band(ax, x, band, f"its {100 * level:.10g}% limits", line.get_color())
    entries = len(ax.get_legend_handles_labels()[1])
    low, high = ax.get_ylim()
    top = 1 + 0.1 * -(-entries // 3)  # room for the legend, where it hides nothing
    ax.set_ylim(top=low * (high / low) ** top if log else low + (high - low) * top)
    ax.legend(fontsize="small", loc="upper left", ncols=3, columnspacing=1, handletextpad=0.4)
    return ax


def plot_climates(
    fit: Regression,
    ax: Axes | None,
    climates: Sequence[Mapping[str, float]],
    level: float | None,
    longest: float,
    events_per_year: float,
) -> list[str]:
    record, rate, family = fit.record, rate_behind(fit, events_per_year), model_of(fit).family
    least = 1.0 if rate is None else min(rate.at(at, 1)[0] for at in climates)
    paper = Paper(
        family.traits.normal_paper, least, history_behind(fit).data.is_low, rate is not None
    )
    exceedance(longest, least)
    periods, nodes = (paper.spaced(1.05 / least, 1.05 * longest, n) for n in (100, _BAND_POINTS))
    overlay, cautions = Overlay.on(ax := ax or new_axes(), paper, family.logarithmic), []
    name = record.station.name or record.name
    curves = [fit.return_level(periods, at, events_per_year=events_per_year) for at in climates]
    overlay.hold(periods, np.append(curves, _HEADROOM * np.max(curves) if level else []))
    overlay.name_axes(name, quantity_of(record), record.units)
    for at, curve in zip(climates, curves, strict=True):
        (line,), extras = ax.plot(periods, curve, linewidth=1.6, zorder=3), []
        if level is not None:
            band = (
                fit.interval(nodes, at, level, events_per_year=events_per_year)[["lower", "upper"]]
                .to_numpy()
                .T
            )
            text = f"{100 * level:.10g}% limits"
            extras = drawn_by(
                ax, functools.partial(draw_band, ax, nodes, band, text, line.get_color())
            )
        cautions = overlay.add(
            Curve(line, None, when(at).removeprefix("in "), name, extras, units=record.units)
        )
    return cautions


def plot_residuals(fit: Regression, axes: Sequence[Axes] | None) -> list[Axes]:
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(1, 2, figsize=(8, 3.6), layout="constrained")[1]
    if np.array(axes, object).shape != (2,):
        raise DataError("the residuals need two axes: one for time, and one for their quantiles")
    (in_time, ranked), scores = axes, fit.residuals.dropna()
    in_time.plot(scores.index, scores.to_numpy(), "o", color=INK, markersize=3)
    for height, style in ((0, "-"), (-1.645, ":"), (1.645, ":")):
        in_time.axhline(height, color=GREY, linestyle=style, linewidth=1)
    in_time.set(
        xlabel="Position in the record" if fit.record.years is None else "Year",
        ylabel="Normal score",
    )
    expected = expected_scores(
        model_of(fit),
        history_behind(fit),
        each_year(fit),
        (np.arange(len(scores)) + 0.5) / len(scores),
    )
    ranked.plot(expected, np.sort(scores), "o", color=INK, markersize=3)
    ranked.axline((0, 0), slope=1, color=GREY, linewidth=1)
    ranked.set(xlabel="Score expected of its rank", ylabel="Normal score")
    for ax in axes:
        finish(ax)
    return [in_time, ranked]
