"""Which estimator suits a record."""

from __future__ import annotations

import collections
import dataclasses
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, as_seed, thread_count, whole_number
from .._base.errors import DataError, issues_warnings
from .._base.periods import chance_of
from .._base.wording import listing
from .._fitting.diagnosis import at_rate
from .._fitting.solution import Solution
from .._intervals.methods import DEFAULT_SEED
from .._intervals.replicas import Truncated
from .._intervals.scheme import SIMULATED_EXACT
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator
from .._records.observations import has_finite_intervals
from .._show.numbers import figure, percent
from .._show.page import Page, Shown, Table
from .candidates import candidates_for
from .parents import parents_for
from .scores import TOLERATED_FAILURES, Scores, error_of_mean, mean_over_parents, simulated_floods
from .subject import Subject, attempt, subject_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_REPLICATES = 500
# On a short or censored record, some likelihoods take tens of times as long to maximise.
_REPLICATES_IF_SLOW = 200
_SHORT = 30
_LARGE_BIAS = -0.15
_NOISY = 0.1  # a Monte Carlo error, as a share of the leader's RMSE


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Advice(Shown):
    """Estimators ranked for one record, as `advise` returns them. Errors are relative."""

    table: pd.DataFrame
    """A row for each estimator, best first: rank, estimator (its label), estimate (of this
    record's flood), rmse and bias (means over the parents) with their Monte Carlo errors rmse_mcse
    and bias_mcse, worst_rmse, worst_parent, failure_rate, tied (with the first), the fit's
    warnings, and cause. One that cannot fit the record comes last, with only its cause."""
    by_parent: pd.DataFrame
    """A row for each ranked estimator and parent: truth, rmse, bias, their errors, failure_rate."""
    parents: dict[str, Distribution]
    estimators: dict[str, Estimator]
    """The ranked estimators by label, best first."""
    return_period: float
    n: int
    """The number of years in each simulated record, censored ones included."""
    replicates: int
    """The number of records simulated from each parent."""
    seed: int
    warnings: list[str]
    """What to know before following the advice. Each is also issued as a FitWarning."""

    @property
    def best(self) -> Estimator:
        """The first estimator, ready for `fit`."""
        return next(iter(self.estimators.values()))

    @property
    def leaders(self) -> list[str]:
        """The labels of the first estimator and of those that tie with it."""
        return list(self.table["estimator"][self.table["tied"]])

    @property
    def summary(self) -> str:
        """The advice in a few sentences."""
        ranked = self.table[: len(self.estimators)]
        first, *others = self.leaders
        sentences = [
            f"For the {self.return_period:g}-year flood, {first} ranks first: its RMSE is "
            f"{percent(ranked['rmse'][0])} on average, and {percent(ranked['worst_rmse'][0])} "
            "under its worst parent."
        ]
        if others:
            sentences.append(f"It is tied with {listing(others)}.")
        dependable = ranked["failure_rate"] <= max(TOLERATED_FAILURES, ranked["failure_rate"][0])
        safest = ranked[dependable].sort_values("worst_rmse", kind="stable").iloc[0]
        if safest["estimator"] != first:
            sentences.append(
                f"The best worst case is that of {safest['estimator']} "
                f"({percent(safest['worst_rmse'])})."
            )
        if not dependable.all():
            sentences.append(
                f"Those that fail in over {TOLERATED_FAILURES:.0%} of records come after the rest."
            )
        sentences.append(
            "The ranking depends on the parents that were simulated: a river unlike them all may "
            "favour another estimator."
        )
        return " ".join(sentences)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each ranked estimator's average error and its error under each parent."""
        from .advice_plot import plot_advice

        return plot_advice(
            self.table[: len(self.estimators)], self.by_parent, self.return_period, ax
        )

    def _page(self) -> Page:
        ranked, unfitted = self.table[: len(self.estimators)], self.table[len(self.estimators) :]
        ties = ranked["tied"] & (len(self.leaders) > 1)
        table = {
            "rank": [f"{'=' * tied}{i}" for i, tied in zip(ranked["rank"], ties, strict=True)],
            "estimator": ranked["estimator"],
            "estimate": [figure(flood, plain=True) for flood in ranked["estimate"]],
            "RMSE": ranked["rmse"].map(percent),
            "MC error": ranked["rmse_mcse"].map(percent),
            "worst RMSE": ranked["worst_rmse"].map(percent),
            "bias": [percent(bias, "+") for bias in ranked["bias"]],
            "failed": ranked["failure_rate"].map(percent),
        }
        remarks = [self.summary, f"Parents: {'; '.join(self.parents)}."]
        causes = collections.defaultdict(list)
        for label, cause in zip(unfitted["estimator"], unfitted["cause"], strict=True):
            causes[cause.removeprefix(f"{label} ")].append(label)
        remarks += [f"Not ranked: {', '.join(who)} ({why})." for why, who in causes.items()]
        heading = (
            f"Errors of the {self.return_period:g}-year flood in {self.replicates} records of "
            f"{self.n} years from each of {len(self.parents)} parents"
        )
        return Page(heading, ["", Table.of(table), "", *remarks], self.warnings)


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


def _cautions(subject: Subject, parents: dict[str, Distribution], table: pd.DataFrame) -> list[str]:
    leaders, best = table[table["tied"]], table.iloc[0]
    found = list((leaders["estimator"] + ": " + leaders["warnings"])[leaders["warnings"] != ""])
    if best["failure_rate"] > TOLERATED_FAILURES:
        found.append(
            f"even the first estimator failed in {best['failure_rate']:.0%} of the simulated "
            "records, which its RMSE leaves out"
        )
    if best["bias"] < _LARGE_BIAS:
        found.append(
            f"{best['estimator']} gives floods that are {-best['bias']:.0%} too small on average: "
            "the RMSE favours low estimates, but a design does not"
        )
    if heavy := [label for label, p in parents.items() if not math.isfinite(p.moments().sd)]:
        found.append(
            f"a parent with no variance ({'; '.join(heavy)}) lets a few simulated records decide "
            "the RMSEs, so the ranking is less sure than its Monte Carlo errors say"
        )
    elif not best["rmse_mcse"] <= _NOISY * best["rmse"]:
        found.append("a few simulated records decide the RMSEs, so the ranking is unsure")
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
) -> Advice:
    """Rank estimators by their error in one flood, on simulated records like this one.

    `data` is as for `fit`. Each parent gives `replicates` records with the same length, censoring
    and perception thresholds, and every estimator fits the same records. The default is 500, or 200
    if the record is censored or has under 30 years.

    `parents` lists families, which are fitted to the record at their estimated shape and at its 80%
    limits, or distributions, which are taken as they are; or it maps labels to distributions. The
    default is those of gev, glo, pe3 and lp3 that the record does not rule out. `estimators` lists
    Estimators, or maps labels to them; the default is the usual methods of six families. `censor`
    applies to the fitted parents and to the default estimators.
    """
    import pandas as pd

    chance, seed = chance_of(return_period, events_per_year), as_seed(seed)
    subject = subject_of(data, censor)
    subject.data.rate(events_per_year)
    if replicates is None:
        replicates = _REPLICATES_IF_SLOW if subject.censored or subject.n < _SHORT else _REPLICATES
    replicates, threads = whole_number(replicates, "replicates", 20, 10**5), thread_count(threads)
    tried = {k: attempt(e, subject.data) for k, e in candidates_for(subject, estimators).items()}
    fits = {label: fit for label, fit in tried.items() if isinstance(fit, Solution)}
    causes = {label: cause for label, cause in tried.items() if isinstance(cause, str)}
    if not fits:
        raise DataError(f"no estimator fits the record: {next(iter(causes.values()))}")
    chosen, omissions = parents_for(subject, parents, seed, threads)
    sources = _sources(subject, chosen)
    truths = _truths(subject, dict(zip(chosen, sources, strict=True)), chance)
    candidates = [fit.estimator for fit in fits.values()]
    floods = simulated_floods(subject, sources, candidates, chance, replicates, seed, threads)
    with np.errstate(all="ignore"):
        scores = Scores.of(floods / truths[:, None] - 1)
        order, tied = scores.ranking()
        scores, labels = Scores(*(x[order] for x in scores)), [list(fits)[i] for i in order]
        measures = _overall(list(chosen), scores)
        by_parent = pd.DataFrame(_by_parent(labels, list(chosen), truths, scores))
    if not tied.any():
        raise DataError("no estimator could fit any of the simulated records")

    ranked = {
        "rank": pd.array(range(1, len(labels) + 1), dtype="Int64"),
        "estimator": labels,
        "estimate": [fits[label].dist.isf(chance) for label in labels],
        **measures,
        "tied": tied[order],
        "warnings": [subject.remarks(fits[label]) for label in labels],
    }
    table = pd.DataFrame(ranked).reindex(range(len(tried)))
    table = table.fillna({"worst_parent": "", "warnings": ""}).assign(
        estimator=[*labels, *causes],
        tied=table["tied"].eq(True),
        cause=[""] * len(labels) + list(causes.values()),
    )
    warnings = (
        at_rate(subject.warnings, events_per_year) + omissions + _cautions(subject, chosen, table)
    )
    by_label = {label: fits[label].estimator for label in labels}
    return Advice(
        table, by_parent, chosen, by_label, return_period, subject.n, replicates, seed, warnings
    )
