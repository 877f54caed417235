"""A family's parameters from given L-moments, and why there may be none."""

import math

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Status
from .._native.estimates import fit_lmoments
from .estimator import Estimator, estimator_handle, family_of


def lmoment_count(estimator: Estimator) -> int:
    """How many L-moments a fit reads: a known lower bound saves the highest."""
    family = family_of(estimator)
    return max(
        2, len(family.parameters) - (family.traits.lower_bounded and "loc" in estimator.fixed)
    )


def out_of_reach(estimator: Estimator, ratios: Floats) -> str:
    """Says that no member has this l1, l2, t3, ..., and what the family needs if that is known."""
    names = ("l1", "l2", "t3", "t4", "t5")[: lmoment_count(estimator)]
    shown = ", ".join(f"{name} = {value:.4g}" for name, value in zip(names, ratios, strict=False))
    needs = "" if estimator.fixed else family_of(estimator).traits.lmoment_range
    text = f"no {family_of(estimator).title} distribution has the L-moments {shown}"
    return f"{text} (it needs {needs})" if needs else text


def as_ratios(lmoments: Floats) -> Floats:
    """l1, l2, t3, t4 and t5, with NaN for those not given."""
    ratios = np.full(5, math.nan)
    ratios[: len(lmoments)] = lmoments[:5]
    ratios[2:] /= ratios[1] or math.nan
    return ratios


def matched(estimator: Estimator, ratios: Floats) -> list[float]:
    """The parameters of the member with this l1, l2, t3, t4 and t5."""
    try:
        parameters: list[float] = fit_lmoments(estimator_handle(estimator), ratios, 1)[
            :, 0
        ].tolist()
    except DataError:
        raise DataError(
            f"{estimator.dist} cannot be fitted to given L-moments of the flows: "
            "choose another family, such as gev or pe3"
        ) from None
    if math.isnan(parameters[0]):
        raise FitError(out_of_reach(estimator, ratios), Status.NO_SOLUTION)
    return parameters
