"""The user's gauges as one table of years, with where they lie and how they are grouped."""

from __future__ import annotations

import collections
import math
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats, Marks, as_list, count_present, floats, is_instance
from ..._base.errors import DataError, errors_of
from ..._base.wording import counted, listing, ranges, unknown
from ..._records.dated import dated_record, gauged_years
from ..._records.places import COORDINATES, aligned, column_name, column_values
from ..._records.record import Record

if TYPE_CHECKING:
    import pandas as pd

Integers = NDArray[np.int64]
_CELL_DEGREES = 5


class Gauges(NamedTuple):
    names: list[Hashable] | None
    years: Integers  # in order
    flows: Floats  # [gauge, year]; NaN is missing
    warnings: list[str]

    def name(self, gauge: int) -> Hashable:
        return gauge if self.names is None else self.names[gauge]


def _from_records(records: Mapping[Any, object]) -> Gauges:
    found, left_out, ungauged = {}, collections.defaultdict(list), 0
    for name, data in records.items():
        with errors_of(f"site {name!r}"):
            record = dated_record(data)
        try:
            years, flows = gauged_years(record)
        except DataError:
            left_out["some years have more than one peak"].append(name)
            continue
        # Dropping the censored years alone would change how often the rest exceed a flood.
        if np.isnan(flows).any():
            left_out["some peaks are censored"].append(name)
            continue
        if len(years) == 0:
            left_out["no peak was gauged"].append(name)
            continue
        found[name], ungauged = (years, flows), ungauged + len(record) - len(years)
    every_year = np.unique(np.concatenate([np.empty(0, np.int64), *(y for y, _ in found.values())]))
    table = np.full((len(records), len(every_year)), math.nan)
    for row, name in zip(table, records, strict=True):
        if name in found:
            row[np.searchsorted(every_year, found[name][0])] = found[name][1]
    cautions = [f"left out {listing(map(repr, own))}, where {why}" for why, own in left_out.items()]
    if ungauged:
        cautions.append(
            f"left out {counted(ungauged, 'peak')} from historic or added years, or years under a "
            "perception threshold"
        )
    return Gauges(list(records), every_year, table, cautions)


def _from_frame(frame: pd.DataFrame) -> Gauges:
    if not frame.columns.is_unique:
        raise DataError("each gauge's column needs a name of its own")
    for name in frame.columns:
        if str(name).lower().replace("_", " ") in ("year", "water year"):
            raise DataError(f"the column {name!r} is not a gauge: use set_index({name!r})")
    with errors_of("the table needs a column for each gauge and a row for each year"):
        dates = getattr(frame.index, "year", frame.index)
        years = np.asarray(Record(np.zeros(len(frame)), dates).years)
        years, rows, counts = np.unique(years, return_index=True, return_counts=True)
        if (counts > 1).any():
            raise DataError(f"it has several rows for {ranges(years[counts > 1])}")
        return Gauges([*frame.columns], years, floats(frame, "the flows")[rows].T, [])


def _from_array(data: object) -> Gauges:
    flows = floats(data, "the flows")
    if flows.ndim != 2:
        raise DataError(f"an array of flows must be gauges by years, not of shape {flows.shape}")
    return Gauges(None, np.arange(flows.shape[1]), flows, [])


def gauges_from(records: Any) -> Gauges:
    """From records by name, a DataFrame of years by gauges, or an array of gauges by years."""
    if isinstance(records, Record) or is_instance(records, "pandas", "Series"):
        records = {records.name: records}
    elif isinstance(records, list | tuple) and any(isinstance(r, Record) for r in records):
        records = dict(enumerate(records))
    if isinstance(records, Mapping):
        gauges = _from_records(records)
    elif is_instance(records, "pandas", "DataFrame"):
        gauges = _from_frame(records)
    elif is_instance(records, "xarray", "DataArray"):
        raise DataError("give a DataArray's values as an array of gauges by years")
    else:
        gauges = _from_array(records)
    if len(faults := np.argwhere((gauges.flows < 0) | np.isinf(gauges.flows))):
        gauge, year = faults[0].tolist()
        raise DataError(
            f"site {gauges.name(gauge)!r} has a flow of {gauges.flows[gauge, year]:g} in year "
            f"{gauges.years[year]}: flows must be finite and not negative, with NaN for a gap"
        )
    dry: Marks = np.count_nonzero(gauges.flows > 0, axis=1) == 0
    if isinstance(records, Mapping):  # whose empty rows are explained already
        dry &= count_present(gauges.flows) > 0
    if dry.any():
        names = listing(repr(gauges.name(gauge)) for gauge in np.flatnonzero(dry).tolist())
        gauges.warnings.append(f"left out {names}, where every flow is zero or missing")
        return gauges._replace(flows=np.where(dry[:, None], math.nan, gauges.flows))
    return gauges


def site_table(sites: Any, gauges: Gauges) -> pd.DataFrame | None:
    """A row for each gauge, numbered from 0."""
    if sites is None:
        return None
    return aligned(sites, len(gauges.flows), gauges.names).reset_index(drop=gauges.names is None)


def cells_of(sites: pd.DataFrame | None) -> Integers | None:
    """Each gauge's cell of the globe. One storm or one climate may rule all in a cell."""
    if sites is None or not {*COORDINATES} <= {*sites.columns}:
        return None
    lat, lon = (column_values(sites, name) for name in COORDINATES)
    return (lat // _CELL_DEGREES * 360 + lon % 360 // _CELL_DEGREES).astype(np.int64)


def groups_of(
    groups: Any, sites: pd.DataFrame | None, gauges: Gauges
) -> tuple[Integers, list[Any]]:
    """Each gauge's group as a number, and the groups' names."""
    import pandas as pd

    count = len(gauges.flows)
    if isinstance(groups, str):
        if sites is None:
            raise DataError(f"grouping by {groups!r} needs sites, with a column of that name")
        if column_name(groups) not in sites:
            raise unknown("column of sites", groups, sites.columns)
        labels = sites[column_name(groups)]
    elif isinstance(groups, Mapping | pd.Series):
        with errors_of("groups"):
            labels = aligned({"group": pd.Series(groups)}, count, gauges.names)["group"]
    elif len(labels := pd.Series(as_list(groups))) != count:
        raise DataError(f"groups has {counted(len(labels), 'label')} for {counted(count, 'gauge')}")
    numbers, names = pd.factorize(labels, sort=True)
    if numbers.min() < 0:
        raise DataError(f"site {gauges.name(int(numbers.argmin()))!r} has no group")
    return numbers, names.tolist()
