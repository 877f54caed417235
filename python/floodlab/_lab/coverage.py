"""How often confidence limits miss the true flood, on each side."""

from __future__ import annotations

import collections
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, as_seed, floats, probability, whole_number
from .._base.errors import DataError
from .._intervals.fitted import Fitted
from .._intervals.methods import DEFAULT_SEED, find_limits, make_request, method_name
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
from .design import Competitor, Label, Scenario, make_design
from .estimates import with_infinities
from .parents import Sites, draw, marginal

if TYPE_CHECKING:
    import pandas as pd


def _history(historic: object) -> tuple[int, float]:
    if historic is None:
        return 0, 0.5
    if not isinstance(historic, Sequence) or len(historic) != 2:
        raise DataError(f"historic must be (years, probability), not {historic!r:.60}")
    below = probability(historic[1], "the historic threshold's probability", 0.95)
    return whole_number(historic[0], "the historic years", 1, 10**6), below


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


def _limits(
    label: Label,
    competitor: Competitor,
    method: str,
    samples: Floats,
    scenario: Scenario,
    scheme: list[Stratum],
    request: Request,
) -> tuple[Floats, Floats]:
    if not isinstance(competitor, Estimator):
        limits = floats(competitor(with_infinities(samples, scenario.censor).copy()), "the limits")
        shape = (2, len(samples), len(request.targets))
        if limits.shape != shape:
            raise DataError(f"{label!r} must give (lower, upper) in shape {shape}: {limits.shape}")
        return limits.swapaxes(1, 2), limits[0].T
    if len(scheme) > 1 and (scenario.censor or competitor.censor):
        raise DataError("a historic period cannot be combined with a censor")
    if len(scheme) > 1 and method_of(competitor).censoring < Censoring.ANY:
        raise refusal_of_censoring(family_of(competitor), method_of(competitor), Censoring.ANY)
    if scenario.censor:
        if competitor.censor:
            raise DataError(f"estimator {label!r} has a censor of its own: give only one")
        competitor = competitor.replace(censor=scenario.censor)
    return _native_limits(competitor, samples, scheme, request, method)


def _rates(counts: collections.Counter[str], replicates: int) -> dict[str, float]:
    judged = replicates - counts["failed"] - counts["no_limits"]
    rates = {}
    for side in ("below_lower", "above_upper"):
        rates[side] = rate = counts[side] / judged if judged else math.nan
        rates[f"{side}_mcse"] = math.sqrt(rate * (1 - rate) / max(judged, 1))
    tallies = {name: counts[name] for name in ("unbounded", "failed", "no_limits")}
    return rates | {"replicates": replicates} | tallies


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

    The grid of `parents`, `n`, `estimators` and `censor` is that of `simulate`. `intervals` names
    methods of `Fit.interval`. `historic=(years, probability)` adds to each record that many years
    in which only floods above the parent's quantile of that probability are seen.

    In place of an Estimator, a function may take samples as [replicate, year], with -inf and inf
    for censored values, and return (lower, upper), each as [replicate, return period].

    `below_lower` and `above_upper` are the shares of records in which the truth lay outside on that
    side, among those with limits. `failed` counts the records with no fit, `no_limits` the fits
    with a limit missing, and `unbounded` those with an infinite one. `attrs` holds the seed.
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
    if any(isinstance(parent, Sites) for parent in design.parents.values()):
        raise DataError("coverage takes parents of one site, not regions")
    targets = [Target(quantile.probability) for quantile in design.quantiles.values()]
    request = make_request(targets, level, None, DEFAULT_SEED, threads)
    extra_years, below = _history(historic)
    names = [intervals] if isinstance(intervals, str) else list(intervals)
    entries = {
        (label, name): method_name(name, e, request) if isinstance(e, Estimator) else name
        for label, e in design.estimators.items()
        for name in (names if isinstance(e, Estimator) else ["own"])
    }

    counts: dict[tuple[Any, ...], collections.Counter[str]] = {}
    for index, part in design.segments():
        scenario = design.scenarios[index]
        dist, truths = marginal(scenario.parent), design.truths(scenario)
        samples = draw(
            scenario.parent, scenario.n + extra_years, design.seed, part, request.threads
        )
        scheme = [Stratum(scenario.n)]
        if extra_years:
            scheme.append(Stratum(extra_years, low=dist.ppf(below)))
            past = samples[:, scenario.n :]
            past[past < scheme[1].low] = -math.inf
        for (label, name), method in entries.items():
            competitor = design.estimators[label]
            limits, estimates = _limits(
                label, competitor, method, samples, scenario, scheme, request
            )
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
    table.attrs.update(seed=design.seed, level=request.level)
    return table
