"""Arrays of series, handed to the core without a copy."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _core
from ._arrays import is_instance, numeric, whole_number
from ._errors import DataError


def array_source(data: object, axis: int) -> tuple[_core.ArraySource, tuple[int, ...]]:
    """The series that lie along `axis`, and the shape of the other axes."""
    mask = None
    if is_instance(data, "numpy.ma", "MaskedArray"):
        masked: Any = data
        data, mask = masked.data, masked.mask if masked.mask.ndim else None
    values = numeric(data, "the flows")
    if values.ndim == 0:
        raise DataError("the flows must be an array with an axis of years, not one number")
    axis = whole_number(axis, f"axis, for {values.ndim} dimensions,", -values.ndim, values.ndim - 1)
    if values.dtype.kind == "f" and values.itemsize not in (4, 8):
        values = values.astype(np.float64)
    values = np.moveaxis(values.astype(values.dtype.newbyteorder("="), copy=False), axis, -1)
    mask = None if mask is None else np.moveaxis(mask, axis, -1)
    return _core.ArraySource(values, mask, []), values.shape[:-1]


def thread_count(threads: int | None) -> int:
    """As the core takes it: 0 is OpenMP's default, which OMP_NUM_THREADS sets."""
    return 0 if threads is None else whole_number(threads, "threads", 1, 2**31 - 1)
