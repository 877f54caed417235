"""How often confidence limits miss the true flood, on each side."""

from __future__ import annotations

import collections
import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, as_seed, floats, is_instance
from .._base.errors import DataError, issues_warnings
from .._intervals.fitted import Fitted
from .._intervals.methods import DEFAULT_SEED, Limits, find_limits, make_request, method_name
from .._intervals.replicas import Replicas
from .._intervals.targets import Request, Target
from .._model.estimator import (
    Estimator,
    estimator_handle,
    family_of,
    method_of,
    refusal_of_censoring,
)
from .._native.estimates import fit_each
from .._native.limits import Stratum
from .._native.registry import Censoring
from .._native.sources import ArraySource
from .context import Context, described
from .design import Design, Label, make_design
from .parents.observed import Observed, checked_history
from .parents.parts import past_years, region_of
from .samples import Samples

if TYPE_CHECKING:
    import pandas as pd


def _with_history(design: Design, historic: object) -> Design:
    parents, history = dict(design.parents), checked_history(historic)
    for label, parent in design.parents.items():
        if past_years(parent):
            raise DataError(f"parent {label!r} has a historic period already")
        observed = parent if isinstance(parent, Observed) else Observed(parent)
        parents[label] = dataclasses.replace(observed, historic=history)
    if any(scenario.censor for scenario in design.scenarios):
        raise DataError("a historic period cannot be combined with a censor")
    return dataclasses.replace(design, parents=parents)


def _native_limits(
    estimator: Estimator, samples: Floats, scheme: list[Stratum], request: Request, method: str
) -> tuple[Floats, Floats]:
    """The limits, as [side, target, replicate], and the estimates."""
    found = np.full((3, len(request.targets), len(samples)), math.nan)
    quiet = samples == -math.inf
    ends, counts = np.array([[-math.inf, scheme[-1].low]]), quiet.sum(axis=1, keepdims=True)
    records = Replicas(np.where(quiet, math.nan, samples), ends, counts)
    for rows, groups in records.batches():
        flows = records.flows[rows]
        fits = fit_each(
            ArraySource(flows, None, groups), estimator_handle(estimator), request.threads
        )
        fitted = Fitted.of(estimator, flows, fits, groups, scheme if groups else [])
        found[:, :, rows] = find_limits(fitted, request, method)[:3]
    return found[1:], found[0]


def _ends(answer: Any, context: Context) -> Any:
    """The estimates if there are any, and then the lower and upper limits."""
    if hasattr(answer, "interval") and not isinstance(answer, Limits):
        rate = {"events_per_year": context.events_per_year} if context.events_per_year != 1 else {}
        answer = answer.interval(context.return_periods.copy(), context.level, **rate)
    if is_instance(answer, "pandas", "DataFrame") and {"estimate", "lower", "upper"} <= {*answer}:
        return [[answer[name]] for name in ("estimate", "lower", "upper")]
    return answer[:3] if isinstance(answer, Limits) else answer


def _own_limits(
    samples: Samples, label: Label, cautions: dict[Label, str]
) -> tuple[Floats, Floats]:
    width = len(samples.design.quantiles)
    found = np.full((3, len(samples.replicates), width), math.nan)
    for rows, answer in samples.answers(label, _ends, []):
        if isinstance(answer, Exception):
            cautions.setdefault(label, f"{label} failed where it raised {described(answer)}")
            continue
        ends, shape = floats(answer, "the limits"), (2, rows.stop - rows.start, width)
        if ends.shape not in (shape, (3, *shape[1:])):
            raise DataError(f"{label!r} must give (lower, upper) in shape {shape}: {ends.shape}")
        found[:, rows] = ends[[0, -2, -1]]
    return found[1:].swapaxes(1, 2), found[0].T


def _limits(
    samples: Samples, label: Label, estimator: Estimator, method: str, request: Request
) -> tuple[Floats, Floats]:
    scenario, scheme = samples.scenario, [Stratum(samples.scenario.n)]
    if past := past_years(scenario.parent):
        scheme.append(Stratum(past, low=samples.perception))
        if estimator.censor:
            raise DataError("a historic period cannot be combined with a censor")
        if method_of(estimator).censoring < Censoring.ANY:
            raise refusal_of_censoring(family_of(estimator), method_of(estimator), Censoring.ANY)
    if scenario.censor:
        if estimator.censor:
            raise DataError(f"estimator {label!r} has a censor of its own: give only one")
        estimator = estimator.replace(censor=scenario.censor)
    return _native_limits(estimator, samples.flows, scheme, request, method)


def _rates(counts: collections.Counter[str], replicates: int) -> dict[str, float]:
    judged = replicates - counts["failed"] - counts["no_limits"]
    rates = {}
    for side in ("below_lower", "above_upper"):
        rates[side] = rate = counts[side] / judged if judged else math.nan
        rates[f"{side}_mcse"] = math.sqrt(rate * (1 - rate) / max(judged, 1))
    tallies = {name: counts[name] for name in ("unbounded", "failed", "no_limits")}
    return rates | {"replicates": replicates} | tallies


@issues_warnings
def coverage(
    parents: Any,
    n: Any,
    estimators: Any,
    *,
    return_periods: Any,
    intervals: str | Sequence[str] = "calibrated",
    level: float = 0.9,
    censor: Any = None,
    historic: tuple[int, float] | None = None,
    events_per_year: float = 1,
    replicates: int = 5000,
    seed: object = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Measure how often confidence limits miss the true flood, on each side.

    Parameters
    ----------
    parents
        The true distributions, as for `simulate`.
    n
        The length of the records: one number, or several.
    estimators
        Estimators, or functions as for `simulate`. A function returns (lower, upper), each as
        [replicate, return period]; or Limits; or fits or posteriors, whose `interval` is measured.
    return_periods
        Those of the floods, in years.
    intervals
        Methods of `Fit.interval`.
    level
        The chance that should lie between the two limits.
    censor
        As for `simulate`.
    historic
        `(years, probability)` adds that many years, as the last columns, in which only floods above
        the parent's quantile of that probability are seen.
    events_per_year
        For peaks over a threshold, their mean number a year, unless the record knows it.
    replicates
        How many records to simulate.
    seed
        An integer or a NumPy Generator, which fixes the random numbers.
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    DataFrame
        `below_lower` and `above_upper` are the shares of records in which the truth lay outside on
        that side, among those with limits. `failed` counts the records with no fit, `no_limits` the
        fits with a limit missing, and `unbounded` those with an infinite one. Its `attrs` hold the
        seed and the warnings.

    Raises
    ------
    DataError
        For a design that cannot be run.

    Examples
    --------
    >>> table = fl.coverage(
    ...     fl.Gumbel(300, 80), 30, fl.Estimator("gumbel"), return_periods=100, seed=1
    ... )
    >>> table["above_upper"].round(2).tolist()
    [0.05]
    """
    import pandas as pd

    design = make_design(
        parents,
        n,
        estimators,
        return_periods=return_periods,
        censor=censor,
        events_per_year=events_per_year,
        replicates=replicates,
        seed=as_seed(seed),
    )
    if not design.quantiles:
        raise DataError("return_periods is empty")
    if any(region_of(parent) for parent in design.parents.values()):
        raise DataError("coverage takes parents of one site, not regions")
    targets = [Target(quantile.probability) for quantile in design.quantiles.values()]
    request = make_request(targets, level, None, DEFAULT_SEED, threads)
    design = design if historic is None else _with_history(design, historic)
    names = [intervals] if isinstance(intervals, str) else list(intervals)
    entries = {
        (label, name): method_name(name, e, request) if isinstance(e, Estimator) else name
        for label, e in design.estimators.items()
        for name in (names if isinstance(e, Estimator) else ["own"])
    }

    cautions: dict[Label, str] = {}
    counts: dict[tuple[Any, ...], collections.Counter[str]] = {}
    for index, part in design.segments():
        scenario = design.scenarios[index]
        truths = design.truths(scenario)
        samples = Samples(
            design, scenario, part, request.threads, historic is not None, request.level
        )
        for (label, name), method in entries.items():
            if isinstance(competitor := design.estimators[label], Estimator):
                limits, estimates = _limits(samples, label, competitor, method, request)
            else:
                limits, estimates = _own_limits(samples, label, cautions)
            for i, (target, quantile) in enumerate(design.quantiles.items()):
                (lower, upper), truth = limits[:, i], truths[target]
                failed, missing = np.isnan(estimates[i]), np.isnan(lower) | np.isnan(upper)
                marks = {
                    "failed": failed,
                    "no_limits": missing & ~failed,
                    "unbounded": ~missing & (np.isinf(lower) | np.isinf(upper)),
                    "below_lower": ~missing & (truth < lower),
                    "above_upper": ~missing & (truth > upper),
                }
                key = (*scenario.labels, label, name, target, quantile.return_period, truth)
                tally = counts.setdefault(key, collections.Counter())
                tally.update({mark: int(found.sum()) for mark, found in marks.items()})

    keys = ("parent", "n", "censor", "estimator", "interval", "target", "return_period", "truth")
    table = pd.DataFrame(
        dict(zip(keys, key, strict=True)) | _rates(tally, design.replicates)
        for key, tally in counts.items()
    )
    table.attrs.update(seed=design.seed, level=request.level, warnings=[*cautions.values()])
    return table
