"""What an estimator function may know of its samples, and how it is called."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import zlib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._model.censor import Censor

_Answer = TypeVar("_Answer")
_PIECES = 16  # few samples are fitted more than five times before an exception's is found


@dataclasses.dataclass(frozen=True, eq=False)
class Context:
    """What an estimator function gets if it has a parameter `context`. It never holds the truth.

    Examples
    --------
    >>> def jittered(samples, context):
    ...     noise = context.rng.uniform(-0.5, 0.5, samples.shape)
    ...     return fl.fit_many(samples + noise).return_level(context.return_periods)
    """

    return_periods: Floats
    """Of the floods to estimate, in the order of an array's columns."""
    years: NDArray[np.int64]
    """Each column's year, in time order with the last as 0. In a backtest, each flow's."""
    replicates: range
    """The numbers of these samples, as `Study.sample` takes them."""
    _entropy: tuple[int, ...] = dataclasses.field(repr=False)
    events_per_year: float = 1.0
    censor: Censor | None = None
    """What hid the values that are -inf and inf, with any QuantileCensor's thresholds as flows."""
    historic_years: int = 0
    """How many of the columns are a historical period."""
    perception: float | None = None
    """The flow under which a historical year's flood was not seen, and is -inf."""
    at: float = 0.0
    """The year whose floods are the true ones."""
    test_years: NDArray[np.int64] | None = None
    """In a backtest, the calendar years to predict."""
    level: float | None = None
    """In `coverage`, the level of the limits to give."""
    threads: int | None = None
    """To pass on to `fit_many` and the like."""

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        """The function's own random numbers, which the study's seed gives again."""
        return np.random.default_rng([*self._entropy, self.replicates.start])


def entropy(seed: int, label: object, *more: int) -> tuple[int, ...]:
    """A stream that depends on no other estimator in the study."""
    return seed, zlib.crc32(str(label).encode(errors="replace")), *more


def rows_of(context: Context, rows: slice) -> Context:
    """For some of its samples, with arrays that a function may change."""
    years = context.years[rows] if context.years.ndim == 2 else context.years
    return dataclasses.replace(
        context,
        return_periods=context.return_periods.copy(),
        years=years.copy(),
        replicates=context.replicates[rows],
        test_years=None if context.test_years is None else context.test_years.copy(),
    )


def parameters_of(function: Callable[..., object]) -> list[inspect.Parameter]:
    """Those after the first."""
    try:
        return list(inspect.signature(function).parameters.values())[1:]
    except (ValueError, TypeError):  # some built-in functions have no signature
        return []


def with_context(function: Callable[..., _Answer]) -> Callable[[Any, Context], _Answer]:
    """A second argument that has no default is the context too, whatever its name."""
    others = parameters_of(function)
    first = others[0] if others else None
    if first and first.kind <= first.POSITIONAL_OR_KEYWORD and first.default is first.empty:
        return function
    if any(p.name == "context" and (p.default is p.empty or p.default is None) for p in others):
        return lambda samples, context: function(samples, context=context)
    return lambda samples, _: function(samples)


def batch_form(function: Any) -> Any:
    """What does the work of one of floodlab's functions for many records at once, or None."""
    batch = getattr(function, "_for_many", None)
    # functools.wraps copies the attribute to a user's wrapper, which must not be skipped.
    inherited = getattr(getattr(function, "__wrapped__", None), "_for_many", None)
    return None if batch is inherited else batch


def attempts(
    call: Callable[[slice], _Answer], rows: slice
) -> Iterator[tuple[slice, _Answer | Exception]]:
    """The answers for runs of rows that cover `rows`. An exception is that of a single row."""
    count = rows.stop - rows.start
    outcome: _Answer | Exception
    try:
        outcome = call(rows)
    except Exception as error:
        outcome = error
    if count == 1 or not isinstance(outcome, Exception):
        yield rows, outcome
        return
    del outcome  # whose traceback holds the function's arrays
    step = -(-count // _PIECES)
    for first in range(rows.start, rows.stop, step):
        yield from attempts(call, slice(first, min(first + step, rows.stop)))


def described(error: Exception) -> str:
    return f"{type(error).__name__}: {error!s:.200}"
