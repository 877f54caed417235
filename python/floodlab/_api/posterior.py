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
    """The posterior distribution of one record's floods, as `posterior` returns it."""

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
        """Draw the median and predictive curves, the credible band of this `level`, and the peaks.

        `ax`, `max_return_period`, `paper`, `log`, `plotting_position`, `events_per_year` and
        `label` are as for `Fit.plot`.
        """
        from .._bayes.plots import plot_posterior
        from .._fitting.plots import Layout

        layout = Layout(max_return_period, paper, log, plotting_position, events_per_year, label)
        drawn = plot_posterior(self, ax, level, layout)
        issue(drawn.warnings)
        return drawn.ax

    def plot_priors(self, axes: Sequence[Axes] | None = None) -> list[Axes]:
        """Draw the posterior density beside the prior, for each parameter and each flood with one.

        `axes` has a panel for each; by default they are a new figure's.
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
        """Write a report on this posterior to `path`, as HTML, a Word file or a workbook.

        `return_periods`, `return_period`, `level`, `events_per_year`, `name`, `units`, `author`,
        `project`, `date` and `sections` are as for `Fit.report`, with "risk" for "sensitivity".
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
        """Write the record and the priors to `path`, as JSON that `Posterior.load` reads."""
        from .._bayes import posterior_file

        storage.write_text(path, posterior_file.as_text(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Posterior:
        """The posterior saved at `path`, integrated again. It warns if its floods have changed."""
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

    `data`, `censor` and `fixed` are as for `fit`. `dist` is any family of two or three parameters.
    `priors` maps parameters' names, or floods such as "T500", to a Prior each. What has none is
    flat in location and in the logarithm of scale, and a shape gets its family's default.
    `rating_error` is a RatingError. `tolerance` is the relative numerical error to aim for.

    Raises DataError for unusable input or an improper posterior, and FitError if it cannot be
    integrated.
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

    `data`, `axis`, `dim` and `threads` are as for `fit_many`, and `dist`, `priors`, `censor`,
    `rating_error`, `fixed` and `tolerance` as for `posterior`. An array gives Posteriors, and an
    xarray DataArray GridPosteriors, which are lazy on Dask. A DataFrame gives the same results as
    pandas objects, by gauge.

    A series that has no posterior gets NaN and a status, and costs no other. Each result equals
    that of `posterior`. The work is done when a result is asked for.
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
