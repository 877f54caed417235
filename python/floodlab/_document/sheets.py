"""A report's tables as a workbook, after a sheet that holds the rest of its text."""

from .._version import __version__
from .layout import Laid
from .parts import Code, Facts, Points, Table
from .workbook import Sheet, workbook_bytes


def as_sheets(laid: Laid) -> bytes:
    rows: list[list[str]] = [[label, text] for label, text in laid.cover.items()]
    rows += [["Result" * (i == 0), text] for i, text in enumerate(laid.answer)]
    rows += [["Warning", text] for text in laid.warnings]
    tables = []
    for number, title, parts in laid.chapters:
        rows += [[], [f"{number} {title}"]]
        for part in parts:
            match part:
                case Table():
                    sheet = Sheet(part.heading, part.rows, part.title, part.note, part.marked)
                    tables.append((part.title.removeprefix("Table "), sheet))
                    rows.append(["", f"See {part.title}"])
                case Facts(facts):
                    rows += [[label, text] for label, text in facts.items()]
                case Points(heading, points):
                    rows += [[heading * (i == 0), text] for i, text in enumerate(points)]
                case Code(text) | str(text):
                    rows.append(["", text])
    author = laid.cover.get("Prepared by", f"floodlab {__version__}")
    return workbook_bytes([("Summary", Sheet([], rows, laid.full_title)), *tables], author)
