"""What can be asked of any number of posteriors. Results have the series as their first axis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats, probability, real_number
from .._base.errors import DataError
from .._intervals.soundness import in_words, unbounded
from .._model.bayesian import BayesianModel
from .._native.periods import event_rate
from .._native.posteriors import Answers, Query
from .._records.frequency import Frequency
from .._records.observations import Observations
from .._records.sampling import require_maxima
from .diagnosis import imprecision, relative_errors

Ask = Callable[[Query], Answers]


class Found(NamedTuple):
    values: Floats
    errors: Floats  # numerical, and relative
    warnings: list[str]


def chances_of(return_period: ArrayLike, events_per_year: float, model: BayesianModel) -> Floats:
    return chances_by(Frequency(event_rate(events_per_year)), return_period, model)


def chances_by(frequency: Frequency, return_period: ArrayLike, model: BayesianModel) -> Floats:
    chances = frequency.chances(return_period)
    if np.isinf(floats(return_period, "return periods")).any():
        raise DataError("a posterior's floods need a finite return period")
    if frequency.rate != 1 and model.river:
        raise DataError("a prediction is from annual maxima, so events_per_year must be 1")
    if frequency.rate != 1 and has_flood_prior(model):
        raise DataError("a prior on a flood takes one peak a year, so events_per_year must be 1")
    return chances


def has_flood_prior(model: BayesianModel) -> bool:
    return any(model.target(key)[1] is None for key in model.priors)


def events_in(data: Observations, years: float) -> float:
    """The number of values that so many years have, on average."""
    require_maxima(data.origin.record, "risk", or_peaks=True)
    return checked_years(years) * data.rate(1)


def probabilities_of(level: float) -> tuple[float, float, float]:
    """Those of the median, the lower limit and the upper."""
    tail = (1 - probability(level, "level", 0.9)) / 2
    return 0.5, tail, 1 - tail


def _found(answers: Answers, pairs: Floats, what: str, scale: Floats | float = 0) -> Found:
    errors = relative_errors(pairs, scale)
    values, shares = (np.moveaxis(array, -1, 0) for array in (pairs[..., 0, :], errors))
    return Found(values, shares, imprecision(errors, answers.status == 0, what))


def predictive_floods(ask: Ask, chances: Floats) -> Found:
    """As [series, chance]."""
    answers = ask(Query(chances.ravel().tolist()))
    return _found(answers, answers.predictive, "flood")


def quantiles(
    ask: Ask, targets: Sequence[tuple[float, int | None]], probabilities: Sequence[float]
) -> Found:
    """As [series, target, probability]."""
    answers = ask(Query(targets=targets, probabilities=probabilities))
    values = answers.quantiles[:, :, 0]
    # A limit may lie near zero, so its error is relative to the interval's width if that is more.
    with np.errstate(invalid="ignore"):
        width = (values.max(axis=1) - values.min(axis=1))[:, None]
        scale = (
            np.fmin(width, np.abs(values[:, :1])) if targets and targets[0][1] is None else width
        )
    return _found(answers, answers.quantiles, "limit", scale)


def flood_quantiles(ask: Ask, chances: Floats, probabilities: Sequence[float]) -> Found:
    return quantiles(ask, [(chance, None) for chance in chances.ravel().tolist()], probabilities)


def flood_limits(ask: Ask, chances: Floats, level: float) -> Found:
    """As [series, chance, median or lower or upper]."""
    found = flood_quantiles(ask, chances, probabilities_of(level))
    floods = np.moveaxis(found.values, 0, -1)
    found.warnings.extend(in_words(unbounded(floods[:, 0], floods[:, 1:], chances.ravel())))
    return found


def checked_years(years: float) -> float:
    if (span := real_number(years, "years")) <= 0:
        raise DataError(f"years must be positive, not {span:g}")
    return span


def risks(ask: Ask, flows: Sequence[Floats], years: float) -> Found:
    """As [series, flow]. Each of `flows` is one number, or has one for each series."""
    span = checked_years(years)
    answers = ask(Query(risks=[(flow, span) for flow in flows]))
    known = np.where(np.isnan(answers.risks[:, :1]), 0, answers.risks)  # NaN in, NaN out
    # Chances span orders of magnitude, and three times a flood's error is as good.
    errors = relative_errors(known)
    found = imprecision(np.where(errors > 0.03, errors, 0), answers.status == 0, "flow")
    return Found(answers.risks[:, 0].T, errors.T, found)
