"""What a column's cells show that it holds, whatever it is called."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from ..._base.arrays import Floats
from ..tables.column import Column, is_missing
from ..tables.dates import is_clock, spelling
from ..tables.months import month_number
from ..tables.numbers import evident_mark, marks_allowed, parse_numbers

_FEWEST_TO_TELL = 5


def _shapes(column: Column) -> Counter[str]:
    """How often each shape of cell occurs in a sample, apart from missing ones."""
    shapes, which = column.sample().shapes
    counts = zip(shapes, np.bincount(which, minlength=len(shapes)).tolist(), strict=True)
    return Counter({shape: count for shape, count in counts if not is_missing(shape)})


def _share(column: Column, test: Callable[[str], object]) -> float:
    shapes = _shapes(column)
    return sum(count for shape, count in shapes.items() if test(shape)) / max(shapes.total(), 1)


def is_filled(column: Column) -> bool:
    """Whether any cell holds something."""
    if _shapes(column):
        return True
    return len(column.sample()) < len(column) and column.labels[0] != [""]


def is_numeric(column: Column) -> bool:
    """Whether at least half of what the column holds is numbers."""
    return _share(column, marks_allowed) >= 0.5


def holds_dates(column: Column) -> bool:
    """Whether most cells are dates that no one would take for numbers."""
    return _share(column, lambda shape: spelling(shape) and not marks_allowed(shape)) > 0.5


def holds_clock(column: Column) -> bool:
    """Whether most cells are times of day."""
    return _share(column, is_clock) > 0.5


def holds_month_names(column: Column) -> bool:
    """Whether every cell that holds something names a month in words."""
    return _share(column, lambda shape: "0" not in shape and month_number(shape)) == 1


def holds_identifiers(column: Column, digits: int) -> bool:
    """Whether the cells are a few numbers that come again and again, as those of sites do."""
    if _share(column, re.compile(rf"\s*0{{{digits},}}\s*").fullmatch) < 1:
        return False
    cells = column.sample().cells
    return len(cells) >= _FEWEST_TO_TELL and 3 * len(set(cells)) <= len(cells) and "" not in cells


def values_of(column: Column) -> Floats:
    """A number or NaN for each cell, with the decimal mark that the column itself shows."""
    mark = evident_mark([column.sample()]) if column.is_text() else None
    return parse_numbers(column, mark or ".").values


def numbers_in(column: Column) -> Floats:
    """The column's numbers, without the cells that are not."""
    values = values_of(column)
    return values[np.isfinite(values)]


def holds_flags(column: Column) -> bool:
    """Whether the cells are two or three small codes, or in a long series always the same one."""
    values = numbers_in(column.sample())
    if len(values) < 2 * _FEWEST_TO_TELL or not are_within(values, 0, 9):
        return False
    kinds = len(np.unique(values))
    return 1 < kinds <= 3 or (len(values) > 100 and kinds <= 5 and bool(values.any()))


def counts_time(column: Column) -> bool:
    """Whether large numbers rise in even steps, as a spreadsheet's dates and Unix times do."""
    sample = numbers_in(column.sample())
    if len(sample) < 30 or sample.min() < 10_000 or are_compact_dates(sample):
        return False
    steps = np.diff(numbers_in(column))
    usual = np.median(steps)
    return bool(usual and np.mean(np.abs(steps / usual - 1) < 0.11) > 0.9)


def are_within(values: Floats, lowest: int, highest: int) -> bool:
    """Whether there are values, and all are whole numbers in this range."""
    inside = len(values) and lowest <= values.min() and values.max() <= highest
    return bool(inside and not (values % 1).any())


def are_compact_dates(values: Floats) -> bool:
    """Whether the numbers are YYYYMM, YYYYMMDD, or that with a time of day."""
    for digits in (6, 8, 10, 12, 14):
        if are_within(values, 17 * 10 ** (digits - 2), 22 * 10 ** (digits - 2)):
            days = values * 100 + 1 if digits == 6 else values // 10 ** (digits - 8)
            valid = are_within(days // 100 % 100, int(digits == 6), 12) and (days % 100 <= 31).all()
            return bool(valid and (digits > 6 or len(np.unique(values)) >= _FEWEST_TO_TELL))
    return False


def year_likeness(column: Column) -> int:
    """0 unless the column could be years or compact dates, and more the more it looks so."""
    sample = numbers_in(column.sample())
    if not len(sample) or sample.min() < 1000:
        return 0
    values = numbers_in(column)
    steps = np.diff(values)
    if len(steps) and not steps.any():  # One year of a series, or the number of a site.
        return int(are_within(values, 1000, 2200))
    if are_compact_dates(values):
        return 3
    ordered = bool((steps >= 0).all() or (steps <= 0).all())
    if values.min() < 1000 or values.max() > 2200:
        return 0
    dense = bool(np.median(np.diff(np.unique(values))) <= 2) if len(steps) else True
    if (values % 1).any():  # Decimal years.
        return 2 * (ordered and dense and len(values) >= _FEWEST_TO_TELL)
    return ordered + 2 * dense


def is_row_number(column: Column) -> bool:
    """Whether the cells count the rows."""
    if column.cell(0).strip() not in ("0", "1"):
        return False
    values = parse_numbers(column).values
    return len(values) > 2 and bool((np.diff(values) == 1).all())
