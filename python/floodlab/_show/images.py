"""Figures as files, drawn with no window and apart from pyplot's own figures."""

import io
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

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
    figure, file = Figure(figsize=(width, height), layout="constrained"), io.BytesIO()
    draw(figure.subplots(*panels))
    extra = {"metadata": _UNDATED[kind]} if kind in _UNDATED else {}
    figure.savefig(file, format=kind, dpi=dpi, **extra)  # type: ignore[arg-type]
    return _renumbered(file.getvalue()) if kind == "svg" else file.getvalue()


def report_image(draw: Callable[[Any], object], kind: str, height: float, panels: int) -> bytes:
    """Without a title, since it has a caption."""

    def untitled(ax: Any) -> None:
        draw(ax)
        if panels == 1:
            ax.set_title("")

    return image(untitled, kind, height, max(7, 2 * panels), panels=(1, panels))


def save_image(path: Path, draw: Callable[[Any], object], *layout: Any) -> None:
    write_bytes(path, image(draw, path.suffix[1:].lower(), *layout))
