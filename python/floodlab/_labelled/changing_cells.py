"""The work on each block of a grid's cells whose floods follow covariates."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, is_instance
from .._base.errors import DataError, issue, withheld
from .._base.wording import listing
from .._covariates.batch import NonstationaryFits
from .._covariates.climates import Climate, extrapolations
from .._covariates.hazards import levels
from .._covariates.joining import years_in
from .._covariates.solver import Solver
from .._model.dependence import Dependence
from .._native.functions import Function
from .._native.sources import years_last
from . import cells
from .alignment import in_order

if TYPE_CHECKING:
    import xarray as xr

Results = tuple[NDArray[Any], ...]


def on_grid(name: str, values: xr.DataArray, grid: xr.DataArray, along: Hashable) -> xr.Variable:
    """Values that differ between cells, in the order of the grid's labels. They may run `along` one
    more dimension."""
    if others := [d for d in values.dims if d not in grid.dims and d != along]:
        raise DataError(f"{name} has the dimension {listing(others)}, which the flows lack")
    values = in_order(values, name, grid, along)
    return cells.decoded(values.astype(float) if values.dtype == bool else values)


def own_covariate(
    name: str, values: xr.DataArray, data: xr.DataArray, dim: Hashable
) -> xr.Variable:
    """Each cell's own covariate, in the flows' years."""
    what, steps = (
        f"the covariate {name!r}",
        [d for d in values.dims if d == dim or d not in data.dims],
    )
    if len(steps) != 1:
        raise DataError(f"{what} needs one dimension of years, like {dim!r}, and has {values.dims}")
    own, years = (years_in(x.indexes.get(d, ())) for x, d in ((values, steps[0]), (data, dim)))
    values = values.drop_vars([x for x, c in values.coords.items() if steps[0] in c.dims]).rename(
        {steps[0]: dim}
    )
    if own is not None and years is not None and not np.array_equal(own, years):
        if len(np.unique(own)) < len(own) or not np.isin(own, years).any():
            raise DataError(f"{what} must have one value for each of the flows' years")
        values = values.assign_coords({dim: own}).reindex({dim: years})
    elif values.sizes[dim] != data.sizes[dim]:
        raise DataError(f"{what} has {values.sizes[dim]} years, and the flows {data.sizes[dim]}")
    return on_grid(what, values, data, dim)


def differs_by_cell(values: object, grid: xr.DataArray) -> bool:
    return is_instance(values, "xarray", "DataArray") and bool(
        set(grid.dims) & set(getattr(values, "dims", ()))
    )


def over_cells(
    work: Callable[..., Results],
    inputs: Sequence[xr.Variable],
    grid: xr.Variable,
    outputs: Sequence[tuple[type, dict[str, int]]],
) -> tuple[xr.Variable, ...]:
    """As `cells.by_blocks`, for inputs that each have all or some of the dimensions of the `grid`,
    and at most one more, which comes last in `work`."""
    import xarray as xr

    ready: list[xr.Variable] = []
    reads: list[list[str]] = []
    for variable in inputs:
        extra = {d: variable.sizes[d] for d in variable.dims if d not in grid.dims}
        whole = variable.set_dims({**grid.sizes, **extra})  # type: ignore[no-untyped-call]
        if grid.chunks is not None or whole.chunks is not None:
            whole = whole.chunk({**dict.fromkeys(whole.dims, -1), **grid.chunksizes})
        # Their own names could be those of each other, or of the results' dimensions.
        reads.append([f"_read{len(reads)}"] * len(extra))
        ready.append(xr.Variable([*grid.dims, *reads[-1]], whole.data))
    return cells.by_blocks(functools.partial(_unwrapped, work), ready, reads, outputs)


def _unwrapped(work: Callable[..., Results], *arrays: NDArray[Any]) -> Any:
    results = work(*arrays)
    return results if len(results) > 1 else results[0]


@dataclasses.dataclass(frozen=True)
class Block:
    """Its methods take a block's flows and the covariates that are each cell's own."""

    model: Dependence
    shared: Mapping[str, Floats]
    own: Sequence[str]
    threads: int
    silent: bool = False  # for a caller that counts what is wrong in the results

    def solver(self, flows: NDArray[Any], *arrays: NDArray[Any]) -> Solver:
        covariates = {**self.shared, **dict(zip(self.own, arrays, strict=False))}
        covariates |= {name: years_last(covariates[name], -1) for name in self.own}
        return Solver(self.model, [years_last(flows, -1)], covariates, self.threads)

    def fit(self, *arrays: NDArray[Any]) -> Results:
        solver = self.solver(*arrays)
        found = solver.found
        ranges = found.ranges.reshape(-1, *solver.shape)
        rows = (*found.coefficients, *found.standard_errors, *ranges)
        return (*rows, found.status, found.flags, found.size, solver.loglik, solver.aic)

    def ask(
        self,
        method: str,
        arguments: dict[str, Any],
        slots: Sequence[tuple[str, str]],
        said: bool,
        *arrays: NDArray[Any],
    ) -> Results:
        """Arrays after the covariates fill the `slots`: an argument, and any covariate of it."""
        arguments = dict(arguments)
        for (key, name), values in zip(slots, arrays[1 + len(self.own) :], strict=True):
            arguments[key] = with_values(arguments[key], {name: values}) if name else values
        with withheld() as texts:
            found = getattr(NonstationaryFits(self.solver(*arrays), now=False), method)(**arguments)
        issue(
            x
            for x in dict.fromkeys(texts)
            if not (self.silent or (said and "is extrapolated" in x))
        )
        parts = [*found.values()] if isinstance(found, dict) else [found]
        arrays_of = (
            x[:3] if hasattr(x, "lower") else x[::2] if isinstance(x, tuple) else [x] for x in parts
        )
        return tuple(np.asarray(x) for part in arrays_of for x in part)

    def floods(
        self,
        climate: Climate,
        chances: Floats,
        axes: tuple[int, ...],
        names: Sequence[str],
        said: bool,
        *arrays: Floats,
    ) -> Results:
        """From the coefficients, the covariates' ranges, and the cells' own values of `names`."""
        size, covariates = len(self.model.coefficients), self.model.covariates
        coefficients, ranges = arrays[:size], arrays[size : size + 2 * len(covariates)]
        climate = with_values(climate, dict(zip(names, arrays[size + len(ranges) :], strict=True)))
        if not (said or self.silent):
            issue(
                extrapolations(
                    climate,
                    {x: np.array(ranges[2 * i : 2 * i + 2]) for i, x in enumerate(covariates)},
                )
            )
        found = levels(self.model, coefficients, climate, chances, Function.ISF, self.threads)
        return (found.reshape(coefficients[0].shape + axes),)


def with_values(climate: Climate, own: Mapping[str, Floats]) -> Climate:
    spread = {name: np.broadcast_to(x, (*x.shape[:-1], climate.years)) for name, x in own.items()}
    return climate._replace(values=climate.values | spread)
