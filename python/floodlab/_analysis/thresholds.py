"""The choice of a threshold for peaks."""

from __future__ import annotations

import dataclasses
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, as_seed, floats, probability, real_number
from .._base.errors import DataError, FitError, issues_warnings
from .._fitting.design_floods import design_floods
from .._fitting.fits import Fits
from .._fitting.solution import Solution
from .._intervals.methods import DEFAULT_SEED
from .._model.estimator import Estimator
from .._records.inputs import observe
from .._records.record import Record
from .._series.declustering import Separation
from .._series.rows import Integers
from .._series.series import Months, as_series, complete_years, threshold_for
from .._show.numbers import figure
from .._show.page import Page, Shown, Table

if TYPE_CHECKING:
    import pandas as pd

_HIGHEST_RATE = 6
_CANDIDATES = 20
_FEWEST = 25  # peaks over a candidate
_RESAMPLES, _QUANTILES = 100, 500
_COMPLETE = 0.95
_SHOWN = ("threshold", "peaks", "events_per_year", "k", "dispersion", "flood", "discrepancy")
_BANDED = ("mean_excess", "k", "modified_scale", "dispersion", "flood")
_COLUMNS = [
    *_SHOWN[:3],
    *(n + end for n in _BANDED for end in ("", "_lower", "_upper")),
    "discrepancy",
]


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class ThresholdChoice(Shown):
    """Thresholds compared, as `choose_threshold` returns them.

    Examples
    --------
    >>> days = pd.date_range("1991", "2020-12-31")
    >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
    >>> choice = fl.choose_threshold(series, [150, 200, 300])
    >>> len(choice.table)
    3
    """

    threshold: float
    """The one with the least expected quantile discrepancy."""
    peaks: Record
    """The peaks over it."""
    table: pd.DataFrame
    """A row for each threshold: peaks, events_per_year, discrepancy and cause; and mean_excess, k,
    modified_scale, dispersion and flood, each with a column `_lower` and a column `_upper`."""
    return_period: float
    warnings: list[str]
    """What to know before using the choice. Each is also issued as a FitWarning."""

    def plot(self, axes: Any = None) -> Any:
        """Draw each measure against the threshold.

        Parameters
        ----------
        axes
            The Matplotlib axes, one for each panel; by default a new figure's.

        Returns
        -------
        list of Axes
            The six panels.

        Examples
        --------
        >>> days = pd.date_range("1991", "2020-12-31")
        >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
        >>> choice = fl.choose_threshold(series, [150, 200, 300])
        >>> axes = choice.plot()
        """
        from .threshold_plot import plot_thresholds

        return plot_thresholds(
            self.table, self.threshold, self.return_period, self.peaks.units, axes
        )

    def _page(self) -> Page:
        table = {name: [figure(x, plain=True) for x in self.table[name]] for name in _SHOWN}
        table["peaks"] = [f"{count:.0f}" for count in self.table["peaks"]]
        remark = (
            f"The least discrepancy is at {self.threshold:.10g}, with {len(self.peaks)} peaks, or "
            f"{self.peaks.events_per_year:.3g} a year."
        )
        heading = f"Thresholds for a generalized Pareto, and its {self.return_period:g}-year flood"
        return Page(heading, ["", Table.of(table), "", remark], self.warnings)


def _discrepancy(fit: Solution, flows: Floats, seed: int) -> float:
    """The mean distance of fitted from sample quantiles, in resamples (Murphy, Tawn and Varty)."""
    samples = np.random.default_rng(seed).choice(flows, (_RESAMPLES, len(flows)))
    periods = (_QUANTILES + 1) / np.arange(1, _QUANTILES + 1)
    fitted = Fits(fit.estimator, samples, 1).return_level(periods)
    distances = np.abs(fitted - np.quantile(samples, 1 - 1 / periods, axis=1).T).mean(axis=1)
    found = distances[np.isfinite(distances)]
    return float(found.mean()) if 2 * len(found) > _RESAMPLES else math.nan


def _dispersion(peaks: Record, years: Integers, level: float) -> tuple[float, ...]:
    """The variance of the yearly counts over their mean, and its range for Poisson counts."""
    from scipy.special import chdtri

    counts, spare = np.equal.outer(years, np.asarray(peaks.years)).sum(axis=1), len(years) - 1
    if spare < 2 or not counts.any():
        return (math.nan,) * 3
    return counts.var(ddof=1) / counts.mean(), *chdtri(
        spare, [(1 + level) / 2, (1 - level) / 2]
    ) / spare


def _measures(
    peaks: Record, years: Integers, period: float, level: float, seed: int
) -> dict[str, Any]:
    from scipy.special import ndtri

    def around(centre: float, variance: float) -> tuple[float, ...]:
        error = ndtri((1 + level) / 2) * math.sqrt(max(variance, 0))
        return centre, centre - error, centre + error

    assert peaks.threshold is not None
    excesses, row = peaks.flow - peaks.threshold, {"cause": "", "discrepancy": math.nan}
    banded = {
        "mean_excess": around(excesses.mean(), excesses.var(ddof=1) / len(peaks)),
        "dispersion": _dispersion(peaks, years, level),
    }
    try:
        fit = Solution(Estimator("gpa", "ml"), observe(peaks))
        (flood,) = design_floods(fit, [period], level, None, 1).rows
    except (DataError, FitError) as error:
        row["cause"] = str(error)
    else:
        # Over any threshold u where the model holds, k and scale + k u are the same.
        cov, slope = np.asarray(fit.cov), np.array([1, peaks.threshold])
        banded["k"] = around(fit.params["k"], cov[1, 1])
        banded["modified_scale"] = around(
            slope @ [fit.params["scale"], fit.params["k"]], slope @ cov @ slope
        )
        banded["flood"], row["discrepancy"] = flood[1:4], _discrepancy(fit, peaks.flow, seed)
    ends = ("", "_lower", "_upper")
    row |= {name + end: x for name, own in banded.items() for end, x in zip(ends, own, strict=True)}
    return row | {"peaks": len(peaks), "events_per_year": peaks.events_per_year}


def _cautions(table: pd.DataFrame, best: int) -> list[str]:
    row, usable, found = table.iloc[best], np.flatnonzero(table["discrepancy"].notna()), []
    if best == usable[-1] and len(usable) > 1:
        found.append("the highest threshold fits best, so a Pareto may not hold above any of them")
    if row["dispersion"] > row["dispersion_upper"]:
        found.append(
            f"the number of peaks varies between years more than Poisson's (dispersion "
            f"{row['dispersion']:.2g}), so the limits are too narrow: try a longer separation"
        )
    return found


@issues_warnings
def choose_threshold(
    series: object,
    thresholds: ArrayLike | None = None,
    rule: str = "runs",
    separation: Separation = "5D",
    *,
    months: Months = None,
    return_period: float = 100,
    level: float = 0.9,
    seed: object = DEFAULT_SEED,
) -> ThresholdChoice:
    """Fit a generalized Pareto over each of several thresholds, and choose the one that fits best.

    Parameters
    ----------
    series
        A TimeSeries.
    thresholds
        The default is 20, from that of 6 peaks a year to that of 25 in all.
    rule
        How peaks are told apart, as for `TimeSeries.peaks`.
    separation
        The least time between floods, as for `TimeSeries.peaks`.
    months
        The months to keep to, such as ``[4, 5, 6]``; by default all.
    return_period
        That of the flood in the table.
    level
        The chance that should lie between the two limits.
    seed
        An integer or a NumPy Generator, which fixes the random numbers.

    Returns
    -------
    ThresholdChoice
        The chosen threshold, and a table of all.

    Raises
    ------
    DataError
        If the thresholds leave too few peaks.

    Examples
    --------
    >>> days = pd.date_range("1991", "2020-12-31")
    >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
    >>> choice = fl.choose_threshold(series, [150, 200, 300])
    >>> len(choice.table)
    3
    """
    import pandas as pd

    data, level, seed = as_series(series), probability(level, "level", 0.9), as_seed(seed)
    period = real_number(return_period, "return_period")

    def peaks_over(threshold: float) -> Record:
        return data.peaks(threshold, rule, separation, months=months)

    if thresholds is None:
        lowest = threshold_for(data, _HIGHEST_RATE, rule, separation, months)
        flows = np.append(lowest, np.sort(peaks_over(lowest).flow))
        if len(flows) <= _FEWEST:
            raise DataError(
                f"a choice of threshold needs {_FEWEST} peaks, and there are {len(flows) - 1}"
            )
        thresholds = flows[np.linspace(0, len(flows) - 1 - _FEWEST, _CANDIDATES).astype(int)]
    rows, years = [], complete_years(data, _COMPLETE, months)
    for threshold in np.unique(floats(thresholds, "thresholds")).tolist():
        rows.append(
            {"threshold": threshold} | _measures(peaks_over(threshold), years, period, level, seed)
        )
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "cause"])
    if table["discrepancy"].isna().all():
        cause = next(filter(None, table["cause"]), "most resamples had no fit")
        raise DataError(f"no threshold gives a fit: {cause}")
    best = int(np.nanargmin(table["discrepancy"]))
    chosen = peaks_over(threshold := float(table["threshold"][best]))
    chosen.notes.append("the threshold is that of the least expected quantile discrepancy")
    return ThresholdChoice(threshold, chosen, table, period, _cautions(table, best))
