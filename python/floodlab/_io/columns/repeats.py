"""Rows of one site that share a time: copies, versions, or a sign that the rows are mixed."""

import functools
from dataclasses import dataclass

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import DataError
from ..._base.wording import counted, quoted, ranges
from ..._series.calendar import Dates
from ..._series.rows import Flows, Integers, Mask
from ..options import Options
from ..tables.column import Column
from ..tables.table import Table
from .groups import could_group, explaining_repeats, split_error
from .kinds import precedence

_CLOCKS_GO_BACK = (3, 4, 9, 10, 11)  # Months, on either side of the equator.


def _first_of_each(times: Integers, *keys: Integers | Floats) -> Mask:
    """Marks the row of each time that comes first by the keys, or else in the file."""
    order = np.lexsort((*reversed(keys), times))
    first = np.zeros(len(times), bool)
    first[order] = np.r_[True, np.diff(times[order]) != 0][: len(times)]
    return first


def _originals(times: Integers, flows: Flows) -> Mask:
    """Marks the rows that are not copies of an earlier one."""
    order = np.lexsort((*flows, times))
    differs = np.any([part[order][1:] != part[order][:-1] for part in (times, *flows)], axis=0)
    marks = np.ones(len(times), bool)
    marks[order[1:]] = differs
    return marks


def _outranked(times: Integers, ranks: Integers, among: Mask) -> Mask:
    slots = np.unique(times, return_inverse=True)[1]
    best = np.zeros(len(times), np.int64)
    np.maximum.at(best, slots[among], ranks[among])
    return ranks < best[slots]


def _has_several(times: Integers, flows: Floats) -> bool:
    return bool(_repeated(times[_originals(times, Flows(flows, flows, flows))]).any())


def _repeated(times: Integers) -> Mask:
    steps = np.diff(times)
    if (steps > 0).all() or (steps < 0).all():
        return np.zeros(len(times), bool)
    _, which, counts = np.unique(times, return_inverse=True, return_counts=True)
    return counts[which] > 1


@dataclass
class Repeats:
    """Settles repeated times. Each method takes rows that have flows, and marks those to keep."""

    table: Table
    unused: list[Column]
    """The columns that have no role and that the user has not explained."""
    options: Options

    @functools.cached_property
    def labelling(self) -> list[Column]:
        """The unused columns that could split the rows into groups."""
        return list(filter(could_group, self.unused))

    @functools.cached_property
    def _versions(self) -> list[tuple[Column, Integers]]:
        return [(c, ranks) for c in self.unused if (ranks := precedence(c)) is not None]

    def in_series(
        self,
        rows: Integers,
        times: Integers,
        flows: Flows,
        dates: Dates,
        years: Integers,
        hours: Integers,
        notes: list[str],
    ) -> Mask:
        """Two values for one time are an error if the choice would change an annual maximum."""
        keep = np.ones(len(rows), bool)
        if not (shared := np.flatnonzero(_repeated(times))).size:
            return keep
        keep[shared] = self._settled(rows[shared], times[shared], flows.take(shared), notes)
        shared = shared[keep[shared]]
        shared = shared[_repeated(times[shared])]
        if not len(shared) or self.options.repeats:
            return keep
        if len(shared) > 0.1 * len(rows):
            self.refuse_groups(rows[keep], times[keep], by_chance=False)
        # An hour of the night comes twice when summer time ends.
        at_night = (hours[shared] <= 3) & np.isin(dates.month[shared], _CLOCKS_GO_BACK)
        if hours.any() and at_night.all() and len(shared) < 1e-3 * len(rows):
            return keep
        least = keep.copy()
        least[shared] = _first_of_each(times[shared], flows.flow[shared])
        maxima = np.full(np.ptp(years) + 1, -np.inf)
        np.maximum.at(maxima, years[least] - years.min(), flows.flow[least])
        decisive = shared[flows.flow[shared] > maxima[years[shared] - years.min()]]
        if len(decisive):
            self.refuse_groups(rows[keep], times[keep], by_chance=False)
            pair = shared[times[shared] == times[decisive[0]]]
            raise self._conflict(rows[pair], flows.flow[pair])
        place = self.table.place(rows[shared])
        notes.append(f"some times have two values, which changes no annual maximum: {place}")
        return keep

    def in_peaks(
        self,
        rows: Integers,
        years: Integers,
        flows: Flows,
        times: Integers | None,
        notes: list[str],
    ) -> Mask:
        """A year may have several peaks, unless something shows that they are not of one record.

        `times` are the peaks' dates, if they all have one.
        """
        keep = np.ones(len(rows), bool)
        if self.options.repeats == "all" or not _repeated(years).any():
            return keep
        keep = self._settled(rows, years, flows, notes, times, of_peaks=True)
        rows, years, flows = rows[keep], years[keep], flows.take(keep)
        self.refuse_groups(rows, years, by_chance=times is not None)
        if times is not None and (shared := _repeated(times := times[keep])).any():
            self.refuse_groups(rows, times, by_chance=False)
            pair = times == times[shared][0]
            raise self._conflict(rows[pair], flows.flow[pair], ", or repeats='all' for both")
        self._refuse_second_table(rows, years)
        return keep

    def refuse_groups(self, rows: Integers, times: Integers, *, by_chance: bool) -> None:
        """Raise an error if a column with no role explains why times repeat."""
        if self.options.repeats is None:
            column = explaining_repeats(self.labelling, rows, times, by_chance=by_chance)
            if column is not None:
                pooling = "repeats='all'"
                raise split_error(self.table, column, rows, "that share their times", pooling)

    def _settled(
        self,
        rows: Integers,
        times: Integers,
        flows: Flows,
        notes: list[str],
        dates: Integers | None = None,
        *,
        of_peaks: bool = False,
    ) -> Mask:
        """Without the copies, the superseded versions, and what `repeats=` leaves out."""
        keep = np.ones(len(rows), bool)

        def drop(marks: Mask, why: str) -> None:
            if (marks := marks & keep).any():
                count = counted(int(marks.sum()), "row")
                notes.append(f"skipped {count} {why}: {self.table.place(rows[marks])}")
                keep[marks] = False

        for column, ranks in self._versions:
            outranked = _outranked(times, ranks[rows], keep)
            # Among several peaks a year, a reviewed one supersedes only that of its own date.
            if of_peaks and _has_several(times[keep & ~outranked], flows.flow[keep & ~outranked]):
                outranked &= False if dates is None else _outranked(dates, ranks[rows], keep)
            drop(outranked, f"that another {quoted(column.name)} supersedes")
        rest = np.flatnonzero(keep)
        copies = np.zeros(len(rows), bool)
        copies[rest] = ~_originals((times if dates is None else dates)[rest], flows.take(rest))
        # Among several undated peaks a year, two may well be equal.
        if dates is not None or self._are_copies(times[keep], copies[keep]):
            drop(copies, "that only repeat another")
        rest = np.flatnonzero(keep)
        keys: dict[str, Integers | Floats] = {
            "first": rest,
            "last": -rest,
            "largest": -flows.flow[rest],
        }
        if self.options.repeats in keys:
            others = np.ones(len(rows), bool)
            others[rest] = ~_first_of_each(times[rest], keys[self.options.repeats])
            drop(others, f"for the {self.options.repeats} of the same time (repeats=)")
        return keep

    @staticmethod
    def _are_copies(times: Integers, copies: Mask) -> bool:
        return bool(copies.sum() >= 0.5 * (len(times) - len(np.unique(times))))

    def _conflict(self, rows: Integers, flows: Floats, more: str = "") -> DataError:
        return DataError(
            f"{self.table.place(rows)}: one time has different values, {flows.min():g} and "
            f"{flows.max():g}; say which to take with repeats='largest', repeats='first' or "
            f"repeats='last'{more}"
        )

    def _refuse_second_table(self, rows: Integers, years: Integers) -> None:
        """Years that run on and then start again are those of another table."""
        steps, again = np.diff(years), years[_repeated(years)]
        if len(again) < 6 or np.mean(steps == 0) >= 0.1:
            return
        restarts = np.flatnonzero(steps * np.sign(np.median(steps)) < 0)
        if 0 < 5 * len(restarts) <= len(steps):  # Peaks in order of size go back far more often.
            last, first = rows[restarts[0] : restarts[0] + 2].tolist()
            rest = self.table.skipping_from(int(self.table.lines[last]) + 1)
            raise DataError(
                f"{self.table.place(first)} starts the years again with other flows "
                f"({ranges(again)}), as a second site or table would; for the first alone, {rest}; "
                "to use them all, pass repeats='all'"
            )
