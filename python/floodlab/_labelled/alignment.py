"""Values for each gauge or cell, matched to it by their labels if they have any."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from .._base.arrays import is_instance
from .._base.errors import DataError
from .._model.estimator import Estimator, family_of, own_settings, with_settings
from .._model.per_series import PerSeries, is_per_series, spread
from . import cells

if TYPE_CHECKING:
    from collections.abc import Callable

    import pandas as pd
    import xarray as xr


def _positions(given: pd.Index[Any], wanted: pd.Index[Any], name: str, noun: Hashable) -> Any:
    if given.equals(wanted):
        return slice(None)
    if not given.is_unique:
        twice = given[given.duplicated()].tolist()[0]
        raise DataError(f"{name} has two values for the {noun} {twice!r}")
    found = given.get_indexer(wanted)
    if (found < 0).any():
        raise DataError(
            f"{name} has no value for the {noun} {wanted[found < 0].tolist()[0]!r}: labels must "
            "match exactly, and NaN leaves a series out"
        )
    return found


def for_gauges(values: Any, name: str, gauges: pd.Index[Any]) -> Any:
    """In the order of the gauges. One number is left as it is."""
    import pandas as pd

    if is_instance(values, "xarray", "DataArray") and values.ndim == 1:
        values = values.to_series() if values.indexes else values.to_numpy()
    if isinstance(values, Mapping):
        values = pd.Series(dict(values))
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.iloc[_positions(values.index, gauges, name, "gauge")].to_numpy()
    return values


def in_order(
    values: xr.DataArray, name: str, grid: xr.DataArray, but: Hashable = None
) -> xr.DataArray:
    """In the order of the grid's labels, along each dimension that they share `but` one."""
    for dim in (dim for dim in grid.dims if dim in values.dims and dim != but):
        if dim in values.indexes and dim in grid.indexes:
            values = values.isel(
                {dim: _positions(values.indexes[dim], grid.indexes[dim], name, dim)}
            )
        if values.sizes[dim] != grid.sizes[dim]:
            raise DataError(
                f"{name} has {values.sizes[dim]} values along {dim}, and the grid {grid.sizes[dim]}"
            )
    return values


def for_cells(values: Any, name: str, grid: xr.DataArray, more: bool = False) -> Any:
    """A Variable over the grid's dimensions, in its chunks. One number is left as it is.

    With `more`, the values may have further dimensions, which come last.
    """
    import xarray as xr

    if not is_per_series(values):
        return values
    if is_instance(values, "pandas", "Series") and grid.ndim == 1:
        values = xr.DataArray(values.to_numpy(), {grid.dims[0]: values.index}, grid.dims)
    if not isinstance(values, xr.DataArray):
        lazy = is_instance(values, "dask.array", "Array") and values.shape == grid.shape
        values = xr.DataArray(values if lazy else spread(values, name, grid.shape), dims=grid.dims)
    others = {dim: size for dim, size in values.sizes.items() if dim not in grid.dims}
    if others and not more:
        raise DataError(
            f"{name} has the dimension {next(iter(others))!r}, but the cells have only {grid.dims}"
        )
    values = in_order(values, name, grid)
    decoded: Any = cells.decoded(values, f"the values of {name}")
    variable = decoded.set_dims({**grid.sizes, **others})
    return variable if grid.chunks is None else variable.chunk(dict(grid.variable.chunksizes))


def aligned(estimator: Estimator, align: Callable[[Any, str], Any]) -> Estimator:
    own = own_settings(estimator)
    return with_settings(estimator, {name: PerSeries(align(own[name], name)) for name in own})


def require_same_units(given: xr.Variable, flows: xr.Variable) -> None:
    theirs, ours = (str(array.attrs.get("units", "")) for array in (given, flows))
    if theirs and ours and theirs != ours:
        raise DataError(
            f"a map is in {theirs!r}, but the flows are in {ours!r}: convert it, or if these are "
            "the same, give it the flows' units attribute"
        )


def on_grid(
    estimator: Estimator, grid: xr.DataArray, flows: xr.Variable, dim: Hashable
) -> Estimator:
    """With its own settings laid over the cells, in the chunks of the flows."""
    import xarray as xr

    if not own_settings(estimator):
        return estimator
    template = xr.DataArray(flows.isel({dim: slice(0)}).sum([dim]), grid.coords)
    estimator = aligned(estimator, functools.partial(for_cells, grid=template))
    for name, values in own_settings(estimator).items():
        if name in ("below", "above", *family_of(estimator).traits.flow_units):
            require_same_units(values, flows)
    return estimator


def with_labels_of(
    given: Any, result: xr.DataArray, of_cells: tuple[Hashable, ...]
) -> xr.DataArray:
    """The result, with the given array's coordinates along the dimensions that the cells lack."""
    others = set(result.dims) - set(of_cells)
    labels = {
        name: along.variable
        for name, along in getattr(given, "coords", {}).items()
        if along.dims and others >= set(along.dims)
    }
    name = f"event_{result.name}" if result.name in others else result.name
    return result.assign_coords(labels).rename(name)
