"""Observations from whatever a user passes, with what is suspect about it."""

import functools
import math
import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Marks, is_instance, series
from .._base.errors import DataError, errors_of
from .._base.wording import listing, ranges
from .added import added_warnings
from .history import UNLIKELY
from .observations import Observations, Origin, grouped
from .record import NO_YEAR_LEFT, Record, place_of, years_of
from .sampling import POOLED, UNEVEN, check_sampling, is_low, require_maxima
from .spacing import days_apart, end_warnings, is_resampled, short_ends

_REGULATION_CODES = {"5", "6", "C"}  # USGS: regulation or diversion; urbanisation and the like

_FLOAT64 = np.dtype(np.float64)


def _span(years: NDArray[Any]) -> int:
    return int(np.ptp(years)) + 1 if len(years) else 1


def under_thresholds(years: NDArray[np.int64], under: Marks) -> list[str]:
    if not under.any():
        return []
    return [
        f"the gauged peaks of {ranges(years[under])} lie under the perception threshold given for "
        "their years, so smaller floods were recorded: check the threshold's years, or use "
        "highest_since (--highest-since), which leaves the gauged years alone"
    ]


def noted_warnings(record: Record) -> list[str]:
    """The notes that cast doubt on any fit."""
    return [note for note in record.notes if str(note).startswith((UNEVEN, POOLED, UNLIKELY))]


def _from_record(record: Record) -> Observations:
    warnings = [] if len(record) else [n for n in record.notes if n.startswith(NO_YEAR_LEFT)]
    check_sampling(record, len(record))
    warnings += noted_warnings(record)
    # Low flows are fitted given that the river ran, and the dry years are put back by their share.
    dry = (record.upper == 0) & is_low(record)
    if len(record) and dry.all():
        raise DataError("the river ran dry in every year, so each of its low flows is zero")
    table, place = years_of(record, dry), functools.partial(place_of, record)
    used = table.used
    if not (used | dry).all():
        warnings.append(
            "left out the historic peak "
            f"{listing(place(int(i)) for i in np.flatnonzero(~used & ~dry))}, for want of a "
            "perception threshold: to include it, give the years in which any flood above some "
            "flow would have been recorded (perception=, or --perception), or the year since which "
            "it is the highest (highest_since, or --highest-since)"
        )
    marked = [i for i, c in enumerate(record.codes) if c and _REGULATION_CODES & {*c.split(",")}]
    if regulated := int(used[marked].sum()):
        warnings.append(
            f"{regulated} of {used.sum()} peaks are coded as affected by regulation, diversion or "
            "changes in the basin, so the record may not describe one natural population"
        )
    warnings += added_warnings(record.codes)
    censored = table.lower < table.upper
    warnings += under_thresholds(table.year, table.gauged & ~censored & (table.upper < table.low))
    distinct, counts = np.unique(
        [] if record.years is None or record.threshold is not None else record.years[used],
        return_counts=True,
    )
    return Observations(
        exact=np.where(used & (record.lower == record.upper), record.lower, math.nan),
        groups=grouped(table.lower[censored], table.upper[censored]),
        origin=Origin(
            place,
            warnings,
            distinct[counts > 1].tolist(),
            _span(distinct),
            record,
            table,
            None,
            int(dry.sum()),
        ),
    )


def _from_censored_data(data: Any) -> Observations:
    """SciPy offers no public view of these arrays."""
    left, right, (lower, upper) = data._left, data._right, data._interval.T
    lower = np.concatenate([np.full(len(left), -math.inf), right, lower])
    upper = np.concatenate([left, np.full(len(right), math.inf), upper])
    return Observations(series(data._uncensored, "the flows").copy(), grouped(lower, upper))


def _dated(values: Floats, index: Any, as_series: str) -> Observations:
    origin = Origin(
        functools.partial(_label, index), dates=index if hasattr(index, "year") else None
    )
    if origin.dates is None or len(index) <= 12:
        return Observations(values, (), origin)
    if days_apart(index) < 2:
        raise DataError(
            "the series has a value every day, not one a year: "
            f"floodlab.read({as_series}) takes its annual maxima"
        )
    if is_resampled(index):
        origin = origin._replace(warnings=end_warnings(short_ends(values)))
    years = np.asarray(index.year, dtype=float)[~np.isnan(values)]
    years, counts = np.unique(years[~np.isnan(years)].astype(int), return_counts=True)
    # Two water years' peaks can share a calendar year, but then another year has none.
    most = 1 if counts.sum() > _span(years) + 1 else 2
    repeated = years[counts > most].tolist()
    return Observations(values, (), origin._replace(repeated_years=repeated, span=_span(years)))


def _from_pandas(data: Any) -> Observations:
    if data.ndim == 2 and data.shape[1] != 1:
        raise DataError(
            f"the table has {data.shape[1]} columns: pass the one of flows, or floodlab.read(table)"
        )
    return _dated(series(data, "the flows").copy(), data.index, "series")


def _from_xarray(data: Any) -> Observations:
    values = series(data := data.squeeze() if data.size > 1 else data, "the flows").copy()
    for name, labels in data.coords.items():
        if labels.ndim == 1 and hasattr(index := labels.to_index(), "year"):
            swap = "" if name in data.dims else f".swap_dims({data.dims[0]}={name!r})"
            return _dated(values, index, f"data.squeeze(){swap}.to_series()")
    return Observations(values)


def _label(index: Any, i: int) -> str:
    return f"at index {index[i]}"


def observe(data: object) -> Observations:
    """From a Record, SciPy's CensoredData, a pandas or xarray series, or any sequence of flows."""
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype is _FLOAT64:
        return Observations(data.copy())
    if isinstance(data, Observations):
        return data
    if isinstance(data, Record):
        return _from_record(data)
    if hasattr(data, "years_observed"):
        raise DataError("a TimeSeries has every flow: fit its maxima(), minima() or peaks()")
    if isinstance(data, str | os.PathLike):
        raise DataError(
            f"the flows must be numbers: for a file, use floodlab.read({str(data)!r:.80})"
        )
    if not isinstance(data, list | np.ndarray):
        if is_instance(data, "scipy.stats", "CensoredData"):
            return _from_censored_data(data)
        if is_instance(data, "pandas", "Series", "DataFrame"):
            return _from_pandas(data)
        if is_instance(data, "xarray", "DataArray"):
            return _from_xarray(data)
    return Observations(series(data, "the flows").copy())


def observe_sites(records: Mapping[Any, object]) -> dict[Hashable, Observations]:
    if not isinstance(records, Mapping) or not records:
        raise DataError("a region must map the name of each site, at least one, to its record")
    sites = {}
    for name, record in records.items():
        with errors_of(f"site {name!r}"):
            sites[name] = observe(record)
            require_maxima(sites[name].origin.record, "an analysis of several sites")
    return sites
