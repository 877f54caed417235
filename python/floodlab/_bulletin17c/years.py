"""Which years of a record the Bulletin uses, and what it knows of each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError
from .._base.wording import listing, ranges
from .._fitting.diagnosis import FEWEST_POSITIVE
from .._records.inputs import observe
from .._records.record import Record, inherit, year_numbers
from .._records.sampling import require_maxima
from .._records.years import perceived_years
from .choices import FLOW_RANGE

_ALWAYS_LEFT_OUT = {"3": "a dam failure (code 3)", "O": "an opportunistic measurement (code O)"}
_REGULATED = {"6": "regulation or diversion (code 6)", "C": "changes in the basin (code C)"}
_TO_KEEP_REGULATED = "; regulated=True, or --regulated, keeps them"


class Years(NamedTuple):
    """The years that count: the record's peaks in order, then the years known to be quiet."""

    lower: Floats
    upper: Floats
    low: Floats  # the perception range
    high: Floats
    historic: NDArray[np.bool_]
    year: NDArray[np.int64]  # or the index, in a record without years

    def native(self) -> Floats:
        return np.array(self[:5], dtype=float).T

    def tested(self) -> NDArray[np.bool_]:
        """Which years the low-outlier test sees, as the core picks them."""
        seen: NDArray[np.bool_] = (self.lower == self.upper) & ~self.historic
        if seen.any():
            seen |= ~self.historic & (self.upper <= self.upper[seen].min())
        return seen


def as_record(data: object) -> Record:
    if isinstance(data, Record):
        require_maxima(data, "Bulletin 17C")
        return data
    observed = observe(data)
    if (infinite := np.isinf(observed.exact)).any():
        place = observed.origin.place(int(infinite.argmax()))
        raise DataError(f"the flow {place} is infinite: use NaN if it is missing")
    return observed.record


def _named(record: Record, marks: NDArray[np.bool_]) -> str:
    return f"{'at index' if record.years is None else 'of'} {ranges(year_numbers(record)[marks])}"


def _thresholds(record: Record) -> tuple[Floats, Floats]:
    """Each peak's perception range, which is NaN outside the thresholds' years."""
    found = np.full((2, len(record)), math.nan)
    years = year_numbers(record)
    for first, last, low, high in record.perception:
        found[:, (years >= first) & (years <= last)] = [[low], [high]]
    return found[0], found[1]


def _require_sound_thresholds(record: Record) -> None:
    if any(period.low < 0 for period in record.perception):
        raise DataError("a perception threshold is negative: 0 means that every flow was measured")
    periods = sorted(record.perception)
    reached = periods[0].last_year if periods else 0
    for first, last, *_ in periods[1:]:
        if first > reached + 1:
            raise DataError(
                f"the perception thresholds have a gap in {ranges(range(reached + 1, first))}: "
                "give those years a threshold of 0 if they were gauged or nothing is known of them"
            )
        reached = max(reached, last)


def usable_part(record: Record, regulated: bool) -> tuple[Record, list[str]]:
    """The record with its codes applied as PeakFQ applies them, and what that left out."""
    _require_sound_thresholds(record)
    lower, upper, historic = record.lower, record.upper, record.historic
    if not (any(record.codes) or record.perception or historic.any() or np.isinf(upper).any()):
        return record, []
    codes = [text.split(",") for text in record.codes]
    present = {code for own in codes for code in own}

    def coded(code: str) -> NDArray[np.bool_]:
        if code not in present:
            return np.zeros(len(codes), dtype=bool)
        return np.array([code in own for own in codes])

    exact, low = lower == upper, _thresholds(record)[0]
    lower = np.where(exact & coded("4"), 0.0, lower)
    upper = np.where(exact & coded("8"), math.inf, upper)
    historic = historic | coded("7")
    reasons = {f"for {why}": coded(code) for code, why in _ALWAYS_LEFT_OUT.items()}
    if not regulated:
        reasons |= {f"for {why}{_TO_KEEP_REGULATED}": coded(c) for c, why in _REGULATED.items()}
    reasons |= {
        "as the perception thresholds mark those years as missing": low == math.inf,
        "as nothing is known of their size": (lower <= 0) & (upper == math.inf),
        "as they are historic and have no perception threshold: to include them, give the years "
        "in which any flood above some flow would have been recorded (perception=, or "
        "--perception), or the year since which they are the highest (highest_since, or "
        "--highest-since)": historic & np.isnan(low),
    }
    kept, warnings = np.ones(len(record), dtype=bool), []
    for why, marks in reasons.items():
        if (marks := marks & kept).any():
            warnings.append(f"left out the peaks {_named(record, marks)}, {why}")
            kept &= ~marks
    if kept.all() and not present & {"4", "7", "8"}:
        return record, []
    # A year that loses its peak is missing, not one that stayed below its threshold.
    years = year_numbers(record)
    emptied = np.setdiff1d(years[~kept & (low > 0) & (low < math.inf)], years[kept]).tolist()
    part = Record.from_intervals(
        np.where(kept, lower, math.nan),
        np.where(kept, upper, math.nan),
        record.years,
        historic,
        [*record.perception, *((year, year, math.inf, math.inf) for year in emptied)],
        flow=record.flow,
        codes=record.codes,
        name=record.name,
        units=record.units,
        notes=record.notes,
    )
    return inherit(record, part), warnings


def _require_sound_flows(record: Record, lower: Floats) -> None:
    ends = np.array([lower, record.upper])
    if (negative := lower < 0).any() or (negative := record.upper < 0).any():
        raise DataError(
            f"the flow {_named(record, negative)} is negative: Bulletin 17C works on logarithms "
            "and zeros, and NaN marks a missing year"
        )
    extreme = (ends > 0) & (ends < math.inf) & ((ends < FLOW_RANGE[0]) | (ends > FLOW_RANGE[1]))
    if extreme.any():
        raise DataError(
            f"the flow {_named(record, extreme[0] | extreme[1])} is outside {FLOW_RANGE[0]:g} to "
            f"{FLOW_RANGE[1]:g}: change the units, and write inf for no upper bound"
        )
    ordered = np.sort(year_numbers(record))
    if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        raise DataError(
            "Bulletin 17C takes one peak a water year, but there are several in "
            f"{listing(np.unique(repeated))}"
        )


def years_of(record: Record) -> Years:
    """For the part of a record that is usable."""
    lower, upper = np.where(record.lower == -math.inf, 0.0, record.lower), record.upper
    _require_sound_flows(record, lower)
    # Without a threshold of its own, a "less than" or "greater than" marks the gauge's limit.
    low = np.where((lower == 0) & (upper > 0), upper, 0.0)
    high = np.where(upper == math.inf, lower, math.inf)
    peaks = Years(lower, upper, low, high, record.historic, year_numbers(record))
    if not record.perception:
        return peaks
    given_low, given_high = _thresholds(record)
    given = ~np.isnan(given_low)
    low[given], high[given] = given_low[given], given_high[given]
    perceived, lows, highs = perceived_years(record.perception)
    quiet = (lows > 0) & (lows < math.inf) & ~np.isin(perceived, peaks.year)
    zeros, lows = np.zeros(np.count_nonzero(quiet)), lows[quiet]
    if ((lows < FLOW_RANGE[0]) | (lows > FLOW_RANGE[1])).any():
        raise DataError(
            f"a perception threshold is outside {FLOW_RANGE[0]:g} to {FLOW_RANGE[1]:g}: "
            "write 0 for gauged years and inf for missing ones"
        )
    others = Years(zeros, lows, lows, highs[quiet], zeros > 0, perceived[quiet])
    return Years._make(map(np.concatenate, zip(peaks, others, strict=True)))


def require_enough(years: Years, test: str, left_out: list[str]) -> None:
    exact = years.lower == years.upper
    zeros = np.count_nonzero(exact & (years.upper == 0))
    positive = np.count_nonzero(exact) - zeros
    if positive < FEWEST_POSITIVE:
        cause = "the record is mostly zeros" if zeros > positive else "too few peaks"
        problem = (
            f"{cause}: Bulletin 17C needs at least {FEWEST_POSITIVE} peaks that are positive and "
            f"exactly known, and there are {positive}" + (f" ({zeros} are zero)" if zeros else "")
        )
        raise DataError("; ".join([problem, *left_out]))
    if test == "mgbt" and 2 * zeros > (tested := np.count_nonzero(years.tested())):
        raise DataError(
            f"the record is mostly zeros ({zeros} of {tested} peaks), which is more than the "
            "multiple Grubbs-Beck test can handle: to go on, set the low outliers to a threshold, "
            "or to 'single' for the test that PeakFQ falls back on"
        )


def unperceived(record: Record) -> list[str]:
    """PeakFQ drops peaks outside the thresholds, which matters if those cover gauged years."""
    if not any(period.low == 0 for period in record.perception):
        return []
    if not (outside := np.isnan(_thresholds(record)[0])).any():
        return []
    return [
        f"the peaks {_named(record, outside)} lie outside every perception threshold, and were "
        "taken as gauged; PeakFQ would leave them out"
    ]
