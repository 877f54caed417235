"""The best value of an estimator's option, on fixed samples."""

import functools
import math
from typing import Any, Literal, NamedTuple

from .._base.arrays import as_seed, real_number
from .._base.errors import DataError, FitError, Status, issues_warnings
from .._base.wording import unknown
from .._model.censor import Censor
from .._model.estimator import Estimator
from .design import make_design
from .parents import Parent, QuantileCensor
from .run import run
from .study import Study


class Tuning(NamedTuple):
    """What `tune` found. The study is of the tuned estimator, on the samples that tuned it."""

    value: float
    estimator: Estimator
    study: Study
    warnings: list[str]


@issues_warnings
def tune(
    parent: Parent,
    n: int,
    estimator: Estimator,
    option: str,
    bounds: tuple[float, float],
    *,
    goal: Literal["rmse", "bias"] = "rmse",
    return_period: float | None = None,
    probability: float | None = None,
    parameter: str | None = None,
    censor: Censor | QuantileCensor | None = None,
    events_per_year: float = 1,
    replicates: int = 10_000,
    seed: int | None = None,
    tolerance: float = 1e-3,
    threads: int | None = None,
) -> Tuning:
    """Find the value of `option`, within `bounds`, that minimises the RMSE or zeroes the bias.

    The target is one of `return_period`, `probability` and `parameter`. Every trial sees the same
    samples. `tolerance` is a fraction of the width of `bounds`. The best value depends on the
    parent, so it is a finding of simulation and cannot be had from one record.

    Raises FitError if the bias has the same sign at both bounds.
    """
    from scipy import optimize

    if goal not in ("rmse", "bias"):
        raise unknown("goal", goal, ("rmse", "bias"))
    if sum(target is not None for target in (return_period, probability, parameter)) != 1:
        raise DataError("give one of return_period, probability and parameter as the target")
    if not isinstance(estimator, Estimator):
        raise DataError(f"only an Estimator has options to tune, not {estimator!r:.60}")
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
        estimator.replace(**{option: end})  # checks the option and its range

    @functools.cache
    def study_at(value: float) -> Study:
        return run(
            make_design([parent], [n], estimator.replace(**{option: value}), **settings), threads
        )

    def measure(value: float) -> float:
        rows = {row["target"]: row for row in study_at(float(value))._rows}
        if parameter is not None and parameter not in rows:
            raise unknown("parameter", parameter, rows)
        result = float(rows[parameter or list(rows)[-1]][goal])
        if math.isnan(result):
            raise FitError(
                f"{estimator} fits no sample with {option}={value:g}: narrow the bounds",
                Status.NO_SOLUTION,
            )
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
        search = optimize.minimize_scalar(
            measure, bounds=(ends[0], ends[1]), method="bounded", options={"xatol": precision}
        )
        value = float(search.x)
        nearest = min(ends, key=lambda end: abs(end - value))
        if abs(nearest - value) < 3 * precision and measure(nearest) <= measure(value):
            value = nearest
            found.append(
                f"the RMSE is least at the bound {option}={value:g}, and may fall beyond it"
            )
    found += study_at(value).warnings
    return Tuning(value, estimator.replace(**{option: value}), study_at(value), found)
