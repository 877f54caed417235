"""Rows with more or fewer cells than they should have, whose cells may have slipped."""

import re
from collections.abc import Sequence

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted
from .cells import Kind, Row, holds_value, is_time, kind_of, trimmed
from .names import Role, role_of, vocabulary, words_of
from .table import Table

_PIECES = {",": (r"\s*[<>-]?\d+", r"\d+\s*"), ".": (r"\s*[<>-]?\d{1,3}", r"\d{3}(\.\d+)?\s*")}
_REMARKS = vocabulary("remark remarks comment comments note notes")
_MEASURED = (Role.FLOW, Role.STAGE, Role.LOWER, Role.UPPER, Role.UNKNOWN)


def rejoined(rows: list[Row], lines: Sequence[int], names: Row, decimal: str | None) -> list[Row]:
    """Rows between commas, with the numbers that a comma cut in two made whole.

    That takes `decimal`. An unquoted 1,234 pushes its row's cells along, which an empty last cell
    would hide.
    """
    if not names:
        return _rejoined_last(rows, lines, decimal)
    named = len(names) - _hides_a_cut(rows, names)
    if all(len(row) > named and len(trimmed(row)) <= named for row in rows if row):
        return rows  # Every line ends in a comma.
    places = [c for c, name in enumerate(names[:named]) if role_of(name) in _MEASURED]
    for index in [i for i, row in enumerate(rows) if len(row) > named]:
        row = rows[index]
        cuts = {mark: [c for c in places if _is_cut(row, c, mark)] for mark in ".,"}
        if decimal and len(found := cuts[decimal]) == 1 == len(row) - named:
            rows[index] = _whole(row, found[0])
        elif found := cuts["."] or (cuts[","] if len(trimmed(row)) > named else []):
            is_plain = not decimal and len(found) == 1 == len(row) - named
            marks = [mark for mark in ".," if is_plain and cuts[mark] == found]
            raise _cut_number(lines[index], "the header", row, found[0], marks)
    return rows


def _hides_a_cut(rows: list[Row], names: Row) -> bool:
    """Whether a last column that is never used holds only the ends of the numbers before it."""
    place = len(names) - 2
    if place < 0 or role_of(names[place]) not in _MEASURED:
        return False
    full = [row for row in rows if len(row) > place + 1]
    short = [row[place].strip() for row in rows if len(row) == place + 1]
    if not full or any(len(row) > len(names) for row in full):
        return False
    if words_of(names[-1]) & _REMARKS and len(full) > max(len(short), 4):
        return all(_is_cut(row, place, ",") for row in full)
    # Just the rows of 1,000 and more are longer.
    thousands = all(_is_cut(row, place, ".") and len(row[place].strip()) < 3 for row in full)
    return thousands and bool(short) and all(re.fullmatch(r"\d{3}(\.\d+)?", cell) for cell in short)


def _rejoined_last(rows: list[Row], lines: Sequence[int], decimal: str | None) -> list[Row]:
    """Without a header, only a year and then the two parts of a number can be told."""
    data = [i for i, row in enumerate(rows) if len(row) > 1 and is_time(row[0])]
    long = [i for i in data if len(rows[i]) > 2]
    marks = [mark for mark in ".," if all(_is_cut(rows[i], 1, mark) for i in long)]
    if not long or not marks or any(len(rows[i]) > 3 for i in long):
        return rows
    if decimal in marks:
        cut = set(long)
        return [_whole(row, 1) if i in cut else row for i, row in enumerate(rows)]
    if len(long) < len(data) and decimal is None:
        raise _cut_number(lines[long[0]], "other lines", rows[long[0]], 1, marks)
    return rows


def _is_cut(row: Row, place: int, mark: str) -> bool:
    pieces = row[place : place + 2]
    return len(pieces) == 2 and all(map(re.fullmatch, _PIECES[mark], pieces))


def _whole(row: Row, place: int) -> Row:
    return [*row[:place], ",".join(row[place : place + 2]), *row[place + 2 :]]


def _cut_number(line: int, usual: str, row: Row, place: int, marks: list[str]) -> DataError:
    meanings = {".": "separates thousands", ",": "is a decimal mark"}
    ways = [f"pass decimal='{mark}' if its comma {meanings[mark]}" for mark in marks]
    return DataError(
        f"line {line} has more cells than {usual}: if {quoted(_whole(row, place)[place])} is one "
        f"number, {', or '.join(ways) or 'put it in quotes'}"
    )


def is_ragged(table: Table) -> bool:
    """Whether some rows end before others."""
    used = [column for column in table.columns if not column.blank().all()]
    return len(used) > 2 and bool(used[-1].blank().any())


def refuse_short_rows(table: Table, named: int) -> None:
    """Between spaces, a row that stops before the last column of numbers may lack any cell."""
    longest = (
        max(column.sample().cells, key=len, default="") for column in table.columns[: named or None]
    )
    needed = max((c for c, cell in enumerate(longest) if kind_of(cell) is Kind.VALUE), default=0)
    short = np.flatnonzero(~table.columns[1].blank() & table.columns[needed].blank())
    if len(short) and not _ends_a_block(table, int(short[0])):
        raise DataError(
            f"{table.place(int(short[0]))} has too few cells, and spaces do not show which is "
            f"missing: write NA in its place, or {table.skipping(short)}"
        )


def _ends_a_block(table: Table, row: int) -> bool:
    """Whether the last of some blocks side by side ends above this row."""
    width = sum(bool(column.cell(row)) for column in table.columns)
    above, gone = table.columns[width:], slice(row, None)
    return (
        row > 1
        and 1 < len(above) <= width
        and all(column.take(gone).blank().all() for column in above)
        and any(all(map(is_time, column.take(slice(row)).cells)) for column in above)
    )


def check_widths(table: Table, named: int, decimal: str | None) -> None:
    """Refuse values beyond the header, and doubt a table whose columns may be parts of numbers."""
    for column in table.columns[named:] if named else ():
        if len(surplus := np.flatnonzero(holds_value(column))):
            fault = (
                f"{table.place(int(surplus[0]))} has more cells than the header, such as "
                f"{quoted(column.cell(int(surplus[0])))}"
            )
            most = 2 * len(surplus) > len(table.lines)
            if not most and table.delimiter in (",", " "):
                raise DataError(
                    f"{fault}: quote numbers that hold {table.delimiter!r}, or "
                    + table.skipping(surplus)
                )
            if most or not table.columns[named].take(surplus).blank().all():
                table.doubt = fault
            return
    if not named and table.delimiter == "," and decimal is None:
        table.doubt = _halves_of_numbers(table)


def _halves_of_numbers(table: Table) -> str | None:
    """Lines such as `122,6` with no header are two gauges only if the user says so."""
    *before, whole, part = [None, None, *table.columns]
    if whole is None or part is None or any(c and "." in c.sample().joined for c in before):
        return None
    wholes, parts = (column.sample().cells for column in (whole, part))
    pairs = list(zip(wholes, parts, strict=True))
    if not all(_is_cut(pair, 0, ",") and len(pair[1]) <= 3 for pair in pairs):
        return None
    counts = wholes in ([str(n + i) for n in range(len(wholes))] for i in (0, 1))
    if (counts and len(wholes) > 2) or all(map(is_time, wholes)) or len(table.columns) > 3:
        return None
    mark = "." if all(len(cell) == 3 for cell in parts) and max(map(len, wholes)) < 3 else ","
    return (
        f"{table.place(0)}: {quoted(','.join(pairs[0]))} could be one number or two; if it is one, "
        f"pass decimal='{mark}'"
    )
