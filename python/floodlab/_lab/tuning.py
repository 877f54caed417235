"""The best value of an estimator's option, on fixed samples."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.arrays import as_seed, real_number
from .._base.errors import DataError, FitError, Status, issues_warnings
from .._base.wording import unknown
from .._model.censor import Censor
from .._model.estimator import Estimator
from .context import parameters_of
from .design import Competitor, make_design
from .execution import Workers
from .measures import TOLERATED_FAILURES
from .parents.observed import QuantileCensor
from .run import run
from .stand_in import function_name
from .study import Study
from .tables import rows_of


class Tuning(NamedTuple):
    """What `tune` found. The study is of the tuned estimator, on the samples that tuned it.

    Examples
    --------
    >>> tuning = fl.tune(
    ...     fl.Gumbel(300, 80),
    ...     30,
    ...     fl.Estimator("gumbel", "lmom"),
    ...     "plotting_position",
    ...     (0, 0.5),
    ...     return_period=100,
    ...     replicates=500,
    ...     seed=1,
    ... )
    """

    value: float
    estimator: Competitor
    study: Study
    warnings: list[str]


_GOALS = {"rmse": "RMSE", "bias": "bias", "quantile_loss": "quantile loss"}
_SCAN = 9  # values that are tried for one that fails less


def _setter(estimator: Any, option: str) -> Callable[[float], Competitor]:
    """What gives the estimator with a value of its option."""
    if isinstance(estimator, Estimator):
        return lambda value: estimator.replace(**{option: value})
    if not callable(estimator):
        raise DataError(f"an estimator must be an Estimator or a function, not {estimator!r:.60}")
    others = parameters_of(estimator)
    if not any(p.name == option or p.kind is p.VAR_KEYWORD for p in others):
        raise unknown("parameter of the function", option, (p.name for p in others))
    return lambda value: functools.partial(estimator, **{option: value})


def _least(measure: Callable[[float], float], low: float, high: float, precision: float) -> float:
    from scipy import optimize

    search = optimize.minimize_scalar(
        measure, bounds=(low, high), method="bounded", options={"xatol": precision}
    )
    value = float(search.x)
    nearest = min(low, high, key=lambda end: abs(end - value))
    at_end = abs(nearest - value) < 3 * precision and measure(nearest) <= measure(value)
    return nearest if at_end else value


def _fair_range(
    row_at: Callable[[float], dict[str, Any]],
    goal: str,
    ends: list[float],
    best: float,
    precision: float,
) -> list[float]:
    """A value may seem best by failing on the hard samples. These are ends that keep such out."""
    if row_at(best)["failure_rate"] <= TOLERATED_FAILURES:
        return ends
    values = np.linspace(ends[0], ends[1], _SCAN).tolist()
    most = min(row_at(value)["failure_rate"] for value in values) + TOLERATED_FAILURES
    if row_at(best)["failure_rate"] <= most:
        return ends
    fair = [value for value in values if row_at(value)["failure_rate"] <= most]
    start, found = min(fair, key=lambda value: row_at(value)[goal]), []
    for side in ([v for v in reversed(values) if v <= start], [v for v in values if v >= start]):
        good = [*itertools.takewhile(fair.__contains__, side)]
        inner, outer = good[-1], side[min(len(good), len(side) - 1)]
        while abs(outer - inner) > precision:
            middle = (inner + outer) / 2
            inner, outer = (
                (middle, outer) if row_at(middle)["failure_rate"] <= most else (inner, middle)
            )
        found.append(inner)
    return found


@issues_warnings
def tune(
    parent: Any,
    n: int,
    estimator: Competitor,
    option: str,
    bounds: tuple[float, float],
    *,
    goal: Literal["rmse", "bias", "quantile_loss"] = "rmse",
    return_period: float | None = None,
    probability: float | None = None,
    parameter: str | None = None,
    censor: Censor | QuantileCensor | None = None,
    events_per_year: float = 1,
    replicates: int = 10_000,
    seed: int | None = None,
    tolerance: float = 1e-3,
    threads: int | None = None,
    executor: Any = None,
) -> Tuning:
    """Find the value of an estimator's option that minimises a loss, or zeroes the bias.

    Every trial sees the same samples. A value that fails on many more of them than another is not
    taken to have the least loss. The best value depends on the parent, so it is a finding of
    simulation and cannot be had from one record.

    Parameters
    ----------
    parent
        The true distribution.
    n
        The length of the records.
    estimator
        An Estimator, or a function as for `simulate` that has the option as a keyword.
    option
        Its name.
    bounds
        (low, high), between which to search.
    goal
        The measure to minimise, or "bias".
    return_period, probability, parameter
        The target: give one.
    censor
        As for `simulate`.
    events_per_year
        For peaks over a threshold, their mean number a year, unless the record knows it.
    replicates
        How many records to simulate.
    seed
        An integer or a NumPy Generator, which fixes the random numbers.
    tolerance
        As a share of the width of `bounds`.
    threads
        How many cores to use; by default all that are free. It changes no result.
    executor
        A Dask client or another executor, as for `simulate`.

    Returns
    -------
    Tuning
        The best value, and the study of it.

    Raises
    ------
    DataError
        For a design that cannot be run.
    FitError
        If the bias has the same sign at both bounds.

    Examples
    --------
    >>> tuning = fl.tune(
    ...     fl.Gumbel(300, 80),
    ...     30,
    ...     fl.Estimator("gumbel", "lmom"),
    ...     "plotting_position",
    ...     (0, 0.5),
    ...     return_period=100,
    ...     replicates=500,
    ...     seed=1,
    ... )
    """
    from scipy import optimize

    if goal not in _GOALS:
        raise unknown("goal", goal, _GOALS)
    if sum(target is not None for target in (return_period, probability, parameter)) != 1:
        raise DataError("give one of return_period, probability and parameter as the target")
    if goal == "quantile_loss" and parameter is not None:
        raise DataError("only a flood has a quantile loss: give return_period or probability")
    setting = _setter(estimator, option)
    ends = [real_number(end, "bounds") for end in bounds]
    if len(ends) != 2 or ends[0] >= ends[1] or not 0 < real_number(tolerance, "tolerance") < 1:
        raise DataError("bounds must be (low, high), and tolerance between 0 and 1")
    precision = tolerance * (ends[1] - ends[0])
    settings: dict[str, Any] = {
        "return_periods": None if return_period is None else [return_period],
        "probabilities": None if probability is None else [probability],
        "censor": [censor],
        "events_per_year": events_per_year,
        "replicates": replicates,
        "seed": as_seed(seed),
    }
    for end in ends:
        setting(end)  # checks the option and its range
    # One label keeps a function's random numbers the same in every trial.
    name = None if isinstance(estimator, Estimator) else function_name(estimator)

    @functools.cache
    def study_at(value: float) -> Study:
        rival = {name: setting(value)} if name else setting(value)
        return run(make_design([parent], [n], rival, **settings), Workers(threads, executor))

    def row_at(value: float) -> dict[str, Any]:
        rows = {row["target"]: row for row in rows_of(study_at(float(value)))}
        floods = [target for target, row in rows.items() if not math.isnan(row["return_period"])]
        if parameter is None and not floods:
            raise DataError(f"{name} does not estimate the flood that is to be tuned for")
        if parameter is not None and parameter not in rows:
            raise unknown("parameter", parameter, rows)
        return rows[parameter or floods[0]]

    # The loss of the true flood is the same for every value, and may be infinite.
    column = "excess_loss" if goal == "quantile_loss" else goal

    def measure(value: float) -> float:
        if math.isnan(result := float(row_at(value)[column])):
            why = [text for text in study_at(float(value)).warnings if name][:1]
            problem = (
                f"{name or estimator} fits no sample with {option}={value:g}: narrow the bounds"
            )
            raise FitError("; ".join([problem, *why]), Status.NO_SOLUTION)
        return result

    found = []
    if goal == "bias":
        low, high = map(measure, ends)
        if low * high > 0:
            raise FitError(
                f"the bias does not change sign: it is {low:.4g} at {option}={ends[0]:g} and "
                f"{high:.4g} at {ends[1]:g}; widen the bounds",
                Status.NO_SOLUTION,
            )
        value = float(optimize.brentq(measure, ends[0], ends[1], xtol=precision))
    else:
        value = _least(measure, ends[0], ends[1], precision)
        if (fair := _fair_range(row_at, column, ends, value, precision)) != ends:
            found.append(
                f"the {_GOALS[goal]} seems least at {option}={value:g}, but that fails on "
                f"{row_at(value)['failure_rate']:.0%} of the samples, so the search was kept from "
                f"{fair[0]:g} to {fair[1]:g}"
            )
            value = _least(measure, fair[0], fair[1], precision)
        if value in ends:
            found.append(
                f"the {_GOALS[goal]} is least at the bound {option}={value:g}, "
                "and may fall beyond it"
            )
    found += study_at(value).warnings
    return Tuning(value, setting(value), study_at(value), found)
