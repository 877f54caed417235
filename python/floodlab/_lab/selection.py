"""The rows of a study that a figure or a table shows, and their names in words."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import DataError
from .._base.wording import unknown
from .measures import KEYS, TOLERATED_FAILURES

_VARIABLES = [*KEYS, "target", "other", "return_period"]
FAILING = f"over {TOLERATED_FAILURES:.0%} of the samples failed, and are left out"


def selected(frame: pd.DataFrame, measure: str, against: str, only: dict[str, Any]) -> pd.DataFrame:
    known = [name for name in frame.columns if f"{name}_mcse" in frame]
    if measure not in known:
        raise unknown("measure", measure, known)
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


def other_variables(frame: pd.DataFrame, used: Iterable[str | None]) -> tuple[list[str], list[str]]:
    """Of the design variables that are not used, those that vary and those that do not."""
    spent = {*used}
    for name in spent - {None, *(v for v in _VARIABLES if v in frame)}:
        raise unknown("design variable", name, (v for v in _VARIABLES if v in frame))
    spent |= {"return_period", "target" if "return_period" in spent else None}
    others = [v for v in _VARIABLES if v in frame and v not in spent]
    varying = [v for v in others if frame[v].nunique() > 1]
    return varying, [v for v in others if v not in varying]


def named(variable: str, label: object) -> str:
    if variable == "return_period":
        return f"T{label:.12g}"
    if variable == "n":
        return f"n = {label}"
    return str(label) if variable in ("estimator", "target", "other") else f"{variable} {label}"


def setting(frame: pd.DataFrame, constant: list[str]) -> str:
    """What all the rows have in common."""
    words = (named(variable, frame[variable].iloc[0]) for variable in constant)
    return ", ".join(word for word in words if word != "censor none")


def measure_name(measure: str) -> str:
    return measure.replace("_", " ").replace("rmse", "RMSE").replace("sd", "SD")


def is_failing(rows: Any, measure: str) -> Any:
    return (rows["failure_rate"] > TOLERATED_FAILURES) & (measure != "failure_rate")
