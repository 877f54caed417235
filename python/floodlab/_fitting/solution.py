"""One estimator's solution for one record."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats, shaped
from .._base.errors import DataError, Flag, Status, issue, issues_warnings
from .._intervals.fitted import Fitted
from .._intervals.methods import (
    DEFAULT_SEED,
    as_frame,
    find_limits,
    flood_request,
    make_request,
    method_name,
)
from .._intervals.predictive import Predictive, predictive_floods, predictive_request
from .._intervals.scheme import scheme_of
from .._intervals.targets import Request, Target
from .._model.censor import Censor
from .._model.distributions.base import Distribution, class_of, parameter_column, trusted
from .._model.estimator import Estimator, censor_of, family_of, title_of
from .._records.observations import SENTINELS, Observations
from .._records.record import Record
from .diagnosis import cautions, failure, run
from .doubts import negative_floods
from .excesses import anchored

if TYPE_CHECKING:
    import pandas as pd


class Description(NamedTuple):
    """What pages, figures and the report say of a solution, beyond its parameters."""

    title: str
    details: dict[str, str]  # further results, by label
    set_aside: Censor  # the peaks whose values were not used
    why: str


class Solution:
    """What analyses, figures and the report take. Users get its subclass, Fit."""

    dist: Distribution
    estimator: Estimator
    n: int
    """The number of values fitted, with censored years but without the dry years of low flows."""
    warnings: list[str]
    """What to know before trusting the fit. Each is also issued as a FitWarning."""
    _KIND: ClassVar[str] = "fit"  # names the class in a saved file

    def __init__(self, estimator: Estimator, data: Observations) -> None:
        if (record := data.origin.record) is not None and record.threshold is not None:
            estimator = anchored(estimator, data)
        found = run(estimator, data)
        parameters, status, self._flags, self.n, smallest, doubtful, self._likelihood = found
        self.estimator, self._data = estimator, data
        if status:
            raise failure(Status(status), estimator, data, self.n)
        self.dist = trusted(class_of(estimator.dist), parameters)
        doubtful = doubtful or smallest in SENTINELS
        self.warnings = cautions(estimator, data, self.dist, self._flags, self.n, doubtful)

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name, fixed ones included."""
        return self.dist.params

    @property
    def method(self) -> str:
        """The method's name."""
        return self.estimator.method

    @property
    def record(self) -> Record:
        """The data that were fitted, before the estimator censored any."""
        return self._data.record

    @property
    def flags(self) -> Flag:
        """The warnings that a program may want to test for."""
        return Flag(self._flags)

    @functools.cached_property
    def loglik(self) -> float:
        """The log-likelihood of the data as censored; -inf if the fit excludes one of them."""
        if self._likelihood:
            return float(self._likelihood.loglik[0])
        return self._data.hiding(censor_of(self.estimator)).log_likelihood(self.dist)

    @property
    def aic(self) -> float | None:
        """Akaike's criterion, for a likelihood method; otherwise None."""
        return float(self._likelihood.aic[0]) if self._likelihood else None

    @property
    def cov_names(self) -> tuple[str, ...]:
        """The parameters in `cov`: all but those fixed, or put at the smallest value."""
        if not self._likelihood:
            return ()
        names = family_of(self.estimator).parameters
        held = {*self.estimator.fixed, *(names[:1] if Flag.BOUND_AT_DATA in self.flags else ())}
        return tuple(name for name in names if name not in held)

    @property
    def cov(self) -> Floats | None:
        """The inverse of the observed information, for a likelihood method; otherwise None."""
        if not self._likelihood:
            return None
        rows = [family_of(self.estimator).parameters.index(name) for name in self.cov_names]
        matrix: Floats = self._likelihood.cov[:, :, 0][np.ix_(rows, rows)]
        return matrix

    @property
    def standard_errors(self) -> dict[str, float]:
        """The square roots of the diagonal of `cov`, by name."""
        errors = [] if (cov := self.cov) is None else np.sqrt(cov.diagonal()).tolist()
        return dict(zip(self.cov_names, errors, strict=True))

    def return_level(
        self, return_period: ArrayLike, events_per_year: float = 1, *, annual: bool = False
    ) -> Any:
        """The flood exceeded on average once in `return_period` years; or the low flow undercut.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

        Returns
        -------
        float or ndarray
            The floods, in the shape of `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> round(fit.return_level(100))
        818
        """
        floods = self._data.frequency(events_per_year, annual).levels(return_period, self.dist.isf)
        issue(negative_floods(self._data, return_period, floods, "flood"))
        return floods

    def predictive_level(
        self,
        return_period: ArrayLike,
        events_per_year: float = 1,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
        threads: int | None = None,
        annual: bool = False,
    ) -> Any:
        """The flow exceeded once in `return_period` years, allowing for the fit's own error.

        This is the expected-probability flood, and the one to build to: `return_level` is exceeded
        more often than it says. A likelihood method averages over the posterior under a flat prior,
        and any other over the parents of the pivotal limits.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        replicates
            How many records to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.
        threads
            How many cores to use; by default all that are free. It changes no result.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

        Returns
        -------
        float or ndarray
            The floods, in the shape of `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> round(fit.predictive_level(100))
        886
        """
        frequency = self._data.frequency(events_per_year, annual)
        chances = frequency.chances(return_period)
        floods, found = self._predictive(predictive_request(chances, replicates, seed, threads))
        issue(
            found
            + negative_floods(
                self._data, return_period, floods.reshape(chances.shape), "predictive flood"
            )
        )
        return frequency.flows(return_period, shaped(floods, chances))

    def return_period(
        self, flow: ArrayLike, events_per_year: float = 1, *, annual: bool = False
    ) -> Any:
        """The mean number of years between floods above `flow`: the inverse of `return_level`.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

        Returns
        -------
        float or ndarray
            In years, in the shape of `flow`.

        Raises
        ------
        DataError
            For values that are not numbers.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> round(fit.return_period(600))
        8
        """
        frequency, threshold = self._data.frequency(events_per_year, annual), self._data.threshold
        if threshold is not None and (floats(flow, "the flows") < threshold).any():
            raise DataError(f"the fit says nothing of flows under its threshold, {threshold:g}")
        return frequency.periods(self.dist.sf(flow))

    @issues_warnings
    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
        threads: int | None = None,
        annual: bool = False,
    ) -> pd.DataFrame:
        """Confidence limits for floods.

        The limits allow for the error of a record's own rate, or of its share of years without
        flow. An unbounded limit is infinite, and one that could not be found is NaN.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.
        method
            The default, "calibrated", aims to miss on each side in (1 - `level`)/2 of records. It
            is "rstar" for a likelihood method and "pivotal" for any other. The usual "delta",
            "profile", "percentile" (or "bootstrap") and "bca" are there too.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        replicates
            How many records to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.
        threads
            How many cores to use; by default all that are free. It changes no result.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

        Returns
        -------
        DataFrame
            The columns are return_period, estimate, lower and upper. Its `attrs` hold the `method`,
            the `level` and the `warnings`, which are also issued as FitWarnings.

        Raises
        ------
        DataError
            For an impossible return period or level, or a method that does not suit the fit.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> fit.interval(100).round()
           return_period  estimate  lower   upper
        0          100.0     818.0  699.0  1152.0
        """
        periods = floats(return_period, "return periods").ravel()
        frequency = self._data.frequency(events_per_year, annual)
        request = flood_request(frequency.chances(periods), level, replicates, seed, threads)
        table = frequency.complete(
            self._limits({"return_period": periods}, request, method), self.dist.isf
        )
        least = np.fmin(*table.to_numpy().T[1:3])  # of the estimate and the lower limit
        table.attrs["warnings"] += negative_floods(
            self._data, periods, least, "flood or its lower limit"
        )
        return table

    @issues_warnings
    def parameter_interval(
        self,
        level: float = 0.9,
        method: str | None = None,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
        threads: int | None = None,
    ) -> pd.DataFrame:
        """Confidence limits for each estimated parameter.

        Parameters
        ----------
        level
            The chance that should lie between the two limits.
        method
            That of the limits, as for `Fit.interval`.
        replicates
            How many records to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.
        threads
            How many cores to use; by default all that are free. It changes no result.

        Returns
        -------
        DataFrame
            The columns are parameter, estimate, lower and upper.

        Raises
        ------
        DataError
            For an impossible level, or a method that does not suit the fit.

        Examples
        --------
        >>> fit = fl.fit(fl.example("golok"))
        >>> fit.parameter_interval()["parameter"].tolist()
        ['loc', 'scale', 'k']
        """
        names = family_of(self.estimator).parameters
        free = self.cov_names or [name for name in names if name not in self.estimator.fixed]
        targets = [Target(parameter=names.index(name)) for name in free]
        request = make_request(targets, level, replicates, seed, threads)
        return self._limits({"parameter": list(free)}, request, method)

    def _limits(self, labels: dict[str, Any], request: Request, method: str | None) -> pd.DataFrame:
        name = method_name(method, self.estimator, request)
        *columns, cautions = find_limits(fitted_of(self), request, name)
        return as_frame(labels, columns, name, request.level, cautions)

    def _predictive(self, request: Request) -> Predictive:
        return predictive_floods(fitted_of(self), request)

    # A subclass sets _KIND and overrides these to be shown, drawn, reported and saved.

    def _describe(self) -> Description:
        scores = {} if self.aic is None else {"log-likelihood": self.loglik, "AIC": self.aic}
        details = self._data.sampling() | {label: f"{value:.6g}" for label, value in scores.items()}
        censor = self._data.resolved(censor_of(self.estimator))
        return Description(title_of(self.estimator), details, censor, "censored in the fit")

    def _extra(self) -> dict[str, Any]:
        """What else to save, as plain JSON data. `_restore` gets it back on a loaded fit."""
        return {}

    def _restore(self, extra: dict[str, Any]) -> None:
        pass

    def _is_stale(self) -> bool:
        """Whether a loaded fit's results differ from those of fitting its record again."""
        again = run(self.estimator, self._data)
        same = np.allclose(again.parameters, [*self.params.values()], rtol=1e-6, atol=1e-9)
        return not same or again.n != self.n


def observations_of(solution: Solution) -> Observations:
    """Before the estimator censored any."""
    return solution._data


def predictive_of(
    solution: Solution, return_period: ArrayLike, events_per_year: float
) -> Predictive:
    """With a flood for each of a list of periods."""
    frequency = solution._data.frequency(events_per_year)
    chances = frequency.chances(return_period)
    floods, found = solution._predictive(predictive_request(chances, None, DEFAULT_SEED, None))
    return Predictive(frequency.flows(return_period, floods[0]), found)


def description_of(solution: Solution) -> Description:
    return solution._describe()


def fitted_of(solution: Solution) -> Fitted:
    """The solution as the interval methods take it."""
    estimator, data, scheme = solution.estimator, solution._data, []
    if data.groups:
        censor, estimator = censor_of(estimator), estimator.replace(censor=None)
        scheme, data = scheme_of(data, data.resolved(censor)), data.hiding(censor)
    cov = solution._likelihood.cov if solution._likelihood else None
    parameters, sizes = parameter_column(solution.dist), np.array([solution.n], dtype=np.int32)
    return Fitted(estimator, data.exact, parameters, sizes, cov, data.groups, scheme)
