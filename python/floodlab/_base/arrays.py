"""Turns what users pass into arrays and numbers, or says why it cannot."""

import math
import numbers
import os
import sys
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import DataError

Floats = NDArray[np.float64]
Marks = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=NDArray[Any])


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Test for classes of a package that is too slow to import just for the test."""
    loaded = sys.modules.get(module)
    # Another thread may be part of the way through importing it.
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c, ()) for c in classes))


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def numeric(values: object, what: str) -> NDArray[Any]:
    """An integer or float array, without a copy if possible. None and pandas' NA become NaN."""
    if isinstance(values, str | bytes):
        raise DataError(f"{what} must be numbers, not the text {values[:60]!r}")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise DataError(
            f"{what} must form a rectangular array: pad shorter series with NaN"
        ) from error
    if array.dtype.kind in "fiu":
        return array
    if array.dtype.kind in "OUS":
        # Start again, because NumPy turns a list with one string into all strings.
        return _from_objects(np.asarray(values, dtype=object), what)
    raise DataError(f"{what} must be real numbers, not {array.dtype.name} values")


def _from_objects(array: NDArray[np.object_], what: str) -> Floats:
    missing = (None, np.ma.masked, getattr(sys.modules.get("pandas"), "NA", None))
    result = np.empty(array.shape)
    for index, item in enumerate(array.flat):
        if any(item is marker for marker in missing):
            result.flat[index] = math.nan
        elif isinstance(item, numbers.Number) and not isinstance(item, bool | complex):
            try:
                result.flat[index] = float(item)
            except OverflowError:
                result.flat[index] = math.inf
        else:
            place = f" at index {index}" if array.ndim else ""
            raise DataError(f"{what} must be numbers, but found {item!r:.60}{place}")
    return result


def floats(values: object, what: str) -> Floats:
    """A float64 array in which masked values are NaN."""
    if is_instance(values, "numpy.ma", "MaskedArray"):
        masked: Any = values
        return np.where(masked.mask, math.nan, floats(masked.data, what))
    return numeric(values, what).astype(np.float64, copy=False)


def series(values: object, what: str) -> Floats:
    """A one-dimensional float64 array. A single row or column counts, and so does an iterator."""
    if hasattr(values, "__next__") or isinstance(values, type({}.values())):
        values = list(values)  # type: ignore[call-overload]
    array = floats(values, what)
    if array.ndim == 1:
        return array
    if array.ndim == 2 and 1 in array.shape:
        return array.ravel()
    hint = "" if array.ndim == 0 else "; fit_many takes several series"
    raise DataError(f"{what} must be one series, not an array of shape {array.shape}{hint}")


def real_number(value: object, what: str) -> float:
    """A finite number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise DataError(f"{what} must be a finite number, not {value!r:.60}")
    return float(value)


def whole_number(value: object, what: str, lowest: int = 0, highest: int = 2**53) -> int:
    """An integer within limits. A float such as 1e6 counts."""
    whole = isinstance(value, numbers.Integral) or (
        isinstance(value, float | np.floating) and float(value).is_integer()
    )
    if isinstance(value, bool) or not whole:
        raise DataError(f"{what} must be a whole number, not {value!r:.60}")
    number = int(value)  # type: ignore[call-overload]
    if not lowest <= number <= highest:
        limit = f"at least {lowest}" if number < lowest else f"at most {highest}"
        raise DataError(f"{what} must be {limit}, not {number}")
    return int(number)


def probability(value: object, what: str, usual: float) -> float:
    """A number strictly between 0 and 1."""
    if not 0 < (number := real_number(value, what)) < 1:
        raise DataError(f"{what} must lie between 0 and 1, such as {usual}, not {number:g}")
    return number


def count_present(values: Floats) -> Any:
    """How many along the last axis are not NaN."""
    return np.count_nonzero(~np.isnan(values), axis=-1)


def shaped(values: Floats, like: Floats) -> Any:
    """One series' results in the shape of their arguments: a float for one number."""
    return values.reshape(like.shape) if like.ndim else values.item()


def as_seed(seed: object) -> int:
    """A 64-bit seed: the one given, one drawn from a NumPy Generator, or for None a fresh one."""
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 11  # short enough to survive as a JSON number
    if is_instance(seed, "numpy.random", "Generator"):
        return int(seed.integers(2**53, dtype=np.uint64))  # type: ignore[attr-defined]
    return whole_number(seed, "seed", highest=2**64 - 1)


def thread_count(threads: int | None) -> int:
    """As the core takes it: 0 is OpenMP's default, which OMP_NUM_THREADS sets."""
    return 0 if threads is None else whole_number(threads, "threads", 1, 2**31 - 1)


def as_list(value: Any) -> list[Any]:
    """One item stands for a list of it."""
    many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return list(value) if many and getattr(value, "shape", None) != () else [value]


def checked_correlation(value: object) -> float:
    correlation = real_number(value, "correlation")
    if not 0 <= correlation < 1:
        raise DataError(f"correlation must lie in [0, 1), not {correlation:g}")
    return correlation
