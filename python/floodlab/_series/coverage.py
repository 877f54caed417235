"""Which years of a series are complete enough to have a maximum or a minimum."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats, real_number, whole_number
from .._base.errors import DataError
from .._base.wording import listed, ranges
from .._records.record import NO_YEAR_LEFT
from .calendar import month_of, year_in_words
from .rows import Integers, Mask

EVERY_MONTH = tuple(range(1, 13))


def season_of(months: Iterable[int | str] | int | str | None) -> tuple[int, ...] | None:
    if months is None:
        return None
    several = isinstance(months, Iterable) and not isinstance(months, str)
    given = months if isinstance(months, Iterable) and several else [months]
    chosen = tuple(sorted({month_of(month, "each of months") for month in given}))
    if not chosen:
        raise DataError("months is empty")
    return None if chosen == EVERY_MONTH else chosen


def checked_coverage(given: object) -> float:
    if not 0 <= (share := real_number(given, "min_coverage=")) <= 1:
        raise DataError(f"min_coverage= is a fraction from 0 to 1, not {given}")
    return share


class Reduction(NamedTuple):
    """How a series gives one value a year."""

    first_month: int
    min_coverage: float
    days: int | None = None
    months: tuple[int, ...] | None = None
    low: bool = False

    @classmethod
    def of(
        cls,
        year_start: object,
        min_coverage: object,
        days: object,
        months: Iterable[int | str] | None,
        low: bool = False,
    ) -> Reduction:
        share = checked_coverage(min_coverage)
        if isinstance(days, Iterable):
            raise DataError("days= takes one duration: for several, use volumes")
        span = None if days is None else whole_number(days, "days=", 1, 360)
        return cls(month_of(year_start, "year_start="), share, span, season_of(months), low)

    def month_grid(self, years: Integers) -> Integers:
        """Each year's months, and the next year's first, counted from January 1970."""
        first = (years - 1970 - (self.first_month > 1)) * 12 + self.first_month - 1
        return first[:, None] + np.arange(13)

    @property
    def in_season(self) -> Mask:
        """For the months of `month_grid`."""
        return np.isin((self.first_month - 1 + np.arange(12)) % 12 + 1, self.months or EVERY_MONTH)

    def is_enough(self, present: Integers, lengths: Integers | int) -> Mask:
        return np.asarray((present > 0) & (present >= self.min_coverage * lengths - 1e-9))


class Coverage(NamedTuple):
    how: Reduction
    years: Integers
    present: Integers  # the steps of each year's season that have a value
    lengths: Integers
    step: str  # day or month

    @classmethod
    def of(
        cls, how: Reduction, years: Integers, starts: Integers, times: Integers, step: str
    ) -> Coverage:
        """`starts` are the steps that begin the `month_grid`, and `times` those with a value."""
        present, lengths = (
            np.diff(x) @ how.in_season for x in (np.searchsorted(times, starts), starts)
        )
        return cls(how, years, present, lengths, step)

    @property
    def kept(self) -> Mask:
        return self.how.is_enough(self.present, self.lengths)

    def heading(self, count: int) -> str:
        how, step = self.how, self.step
        share = f"at least {100 * how.min_coverage:g}% of {step}s"
        share = (f"every {step}" if how.min_coverage == 1 else share) + " in season" * bool(
            how.months
        )
        return (
            f"a series of {count} values was reduced to the {'minima' if how.low else 'maxima'} of "
            f"{year_in_words(how.first_month)} (year_start=); a year counts if it has a value on "
            f"{share} (min_coverage=)"
        )

    def findings(self) -> list[str]:
        how, years, present, lengths, step = self
        kept, notes = self.kept, []
        for which, text in (
            (~kept & (present > 0), "incomplete years left out"),
            (kept & (present < lengths), "incomplete years kept"),
        ):
            rows = np.flatnonzero(which)
            each = [f"{years[i]} ({present[i]} of {lengths[i]} {step}s)" for i in rows]
            notes += [f"{text}: {listed(each)}"] if each else []
        if (present == 0).any():
            notes.append(f"years with no values: {ranges(years[present == 0])}")
        if how.months and how.in_season[[0, -1]].all():
            notes.append("the years start within the season, so each joins two: see year_start=")
        if present.any() and not kept.any():
            shares, noun = present / lengths, "low flows" if how.low else "floods"
            advised = int(100 * (0.95 * np.median(shares[present > 0]))) / 100
            notes.append(
                f"{NO_YEAR_LEFT}: the fullest has values on {present[shares.argmax()]} of its "
                f"{lengths[shares.argmax()]} {step}s; if the {noun} "
                f"come when the gauge runs, pass min_coverage={advised:g}"
            )
        return notes


def lost_extreme(flows: Floats, years: Integers, kept: Mask, low: bool = False) -> list[str]:
    """`flows` are each year's, and NaN or infinite where it has none."""
    ranked = np.where(np.isfinite(flows), -flows if low else flows, -np.inf)
    if not kept.any() or ranked[row := int(ranked.argmax())] <= ranked[kept].max():
        return []
    return [
        f"the {'smallest' if low else 'largest'} flow of the series, {flows[row]:g}, was left out "
        f"with the incomplete year {years[row]}"
    ]
