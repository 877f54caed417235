"""The fits of a pandas table of gauges."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, floats, whole_number
from .._base.errors import DataError, Status, issues_warnings
from .._fitting.fits import Fits, columns_of
from .._fitting.own_settings import RATE, checking_rate
from .._intervals.methods import DEFAULT_SEED, Limits, as_frame, settled
from .._model.estimator import Estimator, caveats
from .._native.periods import period_list
from .._records.spacing import spacing_warnings
from .alignment import aligned, for_gauges

_YEAR_COLUMNS = ("year", "water_year", "water year")


class GaugeFits(pd.DataFrame):
    """A DataFrame with a row for each gauge, which also does what Fits does.

    The columns are the parameters, `status`, `flags`, `n` and, for a likelihood method, `loglik`
    and `aic`. A table made from this one is a plain DataFrame.
    """

    _metadata: ClassVar[list[str]] = ["_fits", "_gauges", "_cautions"]
    _fits: Fits
    _gauges: pd.Index[Any]  # in the order of `_fits`, even if the table is then sorted in place
    _cautions: list[str]

    @property
    def estimator(self) -> Estimator:
        """How the gauges were fitted."""
        return self._fits.estimator

    @property
    def params(self) -> pd.DataFrame:
        """A column for each parameter. A failed gauge has NaN."""
        return pd.DataFrame(self._fits.params, self._gauges)

    @property
    def ok(self) -> pd.Series[bool]:
        """Which gauges were fitted."""
        return pd.Series(self._fits.ok, self._gauges, name="ok")

    @property
    def failures(self) -> dict[Status, int]:
        """How many gauges failed, by cause."""
        return self._fits.failures

    @property
    def warnings(self) -> list[str]:
        """The failures and flags, counted and put into words."""
        return self._fits.warnings + self._cautions

    def return_level(
        self, return_period: ArrayLike, events_per_year: ArrayLike = 1
    ) -> pd.Series[float] | pd.DataFrame:
        """Each gauge's floods: a Series for one period, and a column for each of a list."""
        periods = period_list(return_period)
        levels = self._fits.return_level(periods, self._rates(events_per_year))
        return by_gauge(levels, self._gauges, periods, "return_level")

    def return_period(
        self, flow: ArrayLike | Mapping[Any, float], events_per_year: ArrayLike = 1
    ) -> pd.Series[float] | pd.DataFrame:
        """How rare an observed flow is at each gauge, as `Fits.return_period` gives it.

        `flow` is one number, or has one for each gauge. A Series or a dict is matched to the gauges
        by name, and so is an `events_per_year` that is one. A DataFrame with a row for each gauge
        and a column for each event gives a DataFrame.
        """
        flows = for_gauges(flow, "flow", self._gauges)
        periods = self._fits.return_period(flows, self._rates(events_per_year))
        if periods.ndim > 2:
            raise DataError("flow needs a row for each gauge, and a column for each event")
        if periods.ndim == 1:
            return pd.Series(periods, self._gauges, name="return_period")
        return pd.DataFrame(periods, self._gauges, getattr(flow, "columns", None))

    def _rates(self, events_per_year: Any) -> Any:
        return for_gauges(events_per_year, RATE, self._gauges)

    def predictive_level(
        self,
        return_period: ArrayLike,
        events_per_year: ArrayLike = 1,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> pd.Series[float] | pd.DataFrame:
        """Each gauge's `Fit.predictive_level`, in the form of `return_level`.

        `return_period`, `events_per_year`, `replicates` and `seed` are as there. It reads the flows
        again, so they must not have been changed.
        """
        periods = period_list(return_period)
        levels = self._fits.predictive_level(
            periods, self._rates(events_per_year), replicates=replicates, seed=seed
        )
        return by_gauge(levels, self._gauges, periods, "predictive_level")

    @issues_warnings
    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: ArrayLike = 1,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
    ) -> pd.DataFrame:
        """The tables of `Fit.interval`, one under another, indexed by gauge."""
        periods = period_list(return_period).ravel()
        rate = checking_rate(events_per_year)
        request = settled(self.estimator, periods, level, method, rate, replicates, seed)
        limits = self._fits.interval(**request | {RATE: self._rates(events_per_year)})
        return limits_by_gauge(limits, self._gauges, periods, request["method"], level)


def by_gauge(
    floods: Floats, gauges: pd.Index[Any], periods: Floats, name: str
) -> pd.Series[float] | pd.DataFrame:
    if periods.ndim == 0:
        return pd.Series(floods, gauges, name=name)
    return pd.DataFrame(floods, gauges, pd.Index(periods, name="return_period"))


def limits_by_gauge(
    limits: Limits, gauges: pd.Index[Any], periods: Floats, method: str, level: float
) -> pd.DataFrame:
    labels = {"return_period": np.tile(periods, len(gauges))}
    frame = as_frame(labels, limits[:3], method, level, limits.warnings)
    frame.index = gauges.repeat(len(periods))
    return frame


def _values(table: pd.DataFrame) -> NDArray[Any]:
    for name in table.columns:
        if isinstance(name, str) and name.lower() in _YEAR_COLUMNS:
            raise DataError(
                f"the column {name!r} is not a gauge: make it the index with set_index({name!r}), "
                "or pivot a long table so that each gauge has a column"
            )
    if all(isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in set(table.dtypes)):
        return table.to_numpy()
    return np.column_stack(
        [floats(column, f"the flows in column {name!r}") for name, column in table.items()]
    )


def gauge_flows(
    table: pd.DataFrame, axis: int
) -> tuple[NDArray[Any], pd.Index[Any], pd.Index[Any]]:
    """The flows as [gauge, year], with the labels of each."""
    axis = whole_number(axis, "axis, for a table,", -2, 1) % 2
    return np.moveaxis(_values(table), axis, -1), table.axes[1 - axis], table.axes[axis]


def fit_gauges(
    table: pd.DataFrame, axis: int, estimator: Estimator, threads: int
) -> tuple[GaugeFits, list[str]]:
    """With the warnings that hold for every gauge."""
    flows, gauges, years = gauge_flows(table, axis)
    fits = Fits(aligned(estimator, functools.partial(for_gauges, gauges=gauges)), flows, threads)
    result = GaugeFits(columns_of(fits), gauges)
    result._fits, result._gauges = fits, gauges
    result._cautions = spacing_warnings(years, flows)
    return result, result._cautions + caveats(estimator)
