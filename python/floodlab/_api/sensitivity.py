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
    """See how a design flood moves when the largest or the smallest floods are set aside.

    Where the method cannot use censored flows, the family's nearest one that can takes its place:
    `censored_lmom` for `lmom`, `ema` for `mom`, or else `ml`.

    Parameters
    ----------
    data
        The record: a Record, or anything else that `fit` takes.
    dist
        The family, such as "gev". `methods` lists them.
    method
        How to fit it, as for `fit`.
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    fixed
        Parameters to hold, such as ``{"k": -0.1}``.
    return_period
        In years.
    events_per_year
        For peaks over a threshold, their mean number a year, unless the record knows it.
    largest
        Up to this many of the largest floods are dropped, and then censored.
    lower_fractions
        The shares of the smallest floods to censor.
    **options
        Options of the method, as for `fit`.

    Returns
    -------
    Sensitivity
        The flood after each change.

    Raises
    ------
    DataError
        For flows or arguments that cannot be used.
    FitError
        If the whole record cannot be fitted.

    Examples
    --------
    >>> result = fl.sensitivity(fl.example("golok"))
    >>> result.table["change"].unique().tolist()
    ['drop largest', 'censor largest', 'censor lowest']
    """
    whole = solve(data, dist, method, censor, fixed, options)
    return sensitivity_of(whole, return_period, events_per_year, largest, lower_fractions)
