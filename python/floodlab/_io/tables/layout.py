"""Finds the header and the data among titles, comments, blank rows and footers."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..._base.errors import DataError
from ..._base.wording import quoted
from .cells import (
    Kind,
    Row,
    filled,
    is_almost_value,
    is_comment,
    is_rdb_widths,
    is_time,
    kind_of,
    known_roles,
)
from .column import is_missing
from .header import joined_header, lacks_first_name
from .names import TIME_ROLES, Role, is_only_units, role_of

HEAD_ROWS = 1000
_MOST_HEADER_ROWS = 4


class NoTableError(DataError):
    """There are no numbers to read."""


class Layout(NamedTuple):
    """Where the table lies among the rows."""

    names: list[str]
    """Empty if there is no header."""
    details: list[str]
    """What further rows of the header say of each column."""
    start: int
    key: int
    """A column in which nearly every row of data has a number or date."""
    skipped: list[int]
    titles: str


def find_layout(rows: Sequence[Row], line_word: str) -> Layout:
    """The layout shown by the first rows of a table."""
    kinds = {
        index: [kind_of(cell) for cell in row]
        for index, row in enumerate(rows)
        if filled(row) and not is_comment(row[0])
    }
    plain_header = _plain_header(rows, kinds)
    below = [row for index, row in kinds.items() if index >= (plain_header or 0)]
    value_columns = _value_columns(below, () if plain_header is None else rows[plain_header])
    if not value_columns:
        # A service's whole reply may be a header, or a sentence.
        only = f", only {quoted(' '.join(rows[min(kinds)]))}" if 0 < len(kinds) <= 2 else ""
        raise NoTableError(f"found no table of numbers from {line_word} 1 to {len(rows)}{only}")
    # What each row has where the data has its numbers and dates.
    found = {i: [row[c] for c in value_columns if c < len(row)] for i, row in kinds.items()}
    candidates = [
        index
        for index in found
        if _starts_with_value(found[index]) or _is_faulty_data(rows[index], value_columns)
    ]
    # Numbers above a plain header, such as an area or a date of export, are titles.
    first, second, *_ = [i for i in candidates if i > (plain_header or -1)] + [max(found)] * 2
    numbering = [first] if _numbers_columns(rows[first], rows[second]) else []
    first = second if numbering else first
    above = [index for index in kinds if index < first and index not in numbering]
    nearest = above[-_MOST_HEADER_ROWS:] + ([] if plain_header is None else [plain_header])
    header = _header_row(rows, [index for index in nearest if index < first], value_columns)
    if header is None and _heads_gauges(rows[first], found, first):
        header, first = first, first + 1
    names = _commented_header(rows, first) if header is None else list(rows[header])

    def is_data(index: int) -> bool:
        """Rows of missing or mistyped values are, but a row of units or a subtitle is not."""
        if set(kinds[index]) == {Kind.MISSING}:
            return True
        if header is None:
            return False
        row, first_row = rows[index], rows[min(first, len(rows) - 1)]
        same_site = any(
            role_of(name) is Role.SITE and cell == below and not is_missing(cell)
            for name, cell, below in zip(names, row, first_row, strict=False)
        )
        return same_site or Kind.VALUE in found[index] or is_mistyped(row)

    start = min([first, *(i for i in above if (header is None or i > header) and is_data(i))])
    others = [i for i in above if i < start and i != header and not is_rdb_widths(rows[i])]
    details: list[str] = []
    used: list[int] = []
    names = [" ".join(name.split()) for name in names]
    if header is not None:
        names, details, used = joined_header(rows, header, others, value_columns)
        if lacks_first_name(names, [rows[i] for i in candidates if i >= start]):
            names, details = ["", *names], ["", *details]
    titles = "\n".join(" ".join(row) for i, row in enumerate(rows[:start]) if i not in used)
    skipped = [i for i in others if i not in used] + [i for i in numbering if i < start]
    dated = (c for c in value_columns if c < len(names) and role_of(names[c]) in TIME_ROLES)
    return Layout(names, details, start, next(dated, value_columns[0]), skipped, titles)


def _is_faulty_data(row: Row, value_columns: list[int]) -> bool:
    """A first row such as `1991*,1226` would pass for a header, and its flood would be lost."""
    first, *others = [row[c] for c in value_columns if c < len(row)] or [""]
    is_label = re.fullmatch(r"\s*[(\[]\d[)\]]\s*", first)  # Printed tables number their columns.
    if not is_almost_value(first) or is_label or known_roles(row) or is_rdb_widths(row):
        return False
    if len(value_columns) == 1:
        return len(filled(row)) == 1 and first.strip()[0] not in "acAC"
    rest = [cell for cell in others if kind_of(cell) is not Kind.MISSING]
    return bool(rest) and all(kind_of(x) is Kind.VALUE or is_almost_value(x) for x in rest)


def _numbers_columns(row: Row, below: Row) -> bool:
    """Whether the row is 1, 2, 3 above years or dates, as printed tables and pandas have it."""
    cells = [cell.strip().removesuffix(".0") for cell in row[: len(filled(row))]]
    counts = cells in ([str(n + i) for n in range(len(cells))] for i in (0, 1))
    if not counts or len(cells) < 2 or row is below:
        return False
    # The first of numbered rows is followed by the second.
    return below[0].strip() != str(int(cells[0]) + 1) and any(map(is_time, below))


def _plain_header(rows: Sequence[Row], kinds: dict[int, list[Kind]]) -> int | None:
    """The first row that has two known names and no numbers, if most numbers lie below it."""
    with_values = [index for index, row in kinds.items() if Kind.VALUE in row]
    for index, row in kinds.items():
        if Kind.VALUE not in row and len(known_roles(rows[index])) >= 2:
            below = sum(later > index for later in with_values)
            return index if below >= len(with_values) / 2 else None
    return None


def _value_columns(kinds: list[list[Kind]], names: Row) -> list[int]:
    """The columns of numbers or dates, leaving out labels, which may be numbers by chance."""
    rows = [row for row in kinds if Kind.VALUE in row]  # Titles may outnumber the data.
    votes = Counter(itertools.chain.from_iterable(map(enumerate, rows)))
    columns = sorted(column for column, kind in votes if kind is Kind.VALUE)
    labels = {
        c for c, name in enumerate(names) if role_of(name) in (Role.SITE, Role.LABEL, Role.CODES)
    }
    columns = [c for c in columns if c not in labels] or columns
    columns = [c for c in columns if votes[c, Kind.VALUE] >= votes[c, Kind.TEXT]]
    return [c for c in columns if votes[c, Kind.TEXT] <= _MOST_HEADER_ROWS] or columns


def is_mistyped(row: Row) -> bool:
    """Whether the row's one cell is like `ca. 120` or `#DIV/0!`."""
    cells = filled(row)
    if len(cells) != 1 or role_of(cells[0]) is not Role.UNKNOWN:
        return False
    return bool(re.fullmatch(r"#.*|([^\W\d]{1,6}\.? ?|\W)?\d\S*( \S+)?", cells[0]))


def _starts_with_value(kinds: list[Kind]) -> bool:
    return next((kind for kind in kinds if kind is not Kind.MISSING), None) is Kind.VALUE


def _header_row(rows: Sequence[Row], candidates: list[int], value_columns: list[int]) -> int | None:
    def could_be_header(row: Row) -> bool:
        if is_rdb_widths(row) and len(filled(row)) > 2:
            return False
        if all(is_missing(cell) for cell in row):
            return False
        return value_columns == [0] or bool(filled(row[1:]))

    def score(index: int) -> tuple[int, bool, int]:
        row = rows[index]
        named = sum(bool(row[c].strip()) for c in value_columns if c < len(row))
        known = known_roles([cell for cell in row if not is_only_units(cell)])
        return min(named, max(len(value_columns) - 1, 1)) + len(known), bool(known), index

    return max((i for i in candidates if could_be_header(rows[i])), key=score, default=None)


def _heads_gauges(row: Row, found: dict[int, list[Kind]], first: int) -> bool:
    """Whether the row is gauge numbers above a column of years that has no name."""
    others = [kinds for index, kinds in found.items() if index > first]
    return (
        not row[0].strip()
        and all(cell.strip().isdigit() for cell in row[1:])
        and found[first][0] is Kind.MISSING
        and all(kinds[:1] == [Kind.VALUE] for kinds in others)
    )


def _commented_header(rows: Sequence[Row], first: int) -> list[str]:
    """The header that `numpy.savetxt` and its like write as a comment."""
    for row in reversed(rows[:first]):
        if filled(row):
            names = [row[0].lstrip("#%/ "), *row[1:]]
            if len(names) == len(rows[first]) + 1 and not names[0]:
                del names[0]
            fits = is_comment(row[0]) and len(names) == len(rows[first]) > 1
            return names if fits and known_roles(names) else []
    return []
