"""A study's measures against its design."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from .._base.errors import DataError
from .._base.wording import unknown
from .._show.axes import literal, new_axes
from .measures import KEYS

_VARIABLES = [*KEYS, "target", "other", "return_period"]
_AXIS_NAMES = {"n": "record length n", "return_period": "return period (years)"}


def _selected(frame: pd.DataFrame, against: str, only: dict[str, Any]) -> pd.DataFrame:
    variables = [name for name in _VARIABLES if name in frame]
    for name in (against, *only):
        if name not in variables:
            raise unknown("design variable", name, variables)
    for name, wanted in only.items():
        values = list(wanted) if np.ndim(wanted) else [wanted]
        for value in set(values) - set(frame[name]):
            raise unknown(name, value, map(str, frame[name].dropna().unique()))
        frame = frame[frame[name].isin(values)]
    if frame.empty:
        raise DataError("no row of the study has all of those values")
    if "return_period" not in frame:
        return frame
    # Parameters and floods have different units, so floods stand alone unless others are asked for.
    floods = frame[frame["return_period"].notna()]
    if against == "return_period" and floods.empty:
        raise DataError("no target that is left has a return period")
    return floods if against == "return_period" or ("target" not in only and len(floods)) else frame


def plot_measure(
    frame: pd.DataFrame, measure: str, against: str, ax: Axes | None, only: dict[str, Any]
) -> Axes:
    known = [name for name in frame.columns if f"{name}_mcse" in frame]
    if measure not in known:
        raise unknown("measure", measure, known)
    frame = _selected(frame, against, only)
    ax = ax or new_axes()
    spent = {against, "return_period", "target" if against == "return_period" else against}
    others = [v for v in _VARIABLES if v in frame and v not in spent]
    varying = [v for v in others if frame[v].nunique() > 1]
    levels = list(frame[against].unique())
    numeric = pd.api.types.is_numeric_dtype(frame[against])
    lines = list(frame.groupby(varying, sort=False)) if varying else [((), frame)]
    for i, ((labels, rows), marker) in enumerate(zip(lines, itertools.cycle("osD^v<>"))):
        if numeric:
            rows = rows.sort_values(against)
        aside = 0.3 * (i + 0.5) / len(lines) - 0.15  # so that categories' bars do not overlap
        ax.errorbar(
            rows[against] if numeric else [levels.index(level) + aside for level in rows[against]],
            rows[measure],
            yerr=2 * rows[f"{measure}_mcse"],
            marker=marker,
            markersize=4,
            capsize=2,
            linestyle="-" if numeric else "",
            label=literal(
                ", ".join(_named(v, label) for v, label in zip(varying, labels, strict=True))
            ),
        )
    if numeric and min(levels) > 0 and max(levels) > 15 * min(levels):
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(NullFormatter())
    elif not numeric:
        ax.set_xticks(range(len(levels)), [literal(str(level)) for level in levels])
    if measure.endswith("bias"):
        ax.axhline(0, color="0.4", linewidth=0.8)
    constant = [_named(v, frame[v].iloc[0]) for v in others if v not in varying]
    ax.set_title(
        literal(", ".join(c for c in constant if c != "censor none")), fontsize="medium", wrap=True
    )
    ax.set_xlabel(_AXIS_NAMES.get(against, against))
    ax.set_ylabel(measure.replace("_", " ").replace("rmse", "RMSE").replace("sd", "SD"))
    ax.grid(alpha=0.3)
    if varying:
        ax.legend(fontsize="small")
    return ax


def _named(variable: str, label: object) -> str:
    return str(label) if variable in ("estimator", "target", "other") else f"{variable} {label}"
