"""Series with their model, as the core fits them and answers questions about them."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, is_instance, probability
from .._base.errors import DataError
from .._base.wording import one_of
from .._model.dependence import Dependence
from .._native.nonstationary import Asked, Inquiry, Question, Regressions, regress
from .._native.periods import event_rate
from .._native.rules import normal_deviate
from .climates import Climate, climate_of, extrapolations
from .rates import Rate

_METHODS = {"calibrated": "rstar", "rstar": "rstar", "profile": "profile", "delta": "delta"}
_RATIOS = (Asked.HAZARD, Asked.RISK_RATIO)  # whose errors are alike on a logarithmic scale


class Confidence(NamedTuple):
    level: float
    method: str

    @classmethod
    def of(cls, level: float, method: str | None) -> Confidence:
        name = one_of(method or "calibrated", "interval method", _METHODS)
        return cls(probability(level, "level", 0.9), _METHODS[name])

    @property
    def deviate(self) -> float:
        return normal_deviate(self.level)


@dataclasses.dataclass(frozen=True, eq=False)
class Solver:
    model: Dependence
    ends: Sequence[NDArray[Any]]  # the flows, years last, and perhaps their upper ends
    covariates: Mapping[str, NDArray[Any]]  # they broadcast to the flows
    threads: int = 1
    rate: Rate | None = None  # of peaks, if the record tells it
    lower_tail: bool = False
    rate_ranges: Mapping[str, Floats] = dataclasses.field(default_factory=dict)
    gauges: Any = None  # the labels of a table's series

    @property
    def shape(self) -> tuple[int, ...]:
        return self.ends[0].shape[:-1]

    def run(self, inquiry: Inquiry) -> Regressions:
        covariates = [self.covariates[name] for name in self.model.covariates]
        return regress(self.ends, covariates, self.model.handle(), inquiry, self.threads)

    @functools.cached_property
    def found(self) -> Regressions:
        return self.run(Inquiry(covariance=not self.shape))

    @property
    def loglik(self) -> Floats:
        return self.found.log_likelihood + (self.rate.gain if self.rate else 0)

    @property
    def aic(self) -> Floats:
        return 2 * (self.model.free_count - self.loglik)

    @property
    def ranges(self) -> dict[str, Floats]:
        """Each covariate's lowest and highest value in the years fitted."""
        sizes = dict(zip(self.model.covariates, self.found.ranges, strict=True))
        return {**self.rate_ranges, **sizes}

    def aligned(self, values: Any) -> Any:
        """In the order of the gauges, if they label the values."""
        if self.gauges is None or not is_instance(values, "pandas", "Series", "DataFrame"):
            return values
        labelled = self.gauges.isin(values.index).any() and not values.index.equals(self.gauges)
        return values.reindex(self.gauges) if labelled else values

    def climate(self, at: object, what: str = "at") -> Climate:
        if isinstance(at, Climate):
            return at
        if self.gauges is not None and isinstance(at, Mapping):
            at = {name: self.aligned(values) for name, values in at.items()}
        names = self.model.all_covariates
        own = [name for name, values in self.covariates.items() if values.ndim > 1]
        latest = {name: x.flat[-1] for name, x in self.covariates.items() if x.size}
        example = {name: ends[1] for name, ends in self.rate_ranges.items()} | latest
        return climate_of(at, names, example, what, own, self.shape)

    def extrapolations(self, *climates: Climate) -> list[str]:
        return list(dict.fromkeys(x for c in climates for x in extrapolations(c, self.ranges)))

    def rate_of_peaks(self, events_per_year: float) -> Rate | None:
        """None for annual extremes."""
        given = event_rate(events_per_year)
        if self.rate is None:
            poisson = given != 1 or self.model.family.traits.for_excesses
            if poisson and self.lower_tail:
                raise DataError("low flows come once a year: leave events_per_year out")
            return Rate.constant(given) if poisson else None
        if given != 1 and (self.rate.covariates or not math.isclose(given, self.rate.at({}, 1)[0])):
            raise DataError(
                f"events_per_year is {given:g}, but the record has its own rate: leave it out"
            )
        return self.rate

    def _answers(
        self, questions: Sequence[Question], climate: Climate, rate: Rate | None, **limits: Any
    ) -> Floats:
        at = [climate.values[name] for name in self.model.covariates]
        rates = [] if rate is None else rate.at(climate.values, climate.years).tolist()
        found = self.run(Inquiry(questions, at, rates, self.lower_tail, **limits))
        return found.answers.swapaxes(0, 1)

    def estimates(
        self, questions: Sequence[Question], climate: Climate, rate: Rate | None
    ) -> Floats:
        """As [question, *series]."""
        return np.asarray(self._answers(questions, climate, rate)[0])

    def limits(
        self, questions: Sequence[Question], climate: Climate, rate: Rate | None, wanted: Confidence
    ) -> Floats:
        """As [estimate or lower or upper, question, *series]."""
        ratios = np.reshape([q.kind in _RATIOS for q in questions], (-1, *[1] * len(self.shape)))
        deviate = 0 if wanted.method == "delta" else wanted.deviate
        estimate, error, *ends = self._answers(
            questions, climate, rate, deviate=deviate, modified=wanted.method == "rstar"
        )
        with np.errstate(all="ignore"):
            if wanted.method == "delta":
                moves = (side * wanted.deviate * error for side in (-1, 1))
                ends = [
                    np.where(ratios, estimate * np.exp(x / estimate), estimate + x) for x in moves
                ]
            found = np.array([estimate, *ends])
            if rate is not None and rate.cov.any():
                for i, question in enumerate(questions):
                    found[:, i] = self._with_rates_error(
                        found[:, i], question, climate, rate, wanted
                    )
        return found

    def _with_rates_error(
        self, found: Floats, question: Question, climate: Climate, rate: Rate, wanted: Confidence
    ) -> Floats:
        """The errors of the sizes and of the rate are independent, so on each side their distances
        from the estimate add in quadrature (Zou and Donner, 2008)."""
        there, back = (np.log, np.exp) if question.kind in _RATIOS else (np.asarray, np.asarray)
        threshold = self.model.fixed.get("loc", -math.inf)

        def moved(change: Floats) -> float:
            other = rate._replace(coefficients=rate.coefficients + change)
            value = self.estimates([question], climate, other).item()
            return float(there(threshold if math.isnan(value) else value))

        centre, axes = there(found[0]), np.linalg.cholesky(rate.cov).T
        slopes = np.array([moved(1e-3 * axis) - centre for axis in axes])
        if not (np.isfinite(slopes).all() and slopes.any()):
            return found
        steepest = wanted.deviate * slopes @ axes / np.linalg.norm(slopes)
        lower, upper = (
            back(centre + side * np.hypot(there(limit) - centre, moved(side * steepest) - centre))
            for side, limit in zip((-1, 1), found[1:], strict=True)
        )
        return np.array(
            [found[0], lower if question.kind in _RATIOS else np.maximum(lower, threshold), upper]
        )
