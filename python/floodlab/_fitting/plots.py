"""A fit against its record: the frequency curve and the Q-Q plot."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .._base.arrays import Floats
from .._model.censor import Censor
from .._model.distributions.functions import event_rate, exceedance
from .._native.registry import unknown
from .._records import marks
from .._records.positions import Peaks, peaks_of
from .._show.axes import literal, new_axes

if TYPE_CHECKING:
    from .._api.fit import Fit

_ON_NORMAL_PAPER = ("normal", "lognormal", "ln3", "gno", "pe3", "lp3", "gamma")
# Return periods to label, most wanted first.
_TICKS = (100, 10, 2, *(10.0**p for p in range(3, 13)), 1.01, 1.1, 5, 50, 500, 20, 200, 1.001)
_BAND_POINTS = 25
_BAND_HEADROOM = 1.8  # the axis follows the band up to this multiple of the curve and the peaks


@dataclasses.dataclass(frozen=True)
class _Paper:
    """Return periods to a reduced variate, and back."""

    normal: bool
    rate: float

    def variate(self, period: ArrayLike) -> Floats:
        chance = np.clip(1 / np.maximum(np.multiply(period, self.rate), 1), 1e-300, 1 - 1e-12)
        result: Floats = -ndtri(chance) if self.normal else -np.log(-np.log1p(-chance))
        return result

    def period(self, variate: ArrayLike) -> Floats:
        y = np.clip(variate, -30, 30)
        result: Floats = 1 / self.rate / (ndtr(-y) if self.normal else -np.expm1(-np.exp(-y)))
        return result

    def _labels(self, period: float) -> list[str]:
        chance = f"{100 / period:.{3 if period < 1.01 else 2}g}%"
        return [f"{period:,.10g}", chance] if self.rate == 1 else [f"{period:,.10g}"]

    def rule(self, ax: Axes, first: float, last: float) -> None:
        ax.set_xscale("function", functions=(self.variate, self.period))
        ax.set_xlim(first, last)
        letter = 0.0165 * (self.variate(last) - self.variate(first))
        ticks: list[float] = []
        for period in _TICKS if self.rate == 1 else (*_TICKS[:3], 1, 0.5, 0.2, 0.1, *_TICKS[3:]):
            gaps = np.abs(self.variate(ticks) - self.variate(period))
            widths = np.array([max(map(len, self._labels(t))) + 0.6 for t in (period, *ticks)])
            if first <= period <= last and (gaps > letter * (widths[0] + widths[1:]) / 2).all():
                ticks.append(period)
        ticks.sort()
        ax.set_xticks(ticks, ["\n".join(self._labels(period)) for period in ticks])
        if self.rate == 1:
            ax.set_xlabel("Return period (years) and annual exceedance probability")
        else:
            ax.set_xlabel(f"Return period (years), at {self.rate:.3g} peaks a year")
        ax.xaxis.set_minor_locator(NullLocator())


def _draw_peaks(ax: Axes, x: Floats, peaks: Peaks, fit: Fit) -> None:
    censor, why = fit._set_aside()
    marks.draw_peaks(ax, x, peaks, marks.hidden_by(censor, peaks), why)


def _draw_thresholds(ax: Axes, censor: Censor) -> None:
    bottom, top = ax.get_ylim()
    for flow in (censor.below, censor.above):
        if flow is not None and bottom < flow < top:
            label = f"censoring threshold, {flow:,.6g}"
            ax.axhline(flow, color=marks.GREY, linestyle=":", linewidth=1, label=label)


def _flows_of(peaks: Peaks) -> Floats:
    used = ~np.isnan(peaks.exceedance)
    flows = np.concatenate([peaks.lower[used], peaks.upper[used]])
    return np.compress(np.isfinite(flows), flows)


def _suits_log(fit: Fit, peaks: Peaks) -> bool:
    return fit.estimator._family.logarithmic or marks.is_lopsided(peaks)


def _extent(flows: Floats, curve: Floats, upper: Floats, log: bool) -> Floats:
    """The flows that the axis must hold. The low end of the curve and a wild band may run off."""
    top = max(flows.max(), curve[np.isfinite(curve)].max(initial=-np.inf))
    headroom = top + abs(top) * (_BAND_HEADROOM ** (3 if log else 1) - 1)
    return np.append(flows, [top, min(headroom, np.fmax.reduce(upper, initial=top))])


def _draw_band(ax: Axes, periods: Floats, band: Floats, level: float, color: object) -> None:
    label = f"{100 * level:.10g}% confidence limits"
    if np.isnan(band).any():
        label += " (where found)"
    elif np.isinf(band).any():
        label += " (partly unbounded)"
    bottom, top = ax.get_ylim()
    far = (bottom / 1e3, top * 1e3) if ax.get_yscale() == "log" else None
    lower, upper = np.clip(band, *far or (bottom - 99 * (top - bottom), top + 99 * (top - bottom)))
    ax.fill_between(periods, lower, upper, color=color, alpha=0.18, linewidth=0, label=label)


def plot_frequency(
    fit: Fit,
    ax: Axes | None,
    level: float | None,
    interval: str | None,
    max_return_period: float,
    paper: str | None,
    log: bool | None,
    plotting_position: str | float,
    events_per_year: float,
) -> Axes:
    if paper not in (None, "gumbel", "normal"):
        raise unknown("paper", paper, ["gumbel", "normal"])
    normal = fit.dist.name in _ON_NORMAL_PAPER if paper is None else paper == "normal"
    scale = _Paper(normal, event_rate(events_per_year))
    exceedance(max_return_period, scale.rate)
    record = fit.record
    peaks = peaks_of(record, plotting_position)
    positions = 1 / (peaks.exceedance * scale.rate)
    first, last = scale.variate([np.nanmin(positions), np.nanmax(positions)])
    ends = min(first - 0.1, scale.variate(2 / scale.rate)), last + 0.2
    ends = ends[0], max(ends[1], scale.variate(max_return_period) + 0.05)

    # The first fit on the axes rules the paper and draws the peaks. Later ones add their curves.
    added = ax is not None and ax.get_xscale() == "function"
    if ax is not None and added:
        ends = tuple(scale.variate(np.maximum(ax.get_xlim(), 1.0001 / scale.rate)))
    periods, nodes = (scale.period(np.linspace(*ends, count)) for count in (200, _BAND_POINTS))
    curve, band = fit.return_level(periods, scale.rate), np.empty((2, 0))
    if level is not None:
        limits = fit.interval(nodes, level, interval, events_per_year=scale.rate)
        band = limits[["lower", "upper"]].to_numpy().T

    ax = ax or new_axes()
    flows = _flows_of(peaks)
    if added:
        log = ax.get_yscale() == "log"
        ax.set_ylim(top=max(ax.get_ylim()[1], _extent(flows, curve, band[1], log).max()))
    else:
        log = _suits_log(fit, peaks) if log is None else log
        scale.rule(ax, periods[0], periods[-1])
        marks.flow_axis(ax, _extent(flows, curve, band[1], log), log)
    (line,) = ax.plot(periods, curve, linewidth=1.6, zorder=3, label=literal(fit._title()))
    if level is not None:
        _draw_band(ax, nodes, band, level, line.get_color())
    if not added:
        _draw_peaks(ax, positions, peaks, fit)
        _draw_thresholds(ax, fit._set_aside()[0])
        ax.set_ylabel(marks.flow_label(record))
        marks.finish(ax, record)
    ax.legend(fontsize="small", loc="lower right" if log else "upper left")
    return ax


def plot_qq(fit: Fit, ax: Axes | None, log: bool | None, plotting_position: str | float) -> Axes:
    record = fit.record
    peaks = peaks_of(record, plotting_position)
    fitted, flows = fit.dist.isf(peaks.exceedance), _flows_of(peaks)
    log = _suits_log(fit, peaks) if log is None else log
    ax = ax or new_axes()
    for which in "xy":
        marks.flow_axis(ax, np.concatenate([flows, fitted]), log, which)
    ax.plot(ax.get_xlim(), ax.get_xlim(), linewidth=1, label="perfect agreement")
    if log:
        fitted = np.maximum(fitted, ax.get_xlim()[0])
    _draw_peaks(ax, fitted, peaks, fit)
    ax.set_xlabel(marks.flow_label(record, f"Quantile of {fit._title()}"))
    ax.set_ylabel(marks.flow_label(record, "Observed peak flow"))
    marks.finish(ax, record)
    ax.legend(fontsize="small", loc="upper left")
    return ax
