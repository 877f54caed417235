"""Reads the sheets of xlsx, xls and ods workbooks, at the cost of their filled cells."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable

from ..._base.errors import DataError
from ..._base.wording import quoted
from ..source import require_size
from .body import MOST_CELLS, assemble, is_modest, require_cells, table_of
from .cells import Row, trimmed
from .column import cell_text
from .layout import HEAD_ROWS, find_layout
from .table import Table

Sheet = dict[int, Row]
"""The rows that hold something, by their numbers."""

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_XLSX_CELL = re.compile(
    rb"""(<(?:\w+:)?c\s[^<>]*?\br=["'])([A-Za-z]{1,7})(\d{1,10})(?=["'][^<>]*(?<!/)>)"""
)
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^<>]*)>")
_PLACE = "in a sheet of the workbook"


def is_workbook(content: bytes) -> bool:
    """Whether the bytes start as a workbook's do."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes, choose: Callable[[list[str]], list[str]]) -> dict[str, Sheet]:
    """The sheets that `choose` picks from the names of them all."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        content, true_rows = _made_modest(content) if content.startswith(_ZIP) else (content, {})
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets: dict[str, Sheet] = {}
        for name in choose(
            [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        ):
            sheet = book.get_sheet_by_name(name)
            first = sheet.start[0] + 1 if sheet.start else 0
            sheets[name] = {
                true_rows.get(number, number): trimmed([cell_text(cell) for cell in row])
                for number, row in enumerate(sheet.to_python() if first else (), first)
                if row.count("") < len(row)
            }
    except (DataError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        raise DataError(
            f"not a readable xlsx, xls or ods workbook ({quoted(str(error))}): it may be damaged, "
            "protected by a password, or an archive to unpack first"
        ) from error
    return sheets


def sheet_table(sheet: Sheet) -> Table:
    """The table among a sheet's titles and remarks."""
    lines, rows = list(sheet), list(sheet.values())
    layout = find_layout(rows[:HEAD_ROWS], "row")
    body = table_of(rows[layout.start :], lines[layout.start :], len(layout.names), "row")
    return assemble(layout, [lines[index] for index in layout.skipped], body)


def _made_modest(content: bytes) -> tuple[bytes, dict[int, int]]:
    """The workbook, with far cells moved near if need be, and then the rows' true numbers.

    The reader unpacks a sheet into a full rectangle, and aborts if that does not fit.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        require_size(sum(member.file_size for member in members), "the unpacked workbook")

        def unpacked(member: zipfile.ZipInfo) -> bytes:
            # Reading also proves the stated size, since a longer member fails its checksum.
            with archive.open(member) as stream:
                return stream.read(member.file_size + 1)

        if "content.xml" in archive.namelist():
            require_cells(*_ods_span(unpacked(archive.getinfo("content.xml"))), _PLACE)
        extents = [_xlsx_extent(unpacked(member)) for member in members]
        extents = [extent for extent in extents if extent[2]]
        if all(is_modest(max(rows) * max(columns), count) for rows, columns, count in extents):
            return content, {}
        for rows, columns, _ in extents:
            corner = (
                f"as far as {_column_letters(max(columns)).decode()}{max(rows)} of the workbook"
            )
            require_cells(max(rows) * max(columns), MOST_CELLS, corner)
        new_row = _closed_up(row for rows, _, _ in extents for row in rows)
        new_column = _closed_up(column for _, columns, _ in extents for column in columns)
        for rows, columns, count in extents:
            require_cells(new_row[max(rows)] * new_column[max(columns)], count, _PLACE)

        def moved(cell: re.Match[bytes]) -> bytes:
            letters = _column_letters(new_column[_column_number(cell[2])])
            return b"%s%s%d" % (cell[1], letters, new_row[int(cell[3])])

        with zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
            for name, member in {member.filename: member for member in members}.items():
                new.writestr(name, _FILLED_XLSX_CELL.sub(moved, unpacked(member)))
    return changed.getvalue(), {new: old for old, new in new_row.items()}


def _xlsx_extent(xml: bytes) -> tuple[set[int], set[int], int]:
    """The rows and columns that hold something, and how many cells do."""
    rows, letters, count = set(), set(), 0
    for cell in _FILLED_XLSX_CELL.finditer(xml):
        letters.add(cell[2])
        rows.add(cell[3])
        count += 1
    return set(map(int, rows)), set(map(_column_number, letters)), count


def _closed_up(numbers: Iterable[int]) -> dict[int, int]:
    """New numbers for rows or columns, which leave one empty where there were several."""
    new, last = {0: 0}, 0
    for number in sorted(set(numbers)):
        new[number], last = new[last] + min(number - last, 2), number
    return new


def _ods_span(xml: bytes) -> tuple[int, int]:
    """The cells spanned and the cells written. One tag may stand for a million rows."""
    total = height = width = row = column = written = 0
    for tag in _ODS_TAG.finditer(xml):
        stated = re.search(rb"-repeated=.(\d{1,18})", tag[2])
        repeats = int(stated[1]) if stated else 1
        if tag[1] is None:
            total += height * width
            height = width = row = 0
        elif tag[1] == b"-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value" in tag[2]:  # Blank cells at the edges are not unpacked.
                height, width, written = row, max(width, column), written + 1
    return total + height * width, written


def _column_number(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**i for i, code in enumerate(reversed(letters.upper())))


def _column_letters(number: int) -> bytes:
    rest, last = divmod(number - 1, 26)
    return (_column_letters(rest) if rest else b"") + bytes([ord("A") + last])
