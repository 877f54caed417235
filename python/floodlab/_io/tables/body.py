"""Makes a table of the rows below the header, without the remarks among them."""

import enum
import itertools
import re
from collections.abc import Sequence

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import numbered, quoted
from ..._series.rows import Integers
from .cells import (
    SUMMARY,
    Kind,
    Row,
    filled,
    holds_value,
    is_almost_value,
    is_comment,
    is_rdb_widths,
    kind_of,
    trimmed,
)
from .column import Column, distinct
from .layout import Layout, is_mistyped
from .names import Role, role_of
from .table import Table, skipping

MOST_CELLS = 100_000_000
MOST_FOOTER_ROWS = 20
_FREE_CELLS = 2_000_000  # A table may span so many whatever it holds,
_MOST_EMPTY = 20  # and so many more for each cell that the file has.
_OF_A_SITE = (Role.SITE, Role.LABEL)
_YEAR = re.compile(r"\b(1[6-9]|20)\d\d\b|^wy ?\d", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[(\[]?\d\d?[)\]]\s*[^\W\d]{2}|\W?\d\S*(\s+[^\W\d]+\W?){3}")


class RowKind(enum.Enum):
    """What a row below the header is."""

    DATA = enum.auto()
    BLANK = enum.auto()  # Or a comment.
    REMARK = enum.auto()


def is_modest(span: int, present: int) -> bool:
    """Whether a rectangle is in proportion to the cells that the file has in it."""
    return span <= min(MOST_CELLS, _FREE_CELLS + _MOST_EMPTY * present)


def require_cells(span: int, present: int, place: str = "from line 1 on") -> None:
    """Refuse a table that is small on disk but too large in memory."""
    if not is_modest(span, present):
        raise DataError(
            f"{place}, the table spans {span:,} cells, and the limit is {_MOST_EMPTY} for each "
            f"that is written and {MOST_CELLS:,} in all: look for stray cells far from the rest"
        )


def table_of(rows: Sequence[Row], lines: Sequence[int], named: int, line_word: str) -> Table:
    """The rows that hold something. Columns beyond the header that hold nothing are left out."""
    kept = [index for index, row in enumerate(rows) if any(row)]
    rows = [trimmed(rows[index]) for index in kept]
    numbers = np.array(lines, np.int64)[kept]
    places: Sequence[int] = range(max(map(len, rows), default=0))
    if len(places) > named + _MOST_EMPTY:
        used = {c for row in rows if len(row) > named for c, cell in enumerate(row) if cell}
        places = sorted(used.union(range(min(named + _MOST_EMPTY, len(places)))))
        rows = [[row[c] for c in itertools.takewhile(len(row).__gt__, places)] for row in rows]
    place = f"from {line_word} {lines[0] if len(lines) else 1} on"
    require_cells(len(rows) * max(len(places), named), sum(map(len, rows)), place)
    cells = zip(places, itertools.zip_longest(*rows, fillvalue=""), strict=True)
    columns = [Column("", content, number=c + 1) for c, content in cells]
    return Table(columns, numbers, line_word=line_word)


def assemble(layout: Layout, skipped: Sequence[int], body: Table) -> Table:
    """Name the columns, and drop the rows that are not data. Lines `skipped` are gone already."""
    empty = np.full(len(body.lines), "", object)
    for number in range(len(body.columns), max(len(layout.names), layout.key + 1)):
        body.columns.append(Column("", empty, number=number + 1))
    names, details = (dict(enumerate(texts, 1)) for texts in (layout.names, layout.details))
    for column in body.columns:
        column.name = names.get(column.number) or f"column {column.number}"
        column.detail = details.get(column.number, "")
    unwanted, remarks = _rows_without_data(body, layout)
    table = body.take(np.delete(np.arange(len(body.lines)), unwanted)) if unwanted else body
    table.titles = layout.titles
    table.remarks = "\n".join([body.remarks, *remarks.values()])
    _take_remarks_from_header(table)
    _refuse_second_title(table, {int(body.lines[row]): text for row, text in remarks.items()})
    if skipped := [*skipped, *body.lines[list(remarks)].tolist()]:
        table.notes.append(f"skipped as titles or remarks: {numbered(body.line_word, skipped)}")
    if len(table.columns) == 1 and len(table.lines):
        gaps = np.flatnonzero(np.diff(body.lines) > 1)
        if len(gaps := gaps[body.lines[gaps] < table.lines[-1]]):
            blank = numbered(body.line_word, body.lines[gaps] + 1)
            table.notes.append(f"skipped for being blank: {blank}")
    if layout.names and len(table.columns) == 1 and is_mistyped(layout.names):
        table.notes.append(f"{quoted(layout.names[0])} was taken as the header, not as a flow")
    return table


def _take_remarks_from_header(table: Table) -> None:
    """Some services end the header with cells such as `Station: 123`, with nothing below them."""
    unused = list(itertools.takewhile(lambda c: c.blank().all(), table.columns[:1:-1]))
    if any(re.search(r"\w: ?\S", column.name) for column in unused):
        del table.columns[-len(unused) :]
        table.titles += "".join(f"\n{column.name}" for column in reversed(unused))


def _refuse_second_title(table: Table, remarks: dict[int, str]) -> None:
    """`Station B` among the rows, where `Station A` was above them, starts another table."""
    if not len(table.lines) or any(column.role is Role.SITE for column in table.columns):
        return
    titles = [title.split() for title in table.titles.casefold().split("\n")]
    openings = {words[0] for words in titles if words and role_of(words[0]) in _OF_A_SITE}
    for line, text in remarks.items():
        words = text.casefold().split()
        if line < table.lines[-1] and words[0] in openings and words not in titles:
            rest = table.skipping_from(line)
            raise DataError(
                f"{table.line_word} {line}: {quoted(text)} seems to start another site's table; "
                f"for the first alone, {rest}; to join them, {skipping(line, table.line_word)}"
            )


def row_kind(row: Row, layout: Layout, *, at_foot: bool) -> RowKind:
    """What a row is. A faulty row of data is data, so that its fault is reported."""
    cells = filled(row)
    if not cells or is_comment(row[0]) or (len(cells) > 2 and is_rdb_widths(row)):
        return RowKind.BLANK
    key = kind_of(row[layout.key]) if layout.key < len(row) else Kind.MISSING
    summary = at_foot and len(row) > 1 and SUMMARY.match(cells[0])
    if key is Kind.VALUE and not summary:
        return RowKind.DATA
    if [cell.casefold() for cell in cells] == [name.casefold() for name in filled(layout.names)]:
        return RowKind.REMARK
    # Text with a digit near its start is more likely a mistyped value than a remark.
    wordy = kind_of(cells[0]) is Kind.TEXT and not re.match(r".?\d", cells[0])
    has_values = Kind.VALUE in map(kind_of, cells[1:])
    names_a_year = has_values and _YEAR.search(cells[0]) and not SUMMARY.match(cells[0].split()[0])
    wordy = wordy and not is_almost_value(cells[0]) and not names_a_year
    footnote = _FOOTNOTE.match(cells[0]) and not has_values
    alone = len(cells) == 1 < len(row) and bool(row[0].strip())
    footer = at_foot and (key is Kind.TEXT or summary or alone or SUMMARY.match(cells[0]))
    return RowKind.REMARK if (wordy or footnote) and (footer or alone) else RowKind.DATA


def _rows_without_data(body: Table, layout: Layout) -> tuple[list[int], dict[int, str]]:
    """The rows to drop, and the text of those among them that the user should hear of."""
    has_value = holds_value(body.columns[layout.key])
    if layout.key > 0 and body.columns[0].is_text():
        cells, which = distinct(body.columns[0].cells)
        has_value &= ~np.array([is_comment(cell) for cell in cells], bool)[which]
    if len(body.columns) > 1:  # A total under a column of sites has a number like any other row.
        tail = body.columns[0].take(slice(-MOST_FOOTER_ROWS, None)).cells
        summaries = len(list(itertools.takewhile(SUMMARY.match, reversed(tail))))
        if summaries < len(tail) and not any(map(SUMMARY.match, tail[: len(tail) - summaries])):
            has_value[len(has_value) - summaries :] = False
    last_data = np.flatnonzero(has_value).max(initial=-1)
    doubtful: Integers = np.flatnonzero(~has_value)
    rows = zip(*(column.take(doubtful).cells for column in body.columns), strict=True)
    unwanted, remarks = [], {}
    for index, row in zip(doubtful.tolist(), rows, strict=True):
        kind = row_kind(row, layout, at_foot=index > last_data)
        if kind is not RowKind.DATA:
            unwanted.append(index)
        if kind is RowKind.REMARK:
            remarks[index] = " ".join(row)
    return unwanted, remarks
