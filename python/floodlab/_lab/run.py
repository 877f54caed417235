"""Runs a design's segments, here or on an executor, and merges them in order."""

import collections
import contextlib
import itertools
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._base.arrays import thread_count
from .._base.errors import DataError, issues_warnings
from .._model.censor import Censor
from .._native.library import require_memory
from .._version import __version__
from .checkpoint import Checkpoint, stored_run
from .design import Competitor, Derived, Design, Label, Segment, make_design
from .parents import Parent, QuantileCensor
from .study import Study
from .tally import Results, Tally, run_segment

_Hidden = Censor | QuantileCensor | None
_Outcomes = Generator[tuple[Segment, tuple[str, dict[Label, Tally]]], None, None]
_SEGMENTS_IN_FLIGHT = 256


def _locally(design: Design, segments: Iterable[Segment], threads: int) -> _Outcomes:
    for segment in segments:
        yield segment, run_segment(design, segment, threads)


def _remotely(
    design: Design, segments: Iterable[Segment], threads: int, executor: Any
) -> _Outcomes:
    if hasattr(executor, "get_executor"):  # a Dask client, which reruns a lost worker's tasks
        executor = executor.get_executor(pure=False)
    pending: collections.deque[tuple[Segment, Any]] = collections.deque()
    remaining = iter(segments)
    try:
        while True:
            for segment in itertools.islice(remaining, _SEGMENTS_IN_FLIGHT - len(pending)):
                pending.append((segment, executor.submit(run_segment, design, segment, threads)))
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


def run(
    design: Design,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: Checkpoint | None = None,
    results: Results | None = None,
    progress: bool = False,
) -> Study:
    if results is None:
        results = Results([design.truths(scenario) for scenario in design.scenarios])
    segments = itertools.islice(design.segments(), results.segments, None)
    if executor is None:
        outcomes = _locally(design, segments, thread_count(threads))
    elif hasattr(executor, "submit"):
        outcomes = _remotely(design, segments, thread_count(threads) or 1, executor)
    else:
        raise DataError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r:.60}"
        )
    # Nothing is saved on an interruption, which could come in the middle of a merge.
    with contextlib.closing(outcomes), _progress_bar(progress, design) as report:
        if checkpoint:
            checkpoint.save(results)  # an unwritable path should fail before the work
        for segment, outcome in outcomes:
            results.absorb(segment, *outcome)
            report(segment)
            if checkpoint:
                checkpoint.save_if_due(results)
    if checkpoint:
        checkpoint.save(results, finished=True)
    return Study(design, results, __version__)


@issues_warnings
def simulate(
    parents: Parent | Sequence[Parent] | Mapping[Any, Parent],
    n: int | Iterable[int],
    estimators: Competitor | Sequence[Competitor] | Mapping[Any, Competitor],
    *,
    return_periods: ArrayLike | None = None,
    probabilities: ArrayLike | None = None,
    replicates: int = 10_000,
    seed: int | None = None,
    censor: _Hidden | Sequence[_Hidden] | Mapping[Any, _Hidden] = None,
    events_per_year: float = 1,
    targets: Mapping[str, Derived] | None = None,
    reference: Label | None = None,
    covariances: bool = False,
    keep: bool = False,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Study:
    """Measure estimators on random samples from each parent, at each n, under each censor.

    Parents, estimators and censors are each one item, a list, or a mapping from labels. All share
    their random numbers. The targets are the floods of `return_periods`, the quantiles at the
    non-exceedance `probabilities`, and, where the fitted family is the parent's, its parameters and
    `targets`, which maps names to functions of a mapping of parameters.

    An estimator is an Estimator, or a function of an array [sample, year] in which censored values
    are -inf or inf. It returns a mapping from targets to arrays; or "dist" and that family's
    parameters; or the result of `fit_many`; or an array [sample, quantile]. NaN is a failure.

    `reference` labels the estimator that efficiencies are against. `covariances` and `keep` add the
    targets' covariances and every estimate. `executor` is a concurrent.futures executor or a Dask
    client. `checkpoint` names a file from which the same call resumes. None of `threads`,
    `executor` and `checkpoint` changes a bit of the result.
    """
    earlier = stored_run(checkpoint)
    design = make_design(
        parents,
        n,
        estimators,
        return_periods=return_periods,
        probabilities=probabilities,
        censor=censor,
        events_per_year=events_per_year,
        targets=targets,
        reference=reference,
        covariances=covariances,
        replicates=replicates,
        seed=earlier.design.seed if earlier and seed is None else seed,
        keep=keep,
    )
    if design.keep:
        rows = design.replicates * len(design.scenarios) * len(design.estimators)
        require_memory(8.0 * rows * (1 + len(design.quantiles)))
    saver = None if checkpoint is None else Checkpoint(checkpoint, design, earlier)
    if earlier and earlier.finished:
        return Study(design, earlier.results, earlier.version)
    return run(design, threads, executor, saver, earlier.results if earlier else None, progress)
