"""Tests for change in many series at once, with control of false discoveries."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError
from .._show.page import Page, Shown, Table
from .concordance import change_p_value, trend_p_value
from .trends import FEWEST_YEARS

STATISTICS = ("n", "trend", "trend_p", "slope", "change", "change_p", "change_year")
_PAIRS_AT_ONCE = 2**19
_MOST_YEARS = 2000  # each series needs every pair at once


def _tested(flows: Floats, years: Floats) -> Floats:
    """STATISTICS, for [series, year] in time order."""
    present = ~np.isnan(flows)
    n = present.sum(axis=1).astype(float)
    early, late = np.triu_indices(len(years), 1)
    with np.errstate(invalid="ignore"):
        slopes = (flows[:, late] - flows[:, early]) / (years[late] - years[early])
    rises, falls = np.count_nonzero(slopes > 0, axis=1), np.count_nonzero(slopes < 0, axis=1)
    slopes.sort(axis=1)
    count = (n * (n - 1) // 2).astype(int)[:, None]
    slope = np.take_along_axis(slopes, np.hstack([(count - 1) // 2, count // 2]), 1).mean(axis=1)

    greater = flows[:, None, :] > flows[:, :, None]
    scores = (greater.sum(axis=2, dtype=np.int16) - greater.sum(axis=1, dtype=np.int16)).astype(
        float
    )
    squares, pairs, times = (scores**2).sum(axis=1), 2.0 * (rises + falls), n * (n - 1)
    trend = (rises - falls).astype(float)
    trend_p = trend_p_value(trend, n, (pairs, squares - pairs), (times, times * (n - 2) / 3))
    sums = np.cumsum(scores, axis=1)
    place = np.where(present, np.abs(sums), -1).argmax(axis=1)
    change = np.take_along_axis(sums, place[:, None], 1)[:, 0]
    found = np.array(
        [trend, trend_p, slope, change, change_p_value(change, n, squares), years[place]]
    )
    return np.vstack([n, np.where(n >= FEWEST_YEARS, found, math.nan)])


def rank_tests(flows: NDArray[Any], years: Floats) -> tuple[Floats, ...]:
    """STATISTICS of each series along the last axis."""
    if not 2 <= len(years) <= _MOST_YEARS:
        raise DataError(
            f"many series can be tested over 2 to {_MOST_YEARS} years, not {len(years)}"
        )
    if len(np.unique(years)) < len(years):
        raise DataError(
            "some years have several flows: take annual maxima before testing many series"
        )
    order, rows = np.argsort(years), flows.reshape(-1, len(years))
    found, step = np.empty((len(STATISTICS), len(rows))), _PAIRS_AT_ONCE // len(years) ** 2 + 1
    for first in range(0, len(rows), step):
        block = np.ma.filled(rows[first : first + step, order].astype(float), math.nan)
        found[:, first : first + step] = _tested(block, years[order])
    return tuple(found.reshape(len(found), *flows.shape[:-1]))


def false_discovery_rates(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's (1995) adjusted p-values. NaN is no test."""
    from scipy.stats import false_discovery_control

    adjusted, tested = np.full(p_values.shape, math.nan), ~np.isnan(p_values)
    if tested.any():
        adjusted[tested] = false_discovery_control(p_values[tested])
    return adjusted


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Stationarities(Shown):
    """Tests for change in many series, as `stationarity` returns them for a grid, table or array.

    Each field is like that of Stationarity, with a value for each series: a DataArray, a pandas
    Series or an array. A series with fewer than ten years has NaN.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> fl.stationarity(flows).trend_found
    array([False, False, False, False])
    """

    significance: float
    """The share of the changes found that is expected to be false."""
    n: Any
    trend: Any
    trend_p: Any
    slope: Any
    change: Any
    change_p: Any
    change_year: Any
    trend_q: Any
    """The p-values adjusted for the number of series (Benjamini and Hochberg, 1995)."""
    change_q: Any

    @property
    def trend_found(self) -> Any:
        """Where there is a trend, with the false discovery rate held to `significance`."""
        return self.trend_q <= self.significance

    @property
    def change_found(self) -> Any:
        """The same for a sudden change."""
        return self.change_q <= self.significance

    @property
    def table(self) -> Any:
        """All of the above: a Dataset for a grid, and otherwise a DataFrame with a row a series."""
        import pandas as pd

        names = (*STATISTICS, "trend_q", "change_q", "trend_found", "change_found")
        columns = {name: getattr(self, name) for name in names}
        if hasattr(self.n, "to_dataset"):
            return self.n.to_dataset().assign(columns)
        return pd.DataFrame(
            {name: np.ravel(x) for name, x in columns.items()}, getattr(self.n, "index", None)
        )

    def _page(self) -> Page:
        rows = []
        for name, size, p, found in (
            ("Mann-Kendall", self.trend, self.trend_p, self.trend_found),
            ("Pettitt", self.change, self.change_p, self.change_found),
        ):
            marks = p < self.significance, found & (size > 0), found & (size < 0)
            rows.append([name, *(str(np.count_nonzero(x)) for x in marks)])
        tested = np.count_nonzero(~np.isnan(self.trend_p))
        heading = (
            f"Stationarity of {tested} series, at a false discovery rate of "
            f"{100 * self.significance:g}%"
        )
        names = ["test", f"p < {self.significance:g}", "rises found", "falls found"]
        return Page(heading, ["", Table(names, rows)])
