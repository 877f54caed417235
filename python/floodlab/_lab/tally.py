"""Summaries of estimates that merge, in memory that does not grow with the replicates."""

from __future__ import annotations

import collections
import dataclasses
import itertools
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError, Flag, Status
from .._native.estimates import JointMoments, joint_moments
from .._native.library import cpu_level
from .design import Design, Label, Segment
from .estimates import TargetEstimates, estimate_all

_Key = TypeVar("_Key")


@dataclasses.dataclass
class Tally:
    """One estimator's results in one scenario."""

    moments: dict[str, JointMoments]  # of each target with itself
    paired: dict[str, JointMoments]  # of each target with the reference's estimate of it
    crossed: dict[tuple[str, str], JointMoments]  # of two targets
    counts: collections.Counter[str]  # by the name of a status, a flag, or a sign of k
    first_failures: dict[str, int]  # a replicate for each cause
    kept: list[dict[str, NDArray[Any]]]  # estimates and status, a segment at a time

    def absorb(self, later: Tally) -> None:
        if later.moments.keys() != self.moments.keys():
            raise DataError("an estimator function must return the same targets every time")
        _merge(self.moments, later.moments)
        _merge(self.paired, later.paired)
        _merge(self.crossed, later.crossed)
        self.counts.update(later.counts)
        self.first_failures = later.first_failures | self.first_failures
        self.kept += later.kept

    def estimates(self) -> dict[str, NDArray[Any]]:
        if len(self.kept) > 1:
            self.kept = [
                {name: np.concatenate([part[name] for part in self.kept]) for name in self.kept[0]}
            ]
        return self.kept[0] if self.kept else {}


def _merge(totals: dict[_Key, JointMoments], later: dict[_Key, JointMoments]) -> None:
    for key, moments in later.items():
        totals[key] = totals[key].merged(moments)


def _moments(pairs: dict[_Key, tuple[Floats, Floats]], threads: int) -> dict[_Key, JointMoments]:
    found = joint_moments(list(pairs.values()), threads) if pairs else []
    return dict(zip(pairs, found, strict=True))


def _counts(
    estimates: TargetEstimates, first_replicate: int
) -> tuple[collections.Counter[str], dict[str, int]]:
    counts: collections.Counter[str] = collections.Counter()
    first_failures = {}
    failed = np.flatnonzero(estimates.status)
    if len(failed):
        causes = np.unique(estimates.status[failed], return_index=True, return_counts=True)
        for code, index, count in zip(*causes, strict=True):
            counts[str(Status(code))] = int(count)
            first_failures[str(Status(code))] = first_replicate + int(failed[index])
    for flag in Flag(int(np.bitwise_or.reduce(estimates.flags))):
        counts[str(flag.name).lower()] = int(np.count_nonzero(estimates.flags & flag.value))
    if estimates.shape is not None:
        for name, test in (("k<0", np.less), ("k=0", np.equal), ("k>0", np.greater)):
            counts[name] = int(np.count_nonzero(test(estimates.shape, 0)))
    return counts, first_failures


def run_segment(design: Design, segment: Segment, threads: int) -> tuple[str, dict[Label, Tally]]:
    """The CPU level that did the work, and each estimator's tally."""
    scenario = design.scenarios[segment.scenario]
    tallies = {}
    reference: dict[str, Floats] = {}
    for label, estimates in estimate_all(design, scenario, segment.replicates, threads):
        values = estimates.values
        if label == design.reference:
            reference = values
        crossings = itertools.combinations(values if design.covariances else (), 2)
        tallies[label] = Tally(
            _moments({t: (v, v) for t, v in values.items()}, threads),
            _moments({t: (v, reference[t]) for t, v in values.items() if t in reference}, threads),
            _moments({(a, b): (values[a], values[b]) for a, b in crossings}, threads),
            *_counts(estimates, segment.replicates.start),
            kept=[{"status": estimates.status, **values}] if design.keep else [],
        )
    return cpu_level(), {label: tallies[label] for label in design.estimators}


@dataclasses.dataclass
class Results:
    """All that has been merged so far: the first `segments` of the design."""

    truths: list[dict[str, float]]  # by scenario
    tallies: list[dict[Label, Tally]] = dataclasses.field(default_factory=list)  # likewise
    segments: int = 0
    cpu_levels: set[str] = dataclasses.field(default_factory=set)

    def absorb(self, segment: Segment, level: str, tallies: dict[Label, Tally]) -> None:
        if segment.scenario == len(self.tallies):
            self.tallies.append(tallies)
        else:
            for label, tally in tallies.items():
                self.tallies[segment.scenario][label].absorb(tally)
        self.cpu_levels.add(level)
        self.segments += 1
