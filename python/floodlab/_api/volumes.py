"""The floods of several durations."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, as_list, floats, whole_number
from .._base.errors import DataError, FitError, errors_of, issues_warnings
from .._fitting.design_floods import design_floods
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator
from .._native.periods import period_list
from .._series.clock import DAY
from .._series.series import Months, as_series
from .._show.numbers import as_given, figure, in_units
from .._show.page import Page, Shown, Table
from .fit import Fit, solve

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def _in_order(flows: Floats) -> Floats:
    """The nearest flows, in least squares, that do not rise along the first axis. NaN stays."""
    from scipy.optimize import isotonic_regression

    ordered = flows.reshape(len(flows), -1).copy()
    for column in ordered.T:
        if (known := np.isfinite(column)).any():
            column[known] = isotonic_regression(column[known], increasing=False).x
    return ordered.reshape(flows.shape)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Volumes(Shown):
    """A fit for each duration, as `volumes` returns them.

    Examples
    --------
    >>> days = pd.date_range("1991", "2020-12-31")
    >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
    >>> volumes = fl.volumes(series, [1, 7], return_periods=[100])
    >>> len(volumes.table)
    2
    """

    table: pd.DataFrame
    """A row for each duration and period: days, return_period, the mean flow's estimate, lower and
    upper, and its volume, which is the flow times the duration in seconds."""
    fits: dict[int, Fit]
    """By duration, as they were before any were kept from crossing."""
    monotone: bool
    warnings: list[str]
    """What to know before trusting the curves. Each is also issued as a FitWarning."""

    def return_level(self, return_period: ArrayLike) -> Floats:
        """Each duration's floods.

        Parameters
        ----------
        return_period
            In years: one number, or several.

        Returns
        -------
        ndarray
            The mean flows, with the durations along the first axis.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> days = pd.date_range("1991", "2020-12-31")
        >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
        >>> volumes = fl.volumes(series, [1, 7], return_periods=[100])
        >>> volumes.return_level(100).round()
        array([1790.,  298.])
        """
        periods = floats(return_period, "return periods")
        flows = np.array([fit.dist.return_level(periods) for fit in self.fits.values()])
        return _in_order(flows) if self.monotone else flows

    def plot(
        self, ax: Axes | None = None, *, max_return_period: float = 500, label: str | None = None
    ) -> Axes:
        """Draw each duration's curve and maxima.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        max_return_period
            Where the curve ends, in years.
        label
            It goes before each duration in the legend.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> days = pd.date_range("1991", "2020-12-31")
        >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
        >>> volumes = fl.volumes(series, [1, 7], return_periods=[100])
        >>> ax = volumes.plot()
        """
        from .._fitting.curve_plots import plot_durations

        records = {days: fit.record for days, fit in self.fits.items()}
        return plot_durations(records, self.return_level, ax, max_return_period, label)

    def _page(self) -> Page:
        fit, periods = next(iter(self.fits.values())), self.table["return_period"].unique()
        columns = zip(self.fits, self.return_level(periods), strict=True)
        table = {"return period": [*map(as_given, periods)]} | {
            f"{days}-day": [*map(figure, flows)] for days, flows in columns
        }
        heading = f"{in_units('Mean flows', fit.record.units)} by duration, from {fit.estimator}"
        return Page(
            heading + ", kept from crossing" * self.monotone, ["", Table.of(table)], self.warnings
        )


@issues_warnings
def volumes(
    series: object,
    days: Iterable[int] = (1, 3, 7, 15, 30),
    dist: str | type[Distribution] | Estimator = "gev",
    method: str | None = None,
    *,
    return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
    level: float = 0.9,
    monotone: bool = False,
    year_start: int | str | None = None,
    min_coverage: float | None = None,
    months: Months = None,
) -> Volumes:
    """Fit the annual maxima of the mean flow over each of several durations.

    Parameters
    ----------
    series
        A TimeSeries.
    days
        The durations.
    dist
        The family, such as "gev". `methods` lists them.
    method
        How to fit it, as for `fit`.
    return_periods
        Those of the floods, in years.
    level
        The chance that should lie between the two limits.
    monotone
        Whether to average curves where they would cross. Otherwise crossing draws a warning.
    year_start
        The month in which years start, as a number or a name.
    min_coverage
        The share of its days on which a year must have a value.
    months
        The months to keep to, such as ``[4, 5, 6]``; by default all.

    Returns
    -------
    Volumes
        A fit for each duration, and a table of their floods.

    Raises
    ------
    DataError
        For flows or arguments that cannot be used.
    FitError
        If the method has no solution for these flows.

    Examples
    --------
    >>> days = pd.date_range("1991", "2020-12-31")
    >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
    >>> volumes = fl.volumes(series, [1, 7], return_periods=[100])
    >>> volumes.return_level(100).round()
    array([1790.,  298.])
    """
    import pandas as pd

    data, periods = as_series(series), np.unique(period_list(return_periods))
    durations = sorted({whole_number(d, "each of days", 1, 360) for d in as_list(days)})
    if not durations or not len(periods):
        raise DataError("days and return_periods each need a value")
    fits, rows = {}, []
    found: dict[str, list[int]] = {}
    for duration in durations:
        record = data.maxima(duration, year_start, min_coverage, months)
        try:
            with errors_of(f"the {duration}-day maxima"):
                fits[duration] = fit = solve(record, dist, method)
        except FitError as error:
            raise FitError(f"the {duration}-day maxima: {error}", error.status) from None
        floods = design_floods(fit, periods.tolist(), level, None, 1)
        rows.append([row[1:4] for row in floods.rows])
        for text in fit.warnings + floods.warnings:
            found.setdefault(text, []).append(duration)
    cautions = [f"{', '.join(map(str, which))}-day: {text}" for text, which in found.items()]
    flows: Any = np.array(rows)
    if monotone:
        flows = _in_order(flows)
    elif len(crossed := np.argwhere(np.diff(flows[..., 0], axis=0) > 0)):
        row, column = crossed[0]
        cautions.append(
            f"the curves cross: at {periods[column]:g} years the {durations[row + 1]}-day flow is "
            f"above the {durations[row]}-day flow; monotone=True keeps them in order"
        )
    table = pd.DataFrame(flows.reshape(-1, 3), columns=["estimate", "lower", "upper"])
    table.insert(0, "return_period", np.tile(periods, len(durations)))
    table.insert(0, "days", np.repeat(durations, len(periods)))
    table["volume"] = table["estimate"] * table["days"] * DAY
    return Volumes(table, fits, monotone, cautions)
