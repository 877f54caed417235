"""The parametric bootstrap's BCa limits (Efron, 1987), and the delta method."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, count_present
from .._model.estimator import estimator_handle, family_of
from .._native.estimates import estimate
from .._native.sources import ArraySource
from . import simulated
from .fitted import Fitted, in_chunks
from .targets import Ends, Request, ranked

_MOST_JACKKNIFE_FITS = 1000


def _bootstraps(
    fitted: Fitted, request: Request, ends: Ends
) -> Iterator[tuple[NDArray[np.intp], Floats]]:
    """Records and their replicates' estimates. The failures are entered in `ends`."""
    usable = np.flatnonzero(~np.isnan(fitted.parameters[0]))
    for part in in_chunks(len(usable), request.replicates):
        records = usable[part]
        estimates, ends.lost[records] = simulated.members("percentile", fitted, records, request)
        yield records, estimates


def _percentiles(values: Floats, below: Floats | float, above: Floats | float) -> list[Floats]:
    places = ranked(values, below, upper=False), ranked(values, above, upper=True)
    return [np.take_along_axis(values, place, axis=-1)[:, 0] for place in places]


def _jackknife(fitted: Fitted, rows: Floats, threads: int) -> tuple[Floats, Floats]:
    """The estimates without each observation in turn, and how many observations each stands for.

    Both end in [record, deletion]. A long record loses every m-th value instead.
    """
    folds = min(rows.shape[1], _MOST_JACKKNIFE_FITS)
    dropped = np.arange(rows.shape[1]) % folds == np.arange(folds)[:, None]
    shape = (len(rows), *dropped.shape)
    whole, mask = np.broadcast_to(rows[:, None], shape), np.broadcast_to(dropped, shape)
    sources = [ArraySource(whole, mask, fitted.groups)]
    weights = [1.0 * (mask & ~np.isnan(whole)).any(axis=-1)]
    for i, (lower, upper, count) in enumerate(fitted.groups):
        fewer = [*fitted.groups[:i], (lower, upper, count - 1), *fitted.groups[i + 1 :]]
        sources.append(ArraySource(rows, None, fewer))
        weights.append(np.full((len(rows), 1), count))
    native, size = [estimator_handle(fitted.estimator)], (len(fitted.parameters), len(rows), -1)
    estimates = [estimate(s, native, threads)[0].parameters.reshape(size) for s in sources]
    return np.concatenate(estimates, axis=-1), np.concatenate(weights, axis=-1)


def _acceleration(values: Floats, weights: Floats) -> Floats:
    """A sixth of the skewness of the jackknife's influence values, over the root of their count."""
    weights = weights * np.isfinite(values)
    values = np.where(weights > 0, values, 0)
    influence = (weights * values).sum(-1, keepdims=True) / weights.sum(-1, keepdims=True) - values
    cubes, squares = ((weights * influence**power).sum(-1) for power in (3, 2))
    return np.where(squares > 0, cubes / (6 * squares**1.5), 0.0)


def bca(fitted: Fitted, request: Request, ends: Ends) -> None:
    from scipy.special import ndtr, ndtri

    family, rows = family_of(fitted.estimator), fitted.rows()
    for records, estimates in _bootstraps(fitted, request, ends):
        deleted, weights = _jackknife(fitted, rows[records], request.threads)
        for limits, target in zip(ends.limits, request.targets, strict=True):
            values = target.of(family, estimates)
            own = target.of(family, fitted.parameters[:, records])[:, None]
            under = (values < own).sum(-1) + (values == own).sum(-1) / 2
            bias = ndtri((under + 0.5) / (count_present(values) + 1))
            acceleration = _acceleration(target.of(family, deleted), weights)
            low, high = (
                bias + z / np.maximum(1 - acceleration * z, 0)
                for z in (bias - request.deviate, bias + request.deviate)
            )
            limits[:, records] = _percentiles(values, ndtr(low), ndtr(-high))


def _simulated_covariance(fitted: Fitted, request: Request, ends: Ends) -> Floats:
    count, records = fitted.parameters.shape
    cov = np.full((count, count, records), np.nan)
    for members, estimates in _bootstraps(fitted, request, ends):
        size = count_present(estimates[0])
        centred = np.nan_to_num(estimates - (np.nansum(estimates, -1) / size)[..., None])
        cov[..., members] = np.einsum("irb,jrb->ijr", centred, centred) / (size - 1)
    return cov


def delta(fitted: Fitted, request: Request, ends: Ends) -> None:
    """With the observed information, or for a method that has none, the bootstrap's covariance."""
    cov = _simulated_covariance(fitted, request, ends) if fitted.cov is None else fitted.cov
    family, centre = family_of(fitted.estimator), fitted.parameters
    steps = 1e-4 * np.sqrt(np.einsum("iir->ir", cov))
    steps = np.where(np.array(family.positive)[:, None], np.minimum(steps, 1e-4 * centre), steps)
    moves = np.eye(len(centre))[:, :, None] * steps
    for limits, target in zip(ends.limits, request.targets, strict=True):
        ahead, behind = (target.of(family, centre[:, None] + s * moves) for s in (1, -1))
        gradient = np.where(steps == 0, 0, (ahead - behind) / (2 * steps))
        reach = request.deviate * np.sqrt(np.einsum("ir,ijr,jr->r", gradient, cov, gradient))
        limits[:] = target.of(family, centre) + np.array([-reach, reach])
