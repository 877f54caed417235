"""Summaries of estimates that merge, in memory that does not grow with the replicates."""

from __future__ import annotations

import collections
import dataclasses
import itertools
import math
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError, Flag, Status
from .._native.estimates import JointMoments, joint_moments
from .._native.library import cpu_level
from .design import Design, Label, Scenario, Segment
from .estimates import EXCEPTION, TargetEstimates, estimate_all

_Key = TypeVar("_Key")
Outcomes = dict[tuple[str, str], Floats]  # by target and kind
ESTIMATE, CHANCE, LOSS = "estimate", "chance", "loss"


@dataclasses.dataclass
class Tally:
    """One estimator's results in one scenario, from the first `done` replicates."""

    done: int
    moments: dict[str, JointMoments]  # of each target with itself
    paired: dict[str, JointMoments]  # of each target with the reference's estimate of it
    crossed: dict[tuple[str, str], JointMoments]  # of two targets
    decisions: dict[str, JointMoments]  # of each flood's chance of exceedance with its excess loss
    versus: dict[tuple[Label, str, str], JointMoments]  # of an outcome with another estimator's
    least_losses: dict[str, float]
    counts: collections.Counter[str]  # by the name of a cause, a flag, or a sign of k
    first_failures: dict[str, int]  # a replicate for each cause
    messages: dict[str, str]
    kept: list[dict[str, NDArray[Any]]]  # estimates and status, a segment at a time
    settled: Tally | None = None  # before a last, short segment, from which an extension goes on

    @property
    def failed(self) -> int:
        return sum(self.counts[cause] for cause in self.first_failures)

    def merged(self, later: Tally) -> Tally:
        # A function that has raised on every sample has not shown what it estimates.
        early, late = (
            tally.failed == tally.done - start for tally, start in ((self, 0), (later, self.done))
        )
        if later.moments.keys() != self.moments.keys() and not (early or late):
            raise DataError("an estimator function must return the same targets every time")
        targets = (later if early else self).moments
        moments = _merged(self.moments, later.moments)
        counts = collections.Counter(self.counts)
        counts.update(later.counts)
        # An extension may have run a pair, and an older version the losses, on only some segments.
        rivals = {key[0] for key in self.versus} & {key[0] for key in later.versus}
        versus = {k: m for k, m in _merged(self.versus, later.versus).items() if k[0] in rivals}
        return Tally(
            later.done,
            {target: moments[target] for target in targets},
            _merged(self.paired, later.paired),
            _merged(self.crossed, later.crossed),
            _merged(self.decisions, later.decisions) if self.decisions or early else {},
            versus,
            later.least_losses | self.least_losses,
            counts,
            later.first_failures | self.first_failures,
            later.messages | self.messages,
            self.kept + later.kept,
        )

    def estimates(self) -> dict[str, NDArray[Any]]:
        if len(self.kept) > 1:
            self.kept = [
                {
                    name: np.concatenate([_column(part, name) for part in self.kept])
                    for name in ("status", *self.moments)
                }
            ]
        return self.kept[0] if self.kept else {}


def _column(kept: dict[str, NDArray[Any]], name: str) -> NDArray[Any]:
    return kept[name] if name in kept else np.full(len(kept["status"]), math.nan)


def _merged(
    totals: dict[_Key, JointMoments], later: dict[_Key, JointMoments]
) -> dict[_Key, JointMoments]:
    return totals | {key: totals[key].merged(m) if key in totals else m for key, m in later.items()}


def moments_of(pairs: dict[_Key, tuple[Floats, Floats]], threads: int) -> dict[_Key, JointMoments]:
    found = joint_moments(list(pairs.values()), threads) if pairs else []
    return dict(zip(pairs, found, strict=True))


def _counts(
    estimates: TargetEstimates, first_replicate: int
) -> tuple[collections.Counter[str], dict[str, int]]:
    counts: collections.Counter[str] = collections.Counter()
    first_failures = {}
    failed = np.flatnonzero(estimates.status)
    if len(failed):
        codes = estimates.status[failed]
        if estimates.raised is not None:
            codes[estimates.raised[failed]] = Status.OK  # which no other failure has
        causes = np.unique(codes, return_index=True, return_counts=True)
        for code, index, count in zip(*causes, strict=True):
            cause = str(Status(code)) if code else EXCEPTION
            counts[cause], first_failures[cause] = int(count), first_replicate + int(failed[index])
    for flag in Flag(int(np.bitwise_or.reduce(estimates.flags))):
        counts[str(flag.name).lower()] = int(np.count_nonzero(estimates.flags & flag.value))
    if estimates.shape is not None:
        for name, test in (("k<0", np.less), ("k=0", np.equal), ("k>0", np.greater)):
            counts[name] = int(np.count_nonzero(test(estimates.shape, 0)))
    return counts, first_failures


def outcomes_of(
    design: Design, scenario: Scenario, values: dict[str, Floats], threads: int
) -> Outcomes:
    """Each estimate, and for a flood its true chance of being exceeded and its excess loss."""
    found = {(target, ESTIMATE): estimates for target, estimates in values.items()}
    for target in values:
        if design.losses and target in design.quantiles:
            losses = design.losses_of(scenario, target)
            found[target, CHANCE], found[target, LOSS] = losses.of(values[target], threads)
    return found


def decisions_in(outcomes: Outcomes, threads: int) -> dict[str, JointMoments]:
    floods = [target for target, kind in outcomes if kind == LOSS]
    return moments_of({t: (outcomes[t, CHANCE], outcomes[t, LOSS]) for t in floods}, threads)


def run_segment(
    design: Design, segment: Segment, labels: Collection[Label], threads: int
) -> tuple[str, dict[Label, Tally]]:
    """The CPU level that did the work, and the tallies of these estimators."""
    scenario, replicates = design.scenarios[segment.scenario], segment.replicates
    tallies, earlier = {}, dict[Label, Outcomes]()
    reference: dict[str, Floats] = {}
    needed = [*labels, *[design.reference] * (design.reference is not None)]
    for label, estimates in estimate_all(design, scenario, replicates, threads, needed):  # type: ignore[arg-type]
        values = estimates.values
        if label == design.reference:
            reference = values
        outcomes = outcomes_of(design, scenario, values, threads)
        decisions = decisions_in(outcomes, threads)
        crossings = itertools.combinations(values if design.covariances else (), 2)
        pairs = {
            (other, *key): (outcomes[key], theirs[key])
            for other, theirs in earlier.items()
            for key in outcomes
            if key in theirs
        }
        tallies[label] = Tally(
            replicates.stop,
            moments_of({t: (v, v) for t, v in values.items()}, threads),
            moments_of(
                {t: (v, reference[t]) for t, v in values.items() if t in reference}, threads
            ),
            moments_of({(a, b): (values[a], values[b]) for a, b in crossings}, threads),
            decisions,
            moments_of(pairs, threads),
            {target: design.losses_of(scenario, target).least for target in decisions},
            *_counts(estimates, replicates.start),
            dict(estimates.messages),
            [{"status": estimates.status, **values}] if design.keep else [],
        )
        if design.paired:
            earlier[label] = outcomes
    return cpu_level(), {label: tallies[label] for label in labels}


@dataclasses.dataclass
class Results:
    """All that has been merged so far."""

    truths: list[dict[str, float]]  # by scenario
    tallies: list[dict[Label, Tally]]  # likewise; an estimator that has not begun has none
    code: dict[str, str | None] | None  # the digests of the user's functions, which 0.1.0 lacks
    segments: int = 0
    cpu_levels: set[str] = dataclasses.field(default_factory=set)
    notes: list[str] = dataclasses.field(default_factory=list)  # warnings on how it was run
    # The digests when the run ended, which differ if a function counts or caches. Not saved.
    code_after: dict[str, str | None] = dataclasses.field(default_factory=dict)

    def absorb(
        self, design: Design, segment: Segment, level: str, later: dict[Label, Tally]
    ) -> None:
        totals = self.tallies[segment.scenario]
        short = len(segment.replicates) < design.scenarios[segment.scenario].segment_size
        for label, tally in later.items():
            if (before := totals.get(label)) is not None:
                tally = before.merged(tally)
                tally.settled = dataclasses.replace(before, kept=[]) if short else None
            totals[label] = tally
        self.cpu_levels.add(level)
        self.segments += 1
