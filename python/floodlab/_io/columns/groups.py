"""Finds a column that has no role and yet splits the rows into groups that must not be mixed."""

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..._records.sampling import POOLED
from ..._series.rows import Integers
from ..tables.column import Column
from ..tables.names import Role, vocabulary, words_of
from ..tables.table import Table
from .choice import columns_option, where_option
from .content import holds_dates, holds_month_names, is_numeric
from .kinds import FALSE, TRUE, names_kinds

_MEASURED = (Role.FLOW, Role.STAGE, Role.LOWER, Role.UPPER, Role.MONTH, Role.DAY, Role.CLOCK)
_COUNTS_PEAKS = vocabulary("rank event order")
_NAMES_SERIES = vocabulary("id series version source status revision")
_DESCRIBES = vocabulary("estimated estimate est historic historical regulated ice dry censored")
_FEWEST_ROWS, _MOST_GROUPS = 3, 4
_GAP, _STANDS_OUT = 3, 1.5  # Ratios of flows.


def could_group(column: Column) -> bool:
    """Whether the column holds labels, and not measurements or times."""
    if column.role in _MEASURED or words_of(column.name) & _COUNTS_PEAKS:
        return False
    if is_numeric(column):
        return not any(mark in column.sample().joined for mark in ".,")
    return not holds_dates(column) and not holds_month_names(column)


def _count(*keys: Integers) -> Integers:
    """How many rows have each combination of keys."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        combined = combined * len(key) + np.unique(key, return_inverse=True)[1]
    return np.unique(combined, return_counts=True)[1]


def explaining_repeats(
    columns: list[Column], rows: Integers, times: Integers, *, by_chance: bool
) -> Column | None:
    """A column with another label for each row of a time that comes more than once.

    If times may repeat `by_chance`, as the years of dated peaks do, it must explain many.
    """
    distinct = len(np.unique(times))
    repeats = len(rows) - distinct
    for column in columns if repeats else ():
        labels = column.labels[1][rows]
        groups = len(np.unique(labels))
        if not 1 < groups <= max(2, len(rows) / 3):
            continue
        counts = _count(times, labels)
        many = repeats >= max(_FEWEST_ROWS, 0.15 * len(rows))
        named = words_of(column.name) & _NAMES_SERIES
        if len(counts) - distinct >= 0.9 * repeats and (many or named or not by_chance):
            return column
        # With two such columns neither explains all, but each has every label at every time.
        crossed = distinct >= 5 and len(counts) >= 0.9 * groups * distinct
        if crossed and np.mean(counts == np.median(counts)) >= 0.9:
            return column
    return None


def setting_apart(columns: list[Column], rows: Integers, flows: Floats) -> Column | None:
    """A column whose groups of peaks are of quite different sizes, as levels and flows are."""
    for column in columns:
        labels, which = column.labels[0], column.labels[1][rows]
        groups = np.unique(which)
        if not 1 < len(groups) <= _MOST_GROUPS or words_of(column.name) & _DESCRIBES:
            continue
        parts = sorted((flows[which == group] for group in groups), key=np.max)
        top, rest = parts[-1], np.concatenate(parts[:-1])
        if len(rest) < _FEWEST_ROWS or rest.max() <= 0:
            continue
        words = {labels[group].casefold() for group in groups}
        # A flag on a few rows, with the record flood among them, may reject them.
        is_flag = words & TRUE and words <= TRUE | FALSE and 3 * len(top) < len(rest)
        if is_flag and top.max() > _STANDS_OUT * rest.max():
            return column
        if "" not in words and len(top) >= _FEWEST_ROWS and top.min() > _GAP * rest.max():
            return column
    return None


def in_sequence(table: Table, columns: list[Column], rows: Integers) -> list[str]:
    """A note if unknown words divide the rows into runs, as the names of gauges would."""
    for column in columns:
        if column.role not in (Role.UNKNOWN, Role.LABEL) or words_of(column.name) & _DESCRIBES:
            continue
        if is_numeric(column) or len(set(column.sample().cells)) < 2 or names_kinds(column):
            continue
        which = column.labels[1][rows]
        starts = np.flatnonzero(np.diff(which, prepend=-1))
        if len(starts) < 2 or np.diff(starts, append=len(rows)).min() < _FEWEST_ROWS:
            continue
        labels = [column.labels[0][group] for group in which[starts]]
        words = {label.casefold() for label in labels}
        if len(words) == len(labels) and "" not in words and not words <= TRUE | FALSE:
            return [
                f"{POOLED}, as {quoted(column.name)} changes along them ({quoted_list(labels)}), "
                f"and were read as one: if each is a site, pass "
                f"{columns_option(table, site=column)}; if not, columns={{'site': None}}"
            ]
    return []


def split_error(
    table: Table, column: Column, rows: Integers, how: str, pooling: str = ""
) -> DataError:
    """Names a column that splits the rows, and the ways to go on."""
    labels = [column.labels[0][group] for group in np.unique(column.labels[1][rows])]
    ways = [
        f"for one group, pass {where_option(table, column, next(filter(None, labels)))}",
        *([] if "" in labels else [f"if each is a site, {columns_option(table, site=column)}"]),
        f"to use them all, {pooling or where_option(table, column, labels)}",
    ]
    return DataError(
        f"from {table.place(int(rows[0]))} on, {quoted(column.name)} splits the rows into groups "
        f"({quoted_list(labels)}) {how}: {'; '.join(ways)}"
    )
