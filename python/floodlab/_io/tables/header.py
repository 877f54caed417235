"""Headers that take more than one row, or that have one name too few."""

import re
from collections import Counter
from collections.abc import Sequence

from .cells import Kind, Row, is_time, kind_of, trimmed
from .names import TIME_ROLES, Role, is_only_units, role_by_unit, role_of

_ROW_NAMES = (*TIME_ROLES, Role.SITE, Role.LABEL)


def joined_header(
    rows: Sequence[Row], header: int, others: list[int], value_columns: list[int]
) -> tuple[list[str], list[str], list[int]]:
    """Each column's name and what else is said of it, and the rows that say so.

    A name takes in the other rows only if it would not tell its column from the rest.
    """
    used = [header, *(i for i in others if i > header and _heads_columns(rows[i], value_columns))]
    while used[0] - 1 in others and _heads_groups(rows[used[0] - 1], rows[header]):
        used.insert(0, used[0] - 1)
    if len(used) == 1:
        return [" ".join(name.split()) for name in rows[header]], [], used
    width = max(len(rows[i]) for i in used)
    grid = [[_tidy(cell) for cell in rows[i]] + [""] * (width - len(rows[i])) for i in used]
    for upper, lower in zip(grid[-2::-1], grid[:0:-1], strict=True):
        for c in range(1, width):  # A merged cell has its text in the first of its columns.
            if lower[c] and not upper[c] and role_of(upper[c - 1]) not in _ROW_NAMES:
                upper[c] = upper[c - 1]
    own = grid[used.index(header)]
    counts = Counter(own)
    names, details = [], []
    for name, parts in zip(own, zip(*grid, strict=True), strict=True):
        suffices = name and counts[name] == 1 and not _is_unit(name)
        rest = " ".join(part for part in parts if part and not (suffices and part == name))
        names.append(name if suffices else rest)
        details.append(rest if suffices else "")
    return names, details, used


def _is_unit(cell: str) -> bool:
    return is_only_units(cell) or role_by_unit(f"({cell.strip(' ()[]')})") in (
        Role.STAGE,
        Role.OTHER,
    )


def _tidy(cell: str) -> str:
    cell = " ".join(cell.split())
    if re.fullmatch(r"-*|Unnamed: .*", cell):
        return ""
    return f"({cell.strip('()[]')})" if _is_unit(cell) else cell


def _heads_columns(row: Row, value_columns: list[int]) -> bool:
    """Whether a row below the header goes on naming columns, as a subtitle does not."""
    if any(kind_of(row[c]) is Kind.TEXT for c in value_columns if 0 < c < len(row)):
        return True
    return _is_unit(row[0]) or role_of(row[0]) in TIME_ROLES


def _heads_groups(row: Row, header: Row) -> bool:
    """Whether a row above the header names groups of columns, as a title does not."""
    if not 1 < len(trimmed(row)) <= len(header):
        return False
    if not row[0].strip():
        return True
    stacked = role_of(f"{row[0]} {header[0]}") in TIME_ROLES  # "Water" above "year"
    return stacked and Kind.VALUE not in map(kind_of, row)


def lacks_first_name(names: Row, data: Sequence[Row]) -> bool:
    """Whether the rows start with a name of their own that has no header, as R writes them."""
    named = len(trimmed(names))
    widths = Counter(len(trimmed(row)) for row in data)
    if not named or not widths or max(widths) != named + 1 or 2 * widths[named + 1] < len(data):
        return False
    times = [c for c, name in enumerate(names) if role_of(name) in TIME_ROLES]

    def holds_times(column: int) -> bool:
        return all(column < len(row) and is_time(row[column]) for row in data)

    if times:
        return holds_times(times[0] + 1) and not holds_times(times[0])
    counts = [row[0].strip() for row in data] == [str(n + 1) for n in range(len(data))]
    if len(names) > named:  # A blank name at the end is that of the last column.
        return False
    # An unknown first name may well mean "year", with the last name missing.
    if role_of(names[0]) in (Role.FLOW, Role.STAGE):
        return counts or holds_times(0)
    return counts and holds_times(1) and role_of(names[0]) is Role.UNKNOWN
