"""Figures as files, drawn with no window and apart from pyplot's own figures."""

import io
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from .._base.storage import write_bytes

# With no dates and no random names, the same figure is the same bytes.
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_RANDOM_NAME = re.compile(rb'(?:(?<=id=")|(?<=#))[a-zC]\w*[0-9a-f]{10}(?=[")])')


def longest_shown(periods: Iterable[float]) -> float:
    """Where a frequency curve ends that goes with a table of these return periods."""
    return max([100, *filter(math.isfinite, periods)])


def _renumbered(svg: bytes) -> bytes:
    """Matplotlib's own remedy for its random names is a setting that all threads share."""
    names: dict[bytes, bytes] = {}
    return _RANDOM_NAME.sub(lambda name: names.setdefault(name[0], b"n%d" % len(names)), svg)


def image(
    draw: Callable[[Any], object],
    kind: str,
    height: float = 4.5,
    width: float = 7,
    dpi: int = 200,
    panels: tuple[int, int] = (1, 1),
) -> bytes:
    """`draw` gets the axes, or an array of them for several panels."""
    figure = Figure(figsize=(width, height), layout="constrained")
    draw(figure.subplots(*panels))
    return _saved(figure, kind, dpi)


def _saved(figure: Figure, kind: str, dpi: int) -> bytes:
    file, extra = io.BytesIO(), {"metadata": _UNDATED[kind]} if kind in _UNDATED else {}
    figure.savefig(file, format=kind, dpi=dpi, **extra)  # type: ignore[arg-type]
    return _renumbered(file.getvalue()) if kind == "svg" else file.getvalue()


def _tick_labels(axis: Axis) -> list[str]:
    low, high = sorted(axis.get_view_interval())
    ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high]
    return axis.get_major_formatter().format_ticks(ticks) or [""]


def _set_margins(figure: Figure, ax: Axes) -> None:
    """From the tick labels' lengths. A layout engine would measure every text several times."""
    (width, height), em = figure.get_size_inches(), rcParams["font.size"] / 72
    letters = max(map(len, _tick_labels(ax.yaxis)))
    lines = 1 + max(label.count("\n") for label in _tick_labels(ax.xaxis))
    left, bottom = em * (2.8 + 0.62 * letters), em * (2.6 + 1.25 * lines)
    right = em * (5.2 if ax.child_axes else 2.6)
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - em / height)
    # Otherwise each label's place is found by measuring all the ticks again.
    ax.yaxis.set_label_coords(
        1.5 * em / width, (1 + (bottom - em) / height) / 2, figure.transFigure
    )
    ax.xaxis.set_label_coords(
        (1 + (left - right) / width) / 2, 1.5 * em / height, figure.transFigure
    )
    ax.set_title("", y=1)


def report_image(draw: Callable[[Any], object], kind: str, height: float, panels: int) -> bytes:
    """Without a title, since it has a caption."""
    if panels > 1:
        return image(draw, kind, height, max(7, 2 * panels), panels=(1, panels))
    figure = Figure(figsize=(7, height))
    figure.set_layout_engine("none")
    draw(ax := figure.subplots())
    _set_margins(figure, ax)
    return _saved(figure, kind, 200)


def save_image(path: Path, draw: Callable[[Any], object], *layout: Any) -> None:
    write_bytes(path, image(draw, path.suffix[1:].lower(), *layout))
