"""Reproductions as a summary, and as a folder of tables, figures and one page."""

import collections
import csv
import io
import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._base.storage import write_text
from .._native.library import cpu_level
from .._show.page import rendered
from . import Reproduction
from .cells import Cell, counts, table_number
from .outcome import Chart


def _percent(part: int, whole: int) -> float:
    return math.floor(1000 * part / whole) / 10 if whole else math.nan


def summary(results: Iterable[Reproduction]) -> list[dict[str, Any]]:
    """`compared` and `confirmed_pct` are against the independent implementation."""
    return [
        {
            "paper": result.name,
            "set": group,
            "misprints": count.misprints,
            "cells": count.cells,
            "agree": count.agree,
            "differ": count.differ,
            "unexplained": count.unexplained,
            "agree_pct": _percent(count.agree, count.cells),
            "compared": count.compared,
            "confirmed_pct": _percent(count.confirmed, count.compared),
        }
        for result in results
        for group, count in counts(result.outcome.cells).items()
    ]


def reasons(result: Reproduction) -> collections.Counter[str]:
    """How many cells differ for each reason, with the misprints as one."""
    return collections.Counter(_kind(cell) for cell in result.outcome.cells if cell.reason)


def _kind(cell: Cell) -> str:
    return "A likely misprint" if cell.printed.misprint else cell.reason


def _tables(cells: Iterable[Cell]) -> dict[str, list[Cell]]:
    ordered = sorted(cells, key=lambda cell: table_number(cell.printed.table))
    return {t: list(group) for t, group in itertools.groupby(ordered, lambda c: c.printed.table)}


def _record(cell: Cell, keys: Iterable[str]) -> dict[str, Any]:
    independent = cell.printed.independent
    return {key: cell.printed.keys.get(key) for key in keys} | {
        "published": cell.printed.text,
        "ours": cell.ours.value,
        "ours_mcse": cell.ours.error,
        "failed": cell.ours.failed,
        "tolerance": cell.tolerance,
        "verdict": cell.verdict,
        "reason": cell.reason,
        "heavy_tailed": cell.heavy_tailed,
        "independent": independent.value if independent else None,
        "confirmed": cell.confirmed,
    }


def _write_csv(path: Path, rows: Sequence[dict[str, Any]]) -> None:
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows([value if value == value else "" for value in row.values()] for row in rows)
    write_text(path, file.getvalue())


def _draw(chart: Chart, path: Path) -> None:
    from .._show.images import save_image

    def draw(panels: Any) -> None:
        axes = list(np.ravel(panels))
        chart.draw(axes)
        for ax in axes:
            ax.grid(alpha=0.3)
        for ax in axes[::columns]:
            ax.legend(fontsize="small")

    rows, columns = chart.panels
    save_image(path, draw, 1 + 3 * rows, 6.5 if columns == 1 else 10, 110, chart.panels)


class _Grid(NamedTuple):
    """A table laid out much as its paper has it."""

    number: str
    constants: dict[str, Any]
    down: list[str]
    across: list[str]
    columns: list[tuple[Any, ...]]
    rows: dict[tuple[Any, ...], dict[tuple[Any, ...], list[Cell]]]


def _keys(cells: list[Cell]) -> list[str]:
    return list(dict.fromkeys(key for cell in cells for key in cell.printed.keys))


def _grid(number: str, cells: list[Cell], across: Sequence[str]) -> _Grid:
    first = cells[0].printed.keys
    varying = [k for k in _keys(cells) if any(c.printed.keys.get(k) != first.get(k) for c in cells)]
    down, across = [k for k in varying if k not in across], [k for k in across if k in varying]
    rows: dict[tuple[Any, ...], dict[tuple[Any, ...], list[Cell]]] = {}
    for cell in cells:
        row, column = (tuple(cell.printed.keys.get(k, "") for k in keys) for keys in (down, across))
        rows.setdefault(row, {}).setdefault(column, []).append(cell)
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    constants = {key: value for key, value in first.items() if key not in varying}
    return _Grid(number, constants, down, across, columns, rows)


def _like_published(cell: Cell) -> str:
    decimals = len(cell.printed.text.partition(".")[2])
    return f"{cell.ours.value:z.{decimals}{'f' if abs(cell.ours.value) < 1e7 else 'e'}}"


def _page(results: Sequence[Reproduction]) -> str:
    filters: dict[str, Any] = {"like_published": _like_published, "kind": _kind}
    papers = [
        {
            "result": result,
            "summary": summary([result]),
            "reasons": reasons(result).most_common(),
            "grids": [
                _grid(*table, result.across) for table in _tables(result.outcome.cells).items()
            ],
        }
        for result in results
    ]
    return rendered(__package__, filters, papers=papers, run=results[0].run, level=cpu_level())


def write(results: Sequence[Reproduction], folder: Path) -> Path:
    """Returns the page's path."""
    for result in results:
        own = folder / result.name
        own.mkdir(parents=True, exist_ok=True)
        for number, cells in _tables(result.outcome.cells).items():
            keys = _keys(cells)
            _write_csv(own / f"table-{number}.csv", [_record(cell, keys) for cell in cells])
        for chart in result.outcome.charts:
            _draw(chart, own / f"{chart.name}.png")
    _write_csv(folder / "summary.csv", summary(results))
    write_text(folder / "index.html", _page(results))
    return folder / "index.html"
