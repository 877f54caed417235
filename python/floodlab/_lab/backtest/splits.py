"""Which years are fitted and which are scored. A test year is withheld at every gauge at once."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats, Marks
from .gauges import Gauges, Integers


class Split(NamedTuple):
    gauges: Integers  # those with enough years to fit, and a year to score
    fitted: Integers  # [one of those gauges, n]: columns of the table, in order
    tested: Marks  # [year]


def _split(flows: Floats, tested: Marks, n: int, priority: Floats) -> Split:
    """Each gauge is fitted to the n untested years that have the lowest `priority`."""
    known = ~np.isnan(flows)
    free = known & ~tested
    gauges = np.flatnonzero((free.sum(axis=1) >= n) & known[:, tested].any(axis=1))
    ranked = np.where(free, priority, math.inf)[gauges].argsort(axis=1)
    return Split(gauges, np.sort(ranked[:, :n], axis=1), tested)


def random_splits(flows: Floats, n: int, folds: int, rounds: int, seed: int) -> Iterator[Split]:
    rng = np.random.default_rng(seed)
    for _ in range(rounds):
        fold = rng.permuted(np.arange(flows.shape[1]) % folds)
        for held in range(min(folds, len(fold))):
            yield _split(flows, fold == held, n, rng.random(flows.shape))


def first_split(gauges: Gauges, n: int, test_from: int) -> Split:
    return _split(gauges.flows, gauges.years >= test_from, n, gauges.years.astype(float))


def fullest_test_year(gauges: Gauges, n: int) -> int:
    """The first test year that leaves the most years to score at gauges with n before it."""
    known = ~np.isnan(gauges.flows)
    before = known.cumsum(axis=1) - known
    scored = ((before >= n) * (known.sum(axis=1, keepdims=True) - before)).sum(axis=0)
    return int(gauges.years[scored.argmax()])
