"""What kind of thing a cell or a row of text is."""

import enum
import functools
import re
from collections.abc import Sequence

from ..._series.rows import Mask
from .column import Column, is_missing, shape_of
from .dates import spelling
from .names import Role, role_of
from .numbers import marks_allowed

Row = Sequence[str]

SUMMARY = re.compile(
    r"\s*((grand )?total|sum|mean|average|median|std\.?( dev)?|sd|stdev|standard deviation|"
    r"skew(ness)?|count|max|min|maximum|minimum|summe|mittel(wert)?|moyenne|promedio|suma)\W*$",
    re.IGNORECASE,
)
_MINOR_ROLES = (Role.CLOCK, Role.UNITS, Role.REJECTED, Role.ACCEPTED)
_ALMOST_NUMBER = re.compile(
    r"((ca?|about|approx|circa|est)\.? ?|[^\w\s]|[lIO](?=\d\d))?\d[\d.,/:-]*"
    r"([^\W\d][\d.,]*|[^\w\s]{1,3}| \S+)?",
    re.IGNORECASE,
)


class Kind(enum.Enum):
    """What a cell holds."""

    MISSING = enum.auto()
    VALUE = enum.auto()
    TEXT = enum.auto()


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


def filled(row: Row) -> list[str]:
    """The cells that are not blank."""
    return [cell.strip() for cell in row if cell.strip()]


def is_rdb_widths(row: Row) -> bool:
    """Whether the row gives widths and types, as `5s` and `10d`."""
    return all(re.fullmatch(r"\d*[sdn]", cell, re.IGNORECASE) for cell in filled(row))


def known_roles(row: Row) -> set[Role]:
    """The roles that would show the row to be a header."""
    return {role_of(cell) for cell in row} - {Role.UNKNOWN, Role.OTHER, *_MINOR_ROLES}


def trimmed(row: Row) -> Row:
    """The row up to its last cell that is not empty."""
    if not row or row[-1]:
        return row
    return row[: max((i + 1 for i, cell in enumerate(row) if cell), default=0) if any(row) else 0]


def is_almost_value(cell: str) -> bool:
    """Whether the cell is a number or date gone wrong, as `1991*`, `12O6` and `ca. 120` are."""
    return kind_of(cell) is Kind.TEXT and bool(_ALMOST_NUMBER.fullmatch(cell.strip()[:100]))


def is_time(cell: str) -> bool:
    """Whether the cell is a date, or a number that could be a year."""
    if marks_allowed(shape := shape_of(cell[:200])):
        return bool(re.fullmatch(r"\s*(1[6-9]|20)\d\d([01]\d[0-3]\d)?\s*", cell))
    return spelling(shape) is not None
