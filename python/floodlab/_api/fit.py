"""One record, one estimator."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base.errors import issue
from .._document.parts import Document
from .._document.settings import Date, Names, Settings, checked_settings
from .._document.writing import Reported, issue_report
from .._fitting.display import fit_page
from .._fitting.solution import Solution
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator, as_estimator
from .._records.inputs import observe
from .._show.page import Page, Shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit(Solution, Shown, Reported):
    """A distribution fitted to one record, as `fit` returns it.

    Examples
    --------
    >>> fit = fl.fit(fl.example("golok"))
    >>> round(fit.dist.k, 2)
    0.19
    """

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
        label: str | None = None,
    ) -> Axes:
        """Draw the frequency curve, its confidence band and the peaks on probability paper.

        The x coordinate is the return period. Pass the axes to another fit to add its curve, and
        its peaks if they differ; the axes grow to hold both.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        level
            That of the band, or None to leave it out.
        interval
            The method of the limits, as for `Fit.interval`.
        max_return_period
            Where the curve ends, in years.
        paper
            "gumbel" or "normal"; by default what suits the family.
        log
            Whether the axis of flows is logarithmic.
        plotting_position
            The formula for the peaks, as for `Record.plotting_positions`.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        predictive
            Whether to add the curve of `predictive_level`.
        label
            The curve's name in the legend.

        Returns
        -------
        Axes
            Those that were drawn on.

        Raises
        ------
        DataError
            For an impossible return period or level, or a method that does not suit the fit.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> ax = fit.plot()
        """
        from .._fitting.plots import Layout, plot_frequency

        layout = Layout(max_return_period, paper, log, plotting_position, events_per_year, label)
        drawn = plot_frequency(self, ax, level, interval, layout, predictive)
        issue(drawn.warnings)
        return drawn.ax

    def plot_qq(
        self,
        ax: Axes | None = None,
        *,
        log: bool | None = None,
        plotting_position: str | float = "weibull",
        label: str | None = None,
    ) -> Axes:
        """Draw each peak against the fitted quantile at its plotting position, under a `label`.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        log
            Whether the axis of flows is logarithmic.
        plotting_position
            The formula for the peaks, as for `Record.plotting_positions`.
        label
            The figure's title.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> ax = fit.plot_qq()
        """
        from .._fitting.plots import plot_qq

        return plot_qq(self, ax, log, plotting_position, label)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        return_period: float = 100,
        level: float = 0.9,
        interval: str | None = None,
        events_per_year: float = 1,
        name: str | None = None,
        units: str | None = None,
        author: str | None = None,
        project: str | None = None,
        date: Date = None,
        sections: Names = None,
    ) -> None:
        """Write a report on this fit, as an HTML page, a Word file or a workbook.

        Parameters
        ----------
        path : path-like
            Its suffix chooses the format: ".docx", ".xlsx", or otherwise one HTML file.
        return_periods : array-like
            Those of the table of floods.
        return_period : float
            That of the design flood, which the first page gives and the checks are about.
        level, interval, events_per_year
            The level, method and rate of `Fit.interval`. The method "none" leaves out the limits.
        name : str, optional
            The heading. The default is the station's name, or else the record's.
        units : str, optional
            Those of a record that has none. Flows are never converted.
        author, project : str, optional
            For the first page.
        date : str or datetime.date, optional
            Any text, or "today". By default the report has no date.
        sections : list of str, optional
            Any of "floods", "data", "model", "checks", "sensitivity", "peaks", "comparison",
            "estimators" and "origin", or "all". Bulletin 17C has "outliers" and "skew", and no
            "estimators". The answer and the warnings are always written.

        Raises
        ------
        DataError
            For an unknown section, units other than the record's, or ".docx" without python-docx.

        Warns
        -----
        FitWarning
            For each of the report's warnings that the fit has not given already.

        Examples
        --------
        >>> import floodlab as fl
        >>> fl.fit(fl.example()).report("golok.docx", author="A. Rahman", date="today")
        """
        settings = checked_settings(
            return_periods,
            return_period,
            level,
            interval,
            events_per_year,
            name=name,
            units=units,
            author=author,
            project=project,
            date=date,
            sections=sections,
        )
        issue_report(self, path, settings, self.warnings)

    def _document(self, settings: Settings) -> Document:
        from .._report.fit import fit_document

        return fit_document(self, settings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the record, the estimator and the results to a JSON file that `Fit.load` reads.

        Parameters
        ----------
        path
            The file.

        Raises
        ------
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> fit.save("fit.json")
        """
        from .._fitting import fit_file

        fit_file.write(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Fit:
        """A fit with the results that were saved. It warns if fitting again would give others.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        Fit
            What was saved.

        Raises
        ------
        DataError
            If the file is of another kind, is damaged, or is from a later floodlab.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> fit.save("fit.json")
        >>> again = fl.Fit.load("fit.json")
        """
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

    Parameters
    ----------
    data
        A Record, a sequence, a pandas Series or a scipy.stats.CensoredData. NaN and masked values
        are missing years.
    dist
        The family, such as "gev" or "lp3"; or an Estimator, which says all the rest too.
    method
        How to fit it; `methods` lists the choices. By default it is "lmom" (L-moments) for a
        complete record, and "ml" (maximum likelihood) for a censored one.
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    fixed
        Parameters to hold, such as ``{"k": -0.1}``.
    **options
        Options of the method, which the manual's table of methods lists.

    Returns
    -------
    Fit
        The distribution, with methods for its floods, limits, figures and report.

    Raises
    ------
    DataError
        For flows or arguments that cannot be used.
    FitError
        If the method has no solution for these flows.

    Examples
    --------
    >>> fit = fl.fit(fl.example("golok"), "gev", "ml")
    >>> round(fit.return_level(100))
    809
    """
    result = solve(data, dist, method, censor, fixed, options)
    if result.warnings:
        issue(result.warnings)
    return result
