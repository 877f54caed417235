"""The records of many gauges, side by side, and their answers under a prior from rivers."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats
from .._base.errors import DataError
from .._model.bayesian import BayesianModel
from .._native.posteriors import Answers, Query, answer
from .._native.sources import array_source, years_last
from .._records.inputs import observe_sites
from .._records.observations import Observations


class GaugeSet(NamedTuple):
    flows: Floats  # [gauge, column], with NaN for no exact flow
    names: list[Hashable] | None = None
    years: Floats | None = None  # of each flow; without them a column is taken to be one year
    records: Mapping[int, Observations] = {}  # by row, where the flows do not say all

    def observations(self, row: int) -> Observations:
        return self.records.get(row) or Observations(self.flows[row].copy())

    def by_year(self) -> Floats:
        """The flows with a column for each year that any gauge has."""
        if self.years is None:
            return self.flows
        rows, columns = np.nonzero(~np.isnan(self.flows + self.years))
        distinct, places = np.unique(self.years[rows, columns], return_inverse=True)
        table = np.full((len(self.flows), len(distinct)), math.nan)
        table[rows, places] = self.flows[rows, columns]
        return table

    def ask(self, model: BayesianModel, query: Query, threads: int) -> Answers:
        """Censored years belong to a whole array, so each gauge that has them is asked alone."""
        found = answer(array_source(self.flows, -1)[0], model.handle(), query, threads)
        for row, data in self.records.items():
            if not data.groups:
                continue
            risks = [
                (flow.flat[row : row + 1] if flow.size > 1 else flow, n) for flow, n in query.risks
            ]
            own = query._replace(risks=risks, ratios=np.asarray(query.ratios)[row : row + 1])
            one = answer(data.hiding(model.censor).source(), model.handle(censoring=False), own, 1)
            arrays: Iterable[tuple[Any, Any]] = zip(found, one, strict=True)
            for whole, part in arrays:
                if whole.size:
                    whole[..., row] = part[..., 0]
        return found


def _padded(rows: Sequence[Floats]) -> Floats:
    table = np.full((len(rows), max(map(len, rows), default=0)), math.nan)
    for padded, row in zip(table, rows, strict=True):
        padded[: len(row)] = row
    return table


def _gauged_years(data: Observations) -> Floats:
    record, dates = data.origin.record, data.origin.dates
    if record is not None and record.years is not None:
        return np.where(record.historic, math.nan, record.years)
    return np.full(len(data.exact), math.nan) if dates is None else np.asarray(dates.year, float)


def from_records(records: Mapping[Any, object], named: bool = True) -> GaugeSet:
    sites = list(observe_sites(records).values())
    years = _padded([_gauged_years(site) for site in sites])
    flows, names = _padded([site.exact for site in sites]), list(records) if named else None
    return GaugeSet(flows, names, None if np.isnan(years).all() else years, dict(enumerate(sites)))


def from_array(data: Any, axis: int, years: ArrayLike | None) -> GaugeSet:
    """A list may hold records of any kind and length."""
    if isinstance(data, list | tuple) and not all(
        isinstance(row, list | np.ndarray) and len(row) == len(data[0]) for row in data
    ):
        if not all(hasattr(row, "__len__") for row in data):
            raise DataError("the flows must be gauges by years: for one gauge, use predict")
        return from_records(dict(enumerate(data)), named=False)
    flows = floats(years_last(data, axis), "the flows").copy()
    if flows.ndim != 2:
        raise DataError(f"the flows must be gauges by years, not an array of shape {flows.shape}")
    if years is None:
        return GaugeSet(flows)
    given = floats(years, "years")
    given = np.moveaxis(given, axis, -1) if given.ndim == 2 else given
    if given.shape not in (flows.shape, flows.shape[1:]):
        raise DataError(f"years has shape {given.shape}, but the flows {flows.shape}")
    return GaugeSet(flows, None, np.broadcast_to(given, flows.shape))
