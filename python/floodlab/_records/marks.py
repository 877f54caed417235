"""How each kind of peak is drawn, alike in every figure."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._show.axes import ADDED, CENSORED, GREY, HISTORIC, INK
from .positions import Peaks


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
        ("estimated, not gauged", left & peaks.added, _style("P", ADDED, size=5)),
        (why, np.zeros_like(left) if hidden is None else hidden, _style("o", GREY, False, 4.5)),
        ("historic, with its range", peaks.historic & ranged, _style("D", HISTORIC, filled=False)),
        ("historic peak", peaks.historic, _style("D", HISTORIC)),
        (f"{peaks.noun}, with its range", ranged, _style("s", CENSORED, filled=False)),
        (f"gauged {peaks.noun}", left, _style("o", INK, size=3.5)),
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
