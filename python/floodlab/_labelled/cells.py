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
from .._fitting.events import event_periods
from .._fitting.fits import Fits, columns_of, doubts_in, levels
from .._fitting.own_settings import RATE
from .._model.estimator import Estimator, family_of, own_settings, with_settings
from .._model.per_series import PerSeries, is_per_series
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


def decoded(data: xr.DataArray, what: str = "the flows") -> xr.Variable:
    import xarray as xr

    numeric(np.empty(0, data.dtype), what)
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


def without_maps(estimator: Estimator) -> Estimator:
    """To send with each block, which needs only its own part of them."""
    return with_settings(estimator, dict.fromkeys(own_settings(estimator), PerSeries(None)))


def _with_own_part(
    flows: NDArray[Any],
    *maps: Floats,
    work: Callable[..., Any],
    estimator: Estimator,
    request: dict[str, Any] | None,
) -> Any:
    # A rate's map comes after the estimator's.
    own = dict(zip([*own_settings(estimator), RATE], maps, strict=False))
    estimator = with_settings(estimator, {name: PerSeries(part) for name, part in own.items()})
    if request is None:
        return work(flows, estimator)
    return work(flows, estimator, request=request | ({RATE: own[RATE]} if RATE in own else {}))


def by_series(
    work: Callable[..., Any],
    flows: xr.Variable,
    dim: Hashable,
    estimator: Estimator,
    outputs: Sequence[tuple[type, dict[str, int]]],
    request: dict[str, Any] | None = None,
) -> tuple[xr.Variable, ...]:
    """As `by_blocks`, for work(flows, estimator) or work(flows, estimator, request=request).

    The estimator's own settings, and any own rates in the request, are Variables over the cells.
    """
    maps = list(own_settings(estimator).values())
    if request is not None and is_per_series(request[RATE]):
        maps, request = [*maps, request[RATE]], request | {RATE: None}
    each = functools.partial(
        _with_own_part, work=work, estimator=without_maps(estimator), request=request
    )
    return by_blocks(each, [flows, *maps], [[dim], *[[]] * len(maps)], outputs)


def fit_block(flows: NDArray[Any], estimator: Estimator, threads: int) -> tuple[NDArray[Any], ...]:
    fits = Fits(estimator, flows, threads)
    columns = tuple(columns_of(fits).values())
    return columns if fits.cov is None else (*columns, fits.cov)


def floods_block(
    *arrays: Floats, estimator: Estimator, periods: Floats, rate: Any, threads: int
) -> Floats:
    """The arrays are the parameters, and then the rates if `rate` is None."""
    count = len(family_of(estimator).parameters)
    return levels(family_of(estimator), arrays[:count], periods, (*arrays, rate)[count], threads)


def periods_block(
    flow: Floats, *arrays: Floats, estimator: Estimator, rate: Any, threads: int
) -> Floats:
    """As `floods_block`. Each array has the flow's axes, or some of length 1."""
    count = len(family_of(estimator).parameters)
    flow, *full = np.broadcast_arrays(flow, *arrays)
    return event_periods(estimator, full[:count], flow, (*full, rate)[count], threads)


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
        functools.partial(doubts_in, estimator=without_maps(estimator)),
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
