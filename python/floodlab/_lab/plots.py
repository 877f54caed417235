"""A study's measures against its design, on one pair of axes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, NullLocator

from .._show.axes import INK, literal, new_axes
from .selection import FAILING, is_failing, measure_name, named, other_variables, selected, setting

_AXIS_NAMES = {"n": "record length n", "return_period": "return period (years)"}
# Okabe and Ito's, which colour-blind readers can tell apart, without their yellow.
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9"]
_MARKERS = "osD^vP<>*h"
_DASHES = ["-", "--", "-.", ":"]
CROSS: dict[str, Any] = {"marker": "x", "markersize": 10, "color": INK, "linestyle": ""}


def line_styles(count: int) -> list[dict[str, Any]]:
    """No two share a colour, and markers and dashes keep them apart in black and white."""
    colours: Any = _COLOURS
    if count > len(_COLOURS):
        colours = colormaps["turbo"].resampled(20 * count)(np.linspace(0.03, 0.97, count))
    return [
        {
            "color": colours[i],
            "marker": _MARKERS[i % len(_MARKERS)],
            "markersize": 4,
            "linestyle": _DASHES[i % len(_DASHES)],
        }
        for i in range(count)
    ]


class Lines:
    """A line for each combination of the `varying` variables, alike on any axes."""

    def __init__(self, frame: pd.DataFrame, against: str, varying: list[str]) -> None:
        self._against, self._varying = against, varying
        self._levels = list(frame[against].unique())
        self.numeric = pd.api.types.is_numeric_dtype(frame[against])
        self._keys = [key for key, _ in self._groups(frame)]
        self._styles = line_styles(len(self._keys))
        self.crossed = False

    def _groups(self, frame: pd.DataFrame) -> list[tuple[Any, pd.DataFrame]]:
        return list(frame.groupby(self._varying, sort=False)) if self._varying else [((), frame)]

    def _label(self, key: tuple[Any, ...]) -> str:
        return literal(", ".join(map(named, self._varying, key)))

    def legend(self) -> list[dict[str, Any]]:
        """The style and label of each entry."""
        alone = {} if self.numeric else {"linestyle": ""}
        pairs = zip(self._keys, self._styles, strict=True)
        entries = [style | alone | {"label": self._label(key)} for key, style in pairs if key]
        return entries + [CROSS | {"label": FAILING}] * self.crossed

    def draw(self, ax: Axes, frame: pd.DataFrame, measure: str, bands: bool) -> None:
        for key, rows in self._groups(frame):
            i, x = self._keys.index(key), rows[self._against].to_numpy()
            if not self.numeric:
                aside = 0.3 * (i + 0.5) / len(self._keys) - 0.15  # so that bars do not overlap
                x = np.array([self._levels.index(level) + aside for level in x])
            rows, x, style = rows.iloc[x.argsort()], np.sort(x), self._styles[i]
            y, reach = rows[measure].to_numpy(), 2 * rows[f"{measure}_mcse"].to_numpy()
            if bands and self.numeric and len(x) > 1:
                ax.plot(x, y, label=self._label(key), **style)
                ax.fill_between(x, y - reach, y + reach, color=style["color"], alpha=0.2, lw=0)
            else:
                style = style if self.numeric else style | {"linestyle": ""}
                ax.errorbar(x, y, yerr=reach, capsize=2, label=self._label(key), **style)
            if (failing := is_failing(rows, measure).to_numpy()).any():
                ax.plot(x[failing], y[failing], label=None if self.crossed else FAILING, **CROSS)
                self.crossed = True
        self._scale(ax)
        self._mark_ideal(ax, frame, measure)
        ax.grid(alpha=0.3)

    def _scale(self, ax: Axes) -> None:
        levels = self._levels
        if not self.numeric:
            ax.set_xticks(range(len(levels)), [literal(str(level)) for level in levels])
            ax.set_xlim(-0.5, len(levels) - 0.5)
        elif min(levels) > 0 and max(levels) > 15 * min(levels):
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
            ax.xaxis.set_minor_formatter(NullFormatter())
            if len(levels) <= 6:
                ax.set_xticks(levels)
                ax.xaxis.set_minor_locator(NullLocator())

    def _mark_ideal(self, ax: Axes, frame: pd.DataFrame, measure: str) -> None:
        style: dict[str, Any] = {"color": "0.4", "linewidth": 0.8}
        if measure.endswith("bias"):
            ax.axhline(0, **style)
        elif measure == "exceedance_rate" and len(frame):
            periods = np.unique(frame["return_period"].dropna())
            if self._against == "return_period":
                ax.plot(periods, 1 / periods, **style)
                ax.set_yscale("log")
            for period in periods if self._against != "return_period" else ():
                ax.axhline(1 / period, **style)


def axis_name(variable: str) -> str:
    return _AXIS_NAMES.get(variable, variable)


def plot_measure(
    frame: pd.DataFrame, measure: str, against: str, ax: Axes | None, only: dict[str, Any]
) -> Axes:
    frame = selected(frame, measure, against, only)
    varying, constant = other_variables(frame, [against])
    ax, lines = ax or new_axes(), Lines(frame, against, varying)
    lines.draw(ax, frame, measure, bands=False)
    ax.set_title(literal(setting(frame, constant)), fontsize="medium", wrap=True)
    ax.set(xlabel=axis_name(against), ylabel=measure_name(measure))
    if lines.legend():
        ax.legend(fontsize="small")
    return ax
