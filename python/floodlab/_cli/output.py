"""Tables, CSV and JSON on standard output; messages on standard error."""

import csv
import enum
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import DataError
from .._base.wording import printable
from .._show.numbers import figure
from .._show.page import Shown, Table, page_of

Rows = Sequence[Mapping[str, Any]]


class Format(enum.StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print the results.")
]


def say(kind: str, text: str) -> None:
    print(f"{kind}: {printable(text)}", file=sys.stderr)


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        say("warning", text.replace("events_per_year with each return period", "--events-per-year"))


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _cell(value: object, digits: int) -> str:
    return (
        figure(value, digits, plain=True)
        if isinstance(value, float)
        else str("" if value is None else value)
    )


def print_table(rows: Rows) -> None:
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = [[_cell(row.get(n), 10 if n == "return_period" else 4) for n in names] for row in rows]
    words = [i for i, n in enumerate(names) if any(isinstance(row.get(n), str) for row in rows)]
    for line in Table(names, cells, words=words).lines():
        print(line)


def with_same_columns(rows: Rows) -> list[dict[str, Any]]:
    """Every row with every column. One that only some have goes before the next that they share."""
    names: list[str] = []
    for own in sorted(dict.fromkeys(map(tuple, rows)), key=len, reverse=True):
        place = len(names)
        for name in reversed(own):
            if name in names:
                place = names.index(name)
            else:
                names.insert(place, name)
    return [{name: row.get(name) for name in names} for row in rows]


def predictive_beside_estimate(row: Mapping[str, Any]) -> dict[str, Any]:
    """For a table. Elsewhere it comes last, so that the other columns keep their places."""
    names = [name for name in row if name != "predictive"]
    if "predictive" in row:
        names.insert(names.index("estimate") + 1, "predictive")
    return {name: row[name] for name in names}


def spreadsheet_cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and (
        value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r")
    ):
        return f"'{value}"
    return "" if _is_blank(value) else value


def csv_text(rows: Rows) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.writer(file := io.StringIO(), lineterminator="\n")
    writer.writerow(map(spreadsheet_cell, names))
    writer.writerows([spreadsheet_cell(row.get(name)) for name in names] for row in rows)
    return file.getvalue()


def print_csv(rows: Rows) -> None:
    """In UTF-8, whatever code page the terminal or a redirection has."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        sys.stdout.flush()
        reconfigure(encoding="utf-8", errors="replace")
    print(csv_text(rows), end="")


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(document: object) -> str:
    """JSON has no infinity or NaN, so those are null."""
    return json.dumps(_strict(document), indent=2, allow_nan=False) + "\n"


def print_json(document: object) -> None:
    print(json_text(document), end="")


def print_rows(rows: Rows, form: Format) -> None:
    {Format.TABLE: print_table, Format.CSV: print_csv, Format.JSON: print_json}[form](rows)


def _is_same_file(path: Path, other: str | Path) -> bool:
    try:
        if other == "-":
            return path.is_file() and os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
        return path.samefile(other)
    except (OSError, ValueError, AttributeError):
        return False


def require_writable(path: Path | None, *inputs: str | Path) -> None:
    """Refuse, before the work, an output that could not be written or would destroy an input."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise DataError(f"cannot write {path}: name a file in a folder that exists")
    if any(_is_same_file(path, source) for source in inputs):
        raise DataError(f"writing {path} would overwrite the input")


def require_distinct(*paths: Path | None) -> None:
    named = [os.path.realpath(path) for path in paths if path is not None]
    for path in named:
        if named.count(path) > 1 and path != os.devnull:
            raise DataError(f"two outputs would be written to {path}: give each its own name")


def rows_of(frame: Any) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = frame.to_dict("records")
    return rows


def print_page(result: Shown, rows: Rows, form: Format) -> None:
    """A result's own page as the table, or else these rows."""
    page = page_of(result)
    warn(text.replace("monotone=True", "--monotone") for text in page.warnings)
    if form == Format.TABLE:
        print(page._replace(warnings=()).text())
    else:
        print_rows(rows, form)
