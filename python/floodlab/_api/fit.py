"""One record, one estimator."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base.errors import issue
from .._fitting.display import fit_page
from .._fitting.solution import Solution
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator, as_estimator
from .._records.inputs import observe
from .._show.page import Page, Shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit(Solution, Shown):
    """A distribution fitted to one record, as `fit` returns it."""

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float | None = 0.9,
        interval: str | None = None,
        max_return_period: float = 500,
        paper: str | None = None,
        log: bool | None = None,
        plotting_position: str | float = "weibull",
        events_per_year: float = 1,
        predictive: bool = False,
    ) -> Axes:
        """Draw the frequency curve, its confidence band and the peaks on probability paper.

        `level` and `interval` are the level and method of `Fit.interval`; `level=None` leaves the
        band out. `paper` ("gumbel" or "normal") and `log` (for the flow axis) default to what suits
        the fit. The peaks are at `Record.plotting_positions(plotting_position)`. `predictive` adds
        the curve of `predictive_level`.

        The x coordinate is the return period. Pass the axes to another fit to add its curve.
        """
        from .._fitting.plots import Layout, plot_frequency

        layout = Layout(max_return_period, paper, log, plotting_position, events_per_year)
        drawn = plot_frequency(self, ax, level, interval, layout, predictive)
        issue(drawn.warnings)
        return drawn.ax

    def plot_qq(
        self,
        ax: Axes | None = None,
        *,
        log: bool | None = None,
        plotting_position: str | float = "weibull",
    ) -> Axes:
        """Draw each peak against the fitted quantile at its plotting position."""
        from .._fitting.plots import plot_qq

        return plot_qq(self, ax, log, plotting_position)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        return_period: float = 100,
        level: float = 0.9,
        interval: str | None = None,
        events_per_year: float = 1,
    ) -> None:
        """Write one self-contained, printable HTML page about this fit.

        It tabulates the floods of `return_periods`, with limits of this `level` by the method
        `interval` (or "none"). Its comparison, advice and sensitivity are for the design flood, of
        `return_period`. The page's warnings beyond the fit's own are issued as FitWarnings.
        """
        from .._report.writing import checked_settings, write_report

        settings = checked_settings(return_periods, return_period, level, interval, events_per_year)
        issue(text for text in write_report(self, path, settings) if text not in self.warnings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the record, the estimator and the results to a JSON file that `Fit.load` reads."""
        from .._fitting import fit_file

        fit_file.write(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Fit:
        """A fit with the results that were saved. It warns if fitting again would give others."""
        from .._fitting import fit_file

        result = fit_file.read(Fit, path)
        issue({fit_file.STALE}.intersection(result.warnings))
        return result

    def _page(self) -> Page:
        return fit_page(self)


def solve(
    data: object,
    dist: str | type[Distribution] | Estimator,
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, float] | None = None,
    options: Mapping[str, Any] = {},
) -> Fit:
    """`fit`, with its warnings left in the result."""
    seen = observe(data)
    return Fit(as_estimator(dist, method, censor, fixed, options, bool(seen.groups)), seen)


def fit(
    data: object,
    dist: str | type[Distribution] | Estimator = "gev",
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Fit a distribution to one record of annual peaks.

    `data` is a Record, a sequence, a pandas Series or a scipy.stats.CensoredData; NaN and masked
    values are missing years. The other arguments are those of Estimator, or an Estimator. The
    method defaults to `lmom` for a complete record and to `ml` for a censored one.

    Raises DataError for unusable input, and FitError if the method has no solution.
    """
    result = solve(data, dist, method, censor, fixed, options)
    if result.warnings:
        issue(result.warnings)
    return result
