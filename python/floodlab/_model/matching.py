"""Members of a family from given L-moments, and why there may be none."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import Floats, floats
from .._base.errors import DataError, FitError, Status
from .._native.registry import Family
from .._records.statistics import lmoments as sample_lmoments
from .distributions.base import Distribution, class_of
from .estimator import Estimator

_POSITIVE_LCV = "l2 between 0 and l1"
_NEEDS = {
    "ln3": "a positive L-skewness, unlike gno",
    "weibull": "an L-skewness above -0.1699",
    "gamma": _POSITIVE_LCV,
    "lognormal": _POSITIVE_LCV,
    "kappa": "t4 below glo's (1 + 5 t3^2)/6, and well above the least possible (5 t3^2 - 1)/4",
    "wakeby": "t4 and t5 within a band that short records often miss; kappa and gpa ask less",
}


def lmoment_count(estimator: Estimator) -> int:
    """How many L-moments a fit reads: a known lower bound saves the highest."""
    bounded = estimator.dist in ("gpa", "exponential", "ln3", "weibull", "wakeby")
    return max(2, len(estimator._family.parameters) - (bounded and "loc" in estimator._fixed))


def out_of_reach(estimator: Estimator, ratios: Floats) -> str:
    """Says that no member has this l1, l2, t3, ..., and what the family needs if that is known."""
    names = ("l1", "l2", "t3", "t4", "t5")[: lmoment_count(estimator)]
    shown = ", ".join(f"{name} = {value:.4g}" for name, value in zip(names, ratios, strict=False))
    needs = "" if estimator._fixed else _NEEDS.get(estimator.dist, "")
    text = f"no {estimator._family.title} distribution has the L-moments {shown}"
    return f"{text} (it needs {needs})" if needs else text


def as_ratios(lmoments: Floats) -> Floats:
    """l1, l2, t3, t4 and t5, with NaN for those not given."""
    ratios = np.full(5, math.nan)
    ratios[: len(lmoments)] = lmoments[:5]
    ratios[2:] /= ratios[1] or math.nan
    return ratios


def sample_out_of_reach(estimator: Estimator, flows: Floats) -> str | None:
    """Why `lmom` found no member for these flows, where the family's needs are known."""
    if estimator.method != "lmom" or estimator.dist not in _NEEDS or estimator.options:
        return None
    return out_of_reach(estimator, as_ratios(sample_lmoments(flows, lmoment_count(estimator))))


def member(estimator: Estimator, ratios: Floats) -> Distribution:
    """The one with this l1, l2, t3, t4 and t5."""
    try:
        parameters = _core.fit_lmoments(estimator._native, ratios, 1)[:, 0].tolist()
    except DataError:
        raise DataError(
            f"{estimator.dist} cannot be fitted to given L-moments of the flows: "
            "choose another family, such as gev or pe3"
        ) from None
    if math.isnan(parameters[0]):
        raise FitError(out_of_reach(estimator, ratios), Status.NO_SOLUTION)
    return class_of(estimator.dist)._trusted(parameters)


def member_from_lmoments(
    family: Family, lmoments: ArrayLike, fixed: Mapping[str, float] | None
) -> Distribution:
    estimator = Estimator(family.name, "lmom", fixed=fixed)
    given, count = floats(lmoments, "lmoments"), lmoment_count(estimator)
    if given.ndim != 1 or len(given) < count or not np.isfinite(given[:count]).all():
        raise DataError(f"{family.name} needs {count} finite L-moments in a sequence")
    return member(estimator, as_ratios(given[:count]))
