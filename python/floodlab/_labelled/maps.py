"""From a NetCDF or Zarr cube to maps of floods, their limits and their status."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError, Status
from .._base.wording import listing, unknown
from .._fitting.fits import Fits, summary
from .._intervals.methods import DEFAULT_SEED, settled
from .._intervals.soundness import in_words, unbounded
from .._model.estimator import Estimator, family_of
from .._native.periods import exceedance
from .._records.spacing import HALF_A_YEAR, days_apart, end_warnings, is_resampled, short_ends
from .._series.maxima import MONTHLY
from . import cells
from .grids import fit_grid
from .maxima import annual_maxima

if TYPE_CHECKING:
    import xarray as xr

_BLOCK_BYTES = 2**24


def _opened(path: Path) -> xr.Dataset:
    import xarray as xr

    path.stat()
    try:
        return xr.open_dataset(path, engine="zarr" if path.is_dir() else None, decode_coords="all")
    except (OSError, ValueError, KeyError) as error:
        cause = str(error).partition(". ")[0][:200]
        raise DataError(f"{path} could not be opened as NetCDF or Zarr: {cause}") from None


def read_map(text: str) -> float | xr.DataArray:
    """From FILE:VARIABLE, or FILE if it has one variable. A number stands for every cell."""
    with contextlib.suppress(ValueError):
        return float(text)
    file, _, name = (text, "", "") if Path(text).exists() else text.rpartition(":")
    if not file:
        raise DataError(f"{text!r} is neither a number nor a file: give a map as FILE:VARIABLE")
    with _opened(Path(file)) as data:
        names = [str(key) for key, array in data.data_vars.items() if array.ndim]
        if not name and len(names) != 1:
            raise DataError(f"choose a variable as {file}:VARIABLE: it has {listing(names)}")
        if (name := name or names[0]) not in names:
            raise unknown("variable", name, names)
        return data[name].load()


def open_cube(path: Path, name: str | None, dim: str | None) -> tuple[xr.DataArray, Hashable]:
    """Lazily, with the dimension of its time."""
    import dask.array

    data = _opened(path)
    names = [str(key) for key, array in data.data_vars.items() if array.ndim]
    if name is None and len(names) != 1:
        raise DataError(f"choose a variable with --var: {listing(names)}")
    if (name := name or names[0]) not in names:
        raise unknown("variable", name, names)
    cube = data[name]
    times = [
        d for d in cube.dims if hasattr(cube.indexes.get(d), "year") or str(d).lower() == "year"
    ]
    if dim is None and len(times) != 1:
        raise DataError(f"say which of the dimensions {cube.dims} is time, with --dim")
    time = cells.years_dimension(cube, dim or times[0], None)
    # Blocks are made of the file's own chunks, or else of a year each.
    days = days_apart(cube.indexes.get(time))
    stored = cube.encoding.get("preferred_chunks", {})
    sizes = dict.fromkeys(cube.dims, "auto") | {
        time: int(366 / days) + 1 if 0 < days < HALF_A_YEAR else -1
    }
    normalize: Any = dask.array.core.normalize_chunks
    before = tuple(stored.get(d, cube.sizes[d]) for d in cube.dims) if stored else None
    wanted = "auto" if stored else tuple(sizes.values())
    chunks = normalize(wanted, cube.shape, _BLOCK_BYTES, cube.dtype, before)
    return cube.chunk(dict(zip(cube.dims, chunks, strict=True))), time


def annual_cube(cube: xr.DataArray, dim: Hashable, **how: Any) -> tuple[xr.DataArray, Hashable]:
    """`how` are the arguments of `annual_maxima` that were given."""
    if days_apart(cube.indexes.get(dim)) < HALF_A_YEAR:
        return annual_maxima(cube, dim, **how), "year"
    if how:
        raise DataError(f"{listing(how)} applies to a daily cube with dates, and this is not one")
    if (
        not hasattr(cube.indexes.get(dim), "year")
        and cube.sizes[dim] > 1000
        and str(dim).lower() != "year"
    ):
        raise DataError(
            f"{dim} has {cube.sizes[dim]} steps and no dates: if they are years, name it year"
        )
    return cube, dim


def _limits(
    flows: NDArray[Any], estimator: Estimator, request: dict[str, Any]
) -> tuple[Floats, ...]:
    limits = Fits(estimator, flows, 1).interval(**request)
    return limits.lower, limits.upper


def long_enough(
    annual: xr.DataArray, dim: Hashable, min_years: int
) -> tuple[xr.DataArray, xr.Variable]:
    """Without the cells that have fewer years; and all the flows, in the same blocks."""
    import xarray as xr

    flows = cells.in_blocks(cells.decoded(annual), dim, _BLOCK_BYTES // 4)
    enough = annual.copy(data=xr.DataArray(flows).where(flows.notnull().sum(dim) >= min_years).data)
    enough.attrs = flows.attrs
    return enough, flows


def with_origin(
    maps: xr.Dataset, annual: xr.DataArray, flows: xr.Variable, dim: Hashable, min_years: int
) -> xr.Dataset:
    """With the status of the cells that were too short, and what is suspect about the cube."""
    maps, count = maps.copy(), flows.notnull().sum(dim)
    short = (count > 0) & (count < min_years)
    maps["status"].data = np.where(short.data, np.uint8(Status.TOO_FEW_VALUES), maps["status"].data)
    maps["n"].data = np.where(short.data, count.data.astype(np.int32), maps["n"].data)
    maps.attrs |= {"Conventions": "CF-1.8", "min_years": min_years}
    if annual.attrs.get("comment") == MONTHLY:
        maps.attrs["warnings"] = "; ".join(filter(None, [maps.attrs.get("warnings"), MONTHLY]))
    if is_resampled(annual.indexes.get(dim)):
        (maps["_short"],) = cells.by_blocks(short_ends, [flows], [dim], [(np.float32, {})])
    return maps


def flood_maps(
    annual: xr.DataArray,
    dim: Hashable,
    estimator: Estimator,
    periods: Floats,
    level: float,
    interval: str | None,
    min_years: int,
    event: Any = None,
) -> xr.Dataset:
    """Lazy, with some variables that `finished` takes out. `event` is a flow, or a map of them."""
    enough, flows = long_enough(annual, dim, min_years)
    fits, _ = fit_grid(enough, dim, estimator, 1)
    maps = with_origin(fits.to_dataset(periods), annual, flows, dim, min_years)
    maps["return_level"].attrs["long_name"] += f" of {annual.attrs.get('long_name') or annual.name}"
    if event is not None:
        maps["event_return_period"] = fits.return_period(event)
    parameters = [maps[name].variable for name in family_of(estimator).parameters]
    maps["_doubts"] = cells.doubts_by_blocks(enough.variable, dim, parameters, estimator)
    if interval == "none":
        return maps
    request = settled(estimator, periods, level, interval, 1, None, DEFAULT_SEED)
    outputs: list[Any] = [(np.float64, {"return_period": len(periods)})] * 2
    ends = cells.by_series(_limits, enough.variable, dim, fits.estimator, outputs, request)
    for side, limit in zip(("lower", "upper"), ends, strict=True):
        maps[side] = maps["return_level"].copy(data=limit.data)
        maps[side].attrs["long_name"] = (
            f"{side} {100 * level:.10g}% confidence limit of the return level"
        )
    maps["return_level"].attrs["ancillary_variables"] = "lower upper status"
    return maps.assign_attrs(interval_method=request["method"], level=level)


def finished(maps: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    """Computed maps as they are written, and their warnings."""
    found = summary(*(maps[name].to_numpy() for name in ("status", "flags", "_doubts")))
    found += end_warnings(maps["_short"].to_numpy()) if "_short" in maps else []
    if "lower" in maps:
        periods = maps["return_period"].to_numpy()
        estimate, *ends = (
            maps[name].to_numpy().reshape(-1, len(periods)).T
            for name in ("return_level", "lower", "upper")
        )
        lost = (np.isnan(ends).any(axis=0) & ~np.isnan(estimate)).any(axis=0)
        findings = unbounded(estimate, np.stack(ends, axis=1), exceedance(periods, 1))
        found += in_words(findings | {"a limit could not be found, and is NaN": lost})
    found += filter(None, [maps.attrs.get("warnings")])
    maps = maps.drop_vars(["_doubts", "_short"], errors="ignore").transpose(
        "return_period", ..., missing_dims="ignore"
    )
    return maps.assign_attrs({"warnings": "; ".join(found)} if found else {}), found
