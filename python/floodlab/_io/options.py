"""What the user says about a file, checked once."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._base.arrays import whole_number
from .._base.errors import DataError
from .._series.coverage import checked_coverage
from .tables.months import month_number

ROLES = (
    *("time", "year", "month", "day", "site", "flow"),
    *("lower", "upper", "historic", "codes", "qualifier"),
)
_CHOICES = {
    "repeats": ("largest", "first", "last", "all"),
    "across": ("sites", "months", "days", "years"),
}


@dataclass(frozen=True)
class Options:
    """The options of `read_all`, which documents them."""

    column: str | int | None = None
    year_start: int | str | None = None
    min_coverage: float = 1.0
    perception: Iterable[Sequence[float]] | None = None
    peaks: str | os.PathLike[str] | None = None
    sheet: str | None = None
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Mapping[str, Any] | None = None
    where: Mapping[Any, Any] | None = None
    missing: Any = None
    skip: int | str | Iterable[int] | None = None
    repeats: str | None = None
    across: str | None = None

    def __post_init__(self) -> None:
        self.first_month()
        checked_coverage(self.min_coverage)
        if self.decimal not in (None, ".", ","):
            raise DataError(f"decimal= must be '.' or ',', not {self.decimal!r:.60}")
        if self.day_first not in (None, True, False):
            raise DataError(f"day_first= must be True or False, not {self.day_first!r:.60}")
        if not isinstance(self.peaks, str | os.PathLike | None):
            raise DataError(f"peaks= must be a path, not {self.peaks!r:.60}")
        if not isinstance(self.perception, Iterable | None):
            raise DataError("perception= must be a list of (first_year, last_year, low, high)")
        if self.perception is not None:  # An iterator would be used up by the first site.
            object.__setattr__(self, "perception", tuple(self.perception))
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise DataError(f"{name}= must be one of {', '.join(choices)}, not {value!r:.60}")
        for name in ("columns", "where"):
            if (given := getattr(self, name)) is not None:
                if not isinstance(given, Mapping):
                    raise DataError(f"{name}= must be a dictionary, not {given!r:.60}")
                object.__setattr__(self, name, {k: _items(v, name) for k, v in given.items()})
        for name in ("missing", "skip"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _items(getattr(self, name), name))
        self._check_columns()
        self.skips(0)

    def _check_columns(self) -> None:
        for role, names in (self.columns or {}).items():
            if role not in ROLES:
                raise DataError(f"columns= has no role {role!r:.60}: use {', '.join(ROLES)}")
            if len(names) > 1 and role not in ("time", "flow"):
                raise DataError(f"columns= takes one column for {role}, not {len(names)}")
            if role == "flow" and self.column is not None:
                raise DataError("the flows are named twice: give column= or columns=, not both")

    def named(self, role: str) -> tuple[Any, ...] | None:
        """The columns given for a role. None leaves it to the reader, and () says there is none."""
        if role == "flow" and self.column is not None:
            return (self.column,)
        return (self.columns or {}).get(role)

    @cached_property
    def skipped(self) -> list[range]:
        """The numbers of the lines to leave out."""
        found = []
        for item in ",".join(map(str, _items(self.skip, "skip"))).split(",") if self.skip else ():
            ends = re.fullmatch(r"\s*([1-9]\d{0,9})(?:-(\d{1,10}))?\s*", item, re.ASCII)
            if not ends or int(ends[2] or ends[1]) < int(ends[1]):
                raise DataError(f"skip= takes line numbers from 1, as '2,17-20', not {item!r:.60}")
            found.append(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
        return found

    def skips(self, line: int) -> bool:
        """Whether a line is to be left out."""
        return any(line in lines for lines in self.skipped)

    def first_month(self) -> int | None:
        """The month, from 1 to 12, in which the user's year starts."""
        start = self.year_start
        if start is None:
            return None
        if not isinstance(start, str):
            return whole_number(start, "year_start=", 1, 12)
        if month := month_number(start):
            return month
        raise DataError(f"year_start= must be a month, such as 10 or 'Oct', not {start!r:.60}")


def _items(given: Any, option: str) -> tuple[Any, ...]:
    """One value or several, as a tuple."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    items = () if given is None else tuple(given) if several else (given,)
    for item in items:
        if isinstance(item, Iterable | None) and not isinstance(item, str):
            raise DataError(f"{option}= takes text and numbers, not {item!r:.60}")
    return items
