"""Draws a segment's samples and gets each competitor's estimates of the targets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, floats, read_only
from .._base.errors import DataError, Status
from .._fitting.fits import Fits
from .._model.censor import Censor
from .._model.distributions import Distribution
from .._model.distributions.functions import Function
from .._model.estimator import Estimator
from .._native import registry as _registry
from .design import Design, Label, Scenario
from .parents import Sites, draw, marginal, random_series


class Estimates(NamedTuple):
    values: dict[str, Floats]  # by target; NaN where the fit failed
    status: NDArray[np.uint8]
    flags: NDArray[np.uint8]
    shape: Floats | None  # Hosking's k, whatever the parent is


def estimate_all(
    design: Design, scenario: Scenario, replicates: range, threads: int
) -> Iterator[tuple[Label, Estimates]]:
    """Each competitor's estimates, the reference first."""
    parent = scenario.parent
    native = {k: e for k, e in design.estimators.items() if isinstance(e, Estimator)}
    samples = np.empty(0)
    if len(native) < len(design.estimators) or not isinstance(parent, Distribution):
        samples = read_only(draw(parent, scenario.n, design.seed, replicates, threads))
    source: _core.RandomSeries | _core.ArraySource
    if isinstance(parent, Distribution):
        source = random_series(parent, scenario.n, design.seed, replicates, scenario.censor)
    else:
        judged = samples[:, parent.site] if isinstance(parent, Sites) else samples
        source = _core.ArraySource(judged, None, [], scenario.censor._native())
    arrays = (
        _core.fit(source, [e._native for e in native.values()], False, threads) if native else []
    )
    fitted = dict(zip(native, arrays, strict=True))
    if len(native) < len(design.estimators):
        samples = _hidden(samples, scenario.censor)

    for label in sorted(design.estimators, key=lambda label: label != design.reference):
        competitor = design.estimators[label]
        if isinstance(competitor, Estimator):
            parameters, status, flags = fitted.pop(label)
            values = _targets(design, scenario, competitor._family, list(parameters), threads)
            yield (
                label,
                Estimates(values, status, flags, _shape(competitor._family, list(parameters))),
            )
        else:
            # A copy, so that a function may sort in place without changing what the next one sees.
            answer = competitor(samples.copy())
            try:
                estimates = _from_answer(design, scenario, answer, len(replicates), threads)
            except DataError as error:
                raise DataError(f"estimator {label!r}: {error}") from None
            yield label, estimates


def _shape(family: _registry.Family, parameters: list[Floats]) -> Floats | None:
    return parameters[family.parameters.index("k")] if "k" in family.parameters else None


def _targets(
    design: Design,
    scenario: Scenario,
    family: _registry.Family,
    parameters: list[Floats],
    threads: int,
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
        function = Function.ISF if quantile.upper else Function.PPF
        values[label] = _core.evaluate(
            family.number, function, parameters, quantile.probability, len(parameters[0]), threads
        )
    return values


def _hidden(samples: Floats, censor: Censor) -> Floats:
    """With -inf and inf in place of the censored values."""
    if not censor:
        return samples
    size = np.count_nonzero(~np.isnan(samples), axis=-1, keepdims=True)
    low, high = censor._counts(size)
    rank = samples.argsort(axis=-1).argsort(axis=-1)
    below = rank < low if censor.below is None else samples < censor.below
    if censor.low_outliers:
        thresholds = _core.low_outlier_thresholds(samples.reshape(-1, samples.shape[-1]), 1)
        below = samples < thresholds.reshape(size.shape)
    above = rank >= size - high if censor.above is None else samples > censor.above
    return np.select([np.isnan(samples), below, above], [np.nan, -np.inf, np.inf], samples)


def _from_answer(
    design: Design, scenario: Scenario, answer: Any, count: int, threads: int
) -> Estimates:
    """Reads what a user's function returned."""

    def column(values: object, name: str) -> Floats:
        array = floats(values, name)
        if isinstance(scenario.parent, Sites) and array.shape == (
            count,
            len(scenario.parent.dists),
        ):
            return array[:, scenario.parent.site]
        if array.shape != (count,):
            raise DataError(
                f"{name} needs a value for each of {count} samples, not shape {array.shape}"
            )
        return array

    if isinstance(answer, Fits):
        answer = {
            "dist": answer.estimator.dist,
            "status": answer.status,
            "flags": answer.flags,
            **answer.params,
        }
    elif not isinstance(answer, Mapping):
        array = floats(answer, "its result")
        if array.shape != (count, len(design.quantiles)) and (
            array.ndim,
            len(design.quantiles),
        ) != (1, 1):
            raise DataError(
                f"it returned shape {array.shape}, not a mapping of targets or an array of "
                f"shape {(count, len(design.quantiles))} for {', '.join(design.quantiles)}"
            )
        answer = dict(zip(design.quantiles, np.atleast_2d(array.T), strict=True))
    values = {str(name): column(v, str(name)) for name, v in answer.items() if name != "dist"}
    status, flags = (values.pop(name, np.zeros(count)) for name in ("status", "flags"))
    if not np.isin(status, list(Status)).all():
        raise DataError("its status must hold the numbers of floodlab.Status")
    shape = values.get("k")
    if "dist" in answer:
        family = _registry.family(answer["dist"])
        if missing := [p for p in family.parameters if p not in values]:
            raise DataError(f"it gave no {', '.join(missing)} for {family.name}")
        parameters = [values.pop(p) for p in family.parameters]
        values = _targets(design, scenario, family, parameters, threads) | values
    known = design.truths(scenario)
    for name in values.keys() - known:
        raise _registry.unknown("target", name, known)
    if not values:
        raise DataError("it estimated no target")

    unusable = ~np.isfinite(list(values.values())).all(axis=0)
    codes = np.where(unusable & (status == 0), Status.NO_SOLUTION, status).astype(np.uint8)
    return Estimates(
        {name: np.where(codes == 0, v, np.nan) for name, v in values.items()},
        codes,
        np.where(codes == 0, flags, 0).astype(np.uint8),
        None if shape is None else np.where(codes == 0, shape, np.nan),
    )
