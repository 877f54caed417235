"""Limits from the profile likelihood."""

import math

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._model.distributions.base import class_of, trusted
from .._model.estimator import (
    Estimator,
    censor_of,
    estimator_handle,
    family_of,
    stand_in_handle,
)
from .._native.fitted import default_interval
from .._native.limits import profile_limits
from .._native.registry import Family
from .._records.observations import Observations
from .fitted import Fitted
from .targets import Ends, Request, Target


def in_core(estimator: Estimator, request: Request) -> bool:
    return default_interval(stand_in_handle(estimator), request.targets) == "rstar"


def _from_core(fitted: Fitted, request: Request, ends: Ends, modified: bool) -> None:
    native, targets = estimator_handle(fitted.estimator), request.targets
    parameters, ends.limits[:] = profile_limits(
        fitted.source(), native, targets, request.deviate, modified, request.threads
    )
    fitted.require_unchanged(parameters)


class _Region:
    """The parameters within the deviance, in coordinates that make it nearly the unit ball."""

    def __init__(
        self, family: Family, data: Observations, best: Floats, cov: Floats, deviate: float
    ) -> None:
        self._family, self._data, self._best, self._deviate = family, data, best, deviate
        self._peak = self._log_likelihood(best)
        relative = np.where(family.positive, 1 / best, 1)
        errors = np.sqrt(cov.diagonal())
        variances, axes = np.linalg.eigh(np.nan_to_num(cov / np.outer(errors, errors)))
        free = variances > 1e-12
        self._axes = (deviate * relative * errors)[:, None] * axes[:, free] * variances[free] ** 0.5

    def _log_likelihood(self, parameters: Floats) -> float:
        return self._data.log_likelihood(trusted(class_of(self._family.name), list(parameters)))

    def _parameters(self, point: Floats) -> Floats:
        move = self._axes @ point
        moved: Floats = np.where(
            self._family.positive, self._best * np.exp(move), self._best + move
        )
        return moved

    def _slack(self, point: Floats) -> float:
        drop = self._peak - self._log_likelihood(self._parameters(point))
        return 1 - 2 * (drop if drop < 1e3 else 1e3) / self._deviate**2

    def extreme(self, target: Target, sign: int) -> float:
        """NaN unless the search ends where a contour of the target touches the region's edge."""
        from scipy import optimize

        def value(point: Floats) -> float:
            return float(target.of(self._family, self._parameters(point)[:, None])[0])

        origin = np.zeros(self._axes.shape[1])
        slope = optimize.approx_fprime(origin, value)
        centre, reach = value(origin), sign * float(np.linalg.norm(slope))
        point = origin

        def shortfall(point: Floats) -> float:
            return (centre - value(point)) / reach

        inside = optimize.NonlinearConstraint(lambda p: [self._slack(p)], 0, math.inf, "3-point")
        for _ in range(40):  # in short stages, since the likelihood ends abruptly at a bound
            start = point
            point = optimize.minimize(
                shortfall,
                start,
                method="SLSQP",
                jac="3-point",
                bounds=optimize.Bounds(start - 0.25, start + 0.25),
                constraints=inside,
                options={"ftol": 1e-10},
            ).x
            if np.abs(point - start).max() > 0.24:
                continue
            uphill, inward = (optimize.approx_fprime(point, f, 1e-6) for f in (value, self._slack))
            cosine = -sign * uphill @ inward / (np.linalg.norm(uphill) * np.linalg.norm(inward))
            if cosine > 0.9999 and abs(self._slack(point)) < 1e-5:
                return value(point)
        return math.nan


def profile(fitted: Fitted, request: Request, ends: Ends) -> None:
    """The few profiles that the core lacks are left to a general optimiser, a record at a time."""
    estimator = fitted.estimator
    if in_core(estimator, request):
        _from_core(fitted, request, ends, modified=False)
        return
    if fitted.cov is None:
        raise DataError(f"{estimator} has no profile likelihood: use the calibrated interval")
    rows = fitted.rows()
    for i in np.flatnonzero(~np.isnan(fitted.parameters[0])):
        data = Observations(rows[i], fitted.groups).hiding(censor_of(estimator))
        best, cov = fitted.parameters[:, i], fitted.cov[..., i]
        region = _Region(family_of(estimator), data, best, cov, request.deviate)
        ends.limits[..., i] = [[region.extreme(t, s) for s in (-1, 1)] for t in request.targets]


def rstar(fitted: Fitted, request: Request, ends: Ends) -> None:
    if not in_core(fitted.estimator, request):
        raise DataError(f"{fitted.estimator} has no rstar limits here: use the calibrated interval")
    _from_core(fitted, request, ends, modified=True)
