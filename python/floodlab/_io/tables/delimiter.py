"""Finds what separates the cells of a line."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from .cells import Kind, kind_of
from .column import shape_of
from .names import is_only_units
from .numbers import marks_allowed

ONE_COLUMN = "\0"  # Decoded text never holds it.
_OTHER_SPACES = re.compile(r"\t|\xa0(?!\d)|(?<!\d)\xa0")  # Between digits, it groups them.
_DELIMITERS = ("\t", ";", "|", ",", " ")


def csv_rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """The cells of each row. A stray quote raises `csv.Error`."""
    if delimiter == " ":
        lines = (_OTHER_SPACES.sub(" ", line.strip()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, which may have stray quotes."""
    try:
        return next(csv_rows([line], delimiter), [])
    except csv.Error:
        return [cell.strip().strip('"') for cell in line.split(delimiter)]


def find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter that cuts the lines into the most numbers and dates."""
    lines = [line for line in lines if line.strip()]
    shapes = Counter(map(shape_of, lines))

    def values_in(cells: list[str]) -> int:
        # Two at most, and `1 May 1990` is two, or cutting dates and numbers into pieces would win.
        return min(2, sum(len(cell.split()) for cell in cells if kind_of(cell) is Kind.VALUE))

    def values_found(delimiter: str) -> int:
        return sum(
            count * values_in(split_line(shape, delimiter))
            for shape, count in shapes.items()
            if delimiter in shape.strip(" \n")
        )

    scores: dict[str, float] = {delimiter: values_found(delimiter) for delimiter in _DELIMITERS}
    scores[" "] = scores[" "] * 2 / 3  # Titles have spaces and numbers too.
    delimiter = max(scores, key=scores.__getitem__)
    whole = [kind_of(line.strip().strip('"')) is Kind.VALUE for line in lines]
    if not scores[delimiter]:
        return ONE_COLUMN
    if delimiter in ", " and any(whole):
        first = whole.index(True)
        if _is_one_column(lines[first:], lines[first - 1] if first else "", delimiter, decimal):
            return ONE_COLUMN
    return delimiter


def _is_one_column(lines: list[str], header: str, delimiter: str, decimal: str | None) -> bool:
    """Whether lines such as `12,5` and `1 250` are one number each."""
    numbers = [line for line in lines if marks_allowed(shape_of(line).strip().strip('"'))]
    others = (line for line in lines if not marks_allowed(shape_of(line).strip().strip('"')))
    with_values = sum(Kind.VALUE in map(kind_of, split_line(x, delimiter)) for x in others)
    if with_values > len(numbers) / 4 or not numbers:
        return False
    rows = [split_line(line, delimiter) for line in numbers]
    widths = {len(row) for row in rows}
    names = split_line(header, delimiter)
    if widths == {1}:
        return True
    if delimiter == "," and len(names) > 1 and not (len(names) == 2 and is_only_units(names[1])):
        return False
    if _could_label_rows([row[0].strip() for row in rows]):
        return False
    return len(widths) > 1 or bool(header) or decimal is not None


def _could_label_rows(cells: list[str]) -> bool:
    """Whether the cells are years or row numbers."""
    counts = len(cells) > 2 and cells in ([str(n + i) for n in range(len(cells))] for i in (0, 1))
    return counts or all(re.fullmatch(r"(1\d|20)\d\d", cell) for cell in cells)
