"""The interval methods by name, their requests, and the warnings on their limits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.arrays import Floats, Marks, as_seed, probability, thread_count, whole_number
from .._base.errors import DataError
from .._base.wording import unknown
from .._model.estimator import Estimator, estimator_handle, family_of, stand_in_handle
from .._native import rules
from .._native.estimates import fit_each
from .._native.fitted import default_interval, widening
from .._native.periods import exceedance
from .._native.sources import ArraySource
from .._records.observations import has_finite_intervals
from . import bootstrap, likelihood
from .fitted import Fitted
from .scheme import SIMULATED_EXACT
from .simulated import percentile, pivotal
from .soundness import in_words, make_sound
from .targets import Ends, Request, Target

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SEED = rules.DEFAULT_SEED


class Limits(NamedTuple):
    """Estimates with their confidence limits, as `Fits.interval` returns them.

    An unbounded limit is infinite, and one that could not be found is NaN.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> fl.fit_many(flows).interval(100).lower.round()
    array([679., 684., 626., 661.])
    """

    estimate: Floats
    lower: Floats
    upper: Floats
    warnings: list[str]


_METHODS: dict[str, Callable[[Fitted, Request, Ends], None]] = {
    "pivotal": pivotal,
    "rstar": likelihood.rstar,
    "profile": likelihood.profile,
    "percentile": percentile,
    "bca": bootstrap.bca,
    "delta": bootstrap.delta,
}


def method_name(method: str | None, estimator: Estimator, request: Request) -> str:
    name = "calibrated" if method is None else str(method).lower()
    calibrated = default_interval(stand_in_handle(estimator), request.targets)
    aliases = {"calibrated": calibrated, "bootstrap": "percentile"}
    if name not in _METHODS | aliases:
        raise unknown("interval method", method, [*aliases, *_METHODS])
    return aliases.get(name, name)


def make_request(
    targets: list[Target], level: float, replicates: int | None, seed: object, threads: int | None
) -> Request:
    level = probability(level, "level", 0.9)
    if any(target.exceedance == 0 for target in targets):
        raise DataError("an interval needs a finite return period")
    fewest, usual, most = rules.replicate_counts(level)
    asked = usual if replicates is None else replicates
    count = whole_number(asked, f"replicates, for level {level:.12g},", fewest, most)
    return Request(targets, level, count, as_seed(seed), thread_count(threads))


def flood_request(
    chances: Floats, level: float, replicates: int | None, seed: object, threads: int | None
) -> Request:
    return make_request([*map(Target, chances.ravel().tolist())], level, replicates, seed, threads)


def _ends(fitted: Fitted, request: Request, method: str) -> Ends:
    records = fitted.parameters.shape[1]
    ends = Ends(np.full((len(request.targets), 2, records), np.nan), np.zeros(records))
    with np.errstate(all="ignore"):
        _METHODS[method](fitted, request, ends)
    return ends


def _widen_family(fitted: Fitted, request: Request, method: str, ends: Ends) -> dict[str, Marks]:
    """Where simulated records need shapes that the family lacks, a wider one gives the limits."""
    estimator, lossy = fitted.estimator, np.zeros(len(ends.lost), bool)
    wider, records = widening(estimator_handle(estimator), request.targets, ends.lost)
    if not records:
        return {}
    lossy[records] = True
    other, flows = estimator.replace(dist=wider), fitted.rows()[lossy]
    fits = fit_each(
        ArraySource(flows, None, fitted.groups), estimator_handle(other), request.threads
    )
    again = Fitted.of(other, flows, fits, fitted.groups, fitted.scheme)
    ends.limits[..., lossy], ends.lost[lossy] = _ends(again, request, method)
    why = f"the same curve, as the record allows shapes that {estimator.dist} lacks"
    return {f"the limits are those of {wider}, {why}": lossy}


def find_limits(fitted: Fitted, request: Request, method: str) -> Limits:
    """Arrays of [target, record]. `method` is from `method_name`."""
    family, records = family_of(fitted.estimator), fitted.parameters.shape[1]
    estimates = np.array([t.of(family, fitted.parameters) for t in request.targets])
    estimates = estimates.reshape(len(request.targets), records)
    ends = _ends(fitted, request, method)
    findings = _widen_family(fitted, request, method, ends)
    found = in_words(findings | make_sound(estimates, ends, request.chances))
    if has_finite_intervals(fitted.groups) and method in ("pivotal", "percentile", "bca"):
        found.append(SIMULATED_EXACT)
    if rules.has_free_regional_shape(estimator_handle(fitted.estimator)):
        found.append(
            "no interval is calibrated for a TCEV with a free shape, and these limits are probably "
            "too narrow: give a regional shape"
        )
    return Limits(estimates, ends.limits[:, 0], ends.limits[:, 1], found)


def as_frame(
    labels: dict[str, Any],
    columns: Sequence[Floats],
    method: str,
    level: float,
    cautions: list[str],
) -> pd.DataFrame:
    """One record's estimates, lower and upper limits, as `Fit.interval` gives them."""
    import pandas as pd

    frame = pd.DataFrame(labels | dict(zip(Limits._fields, map(np.ravel, columns), strict=False)))
    frame.attrs.update(method=method, level=level, warnings=cautions)
    return frame


def settled(
    estimator: Estimator,
    periods: Floats,
    level: float,
    method: str | None,
    rate: float,
    replicates: int | None,
    seed: object,
) -> dict[str, Any]:
    """The arguments of `interval`, checked before any work and with one seed for all its parts."""
    request = flood_request(exceedance(periods, rate), level, replicates, seed, None)
    named = {"return_period": periods, "method": method_name(method, estimator, request)}
    return named | {
        "level": level,
        "events_per_year": rate,
        "replicates": request.replicates,
        "seed": request.seed,
    }
