"""floodlab grid."""

from __future__ import annotations

import contextlib
import importlib.util
import sys
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from .._base.errors import DataError
from .._base.storage import replacing
from .._model.dependence import Dependence, dependence
from .._model.estimator import as_estimator, own_settings
from . import output, records, settings
from .bayes import priors_of
from .changes import Changes, in_flags, require_likelihood, takes_grid_changes
from .sampling import Sampling

if TYPE_CHECKING:
    import xarray as xr

_LOCAL = ("threads", "processes", "synchronous")


def _computed(maps: xr.Dataset, scheduler: str, progress: bool) -> xr.Dataset:
    if scheduler in _LOCAL:
        from dask.diagnostics.progress import ProgressBar

        bar: Any = ProgressBar
        with bar(out=sys.stderr) if progress else contextlib.nullcontext():
            return maps.compute(scheduler=scheduler)
    if ":" not in scheduler:
        raise DataError(f"--scheduler takes {', '.join(_LOCAL)} or an address, as tcp://head:8786")
    distributed = importlib.import_module("distributed")
    try:
        client = distributed.Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise DataError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        running = client.persist(maps)
        if progress:
            with contextlib.redirect_stdout(sys.stderr):
                distributed.progress(running, notebook=False)
                print()
        return running.compute()  # type: ignore[no-any-return]


def _changing(
    changes: Changes,
    annual: xr.DataArray,
    dim: Hashable,
    given: dict[str, Any],
    priors: list[str] | None,
) -> tuple[Dependence, dict[str, Any], dict[str, Any] | None]:
    """The model, its covariates, and their values for the floods."""
    import xarray as xr

    from .._covariates.joining import years_in

    columns: dict[str, Any] = dict(changes.columns)
    if changes.covariates is not None and changes.from_a_cube:
        columns = {
            str(name): x
            for name, x in xr.open_dataset(changes.covariates, chunks={}).items()
            if x.ndim
        }
    named = changes.predictors(given["dist"], [*columns])
    model = dependence(
        given["dist"], named, given["fixed"], priors_of(priors or ()), given["censor"]
    )
    if years_in(annual.indexes.get(dim, ())) is None:
        raise DataError(f"the cube's {dim} holds no years for the covariates to follow")
    if changes.at is None:
        return model, columns, None
    if not changes.from_a_cube:
        return model, columns, changes.climate(changes.at, "--at", model.covariates)
    left = [
        x for x in model.covariates if x in columns and f"{x}=" not in changes.at.replace(" ", "")
    ]
    at = changes.climate(
        changes.at,
        "--at",
        [x for x in dict.fromkeys([*model.covariates, *["year"] * bool(left)]) if x not in left],
    )
    for name in left:  # each cell's own, in that year
        steps = {
            d: years_in(index)
            for d, index in columns[name].indexes.items()
            if d == dim or d not in annual.dims
        }
        rows = {
            d: np.flatnonzero(years == at["year"])
            for d, years in steps.items()
            if years is not None
        }
        if [len(row) for row in rows.values()] != [1]:
            raise DataError(
                f"{changes.covariates} has no {name} for {at['year']:g}: give it in --at"
            )
        at[name] = columns[name].isel({d: row[0] for d, row in rows.items()}, drop=True)
    return model, columns, at


@takes_grid_changes
def command(
    context: typer.Context,
    changes: Changes,
    cube: Annotated[
        Path, typer.Argument(help="NetCDF or Zarr, with daily or finer flows, or annual maxima.")
    ],
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE", help="The NetCDF file to write.")
    ],
    var: Annotated[
        str | None, settings.option("NAME", "The variable, if there are several.")
    ] = None,
    dim: Annotated[str | None, settings.option("NAME", "The dimension of time.")] = None,
    dist: settings.Dist = "gev",
    method: Annotated[str | None, settings.option("NAME", "See `floodlab methods`.")] = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    level: settings.Level = 0.9,
    interval: settings.Interval = None,
    censor: settings.Censoring = None,
    fixed: settings.Fixed = None,
    option: settings.MethodOptions = None,
    prior: Annotated[
        list[str] | None, settings.option("NAME=PRIOR", "With covariates, a prior on the shape.")
    ] = None,
    event: Annotated[
        str | None, settings.option("MAP", "Also map the return period of these flows.")
    ] = None,
    min_years: Annotated[int, typer.Option(min=1, help="A cell with fewer is not fitted.")] = 10,
    days: Annotated[int | None, settings.option("N", "Take means of so many days.")] = None,
    months: Annotated[str | None, settings.option("LIST", "Keep to these months, as 4-7.")] = None,
    year_start: Annotated[str | None, settings.option("MONTH", "Default: January.")] = None,
    min_coverage: Annotated[
        float | None, settings.option("SHARE", "Of its days that a year must have. Default: 1.")
    ] = None,
    scheduler: Annotated[
        str, typer.Option(metavar="ADDRESS", help=f"Of a Dask cluster; or {', '.join(_LOCAL)}.")
    ] = "threads",
    progress: Annotated[
        bool | None, typer.Option("--progress/--no-progress", help="Default: in a terminal.")
    ] = None,
) -> None:
    """Map the floods of every cell of a cube, with their limits and status.

    --event, each --fixed value, and --censor's below and above take a number or a map, which is
    written FILE:VARIABLE.
    """
    if not all(map(importlib.util.find_spec, ("xarray", "dask", "netCDF4"))):
        raise DataError("grids need xarray, Dask and netCDF4: install floodlab[grids]")
    from .._labelled.maps import annual_cube, finished, flood_maps, open_cube, read_map

    periods = np.unique(settings.numbers(return_periods, "--return-periods"))
    given = settings.fit_arguments(dist, method, censor, fixed, option, read_map)
    estimator = as_estimator(**given, batch=True)
    observed = None if event is None else read_map(event)
    changes.check()
    if changes:
        require_likelihood(given)
        changes.require_time(not settings.is_default(context, "return_periods"))
        if event is not None or own_settings(estimator):
            raise DataError(
                "--trend and --covariates take no --event, and no map in --fixed or --censor"
            )
    elif prior:
        raise DataError("--prior goes with --trend or --covariates")
    output.require_writable(out, cube, *filter(None, [changes.covariates]))
    if out.suffix == ".zarr":
        raise DataError("the maps are written as NetCDF: end the name with .nc")
    how = {
        "days": days,
        "year_start": year_start,
        "min_coverage": min_coverage,
        "months": Sampling(months=months).season,
    }
    flows, time = open_cube(cube.resolve(), var, dim)
    try:
        annual, time = annual_cube(flows, time, **{k: x for k, x in how.items() if x is not None})
    except DataError as error:
        raise DataError(records.in_flags(str(error))) from None
    if (years := annual.sizes[time]) < min_years:
        raise DataError(f"the cube has {years} complete years, and --min-years is {min_years}")
    wanted = periods, level, interval and interval.lower(), min_years
    if changes:
        from .._labelled.changing_maps import changing_maps

        with in_flags():
            model, columns, at = _changing(changes, annual, time, given, prior)
            lazy = changing_maps(annual, time, model, columns, at, *wanted)
    else:
        lazy = flood_maps(annual, time, estimator, *wanted, observed)
    maps, cautions = finished(
        _computed(lazy, scheduler, sys.stderr.isatty() if progress is None else progress)
    )
    with replacing(out) as temporary:
        maps.to_netcdf(temporary, engine="netcdf4")
    output.warn(cautions)
    fitted = int((maps["status"] == 0).sum())
    output.say(
        "note",
        f"wrote {out}: {fitted} of {maps['status'].size} cells fitted, to {years} years at most",
    )
    if not fitted:
        raise DataError("no cell could be fitted")
