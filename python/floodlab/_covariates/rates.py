"""The rate of peaks over a threshold: a Poisson regression on the count of each year."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Status
from .._records.record import Record
from .joining import Covariate, by_year, collinearity, require_known


class Counts(NamedTuple):
    """A row for each year that was observed, with or without a peak."""

    years: Floats
    peaks: Floats
    exposure: Floats  # the share of the year
    covariates: dict[str, Floats]


def count_peaks(
    record: Record, years: Floats, found: Mapping[str, Covariate], names: Sequence[str]
) -> Counts:
    if (years != np.round(years)).any():
        raise DataError("a rate is fitted to each year's count of peaks, so years must be whole")
    observed = record.time_observed
    if observed is None:
        observed = dict.fromkeys(range(int(years.min()), int(years.max()) + 1), 1.0)
        if record.events_per_year and abs(len(years) / record.events_per_year - len(observed)) > 1:
            raise DataError(
                f"the peaks span {len(observed)} years, but their rate says that "
                f"{len(years) / record.events_per_year:.1f} were observed: set the record's "
                "time_observed, which maps each year to the share of it that was"
            )
    every = np.array(sorted(year for year, share in observed.items() if share > 0))
    if not np.isin(years, every).all():
        raise DataError(
            f"there is a peak in {years[~np.isin(years, every)][0]:g}, which was not observed"
        )
    columns = {}
    for name in names:
        if name in found and found[name].years is None:
            raise DataError(
                f"the rate's covariate {name!r} is needed in years without a peak too: index the "
                "covariates by year"
            )
        columns[name] = by_year(name, found, every)
        require_known(name, columns[name], every)
    peaks = np.bincount(np.searchsorted(every, years), minlength=len(every)).astype(float)
    return Counts(
        every.astype(float), peaks, np.array([observed[year] for year in every.tolist()]), columns
    )


class Rate(NamedTuple):
    """Its logarithm is linear in the covariates."""

    covariates: Sequence[str]
    coefficients: Floats  # the intercept first
    cov: Floats
    gain: float = 0  # in log-likelihood, over a constant rate

    @classmethod
    def constant(cls, rate: float, count: float = math.inf) -> Rate:
        """It is in doubt if it comes from a `count` of peaks."""
        return cls((), np.log([rate]), np.array([[1 / count]]))

    @property
    def names(self) -> list[str]:
        return ["log_rate", *(f"log_rate:{name}" for name in self.covariates)]

    def at(self, values: Mapping[str, Any], years: int) -> Floats:
        intercept, *slopes = self.coefficients
        terms = (b * values[name] for name, b in zip(self.covariates, slopes, strict=True))
        return np.asarray(np.exp(np.broadcast_to(sum(terms, intercept), years)))


def fit_rate(counts: Counts, names: Sequence[str]) -> Rate:
    from scipy.optimize import minimize

    if cause := collinearity(counts.covariates, names):
        raise DataError(cause)
    given = np.column_stack([np.ones(len(counts.peaks)), *(counts.covariates[x] for x in names)])
    design, triangle = np.linalg.qr(given)
    design, triangle = design * len(given) ** 0.5, triangle / len(given) ** 0.5
    level = math.log(counts.peaks.sum() / counts.exposure.sum())

    def expected(point: Floats) -> Floats:
        return np.asarray(counts.exposure * np.exp(level + design @ point))

    def information(point: Floats) -> Floats:
        return np.asarray(design.T * expected(point) @ design)

    def deficit(point: Floats) -> tuple[float, Floats]:
        means = expected(point)
        value = (means - counts.peaks * (1 + design @ point)).sum()
        return value, design.T @ (means - counts.peaks)

    best = minimize(
        deficit, np.zeros(len(triangle)), jac=True, hess=information, method="trust-exact"
    )
    if not best.success or np.linalg.eigvalsh(information(best.x))[0] < 1e-2:
        raise FitError(
            "the rate of peaks has no estimate: its covariates pick out years that had no peak",
            Status.NO_MAXIMUM,
        )
    point = best.x - np.linalg.solve(information(best.x), deficit(best.x)[1])
    back = np.linalg.inv(triangle)
    coefficients = back @ point + level * np.eye(len(back))[0]
    return Rate(
        names, coefficients, back @ np.linalg.inv(information(point)) @ back.T, -deficit(point)[0]
    )
