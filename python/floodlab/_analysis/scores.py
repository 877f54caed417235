"""Estimators' errors on simulated records, and their ranking."""

from __future__ import annotations

import collections
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, count_present
from .._intervals.replicas import Truncated, draw_replicas, parts
from .._intervals.scheme import scheme_of
from .._intervals.targets import Target
from .._model.censor import NO_CENSOR, Censor
from .._model.estimator import Estimator, censor_of, family_of
from .._native.limits import Stratum
from .exceedance import predicted_floods
from .subject import Subject

TOLERATED_FAILURES = 0.05
_NEGLIGIBLE = 0.02  # of the leader's score


def simulated_floods(
    subject: Subject,
    sources: Sequence[Truncated],
    estimators: Sequence[Estimator | None],
    chance: float,
    replicates: int,
    seed: int,
    threads: int,
) -> Floats:
    """As [estimator, parent, replicate], with NaN where there is no fit. None is `predict`."""
    data = subject.data
    scheme = scheme_of(data, NO_CENSOR) if data.groups else [Stratum(subject.n)]
    # The core censors complete records itself. Others are censored here, once for each censor.
    by_censor: dict[Censor, dict[int, Estimator]] = collections.defaultdict(dict)
    for i, estimator in enumerate(estimators):
        if estimator is None:
            continue
        if data.groups:
            by_censor[data.thresholds(censor_of(estimator))][i] = estimator.replace(censor=None)
        else:
            by_censor[NO_CENSOR][i] = estimator
    floods = np.empty((len(estimators), len(sources), replicates))
    for part in parts(replicates, subject.n * len(sources)):
        records = draw_replicas(sources, scheme, seed, part, threads)
        if subject.dry_below is not None:
            records.flows[records.flows < subject.dry_below] = 0
        if None in estimators:
            found = predicted_floods(subject, records, chance, threads)
            floods[estimators.index(None), :, part.start : part.stop] = found.reshape(
                len(sources), -1
            )
        for censor, members in by_censor.items():
            fits = records.hiding(censor).fit(list(members.values()), threads)
            for (i, estimator), parameters in zip(members.items(), fits, strict=True):
                found = Target(chance).of(family_of(estimator), parameters)
                floods[i, :, part.start : part.stop] = found.reshape(len(sources), -1)
    return floods


class Scores(NamedTuple):
    """Of relative errors, as [estimator, parent], among the replicates that had a fit."""

    rmse: Floats
    bias: Floats
    failure_rate: Floats
    # As [estimator, parent, replicate]: what each replicate adds to the measure, to first order.
    rmse_shares: Floats
    bias_shares: Floats

    @classmethod
    def of(cls, errors: Floats) -> Scores:
        fitted = ~np.isnan(errors)
        count = fitted.sum(axis=-1, keepdims=True)
        errors = np.where(fitted, errors, 0)
        bias, square = (x.sum(axis=-1, keepdims=True) / count for x in (errors, errors**2))
        rmse = np.sqrt(square)
        return cls(
            rmse[..., 0],
            bias[..., 0],
            1 - fitted.mean(axis=-1),
            (np.where(fitted, (errors**2 - square) / (2 * rmse), 0)) / count,
            np.where(fitted, errors - bias, 0) / count,
        )

    def ranking(self, by_mean: bool = False) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """The estimators by RMSE or `by_mean`, best first, and which of them tie with the first.

        Failures are not in the measure, so an estimator that often fails comes after the rest.
        """
        each, shares = (self.bias, self.bias_shares) if by_mean else (self.rmse, self.rmse_shares)
        mean = mean_over_parents(each)
        unreliable = self.failure_rate.mean(axis=1) > TOLERATED_FAILURES
        unreliable |= np.isnan(each).any(axis=1)
        order = np.lexsort((mean, unreliable))
        best = order[0]
        paired = error_of_mean(shares - shares[best])
        # A few wild estimates give a huge Monte Carlo error, which must not earn a tie.
        noise = np.minimum(paired, math.sqrt(2) * error_of_mean(shares[best]))
        close = mean - mean[best] <= np.maximum(2 * noise, _NEGLIGIBLE * mean[best])
        return order, close & (unreliable == unreliable[best])


def mean_over_parents(measure: Floats) -> Floats:
    """Less any parent for whose records the estimator never had a fit."""
    return np.asarray(np.nansum(measure, axis=-1) / count_present(measure))


def error_of_mean(shares: Floats) -> Floats:
    """The Monte Carlo standard error of a measure's mean over the parents."""
    variances = (shares**2).sum(axis=-1)
    count = count_present(variances)
    return np.asarray(np.sqrt(mean_over_parents(variances) / count))
