"""What can be asked of one fit with covariates, or of an array of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats, probability, real_number
from .._base.errors import DataError, issue
from .._intervals.methods import Limits
from .._intervals.soundness import in_words
from .._native.functions import Function
from .._native.nonstationary import Asked, Question
from .._native.periods import period_list
from .climates import Climate, one_after_another
from .hazards import chances_of, hazards_of, levels, rates_in, risk_of
from .rates import Rate
from .solver import Confidence, Solver

_WIDEST = 10  # an upper limit, as a multiple of its flood


class Request(NamedTuple):
    """Questions, with how their answers become a result."""

    questions: list[Question]
    climate: Climate
    rate: Rate | None
    axes: tuple[int, ...]  # which the questions make
    convert: Callable[[Floats], Floats] = np.asarray
    periods: Floats | None = None


class Questions:
    """Results have the axes of the series first, then one for a list of years, and then that of
    the return periods or flows."""

    _solver: Solver

    def _plain(self, values: Floats, periods: Floats | None = None) -> Any:
        return values if values.ndim else values.item()

    def _table(self, limits: Limits, wanted: Confidence, labels: dict[str, Any]) -> Any:
        issue(limits.warnings)
        return limits

    def _shaped(self, values: Floats, axes: tuple[int, ...]) -> Floats:
        return np.moveaxis(values, 0, -1).reshape(self._solver.shape + axes)

    def _findings(self, request: Request, found: Floats) -> list[str]:
        """For [estimate or lower or upper, question, *series]; the limits may be left out."""
        fitted = (self._solver.found.status == 0).ravel()
        estimate, *ends = found.reshape(len(found), len(request.questions), len(fitted))
        kinds = np.array([question.kind for question in request.questions])[:, None]
        flows, ratio = (
            np.isin(kinds, (Asked.LEVEL, Asked.PREDICTIVE_LEVEL)),
            kinds == Asked.RISK_RATIO,
        )
        beyond = "the fit puts the flow beyond its bound, and so calls it impossible"
        findings = {
            f"{beyond}: its limits say more than that estimate": (
                ((kinds == Asked.HAZARD) | ratio) & (estimate == 0)
            )
            | (ratio & np.isinf(estimate)),
            "the fit calls the flow impossible in both climates, so there is no risk ratio": (
                ratio & np.isnan(estimate)
            ),
            "an answer could not be found, and is NaN": np.isnan(estimate) & ~ratio,
        }
        if ends:
            lower, upper = ends
            findings |= {
                "a limit is unbounded: the record does not rule out any value on that side": (
                    np.isinf(lower) | np.isinf(upper) | (ratio & (lower == 0))
                ),
                f"the record cannot bound the flood: an upper limit is over {_WIDEST} times its "
                "estimate": (
                    flows & (estimate > 0) & (upper / _WIDEST > estimate) & np.isfinite(upper)
                ),
                "a limit could not be found, and is NaN: try another interval method": (
                    np.isnan(ends).any(axis=0) & ~np.isnan(estimate)
                ),
            }
        marks = {text: where.any(axis=0) & fitted for text, where in findings.items()}
        return self._solver.extrapolations(request.climate) + in_words(marks)

    def _estimate(self, request: Request) -> Any:
        found = self._solver.estimates(request.questions, request.climate, request.rate)
        issue(self._findings(request, found[None]))
        return self._plain(self._shaped(request.convert(found), request.axes), request.periods)

    def _limits(self, request: Request, wanted: Confidence) -> Limits:
        found = self._solver.limits(request.questions, request.climate, request.rate, wanted)
        estimate, lower, upper = (self._shaped(request.convert(x), request.axes) for x in found)
        return Limits(estimate, lower, upper, self._findings(request, found))

    def _floods(
        self, kind: Asked, period: ArrayLike, at: object, events: float, annual: bool
    ) -> Request:
        periods, climate = period_list(period), self._solver.climate(at)
        rate = self._solver.rate_of_peaks(events)
        if np.isinf(periods).any():
            raise DataError("limits and predictive floods need a finite return period")
        hazards = hazards_of(periods.ravel(), rate, annual, climate)
        questions = [
            Question(kind, h, (t, 1, 0, 0)) for t in range(climate.years) for h in hazards[:, None]
        ]
        return Request(
            questions,
            climate,
            rate,
            (climate.years,) * climate.listed + periods.shape,
            periods=periods,
        )

    def _design(
        self, kind: Asked, at: object, risk: float | None, period: float | None, events: float
    ) -> Request:
        if (risk is None) == (period is None):
            raise DataError("give the risk over the design life, or a return_period, and not both")
        climate, rate = self._solver.climate(at), self._solver.rate_of_peaks(events)
        if period is None:
            hazard = -np.log1p(-np.array([probability(risk, "risk", 0.1)]))
        else:
            periods = np.array([real_number(period, "return_period")])
            hazard = climate.years * hazards_of(periods, rate, False, climate)
        if rate is not None and hazard >= rates_in(rate, climate).sum():
            raise DataError("the level for so high a risk lies under the peaks' threshold")
        return Request([Question(kind, hazard, (0, climate.years, 0, 0))], climate, rate, ())

    def _flows(self, flow: ArrayLike) -> tuple[list[Floats], tuple[int, ...]]:
        """One fit takes any array of flows, and a batch one flow or one for each series."""
        flows, shape = floats(self._solver.aligned(flow), "the flow"), self._solver.shape
        if shape and flows.shape not in ((), shape):
            raise DataError(
                f"give one flow, or one for each series (shape {shape}), not shape {flows.shape}"
            )
        if np.isinf(flows).any() or (np.isnan(flows).any() and not (shape and flows.ndim)):
            raise DataError("the flow must be a finite number")
        model = self._solver.model
        if model.family.traits.for_excesses and (flows < model.fixed["loc"]).any():
            raise DataError(
                f"the model says nothing of flows under its threshold ({model.fixed['loc']:g})"
            )
        if model.family.logarithmic and (flows <= 0).any():
            raise DataError(f"{model.dist} needs a positive flow")
        return ([flows.ravel()], ()) if shape else (list(flows.reshape(-1, 1)), flows.shape)

    def _risks(self, flow: ArrayLike, at: object, events: float) -> Request:
        climate, (flows, axes) = self._solver.climate(at), self._flows(flow)
        questions = [Question(Asked.HAZARD, x, (0, climate.years, 0, 0)) for x in flows]
        return Request(questions, climate, self._solver.rate_of_peaks(events), axes, risk_of)

    def _contrast(
        self, kind: Asked, flow: ArrayLike, at: object, versus: object, events: float
    ) -> Request:
        one, other = self._solver.climate(at), self._solver.climate(versus, "versus")
        if one.years != other.years:
            raise DataError(
                f"at has {one.years} years and versus {other.years}: compare equally many"
            )
        (flows, axes), years = self._flows(flow), (0, one.years, one.years, other.years)
        questions = [Question(kind, x, years) for x in flows]
        return Request(
            questions, one_after_another(one, other), self._solver.rate_of_peaks(events), axes
        )

    def return_level(
        self,
        return_period: ArrayLike,
        at: object = None,
        *,
        events_per_year: float = 1,
        annual: bool = False,
    ) -> Any:
        """The flood of each return period, in a year whose covariates are `at`.

        Parameters
        ----------
        return_period : float or list
            In years: the inverse of the flood's chance in such a year.
        at : mapping or DataFrame
            A value of each covariate, as in ``{"year": 2050}``. Lists give a result for each year.
        events_per_year, annual
            For peaks over a threshold, as in `Fit.return_level`.

        Returns
        -------
        float or ndarray
            The floods. A batch's axes come first, then a list of years, and then the periods.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> round(model.return_level(100, {"year": 2020}))
        986
        """
        solver = self._solver
        periods, climate = period_list(return_period), solver.climate(at)
        chances = chances_of(periods, solver.rate_of_peaks(events_per_year), annual, climate)
        function = Function.PPF if solver.lower_tail else Function.ISF
        found = levels(
            solver.model, solver.found.coefficients, climate, chances, function, solver.threads
        )
        issue(solver.extrapolations(climate) + self._negative(found))
        return self._plain(
            found.reshape(solver.shape + (climate.years,) * climate.listed + periods.shape), periods
        )

    def _negative(self, floods: Floats) -> list[str]:
        """For [*series, year, period]."""
        negative = (floods < 0).any(axis=(-2, -1))
        if negative.any():
            negative &= ~np.ma.filled(self._solver.ends[-1] < 0, False).any(axis=-1)
        text = "a flow is negative, though none in the record is: try factor=, lognormal or lp3"
        return in_words({text: negative.ravel()})

    def predictive_level(
        self,
        return_period: ArrayLike,
        at: object = None,
        *,
        events_per_year: float = 1,
        annual: bool = False,
    ) -> Any:
        """The flow that such a year exceeds with a chance of 1/T, allowing for the fit's own error.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

        Returns
        -------
        float or ndarray
            The floods. A batch's axes come first, then a list of years, and then the periods.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> round(model.predictive_level(100, {"year": 2020}))
        1064
        """
        return self._estimate(
            self._floods(Asked.PREDICTIVE_LEVEL, return_period, at, events_per_year, annual)
        )

    def interval(
        self,
        return_period: ArrayLike,
        at: object = None,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
        annual: bool = False,
    ) -> Any:
        """The floods of `return_level` with their confidence limits.

        Parameters
        ----------
        return_period, at, events_per_year, annual
            As for `return_level`.
        level : float
            The confidence of the interval.
        method : {"rstar", "profile", "delta"}
            The default, "rstar", is the profile likelihood corrected for short records.

        Returns
        -------
        DataFrame or Limits
            `estimate`, `lower` and `upper`: a table for one record, and arrays for a batch.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.interval(100, {"year": 2020}).round()
           return_period  estimate  lower   upper
        0          100.0     986.0  832.0  1384.0
        """
        wanted = Confidence.of(level, method)
        request = self._floods(Asked.LEVEL, return_period, at, events_per_year, annual)
        periods, climate = period_list(return_period).ravel(), request.climate
        labels = {name: x.repeat(len(periods), axis=-1) for name, x in climate.values.items()}
        labels = (labels if climate.listed else {}) | {
            "return_period": np.tile(periods, climate.years)
        }
        return self._table(self._limits(request, wanted), wanted, labels)

    def design_level(
        self,
        at: object = None,
        risk: float | None = None,
        *,
        return_period: float | None = None,
        predictive: bool = False,
        events_per_year: float = 1,
    ) -> Any:
        """The flow that has a given risk of being exceeded during a design life.

        Parameters
        ----------
        at : mapping or DataFrame
            The covariates in each year of the life, as in ``{"year": range(2025, 2075)}``.
        risk : float
            The chance of at least one exceedance (Rootzén and Katz, 2013).
        return_period : float
            In place of `risk`, equivalent reliability: the risk that the flood of this return
            period would have in so many years of an unchanging river.
        predictive : bool
            Whether to allow for the doubt in the fit, as `predictive_level` does.
        events_per_year : float
            As for `return_level`.

        Returns
        -------
        float or ndarray
            For one record a number, and for a batch one for each series.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> round(model.design_level({"year": range(2001, 2021)}, risk=0.1))
        1079
        """
        kind = Asked.PREDICTIVE_LEVEL if predictive else Asked.LEVEL
        return self._estimate(self._design(kind, at, risk, return_period, events_per_year))

    def design_interval(
        self,
        at: object = None,
        risk: float | None = None,
        level: float = 0.9,
        method: str | None = None,
        *,
        return_period: float | None = None,
        events_per_year: float = 1,
    ) -> Any:
        """The `design_level`, with confidence limits.

        Parameters
        ----------
        at
            The covariates in each year of the design life, such as ``{"year": range(2025, 2075)}``.
        risk
            The chance of at least one exceedance in the design life.
        level
            The chance that should lie between the two limits.
        method
            "rstar" (the default), "profile" or "delta", as for `interval`.
        return_period
            In place of `risk`, as for `design_level`.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        DataFrame or Limits
            `estimate`, `lower` and `upper`: a table for one record, and arrays for a batch.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.design_interval({"year": range(2001, 2021)}, risk=0.1)["upper"].round(-1).tolist()
        [1640.0]
        """
        wanted = Confidence.of(level, method)
        request = self._design(Asked.LEVEL, at, risk, return_period, events_per_year)
        labels = {"risk": risk_of(request.questions[0].given)}
        return self._table(self._limits(request, wanted), wanted, labels)

    def risk(self, flow: ArrayLike, at: object = None, *, events_per_year: float = 1) -> Any:
        """The chance that a flow is exceeded at least once in a run of years.

        For one year it is the annual exceedance probability.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.
        at
            The covariates in each year of the design life, such as ``{"year": range(2025, 2075)}``.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        float or ndarray
            For one record a number, and for a batch one for each series.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> round(model.risk(800, {"year": range(2001, 2021)}), 2)
        0.47
        """
        return self._estimate(self._risks(flow, at, events_per_year))

    def risk_interval(
        self,
        flow: ArrayLike,
        at: object = None,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
    ) -> Any:
        """The `risk`, with confidence limits.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.
        at
            The covariates in each year of the design life, such as ``{"year": range(2025, 2075)}``.
        level
            The chance that should lie between the two limits.
        method
            "rstar" (the default), "profile" or "delta", as for `interval`.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        DataFrame or Limits
            `estimate`, `lower` and `upper`: a table for one record, and arrays for a batch.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> model.risk_interval(800, {"year": range(2001, 2021)}).round(2)
           flow  estimate  lower  upper
        0   800      0.47   0.22   0.78
        """
        wanted = Confidence.of(level, method)
        limits = self._limits(self._risks(flow, at, events_per_year), wanted)
        return self._table(limits, wanted, {} if self._solver.shape else {"flow": np.ravel(flow)})

    def risk_ratio(
        self,
        flow: ArrayLike,
        at: object = None,
        versus: object = None,
        *,
        events_per_year: float = 1,
    ) -> Any:
        """How many times as likely a flow is to be exceeded in one climate as in another.

        `attribution` gives the ratio's limits.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.
        at
            A value of each covariate, such as ``{"year": 2050}``.
        versus
            The covariates of the climate to compare with.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        float or ndarray
            For one record a number, and for a batch one for each series.

        Raises
        ------
        DataError
            If `at` is missing or lacks a covariate. Extrapolating one draws a FitWarning.

        Examples
        --------
        >>> years = np.arange(1961, 2021)
        >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
        >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
        >>> round(model.risk_ratio(600, {"year": 2020}, {"year": 1981}), 1)
        1.6
        """
        return self._estimate(self._contrast(Asked.RISK_RATIO, flow, at, versus, events_per_year))

    def _attribution(
        self, flow: ArrayLike, at: object, versus: object, wanted: Confidence, events: float
    ) -> dict[str, Limits]:
        ratio = self._contrast(Asked.RISK_RATIO, flow, at, versus, events)
        requests = {
            "chance": self._risks(flow, at, events),
            "chance_versus": self._risks(flow, versus, events),
            "risk_ratio": ratio,
            "flow_versus": self._contrast(Asked.MATCHING_FLOW, flow, at, versus, events),
        }
        found = {name: self._limits(request, wanted) for name, request in requests.items()}
        (estimate, lower, upper, cautions), event = (
            found["flow_versus"],
            floats(self._solver.aligned(flow), "the flow"),
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = [np.where(x <= 0, np.inf, event / x - 1) for x in (estimate, upper, lower)]
        shares = [np.where((estimate > 0) & (event > 0), x, np.nan) for x in shares]
        return found | {
            "change": Limits(event - estimate, event - upper, event - lower, cautions),
            "relative_change": Limits(shares[0], shares[1], shares[2], cautions),
        }
