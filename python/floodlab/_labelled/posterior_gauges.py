"""The posteriors of a pandas table of gauges."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._base.errors import DataError, Status, issues_warnings
from .._bayes.batch import Posteriors
from .._bayes.inference import METHOD
from .._model.bayesian import BayesianModel
from .._native.periods import period_list
from .._native.sources import years_last
from .._records.spacing import spacing_warnings
from .._show.page import Page
from .gauges import by_gauge, gauge_flows, limits_by_gauge


class GaugePosteriors:
    """Like Posteriors, but each result is a Series or a DataFrame indexed by gauge."""

    cautions: list[str]
    """The warnings that hold for every gauge."""

    def __init__(
        self, batch: Posteriors, gauges: pd.Index[Any], cautions: list[str], model: BayesianModel
    ) -> None:
        self._all, self._gauges, self.cautions, self._model = batch, gauges, cautions, model

    def _column(self, name: str) -> pd.Series[Any]:
        return pd.Series(getattr(self._all, name), self._gauges, name=name)

    @property
    def status(self) -> pd.Series[int]:
        """How each posterior ended, as the numbers of Status."""
        return self._column("status")

    @property
    def ok(self) -> pd.Series[bool]:
        """Which gauges have a posterior."""
        return self._column("ok")

    @property
    def flags(self) -> pd.Series[int]:
        """The bits of PosteriorFlag."""
        return self._column("flags")

    @property
    def n(self) -> pd.Series[int]:
        """The number of years at each gauge, censored ones included."""
        return self._column("n")

    @property
    def log_evidence(self) -> pd.Series[float]:
        """As `Posterior.log_evidence`."""
        return self._column("log_evidence")

    @property
    def waic(self) -> pd.Series[float]:
        """As `Posterior.waic`."""
        return self._column("waic")

    @property
    def mean(self) -> pd.DataFrame:
        """The posterior mean of each free parameter."""
        return pd.DataFrame(self._all.mean, self._gauges)

    @property
    def sd(self) -> pd.DataFrame:
        """The posterior standard deviation of each."""
        return pd.DataFrame(self._all.sd, self._gauges)

    @property
    def failures(self) -> dict[Status, int]:
        """How many gauges failed, by cause."""
        return self._all.failures

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words."""
        return self._all.warnings + self.cautions

    def return_level(
        self, return_period: ArrayLike, events_per_year: float = 1
    ) -> pd.Series[float] | pd.DataFrame:
        """Each gauge's median floods, as `Posterior.return_level` with `events_per_year`.

        One `return_period` gives a Series, and a list a column for each.
        """
        periods = period_list(return_period)
        floods = self._all.return_level(periods, events_per_year)
        return by_gauge(floods, self._gauges, periods, "return_level")

    def predictive_level(
        self, return_period: ArrayLike, events_per_year: float = 1
    ) -> pd.Series[float] | pd.DataFrame:
        """Each gauge's predictive floods. `return_period` and `events_per_year` are as above."""
        periods = period_list(return_period)
        floods = self._all.predictive_level(periods, events_per_year)
        return by_gauge(floods, self._gauges, periods, "predictive_level")

    @issues_warnings
    def interval(
        self, return_period: ArrayLike, level: float = 0.9, *, events_per_year: float = 1
    ) -> pd.DataFrame:
        """Each gauge's `Posterior.interval` for `return_period`, `level` and `events_per_year`."""
        periods = period_list(return_period).ravel()
        limits = self._all.interval(periods, level, events_per_year=events_per_year)
        return limits_by_gauge(limits, self._gauges, periods, METHOD, level)

    def risk(self, flow: float | pd.Series[float], years: float = 1) -> pd.Series[float]:
        """Each gauge's chance that `flow`, a number or a Series, is exceeded in so many `years`."""
        if isinstance(flow, pd.Series) and not flow.index.equals(self._gauges):
            if not (flow.index.is_unique and self._gauges.isin(flow.index).all()):
                raise DataError("the Series of flows must have each gauge in its index, once")
            flow = flow.reindex(self._gauges)
        return pd.Series(self._all.risk(np.asarray(flow), years), self._gauges, name="risk")

    def __repr__(self) -> str:
        heading = f"posteriors of {len(self._gauges)} gauges: {self._model}"
        return Page(heading, [], self.cautions).text()


def gauge_posteriors(
    model: BayesianModel, table: pd.DataFrame, axis: int, threads: int
) -> GaugePosteriors:
    flows, gauges, years = gauge_flows(table, axis)
    batch = Posteriors(model, years_last(flows, -1).copy(), threads)
    return GaugePosteriors(batch, gauges, spacing_warnings(years, flows), model)
