"""Which estimator suits a record."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, as_seed, thread_count, whole_number
from .._base.errors import DataError, issues_warnings
from .._base.wording import one_of
from .._bayes.inference import Inference, flood_table
from .._fitting.diagnosis import at_rate
from .._fitting.solution import Solution
from .._intervals.methods import DEFAULT_SEED
from .._intervals.replicas import Truncated
from .._intervals.scheme import SIMULATED_EXACT
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._native.periods import chance_of
from .._records.observations import has_finite_intervals
from .._records.sampling import require_maxima
from .candidates import candidates_for
from .exceedance import PREDICT, excess_loss, prediction_of
from .parents import parents_for
from .ranking import GOALS, Advice
from .scores import TOLERATED_FAILURES, Scores, error_of_mean, mean_over_parents, simulated_floods
from .subject import Subject, attempt, subject_of

if TYPE_CHECKING:
    import pandas as pd

_REPLICATES = 500
# On a short or censored record, some likelihoods take tens of times as long to maximise.
_REPLICATES_IF_SLOW = 200
_SHORT = 30
_LARGE_BIAS = -0.15
_NOISY = 0.1  # a Monte Carlo error, as a share of the leader's RMSE


def _sources(subject: Subject, parents: dict[str, Distribution]) -> list[Truncated]:
    """A river whose lowest flow is known, and positive, is not given negative ones."""
    seen = subject.data.hiding(subject.censor)
    lowest = seen.exact.min(initial=math.inf)
    unknown = any(lower <= 0 and upper <= lowest for lower, upper, _ in seen.groups)
    floor = -math.inf if lowest <= 0 or unknown else 0
    return [Truncated(parent, floor) for parent in parents.values()]


def _truths(subject: Subject, sources: dict[str, Truncated], chance: float) -> Floats:
    truths = np.concatenate([source.isf(np.array([chance])) for source in sources.values()])
    for label, truth in zip(sources, truths.tolist(), strict=True):
        if not truth > (subject.dry_below or 0):
            raise DataError(
                f"the flood of this return period is not a positive flow under the parent {label}, "
                "so it has no relative error"
            )
    return truths


def _by_parent(labels: list[str], parents: list[str], truths: Floats, scores: Scores) -> Any:
    return {
        "estimator": np.repeat(labels, len(parents)),
        "parent": np.tile(parents, len(labels)),
        "truth": np.tile(truths, len(labels)),
        "rmse": scores.rmse.ravel(),
        "rmse_mcse": error_of_mean(scores.rmse_shares[:, :, None]).ravel(),
        "bias": scores.bias.ravel(),
        "bias_mcse": error_of_mean(scores.bias_shares[:, :, None]).ravel(),
        "failure_rate": scores.failure_rate.ravel(),
    }


def _overall(parents: list[str], scores: Scores) -> dict[str, Any]:
    return {
        "rmse": mean_over_parents(scores.rmse),
        "rmse_mcse": error_of_mean(scores.rmse_shares),
        "worst_rmse": np.fmax.reduce(scores.rmse, axis=1),
        "worst_parent": np.array(parents)[np.nan_to_num(scores.rmse).argmax(axis=1)],
        "bias": mean_over_parents(scores.bias),
        "bias_mcse": error_of_mean(scores.bias_shares),
        "failure_rate": scores.failure_rate.mean(axis=1),
    }


def _losses(losses: Scores) -> dict[str, Floats]:
    return {
        "loss": mean_over_parents(losses.bias),
        "loss_mcse": error_of_mean(losses.bias_shares),
        "worst_loss": np.fmax.reduce(losses.bias, axis=1),
    }


def _attempts(
    subject: Subject, wanted: object, with_prediction: bool
) -> dict[str, Solution | Inference | str]:
    tried: dict[str, Solution | Inference | str] = {
        label: attempt(e, subject.data) for label, e in candidates_for(subject, wanted).items()
    }
    return (
        tried | {PREDICT: prediction_of(subject)} if with_prediction and wanted is None else tried
    )


def _flood(fit: Solution | Inference, chance: float) -> float:
    if isinstance(fit, Solution):
        return float(fit.dist.isf(chance))
    return float(flood_table(fit, 1 / chance, 0.9, 1)["predictive"].item())


def _cautions(
    subject: Subject, parents: dict[str, Distribution], table: pd.DataFrame, goal: str
) -> list[str]:
    leaders, best = table[table["tied"]], table.iloc[0]
    key, name, names = ("rmse", "RMSE", "RMSEs") if goal == "rmse" else ("loss", "loss", "losses")
    found = list((leaders["estimator"] + ": " + leaders["warnings"])[leaders["warnings"] != ""])
    if best["failure_rate"] > TOLERATED_FAILURES:
        found.append(
            f"even the first estimator failed in {best['failure_rate']:.0%} of the simulated "
            f"records, which its {name} leaves out"
        )
    if goal == "rmse" and best["bias"] < _LARGE_BIAS:
        found.append(
            f"{best['estimator']} gives floods that are {-best['bias']:.0%} too small on average: "
            "the RMSE favours low estimates, but a design does not"
        )
    if heavy := [label for label, p in parents.items() if not math.isfinite(p.moments().sd)]:
        found.append(
            f"a parent with no variance ({'; '.join(heavy)}) lets a few simulated records decide "
            f"the {names}, so the ranking is less sure than its Monte Carlo errors say"
        )
    elif not best[f"{key}_mcse"] <= _NOISY * best[key]:
        found.append(f"a few simulated records decide the {names}, so the ranking is unsure")
    if has_finite_intervals(subject.data.groups):
        found.append(SIMULATED_EXACT)
    return found


@issues_warnings
def advise(
    data: object,
    return_period: float = 100,
    *,
    estimators: Any = None,
    parents: Any = None,
    censor: Censor | None = None,
    events_per_year: float = 1,
    replicates: int | None = None,
    seed: object = DEFAULT_SEED,
    threads: int | None = None,
    goal: str = "rmse",
) -> Advice:
    """Rank estimators by their error in one flood, on simulated records like this one.

    Each parent gives records with the same length, censoring and perception thresholds as this one,
    and every estimator fits the same records.

    Parameters
    ----------
    data
        The record: a Record, or anything else that `fit` takes.
    return_period
        In years.
    estimators
        Estimators in a list, or by label. The default is the usual methods of six families.
    parents
        Families, which are fitted to the record at their estimated shape and at its 80% limits; or
        distributions, which are taken as they are, in a list or by label. The default is those of
        gev, glo, pe3 and lp3 that the record does not rule out.
    censor
        It applies to the fitted parents and to the default estimators.
    events_per_year
        For peaks over a threshold, their mean number a year, unless the record knows it.
    replicates
        Records from each parent. The default is 500, or 200 if the record is censored or has under
        30 years.
    seed
        An integer or a NumPy Generator, which fixes the random numbers.
    threads
        How many cores to use; by default all that are free. It changes no result.
    goal
        "rmse", or for a design flood "exceedance". That ranks by quantile loss, which a flood that
        is exceeded too often raises most, and `predict` joins the default estimators.

    Returns
    -------
    Advice
        The ranking, with each estimator's errors.

    Raises
    ------
    DataError
        For flows or arguments that cannot be used.

    Examples
    --------
    >>> advice = fl.advise(fl.example("golok"), replicates=50)
    >>> "rmse" in advice.table
    True
    """
    import pandas as pd

    goal, subject = one_of(goal, "goal", GOALS), subject_of(data, censor)
    require_maxima(subject.data.origin.record, "the advice", or_peaks=True)
    events_per_year = subject.data.rate(events_per_year)
    chance, seed = chance_of(return_period, events_per_year), as_seed(seed)
    if replicates is None:
        replicates = _REPLICATES_IF_SLOW if subject.censored or subject.n < _SHORT else _REPLICATES
    replicates, threads = whole_number(replicates, "replicates", 20, 10**5), thread_count(threads)
    tried = _attempts(
        subject,
        estimators,
        goal == "exceedance" and events_per_year == 1 and subject.data.threshold is None,
    )
    fits = {label: fit for label, fit in tried.items() if not isinstance(fit, str)}
    causes = {label: cause for label, cause in tried.items() if isinstance(cause, str)}
    if not any(isinstance(fit, Solution) for fit in fits.values()):
        raise DataError(
            f"no estimator fits the record: {next(iter(causes.values()), 'none was given')}"
        )
    chosen, omissions = parents_for(subject, parents, seed, threads)
    sources = _sources(subject, chosen)
    truths = _truths(subject, dict(zip(chosen, sources, strict=True)), chance)
    candidates = {
        k: fit.estimator if isinstance(fit, Solution) else None for k, fit in fits.items()
    }
    floods = simulated_floods(
        subject, sources, [*candidates.values()], chance, replicates, seed, threads
    )
    each = list(zip(sources, floods.swapaxes(0, 1), strict=True))
    with np.errstate(all="ignore"):
        errors = Scores.of(floods / truths[:, None] - 1)
        rates = Scores.of(np.stack([source.sf(own) for source, own in each], axis=1))
        losses = Scores.of(
            np.stack([excess_loss(source, own, chance) for source, own in each], axis=1)
        )
        order, tied = errors.ranking() if goal == "rmse" else losses.ranking(by_mean=True)
        errors, rates, losses = (Scores(*(x[order] for x in s)) for s in (errors, rates, losses))
        labels, measures = [list(fits)[i] for i in order], _overall(list(chosen), errors)
        by_parent = pd.DataFrame(_by_parent(labels, list(chosen), truths, errors))
        by_parent["exceedance"], more = (
            rates.bias.ravel(),
            {"exceedance": mean_over_parents(rates.bias)},
        )
        if goal == "exceedance":
            by_parent["loss"] = losses.bias.ravel()
            more |= _losses(losses)
    if not tied.any():
        raise DataError("no estimator could fit any of the simulated records")

    ranked = {
        "rank": pd.array(range(1, len(labels) + 1), dtype="Int64"),
        "estimator": labels,
        "estimate": [_flood(fits[label], chance) for label in labels],
        **measures,
        "tied": tied[order],
        "warnings": [subject.remarks(fits[label].warnings) for label in labels],
    }
    table = pd.DataFrame(ranked).reindex(range(len(tried)))
    table = table.fillna({"worst_parent": "", "warnings": ""}).assign(
        estimator=[*labels, *causes],
        tied=table["tied"].eq(True),
        cause=[""] * len(labels) + list(causes.values()),
    )
    table = table.join(pd.DataFrame(more))
    warnings = (
        at_rate(subject.warnings, events_per_year)
        + omissions
        + _cautions(subject, chosen, table, goal)
    )
    by_label = {label: estimator for label in labels if (estimator := candidates[label])}
    settings = (
        return_period,
        subject.n,
        replicates,
        seed,
        warnings,
        goal,
        events_per_year,
        subject.data.unit,
    )
    return Advice(table, by_parent, chosen, by_label, *settings)
