"""One site's data as a fit sees them."""

from __future__ import annotations

import collections
import dataclasses
import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._model.censor import Censor, hidden, rank_counts, widened
from .._model.distributions.base import Distribution, distribution_handle
from .._native.estimates import low_outlier_thresholds
from .._native.functions import log_likelihood
from .._native.periods import event_rate
from .._native.sources import ArraySource, Group
from .frequency import Frequency
from .positions import Peaks
from .record import Record, peaks_of, years_of
from .sampling import is_low, sampling_in_words
from .years import Years

SENTINELS = {-9, -99, -999, -9999, -99999, -99.9, -999.9}


class Origin(NamedTuple):
    """What the flows came from, and what is suspect about it."""

    place: Callable[[int], str] = "at index {}".format  # names where exact[i] was
    warnings: Sequence[str] = ()
    repeated_years: Sequence[int] = ()
    span: int = 1  # where years are repeated, how many there are from the first to the last
    record: Record | None = None
    years: Years | None = None  # the record's
    dates: Any = None  # the index of a pandas object, if it holds them
    dry_years: int = 0  # of low flows; they are not among the values


_NO_ORIGIN = Origin()


@dataclasses.dataclass(frozen=True, eq=False)
class Observations:
    """It is built once for a record. What a plain fit does not need is derived on first use."""

    exact: Floats  # NaN is a missing year
    groups: Sequence[Group]  # in ascending order
    origin: Origin

    def __init__(self, exact: Floats, groups: Sequence[Group] = (), origin: Origin = _NO_ORIGIN):
        fields = self.__dict__  # a frozen class's own constructor would slow a fit by a tenth
        fields["exact"], fields["groups"], fields["origin"] = exact, groups, origin

    @functools.cached_property
    def record(self) -> Record:
        if self.origin.record is not None:
            return self.origin.record
        ends = np.reshape(self.groups, (-1, 3))
        lower, upper = np.repeat(ends[:, :2], ends[:, 2].astype(np.intp), axis=0).T
        exact = np.where(np.isinf(self.exact), math.nan, self.exact)
        return Record.from_intervals(np.concatenate([exact, lower]), np.concatenate([exact, upper]))

    @functools.cached_property
    def years(self) -> Years:
        return self.origin.years or years_of(self.record)

    @property
    def values(self) -> Floats:
        return np.compress(~np.isnan(self.exact), self.exact)

    @property
    def warnings(self) -> list[str]:
        lowest = np.fmin.reduce(self.exact, initial=math.inf)
        text = f"{lowest:g} was fitted as a flow: if it marks a missing year, replace it with NaN"
        return [*self.origin.warnings, *[text] * (lowest in SENTINELS)]

    def peaks(self, formula: str | float = "weibull") -> Peaks:
        return peaks_of(self.record, self.years, formula)

    @property
    def threshold(self) -> float | None:
        return None if self.origin.record is None else self.origin.record.threshold

    @property
    def is_low(self) -> bool:
        return self.origin.record is not None and is_low(self.origin.record)

    @property
    def unit(self) -> str:
        """What the values are counted in."""
        return "peaks" if self.origin.repeated_years or self.threshold is not None else "years"

    def rate(self, events_per_year: float) -> float:
        """The record's own if it has one, which a rate other than the default must agree with."""
        given, record = event_rate(events_per_year), self.origin.record
        known = None if record is None else 1 if self.is_low else record.events_per_year
        if known is None or given == known:
            return events_per_year
        if given == 1:
            return known
        if known != 1:
            raise DataError(
                f"events_per_year is {given:g}, but the record has {known:.4g}: leave the rate out"
            )
        raise DataError(
            f"events_per_year is {given:g}, but the series was reduced to annual "
            f"{'minima' if self.is_low else 'maxima'}, which come once a year: leave the rate out, "
            "or pass the peaks themselves"
        )

    def frequency(self, events_per_year: float = 1, annual: bool = False) -> Frequency:
        rate, dry = float(self.rate(events_per_year)), self.origin.dry_years
        if self.is_low:
            count = len(self.years.lower) + dry
            return Frequency(1, True, dry / count, count if dry else 0)
        count = 0 if self.threshold is None else len(self.record)
        return Frequency(rate, size=count, annual=annual and (rate != 1 or count > 0))

    def sampling(self) -> dict[str, str]:
        """What the values are, by label, unless they are plain annual maxima."""
        record, dry = self.origin.record, self.origin.dry_years
        facts = {} if record is None else sampling_in_words(record, len(record))
        if dry:
            facts["years of zero flow"] = f"{dry} more, allowed for by conditional probability"
        return facts

    def source(self) -> ArraySource:
        return ArraySource(self.exact, None, self.groups)

    def hiding(self, censor: Censor) -> Observations:
        """What is left known. The core does this itself where there are no groups."""
        views: dict[Censor, Observations] = vars(self).setdefault("views", {})
        if censor not in views:
            views[censor] = self._hiding(self.resolved(censor))
        return views[censor]

    def _hiding(self, censor: Censor) -> Observations:
        values = np.sort(self.values)
        size = len(values) + int(sum(count for *_, count in self.groups))
        if self.groups and any(rank_counts(censor, size)):
            raise DataError(
                "a record with censored or historic years has no ranks to censor by: "
                "give a threshold, as in Censor(below=...)"
            )
        under, over = hidden(censor, values)
        kept, ceiling, floor = values[~(under | over)], censor.below, censor.above
        groups = [(*widened(censor, lower, upper), count) for lower, upper, count in self.groups]
        if under.any():
            groups.append((-math.inf, kept[0] if ceiling is None else ceiling, int(under.sum())))
        if over.any():
            groups.append((kept[-1] if floor is None else floor, math.inf, int(over.sum())))
        return Observations(kept, merged(groups), self.origin)

    def resolved(self, censor: Censor) -> Censor:
        """With the threshold that the low-outlier test finds here in place of the test."""
        if not censor.low_outliers:
            return censor
        # It sees the gauged flows, and the upper ends of intervals under them all.
        gauged = self.exact
        if self.groups and self.origin.record is not None:
            gauged = gauged[~self.record.historic]
        smallest = np.fmin.reduce(gauged, initial=math.inf)
        under = [np.full(int(n), top) for _, top, n in self.groups if top <= smallest < math.inf]
        threshold = low_outlier_thresholds(np.concatenate([gauged, *under])[None], 1).item()
        below = threshold if math.isfinite(threshold) else None
        if below is not None and censor.above is not None and below >= censor.above:
            raise DataError(f"the low outliers reach {below:g}, so {censor} leaves nothing to fit")
        return dataclasses.replace(censor, low_outliers=None, below=below)

    def thresholds(self, censor: Censor) -> Censor:
        """The thresholds at which a censor cuts this record."""
        kept, below, above = self.hiding(censor).exact, censor.below, censor.above
        if len(kept) and below is None and np.nanmin(self.exact) < kept[0]:
            below = kept[0]
        if len(kept) and above is None and np.nanmax(self.exact) > kept[-1]:
            above = kept[-1]
        if below is not None and below == above:
            above = math.nextafter(below, math.inf)
        return Censor(below=below, above=above)

    def log_likelihood(self, dist: Distribution) -> float:
        return log_likelihood(distribution_handle(dist), self.exact, self.groups)


def merged(groups: Iterable[Group]) -> list[Group]:
    counts: dict[tuple[float, float], float] = collections.defaultdict(float)
    for lower, upper, count in groups:
        counts[float(lower), float(upper)] += count
    return sorted((*ends, count) for ends, count in counts.items())


def grouped(lower: Floats, upper: Floats) -> list[Group]:
    if len(lower) == 0:
        return []
    ends, counts = np.unique(np.stack([lower, upper], axis=1), axis=0, return_counts=True)
    return [(low, high, n) for (low, high), n in zip(ends.tolist(), counts.tolist(), strict=True)]


def has_finite_intervals(groups: Iterable[Group]) -> bool:
    return any(math.isfinite(upper - lower) for lower, upper, _ in groups)
