"""Paired differences of two estimators, on the samples that both fitted."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

from .._base.errors import DataError
from .._base.wording import unknown
from .._native.estimates import JointMoments
from . import measures
from .checkpoint import agree
from .design import Design, Label, Scenario
from .execution import Workers, complete
from .parents.parts import is_drawable
from .stand_in import NamedFunction
from .tally import CHANCE, ESTIMATE, LOSS, Results, Tally, moments_of, outcomes_of

_Pairs = dict[tuple[str, str], JointMoments]  # by target and kind


def _swapped(pair: JointMoments) -> JointMoments:
    return JointMoments(pair.y0, pair.x0, [list(row) for row in zip(*pair.sums, strict=True)])


def _tallied(row: dict[Label, Tally], a: Label, b: Label) -> _Pairs:
    pairs = {key[1:]: m for key, m in row[a].versus.items() if key[0] == b}
    return pairs or {key[1:]: _swapped(m) for key, m in row[b].versus.items() if key[0] == a}


def _from_estimates(design: Design, scenario: Scenario, ours: Tally, theirs: Tally) -> _Pairs:
    if not is_drawable(scenario.parent):
        design = dataclasses.replace(design, losses=False)
    shared = [target for target in ours.moments if target in theirs.moments]
    x, y = (
        outcomes_of(design, scenario, {t: tally.estimates()[t] for t in shared}, 1)
        for tally in (ours, theirs)
    )
    return moments_of({key: (x[key], y[key]) for key in x}, 1)


def _with_reference(design: Design, row: dict[Label, Tally], a: Label, b: Label) -> _Pairs:
    if b == design.reference:
        return {(target, ESTIMATE): m for target, m in row[a].paired.items()}
    return {(target, ESTIMATE): _swapped(m) for target, m in row[b].paired.items()}


def _run_again(
    design: Design, results: Results, both: list[Label], lacking: list[int], workers: Workers
) -> Results:
    """Both see the same samples as before, so they must give the same results."""
    rivals = {label: e for label, e in design.estimators.items() if label in both}
    settings: dict[str, Any] = {"reference": None, "covariances": False, "paired": True}
    two = dataclasses.replace(design, estimators=rivals, **settings)
    rows = [{} if i in lacking else row for i, row in enumerate(results.tallies)]
    again = complete(two, Results(results.truths, rows, None), workers)
    if not all(agree(results.tallies[i][k], again.tallies[i][k]) for i in lacking for k in both):
        raise DataError(
            f"{both[0]!r} and {both[1]!r} no longer give this study's results: run it again"
        )
    return again


def _pairs(design: Design, results: Results, a: Label, b: Label, workers: Workers) -> list[_Pairs]:
    rows = results.tallies
    found = [_tallied(row, a, b) for row in rows]
    lacking = [
        i for i, row in enumerate(rows) if not found[i] and row[a].moments.keys() & row[b].moments
    ]
    code = [design.estimators[a], design.estimators[b], *design.targets.values()]
    if design.keep:
        for i in lacking:
            found[i] = _from_estimates(design, design.scenarios[i], rows[i][a], rows[i][b])
    elif not any(isinstance(function, NamedFunction) for function in code) and all(
        is_drawable(design.scenarios[i].parent) for i in lacking
    ):
        again = _run_again(design, results, [a, b], lacking, workers) if lacking else results
        found = [_tallied(row, a, b) for row in again.tallies]
    elif lacking and design.reference not in (a, b):
        raise DataError(
            f"this study did not pair {a!r} with {b!r}, and a file holds no functions to run them "
            "again: give yours to extend first, under the same labels"
        )
    else:
        for i in lacking:
            found[i] = _with_reference(design, rows[i], a, b)
    return found


def differences(
    design: Design, results: Results, a: Label, b: Label, workers: Workers
) -> Iterator[dict[str, Any]]:
    """A row for each scenario and each target that both estimate."""
    for label in (a, b):
        if label not in list(design.estimators):
            raise unknown("estimator", label, map(str, design.estimators))
    if a == b:
        raise DataError(f"compare needs two estimators, not {a!r} twice")
    cells = (
        design.scenarios,
        results.truths,
        results.tallies,
        _pairs(design, results, a, b, workers),
    )
    for scenario, truths, tallies, pairs in zip(*cells, strict=True):
        for target in (t for t in tallies[a].moments if (t, ESTIMATE) in pairs):
            pair, truth, quantile = (
                pairs[target, ESTIMATE],
                truths[target],
                design.quantiles.get(target),
            )
            both = int(pair.sums[0][0])
            row: dict[str, Any] = dict(zip(measures.KEYS[:3], scenario.labels, strict=True))
            row |= {
                "target": target,
                "return_period": quantile.return_period if quantile else math.nan,
            }
            row |= {"truth": truth} | measures.mean_difference("bias_difference", pair, 1)
            unbiased = math.sqrt(both / (both - 1)) if both > 1 else math.nan
            row |= measures.root_difference("sd_difference", pair, unbiased)
            row |= measures.root_difference("rmse_difference", pair.recentred(truth, truth), 1)
            row |= measures.efficiency(pair, truth)
            if (target, LOSS) in pairs:
                rate = "exceedance_rate_difference", pairs[target, CHANCE], design.events_per_year
                row |= measures.mean_difference("quantile_loss_difference", pairs[target, LOSS], 1)
                row |= measures.mean_difference(*rate)
            failed = [
                design.replicates - int(tallies[k].moments[target].sums[0][0]) for k in (a, b)
            ]
            yield row | {
                "replicates": design.replicates,
                "both_fitted": both,
                "first_failed": failed[0],
                "second_failed": failed[1],
            }
