"""The options that say what a report is called, who wrote it and what it holds."""

import dataclasses
import hashlib
import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import DataError
from .._document.settings import checked_settings
from .._document.writing import Reported, report_format, write_report
from .._records.record import Record
from . import output
from .settings import option
from .spread import spreading

_FORMATS = "as .html, .docx (Word) or .xlsx (its tables)"
Report = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help=f"Write a report, {_FORMATS}.")
]
Reports = Annotated[
    Path | None,
    typer.Option(
        "--report",
        metavar="FILE",
        help=f"Write a report, {_FORMATS}. Each of many gauges adds its name.",
    ),
]


def _checksums(inputs: Sequence[str]) -> dict[str, str]:
    """Only of ordinary files: a pipe cannot be read twice."""
    paths = [
        path for name in dict.fromkeys(inputs) if name != "-" if (path := Path(name)).is_file()
    ]
    clash = len({path.name for path in paths}) < len(paths)
    found = {}
    for path in paths:
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        found[f"SHA-256 of {path if clash else path.name}"] = digest
    return found


def heading_of(record: Record, source: object) -> str | None:
    """A plain table's site is named after its column, and "flow" says nothing of the river."""
    from .._io.tables.names import Role, role_of

    if record.station.name or role_of(str(record.name)) is not Role.FLOW:
        return None
    return f"{Path(str(source)).name}: {record.name}"


@dataclasses.dataclass(frozen=True, kw_only=True)
class Cover:
    name: Annotated[
        str | None, option("TEXT", "The report's heading. Default: the station's name.")
    ] = None
    units: Annotated[str | None, option("TEXT", "The flows' units, if the file has none.")] = None
    author: Annotated[str | None, option("TEXT", "Who made the study, for the report.")] = None
    project: Annotated[str | None, option("TEXT", "What it was made for.")] = None
    date: Annotated[str | None, option("TEXT", "The report's date, or today.")] = None
    sections: Annotated[
        str | None, option("NAMES", "The report's sections, as floods,data,checks; or all.")
    ] = None

    def require_writable(self, path: Path | None, *inputs: str | Path) -> None:
        """Refuse, before the work, a report that could not be written, or options without one."""
        output.require_writable(path, *inputs)
        if path is not None:
            report_format(path)
        for flag in ("author", "project", "date", "sections") if path is None else ():
            if getattr(self, flag) is not None:
                raise DataError(f"--{flag} goes with --report")

    def write(
        self,
        context: typer.Context,
        result: Reported,
        path: Path,
        inputs: Sequence[str],
        periods: Sequence[float],
        heading: str | None = None,
        **how: Any,
    ) -> list[str]:
        """Write the report, with the running command in it. Returns its warnings.

        `heading` serves without --name, and `how` has further arguments of `checked_settings`.
        """
        quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
        own: dict[str, Any] = (
            vars(self) | {"name": self.name or heading, "sources": _checksums(inputs)} | how
        )
        command = quoted(["floodlab", *context.obj])
        return write_report(result, path, checked_settings(periods, command=command, **own))


takes_cover = spreading("cover", Cover)


def give_units(record: Record, units: str | None) -> None:
    """They name the units, and so must agree with any that the file states."""
    from .._io.tables.names import units_in

    kinds = {units_in(text) or text for text in (units, record.units) if text}
    if len(kinds) > 1:
        raise DataError(f"the flows are in {record.units}, and --units does not convert them")
    record.units = units or record.units
