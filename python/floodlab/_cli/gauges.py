"""The gauges of a command that takes several files."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._base.errors import DataError
from .._base.wording import unknown
from .._records.record import Record
from . import records

if TYPE_CHECKING:
    from .._io.columns.peaks import Site

MoreFiles = Annotated[
    list[str] | None, typer.Argument(metavar="[FILE]...", help="Files of further sites.")
]
Exclude = Annotated[
    list[str] | None, typer.Option(metavar="ID", help="Leave this site out. Repeatable.")
]


def _named_sites(file: records.File, paths: list[str]) -> dict[str, Site]:
    """Files of one site each, whose sites have one name such as "flow", lend them their own."""
    files = [(path, records.sites(dataclasses.replace(file, path=path))) for path in paths]
    uses = collections.Counter(name for _, sites in files for name in sites)
    stems = collections.Counter(Path(path).stem for path in paths)
    found = {}
    for path, sites in files:
        own = Path(path).stem if stems[Path(path).stem] == 1 else path
        for name, site in sites.items():
            label = own if uses[name] > 1 and len(sites) == 1 else name
            if label in found:
                raise DataError(f"site {label!r} is given twice")
            found[label] = site
    return found


def load(file: records.File, paths: list[str], excluded: list[str]) -> dict[str, Record]:
    """An excluded site is not even read."""
    sites = _named_sites(file, paths)
    for name in set(excluded) - sites.keys():
        raise unknown("site", name, sites)
    found = {}
    wanted = {name: site for name, site in sites.items() if name not in excluded}
    for name, record in records.load_each(wanted).items():
        if isinstance(record, DataError):
            raise DataError(f"site {name!r}: {record}")
        found[name] = record
    return found


@contextlib.contextmanager
def hint_at_exclude() -> Iterator[None]:
    try:
        yield
    except DataError as error:
        if not re.match(r"site '.*': ", str(error)):
            raise
        raise DataError(f"{error} (--exclude leaves a site out)") from None
