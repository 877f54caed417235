"""Runs a paper's studies, and reads from them values that carry their uncertainty."""

import collections
import dataclasses
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import quietly
from .._lab.run import simulate
from .._lab.study import Study

_QUICK_REPLICATES = 1000
_QUICK_LONGEST = 100


class Estimate(NamedTuple):
    """Our value for a cell."""

    value: float
    error: float = 0  # the Monte Carlo standard error
    replicates: int = 0
    margin: float = 0  # what the rounding of a published input leaves open
    power: int = 0  # value**power is a mean of squares, or a ratio of two; 0 for any other value
    failed: int = 0


_POWERS = {"sd": 2, "rmse": 2, "variance": 1, "efficiency": 1}
Row = dict[str, Any]
Rows = dict[tuple[Any, ...], Row]


def measured(row: Row, measure: str, times: float = 1) -> Estimate:
    """From a row of one of a Study's tables."""
    return Estimate(
        times * row[measure],
        abs(times) * row[f"{measure}_mcse"],
        row["replicates"],
        power=_POWERS.get(measure.removeprefix("relative_"), 0),
        failed=row.get("failed", 0),
    )


def bias_and_rmse(errors: Floats) -> dict[str, Estimate]:
    """From each replicate's error. NaN is left out."""
    known = errors[~np.isnan(errors)]
    squares, root = known**2, math.sqrt(len(known))
    rmse = math.sqrt(squares.mean())
    return {
        "bias": Estimate(float(known.mean()), float(known.std()) / root, len(errors)),
        "rmse": Estimate(rmse, float(squares.std()) / (2 * rmse * root), len(errors), power=2),
    }


def percentage(hits: float, fitted: int, replicates: int) -> Estimate:
    """Its error is Agresti and Coull's, which does not vanish at 100%."""
    share = (hits + 2) / (fitted + 4)
    error = math.sqrt(share * (1 - share) / fitted)
    return Estimate(100 * hits / fitted, 100 * error, replicates, failed=replicates - fitted)


def indexed(frame: Any, *keys: str) -> Rows:
    return {tuple(row[key] for key in keys): row for row in frame.to_dict("records")}


@dataclasses.dataclass
class Run:
    """How to rerun one paper, and an account of what that took."""

    seed: int = 1
    quick: bool = False
    threads: int | None = None
    failures: collections.Counter[str] = dataclasses.field(default_factory=collections.Counter)
    samples: dict[tuple[Any, int], int] = dataclasses.field(default_factory=dict)
    """The number of distinct replicates drawn, by parent and n."""

    def sizes(self, sizes: Iterable[int]) -> list[int]:
        return [n for n in sizes if n <= _QUICK_LONGEST or not self.quick]

    def _design(self, replicates: int, stream: tuple[int, ...]) -> tuple[int, int]:
        """The number of replicates to run, and their seed."""
        seed = np.random.SeedSequence([self.seed, *stream]).generate_state(1, np.uint64)[0]
        count = min(replicates, _QUICK_REPLICATES) if self.quick else replicates
        return count, int(seed) if stream else self.seed

    def draw(self, parent: Any, n: int, replicates: int, stream: tuple[int, ...]) -> Floats:
        """Samples as [replicate, year], for a slip that no estimator has."""
        count, seed = self._design(replicates, stream)
        return np.asarray(parent.rvs((count, n), seed=seed))

    def simulate(
        self,
        parents: dict[Any, Any],
        n: list[int],
        estimators: Any,
        replicates: int,
        stream: tuple[int, ...] = (),
        **more: Any,
    ) -> Study:
        """Studies of different `stream` have independent samples.

        A short run needs that: on shared ones a single odd sample spoils a whole table's cells.
        """
        count, own = self._design(replicates, stream)
        # The cells say which of them the study's warnings affect.
        study = quietly(simulate)(
            parents, n, estimators, replicates=count, seed=own, threads=self.threads, **more
        )
        for failure in study.failures.to_dict("records"):
            self.failures[failure["cause"]] += failure["count"]
        for key in ((parent, size) for parent in parents.values() for size in n):
            self.samples[key] = max(count, self.samples.get(key, 0))
        return study
