"""What is asked of a report."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import floats, real_number
from .._base.errors import DataError

Date = str | datetime.date | None
Names = str | Iterable[str] | None


class Settings(NamedTuple):
    return_periods: tuple[float, ...]
    return_period: float
    level: float
    interval: str | None
    events_per_year: float
    name: str | None
    units: str | None
    author: str | None
    project: str | None
    date: str | None
    sections: tuple[str, ...] | None
    options: Mapping[str, Any]  # further arguments of one kind of result's `report`
    command: str | None  # the command line that is running, if one is
    sources: Mapping[str, str]  # facts about its inputs

    def units_of(self, own: str | None) -> str | None:
        """The record's units, or those that were given for a record without any."""
        if self.units and own and own != self.units:
            raise DataError(
                f"the flows are in {own}, and naming the units {self.units} does not convert them"
            )
        return own or self.units


def _text(value: object) -> str | None:
    return None if value is None else str(value).strip() or None


def _date(date: Date) -> str | None:
    if isinstance(date, str) and date.lower() == "today":
        date = datetime.date.today()
    return f"{date:%Y-%m-%d}" if isinstance(date, datetime.date) else _text(date)


def _names(sections: Names) -> tuple[str, ...] | None:
    if sections is None:
        return None
    if not isinstance(sections, Iterable):
        raise DataError(f"sections must be a list of names, not {sections!r:.60}")
    listed = sections.split(",") if isinstance(sections, str) else sections
    return tuple(name for item in listed if (name := str(item).strip().lower()))


def checked_settings(
    return_periods: ArrayLike,
    return_period: float = 100,
    level: float = 0.9,
    interval: str | None = None,
    events_per_year: float = 1,
    *,
    name: str | None = None,
    units: str | None = None,
    author: str | None = None,
    project: str | None = None,
    date: Date = None,
    sections: Names = None,
    command: str | None = None,
    sources: Mapping[str, str] | None = None,
    **options: Any,
) -> Settings:
    """The table of floods always holds the one that the report is about."""
    wanted = real_number(return_period, "the design return period")
    periods = np.union1d(floats(return_periods, "return periods"), [wanted])
    return Settings(
        tuple(periods.tolist()),
        wanted,
        real_number(level, "level"),
        interval,
        real_number(events_per_year, "events_per_year"),
        _text(name),
        _text(units),
        _text(author),
        _text(project),
        _date(date),
        _names(sections),
        options,
        command,
        sources or {},
    )
