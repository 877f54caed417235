"""Undoes what a spreadsheet does to a table that it opened with the wrong delimiter.

Each line lands in one cell, or is cut at its commas, and is saved in quotes.
"""

import csv
import re

from .cells import known_roles

_ONE_CELL = re.compile(r'^"([^"\n]+)"[,;\t]*$', re.MULTILINE)
_MOST_TRIED = 200


def unwrapped(text: str, notes: list[str]) -> str:
    """The text without the spreadsheet's quotes, if its header and rows are wrapped in them."""
    head = text[: 2**16]
    for found in list(_ONE_CELL.finditer(head))[:_MOST_TRIED]:
        for delimiter in "\t;,":
            if len(known_roles(found[1].split(delimiter))) >= 2 and _wraps(
                head[found.end() :], delimiter
            ):
                notes.append("each row was saved as one quoted cell, and was split again")
                return "\n".join(map(_unquoted, text.split("\n")))
    return text


def _wraps(below: str, delimiter: str) -> bool:
    rows = [line for line in below.split("\n") if line.strip()]
    return 2 * sum(bool(re.match(f'"[^"]*{delimiter}', row)) for row in rows) > len(rows)


def _unquoted(line: str) -> str:
    outer = re.match(r'"(?:[^"]|"")*+"([,;\t]|$)', line)
    if outer is None or len(line) > csv.field_size_limit():
        return line
    cells = next(csv.reader([line.rstrip(outer[1])], delimiter=outer[1] or ","))
    return ",".join(cells)
