"""Frequency curves that share one sheet of probability paper."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from .._base.arrays import Floats
from .axes import finish, flow_axis, flow_label, literal
from .paper import Paper

_KEY = "floodlab_overlay"
_MOST_ENTRIES = 9
_DASHES = ("-", "-.", (0, (6, 2)), (0, (1, 1)))  # for when the colours have all been used


@dataclasses.dataclass
class Curve:
    """One result on the paper."""

    line: Line2D
    label: str | None  # the user's
    title: str  # of the method
    name: str | None = None  # of the record
    extras: Sequence[Artist] = ()  # its band and its other lines
    marks: Sequence[Artist] = ()  # its points, and their bars and thresholds
    points: Hashable = None  # equal for curves whose marks would coincide
    units: str | None = None

    def __post_init__(self) -> None:
        self.texts = {artist: str(artist.get_label()) for artist in (*self.extras, *self.marks)}


def _recolour(artist: Any, colour: Any) -> None:
    artist.set_color(colour)
    if isinstance(artist, Line2D) and to_hex(artist.get_markerfacecolor()) != "#ffffff":
        artist.set_markerfacecolor(colour)


@dataclasses.dataclass
class Overlay:
    """The first curve rules the paper. Each later one widens the axes to hold it too."""

    ax: Axes
    paper: Paper
    log: bool
    quantity: str = ""  # up the side
    ends: tuple[float, float] = (np.inf, -np.inf)  # return periods
    flows: Floats = dataclasses.field(default_factory=lambda: np.empty(0))
    curves: list[Curve] = dataclasses.field(default_factory=list)

    @classmethod
    def on(cls, ax: Axes, paper: Paper, log: bool) -> Overlay:
        if _KEY not in vars(ax) or ax.get_xscale() != "function":  # as after `ax.clear()`
            vars(ax)[_KEY] = cls(ax, paper, log)
        overlay: Overlay = vars(ax)[_KEY]
        overlay.log = ax.get_yscale() == "log" if overlay.curves else log
        return overlay

    def hold(self, periods: Floats, flows: Floats) -> None:
        self.ends = min(self.ends[0], periods[0]), max(self.ends[1], periods[-1])
        self.flows = np.append(self.flows, flows)
        if self.ends[0] * self.paper.rate <= 1:  # only peaks over a threshold come so often
            self.paper = dataclasses.replace(
                self.paper, rate=1.01 / self.ends[0], poisson=True, mixed=True
            )
        self.paper.rule(self.ax, *self.ends)
        flow_axis(self.ax, self.flows, self.log)

    def name_axes(
        self, name: str | None, quantity: str, units: str | None, general: str = "Flow"
    ) -> None:
        """Before a curve is added. A title or a quantity that is not true of it gives way."""
        if not self.curves:
            self.quantity = quantity
            self.ax.set_ylabel(flow_label(units, quantity))
            finish(self.ax, name)
            return
        first = self.curves[0]
        if name != first.name and self.ax.get_title() == literal(str(first.name)):
            self.ax.set_title("")
        if (
            self.ax.get_ylabel()
            == flow_label(first.units, self.quantity)
            != flow_label(first.units, quantity)
        ):
            self.ax.set_ylabel(flow_label(first.units, general))

    def lacks(self, points: Hashable) -> bool:
        return all(curve.points != points for curve in self.curves)

    def add(self, curve: Curve, corner: Any = "upper left") -> list[str]:
        """Names every curve anew. Returns a warning if the units differ."""
        colour = to_hex(curve.line.get_color())
        if repeats := sum(to_hex(other.line.get_color()) == colour for other in self.curves):
            curve.line.set_linestyle(_DASHES[repeats % len(_DASHES)])  # type: ignore[arg-type]
        self.curves.append(curve)
        several_records = sum(bool(each.marks) for each in self.curves) > 1
        for each, name in zip(self.curves, self._names(), strict=True):
            each.line.set_label(literal(name))
            marks = each.marks if several_records else ()
            for artist in marks:
                _recolour(artist, each.line.get_color())
            for artist in (*marks, *each.extras) if len(self.curves) > 1 else ():
                if not each.texts[artist].startswith("_"):  # which is not in the legend
                    artist.set_label(f"{literal(name)}: {each.texts[artist]}")
        if len(self.curves) == 1:
            self.ax.legend(fontsize="small", loc=corner)
        else:
            entries = self.ax.get_legend_handles_labels()[0]
            if len(entries) > _MOST_ENTRIES:  # the colours tell whose the rest are
                entries = [
                    artist for artist in entries if not any(artist in c.texts for c in self.curves)
                ]
            self.ax.legend(handles=entries, fontsize="x-small", loc="best")
        units = list(dict.fromkeys(each.units for each in self.curves if each.units))
        mixed = f"the curves are in different units ({' and '.join(units)}), and none is converted"
        return [mixed] if len(units) > 1 else []

    def _names(self) -> list[str]:
        """The labels; or else the records' names, the methods or numbers, as these differ."""
        records = len({curve.name for curve in self.curves}) > 1
        methods = len({curve.title for curve in self.curves}) > 1
        names = [
            curve.label
            or (f"{curve.name}{f', {curve.title}' * methods}" if records and curve.name else None)
            or curve.title
            for curve in self.curves
        ]
        return [
            f"{name} ({names[: i + 1].count(name)})" if names.count(name) > 1 else name
            for i, name in enumerate(names)
        ]


def drawn_by(ax: Axes, draw: Callable[[], object]) -> list[Artist]:
    """The lines and collections that a call adds."""
    before = {*ax.lines, *ax.collections}
    draw()
    return [artist for artist in (*ax.lines, *ax.collections) if artist not in before]
