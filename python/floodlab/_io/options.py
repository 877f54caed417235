"""What the user says about a file, checked once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._base.arrays import real_number, whole_number
from .._base.errors import DataError
from .tables.dates import month_number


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

    def __post_init__(self) -> None:
        self.first_month()
        if not 0 <= real_number(self.min_coverage, "min_coverage=") <= 1:
            raise DataError(f"min_coverage= is a fraction from 0 to 1, not {self.min_coverage}")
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
