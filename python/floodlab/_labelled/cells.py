"""A grid's flows, and the work on each block of its cells, which Dask may send anywhere."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, numeric, whole_number
from .._base.errors import DataError, issue
from .._base.wording import unknown
from .._fitting.fits import Fits, columns_of, doubts_in, floods
from .._model.estimator import Estimator, family_of
from .._records.spacing import spacing_warnings

if TYPE_CHECKING:
    import xarray as xr

_ENCODINGS = {"_FillValue", "missing_value", "scale_factor", "add_offset"}


def years_dimension(data: xr.DataArray, dim: Hashable | None, axis: int | None) -> Hashable:
    if dim is not None:
        if axis is not None:
            raise DataError("dim and axis both say where the years run: give only one")
        if dim not in data.dims:
            raise unknown("dimension", dim, map(str, data.dims))
        return dim
    if axis is None and data.ndim != 1:
        raise DataError(f"say which of the dimensions {data.dims} holds the years, with dim=")
    return data.dims[whole_number(axis or 0, "axis", -data.ndim, data.ndim - 1)]


def decoded(data: xr.DataArray) -> xr.Variable:
    import xarray as xr

    numeric(np.empty(0, data.dtype), "the flows")
    if not _ENCODINGS & data.attrs.keys():
        return data.variable
    raw = xr.Dataset({"the flows": data.variable})  # a file opened without decoding
    return xr.decode_cf(raw, decode_times=False, decode_timedelta=False)["the flows"].variable


def in_blocks(flows: xr.Variable, dim: Hashable, most_bytes: int) -> xr.Variable:
    """With whole series in each chunk, if they are lazy."""
    if flows.chunks is None:
        return flows
    sizes = {axis: -1 if name == dim else "auto" for axis, name in enumerate(flows.dims)}
    return flows.copy(data=flows.data.rechunk(sizes, block_size_limit=most_bytes))


def whole_series(data: xr.DataArray, dim: Hashable) -> xr.Variable:
    """The flows, decoded, with no series split between chunks."""
    flows = decoded(data)
    if len(flows.chunksizes.get(dim, ())) > 1:
        flows = flows.chunk({name: -1 if name == dim else "auto" for name in flows.dims})
    return flows


def by_blocks(
    work: Callable[..., Any],
    inputs: Sequence[xr.Variable],
    reads: list[Any],
    outputs: Sequence[tuple[type, dict[str, int]]],
) -> tuple[xr.Variable, ...]:
    """Run `work` on arrays whose last axes are `reads`: at once, or lazily for each Dask chunk.

    `reads` may instead have a list for each input. Each output is described by its type and by the
    sizes of the dimensions that it adds.
    """
    import xarray as xr

    sizes = {name: size for _, added in outputs for name, size in added.items()}
    results = xr.apply_ufunc(
        work,
        *inputs,
        input_core_dims=reads if reads and isinstance(reads[0], list) else [reads] * len(inputs),
        output_core_dims=[list(added) for _, added in outputs],
        output_dtypes=[dtype for dtype, _ in outputs],
        dask="parallelized",
        dask_gufunc_kwargs={"output_sizes": sizes},
        keep_attrs=False,
    )
    return results if len(outputs) > 1 else (results,)


def fit_block(flows: NDArray[Any], estimator: Estimator, threads: int) -> tuple[NDArray[Any], ...]:
    fits = Fits(estimator, flows, threads)
    columns = tuple(columns_of(fits).values())
    return columns if fits.cov is None else (*columns, fits.cov)


def floods_block(
    *parameters: Floats, estimator: Estimator, chances: Floats, threads: int
) -> Floats:
    return floods(family_of(estimator), parameters, chances, threads)


def predictive_block(
    flows: NDArray[Any], estimator: Estimator, threads: int, request: dict[str, Any]
) -> Floats:
    return Fits(estimator, flows, threads).predictive_level(**request)


def limits_block(
    flows: NDArray[Any], estimator: Estimator, threads: int, request: dict[str, Any]
) -> tuple[Floats, ...]:
    limits = Fits(estimator, flows, threads).interval(**request)
    issue(limits.warnings)
    return limits.estimate, limits.lower, limits.upper


def doubts_by_blocks(
    flows: xr.Variable, dim: Hashable, parameters: Sequence[xr.Variable], estimator: Estimator
) -> Any:
    import xarray as xr

    work, reads = (
        functools.partial(doubts_in, estimator=estimator),
        [(dim,), *[()] * len(parameters)],
    )
    return xr.apply_ufunc(
        work,
        flows,
        *parameters,
        input_core_dims=reads,
        output_dtypes=[np.uint8],
        dask="parallelized",
    )


def time_warnings(data: xr.DataArray, flows: xr.Variable, dim: Hashable) -> list[str]:
    """A lazy grid's flows are not read."""
    values = flows.transpose(..., dim).to_numpy() if flows.chunks is None else None
    return spacing_warnings(data.indexes.get(dim), values)
