"""Likelihood-ratio tests between models, and the table of the usual ones."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._model.dependence import PREDICTORS, Dependence
from .solver import Solver


class LikelihoodRatio(NamedTuple):
    """A likelihood-ratio test, as `NonstationaryFit.test` returns it. A batch has arrays.

    Examples
    --------
    >>> years = np.arange(1961, 2021)
    >>> flows = fl.GEV(300, 80, -0.1).rvs(60, seed=1) + 2 * (years - 1961)
    >>> model = fl.fit_nonstationary(fl.Record(flows, years), loc="year")
    >>> model.test().df
    1
    """

    statistic: Any
    """Twice the gain in log-likelihood."""
    df: int
    """The number of coefficients added."""
    p_value: Any
    """The chance of so large a gain if they are all zero, by the chi-squared distribution."""


def _slopes(model: Dependence) -> set[tuple[str, str]]:
    """To logarithms a factor is a location."""
    same = {"factor": "loc"} if model.family.logarithmic else {}
    return {(same.get(key, key), name) for key in PREDICTORS for name in getattr(model, key)}


def _is_nested(small: Dependence, large: Dependence) -> bool:
    if small.dist != large.dist:
        plain = not (small.fixed or large.fixed or large.prior)
        alike = small.dist == large.family.traits.nests and plain
    else:
        alike = large.fixed.items() <= small.fixed.items() and small.prior == large.prior
    return alike and _slopes(small) <= _slopes(large) and small.free_count < large.free_count


def _same_data(small: Solver, large: Solver) -> bool:
    shared = [name for name in small.model.covariates if name in large.model.covariates]
    pairs = [(small.covariates[name], large.covariates[name]) for name in shared]
    pairs += [(small.ends[i], large.ends[i]) for i in (0, -1)]
    alike = all(a is b or np.array_equal(a, b, equal_nan=True) for a, b in pairs)
    return alike and small.model.censor == large.model.censor


def likelihood_ratio(large: Solver, small: Solver) -> LikelihoodRatio:
    from scipy.special import chdtrc

    if not _is_nested(small.model, large.model):
        advice = (
            "test the larger against the smaller"
            if _is_nested(large.model, small.model)
            else "compare their AIC"
        )
        if not _slopes(large.model) and small.model == large.model:
            advice = "it has no covariates to test"
        raise DataError(f"{small.model} is not a special case of {large.model}: {advice}")
    if not _same_data(small, large):
        raise DataError(
            "the two models were not fitted to the same flows, covariates and censoring"
        )
    statistic = np.maximum(2 * (large.loglik - small.loglik), 0)
    df = large.model.free_count - small.model.free_count
    p_value = chdtrc(df, statistic)
    return LikelihoodRatio(
        *((statistic, df, p_value) if large.shape else (statistic.item(), df, p_value.item()))
    )


def usual_models(model: Dependence) -> list[Dependence]:
    """With the covariates of `model`, which is among them. The first has none."""
    sizes, counts = model.covariates, model.rate
    if model.family.traits.for_excesses:
        ways = [{"scale": sizes}, {"rate": counts}, {"scale": sizes, "rate": counts}]
    else:
        ways = [{"loc": sizes}, {"scale": sizes}, {"loc": sizes, "scale": sizes}]
        ways += [{"factor": sizes}] * (not model.family.logarithmic)
    found = [model.stationary()]
    for other in [model, *(model.following(**way) for way in ways)]:
        try:
            other.handle()
        except DataError:  # it has too many coefficients, or would move a fixed parameter
            continue
        if all(_slopes(other) != _slopes(earlier) for earlier in found):
            found.append(other)
    return sorted(found, key=lambda other: other.free_count)
