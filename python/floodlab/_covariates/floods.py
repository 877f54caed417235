"""A changing river's design floods in one year, as the command line and the report give them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._base.errors import withheld
from .._fitting.design_floods import DesignFloods, Flood, wants_limits
from .regression import Regression


def floods_at(
    fit: Regression,
    at: Mapping[str, float],
    periods: Sequence[float],
    level: float,
    method: str | None,
    events_per_year: float,
    predictive: bool,
) -> DesignFloods:
    columns, name = np.full((4, len(periods)), math.nan), None
    with withheld() as cautions:
        columns[0] = fit.return_level(periods, at, events_per_year=events_per_year)
        if wants_limits(method):
            table = fit.interval(periods, at, level, method, events_per_year=events_per_year)
            columns[1:3], name = table[["lower", "upper"]].to_numpy().T, table.attrs["method"]
        if predictive:
            columns[3] = fit.predictive_level(periods, at, events_per_year=events_per_year)
    rows = [*map(Flood, periods, *columns.tolist())]
    return DesignFloods(rows, level if name else None, name, [*dict.fromkeys(cautions)], predictive)
