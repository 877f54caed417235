"""Draws a segment's samples and gets each competitor's estimates of the targets."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, floats, read_only
from .._base.errors import DataError, Status, errors_of
from .._base.wording import unknown
from .._fitting.fits import Fits
from .._model.censor import Censor, censor_handle, hidden
from .._model.distributions.base import Distribution, random_series
from .._model.estimator import Estimator, estimator_handle, family_of
from .._native.estimates import estimate
from .._native.functions import quantiles
from .._native.registry import Family, family_named
from .._native.sources import ArraySource, Source
from .design import Design, Label, Scenario
from .parents import Sites, draw, marginal


class TargetEstimates(NamedTuple):
    values: dict[str, Floats]  # by target; NaN where the fit failed
    status: NDArray[np.uint8]
    flags: NDArray[np.uint8]
    shape: Floats | None  # Hosking's k, whatever the parent is


def estimate_all(
    design: Design, scenario: Scenario, replicates: range, threads: int
) -> Iterator[tuple[Label, TargetEstimates]]:
    """Each competitor's estimates, the reference first."""
    parent = scenario.parent
    native = {k: e for k, e in design.estimators.items() if isinstance(e, Estimator)}
    samples = np.empty(0)
    if len(native) < len(design.estimators) or not isinstance(parent, Distribution):
        samples = read_only(draw(parent, scenario.n, design.seed, replicates, threads))
    source: Source
    if isinstance(parent, Distribution):
        source = random_series(parent, scenario.n, design.seed, replicates, scenario.censor)
    else:
        judged = samples[:, parent.site] if isinstance(parent, Sites) else samples
        source = ArraySource(judged, None, [], censor_handle(scenario.censor))
    arrays = estimate(source, [*map(estimator_handle, native.values())], threads) if native else []
    fitted = dict(zip(native, arrays, strict=True))
    if len(native) < len(design.estimators):
        samples = with_infinities(samples, scenario.censor)

    for label in sorted(design.estimators, key=lambda label: label != design.reference):
        competitor = design.estimators[label]
        if isinstance(competitor, Estimator):
            parameters, status, flags = fitted.pop(label)
            family = family_of(competitor)
            values = _targets(design, scenario, family, list(parameters), threads)
            shape = dict(zip(family.parameters, parameters, strict=True)).get("k")
            yield label, TargetEstimates(values, status, flags, shape)
        else:
            # A copy, so that a function may sort in place without changing what the next one sees.
            answer = competitor(samples.copy())
            with errors_of(f"estimator {label!r}"):
                estimates = _from_answer(design, scenario, answer, len(replicates), threads)
            yield label, estimates


def _targets(
    design: Design, scenario: Scenario, family: Family, parameters: list[Floats], threads: int
) -> dict[str, Floats]:
    values = {}
    if family.name == marginal(scenario.parent).name:
        named = dict(zip(family.parameters, parameters, strict=True))
        failed = np.isnan(parameters[0])
        values = named | {
            label: np.where(failed, np.nan, function(named))
            for label, function in design.targets.items()
        }
    for label, quantile in design.quantiles.items():
        values[label] = quantiles(family, parameters, quantile.probability, threads, quantile.upper)
    return values


def with_infinities(samples: Floats, censor: Censor) -> Floats:
    """As an estimator function sees them: with -inf and inf in place of the censored values."""
    return np.select(hidden(censor, samples), [-np.inf, np.inf], samples) if censor else samples


def _from_answer(
    design: Design, scenario: Scenario, answer: Any, count: int, threads: int
) -> TargetEstimates:
    """Reads what a user's function returned."""

    def column(values: object, name: str) -> Floats:
        array, parent = floats(values, name), scenario.parent
        if isinstance(parent, Sites) and array.shape == (count, len(parent.dists)):
            return array[:, parent.site]
        if array.shape != (count,):
            raise DataError(
                f"{name} needs a value for each of {count} samples, not shape {array.shape}"
            )
        return array

    if isinstance(answer, Fits):
        answer = answer.params | {
            "dist": answer.estimator.dist,
            "status": answer.status,
            "flags": answer.flags,
        }
    elif not isinstance(answer, Mapping):
        array, width = floats(answer, "its result"), len(design.quantiles)
        if array.shape != (count, width) and (array.ndim, width) != (1, 1):
            raise DataError(
                f"it returned shape {array.shape}, not a mapping of targets or an array of "
                f"shape {(count, width)} for {', '.join(design.quantiles)}"
            )
        answer = dict(zip(design.quantiles, np.atleast_2d(array.T), strict=True))
    values = {str(name): column(v, str(name)) for name, v in answer.items() if name != "dist"}
    status, flags = (values.pop(name, np.zeros(count)) for name in ("status", "flags"))
    if not np.isin(status, list(Status)).all():
        raise DataError("its status must hold the numbers of floodlab.Status")
    shape = values.get("k")
    if "dist" in answer:
        family = family_named(answer["dist"])
        if missing := [p for p in family.parameters if p not in values]:
            raise DataError(f"it gave no {', '.join(missing)} for {family.name}")
        parameters = [values.pop(p) for p in family.parameters]
        values = _targets(design, scenario, family, parameters, threads) | values
    known = design.truths(scenario)
    for name in values.keys() - known:
        raise unknown("target", name, known)
    if not values:
        raise DataError("it estimated no target")

    unusable = ~np.isfinite(list(values.values())).all(axis=0)
    codes = np.where(unusable & (status == 0), Status.NO_SOLUTION, status).astype(np.uint8)
    return TargetEstimates(
        {name: np.where(codes == 0, v, np.nan) for name, v in values.items()},
        codes,
        np.where(codes == 0, flags, 0).astype(np.uint8),
        None if shape is None else np.where(codes == 0, shape, np.nan),
    )
