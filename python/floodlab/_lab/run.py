"""Monte Carlo studies of estimators."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._base.errors import issues_warnings
from .._model.censor import Censor
from .._version import __version__
from .checkpoint import Checkpoint, stored_run
from .design import Competitor, Derived, Design, Label, make_design
from .execution import Workers, complete, no_results
from .parents.observed import QuantileCensor
from .study import Study

_Hidden = Censor | QuantileCensor | None


def run(design: Design, workers: Workers) -> Study:
    return Study(design, complete(design, no_results(design), workers), __version__)


@issues_warnings
def simulate(
    parents: Any,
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
    losses: bool = True,
    threads: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Study:
    """Measure estimators on random samples from each parent, at each n, under each censor.

    Parents, estimators and censors are each one item, a list, or a mapping from labels. All share
    their random numbers.

    Parameters
    ----------
    parents
        Distributions, SciPy's among them; a Parent, a Mixture or a Record to resample; or any of
        those as Autocorrelated, Sites, Trend or Observed.
    n
        The record lengths.
    estimators
        Estimators, and functions of an array [sample, year] in which censored values are -inf or
        inf. One that has a parameter `context` also gets a Context. It returns an array [sample,
        quantile]; a mapping from targets to arrays; "dist" and that family's parameters; the result
        of `fit_many`; or posteriors, whose predictive floods are measured. NaN or an exception is a
        failure of that sample.
    return_periods, probabilities, events_per_year
        The floods to estimate, and the quantiles at these non-exceedance probabilities.
    replicates, seed
        How many samples each scenario has, and where they come from.
    censor
        None, a Censor or a QuantileCensor.
    targets
        Maps names to functions of a mapping of parameters. Like the parameters, they are measured
        where the fitted family is the parent's.
    reference
        The label of the estimator that efficiencies are against.
    covariances, keep, losses
        Whether to measure the targets' covariances, to keep every estimate, and to measure the
        floods' quantile losses and exceedance rates.
    threads, executor, checkpoint, progress
        `executor` is a concurrent.futures executor or a Dask client. `checkpoint` names a file from
        which the same call resumes. None of them changes a bit of the result.

    Returns
    -------
    Study
        Every measure for each parent, length and estimator, with its Monte Carlo error.

    Raises
    ------
    DataError
        For a design that cannot be run, an answer of the wrong form, or another study's checkpoint.

    Examples
    --------
    >>> rivals = {"PWM": fl.Estimator("gev", "lmom"), "ML": fl.Estimator("gev", "ml")}
    >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
    >>> differences = study.compare("PWM", "ML")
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
        losses=losses,
    )
    workers = Workers(threads, executor, progress)
    if checkpoint is None:
        return run(design, workers)
    start = no_results(design)
    return Study(design, *Checkpoint(checkpoint, design, earlier).run(start, workers))
