"""Whether a record's floods look alike from its first year to its last."""

from __future__ import annotations

import dataclasses
import math
from typing import TYPE_CHECKING

import numpy as np

from .._base.arrays import probability
from .._records.inputs import observe
from .._records.observations import Observations
from .._records.record import Record, years_of
from .._records.years import Years
from .._show.numbers import blank_or
from .._show.page import Page, Shown, Table
from . import concordance
from .concordance import Timeline

if TYPE_CHECKING:
    import pandas as pd

_TESTS = ("Mann-Kendall", "Pettitt")
FEWEST_YEARS, _USUAL_SIGNIFICANCE = 10, 0.05
_MOST_YEARS_FOR_A_SLOPE = 2000  # it needs every pair at once


@dataclasses.dataclass(frozen=True, repr=False)
class Stationarity(Shown):
    """Tests for a trend and for a sudden change, as `stationarity` returns them.

    Examples
    --------
    >>> fl.stationarity(fl.example("golok")).n
    32
    """

    n: int
    """The number of years tested."""
    significance: float
    trend: float = math.nan
    """Mann and Kendall's S: of all pairs of years, the rises less the falls."""
    trend_p: float = math.nan
    slope: float = math.nan
    """Sen's slope, in flow a year. NaN if a flow is censored, or for more than 2,000 years."""
    change: float = math.nan
    """Pettitt's K, with the sign of the change."""
    change_p: float = math.nan
    change_year: int | None = None
    """The last year before the likeliest change; in a record without years, its index."""
    dated: bool = True
    """Whether the record has years. If not, its order is taken for theirs."""
    cause: str = ""
    """Why the record was not tested, if it was not."""
    _unit: str = "years"

    @property
    def stationary(self) -> bool | None:
        """Whether neither test finds a change; None if the record was not tested."""
        return None if self.cause else min(self.trend_p, self.change_p) >= self.significance

    @property
    def table(self) -> pd.DataFrame:
        """A row for each test: test, statistic, p_value, significant, and the finding in words."""
        import pandas as pd

        p_values = np.array([self.trend_p, self.change_p])
        return pd.DataFrame(
            {
                "test": _TESTS,
                "statistic": [self.trend, self.change],
                "p_value": p_values,
                "significant": p_values < self.significance,
                "finding": self._findings(),
            }
        )

    @property
    def warnings(self) -> list[str]:
        """One warning if the record does not look stationary, and otherwise none."""
        tests = zip(self._findings(), _TESTS, (self.trend_p, self.change_p), strict=True)
        found = [f"{text} ({name} p = {p:.2g})" for text, name, p in tests if p < self.significance]
        if not found:
            return []
        return [
            f"the record does not look stationary{'' if self.dated else ' in the order given'}: it "
            f"has {' and '.join(found)}, but a fit without covariates treats all years alike"
        ]

    def _findings(self) -> list[str]:
        if self.cause:
            return [f"not tested: {self.cause}"] * 2
        trend = f"a {'rising' if self.trend > 0 else 'falling'} trend"
        when = f"{'' if self.dated else 'index '}{self.change_year}"
        change = f"a step {'up' if self.change > 0 else 'down'} after {when}"
        return [
            trend if self.trend_p < self.significance else "no trend found",
            change if self.change_p < self.significance else "no step found",
        ]

    def _page(self) -> Page:
        table = self.table.drop(columns="significant")
        for name, form in (("statistic", "+.0f"), ("p_value", ".2g")):
            table[name] = [blank_or(x, form) for x in table[name]]
        remarks = [] if math.isnan(self.slope) else [f"Sen's slope is {self.slope:+.3g} a year."]
        heading = (
            f"Stationarity of {self.n} {self._unit}, at the {100 * self.significance:g}% level"
        )
        return Page(heading, ["", Table.of(table), "", *remarks], self.warnings)


def _timeline(years: Years) -> Timeline:
    """The years that a fit uses, from the first gauged peak to the last."""
    times, gauged = years.year, years.year[years.gauged]
    first, last = (gauged.min(), gauged.max()) if len(gauged) else (1, 0)
    rows = np.argsort(times, kind="stable")
    rows = rows[(times[rows] >= first) & (times[rows] <= last)]
    lower, upper = years.lower[rows], years.upper[rows]
    # "Less than 100" is surely below an exact 100, and "more than 100" above it.
    return Timeline(
        times[rows],
        np.where(np.isinf(upper), np.nextafter(lower, math.inf), lower),
        np.where(np.isinf(lower), np.nextafter(upper, -math.inf), upper),
    )


def _obstacle(line: Timeline, dated: bool) -> str:
    if np.count_nonzero(np.diff(line.times)) + 1 < FEWEST_YEARS:
        return f"there are fewer than {FEWEST_YEARS} gauged years"
    flows = np.where(np.isinf(line.lower), line.upper, line.lower)
    if not dated and ((np.diff(flows) >= 0).all() or (np.diff(flows) <= 0).all()):
        return "the flows have no years, and are in order of size"
    return ""


def stationarity(data: object, significance: float = 0.05) -> Stationarity:
    """Of one record."""
    significance = probability(significance, "significance", _USUAL_SIGNIFICANCE)
    return _tested(observe(data), significance, with_slope=True)


def stationarity_warnings(data: Observations) -> list[str]:
    """Those of `stationarity`, without the cost of the slope."""
    return _tested(data, _USUAL_SIGNIFICANCE, with_slope=False).warnings


def _tested(data: Observations, significance: float, with_slope: bool) -> Stationarity:
    if (record := data.origin.record) is None:
        if data.groups:
            return Stationarity(
                0, significance, dated=False, cause="the flows have no order in time"
            )
        record = Record(data.exact, getattr(data.origin.dates, "year", None))
    every_year = None if data.origin.dry_years else data.origin.years
    line, dated = _timeline(every_year or years_of(record)), record.years is not None
    n = len(line.times)
    if cause := _obstacle(line, dated):
        return Stationarity(n, significance, dated=dated, cause=cause)
    exact = with_slope and n <= _MOST_YEARS_FOR_A_SLOPE and (line.lower == line.upper).all()
    slope = concordance.sen_slope(line) if exact else math.nan
    trend, trend_p = concordance.mann_kendall(line)
    change, change_p, year = concordance.pettitt(line)
    return Stationarity(
        n, significance, trend, trend_p, slope, change, change_p, year, dated, "", data.unit
    )
