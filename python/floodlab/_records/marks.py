"""How each kind of peak is drawn, alike in every figure."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, Formatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.censor import Censor
from .._show.axes import literal
from .positions import Peaks
from .record import Record

INK, HISTORIC, CENSORED, GREY = "#222222", "#c2500a", "#7b3294", "#777777"


class _Flows(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(f"{x:,.10g}")


def flow_label(record: Record, what: str = "Peak flow") -> str:
    return literal(f"{what} ({record.units})" if record.units else what)


def flow_axis(ax: Axes, flows: Floats, log: bool, which: str = "y") -> None:
    """Scales the axis to hold these flows. A linear one starts at 0 unless that is far off."""
    flows = flows[np.isfinite(flows) & ((flows > 0) | (not log))]
    low, high = (flows.min(), flows.max()) if len(flows) else (1.0, 1.0)
    axis = ax.yaxis if which == "y" else ax.xaxis
    if log:
        margin = max((high / low) ** 0.06, 1.0001)
        ax.set(**{f"{which}scale": "log", f"{which}lim": (low / margin, high * margin)})
        if high > 6 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 3000 * low else (1,)))
        else:
            axis.set_major_locator(AutoLocator())
        axis.set_minor_formatter(NullFormatter())
    else:
        margin = 0.05 * ((high - low) or abs(high) or 1)
        ax.set(**{f"{which}lim": (0 if 0 <= low <= 0.6 * high else low - margin, high + margin)})
    axis.set_major_formatter(_Flows())


def is_lopsided(peaks: Peaks) -> bool:
    """Whether one flood would flatten all the others on a linear axis."""
    flows = peaks.flow[~np.isnan(peaks.exceedance)]
    return bool(len(flows) and flows.min() >= 0 and flows.max() > 15 * np.median(flows) > 0)


def hidden_by(censor: Censor, peaks: Peaks) -> NDArray[np.bool_]:
    """The peaks whose values an estimator with this censor does not see."""
    rank = np.argsort(np.argsort(-peaks.exceedance))  # those left out come last
    used = np.count_nonzero(~np.isnan(peaks.exceedance))
    smallest, largest = censor._counts(used)
    hidden: NDArray[np.bool_] = (rank < smallest) | (rank >= used - largest)
    if censor.below is not None:
        hidden |= peaks.upper < censor.below
    if censor.above is not None:
        hidden |= peaks.lower > censor.above
    return hidden & (rank < used)


def _style(marker: str, color: str, filled: bool = True, size: float = 5) -> dict[str, Any]:
    face = color if filled else "white"
    return {"marker": marker, "color": color, "markerfacecolor": face, "markersize": size}


def draw_peaks(
    ax: Axes, x: Floats, peaks: Peaks, hidden: NDArray[np.bool_] | None = None, why: str = ""
) -> None:
    """Each peak gets the first mark that describes it. Call it once the flow axis has its scale."""
    left = ~np.isnan(x)
    common: dict[str, Any] = {"linestyle": "", "markeredgewidth": 0.9, "zorder": 4}
    if ax.get_yscale() == "log" and (off := left & (peaks.flow <= 0)).any():
        kind = "zero flow" if (peaks.flow[off] == 0).all() else "zero or less"
        ax.plot(
            x[off],
            np.zeros(off.sum()),
            transform=ax.get_xaxis_transform(),
            label=f"{kind} ({off.sum()}, off the scale)",
            **_style("x", CENSORED) | common,
        )[0].set(clip_on=False, in_layout=False)
        left &= ~off
    ranged = np.isfinite(peaks.upper - peaks.lower) & (peaks.lower < peaks.upper)
    if (bars := left & ranged).any():
        colors = np.where(peaks.historic[bars], HISTORIC, CENSORED).tolist()
        ax.vlines(x[bars], peaks.lower[bars], peaks.upper[bars], colors, linewidth=1.2, zorder=3)
    kinds = [
        ("left out of fits", np.isnan(peaks.exceedance), _style("D", GREY, filled=False)),
        ("less than shown", peaks.lower == -math.inf, _style("v", CENSORED, False, 6)),
        ("more than shown", peaks.upper == math.inf, _style("^", CENSORED, False, 6)),
        (why, np.zeros_like(left) if hidden is None else hidden, _style("o", GREY, False, 4.5)),
        ("historic, with its range", peaks.historic & ranged, _style("D", HISTORIC, filled=False)),
        ("historic peak", peaks.historic, _style("D", HISTORIC)),
        ("peak, with its range", ranged, _style("s", CENSORED, filled=False)),
        ("gauged peak", left, _style("o", INK, size=3.5)),
    ]
    drawn = []
    for label, marks, style in kinds:
        drawn.append((label, left & marks, style))
        left = left & ~marks
    for label, rows, style in reversed(drawn):
        if rows.any():
            (line,) = ax.plot(x[rows], peaks.flow[rows], label=label, **style | common)
            if (peaks.flow[rows] == 0).any():  # on the frame, which would cut the mark in half
                line.set(clip_on=False, in_layout=False)


def finish(ax: Axes, record: Record) -> None:
    ax.grid(color="0.88", linewidth=0.6)
    ax.set_axisbelow(True)
    if record.name:
        ax.set_title(literal(str(record.name)), fontsize="medium", wrap=True)
