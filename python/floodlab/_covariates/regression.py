"""One record's fit with covariates."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, real_number
from .._base.errors import DataError, FitError, Flag, Status, issue, withheld
from .._intervals.methods import Limits, as_frame
from .._model.dependence import Dependence
from .._model.distributions.base import Distribution, distribution
from .._records.record import Record
from .comparison import LikelihoodRatio, likelihood_ratio, usual_models
from .diagnosis import cautions, failure
from .history import History
from .questions import Questions
from .rates import Rate, fit_rate
from .residuals import normal_scores
from .solver import Confidence, Solver

if TYPE_CHECKING:
    import pandas as pd


def _solver_of(model: Dependence, history: History) -> Solver:
    data, counts, order = history.data, history.counts, history.order
    rate, ranges = None, {}
    if counts is not None:
        rate = fit_rate(counts, model.rate)
        ranges = {name: np.array([x.min(), x.max()]) for name, x in counts.covariates.items()}
    elif (known := data.record.events_per_year) not in (None, 1) or data.threshold is not None:
        rate = Rate.constant(known or 1, math.inf if data.threshold is None else len(data.record))
    ends = data.years.lower[order], data.years.upper[order]
    covariates = {name: values[order] for name, values in history.covariates.items()}
    return Solver(model, ends, covariates, 1, rate, data.is_low, ranges)


class Regression(Questions):
    warnings: list[str]
    """What to know before trusting the fit."""

    def __init__(self, model: Dependence, history: History) -> None:
        self._history, self._solver = history, _solver_of(model, history)
        if status := self._solver.found.status.item():
            raise failure(Status(status), model, history, self.n)
        self.warnings = cautions(
            model, history.data, each_year(self), self._solver.found.flags.item()
        )

    @property
    def record(self) -> Record:
        """The flows that were fitted."""
        return self._history.data.record

    @property
    def n(self) -> int:
        """The number of years or peaks, censored ones included."""
        return int(self._solver.found.size)

    @property
    def flags(self) -> Flag:
        """What qualifies the fit."""
        return Flag(self._solver.found.flags.item())

    @property
    def coef(self) -> pd.Series[float]:
        """The intercepts and slopes, such as "loc" and "loc:year", for the covariates as given."""
        import pandas as pd

        model, rate = self._solver.model, self._solver.rate
        named = dict(zip(model.coefficients, self._solver.found.coefficients, strict=True))
        if model.rate and rate:
            named |= zip(rate.names, rate.coefficients, strict=True)
        return pd.Series(named, name="coef")

    @property
    def cov(self) -> pd.DataFrame:
        """The coefficients' covariance, from the observed information. A fixed one has zeros."""
        import pandas as pd
        from scipy.linalg import block_diag

        rate, names = self._solver.rate, self.coef.index
        blocks: list[Any] = [self._solver.found.covariance]
        blocks += [rate.cov] if self._solver.model.rate and rate else []
        return pd.DataFrame(block_diag(*blocks), names, names)

    @property
    def standard_errors(self) -> pd.Series[float]:
        """Those of `coef`."""
        import pandas as pd

        cov = self.cov
        return pd.Series(np.diag(cov) ** 0.5, cov.index, name="standard_error")

    @property
    def loglik(self) -> float:
        """The maximised log-likelihood, without any prior. For peaks it is given their number."""
        return float(self._solver.loglik)

    @property
    def aic(self) -> float:
        """Akaike's criterion. Of two models of one record, the lower is the better."""
        return float(self._solver.aic)

    @property
    def residuals(self) -> pd.Series[float]:
        """Each flow's normal score in its own year's distribution, by year; NaN if it is censored.

        If the model is right, they are independent and standard normal.
        """
        import pandas as pd

        table, order = self._history.data.years, self._history.order
        scores = normal_scores(self._solver.model, self._history, each_year(self))
        return pd.Series(scores[order], pd.Index(table.year[order], name="year"), name="residual")

    def _table(self, limits: Limits, wanted: Confidence, labels: dict[str, Any]) -> pd.DataFrame:
        issue(limits.warnings)
        return as_frame(labels, limits[:3], wanted.method, wanted.level, limits.warnings)

    def at(self, covariates: object = None) -> Distribution:
        """The distribution in one year.

        Parameters
        ----------
        covariates
            A value of each covariate, such as ``{"year": 2050}``.

        Returns
        -------
        Distribution
            For peaks over a threshold, that of one peak.

        Raises
        ------
        DataError
            If a covariate is missing, or has several values.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> round(model.at({"year": 2020}).loc)
        414
        """
        solver = self._solver
        climate = solver.climate(one_year(self, covariates))
        values = solver.model.parameters(solver.found.coefficients, climate.values)
        issue(solver.extrapolations(climate))
        return distribution(solver.model.dist, *(x.item() for x in values))

    def return_period(
        self, flow: ArrayLike, at: object = None, *, events_per_year: float = 1
    ) -> Any:
        """The return period of a flow in one year.

        For peaks over a threshold it is the average recurrence interval.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        float or ndarray
            In years, in the shape of `flow`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> round(model.return_period(700, {"year": 2020}))
        14
        """
        request = self._risks(flow, at, events_per_year)
        if request.climate.years != 1:
            raise DataError("a return period is that of one year: for several, ask for the risk")
        chance = request.convert if request.rate is None else np.asarray
        with np.errstate(divide="ignore"):
            return self._estimate(request._replace(convert=lambda hazard: 1 / chance(hazard)))

    def attribution(
        self,
        flow: float,
        at: object = None,
        versus: object = None,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
    ) -> pd.DataFrame:
        """How the chance and the size of an event differ between two climates, with limits.

        Parameters
        ----------
        flow : float
            The event.
        at, versus : mapping
            The covariates of the climate in which it happened, and of the one to compare with.
        level, method, events_per_year
            As for `interval`.

        Returns
        -------
        DataFrame
            `estimate`, `lower` and `upper` for the event's annual `chance`, its `chance_versus`,
            and their `risk_ratio`; for `flow_versus`, the flow that is as rare in the other
            climate; and for the event's `change` and `relative_change` from that flow.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.attribution(600, {"year": 2020}, {"year": 1981}).loc["change"].round().tolist()
        [62.0, 17.0, 110.0]
        """
        wanted, event = Confidence.of(level, method), real_number(flow, "the flow")
        found = self._attribution(event, at, versus, wanted, events_per_year)
        columns = np.array([limits[:3] for limits in found.values()]).T
        texts = list(dict.fromkeys(text for limits in found.values() for text in limits.warnings))
        table = self._table(
            Limits(columns[0], columns[1], columns[2], texts), wanted, {"quantity": [*found]}
        )
        return table.set_index("quantity")

    def test(self, against: Regression | None = None) -> LikelihoodRatio:
        """The likelihood-ratio test of this model's covariates.

        Parameters
        ----------
        against : NonstationaryFit, optional
            A special case of this model, fitted to the same record. By default it is the model
            without any covariate.

        Returns
        -------
        LikelihoodRatio
            The `statistic`, its `df` and its `p_value`.

        Raises
        ------
        DataError
            If the models are not nested, or not of the same record.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.test().p_value < 0.05
        True
        """
        if against is None:
            against = Regression(self._solver.model.stationary(), self._history)
        if not isinstance(against, Regression):
            raise DataError("against must be a result of fit_nonstationary")
        return likelihood_ratio(self._solver, against._solver)

    def compare(
        self, return_period: float | None = None, at: object = None, *, events_per_year: float = 1
    ) -> pd.DataFrame:
        """This model beside the usual ones with the same covariates, and the one with none.

        Parameters
        ----------
        return_period, at, events_per_year
            If given, each model's `return_level` is a column too.

        Returns
        -------
        DataFrame
            A row for each `model`, with its number of `coefficients`, `loglik`, `aic`, `delta_aic`
            from the best, the `p_value` against no change, and whether it is the one `fitted`. A
            model that failed has NaN, and says why in `status`.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.compare()["model"].tolist()[:2]
        ['no change', 'location by year']
        """
        import pandas as pd

        own, rows, plain = self._solver.model, [], None
        if return_period is not None:
            self.return_level(
                real_number(return_period, "return_period"), at, events_per_year=events_per_year
            )
        for model in usual_models(own):
            row: dict[str, Any] = {"model": model.changes, "coefficients": model.free_count}
            row |= dict.fromkeys(("loglik", "aic", "delta_aic", "p_value"), math.nan)
            rows.append(row | {"fitted": model == own, "status": str(Status.OK)})
            try:
                other = self if model == own else Regression(model, self._history)
            except (FitError, DataError) as error:
                rows[-1]["status"] = str(getattr(error, "status", error))
                continue
            rows[-1] |= {"loglik": other.loglik, "aic": other.aic}
            if not model.all_covariates:
                plain = other
            elif plain is not None:
                rows[-1]["p_value"] = other.test(plain).p_value
            if return_period is not None:
                with withheld():
                    rows[-1]["return_level"] = other.return_level(
                        return_period, at, events_per_year=events_per_year
                    )
        table = pd.DataFrame(rows)
        return table.assign(delta_aic=table["aic"] - table["aic"].min())


def each_year(fit: Regression) -> list[Floats]:
    """The family's parameters in each row of the record's years."""
    history = fit._history
    parameters = fit._solver.model.parameters(fit._solver.found.coefficients, history.covariates)
    return [np.broadcast_to(x, history.data.years.year.shape).copy() for x in parameters]


def model_of(fit: Questions) -> Dependence:
    return fit._solver.model


def history_behind(fit: Regression) -> History:
    return fit._history


def covariates_in(fit: Regression, last: bool) -> dict[str, float]:
    """Those of the first or the last year that was fitted. `year` is among them if it is known."""
    history, end = fit._history, -1 if last else 0
    row, years = history.order[end], history.data.years.year
    found = {"year": float(years[row])} if fit.record.years is not None else {}
    found |= {
        name: float(x[end])
        for name, x in (history.counts.covariates if history.counts else {}).items()
    }
    return found | {name: float(x[row]) for name, x in history.covariates.items()}


def rate_behind(fit: Regression, events_per_year: float) -> Rate | None:
    return fit._solver.rate_of_peaks(events_per_year)


def one_year(fit: Regression, at: object, what: str = "at") -> dict[str, float]:
    """The covariates that the model has, checked."""
    climate = fit._solver.climate(at, what)
    if climate.years != 1:
        raise DataError(f"{what} must be one year here, not {climate.years}")
    return {name: values.item() for name, values in climate.values.items()}


def years_asked(fit: Regression, life: object) -> dict[str, list[float]]:
    """The covariates in each year of a design life, checked."""
    climate = fit._solver.climate(life, "life")
    return {name: x.tolist() for name, x in climate.values.items()} or {
        "years": [*range(climate.years)]
    }
