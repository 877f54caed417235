"""The annual maxima of a grid of daily or finer series."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import is_instance
from .._base.errors import DataError
from .._records.sampling import season_in_words
from .._series.calendar import year_in_words
from .._series.clock import ordered_clock
from .._series.coverage import Reduction
from .._series.extremes import Calendar
from .._series.maxima import MONTHLY
from . import cells

if TYPE_CHECKING:
    import xarray as xr

_BLOCK_BYTES = 2**24  # of a year's flows; their means take a few times as much


def _block(flows: NDArray[Any], calendar: Calendar, dtype: type) -> NDArray[Any]:
    return calendar.complete_extremes(flows).astype(dtype)


def _of_year(flows: xr.Variable, dim: Hashable, calendar: Calendar, dtype: type) -> xr.Variable:
    flows = cells.in_blocks(flows, dim, _BLOCK_BYTES)
    work = functools.partial(_block, calendar=calendar, dtype=dtype)
    return cells.by_blocks(work, [flows], [dim], [(dtype, {})])[0]


def annual_maxima(
    cube: xr.DataArray,
    dim: Hashable = "time",
    days: int | None = None,
    year_start: int | str = 1,
    min_coverage: float = 1.0,
    months: Iterable[int | str] | None = None,
) -> xr.DataArray:
    """Each cell's annual maxima.

    A year with too few dates is left out, and one in which a cell has too few values is NaN there.
    The attribute `comment` warns of monthly values.

    Parameters
    ----------
    cube
        A DataArray of flows.
    dim
        Its dimension of dates, in any calendar.
    days
        Take means of this many consecutive days; by default the values themselves.
    year_start
        The month in which years start, as a number or a name.
    min_coverage
        The share of its days on which a year must have a value.
    months
        The months to keep to, such as ``[4, 5, 6]``; by default all.

    Returns
    -------
    DataArray
        With a dimension "year" in place of `dim`. It is lazy if `cube` is.

    Raises
    ------
    DataError
        If `dim` holds no dates, or no year is complete enough.

    Examples
    --------
    >>> import xarray as xr
    >>> days = pd.date_range("2001", "2003-12-31")
    >>> cube = xr.DataArray(np.ones((2, len(days))), {"cell": [1, 2], "time": days})
    >>> fl.annual_maxima(cube).year.values
    array([2001, 2002, 2003])
    """
    import xarray as xr

    if not is_instance(cube, "xarray", "DataArray"):
        raise DataError("annual_maxima takes an xarray DataArray: for one gauge, use TimeSeries")
    how = Reduction.of(year_start, min_coverage, days, months)
    dim = cells.years_dimension(cube, dim, None)
    grid = cube.drop_vars([name for name, labels in cube.coords.items() if dim in labels.dims])
    if dim != "year" and ("year" in grid.dims or "year" in grid.coords):
        raise DataError("'year' is the name of the result's dimension: rename the grid's own")
    clock, order = ordered_clock(cube.indexes.get(dim))
    calendar, flows = Calendar.of(clock, how), cells.decoded(cube).isel({dim: order})
    coverage = calendar.coverage(calendar.daily(np.zeros(flows.sizes[dim])))
    if not coverage.kept.any():
        raise DataError(coverage.findings()[-1])
    dtype = np.float32 if flows.dtype == np.float32 and (how.days or 1) == 1 else np.float64
    parts = map(calendar.year, np.flatnonzero(coverage.kept).tolist())
    each = [_of_year(flows.isel({dim: rows}), dim, year, dtype) for rows, year in parts]
    maxima = xr.concat(list(map(xr.DataArray, each)), "year").variable.transpose(
        *("year" if d == dim else d for d in cube.dims)
    )
    what = f"{how.days}-day mean of " * bool(how.days) + str(
        flows.attrs.get("long_name") or cube.name or "flow"
    )
    season = f", {season_in_words(how.months)}" if how.months else ""
    attrs = {key: flows.attrs[key] for key in ("units", "grid_mapping") if key in flows.attrs}
    attrs |= {"long_name": f"annual maximum {what}{season}", "cell_methods": "year: maximum"}
    attrs |= {"comment": MONTHLY} if clock.is_monthly else {}
    years = "year", calendar.years[coverage.kept], {"long_name": year_in_words(how.first_month)}
    result = xr.DataArray(maxima, {**grid.coords, "year": years}, name=cube.name, attrs=attrs)
    result.encoding = {key: x for key, x in cube.encoding.items() if key == "grid_mapping"}
    return result
