"""Batches whose series have their own fixed parameters, thresholds or rates of events."""

import collections
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Floats, Marks, floats
from .._base.errors import DataError
from .._intervals.fitted import Fitted
from .._model.estimator import Estimator, family_of, own_settings, stand_in_handle, with_settings
from .._model.per_series import PerSeries, is_per_series, spread
from .._native.estimates import FitArrays, Likelihood, fit_with_settings
from .._native.periods import event_rate, exceedance
from .._native.sources import Source

Work = Callable[[Fitted, Floats], tuple[Sequence[Floats], list[str]]]
RATE = "events_per_year"
_COUNTED = re.compile(r"(?:in (\d+) of \d+ series )?(.*)", re.DOTALL)


def _refuse(wrong: Marks, values: Floats, name: str, demand: str) -> None:
    if wrong.any():
        place = tuple(np.argwhere(wrong)[0].tolist())
        raise DataError(
            f"{name} must be {demand}, but is {values[place]:g} for the series at {place}: "
            "give NaN to leave a series out"
        )


def laid_out(estimator: Estimator, shape: tuple[int, ...]) -> Estimator:
    """With its own settings checked, and copied into arrays of this shape."""
    family = family_of(estimator)
    arrays = {name: spread(own, name, shape) for name, own in own_settings(estimator).items()}
    positive = dict(zip(family.parameters, family.positive, strict=True))
    for name, values in arrays.items():
        _refuse(np.isinf(values), values, name, "finite")
        _refuse((values <= 0) & positive.get(name, False), values, name, "positive")
    ends = [arrays.get(side, getattr(estimator.censor, side, None)) for side in ("below", "above")]
    if all(end is not None for end in ends):
        below, above = (np.broadcast_to(floats(end, "thresholds"), shape) for end in ends)
        _refuse(below >= above, below, "below", "less than above")
    return with_settings(estimator, {name: PerSeries(values) for name, values in arrays.items()})


def fit_by_series(source: Source, estimator: Estimator, threads: int) -> FitArrays:
    """For an estimator that is `laid_out`."""
    own = own_settings(estimator)
    fixed = [own.get(name) for name in family_of(estimator).parameters]
    handle = stand_in_handle(estimator)
    return fit_with_settings(source, handle, fixed, own.get("below"), own.get("above"), threads)


def rates_of(events_per_year: Any, shape: tuple[int, ...]) -> Floats:
    """Each series' rate. A rate of zero is missing."""
    if not is_per_series(events_per_year):
        return np.broadcast_to(event_rate(events_per_year), shape)
    rates = spread(events_per_year, RATE, shape)
    _refuse((rates < 0) | np.isinf(rates), rates, RATE, "finite and not negative")
    return np.where(rates > 0, rates, math.nan)


def checking_rate(events_per_year: Any) -> Any:
    """The rate by which to check return periods. With one for each series, any period may do."""
    return 1e6 if is_per_series(events_per_year) else events_per_year


def own_chances(return_period: ArrayLike, rates: Floats) -> Floats:
    """With the periods' axes last. NaN where a series' events are too rare to have that flood."""
    exceedance(return_period, checking_rate([]))
    events = np.multiply.outer(rates, floats(return_period, "return periods"))
    return np.asarray(1 / np.where(events > 1, events, math.nan))


def _selected(fits: FitArrays, members: NDArray[np.intp]) -> FitArrays:
    likelihood = fits.likelihood and Likelihood(*(a[..., members] for a in fits.likelihood))
    return FitArrays._make([*(array[..., members] for array in fits[:-1]), likelihood])


def by_groups(
    work: Work,
    outputs: int,
    estimator: Estimator,
    flows: NDArray[Any],
    fits: FitArrays,
    chances: Floats,
) -> tuple[Floats, list[str]]:
    """Runs `work` once for the fitted series that share each set of settings and chances.

    `chances` is [series, flood], as is each of the arrays that `work` returns with its warnings.
    """
    own = own_settings(estimator)
    results = np.full((outputs, *chances.shape), math.nan)
    usable = np.flatnonzero((fits.status == 0) & ~np.isnan(chances).all(axis=1))
    keys = np.column_stack([*(values.ravel() for values in own.values()), np.nan_to_num(chances)])
    distinct, sizes = np.unique(keys[usable], axis=0, return_counts=True)
    ordered = usable[np.lexsort(keys[usable].T[::-1])]
    counts: collections.Counter[str] = collections.Counter()
    series = np.atleast_2d(flows)
    for key, end, size in zip(distinct, sizes.cumsum(), sizes, strict=True):
        members, wanted = ordered[end - size : end], key[len(own) :]
        shared = with_settings(estimator, dict(zip(own, key.tolist(), strict=False)))
        rows = series[np.unravel_index(members, series.shape[:-1])]
        found, cautions = work(
            Fitted.of(shared, rows, _selected(fits, members)), wanted[wanted > 0]
        )
        results[:, members[:, None], np.flatnonzero(wanted)] = found
        for count, text in (_COUNTED.findall(caution)[0] for caution in cautions):
            counts[text] += int(count or size)
    return results, [f"in {n} of {len(chances)} series {text}" for text, n in counts.items()]
