"""Each competitor's estimates of the targets, on a segment's samples."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Marks, floats
from .._base.errors import DataError, FitError, Status, errors_of
from .._base.wording import unknown
from .._fitting.fits import Fits
from .._fitting.solution import Solution
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator, estimator_handle, family_of
from .._native.estimates import estimate
from .._native.functions import quantiles
from .._native.registry import FAMILIES, Family, family_named
from .context import Context, described
from .design import Design, Label, Scenario
from .parents.laws import family_name
from .parents.parts import marginal, region_of
from .samples import Samples

EXCEPTION, WARNING = "exception", "warning"
_PARAMETERS = {name for family in FAMILIES.values() for name in family.parameters}


class TargetEstimates(NamedTuple):
    values: dict[str, Floats]  # by target; NaN where the fit failed
    status: NDArray[np.uint8]
    flags: NDArray[np.uint8]
    shape: Floats | None  # Hosking's k, whatever the parent is
    raised: Marks | None = None  # where a function raised anything but a FitError
    messages: Mapping[str, str] = {}  # its first exception of each cause, and its first warning


def estimate_all(
    design: Design,
    scenario: Scenario,
    replicates: range,
    threads: int,
    labels: Collection[Label] | None = None,
) -> Iterator[tuple[Label, TargetEstimates]]:
    """The estimates of these competitors, or of all. The reference's come first."""
    samples = Samples(design, scenario, replicates, threads)
    rivals = {k: e for k, e in design.estimators.items() if labels is None or k in labels}
    native = {k: estimator_handle(e) for k, e in rivals.items() if isinstance(e, Estimator)}
    arrays = estimate(samples.source(), [*native.values()], threads) if native else []
    fitted = dict(zip(native, arrays, strict=True))
    for label in sorted(rivals, key=lambda label: label != design.reference):
        if isinstance(competitor := rivals[label], Estimator):
            parameters, status, flags = fitted.pop(label)
            family = family_of(competitor)
            values = _targets(samples, family, list(parameters))
            shape = dict(zip(family.parameters, parameters, strict=True)).get("k")
            yield label, TargetEstimates(values, status, flags, shape)
        else:
            with errors_of(f"estimator {label!r}"):
                estimates = _of_function(samples, label)
            yield label, estimates


def _targets(samples: Samples, family: Family, parameters: list[Floats]) -> dict[str, Floats]:
    design, values = samples.design, {}
    if family.name == family_name(marginal(samples.scenario.parent)):
        named = dict(zip(family.parameters, parameters, strict=True))
        failed = np.isnan(parameters[0])
        values = named | {
            label: np.where(failed, np.nan, function(named))
            for label, function in design.targets.items()
        }
    for label, (_, upper, probability) in design.quantiles.items():
        values[label] = quantiles(family, parameters, probability, samples.threads, upper)
    return values


def as_numbers(answer: Any, context: Context, labels: list[str]) -> Any:
    """A fit by its parameters, and a posterior or a prediction by its predictive floods."""
    if isinstance(answer, Fits):
        outcome = {"status": answer.status, "flags": answer.flags}
        return {**answer.params, "dist": answer.estimator.dist, **outcome}
    if isinstance(answer, Solution | Distribution):
        dist = answer.dist if isinstance(answer, Solution) else answer
        return {**dist.params, "dist": dist.name}
    if not hasattr(answer, "predictive_level") or isinstance(answer, Mapping) or not labels:
        return answer
    rate = {"events_per_year": context.events_per_year} if context.events_per_year != 1 else {}
    floods = np.asarray(answer.predictive_level(context.return_periods.copy(), **rate))
    status = {"status": answer.status} if hasattr(answer, "status") else {}
    return dict(zip(labels, np.moveaxis(floods, -1, 0), strict=True)) | status


def _of_function(samples: Samples, label: Label) -> TargetEstimates:
    design, count, cautions = samples.design, len(samples.replicates), list[str]()
    status, flags, raised = (np.zeros(count, kind) for kind in (np.uint8, np.uint8, bool))
    values: dict[str, Floats] = {}
    shape, messages = None, dict[str, str]()

    def read(answer: Any, context: Context) -> Any:
        return as_numbers(answer, context, [*design.quantiles])

    for rows, answer in samples.answers(label, read, cautions):
        if isinstance(answer, Exception):
            known = answer.status if isinstance(answer, FitError) else Status.OK
            status[rows], raised[rows] = known or Status.NO_SOLUTION, not known
            messages.setdefault(str(known) if known else EXCEPTION, described(answer))
            continue
        part = _from_answer(samples, answer, rows.stop - rows.start)
        values = values or {name: np.full(count, math.nan) for name in part.values}
        if values.keys() != part.values.keys():
            raise DataError("an estimator function must return the same targets every time")
        for name, column in part.values.items():
            values[name][rows] = column
        status[rows], flags[rows] = part.status, part.flags
        if part.shape is not None:
            shape = np.full(count, math.nan) if shape is None else shape
            shape[rows] = part.shape
    if not values:  # it never answered, so what it estimates is unknown
        usual = design.quantiles or design.truths(samples.scenario)
        values = {name: np.full(count, math.nan) for name in usual}
    if cautions:
        messages[WARNING] = cautions[0]
    return TargetEstimates(values, status, flags, shape, raised, messages)


def _from_answer(samples: Samples, answer: Any, count: int) -> TargetEstimates:
    """Reads what a user's function returned."""
    design, region = samples.design, region_of(samples.scenario.parent)

    def column(values: object, name: str) -> Floats:
        array = floats(values, name)
        if region and array.shape == (count, len(region.dists)):
            return array[:, region.site]
        if array.shape != (count,) and (array.shape, count) != ((), 1):
            raise DataError(
                f"{name} needs a value for each of {count} samples, not shape {array.shape}"
            )
        return array.reshape(count)

    if not isinstance(answer, Mapping):
        array, width = floats(answer, "its result"), len(design.quantiles)
        flat = array.ndim < 2 and 1 in (count, width) and array.size == count * width
        if array.shape != (count, width) and not flat:
            raise DataError(
                f"it returned shape {array.shape}, not a mapping of targets or an array of "
                f"shape {(count, width)} for {', '.join(design.quantiles)}"
            )
        answer = dict(zip(design.quantiles, array.reshape(count, width).T, strict=True))
    values = {str(name): column(v, str(name)) for name, v in answer.items() if name != "dist"}
    status, flags = (values.pop(name, np.zeros(count)) for name in ("status", "flags"))
    if not np.isin(status, list(Status)).all():
        raise DataError("its status must hold the numbers of floodlab.Status")
    shape = values.get("k")
    if "dist" in answer:
        family = family_named(answer["dist"])
        if missing := [p for p in family.parameters if p not in values]:
            raise DataError(f"it gave no {', '.join(missing)} for {family.name}")
        values = _targets(samples, family, [values.pop(p) for p in family.parameters]) | values
    known = design.truths(samples.scenario)
    for name in values.keys() - known:
        if name not in _PARAMETERS | design.targets.keys():
            raise unknown("target", name, known)
        del values[name]  # this parent has no true value of it
    if not values:
        raise DataError(f"it estimated no target: choose from {', '.join(known)}")

    unusable = ~np.isfinite(list(values.values())).all(axis=0)
    codes = np.where(unusable & (status == 0), Status.NO_SOLUTION, status).astype(np.uint8)
    return TargetEstimates(
        {name: np.where(codes == 0, v, np.nan) for name, v in values.items()},
        codes,
        np.where(codes == 0, flags, 0).astype(np.uint8),
        None if shape is None else np.where(codes == 0, shape, np.nan),
    )
