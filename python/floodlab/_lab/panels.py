"""A study's measures in panels, as a journal prints them."""

import itertools
import string
import textwrap
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._base.errors import DataError
from .._show.axes import literal
from .plots import Lines, axis_name
from .selection import measure_name, named, other_variables, selected, setting

_MOST_PANELS = 48
_PANEL_WIDTH, _PANEL_HEIGHT, _LABEL_DEPTH = 2.6, 2.2, 1.3  # inches
_CHARACTERS_PER_INCH = 12


def _layout(
    frame: pd.DataFrame, against: str, rows: str | None, columns: str | None, several: bool
) -> tuple[str | None, str | None]:
    """The variables of the rows and columns. Several measures leave none to the rows."""
    given = [name for name in (against, rows, columns) if name]
    if len(set(given)) < len(given):
        raise DataError("against, rows and columns must be different variables")
    spare = iter([v for v in other_variables(frame, given)[0] if v != "estimator"])
    columns = columns or next(spare, None)
    return rows or (None if several else next(spare, None)), columns


def _levels(frame: pd.DataFrame, variable: str | None) -> list[dict[str, Any]]:
    return [{variable: level} for level in frame[variable].dropna().unique()] if variable else [{}]


def _wrapped(text: str, inches: float) -> str:
    return "\n".join(map(literal, textwrap.wrap(text, int(inches * _CHARACTERS_PER_INCH))))


def _letters() -> list[str]:
    return [a + b for a in ("", "a") for b in string.ascii_lowercase]


def draw_panels(
    frames: dict[str, pd.DataFrame],
    against: str,
    rows: str | None,
    columns: str | None,
    figure: Figure | None,
    only: dict[str, Any],
) -> Figure:
    frames = {name: selected(frame, name, against, only) for name, frame in frames.items()}
    first = next(iter(frames.values()))
    if any(frame.columns.tolist() != first.columns.tolist() for frame in frames.values()):
        raise DataError("the measures of one figure must come from one table of the study")
    rows, columns = _layout(first, against, rows, columns, len(frames) > 1)
    down, across = [*itertools.product(frames, _levels(first, rows))], _levels(first, columns)
    if (count := len(down) * len(across)) > _MOST_PANELS:
        raise DataError(f"that would be {count} panels: pick fewer rows, as in target='T100'")
    varying, constant = other_variables(first, [against, rows, columns])
    lines = Lines(first, against, varying)
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure()
    width = max(_PANEL_WIDTH * len(across) + 0.6, 4.5)
    figure.set_layout_engine("constrained")
    grid = figure.subplots(len(down), len(across), sharex=True, squeeze=False)
    # Floods of different sizes, and parameters, cannot share a scale.
    shared, letters = columns not in ("target", "other", "return_period"), iter(_letters())
    for axes, (measure, row) in zip(grid, down, strict=True):
        for ax, column in zip(axes, across, strict=True):
            part = frames[measure]
            for variable, level in (row | column).items():
                part = part[part[variable] == level]
            if shared and ax is not axes[0]:
                ax.sharey(axes[0])
                ax.tick_params(labelleft=False)
            lines.draw(ax, part, measure, bands=True)
            title = ", ".join(itertools.starmap(named, (column | row).items()))
            if count > 1:
                title = _wrapped(f"({next(letters)}) {title}", width / len(across) - 0.2)
                ax.set_title(title, loc="left", fontsize="small")
        axes[0].set_ylabel(measure_name(measure))
    for ax in grid[-1]:
        ax.set_xlabel(axis_name(against))
        if not lines.numeric:
            names = [_wrapped(str(level), _LABEL_DEPTH) for level in first[against].unique()]
            ax.set_xticks(range(len(names)), names, rotation=90, fontsize="small")
    if common := setting(first, constant):
        figure.suptitle(_wrapped(common, width), fontsize="medium")
    height = _PANEL_HEIGHT * len(down) + 0.8 + (0 if lines.numeric else _LABEL_DEPTH)
    if entries := lines.legend():
        longest = max(len(entry["label"]) for entry in entries)
        abreast = max(1, min(len(entries), int(width * _CHARACTERS_PER_INCH / (longest + 7))))
        handles = [Line2D([], [], **entry) for entry in entries]
        style: dict[str, Any] = {"ncols": abreast, "frameon": False, "handlelength": 3}
        figure.legend(handles=handles, loc="outside lower center", fontsize="small", **style)
        height += 0.2 * -(-len(entries) // abreast)
    figure.set_size_inches(width, height)
    return figure
