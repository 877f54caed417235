"""Many series, one estimator."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

from .._base.arrays import thread_count
from .._base.errors import issue
from .._fitting.fits import Fits
from .._labelled.grids import GridFits, fit_grid
from .._labelled.kinds import Kind, sort_out
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator, as_estimator, caveats
from .._native.sources import years_last

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from numpy.typing import NDArray

    from .._labelled.gauges import GaugeFits

_Dist = str | type[Distribution] | Estimator


@overload
def fit_many(
    data: NDArray[Any] | Sequence[Any],
    dist: _Dist = ...,
    method: str | None = ...,
    censor: Censor | None = ...,
    fixed: Mapping[str, Any] | None = ...,
    **options: Any,
) -> Fits: ...
@overload
def fit_many(
    data: pd.DataFrame,
    dist: _Dist = ...,
    method: str | None = ...,
    censor: Censor | None = ...,
    fixed: Mapping[str, Any] | None = ...,
    **options: Any,
) -> GaugeFits: ...
@overload
def fit_many(
    data: xr.DataArray,
    dist: _Dist = ...,
    method: str | None = ...,
    censor: Censor | None = ...,
    fixed: Mapping[str, Any] | None = ...,
    **options: Any,
) -> GridFits: ...
def fit_many(
    data: Any,
    dist: _Dist = "gev",
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, Any] | None = None,
    *,
    axis: int | None = None,
    dim: Hashable | None = None,
    threads: int | None = None,
    **options: Any,
) -> Any:
    """Fit every series of an array, a grid or a table.

    - An array, of any integer or floating type, strided or masked, gives Fits. Its years run along
      `axis`, by default the last.
    - An xarray DataArray gives GridFits, which are lazy if it holds a Dask array. Its years run
      along `dim`. A bare Dask array is wrapped in a DataArray.
    - A pandas DataFrame with a column for each gauge (or with `axis=1` a row) gives a DataFrame
      with a row for each, which also has the `return_level`, `interval` and `ok` of Fits.

    NaN and masked values are missing years. A series that cannot be fitted gets NaN and a status,
    and costs no other. Each result equals that of `fit`, whatever `threads` is; the default is
    every free core, or one for each chunk of a Dask array.

    Each value in `fixed`, and a Censor's `below` and `above`, may be one number or have one for
    each series: an array in the shape of the results, a DataArray for a grid, or a pandas Series or
    a dict for a table. Labelled values are matched by label. A series whose own value is NaN is not
    fitted, and has the status `no_data`.
    """
    estimator = as_estimator(dist, method, censor, fixed, options, batch=True)
    count, (kind, data, along) = thread_count(threads), sort_out(data, axis, dim)
    result: Any
    if kind is Kind.GRID:
        result, cautions = fit_grid(data, along, estimator, count)
    elif kind is Kind.TABLE:
        from .._labelled.gauges import fit_gauges

        result, cautions = fit_gauges(data, along, estimator, count)
    else:
        result = Fits(estimator, years_last(data, along), count)
        cautions = caveats(estimator)
    issue(cautions)
    return result
