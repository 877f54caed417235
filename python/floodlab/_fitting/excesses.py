"""The models of peaks over a threshold, whose lower bound is that threshold."""

from __future__ import annotations

from collections.abc import Container

from .._model.estimator import Estimator, family_of
from .._native.registry import Family
from .._records.observations import Observations

EXCESS_FAMILIES = ("gpa", "exponential", "weibull")


def _starts_at_loc(family: Family) -> bool:
    return family.traits.lower_bounded and family.parameters[0] == "loc"


def anchor(family: Family, given: Container[str], data: Observations) -> dict[str, float]:
    """The parameter that the record fixes, unless the user has `given` it."""
    free = _starts_at_loc(family) and "loc" not in given
    return {"loc": data.threshold} if free and data.threshold is not None else {}


def anchored(estimator: Estimator, data: Observations) -> Estimator:
    fixed = anchor(family_of(estimator), estimator.fixed, data)
    return estimator.replace(fixed=estimator.fixed | fixed) if fixed else estimator


def unsuited(family: Family, data: Observations) -> list[str]:
    if data.threshold is None or _starts_at_loc(family):
        return []
    return [f"{family.name} does not start at the peaks' threshold: gpa is their usual model"]
