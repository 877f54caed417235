"""Each flow's place in its own year's distribution, as a normal score."""

from __future__ import annotations

import math

import numpy as np

from .._base.arrays import Floats, Marks
from .._model.dependence import Dependence
from .._native.functions import Function, at_values
from .history import History


def _windows(model: Dependence, history: History) -> tuple[Marks, Floats, Floats]:
    """Which years have an exact flow, and between which flows each year would have had one."""
    table, below, above = history.data.years, model.censor.below, model.censor.above
    low = np.maximum(table.low, -math.inf if below is None else below)
    high = np.minimum(table.high, math.inf if above is None else above)
    seen = table.lower == table.upper
    seen &= True if below is None else table.lower >= below
    seen &= True if above is None else table.lower <= above
    return (
        seen,
        np.where(seen, np.minimum(low, table.lower), low),
        np.where(seen, np.maximum(high, table.lower), high),
    )


def _scores(model: Dependence, parameters: list[Floats], flows: Floats) -> Floats:
    from scipy.special import ndtri

    under, over = (
        at_values(model.family, f, parameters, flows, 1) for f in (Function.CDF, Function.SF)
    )
    return np.where(under < over, ndtri(under), -ndtri(over))


def normal_scores(model: Dependence, history: History, parameters: list[Floats]) -> Floats:
    """In the rows of the record's years. NaN for a flow that is not exact."""
    seen, *_ = _windows(model, history)
    return _scores(model, parameters, np.where(seen, history.data.years.lower, math.nan))


def expected_scores(
    model: Dependence, history: History, parameters: list[Floats], shares: Floats
) -> Floats:
    """The quantiles of the scores that are seen. Thresholds hide some, so they are not normal."""
    from scipy.special import ndtr

    seen, low, high = _windows(model, history)
    lows, highs = (ndtr(_scores(model, parameters, ends))[seen] for ends in (low, high))
    grid = np.linspace(-5, 5, 1001)
    counts = np.clip((ndtr(grid)[:, None] - lows) / (highs - lows), 0, 1).mean(axis=1)
    return np.asarray(np.interp(shares, counts, grid))
