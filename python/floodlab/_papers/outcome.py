"""What rerunning a paper gives."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from .cells import Cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Chart(NamedTuple):
    name: str
    caption: str
    draw: Callable[[list[Axes]], object]
    panels: tuple[int, int] = (1, 1)


@dataclasses.dataclass
class Outcome:
    cells: list[Cell] = dataclasses.field(default_factory=list)
    findings: list[str] = dataclasses.field(default_factory=list)  # measured, beyond the tables
    charts: list[Chart] = dataclasses.field(default_factory=list)

    def __add__(self, other: Outcome) -> Outcome:
        return Outcome(
            self.cells + other.cells, self.findings + other.findings, self.charts + other.charts
        )


def curve(ax: Axes, points: Iterable[tuple[float, ...]], label: str, style: str = "o-") -> Any:
    """Joins points (x, y, standard error) with bars of two errors, and returns the colour."""
    x, y, error = zip(*points, strict=True)
    bars = [2 * e for e in error]
    line = ax.errorbar(x, y, bars, fmt=style, label=label, markersize=3, linewidth=1.2)[0]
    return line.get_color()


def crosses(ax: Axes, points: Iterable[tuple[float, float]], colour: Any) -> None:
    """Marks published values."""
    ax.plot(*zip(*points, strict=True), "x", color=colour, markersize=5, linestyle="")
