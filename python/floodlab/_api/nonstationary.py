"""Fits with covariates, of one record or of many."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base import storage
from .._base.arrays import real_number, thread_count
from .._base.errors import issue, issues_warnings, withheld
from .._covariates.batch import NonstationaryFits, array_solver
from .._covariates.display import regression_page
from .._covariates.history import history_of, in_time_order
from .._covariates.regression import Regression, covariates_in, one_year, years_asked
from .._document.parts import Document
from .._document.settings import Date, Names, Settings, checked_settings
from .._document.writing import Reported, issue_report
from .._labelled.kinds import Kind, sort_out
from .._model.censor import Censor
from .._model.dependence import dependence
from .._model.distributions.base import Distribution
from .._model.priors import Prior
from .._show.page import Page, Shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class NonstationaryFit(Regression, Shown, Reported):
    """A distribution whose parameters follow covariates, as `fit_nonstationary` returns it.

    Examples
    --------
    >>> years = np.arange(1961, 2021)
    >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
    >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
    >>> round(model.coef["loc:year"].item(), 1)
    1.6
    """

    def plot(
        self,
        ax: Axes | None = None,
        *,
        return_periods: ArrayLike = (2, 10, 100),
        level: float | None = 0.9,
        log: bool = False,
        events_per_year: float = 1,
    ) -> Axes:
        """Draw the record, with the floods of each of its years.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        return_periods
            Those of the floods, in years.
        level
            That of the limits of the rarest flood, or None to leave them out.
        log
            Whether the axis of flows is logarithmic.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> ax = model.plot()
        """
        from .._covariates.plots import plot_change

        return plot_change(self, ax, return_periods, level, log, events_per_year)

    def plot_curves(
        self,
        at: object = None,
        versus: object = None,
        ax: Axes | None = None,
        *,
        level: float | None = 0.9,
        max_return_period: float = 500,
        events_per_year: float = 1,
    ) -> Axes:
        """Draw the frequency curves of two climates.

        Parameters
        ----------
        at, versus
            Their covariates. By default they are the record's last year and its first.
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        level
            That of the bands, or None to leave them out.
        max_return_period
            Where the curve ends, in years.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        Axes
            Those that were drawn on.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> ax = model.plot_curves({"year": 2020}, {"year": 1981})
        """
        from .._covariates.plots import plot_climates
        from .._show.axes import new_axes

        climates = [
            one_year(self, covariates_in(self, key == "at") if given is None else given, key)
            for key, given in (("versus", versus), ("at", at))
        ]
        ax = ax or new_axes()
        with withheld() as cautions:
            cautions += plot_climates(self, ax, climates, level, max_return_period, events_per_year)
        issue(dict.fromkeys(cautions))
        return ax

    def plot_residuals(self, axes: Sequence[Axes] | None = None) -> list[Axes]:
        """Draw the `residuals` in time, and against what their ranks should be.

        Parameters
        ----------
        axes
            The Matplotlib axes, one for each panel; by default a new figure's.

        Returns
        -------
        list of Axes
            The two panels.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> axes = model.plot_residuals()
        """
        from .._covariates.plots import plot_residuals

        return plot_residuals(self, axes)

    def report(
        self,
        path: str | os.PathLike[str],
        at: Mapping[str, float] | None = None,
        *,
        versus: Mapping[str, float] | None = None,
        event: float | None = None,
        life: object = None,
        risk: float = 0.1,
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
        """Write a report to `path`, as HTML, a Word file or a workbook.

        Parameters
        ----------
        path
            The file.
        at, versus : mapping
            The year of the design floods, and the one to compare it with. By default they are the
            record's last and its first.
        event : float
            A flow whose `attribution` to report.
        life, risk
            The years and the risk of a `design_level` to report.
        return_periods, return_period, level, interval, events_per_year
            As for `Fit.report`.
        name, units, author, project, date, sections
            As for `Fit.report`. The sections are "floods", "change", "life", "attribution",
            "data", "model", "checks", "peaks" and "origin".

        Raises
        ------
        DataError
            For an unknown suffix or section, or units that differ from the record's.
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.report("report.html", sections=["floods"])
        """
        asked: dict[str, Any] = {
            key: one_year(self, given, key)
            for key, given in (("at", at), ("versus", versus))
            if given is not None
        }
        asked |= {} if event is None else {"event": real_number(event, "the event")}
        asked |= {} if life is None else {"life": years_asked(self, life), "risk": risk}
        cover: dict[str, Any] = {
            "name": name,
            "units": units,
            "author": author,
            "project": project,
            "date": date,
        }
        settings = checked_settings(
            return_periods,
            return_period,
            level,
            interval,
            events_per_year,
            sections=sections,
            **(cover | asked),
        )
        issue_report(self, path, settings, self.warnings)

    def _document(self, settings: Settings) -> Document:
        from .._covariates.fit_file import as_text
        from .._report.nonstationary import nonstationary_document

        return nonstationary_document(self, as_text(self), settings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the record, its covariates and the model to `path`, as JSON that `load` reads.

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
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.save("model.json")
        """
        from .._covariates import fit_file

        storage.write_text(path, fit_file.as_text(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> NonstationaryFit:
        """The model saved at `path`, fitted again. It warns if its coefficients have changed.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        NonstationaryFit
            What was saved.

        Raises
        ------
        DataError
            If the file is of another kind, is damaged, or is from a later floodlab.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.save("model.json")
        >>> again = fl.NonstationaryFit.load("model.json")
        """
        from .._covariates import fit_file

        result = fit_file.read(NonstationaryFit, path)
        issue({fit_file.STALE}.intersection(result.warnings))
        return result

    def _page(self) -> Page:
        return regression_page(self)


@issues_warnings
def fit_nonstationary(
    data: object,
    dist: str | type[Distribution] = "gev",
    loc: Names = None,
    scale: Names = None,
    covariates: object = None,
    fixed: Mapping[str, float] | None = None,
    *,
    factor: Names = None,
    shape: Names = None,
    rate: Names = None,
    priors: Mapping[str, Prior] | None = None,
    censor: Censor | None = None,
) -> NonstationaryFit:
    """Fit a distribution whose parameters follow covariates, by maximum likelihood.

    Parameters
    ----------
    data : Record or sequence
        The flows. Censored and historic years count.
    dist : str
        "gev", "gumbel", "glo", "gno", "pe3", "lp3", "lognormal", "normal" or "gpa".
    loc, scale : list of str
        The covariates in which the location, and the logarithm of the scale, are linear. For
        "lp3" and "lognormal" these are the mean and standard deviation of the logarithms.
    covariates : DataFrame or mapping
        Their values, joined by year if the index holds years, and otherwise by position. "year"
        comes from the record unless it is given. Nothing needs rescaling.
    fixed : mapping
        Parameters to hold, such as ``{"k": -0.1}``. For "gpa", "loc" is the threshold.
    factor : list of str
        In place of `loc` and `scale`: covariates x for which all flows scale by exp(b x).
    shape, rate : list of str
        The covariates of the shape, and of the logarithm of the rate of peaks over a threshold.
    priors : mapping
        A Prior for the shape, such as ``{"k": Prior.beta(6, 9, (-0.5, 0.5))}``.
    censor : Censor
        Thresholds `below` or `above` which flows are censored.

    Returns
    -------
    NonstationaryFit
        The coefficients, and the floods and risks at any covariates.

    Raises
    ------
    DataError
        For unusable flows, or a covariate that is missing, misaligned, constant or collinear.
    FitError
        If the likelihood has no interior maximum.

    Examples
    --------
    >>> years = np.arange(1961, 2021)
    >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2.0 * (years - 1961)
    >>> model = fl.fit_nonstationary(fl.Record(flows, years), "gev", loc=["year"])
    >>> model.return_level(100, at={"year": 2020}) > model.return_level(100, at={"year": 1961})
    True
    """
    seen, count = in_time_order(data)
    named = {"loc": loc, "scale": scale, "factor": factor, "shape": shape, "rate": rate}
    if isinstance(censor, Censor) and censor.low_outliers:
        censor = seen.resolved(censor)
    model = dependence(dist, named, fixed, priors, censor, seen.threshold)
    return NonstationaryFit(model, history_of(seen, count, covariates, model))


def fit_nonstationary_many(
    data: Any,
    dist: str | type[Distribution] = "gev",
    loc: Names = None,
    scale: Names = None,
    covariates: object = None,
    fixed: Mapping[str, float] | None = None,
    *,
    factor: Names = None,
    shape: Names = None,
    priors: Mapping[str, Prior] | None = None,
    censor: Censor | None = None,
    axis: int | None = None,
    dim: Hashable | None = None,
    threads: int | None = None,
) -> Any:
    """Fit a distribution with covariates to every series of an array, a grid or a table.

    Parameters
    ----------
    data, axis, dim, threads
        As for `fit_many`. NaN and masked values are missing years.
    dist, loc, scale, fixed, factor, shape, priors, censor
        As for `fit_nonstationary`.
    covariates : mapping, DataFrame or Dataset
        Each has a value for every year, which all series share, or is like `data`, with each
        series' own. Tables and grids are joined by year, and give "year" themselves.

    Returns
    -------
    NonstationaryFits
        With `coef`, `loglik`, `status` and the methods of one fit. A table's results are pandas
        objects, and a grid's are DataArrays, which are lazy on Dask. A series that cannot be
        fitted gets NaN and a status. Each result equals that of `fit_nonstationary`.

    Raises
    ------
    DataError
        For a covariate of the wrong shape, or a shared one that is missing, constant or collinear.

    Examples
    --------
    >>> years = np.arange(1961, 2021)
    >>> flows = fl.GEV(300, 80, -0.1).rvs((1000, 60), seed=1) + 2.0 * (years - 1961)
    >>> fits = fl.fit_nonstationary_many(flows, "gev", loc=["year"], covariates={"year": years})
    >>> print(fits.coef["loc:year"].mean().round(1))
    2.0
    """
    named = {"loc": loc, "scale": scale, "factor": factor, "shape": shape}
    model = dependence(dist, named, fixed, priors, censor)
    count, (kind, data, along) = thread_count(threads), sort_out(data, axis, dim)
    if kind is Kind.ARRAY:
        return NonstationaryFits(array_solver(model, data, along, covariates, count))
    if kind is Kind.GRID:
        from .._labelled.nonstationary_grids import fit_changing_grid

        result: Any = fit_changing_grid(model, data, along, covariates, count)
    else:
        from .._labelled.nonstationary_gauges import fit_changing_gauges

        result = fit_changing_gauges(model, data, along, covariates, count)
    issue(result.cautions)
    return result
