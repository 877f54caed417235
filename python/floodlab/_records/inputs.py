"""Observations from whatever a user passes, with what is suspect about it."""

import functools
import math
import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._base.arrays import Floats, is_instance, series
from .._base.errors import DataError, errors_of
from .._base.wording import listing
from .observations import Observations, Origin, grouped
from .record import Record, place_of, years_of

_REGULATION_CODES = {"5", "6", "C"}  # USGS: regulation or diversion; urbanisation and the like

_FLOAT64 = np.dtype(np.float64)
_HALF_A_YEAR = 180
_SENTINELS = {-9, -99, -999, -9999, -99999, -99.9, -999.9}


def _from_record(record: Record) -> Observations:
    warnings = []
    table, place = years_of(record), functools.partial(place_of, record)
    used = table.used
    if not used.all():
        warnings.append(
            "left out the historic peak "
            f"{listing(place(int(i)) for i in np.flatnonzero(~used))}, for want of a "
            "perception threshold: to include it, give the years in which any flood above some "
            "flow would have been recorded (perception=, or --perception)"
        )
    marked = [i for i, c in enumerate(record.codes) if c and _REGULATION_CODES & {*c.split(",")}]
    if regulated := int(used[marked].sum()):
        warnings.append(
            f"{regulated} of {used.sum()} peaks are coded as affected by regulation, diversion or "
            "changes in the basin, so the record may not describe one natural population"
        )
    censored = table.lower < table.upper
    distinct, counts = np.unique(
        [] if record.years is None else record.years[used], return_counts=True
    )
    return Observations(
        exact=np.where(used & (record.lower == record.upper), record.lower, math.nan),
        groups=grouped(table.lower[censored], table.upper[censored]),
        origin=Origin(place, warnings, distinct[counts > 1].tolist(), record, table),
    )


def _from_censored_data(data: Any) -> Observations:
    """SciPy offers no public view of these arrays."""
    left, right, (lower, upper) = data._left, data._right, data._interval.T
    lower = np.concatenate([np.full(len(left), -math.inf), right, lower])
    upper = np.concatenate([left, np.full(len(right), math.inf), upper])
    return Observations(series(data._uncensored, "the flows").copy(), grouped(lower, upper))


def _days_apart(index: Any) -> float:
    """The usual step of an index of dates; NaN for any other."""
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if not hasattr(index, "year") or len(index) < 3:
        return math.nan
    times = index.dropna().sort_values()
    return float(np.median((times[1:] - times[:-1]).total_seconds()) / 86400)


def spacing_warnings(index: Any) -> list[str]:
    """Daily or monthly flows fit as well as annual peaks do, and give quite different floods."""
    days = _days_apart(index)
    text = (
        f"the flows are about {days:.3g} days apart, and each was fitted as a year's peak: "
        "take annual maxima first, or give events_per_year with each return period"
    )
    return [text] if days < _HALF_A_YEAR else []


def _from_pandas(data: Any) -> Observations:
    if data.ndim == 2 and data.shape[1] != 1:
        raise DataError(
            f"the table has {data.shape[1]} columns: pass the one of flows, or floodlab.read(table)"
        )
    values, index = series(data, "the flows").copy(), data.index
    repeated, dates = [], index if hasattr(index, "year") else None
    if dates is not None and len(index) > 12:
        if _days_apart(index) < 2:
            raise DataError(
                "the series has a value every day, not one a year: "
                "floodlab.read(series) takes its annual maxima"
            )
        # Two water years' peaks can share a calendar year.
        years, counts = np.unique(index.year[~np.isnan(values)], return_counts=True)
        repeated = years[counts > 2].tolist()
    return Observations(
        values, (), Origin(functools.partial(_label, index), (), repeated, dates=dates)
    )


def _label(index: Any, i: int) -> str:
    return f"at index {index[i]}"


def _lowest(flows: Floats) -> float:
    lowest = flows.item(flows.argmin())  # far quicker than a reduction, but it stops at NaN
    return float(np.fmin.reduce(flows)) if math.isnan(lowest) else lowest


def observe(data: object) -> Observations:
    """From a Record, SciPy's CensoredData, a pandas Series, or any sequence of flows."""
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype is _FLOAT64:
        result = Observations(data.copy())
    elif type(data) is np.ndarray or isinstance(data, list):
        result = Observations(series(data, "the flows").copy())
    elif isinstance(data, Observations):
        return data
    elif isinstance(data, Record):
        result = _from_record(data)
    elif isinstance(data, str | os.PathLike):
        raise DataError(
            f"the flows must be numbers: for a file, use floodlab.read({str(data)!r:.80})"
        )
    elif is_instance(data, "scipy.stats", "CensoredData"):
        result = _from_censored_data(data)
    elif is_instance(data, "pandas", "Series", "DataFrame"):
        result = _from_pandas(data)
    else:
        result = Observations(series(data, "the flows").copy())
    if result.exact.size and (lowest := _lowest(result.exact)) in _SENTINELS:
        text = f"{lowest:g} was fitted as a flow: if it marks a missing year, replace it with NaN"
        origin = result.origin._replace(warnings=[*result.origin.warnings, text])
        return Observations(result.exact, result.groups, origin)
    return result


def observe_sites(records: Mapping[Any, object]) -> dict[Hashable, Observations]:
    if not isinstance(records, Mapping) or not records:
        raise DataError("a region must map the name of each site, at least one, to its record")
    sites = {}
    for name, record in records.items():
        with errors_of(f"site {name!r}"):
            sites[name] = observe(record)
    return sites
