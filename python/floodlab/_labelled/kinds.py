"""Tells arrays, grids and tables apart, and finds where their years run."""

import enum
from collections.abc import Hashable
from typing import Any

from .._base.arrays import is_instance
from .._base.errors import DataError
from .cells import years_dimension


class Kind(enum.Enum):
    ARRAY = enum.auto()
    GRID = enum.auto()
    TABLE = enum.auto()


def sort_out(data: Any, axis: int | None, dim: Hashable | None) -> tuple[Kind, Any, Any]:
    """The kind, the data, and a grid's dimension of years or another kind's axis."""
    if dim is None and is_instance(data, "dask.array", "Array"):
        import xarray

        data, axis = xarray.DataArray(data), -1 if axis is None else axis
    if is_instance(data, "xarray", "DataArray"):
        return Kind.GRID, data, years_dimension(data, dim, axis)
    if is_instance(data, "xarray", "Dataset"):
        names = ", ".join(map(repr, data.data_vars))
        raise DataError(f"choose the Dataset's variable of flows, as in data[name]: it has {names}")
    if dim is not None:
        raise DataError("dim names a dimension of an xarray.DataArray: for other data give axis")
    if is_instance(data, "pandas", "DataFrame"):
        return Kind.TABLE, data, 0 if axis is None else axis
    return Kind.ARRAY, data, -1 if axis is None else axis
