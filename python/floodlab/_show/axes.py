"""What all figures share: their axes, colours and labels. It imports matplotlib."""

import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, Formatter, LogLocator, NullFormatter

from .._base.arrays import Floats
from .numbers import as_given, in_units

INK, HISTORIC, CENSORED, GREY = "#222222", "#c2500a", "#7b3294", "#777777"


def new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(7, 4.5), layout="constrained")[1]


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's text as mathematics, or hiding it from a legend."""
    # Control characters have no glyphs, and are not allowed in SVG.
    escaped = re.sub(r"[\x00-\t\v-\x1f\x7f-\x9f\ud800-\udfff]", " ", text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


class _Flows(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(as_given(x))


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


def flow_label(units: str | None, what: str = "Peak flow") -> str:
    return literal(in_units(what, units))


def finish(ax: Axes, title: object = None) -> None:
    ax.grid(color="0.88", linewidth=0.6)
    ax.set_axisbelow(True)
    if title:
        ax.set_title(literal(str(title)), fontsize="medium", wrap=True)
