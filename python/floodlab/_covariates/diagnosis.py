"""Why a fit with covariates failed, and what to know before trusting one."""

from __future__ import annotations

from collections.abc import Mapping

from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Flag, Status
from .._base.wording import ranges
from .._fitting.diagnosis import FLAG_MEANINGS, NO_FIT, at_rate, record_cautions, unusable
from .._fitting.doubts import NEGATIVE_SHARE, NOT_THE_SMALLEST, ROOM_ABOVE, ordinary_zeros
from .._fitting.excesses import unsuited
from .._model.dependence import Dependence
from .._model.estimator import Estimator
from .._native.functions import quantiles
from .._records.observations import Observations
from .history import History
from .joining import collinearity

_YEARS_A_COEFFICIENT = 6


def require_distinct(model: Dependence, columns: Mapping[str, Floats]) -> None:
    for names in (model.loc, model.scale, model.factor, model.shape):
        if cause := collinearity(columns, names):
            raise DataError(cause)


def failure(status: Status, model: Dependence, history: History, size: int) -> Exception:
    data = history.data
    if status == Status.OVERFLOW and model.factor:
        return FitError(
            f"{model} failed: its intercepts overflow, so subtract a constant from the covariates",
            status,
        )
    if status in NO_FIT:
        remedy = "use fewer covariates"
        if len(model.family.parameters) > 2 and not model.shape:
            remedy += f", or fix {model.family.parameters[2]} or give it a narrower prior"
        return FitError(f"{model} failed: {NO_FIT[status]}; {remedy}", status)
    if status == Status.TOO_FEW_VALUES:
        return DataError(f"too few uncensored values among the record's {size} for {model}")
    if status == Status.CONSTANT:
        return DataError(
            "the flows are constant, or follow the covariates exactly, so they have no spread"
        )
    if status == Status.COLLINEAR:
        require_distinct(model, history.covariates)
        return DataError(f"the covariates of {model} are collinear")
    if status == Status.NOT_POSITIVE and (data.values > 0).any():
        least = data.values[data.values > 0].min()
        return DataError(
            f"{model.dist} needs positive flows, and {(data.years.upper <= 0).sum()} are not: "
            f"censor them with Censor(below={least:.10g}), or fit gev"
        )
    return DataError(unusable(status, Estimator(model.dist, "ml", None, model.fixed), data, size))


def _doubts(model: Dependence, data: Observations, parameters: list[Floats]) -> list[str]:
    """As for a stationary fit, but year by year."""
    table, found = data.years, []
    dated = "in" if data.record.years is not None else "at index"
    negative = quantiles(model.family, parameters, NEGATIVE_SHARE, upper=False) < 0
    if negative.any() and (table.upper >= 0).all():
        found.append(
            f"{dated} {ranges(table.year[negative])} the fit gives a negative flow a chance of "
            f"over {NEGATIVE_SHARE:.0%}, though no flow is negative: {NOT_THE_SMALLEST}"
        )
    close = (quantiles(model.family, parameters, 0) / ROOM_ABOVE < table.lower) & (table.lower > 0)
    if close.any() and not data.is_low:
        found.append(
            f"{dated} {ranges(table.year[close])} the fitted upper bound is within "
            f"{ROOM_ABOVE - 1:.0%} of the flood: the fit calls any larger one impossible, so its "
            "rare floods are probably too small"
        )
    if not model.family.traits.for_excesses:
        found += ordinary_zeros(data.hiding(model.censor))
    return found


def cautions(
    model: Dependence, data: Observations, parameters: list[Floats], flags: int
) -> list[str]:
    """`parameters` are those of each row of the record's years."""
    size = len(data.years.year)
    found = record_cautions(data, size) + unsuited(model.family, data)
    if model.rate:
        found = at_rate(found, 0)
    if (
        model.covariates
        and (known := int(data.years.reported.sum())) < _YEARS_A_COEFFICIENT * model.free_count
    ):
        found.append(
            f"{known} values are few for {model.free_count} coefficients: the change that was "
            "fitted may be chance"
        )
    return found + [FLAG_MEANINGS[flag] for flag in Flag(flags)] + _doubts(model, data, parameters)
