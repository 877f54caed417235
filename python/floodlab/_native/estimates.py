"""The core's estimators, and its sample statistics."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .sources import Group, Source

EstimatorHandle: TypeAlias = _core.Estimator
JointMoments: TypeAlias = _core.JointMoments
joint_moments, fit_lmoments = _core.joint_moments, _core.fit_lmoments
low_outlier_thresholds = _core.low_outlier_thresholds


class Likelihood(NamedTuple):
    """The last axis of each array is the series'."""

    loglik: Floats
    aic: Floats
    cov: Floats


class FitArrays(NamedTuple):
    parameters: Floats  # [parameter, series]; NaN where the fit failed
    status: NDArray[np.uint8]
    flags: NDArray[np.uint8]
    n: NDArray[np.int32]
    likelihood: Likelihood | None


class FitValues(NamedTuple):
    parameters: tuple[float, ...]
    status: int
    flags: int
    n: int
    smallest: float
    doubtful: bool  # False if `_fitting.doubts` would surely find nothing in the exact flows
    likelihood: Likelihood | None


class Estimates(NamedTuple):
    parameters: Floats
    status: NDArray[np.uint8]
    flags: NDArray[np.uint8]


class RegionArrays(NamedTuple):
    """The fits of many regions. A failed region has NaN throughout, and so has an absent site."""

    status: NDArray[np.uint8]  # [region]
    flags: NDArray[np.uint8]  # [region]
    theta: Floats  # [region]
    lam: Floats  # [region]
    parameters: Floats  # [lambda1, theta1, lambda2 or theta2; region; site]
    site_status: NDArray[np.uint8]  # [region, site]
    site_flags: NDArray[np.uint8]  # [region, site]
    n: NDArray[np.int32]  # [region, site]


def fit_one(
    flows: Floats, groups: Sequence[Group], estimator: EstimatorHandle, doubt: tuple[float, float]
) -> FitValues:
    found = _core.fit_one(flows, groups, estimator, doubt)
    named = (*found[:-1], Likelihood._make(found[-1])) if found[-1] else found
    return tuple.__new__(FitValues, named)  # the constructor would slow a fit by a twentieth


def fit_each(source: Source, estimator: EstimatorHandle, threads: int) -> FitArrays:
    parameters, status, flags, n, *more = _core.fit(source, [estimator], True, threads)[0]
    return FitArrays(parameters, status, flags, n, Likelihood(*more) if more else None)


def fit_with_settings(*request: Any) -> FitArrays:
    """As `fit_each`, with arrays of the fixed parameters and of the two thresholds, or None."""
    parameters, status, flags, n, *more = _core.fit_with_settings(*request)
    return FitArrays(parameters, status, flags, n, Likelihood(*more) if more else None)


def estimate(source: Source, estimators: list[EstimatorHandle], threads: int) -> list[Estimates]:
    """Without sizes or likelihoods, and with each series sorted once for all the estimators."""
    return [Estimates(*arrays) for arrays in _core.fit(source, estimators, False, threads)]


def fit_regions(
    sources: Sequence[Source],
    count: int,
    for_shape: EstimatorHandle,
    for_sites: EstimatorHandle,
    threads: int,
) -> RegionArrays:
    regions, groups = _core.fit_tcev_regions(sources, count, for_shape, for_sites, threads)
    sites = (
        parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        for parts in zip(*groups, strict=True)
    )
    return RegionArrays(*regions, *sites)


class Statistics(NamedTuple):
    values: Floats
    status: NDArray[np.uint8]


def sample_statistics(*request: Any) -> Statistics:
    return Statistics(*_core.sample_statistics(*request))
