"""How a record was taken from a series: its tail, threshold, duration and season."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import read_only, real_number, whole_number
from .._base.errors import DataError
from .._base.wording import one_of
from .._native.periods import event_rate

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
UNEVEN = "the gauge ran much less in some months than in others"  # starts a note that is a warning
POOLED = "the rows may be of several gauges"  # and so does this
_FIELDS = ("tail", "threshold", "events_per_year", "days", "months", "time_observed")


class Sampling:
    """The part of a Record that says what its values are."""

    tail: str = "upper"
    """Which flows are the rare ones: "upper" for floods, or "lower" for low flows."""
    threshold: float | None = None
    """For peaks over a threshold, that flow."""
    events_per_year: float | None = None
    """How many values a year has on average, if that is known."""
    days: int | None = None
    """The number of days over which each value is a mean."""
    months: tuple[int, ...] | None = None
    """The months from which the values were taken, unless from all."""
    time_observed: dict[int, float] | None = None
    """For peaks over a threshold, the share of each year in which the gauge ran."""
    dates: NDArray[np.datetime64] | None = None
    """When each value came; for a mean of several days, the first. NaT is an unknown date."""


def has_times(record: Sampling) -> bool:
    """A series dates its values to the second, and a file's annual peaks are dated to the day."""
    return record.dates is not None and record.dates.dtype != "datetime64[D]"


def copy_sampling(source: Sampling, target: Sampling) -> None:
    """All but the dates."""
    vars(target).update({name: getattr(source, name) for name in _FIELDS})


def is_low(record: Sampling) -> bool:
    return record.tail != "upper" and one_of(record.tail, "tail", ("upper", "lower")) == "lower"


def check_sampling(record: Sampling, count: int) -> None:
    if record.threshold is not None:
        real_number(record.threshold, "the record's threshold")
        if is_low(record) or record.events_per_year is None:
            raise DataError("peaks over a threshold need the upper tail and their events_per_year")
    if (
        record.events_per_year is not None
        and event_rate(record.events_per_year) != 1
        and is_low(record)
    ):
        raise DataError("low flows must be annual minima, so their events_per_year must be 1")
    if record.dates is not None and len(record.dates) != count:
        raise DataError(f"the record has {len(record.dates)} dates for {count} values")


def require_maxima(record: Sampling | None, what: str, or_peaks: bool = False) -> None:
    if record is not None and (is_low(record) or (record.threshold is not None and not or_peaks)):
        held = "low flows" if is_low(record) else "peaks over a threshold"
        raise DataError(f"{what} is for {'floods' if or_peaks else 'annual maxima'}, not {held}")


def season_in_words(months: tuple[int, ...]) -> str:
    starts = [m for m in months if (m - 2) % 12 + 1 not in months]
    names = [MONTHS[m - 1] for m in months]
    if len(starts) != 1 or len(months) == 1:
        return ", ".join(names)
    return f"{MONTHS[starts[0] - 1]} to {MONTHS[(starts[0] + len(months) - 2) % 12]}"


def noun_of(record: Sampling | None) -> str:
    """What has a return period."""
    return "low flow" if record is not None and is_low(record) else "flood"


def quantity_of(record: Sampling, peak: str = "Peak flow") -> str:
    """A label for the values. `peak` is that of plain maxima."""
    kind = "low flow" if is_low(record) else "mean flow"
    text = f"{record.days}-day {kind}" if record.days else "Low flow" if is_low(record) else peak
    return f"{text}, {season_in_words(record.months)}" if record.months else text


def sampling_in_words(record: Sampling, count: int) -> dict[str, str]:
    """Nothing, for plain annual maxima."""
    if record.threshold is not None and (rate := record.events_per_year):
        season = f" in {season_in_words(record.months)}" if record.months else ""
        return {
            "peaks": f"over {record.threshold:.10g}{season}, {rate:.3g} a year in the "
            f"{count / rate:.1f} years observed"
        }
    if record.days or record.months or is_low(record):
        extreme = "smallest" if is_low(record) else "largest"
        what = f"{record.days}-day mean flow" if record.days else "flow"
        season = f" in {season_in_words(record.months)}" if record.months else ""
        return {f"{noun_of(record)}s": f"each year's {extreme} {what}{season}"}
    return {}


def plain_sampling(record: Sampling) -> dict[str, Any]:
    plain = {name: getattr(record, name) for name in _FIELDS}
    return plain | {"dates": None if record.dates is None else record.dates.astype(str).tolist()}


def restore_sampling(record: Sampling, plain: dict[str, Any]) -> None:
    record.tail, record.threshold = plain["tail"], plain["threshold"]
    record.events_per_year = plain["events_per_year"]
    record.days = plain["days"] and whole_number(plain["days"], "days", 1, 366)
    record.months = plain["months"] and tuple(
        whole_number(m, "months", 1, 12) for m in plain["months"]
    )
    if (observed := plain.get("time_observed")) is not None:
        record.time_observed = {
            int(y): real_number(x, "time_observed") for y, x in observed.items()
        }
    if plain["dates"] is not None:
        record.dates = read_only(np.array(plain["dates"], "datetime64"))
