"""Finds the header and the data among titles, comments, blank rows and footers."""

from __future__ import annotations

import enum
import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import numbered, quoted
from ..._series.rows import Integers, Mask
from .column import Column, distinct, is_missing, shape_of
from .dates import spelling
from .names import TIME_ROLES, Role, is_only_units, role_of
from .numbers import marks_allowed
from .table import Table

Row = Sequence[str]

HEAD_ROWS = 1000
MOST_CELLS = 100_000_000
_MOST_HEADER_ROWS = 4
_MOST_FOOTER_ROWS = 20
_SUMMARY = re.compile(
    r"\s*((grand )?total|sum|mean|average|median|std|sd|stdev|skew|count|max|min|maximum|minimum)"
    r"\W*$",
    re.IGNORECASE,
)


class NoTableError(DataError):
    """There are no numbers to read."""


class Kind(enum.Enum):
    """What a cell holds."""

    MISSING = enum.auto()
    VALUE = enum.auto()
    TEXT = enum.auto()


class Layout(NamedTuple):
    """Where the table lies among the rows."""

    names: list[str]
    """Empty if there is no header."""
    start: int
    key: int
    """A column in which nearly every row of data has a number or date."""
    skipped: list[int]
    titles: str


def kind_of(cell: str) -> Kind:
    """Whether a cell is missing, a number or date, or other text."""
    return _kind_of_shape(shape_of(cell[:200]))


@functools.lru_cache(4096)
def _kind_of_shape(shape: str) -> Kind:
    if is_missing(shape):
        return Kind.MISSING
    return Kind.VALUE if marks_allowed(shape) or spelling(shape) else Kind.TEXT


def holds_value(column: Column) -> Mask:
    """Which cells are numbers or dates."""
    if not column.is_text():
        return ~column.blank()
    return column.by_shape([kind_of(shape) is Kind.VALUE for shape in column.shapes[0]])


def is_comment(first_cell: str) -> bool:
    """Whether the row is a comment. A spreadsheet's `#N/A` and `#DIV/0!` are cells."""
    text = first_cell.lstrip()
    if not text.startswith(("#", "//", "%")):
        return False
    return not re.match(r"#(N/?A|NV|[A-Z/0]+[!?])(\W|$)", text, re.IGNORECASE)


def _filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _is_rdb_widths(row: Row) -> bool:
    return all(re.fullmatch(r"\d*[sdn]", cell, re.IGNORECASE) for cell in _filled(row))


def _known_roles(row: Row) -> set[Role]:
    return {role_of(cell) for cell in row} - {Role.UNKNOWN, Role.OTHER}


def find_layout(rows: Sequence[Row], line_word: str) -> Layout:
    """The layout shown by the first rows of a table."""
    kinds = {
        index: [kind_of(cell) for cell in row]
        for index, row in enumerate(rows)
        if _filled(row) and not is_comment(row[0])
    }
    plain_header = _plain_header(rows, kinds)
    below = [row for index, row in kinds.items() if index >= (plain_header or 0)]
    value_columns = _value_columns(below, () if plain_header is None else rows[plain_header])
    if not value_columns:
        raise NoTableError(f"found no table of numbers from {line_word} 1 to {len(rows)}")
    # What each row has where the data has its numbers and dates.
    found = {i: [row[c] for c in value_columns if c < len(row)] for i, row in kinds.items()}
    candidates = [index for index in found if _starts_with_value(found[index])]
    # Numbers above a plain header, such as an area or a date of export, are titles.
    first = next((i for i in candidates if i > (plain_header or -1)), max(found))
    above = [index for index in kinds if index < first]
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
        return same_site or Kind.VALUE in found[index] or _is_mistyped(row)

    start = min([first, *(i for i in above if (header is None or i > header) and is_data(i))])
    skipped = [i for i in above if i < start and i != header and not _is_rdb_widths(rows[i])]
    titles = "\n".join(" ".join(row) for row in rows[:start])
    names = [" ".join(name.split()) for name in names]
    dated = (c for c in value_columns if c < len(names) and role_of(names[c]) in TIME_ROLES)
    return Layout(names, start, next(dated, value_columns[0]), skipped, titles)


def _plain_header(rows: Sequence[Row], kinds: dict[int, list[Kind]]) -> int | None:
    """The first row that has two known names and no numbers, if most numbers lie below it."""
    with_values = [index for index, row in kinds.items() if Kind.VALUE in row]
    for index, row in kinds.items():
        if Kind.VALUE not in row and len(_known_roles(rows[index])) >= 2:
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


def _is_mistyped(row: Row) -> bool:
    """Whether the row's one cell is like `ca. 120` or `#DIV/0!`."""
    cells = _filled(row)
    if len(cells) != 1 or role_of(cells[0]) is not Role.UNKNOWN:
        return False
    return bool(re.fullmatch(r"#.*|([^\W\d]{1,6}\.? ?|\W)?\d\S*( \S+)?", cells[0]))


def _starts_with_value(kinds: list[Kind]) -> bool:
    return next((kind for kind in kinds if kind is not Kind.MISSING), None) is Kind.VALUE


def _header_row(rows: Sequence[Row], candidates: list[int], value_columns: list[int]) -> int | None:
    def could_be_header(row: Row) -> bool:
        if _is_rdb_widths(row) and len(_filled(row)) > 2:
            return False
        if all(is_missing(cell) for cell in row):
            return False
        return value_columns == [0] or bool(_filled(row[1:]))

    def score(index: int) -> tuple[int, bool, int]:
        row = rows[index]
        named = sum(bool(row[c].strip()) for c in value_columns if c < len(row))
        known = _known_roles([cell for cell in row if not is_only_units(cell)])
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
        if _filled(row):
            names = [row[0].lstrip("#%/ "), *row[1:]]
            if len(names) == len(rows[first]) + 1 and not names[0]:
                del names[0]
            fits = is_comment(row[0]) and len(names) == len(rows[first]) > 1
            return names if fits and _known_roles(names) else []
    return []


def transposed(rows: Sequence[Row]) -> list[Sequence[str]]:
    """The columns of rows that may be cut short."""
    require_cells(len(rows) * max(map(len, rows), default=0))
    return list(itertools.zip_longest(*rows, fillvalue=""))


def require_cells(count: int) -> None:
    """Refuse a table that is small on disk but too large in memory."""
    if count > MOST_CELLS:
        raise DataError(f"the table spans {count:,} cells, and the limit is {MOST_CELLS:,}")


def assemble(layout: Layout, head_lines: Sequence[int], body: Table) -> Table:
    """Name the columns of the rows from `layout.start` on, and drop the rows that are not data."""
    names = itertools.chain(layout.names, itertools.repeat(""))
    width = max(len(layout.names), layout.key + 1)
    body.columns += [Column("", [""] * len(body.lines)) for _ in range(len(body.columns), width)]
    for number, (column, name) in enumerate(zip(body.columns, names, strict=False), 1):
        column.name = name or f"column {number}"
    unwanted, remarks = _rows_without_data(body, layout)
    skipped = [head_lines[index] for index in layout.skipped] + body.lines[remarks].tolist()
    table = body.take(np.delete(np.arange(len(body.lines)), unwanted)) if unwanted else body
    table.titles = layout.titles
    if skipped:
        table.notes.append(f"skipped as titles or remarks: {numbered(body.line_word, skipped)}")
    if len(table.columns) == 1 and len(table.lines):
        inside = (body.lines > table.lines[0]) & (body.lines < table.lines[-1])
        if (blank := inside & body.columns[0].blank()).any():
            table.notes.append(f"skipped for being blank: {body.place(np.flatnonzero(blank))}")
    if layout.names and len(table.columns) == 1 and _is_mistyped(layout.names):
        table.notes.append(f"{quoted(layout.names[0])} was taken as the header, not as a flow")
    return table


def _rows_without_data(body: Table, layout: Layout) -> tuple[list[int], list[int]]:
    """The rows to drop, and those among them that the user should hear of."""
    key = body.columns[layout.key]
    has_value = holds_value(key)
    if layout.key > 0 and body.columns[0].is_text():
        cells, which = distinct(body.columns[0].cells)
        has_value &= ~np.array([is_comment(cell) for cell in cells], bool)[which]
    if len(body.columns) > 1:  # A total under a column of sites has a number like any other row.
        tail = body.columns[0].take(slice(-_MOST_FOOTER_ROWS, None)).cells
        summaries = itertools.takewhile(_SUMMARY.match, reversed(tail))
        has_value[len(has_value) - len(list(summaries)) :] = False
    last_data = np.flatnonzero(has_value).max(initial=-1)
    doubtful: Integers = np.flatnonzero(~has_value)
    rows = zip(*(column.take(doubtful).cells for column in body.columns), strict=True)
    header = [name.casefold() for name in _filled(layout.names)]
    unwanted, remarks = [], []
    for index, row in zip(doubtful.tolist(), rows, strict=True):
        filled = _filled(row)
        if not filled or is_comment(row[0]) or (len(filled) > 2 and _is_rdb_widths(row)):
            unwanted.append(index)
            continue
        # Text with a digit near its start is more likely a mistyped value than a remark.
        wordy = kind_of(filled[0]) is Kind.TEXT and not re.match(r".?\d", filled[0])
        labelled = kind_of(row[layout.key]) is Kind.TEXT or _SUMMARY.match(filled[0])
        footer = index > last_data and labelled
        alone = len(filled) == 1 < len(row) and bool(row[0].strip())
        if [cell.casefold() for cell in filled] == header or (wordy and (footer or alone)):
            unwanted.append(index)
            remarks.append(index)
    return unwanted, remarks
