"""The public analysis of sensitivity, whose result holds a Fit."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._analysis.sensitivities import LOWER_FRACTIONS, Sensitivity, sensitivity_of
from .._base.errors import issues_warnings
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator
from .fit import solve


@issues_warnings
def sensitivity(
    data: object,
    dist: str | type[Distribution] | Estimator = "gev",
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    return_period: float = 100,
    events_per_year: float = 1,
    largest: int = 3,
    lower_fractions: ArrayLike = LOWER_FRACTIONS,
    **options: Any,
) -> Sensitivity:
    """Refit a record with up to `largest` floods dropped or censored, and its lowest censored.

    The arguments before `return_period`, and the options, are those of `fit`, and so are the errors
    if the whole record cannot be fitted. Where the method cannot use censored flows, the family's
    nearest one that can takes its place: `censored_lmom` for `lmom`, `ema` for `mom`, or else `ml`.
    """
    whole = solve(data, dist, method, censor, fixed, options)
    return sensitivity_of(whole, return_period, events_per_year, largest, lower_fractions)
