"""Reads the sheets of xlsx, xls and ods workbooks."""

from __future__ import annotations

import functools
import io
import re
import zipfile
from dataclasses import replace

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..._records.record import Record
from ..columns.peaks import Site
from ..columns.roles import matching
from ..options import Options
from ..source import require_size
from ..tables.column import Column, cell_text
from ..tables.layout import (
    HEAD_ROWS,
    NoTableError,
    assemble,
    find_layout,
    require_cells,
    transposed,
)
from ..tables.table import Table
from .agencies import any_table_sites

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_XLSX_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>"""
)
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^<>]*)>")


def is_workbook(content: bytes) -> bool:
    """Whether the bytes start as a workbook's do."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def workbook_sites(content: bytes, options: Options) -> dict[str, Site]:
    """The sites of the one sheet that has numbers. Of several, each gives its name to its sites."""
    tables, skipped = {}, []
    for name, rows in _sheets(content, options.sheet).items():
        try:
            tables[name] = _table(rows)
        except NoTableError:
            skipped += [name] if rows else []
    if not tables:
        raise DataError("no sheet has a table of numbers from row 1 on")
    for table in tables.values() if skipped else ():
        table.notes.append(f"sheets skipped for having no numbers: {quoted_list(skipped)}")
    if len(tables) == 1:
        return any_table_sites(next(iter(tables.values())), options)
    sites = {}
    for sheet, table in tables.items():
        try:
            found = any_table_sites(table, options)
        except DataError as error:  # It must not cost the other sheets their records.
            found = {sheet: Site(functools.partial(_fail, error))}
        for name, site in found.items():
            label = sheet if len(found) == 1 else f"{sheet}/{name}"
            sites[label] = _on_sheet(site, sheet, label)
    return sites


def _fail(error: DataError) -> Record:
    raise error


def _on_sheet(site: Site, sheet: str, label: str) -> Site:
    def load() -> Record:
        try:
            record = site.load()
        except DataError as error:
            raise DataError(f"sheet {quoted(sheet)} (sheet= chooses another): {error}") from None
        record.name = label
        return record

    return replace(site, load=load)


def _sheets(content: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        if content.startswith(_ZIP):
            _require_modest(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        chosen = names if wanted is None else matching(wanted, names)
        if wanted is not None and len(chosen) != 1:
            raise DataError(f"sheet= {wanted!r:.60} is not one of {quoted_list(names)}")
        sheets, cells = {}, 0
        for name in chosen:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (-1, -1)
            require_cells(cells := cells + (last_row + 1) * (last_column + 1))
            rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
            first_column = sheet.start[1] if sheet.start else 0
            sheets[name] = [[cell_text(cell) for cell in row[first_column:]] for row in rows]
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        raise DataError(
            f"not a readable xlsx, xls or ods workbook ({quoted(str(error))}): it may be damaged, "
            "protected by a password, or an archive to unpack first"
        ) from error
    return sheets


def _require_modest(content: bytes) -> None:
    """The reader unpacks a sheet into a full rectangle, and aborts if that does not fit."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_size(
            sum(member.file_size for member in archive.infolist()), "the unpacked workbook"
        )
        for member in archive.infolist():
            # Reading also proves the stated size, since a longer member fails its checksum.
            with archive.open(member) as stream:
                xml = stream.read(member.file_size + 1)
            require_cells(_ods_span(xml) if member.filename == "content.xml" else _xlsx_span(xml))


def _xlsx_span(xml: bytes) -> int:
    height, letters = 0, {b"A"}
    for cell in _FILLED_XLSX_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max(map(_column_number, letters))


def _ods_span(xml: bytes) -> int:
    """One tag may stand for a million rows, but blank ones at the edges are not unpacked."""
    total = height = width = row = column = 0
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
            if b"value" in tag[2]:
                height, width = row, max(width, column)
    return total + height * width


def _column_number(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**i for i, code in enumerate(reversed(letters.upper())))


def _table(rows: list[list[str]]) -> Table:
    layout = find_layout(rows[:HEAD_ROWS], "row")
    numbers = np.arange(1, len(rows) + 1)
    columns = [Column("", cells) for cells in transposed(rows[layout.start :])]
    body = Table(columns, numbers[layout.start :], line_word="row")
    return assemble(layout, numbers.tolist(), body)
