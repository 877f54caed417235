"""Tests for change, in one record or in many."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import Any

import numpy as np

from .._analysis import trends
from .._analysis.trend_fields import STATISTICS, Stationarities, false_discovery_rates, rank_tests
from .._base.arrays import probability
from .._covariates.joining import years_in
from .._labelled import cells
from .._labelled.kinds import Kind, sort_out
from .._native.sources import years_last


def _tests(flows: Any, index: Any) -> Any:
    years = years_in(index)
    steps = np.arange(flows.shape[-1], dtype=float) if years is None else years
    return functools.partial(rank_tests, years=steps)


def _of_many(
    data: Any, significance: float, axis: int | None, dim: Hashable | None
) -> Stationarities:
    kind, data, along = sort_out(data, axis, dim)
    label: Any
    if kind is Kind.GRID:
        import xarray as xr

        flows = cells.whole_series(data, along).transpose(..., along)
        lazy = cells.by_blocks(
            _tests(flows, data.indexes.get(along, ())),
            [flows],
            [along],
            [(np.float64, {})] * len(STATISTICS),
        )
        found = [
            x.to_numpy()
            for x in xr.Dataset(dict(zip(STATISTICS, lazy, strict=True))).compute().values()
        ]
        coords = {name: c for name, c in data.coords.items() if along not in c.dims}
        label = functools.partial(xr.DataArray, coords=coords, dims=flows.dims[:-1])
    elif kind is Kind.TABLE:
        import pandas as pd

        from .._labelled.gauges import gauge_flows

        values, gauges, steps = gauge_flows(data, along)
        found, label = [*_tests(values, steps)(values)], functools.partial(pd.Series, index=gauges)
    else:
        values = years_last(data, along)
        found, label = [*_tests(values, ())(values)], None
    columns = dict(zip(STATISTICS, found, strict=True))
    columns["n"] = columns["n"].astype(np.int32)
    columns |= {
        f"{test}_q": false_discovery_rates(columns[f"{test}_p"]) for test in ("trend", "change")
    }
    return Stationarities(
        significance, **{name: label(x, name=name) if label else x for name, x in columns.items()}
    )


def stationarity(
    data: object,
    significance: float = 0.05,
    *,
    axis: int | None = None,
    dim: Hashable | None = None,
) -> Any:
    """Test for a trend (Mann-Kendall) and for a sudden change (Pettitt).

    The tests use the years from the first gauged peak to the last, and take them to be
    independent. A censored flow is ranked only against those that it surely differs from.

    Parameters
    ----------
    data
        One record, as for `fit`; without years, its flows are taken to be in order of time. Or a
        grid, a table or an array of many series, as for `fit_many`.
    significance : float
        The level of each test. For many series it is the false discovery rate.
    axis, dim
        Where the years of many series run, as for `fit_many`.

    Returns
    -------
    Stationarity or Stationarities
        For one record, or for many. A grid on Dask is computed at once.

    Raises
    ------
    DataError
        For flows that are not numbers, or a grid with several values in a year.

    Examples
    --------
    >>> fl.stationarity(fl.GEV(300, 80, -0.1).rvs(60, seed=1)).stationary
    True
    """
    sizes = data.sizes.values() if hasattr(data, "sizes") else getattr(data, "shape", ())
    if axis is None and dim is None and sum(size > 1 for size in sizes) < 2:
        return trends.stationarity(data, significance)
    return _of_many(data, probability(significance, "significance", 0.05), axis, dim)
