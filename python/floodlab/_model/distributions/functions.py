"""Distribution functions of arrays, and the conventions for return periods and seeds."""

from __future__ import annotations

import enum
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._base.arrays import Floats, floats, is_instance, real_number, whole_number
from ..._base.errors import DataError
from ..._native.registry import Family


class Function(enum.IntEnum):
    PDF = 0
    LOGPDF = 1
    CDF = 2
    SF = 3
    PPF = 4
    ISF = 5


def evaluate(family: Family, function: Function, values: Sequence[float], x: ArrayLike) -> Any:
    """One distribution's function, in the shape of `x`: a float for a scalar."""
    argument = np.asarray(floats(x, "the argument"), order="C")
    if function >= Function.PPF and ((argument < 0) | (argument > 1)).any():
        wrong = argument[(argument < 0) | (argument > 1)][0]
        raise DataError(f"a probability must lie between 0 and 1, not {wrong:g}")
    result = _core.evaluate(family.number, function, values, argument, argument.size, 0)
    return result.reshape(argument.shape) if argument.ndim else result[0]


def event_rate(events_per_year: object) -> float:
    rate = real_number(events_per_year, "events_per_year")
    if rate <= 0:
        raise DataError(f"events_per_year must be positive, not {rate:g}")
    return rate


def exceedance(return_period: ArrayLike, events_per_year: float) -> Floats:
    """The probability that one event exceeds the flood of this return period."""
    rate = event_rate(events_per_year)
    periods = floats(return_period, "return periods")
    usable = periods * rate > 1
    if not usable.all():
        raise DataError(
            f"a return period must exceed {1 / rate:g} (in years), not {periods[~usable][0]:g}"
        )
    return 1 / (periods * rate)


def as_seed(seed: object) -> int:
    """A 64-bit seed: the one given, one drawn from a NumPy Generator, or for None a fresh one."""
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 11  # short enough to survive as a JSON number
    if is_instance(seed, "numpy.random", "Generator"):
        return int(seed.integers(2**53, dtype=np.uint64))  # type: ignore[attr-defined]
    return whole_number(seed, "seed", highest=2**64 - 1)
