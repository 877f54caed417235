"""Series for the core to work on: arrays, which it reads without a copy, or random ones."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import is_instance, numeric, whole_number
from .._base.errors import DataError

Group = tuple[float, float, float]  # censored years: their lower and upper ends, and their count
ArraySource: TypeAlias = _core.ArraySource
RandomSeries: TypeAlias = _core.RandomSeries
CensorHandle: TypeAlias = _core.Censor
Source: TypeAlias = ArraySource | RandomSeries
draw_series, draw_regions, draw_lmoments = _core.draw, _core.draw_regions, _core.draw_lmoments


def years_last(data: object, axis: int) -> NDArray[Any]:
    """A view of the flows, of a type that the core reads, with `axis` moved to the end."""
    if is_instance(data, "numpy.ma", "MaskedArray"):
        masked: Any = data
        values = years_last(masked.data, axis)
        if not masked.mask.ndim:
            return values
        return np.ma.MaskedArray(values, np.moveaxis(masked.mask, axis, -1))
    values = numeric(data, "the flows")
    if values.ndim == 0:
        raise DataError("the flows must be an array with an axis of years, not one number")
    axis = whole_number(axis, f"axis, for {values.ndim} dimensions,", -values.ndim, values.ndim - 1)
    if values.dtype.kind == "f" and values.itemsize not in (4, 8):
        values = values.astype(np.float64)
    return np.moveaxis(values.astype(values.dtype.newbyteorder("="), copy=False), axis, -1)


def array_source(
    data: object, axis: int, groups: Sequence[Group] = ()
) -> tuple[ArraySource, tuple[int, ...]]:
    """The series along `axis`, each joined by `groups`, and the shape of the other axes."""
    values = years_last(data, axis)
    return ArraySource(values, getattr(values, "mask", None), groups), values.shape[:-1]
