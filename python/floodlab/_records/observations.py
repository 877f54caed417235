"""One site's data as the core takes them, and what is suspect about them."""

from __future__ import annotations

import collections
import dataclasses
import math
import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, is_instance, series
from .._base.errors import DataError
from .._model.censor import Censor
from .record import Record

Group = tuple[float, float, float]  # lower, upper, count
_REGULATION_CODES = {"5", "6", "C"}  # USGS: regulation or diversion; urbanisation and the like
_SENTINELS = {-9, -99, -999, -9999, -99999, -99.9, -999.9}


def _at_index(i: int) -> str:
    return f"at index {i}"


class Years(NamedTuple):
    """A row for each year that a fit uses: the reported peaks, then the years known to be quiet."""

    lower: Floats
    upper: Floats
    low: Floats  # the perception thresholds; infinite where there is none
    high: Floats
    reported: NDArray[np.bool_]
    gauged: NDArray[np.bool_]  # reported, and not historic
    year: NDArray[np.int64]  # or the place in a record that has no years


@dataclasses.dataclass
class Observations:
    exact: Floats  # NaN is a missing year
    groups: list[Group] = dataclasses.field(default_factory=list)  # in ascending order
    place: Callable[[int], str] = _at_index  # names where exact[i] came from
    warnings: list[str] = dataclasses.field(default_factory=list)
    repeated_years: list[int] = dataclasses.field(default_factory=list)
    record: Record | None = None  # what these came from

    def as_record(self) -> Record:
        if self.record is not None:
            return self.record
        ends = np.reshape(self.groups, (-1, 3))
        lower, upper = np.repeat(ends[:, :2], ends[:, 2].astype(np.intp), axis=0).T
        exact = np.where(np.isinf(self.exact), math.nan, self.exact)
        return Record.from_intervals(np.concatenate([exact, lower]), np.concatenate([exact, upper]))

    def years(self) -> Years:
        return _years(self.as_record())[0]

    def source(self) -> _core.ArraySource:
        return _core.ArraySource(self.exact, None, self.groups)

    def hiding(self, censor: Censor) -> Observations:
        """What is left known. The core does this itself where there are no groups."""
        censor = self.resolved(censor)
        values = np.sort(self.exact[~np.isnan(self.exact)])
        low, high = censor._counts(len(values) + int(sum(g[2] for g in self.groups)))
        if self.groups and (low or high):
            raise DataError(
                "a record with censored or historic years has no ranks to censor by: "
                "give a threshold, as in Censor(below=...)"
            )
        ceiling, floor = censor.below, censor.above
        if ceiling is not None:
            low = int(np.searchsorted(values, ceiling))
        if floor is not None:
            high = len(values) - int(np.searchsorted(values, floor, side="right"))
        kept = values[low : max(low, len(values) - high)]
        groups = [_widened(group, censor) for group in self.groups]
        if low:
            groups.append((-math.inf, kept[0] if ceiling is None else ceiling, low))
        if high:
            groups.append((kept[-1] if floor is None else floor, math.inf, high))
        return dataclasses.replace(self, exact=kept, groups=_merged(groups))

    def resolved(self, censor: Censor) -> Censor:
        """With the threshold that the low-outlier test finds here in place of the test."""
        if not censor.low_outliers:
            return censor
        # It sees the gauged flows, and the upper ends of intervals under them all.
        gauged = self.exact
        if self.groups and self.record is not None:
            gauged = gauged[~self.record.historic]
        smallest = np.fmin.reduce(gauged, initial=math.inf)
        under = [np.full(int(n), top) for _, top, n in self.groups if top <= smallest < math.inf]
        threshold = _core.low_outlier_thresholds(np.concatenate([gauged, *under])[None], 1).item()
        below = threshold if math.isfinite(threshold) else None
        if below is not None and censor.above is not None and below >= censor.above:
            raise DataError(f"the low outliers reach {below:g}, so {censor} leaves nothing to fit")
        return dataclasses.replace(censor, low_outliers=None, below=below)


def _widened(group: Group, censor: Censor) -> Group:
    lower, upper, count = group
    if censor.below is not None and upper <= censor.below:
        return -math.inf, censor.below, count
    if censor.above is not None and lower >= censor.above:
        return censor.above, math.inf, count
    return group


def _merged(groups: Iterable[Group]) -> list[Group]:
    counts: dict[tuple[float, float], float] = collections.defaultdict(float)
    for lower, upper, count in groups:
        counts[float(lower), float(upper)] += count
    return sorted((*ends, count) for ends, count in counts.items())


def _grouped(lower: Floats, upper: Floats) -> list[Group]:
    if len(lower) == 0:
        return []
    ends, counts = np.unique(np.stack([lower, upper], axis=1), axis=0, return_counts=True)
    return [(low, high, n) for (low, high), n in zip(ends.tolist(), counts.tolist(), strict=True)]


def listing(items: Iterable[object], most: int = 6) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _years(record: Record) -> tuple[Years, NDArray[np.bool_]]:
    """Also marks which of the record's peaks are used."""
    years = record._positions if record.years is None else record.years
    perceived, low, high = record._perceived_years()
    # Without knowing which floods would have been noticed, a historic peak has no probability.
    used = ~record.historic | np.isin(years, perceived[low < math.inf])
    lower = record.lower
    if not ((lower < 0) & np.isfinite(lower)).any() and not (record.upper < 0).any():
        lower = np.where((lower == 0) & (record.upper > 0), -math.inf, lower)
    rows = used & ~(np.isinf(lower) & np.isinf(record.upper))
    informative = (low > 0) & (low < math.inf)
    quiet = informative & ~np.isin(perceived, years)

    # One more entry stands for the years that have no thresholds.
    lows = np.append(np.where(informative, low, -math.inf), -math.inf)
    highs = np.append(np.where(low < math.inf, high, math.inf), math.inf)
    entry = np.where(np.isin(years, perceived), np.searchsorted(perceived, years), -1)
    entry = np.concatenate([entry[rows], np.flatnonzero(quiet)])
    table = Years(
        lower=np.concatenate([lower[rows], np.full(quiet.sum(), -math.inf)]),
        upper=np.concatenate([record.upper[rows], low[quiet]]),
        low=lows[entry],
        high=highs[entry],
        reported=np.arange(len(entry)) < rows.sum(),
        gauged=np.concatenate([~record.historic[rows], np.zeros(quiet.sum(), dtype=bool)]),
        year=np.concatenate([years[rows], perceived[quiet]]),
    )
    return table, used


def _from_record(record: Record) -> Observations:
    warnings = []
    table, used = _years(record)
    if not used.all():
        warnings.append(
            "left out the historic peak "
            f"{listing(record._place(int(i)) for i in np.flatnonzero(~used))}, for want of a "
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
        groups=_grouped(table.lower[censored], table.upper[censored]),
        place=record._place,
        warnings=warnings,
        repeated_years=distinct[counts > 1].tolist(),
        record=record,
    )


def _from_censored_data(data: Any) -> Observations:
    """SciPy offers no public view of these arrays."""
    left, right, (lower, upper) = data._left, data._right, data._interval.T
    lower = np.concatenate([np.full(len(left), -math.inf), right, lower])
    upper = np.concatenate([left, np.full(len(right), math.inf), upper])
    return Observations(series(data._uncensored, "the flows").copy(), _grouped(lower, upper))


def _from_pandas(data: Any) -> Observations:
    if data.ndim == 2 and data.shape[1] != 1:
        raise DataError(
            f"the table has {data.shape[1]} columns: pass the one of flows, or floodlab.read(table)"
        )
    values, index = series(data, "the flows").copy(), data.index
    result = Observations(values, place=_Labels(index))
    if is_instance(index, "pandas", "DatetimeIndex", "PeriodIndex") and len(index) > 12:
        times = index.to_timestamp() if hasattr(index, "to_timestamp") else index
        if times.sort_values().diff().median().days < 2:
            raise DataError(
                "the series has a value every day, not one a year: "
                "floodlab.read(series) takes its annual maxima"
            )
        # Two water years' peaks can share a calendar year.
        years, counts = np.unique(index.year[~np.isnan(values)], return_counts=True)
        result.repeated_years = years[counts > 2].tolist()
    return result


@dataclasses.dataclass
class _Labels:
    index: Any

    def __call__(self, i: int) -> str:
        return f"at index {self.index[i]}"


def _lowest(flows: Floats) -> float:
    lowest = flows.item(flows.argmin())  # far quicker than a reduction, but it stops at NaN
    return float(np.fmin.reduce(flows)) if math.isnan(lowest) else lowest


def observe(data: object) -> Observations:
    """From a Record, SciPy's CensoredData, a pandas Series, or any sequence of flows."""
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype == np.float64:
        result = Observations(data.copy())
    elif type(data) is np.ndarray or isinstance(data, list):
        result = Observations(series(data, "the flows").copy())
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
    if len(result.exact) and (lowest := _lowest(result.exact)) in _SENTINELS:
        result.warnings.append(
            f"{lowest:g} was fitted as a flow: if it marks a missing year, replace it with NaN"
        )
    return result
