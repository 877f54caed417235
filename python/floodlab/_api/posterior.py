"""Posteriors of one record, or of many."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base import storage
from .._base.arrays import thread_count
from .._base.errors import issue, issues_warnings
from .._bayes.batch import Posteriors
from .._bayes.display import posterior_page
from .._bayes.inference import Inference
from .._document.parts import Document
from .._document.settings import Date, Names, Settings, checked_settings
from .._document.writing import Reported, issue_report
from .._labelled.kinds import Kind, sort_out
from .._labelled.posterior_grids import GridPosteriors
from .._model.bayesian import DEFAULT_TOLERANCE, bayesian_model
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.priors import Prior, RatingError
from .._native.sources import years_last
from .._records.inputs import observe
from .._show.page import Page, Shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Posterior(Inference, Shown, Reported):
    """The posterior distribution of one record's floods, as `posterior` returns it.

    Examples
    --------
    >>> post = fl.posterior(fl.example("golok"))
    >>> round(post.predictive_level(100), -1)
    940.0
    """

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float | None = 0.9,
        max_return_period: float = 500,
        paper: str | None = None,
        log: bool | None = None,
        plotting_position: str | float = "weibull",
        events_per_year: float = 1,
        label: str | None = None,
    ) -> Axes:
        """Draw the median and predictive curves, the credible band, and the peaks.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        level
            That of the band, or None to leave it out.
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
        label
            The curve's name in the legend.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> post = fl.posterior(fl.example("golok"))
        >>> ax = post.plot()
        """
        from .._bayes.plots import plot_posterior
        from .._fitting.plots import Layout

        layout = Layout(max_return_period, paper, log, plotting_position, events_per_year, label)
        drawn = plot_posterior(self, ax, level, layout)
        issue(drawn.warnings)
        return drawn.ax

    def plot_priors(self, axes: Sequence[Axes] | None = None) -> list[Axes]:
        """Draw the posterior density beside the prior, for each parameter and each flood with one.

        Parameters
        ----------
        axes
            The Matplotlib axes, one for each panel; by default a new figure's.

        Returns
        -------
        list of Axes
            The panels.

        Examples
        --------
        >>> post = fl.posterior(fl.example("golok"))
        >>> axes = post.plot_priors()
        """
        from .._bayes.plots import plot_priors

        return plot_priors(self, axes)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        return_period: float = 100,
        level: float = 0.9,
        events_per_year: float = 1,
        name: str | None = None,
        units: str | None = None,
        author: str | None = None,
        project: str | None = None,
        date: Date = None,
        sections: Names = None,
    ) -> None:
        """Write a report on this posterior.

        Its sections are those of `Fit.report`, with "risk" in place of "sensitivity".

        Parameters
        ----------
        path
            Its suffix chooses the format: .html, .docx or .xlsx.
        return_periods
            Those of the floods, in years.
        return_period
            That of the design flood.
        level
            The chance that should lie between the two limits.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        name, units, author, project, date, sections
            As for `Fit.report`.

        Raises
        ------
        DataError
            For an unknown suffix or section, or units that differ from the record's.
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> post = fl.posterior(fl.example("golok"))
        >>> post.report("report.html", sections=["floods"])
        """
        settings = checked_settings(
            return_periods,
            return_period,
            level,
            None,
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
        from .._report.posterior import posterior_document

        return posterior_document(self, settings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the record and the priors to `path`, as JSON that `Posterior.load` reads.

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
        >>> post = fl.posterior(fl.example("golok"))
        >>> post.save("post.json")
        """
        from .._bayes import posterior_file

        storage.write_text(path, posterior_file.as_text(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Posterior:
        """The posterior saved at `path`, integrated again. It warns if its floods have changed.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        Posterior
            What was saved.

        Raises
        ------
        DataError
            If the file is of another kind, is damaged, or is from a later floodlab.

        Examples
        --------
        >>> post = fl.posterior(fl.example("golok"))
        >>> post.save("post.json")
        >>> again = fl.Posterior.load("post.json")
        """
        from .._bayes import posterior_file

        result = posterior_file.read(Posterior, path)
        issue({posterior_file.STALE}.intersection(result.warnings))
        return result

    def _page(self) -> Page:
        return posterior_page(self)


@issues_warnings
def posterior(
    data: object,
    dist: str | type[Distribution] = "gev",
    priors: Mapping[str, Prior] | None = None,
    censor: Censor | None = None,
    rating_error: RatingError | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Posterior:
    """The posterior distribution of a record's floods, by deterministic integration.

    What has no prior is flat in location and in the logarithm of scale, and a shape gets its
    family's default.

    Parameters
    ----------
    data
        The record: a Record, or anything else that `fit` takes.
    dist
        Any family of two or three parameters.
    priors
        A Prior for any parameter by its name, or for a flood such as "T500".
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    rating_error
        A RatingError, for a doubtful rating curve.
    fixed
        Parameters to hold, such as ``{"k": -0.1}``.
    tolerance
        The relative numerical error to aim for.

    Returns
    -------
    Posterior
        With credible limits, predictive floods, draws, figures and a report.

    Raises
    ------
    DataError
        For unusable input, or a posterior that is improper. The message says which prior it needs.
    FitError
        If it cannot be integrated.

    Examples
    --------
    >>> post = fl.posterior(fl.example("golok"), "gev", {"k": fl.Prior.normal(-0.1, 0.15)})
    >>> round(post.predictive_level(100), -1)
    1030.0
    """
    return Posterior(
        bayesian_model(dist, priors, censor, rating_error, fixed, tolerance), observe(data)
    )


def posterior_many(
    data: Any,
    dist: str | type[Distribution] = "gev",
    priors: Mapping[str, Prior] | None = None,
    censor: Censor | None = None,
    rating_error: RatingError | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    axis: int | None = None,
    dim: Hashable | None = None,
    threads: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Any:
    """The posterior of every series of an array, a grid or a table.

    Each result equals that of `posterior`. The work is done when a result is asked for.

    Parameters
    ----------
    data
        An array, a DataFrame or a DataArray of many series, as for `fit_many`.
    dist, priors, censor, rating_error, fixed
        As for `posterior`.
    axis
        The axis along which the years run; by default the last of an array, and the rows of a
        table.
    dim
        For a DataArray, the dimension along which the years run.
    threads
        How many cores to use; by default all that are free. It changes no result.
    tolerance
        The relative numerical error to aim for.

    Returns
    -------
    Posteriors or GridPosteriors
        The first for an array, or with pandas results for a DataFrame. The second for a DataArray;
        it is lazy on Dask.

    Raises
    ------
    DataError
        For arguments that cannot be used. A series without a posterior only gets NaN and a status.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> fl.posterior_many(flows).predictive_level(100).round(-1)
    array([ 970.,  910.,  890., 1030.])
    """
    model = bayesian_model(dist, priors, censor, rating_error, fixed, tolerance)
    count, (kind, data, along) = thread_count(threads), sort_out(data, axis, dim)
    if kind is Kind.ARRAY:
        return Posteriors(model, years_last(data, along).copy(), count)
    if kind is Kind.GRID:
        result: Any = GridPosteriors(model, data, along, count)
    else:
        from .._labelled.posterior_gauges import gauge_posteriors

        result = gauge_posteriors(model, data, along, count)
    issue(result.cautions)
    return result
