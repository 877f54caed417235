"""Families side by side."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._base.arrays import as_list, as_seed, real_number, thread_count, whole_number
from .._base.errors import DataError, issues_warnings
from .._base.wording import unknown
from .._fitting.diagnosis import at_rate
from .._fitting.excesses import EXCESS_FAMILIES
from .._fitting.solution import Solution
from .._intervals.methods import DEFAULT_SEED
from .._intervals.scheme import SIMULATED_EXACT
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.estimator import default_method
from .._native.registry import FAMILIES, Family, family_named, method_key
from .._records.observations import Observations, has_finite_intervals
from .goodness import plot_correlation, simulated_test
from .subject import Subject, attempt, estimator_or_cause, subject_of

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = ["estimate", "loglik", "aic", "aicc", "bic", "delta_aic", "ad", "ad_p", "ppcc"]
_TOLERATED_LOSS = 0.1


def _families(names: object, data: Observations) -> list[Family]:
    if names is None:
        return [
            FAMILIES[name] for name in (FAMILIES if data.threshold is None else EXCESS_FAMILIES)
        ]
    families = {family.name: family for family in map(family_named, as_list(names))}
    if not families:
        raise DataError("dists is empty")
    return list(families.values())


def _method_name(method: str) -> str:
    known = sorted({name for family in FAMILIES.values() for name in family.methods})
    if (name := method_key(method)) not in known:
        raise unknown("method", method, known)
    return name


def _criteria(fit: Solution) -> dict[str, float]:
    """Only the maximum of the likelihood itself has them: not a penalised one, nor another fit."""
    if fit.method != "ml":
        return {}
    count, deviance = len(fit.params) - len(fit.estimator.fixed), -2 * fit.loglik
    spare = fit.n - count - 1
    return {
        "loglik": fit.loglik,
        "aic": deviance + 2 * count,
        "aicc": deviance + 2 * count * fit.n / spare if spare > 0 else math.inf,
        "bic": deviance + count * math.log(fit.n),
    }


def _scores(
    fit: Solution, subject: Subject, estimate: float, replicates: int, seed: int, threads: int
) -> dict[str, Any]:
    statistic, p_value, lost = simulated_test(fit, replicates, seed, threads)
    remarks = [subject.remarks(fit.warnings)]
    if lost > _TOLERATED_LOSS:
        remarks.append(f"ad_p leaves out the {lost:.0%} of simulated records that had no fit")
    return _criteria(fit) | {
        "parameters": len(fit.params) - len(fit.estimator.fixed),
        "estimate": estimate,
        "ad": statistic,
        "ad_p": p_value,
        "ppcc": plot_correlation(fit),
        "warnings": "; ".join(filter(None, remarks)),
    }


@issues_warnings
def compare(
    data: object,
    dists: Iterable[str | type[Distribution]] | None = None,
    method: str | None = None,
    censor: Censor | None = None,
    *,
    return_period: float = 100,
    events_per_year: float = 1,
    replicates: int = 499,
    seed: object = DEFAULT_SEED,
    threads: int | None = None,
) -> pd.DataFrame:
    """Fit several families to one record, and test how well each fits.

    Years of zero flow count as less than the smallest positive flow. Peaks over a threshold get the
    families that start at it.

    Parameters
    ----------
    data
        The record: a Record, or anything else that `fit` takes.
    dists
        The families; by default all.
    method
        By default "ml" for the families that have it.
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    return_period
        That of the flood in the column `estimate`.
    events_per_year
        For peaks over a threshold, their mean number a year, unless the record knows it.
    replicates
        How many refitted records give `ad_p`.
    seed
        An integer or a NumPy Generator, which fixes the random numbers.
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    DataFrame
        A row for each family, in order of AIC and then of `ad`. The columns are distribution,
        method, parameters (their number) and estimate; loglik, aic, aicc, bic and delta_aic, for
        `ml` only; ad, the Anderson-Darling statistic, and its p-value ad_p; ppcc, the probability
        plot's correlation; the fit's warnings; and cause, which says why a row has no fit. Its
        `attrs` hold the `return_period`, the `seed` and the record's `warnings`.

    Raises
    ------
    DataError
        For flows or arguments that cannot be used.

    Examples
    --------
    >>> fl.compare(fl.example("golok"), ["gev", "gumbel"])["distribution"].tolist()
    ['gev', 'gumbel']
    """
    import pandas as pd

    period = real_number(return_period, "return_period")
    method = None if method is None else _method_name(method)
    replicates, seed = whole_number(replicates, "replicates", 19, 10**7), as_seed(seed)
    subject, rows = subject_of(data, censor), []
    frequency = subject.data.frequency(events_per_year)
    frequency.chances(period)
    for family in _families(dists, subject.data):
        name = method or default_method(family, censored=True)
        fit = attempt(estimator_or_cause(family.name, name, subject.censor), subject.data)
        row = {"distribution": family.name, "method": name, "parameters": len(family.parameters)}
        row |= dict.fromkeys(_NUMBERS, math.nan) | {"warnings": "", "cause": ""}
        if isinstance(fit, Solution):
            row |= _scores(
                fit,
                subject,
                frequency.levels(period, fit.dist.isf),
                replicates,
                seed,
                thread_count(threads),
            )
        else:
            row["cause"] = fit if name in family.methods else f"{family.name} has no method {name}"
        rows.append(row)
    table = pd.DataFrame(rows).sort_values(["aic", "ad"], kind="stable", ignore_index=True)
    table["delta_aic"] = table["aic"] - table["aic"].min()
    warnings = at_rate(subject.warnings, events_per_year)
    if has_finite_intervals(subject.data.groups):
        warnings.append(f"ad_p is too lenient, because {SIMULATED_EXACT}")
    table.attrs.update(return_period=return_period, seed=seed, warnings=warnings)
    return table
