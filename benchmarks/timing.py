"""Measures two tasks side by side."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple


class Task(NamedTuple):
    """A call that does `items` units of work."""

    call: Callable[[], object]
    items: int = 1


class Comparison(NamedTuple):
    """Seconds for one unit of work. `target` is the least acceptable ratio of theirs to ours."""

    work: str
    ours: float
    peer: str = ""
    theirs: float = math.nan
    target: float | None = None


def best_times(*tasks: Task, seconds: float = 0.5) -> list[float]:
    """Each task's least time an item. They take turns, so that a slow spell costs them alike."""
    best = [math.inf] * len(tasks)
    deadline = time.perf_counter() + seconds * len(tasks)
    rounds = 0
    while rounds < 3 or time.perf_counter() < deadline:
        for i, task in enumerate(tasks):
            start = time.perf_counter()
            task.call()
            best[i] = min(best[i], (time.perf_counter() - start) / task.items)
        rounds += 1
    return best


def compare(
    work: str, ours: Task, peer: str, theirs: Task, target: float | None = None
) -> Comparison:
    our_time, their_time = best_times(ours, theirs, seconds=2)
    return Comparison(work, our_time, peer, their_time, target)
