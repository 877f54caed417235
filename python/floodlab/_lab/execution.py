"""Runs what is left of a design, here or on an executor, and merges the segments in order."""

import collections
import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, NamedTuple

from .._base.arrays import thread_count
from .._base.errors import DataError
from .._native.library import require_memory
from .design import Design, Label, Segment, code_key
from .digests import digests
from .stand_in import NamedFunction
from .tally import Results, Tally, run_segment

_Job = tuple[Segment, list[Label]]
_Outcomes = Generator[tuple[Segment, tuple[str, dict[Label, Tally]]], None, None]
_SEGMENTS_IN_FLIGHT = 256


class Workers(NamedTuple):
    threads: int | None = None
    executor: Any = None
    progress: bool = False


def _locally(design: Design, jobs: Iterable[_Job], threads: int) -> _Outcomes:
    for segment, labels in jobs:
        yield segment, run_segment(design, segment, labels, threads)


def _remotely(design: Design, jobs: Iterable[_Job], threads: int, executor: Any) -> _Outcomes:
    if hasattr(executor, "get_executor"):  # a Dask client, which reruns a lost worker's tasks
        executor = executor.get_executor(pure=False)
    pending: collections.deque[tuple[Segment, Any]] = collections.deque()
    remaining = iter(jobs)
    try:
        while True:
            for job in itertools.islice(remaining, _SEGMENTS_IN_FLIGHT - len(pending)):
                pending.append((job[0], executor.submit(run_segment, design, *job, threads)))
            if not pending:
                return
            yield pending[0][0], pending[0][1].result()
            pending.popleft()
    finally:
        for _, future in reversed(pending):
            future.cancel()


@contextlib.contextmanager
def _progress_bar(shown: bool, design: Design) -> Iterator[Callable[[Segment], object]]:
    if not shown:
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("simulating", total=len(design.scenarios) * design.replicates)
        yield lambda s: bar.update(
            task, completed=s.scenario * design.replicates + s.replicates.stop
        )


def no_results(design: Design) -> Results:
    code = digests(design)  # before anything is called
    truths = [design.truths(scenario) for scenario in design.scenarios]
    return Results(truths, [{} for _ in truths], code)


def progress_of(results: Results) -> list[collections.Counter[Label]]:
    """How many replicates each estimator has done, in each scenario."""
    return [collections.Counter({k: t.done for k, t in row.items()}) for row in results.tallies]


def _require_code(design: Design, done: list[collections.Counter[Label]]) -> None:
    """Before any work, since a study that was read from a file lacks the user's functions."""
    code = design.own_code()
    for scenario, counts in zip(design.scenarios, done, strict=True):
        if not (left := [k for k in design.estimators if counts[k] < design.replicates]):
            continue
        keys = [
            code_key("estimator", k) for k in design.estimators if k in (*left, design.reference)
        ]
        keys += [code_key("target", name) for name in design.targets]
        for key in (code_key("parent", scenario.labels[0]), *keys):
            if isinstance(first := code.get(key, [None])[0], NamedFunction):
                raise DataError(
                    f"the function {first.name} is not stored in files, and {key} needs it: "
                    "give it to extend again, under the same label"
                )


def advance(
    design: Design,
    results: Results,
    workers: Workers,
    until: list[collections.Counter[Label]] | None = None,
) -> Generator[Segment, None, None]:
    """Yields each segment once `results` has absorbed it. `until` is progress at which to stop."""
    done, threads = progress_of(results), thread_count(workers.threads)
    _require_code(design, done)
    if design.keep:
        rows = design.replicates * len(design.scenarios) * len(design.estimators)
        require_memory(8.0 * rows * (1 + len(design.quantiles)))

    def jobs() -> Iterator[_Job]:
        for segment in design.segments():
            index, (start, stop) = (
                segment.scenario,
                (segment.replicates.start, segment.replicates.stop),
            )
            if until is not None and not any(until[index:]):
                return
            labels = [k for k in design.estimators if done[index][k] <= start]
            if labels := [k for k in labels if until is None or stop <= until[index][k]]:
                yield segment, labels

    if workers.executor is None:
        outcomes = _locally(design, jobs(), threads)
    elif hasattr(workers.executor, "submit"):
        outcomes = _remotely(design, jobs(), threads or 1, workers.executor)
    else:
        raise DataError(
            "executor must be a concurrent.futures executor or a Dask client, not "
            f"{workers.executor!r:.60}"
        )
    with contextlib.closing(outcomes), _progress_bar(workers.progress, design) as report:
        for segment, outcome in outcomes:
            results.absorb(design, segment, *outcome)
            report(segment)
            yield segment


def complete(
    design: Design, results: Results, workers: Workers, after: Callable[[], object] = lambda: None
) -> Results:
    """`after` is called between segments, when the results are whole."""
    with contextlib.closing(advance(design, results, workers)) as segments:
        for _ in segments:
            after()
    results.code_after = digests(design)
    return results
