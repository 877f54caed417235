"""Figures as files, drawn with no window and apart from pyplot's own figures."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Iterable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# With no dates and no random names, the same figure is the same bytes.
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def longest_shown(periods: Iterable[float]) -> float:
    """Where a frequency curve ends that goes with a table of these return periods."""
    return max([100, *filter(math.isfinite, periods)])


def image(draw: Callable[[Axes], object], kind: str, height: float = 4.5) -> bytes:
    figure, file = Figure(figsize=(7, height), layout="constrained"), io.BytesIO()
    draw(figure.subplots())
    extra = {"metadata": _UNDATED[kind]} if kind in _UNDATED else {}
    with matplotlib.rc_context({"svg.hashsalt": "floodlab"}):
        figure.savefig(file, format=kind, dpi=200, **extra)  # type: ignore[arg-type]
    return file.getvalue()
