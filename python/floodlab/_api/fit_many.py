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

    NaN and masked values are missing years. A series that cannot be fitted gets NaN and a status,
    and costs no other. Each result equals that of `fit`.

    Parameters
    ----------
    data
        An array of any integer or floating type, a DataArray, a Dask array, or a DataFrame.
    dist, method, **options
        As for `fit`.
    censor, fixed
        As for `fit`. Each value in `fixed`, and a Censor's `below` and `above`, may also have one
        number for each series: an array in the shape of the results, a DataArray for a grid, or a
        pandas Series or a dict for a table. Labelled values are matched by label. A series whose
        own value is NaN is not fitted, and has the status `no_data`.
    axis
        The axis along which the years run; by default the last of an array, and a table's rows.
    dim
        For a DataArray, the dimension along which the years run.
    threads
        By default every free core, or one for each chunk of a Dask array. It changes no result.

    Returns
    -------
    Fits, GridFits or DataFrame
        The first for an array. The second for a DataArray or a Dask array; it is lazy on Dask. A
        table gives a row for each gauge, and has the `return_level`, `return_period`, `interval`
        and `ok` of Fits.

    Raises
    ------
    DataError
        For arguments that cannot be used.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((1000, 40), seed=1)
    >>> fl.fit_many(flows, "gev", "lmom").return_level([10, 100]).shape
    (1000, 2)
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
