"""A fit against its record: the frequency curve and the Q-Q plot."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Floats
from .._base.errors import quietly
from .._base.wording import unknown
from .._model.estimator import family_of
from .._native.periods import exceedance
from .._native.registry import Family
from .._records.marks import draw_peaks
from .._records.observations import Observations
from .._records.positions import Peaks
from .._records.record import Record, peaks_of, years_of
from .._records.sampling import quantity_of
from .._records.years import settled_periods
from .._show.axes import (
    CENSORED,
    HISTORIC,
    finish,
    flow_axis,
    flow_label,
    missing_glyphs,
    new_axes,
)
from .._show.numbers import as_given
from .._show.overlay import Curve, Overlay, drawn_by
from .._show.paper import Paper
from .doubts import NOT_THE_SMALLEST
from .solution import Description, Solution, description_of, observations_of, predictive_of

_BAND_POINTS = 25
_BAND_HEADROOM = 1.8  # the axis follows the band up to this multiple of the curve and the peaks
_THRESHOLD_REACH = 2  # and holds the perception thresholds up to this multiple of that


class Drawn(NamedTuple):
    ax: Axes
    warnings: list[str]


class Layout(NamedTuple):
    """The arguments of `Fit.plot` that rule the paper and name the curves."""

    max_return_period: float
    paper: str | None = None
    log: bool | None = None
    plotting_position: str | float = "weibull"
    events_per_year: float = 1
    label: str | None = None
    predictive_label: str = "predictive"


class Curves(NamedTuple):
    periods: Floats  # of the estimate; the others are at the band's fewer nodes
    estimate: Floats
    band: Floats  # [side, node]; empty if there is none
    predictive: Floats | None
    warnings: list[str]


def _draw_peaks(ax: Axes, x: Floats, peaks: Peaks, description: Description) -> None:
    _, _, censor, why = description
    draw_peaks(ax, x, peaks, peaks.hidden_by(censor), why)


def _draw_thresholds(ax: Axes, record: Record, description: Description) -> None:
    (bottom, top), censor = ax.get_ylim(), description.set_aside
    what = "low-outlier" if description.why == "low outliers" else "censoring"
    for flow in (censor.below, censor.above):
        if flow is not None and bottom < flow < top:
            label = f"{what} threshold, {as_given(float(f'{flow:.6g}'))}"
            ax.axhline(flow, color=CENSORED, linestyle=":", linewidth=1.4, label=label)
    if flows := [flow for flow in _perception_thresholds(record) if bottom < flow < top]:
        label = "perception threshold" + "s" * (len(flows) > 1)
        style: dict[str, Any] = {"linewidth": 0.7, "linestyle": (0, (5, 3)), "alpha": 0.7}
        ax.hlines(flows, 0, 1, HISTORIC, transform=ax.get_yaxis_transform(), label=label, **style)


def _perception_thresholds(record: Record) -> list[float]:
    periods = settled_periods(record.perception)
    return sorted({flow for p in periods for flow in (p.low, p.high) if 0 < flow < np.inf})


def _flows_of(peaks: Peaks) -> Floats:
    used = ~np.isnan(peaks.exceedance)
    flows = np.concatenate([peaks.lower[used], peaks.upper[used]])
    return np.compress(np.isfinite(flows), flows)


def _suits_log(family: Family, peaks: Peaks) -> bool:
    return family.logarithmic or peaks.is_lopsided()


def _extent(flows: Floats, curve: Floats, upper: Floats, log: bool) -> Floats:
    """The flows that the axis must hold. A wild band may run off."""
    top = max(flows.max(), curve[np.isfinite(curve)].max(initial=-np.inf))
    headroom = top + abs(top) * (_BAND_HEADROOM ** (3 if log else 1) - 1)
    return np.append(flows, [top, min(headroom, np.fmax.reduce(upper, initial=top))])


def _low_end(flows: Floats, curve: Floats, log: bool) -> float:
    """Where the axis starts. A curve that plunges to zero may run off."""
    least = flows[flows > 0].min(initial=np.inf) / 30 if log else min(flows.min(), 0)
    return float(max(np.fmin.reduce(curve), least))


def _free_corner(ax: Axes, middle: float, falling: bool) -> str:
    """For the legend, from the curve's flow halfway across."""
    bottom, top, height = ax.yaxis.get_transform().transform([*ax.get_ylim(), middle])
    if height > (bottom + top) / 2:
        return "lower left" if falling else "lower right"
    return "upper right" if falling else "upper left"


def draw_band(ax: Axes, periods: Floats, band: Floats, label: str, color: object) -> None:
    if np.isnan(band).any():
        label += " (where found)"
    elif np.isinf(band).any():
        label += " (partly unbounded)"
    far = 1e4 * max(np.abs(ax.get_ylim()))  # beyond the axis, even once other curves widen it
    lower, upper = np.clip(band, ax.get_ylim()[0] / 1e6 if ax.get_yscale() == "log" else -far, far)
    ax.fill_between(periods, lower, upper, color=color, alpha=0.18, linewidth=0, label=label)


def draw_frequency(
    data: Observations,
    family: Family,
    description: Description,
    curves_at: Callable[[Floats, Floats], Curves],
    ax: Axes | None,
    level: float | None,
    layout: Layout,
    limits: str = "confidence",
) -> Drawn:
    """`curves_at` gets many return periods for the estimate, and a few for what costs more."""
    max_return_period, paper, log, plotting_position, events_per_year, *_ = layout
    if paper not in (None, "gumbel", "normal"):
        raise unknown("paper", paper, ["gumbel", "normal"])
    normal = family.traits.normal_paper if paper is None else paper == "normal"
    frequency = data.frequency(events_per_year)
    scale = Paper(normal, frequency.rate, frequency.low, data.threshold is not None)
    exceedance(max_return_period, scale.rate)
    record = data.record
    peaks = peaks_of(record, years_of(record) if frequency.dry else data.years, plotting_position)
    positions = frequency._replace(dry=0).periods(peaks.exceedance)
    first, last = scale.variate([np.nanmin(positions), np.nanmax(positions)])
    ends = min(first - 0.1, scale.variate(2 / scale.rate)), last + 0.2
    ends = ends[0], max(ends[1], scale.variate(max_return_period) + 0.05)

    periods, nodes = (scale.period(np.linspace(*ends, count)) for count in (200, _BAND_POINTS))
    along, curve, band, predictive, cautions = curves_at(periods, nodes)
    highest = band[1] if predictive is None else np.append(band[1], predictive)

    ax = ax or new_axes()
    overlay = Overlay.on(ax, scale, _suits_log(family, peaks) if log is None else log)
    flows, log = _flows_of(peaks), overlay.log
    # Under censored flows, the curve's low end is not fitted to anything.
    fitted = curve[curve >= (description.set_aside.below or -np.inf)]
    lowest = [_low_end(flows, fitted, log)] if len(fitted) else []
    extent = np.append(_extent(flows, curve, highest, log), lowest)
    reach = extent.max() * (_THRESHOLD_REACH ** (3 if log else 1))
    overlay.hold(
        periods, np.append(extent, [q for q in _perception_thresholds(record) if q < reach])
    )
    (line,) = ax.plot(along, curve, linewidth=1.6, zorder=3)
    colour, points = line.get_color(), (positions.tobytes(), peaks.flow.tobytes())

    def draw_extras() -> None:
        if predictive is not None:
            label = layout.predictive_label
            ax.plot(nodes, predictive, "--", color=colour, linewidth=1.3, label=label)
        if level is not None:
            draw_band(ax, nodes, band, f"{100 * level:.10g}% {limits} limits", colour)

    def draw_marks() -> None:
        _draw_peaks(ax, positions, peaks, description)
        _draw_thresholds(ax, record, description)

    extras = drawn_by(ax, draw_extras)
    marks = drawn_by(ax, draw_marks) if overlay.lacks(points) else []
    name = record.station.name or record.name
    overlay.name_axes(name, quantity_of(record), record.units)
    label = None if layout.label is None else str(layout.label)
    own = Curve(line, label, description.title, name, extras, marks, points, record.units)
    corner = _free_corner(ax, curve[len(curve) // 2], frequency.low)
    cautions += overlay.add(own, corner)
    return Drawn(ax, cautions + missing_glyphs(name, record.units, label))


def plot_frequency(
    fit: Solution,
    ax: Axes | None,
    level: float | None,
    interval: str | None,
    layout: Layout,
    predictive: bool = False,
) -> Drawn:
    rate = layout.events_per_year

    def curves_at(periods: Floats, nodes: Floats) -> Curves:
        band, (floods, cautions) = (
            np.empty((2, 0)),
            predictive_of(fit, nodes, rate) if predictive else (None, []),
        )
        if level is not None:
            limits = quietly(Solution.interval)(fit, nodes, level, interval, events_per_year=rate)
            band = limits[["lower", "upper"]].to_numpy().T
            # The axis does not follow the band's low end below zero.
            cautions += [text for text in limits.attrs["warnings"] if NOT_THE_SMALLEST not in text]
        return Curves(
            periods,
            observations_of(fit).frequency(rate).levels(periods, fit.dist.isf),
            band,
            floods,
            list(dict.fromkeys(cautions)),
        )

    subject = observations_of(fit), family_of(fit.estimator), description_of(fit)
    return draw_frequency(*subject, curves_at, ax, level, layout)


def plot_qq(
    fit: Solution,
    ax: Axes | None,
    log: bool | None = None,
    plotting_position: str | float = "weibull",
    label: str | None = None,
) -> Axes:
    record = fit.record
    peaks = observations_of(fit).peaks(plotting_position)
    fitted, flows = fit.dist.isf(peaks.exceedance), _flows_of(peaks)
    log = _suits_log(family_of(fit.estimator), peaks) if log is None else log
    ax = ax or new_axes()
    for which in "xy":
        flow_axis(ax, np.concatenate([flows, fitted]), log, which)
    ax.plot(ax.get_xlim(), ax.get_xlim(), linewidth=1, label="perfect agreement")
    if log:
        fitted = np.maximum(fitted, ax.get_xlim()[0])
    _draw_peaks(ax, fitted, peaks, description_of(fit))
    ax.set_xlabel(flow_label(record.units, f"Quantile of {description_of(fit).title}"))
    ax.set_ylabel(
        flow_label(
            record.units, f"Observed {quantity_of(record)[0].lower()}{quantity_of(record)[1:]}"
        )
    )
    finish(ax, label or record.station.name or record.name)
    ax.legend(fontsize="small", loc="upper left")
    return ax
