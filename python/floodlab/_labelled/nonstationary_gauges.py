"""The fits with covariates of a pandas table of gauges."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError, issue
from .._base.wording import listing
from .._covariates.batch import NonstationaryFits, array_solver
from .._covariates.joining import columns_of, shared_columns, years_in
from .._covariates.solver import Confidence
from .._intervals.methods import Limits, as_frame
from .._model.dependence import Dependence
from .._records.spacing import spacing_warnings
from .gauges import gauge_flows


class GaugeNonstationaryFits(NonstationaryFits):
    """NonstationaryFits whose results are pandas objects, by gauge."""

    cautions: list[str]

    def _each(self, values: NDArray[Any]) -> Any:
        return pd.Series(values, self._solver.gauges)

    def _named(self, rows: Floats) -> pd.DataFrame:
        return pd.DataFrame(super()._named(rows), self._solver.gauges)

    def _plain(self, values: Floats, periods: Floats | None = None) -> Any:
        if values.ndim == 1:
            return self._each(values)
        axes: dict[str, Any] = {"year_asked": range(values.shape[1])}
        if periods is not None and periods.ndim:
            axes = (axes if values.ndim == 3 else {}) | {"return_period": periods}
        columns = pd.MultiIndex.from_product([*axes.values()], names=[*axes])
        table = values.reshape(len(values), -1)
        return pd.DataFrame(
            table, self._solver.gauges, columns if len(axes) > 1 else columns.get_level_values(0)
        )

    def _table(self, limits: Limits, wanted: Confidence, labels: dict[str, Any]) -> pd.DataFrame:
        gauges = self._solver.gauges
        rows = limits.estimate.size // len(gauges)
        labels = {
            name: np.broadcast_to(x, (len(gauges), rows)).ravel() for name, x in labels.items()
        }
        issue(limits.warnings)
        frame = as_frame(labels, limits[:3], wanted.method, wanted.level, limits.warnings)
        return frame.set_axis(gauges.repeat(rows))

    def to_frame(self) -> pd.DataFrame:
        """A row for each gauge: its coefficients, `status`, `flags`, `n`, `loglik` and `aic`."""
        table: pd.DataFrame = self.coef
        return table.assign(
            **{x: getattr(self, x) for x in ("status", "flags", "n", "loglik", "aic")}
        )


def fit_changing_gauges(
    model: Dependence, table: pd.DataFrame, axis: int, covariates: object, threads: int
) -> GaugeNonstationaryFits:
    """A covariate that is a table like the flows' has each gauge's own values."""
    flows, gauges, steps = gauge_flows(table, axis)
    columns, years, own = columns_of(covariates), years_in(steps), {}
    for name in model.covariates:
        if isinstance(given := columns.get(name), pd.DataFrame):
            if len(absent := gauges.difference(given.axes[1 - axis % 2])):
                raise DataError(f"the covariate {name!r} lacks the gauge {listing(absent)}")
            if not steps.isin(given.axes[axis % 2]).any():
                raise DataError(f"the covariate {name!r} is not labelled by the flows' years")
            own[name] = gauge_flows(given.reindex_like(table), axis)[0]
    shared = shared_columns(columns, [x for x in model.covariates if x not in own], years)
    solver = array_solver(model, flows, -1, shared | own, threads, years)
    result = GaugeNonstationaryFits(dataclasses.replace(solver, gauges=gauges))
    result.cautions = spacing_warnings(steps, flows)
    return result
