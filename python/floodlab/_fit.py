"""One record, one estimator."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _diagnosis
from ._arrays import Floats
from ._censor import Censor
from ._distributions.base import Distribution, class_of
from ._errors import FitWarning, Flag, Status
from ._estimator import Estimator, as_estimator
from ._observations import Observations, observe


class Fit:
    """A distribution fitted to one record, as `fit` returns it."""

    dist: Distribution
    estimator: Estimator
    n: int
    """The number of years that the fit used, censored ones included."""
    warnings: list[str]
    """What to know before trusting the fit. Each is also issued as a FitWarning."""

    def __init__(self, estimator: Estimator, data: Observations) -> None:
        parameters, status, flags, size, *self._likelihood = _diagnosis.run(estimator, data)
        self.estimator, self._data, self._flags, self.n = estimator, data, flags.item(), size.item()
        if status.item():
            raise _diagnosis.failure(Status(status.item()), estimator, data, self.n)
        self.dist = class_of(estimator.dist)._trusted(parameters.ravel().tolist())
        self.warnings = _diagnosis.cautions(estimator, data, self.dist, self._flags, self.n)

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name, fixed ones included."""
        return self.dist.params

    @property
    def method(self) -> str:
        """The method's name."""
        return self.estimator.method

    @property
    def flags(self) -> Flag:
        """The warnings that a program may want to test for."""
        return Flag(self._flags)

    @functools.cached_property
    def loglik(self) -> float:
        """The log-likelihood of the data as censored; -inf if the fit excludes one of them."""
        if self._likelihood:
            return float(self._likelihood[0][0])
        return _diagnosis.log_likelihood(self.dist, self._data.hiding(self.estimator._censor))

    @property
    def aic(self) -> float | None:
        """Akaike's criterion, for a likelihood method; otherwise None."""
        return float(self._likelihood[1][0]) if self._likelihood else None

    @property
    def cov_names(self) -> tuple[str, ...]:
        """The parameters in `cov`: all but those fixed, or put at the smallest value."""
        if not self._likelihood:
            return ()
        names = self.estimator._family.parameters
        held = {*self.estimator._fixed, *(names[:1] if Flag.BOUND_AT_DATA in self.flags else ())}
        return tuple(name for name in names if name not in held)

    @property
    def cov(self) -> Floats | None:
        """The inverse of the observed information, for a likelihood method; otherwise None."""
        if not self._likelihood:
            return None
        rows = [self.estimator._family.parameters.index(name) for name in self.cov_names]
        matrix: Floats = self._likelihood[2][:, :, 0][np.ix_(rows, rows)]
        return matrix

    @property
    def standard_errors(self) -> dict[str, float]:
        """The square roots of the diagonal of `cov`, by name."""
        cov = self.cov
        return (
            {}
            if cov is None
            else dict(zip(self.cov_names, np.sqrt(cov.diagonal()).tolist(), strict=True))
        )

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Any:
        """The flood exceeded on average once in `return_period` years."""
        return self.dist.return_level(return_period, events_per_year)

    def return_period(self, flow: ArrayLike, events_per_year: float = 1) -> Any:
        """The mean number of years between floods above `flow`."""
        return self.dist.return_period(flow, events_per_year)

    def __repr__(self) -> str:
        lines = [f"{self.dist} fitted to {self.n} years: {self.estimator}"]
        if self.aic is not None:
            lines.append(f"log-likelihood {self.loglik:.6g}, AIC {self.aic:.6g}")
        return "\n".join(lines + [f"warning: {text}" for text in self.warnings])


def fit(
    data: object,
    dist: str | type[Distribution] | Estimator = "gev",
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Fit a distribution to one record of annual peaks.

    `data` is a Record, a sequence, a pandas Series or a scipy.stats.CensoredData; NaN and masked
    values are missing years. The other arguments are those of Estimator, or an Estimator. The
    method defaults to `lmom` for a complete record and to `ml` for a censored one.

    Raises DataError for unusable input, and FitError if the method has no solution.
    """
    observations = observe(data)
    estimator = as_estimator(dist, method, censor, fixed, options, bool(observations.groups))
    result = Fit(estimator, observations)
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result
