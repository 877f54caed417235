"""What all figures share: their axes, colours and labels. It imports matplotlib."""

import re

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, Formatter, LogLocator, NullFormatter

from .._base.arrays import Floats
from .._base.wording import listing
from .numbers import as_given, in_units

INK, HISTORIC, CENSORED, GREY = "#222222", "#c2500a", "#7b3294", "#777777"
ADDED = "#1b8a5a"


_LONGEST_LABEL = 200


def new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(7, 4.5), layout="constrained")[1]


def _undrawable(text: str) -> set[str]:
    """The characters that none of the fonts in Matplotlib's `font.family` has."""
    if text.isascii():
        return set()
    names = (font_manager.FontProperties(family=[name]) for name in rcParams["font.family"])
    fonts = [font_manager.get_font(font_manager.findfont(name)) for name in names]
    return {c for c in set(text) if not any(font.get_char_index(ord(c)) for font in fonts)}


def _plain(text: str) -> str:
    """Short enough to leave room for the axes, and without what SVG does not allow."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's text as mathematics, or hiding it from a legend."""
    text = _plain(text)
    text = text.translate(dict.fromkeys(map(ord, _undrawable(text)), "?")).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def missing_glyphs(*labels: object) -> list[str]:
    lost = sorted({c for label in labels for c in _undrawable(_plain(str(label)))})
    text = (
        f"the figure shows ? for {listing(lost)}, which its font lacks: add a font that has them "
        "to Matplotlib's setting font.family"
    )
    return [text] if lost else []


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
