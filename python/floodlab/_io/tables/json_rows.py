"""Finds the rows in a JSON document, whatever envelope a service has put around them."""

import json
from typing import Any

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from .body import require_cells
from .cells import Kind, is_time, kind_of
from .column import Column, cell_text
from .table import Table

_Rows = list[dict[str, Any]]

_DEEPEST = 8
_NOT_DATA = ("links", "geometry", "bbox", "crs")
_COMPLAINTS = ("description", "message", "detail", "error", "error_message", "reason", "title")


def json_table(text: str) -> Table:
    """A row for each feature of GeoJSON, or for each item of the document's longest list."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        document = _json_lines(text, error)
    except (RecursionError, ValueError):
        raise DataError(
            "the JSON from line 1 on has too deep a list or too long a number"
        ) from None
    notes: list[str] = []
    envelope = document if isinstance(document, dict) else {}
    rows = _rows([document] if "properties" in envelope else document, notes)
    if not rows:
        raise DataError(f"the JSON from line 1 on {_why_empty(document)}")
    links = envelope["links"] if isinstance(envelope.get("links"), list) else []
    if envelope.get("next") or any(isinstance(x, dict) and x.get("rel") == "next" for x in links):
        notes.append("the file is one page of a longer answer: download it with a higher limit")
    names = dict.fromkeys(name for row in rows for name in row)
    require_cells(len(names) * len(rows), sum(map(len, rows)))
    columns = [Column(name, [cell_text(row.get(name)) for row in rows]) for name in names]
    word = "feature" if "features" in envelope or "properties" in envelope else "row"
    titles = "\n".join(f"{key}: {value}" for key, value in _scalars(envelope).items())
    lines = np.arange(1, len(rows) + 1)
    return Table(columns, lines, line_word=word, titles=titles, notes=list(dict.fromkeys(notes)))


def _json_lines(text: str, error: json.JSONDecodeError) -> Any:
    """A document on each line, as logs and joined downloads have."""
    try:
        return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (RecursionError, ValueError):
        raise DataError(f"line {error.lineno} is not valid JSON: {error.msg}") from None


def _why_empty(document: Any) -> str:
    parts = document.values() if isinstance(document, dict) else [document]
    said = _scalars(document) if isinstance(document, dict) else {}
    complaints = [said[key] for name in _COMPLAINTS for key in said if key.split(".")[-1] == name]
    if complaints := [text for text in complaints if isinstance(text, str) and text.strip()]:
        return f"has no peaks or other rows, and the service says {complaints[0][:200]!r}"
    if [] in parts:
        return "is an empty reply, with no peaks or other rows: check the site and dates asked for"
    return "has no list of features or of rows"


def _scalars(item: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in item.items():
        if isinstance(value, dict) and depth < _DEEPEST and key not in _NOT_DATA:
            found |= {f"{key}.{k}": v for k, v in _scalars(value, depth + 1).items()}
        elif not isinstance(value, dict | list):
            found[key] = value
    return found


def _rows(node: Any, notes: list[str], depth: int = 0) -> _Rows:
    if depth > _DEEPEST:
        return []
    if isinstance(node, dict):
        return _rows_in_object(node, notes, depth)
    if not isinstance(node, list) or not any(isinstance(item, dict | list) for item in node):
        return []
    if all(isinstance(item, list) for item in node):
        if all(kind_of(cell_text(cell)) is Kind.TEXT for cell in node[0]):
            return [dict(zip(map(str, node[0]), item, strict=False)) for item in node[1:]]
        return [{f"column {n}": cell for n, cell in enumerate(item, 1)} for item in node]
    for number, item in enumerate(node, 1):
        if not isinstance(item, dict) or not isinstance(item.get("properties", item), dict):
            if depth > 1:
                return []
            raise DataError(f"row {number} of the JSON is not an object with named values")
    items = [item.get("properties", item) for item in node]
    inner_notes: list[str] = []
    inner = [_rows_in_object(item, inner_notes, depth + 1) for item in items]
    if sum(map(len, inner)) <= 2 * len(items):
        return items
    # Each item is a series with rows of its own, which inherit its site and its units.
    notes += inner_notes
    return [
        shared | row
        for shared, rows in zip(map(_scalars, items), inner, strict=True)
        for row in rows
    ]


def _rows_in_object(node: dict[str, Any], notes: list[str], depth: int) -> _Rows:
    parts = {k: v for k, v in node.items() if isinstance(v, dict | list) and k not in _NOT_DATA}
    found = {key: rows for key, part in parts.items() if (rows := _rows(part, notes, depth + 1))}
    if not found and (rows := _rows_by_key(parts)):
        return rows
    arrays = {k: v for k, v in parts.items() if isinstance(v, list) and v and k not in found}
    length = max(map(len, arrays.values()), default=0)
    longest = max(found.values(), key=len, default=[])
    columns = {key: array for key, array in arrays.items() if len(array) == length}
    if len(columns) > 1 and length > max(len(longest), 2):
        return [
            dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)
        ]
    alike = {key: rows for key, rows in found.items() if rows[0].keys() == longest[0].keys()}
    if others := [key for key in found if key not in alike and len(found[key]) > 2]:
        notes.append(
            f"lists skipped for being shorter than {quoted(next(iter(alike)))}: "
            + quoted_list(others)
        )
    if len(alike) > 1:  # Such as a list for each site, or one of flows and one of levels.
        return [{"list": key} | row for key, rows in alike.items() for row in rows]
    names = node.get("columns")
    names = names.split(",") if isinstance(names, str) else names
    if longest and isinstance(names, list) and "column 1" in longest[0]:
        return [dict(zip(map(str, names), row.values(), strict=False)) for row in longest]
    return longest


def _rows_by_key(parts: dict[str, Any]) -> _Rows:
    """An object for each column, whose keys are those of the rows, as pandas writes a frame."""
    keys: Any = next(iter(parts.values()), {})
    if not all(isinstance(part, dict) and list(part) == list(keys) for part in parts.values()):
        return []
    if len(keys) < 3 or any(kind_of(key) is not Kind.VALUE for key in keys):
        return []
    name = "year" if all(map(is_time, keys)) else "index"
    return [{name: key} | {column: part[key] for column, part in parts.items()} for key in keys]
