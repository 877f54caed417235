"""The posteriors of an array of series."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, floats
from .._base.errors import DataError, Status, issue
from .._fitting.fits import count_failures
from .._intervals.methods import Limits
from .._model.bayesian import BayesianModel
from .._model.priors import Prior
from .._native.library import require_memory
from .._native.posteriors import Answers, Query, answer
from .._native.sources import array_source
from .._show.page import Page
from . import questions
from .diagnosis import batch_cautions


class Posteriors:
    """The posteriors of an array of series, as `posterior_many` returns them.

    Each array has the input's shape without its axis of years, and a failed series has NaN. No
    nodes are kept: each method integrates again, so ask for all return periods in one call.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> posts = fl.posterior_many(flows)
    >>> posts.status
    array([0, 0, 0, 0], dtype=uint8)
    """

    def __init__(self, model: BayesianModel, flows: NDArray[Any], threads: int) -> None:
        """The years run along the last axis, and the array must not change."""
        self._model, self._flows, self._threads = model, flows, threads
        self._outcome: Answers | None = None
        self._details: Answers | None = None

    def _answer(self, query: Query) -> Answers:
        return answer(array_source(self._flows, -1)[0], self._model.handle(), query, self._threads)

    def _ask(self, query: Query) -> Answers:
        rows = len(query.chances) + len(query.risks) + len(query.targets) * len(query.probabilities)
        require_memory(32.0 * np.prod(self.shape) * (rows + 1))
        found = self._answer(query)
        if self._outcome is None or (found.status > self._outcome.status).any():
            nothing = np.empty(0)
            self._outcome = found._replace(predictive=nothing, risks=nothing, quantiles=nothing)
        return found

    def _ended(self) -> Answers:
        return self._outcome or self._ask(Query())

    def _detailed(self) -> Answers:
        self._details = self._details or self._ask(Query(details=True))
        return self._details

    @property
    def family(self) -> str:
        """The distribution's name."""
        return self._model.dist

    @property
    def priors(self) -> dict[str, Prior]:
        """The priors by name, with the shape's default if it was used."""
        return dict(self._model.priors)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of each array."""
        return self._flows.shape[:-1]

    @property
    def status(self) -> NDArray[np.uint8]:
        """How each posterior ended, as the numbers of Status."""
        return self._ended().status.reshape(self.shape)

    @property
    def ok(self) -> NDArray[np.bool_]:
        """Which series have a posterior."""
        found: NDArray[np.bool_] = self.status == 0
        return found

    @property
    def flags(self) -> NDArray[np.uint8]:
        """The bits of PosteriorFlag."""
        return self._ended().flags.reshape(self.shape)

    @property
    def n(self) -> NDArray[np.int32]:
        """The number of years in each series, censored ones included."""
        return self._ended().size.reshape(self.shape)

    @property
    def log_evidence(self) -> Floats:
        """As `Posterior.log_evidence`."""
        return self._ended().log_evidence.reshape(self.shape)

    @property
    def waic(self) -> Floats:
        """As `Posterior.waic`."""
        found: Floats = self._detailed().waic[0].reshape(self.shape)
        return found

    def _moment(self, order: int) -> dict[str, Floats]:
        moments = self._detailed().moments[:, order]
        return {name: moments[i].reshape(self.shape) for name, i in self._model.quantities.items()}

    @property
    def mean(self) -> dict[str, Floats]:
        """The posterior mean of each free parameter."""
        return self._moment(0)

    @property
    def sd(self) -> dict[str, Floats]:
        """The posterior standard deviation of each."""
        return self._moment(1)

    @property
    def failures(self) -> dict[Status, int]:
        """How many series failed, by cause."""
        return count_failures(self.status)

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words."""
        return batch_cautions(self.status, self.flags, self._model)

    def _issued(self, found: questions.Found, shape: tuple[int, ...]) -> Floats:
        issue(found.warnings)
        return found.values.reshape(self.shape + shape)

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Floats:
        """Each series' posterior median of the flood of each return period.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        ndarray
            The floods, with the axes of `return_period` last, and NaN for a failed series.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> posts = fl.posterior_many(flows)
        >>> posts.return_level(100).round(-1)
        array([890., 850., 810., 940.])
        """
        chances = questions.chances_of(return_period, events_per_year, self._model)
        return self._issued(questions.flood_quantiles(self._ask, chances, [0.5]), chances.shape)

    def predictive_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Floats:
        """Each series' flow that is exceeded once in so many years, allowing for all doubt.

        Its chance of being exceeded, averaged over the posterior, is 1/`return_period`. It is the
        flood to build to.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        ndarray
            The floods, with the axes of `return_period` last, and NaN for a failed series.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> posts = fl.posterior_many(flows)
        >>> posts.predictive_level(100).round(-1)
        array([ 970.,  910.,  890., 1030.])
        """
        chances = questions.chances_of(return_period, events_per_year, self._model)
        return self._issued(questions.predictive_floods(self._ask, chances), chances.shape)

    def interval(
        self, return_period: ArrayLike, level: float = 0.9, *, events_per_year: float = 1
    ) -> Limits:
        """Each series' credible limits for floods, about their posterior medians.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        Limits
            Arrays of `estimate`, `lower` and `upper`, and any `warnings`.

        Raises
        ------
        DataError
            For an impossible return period or level.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> posts = fl.posterior_many(flows)
        >>> posts.interval(100).upper.round(-1)
        array([1440., 1210., 1330., 1670.])
        """
        chances = questions.chances_of(return_period, events_per_year, self._model)
        found = questions.flood_limits(self._ask, chances, level)
        estimate, lower, upper = np.moveaxis(
            found.values.reshape(*self.shape, *chances.shape, 3), -1, 0
        )
        return Limits(estimate, lower, upper, found.warnings)

    def risk(self, flow: ArrayLike, years: float = 1) -> Floats:
        """Each series' chance that a flow is exceeded in so many years.

        Parameters
        ----------
        flow
            One number, or an array with one for each series.
        years
            How many years the risk is over.

        Returns
        -------
        ndarray
            A probability for each series.

        Raises
        ------
        DataError
            For a flow that is not a number, or a number of years that is not positive.

        Examples
        --------
        >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
        >>> posts = fl.posterior_many(flows)
        >>> posts.risk(900, years=50).round(2)
        array([0.41, 0.34, 0.3 , 0.45])
        """
        flows = floats(flow, "the flows")
        try:
            each = np.broadcast_to(flows, self.shape).ravel() if flows.ndim else flows
        except ValueError:
            raise DataError(
                f"give one flow, or one for each series in shape {self.shape}, not {flows.shape}"
            ) from None
        return self._issued(questions.risks(self._ask, [each], years), ())

    def __repr__(self) -> str:
        heading = f"{np.prod(self.shape, dtype=int)} series in shape {self.shape}: {self._model}"
        return Page(heading, [], [] if self._outcome is None else self.warnings).text()
