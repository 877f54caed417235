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
from . import output, records
from .progress import tracked

if TYPE_CHECKING:
    from .._io.columns.peaks import Site

_UNREAD = ""
MoreFiles = Annotated[
    list[str] | None, typer.Argument(metavar="[FILE]...", help="Files of further sites.")
]
Exclude = Annotated[
    list[str] | None, typer.Option(metavar="ID", help="Leave this site out. Repeatable.")
]


def _labelled(files: list[tuple[str, dict[str, Site]]], flows: bool) -> dict[str, tuple[str, Site]]:
    """Files of one site each, whose sites have one name such as "flow", lend them their own.

    With `flows`, so does any whose site is named after a column of flows.
    """
    from .._io.tables.names import Role, role_of

    uses = collections.Counter(name for _, sites in files for name in sites)
    stems = collections.Counter(Path(path).stem for path, _ in files)
    found = {}
    for path, sites in files:
        own = Path(path).stem if stems[Path(path).stem] == 1 else path
        for name, site in sites.items():
            vague = uses[name] > 1 or name == _UNREAD or (flows and role_of(name) is Role.FLOW)
            label = own if vague and len(sites) == 1 else name
            if label in found:
                raise DataError(f"site {label!r} is given twice")
            found[label] = path, site
    return found


def named_sites(
    file: records.File, paths: list[str], progress: bool | None
) -> dict[str, tuple[str, Site]]:
    """Each site with its file. A file that cannot be read, among several, is a site that fails."""
    from .._io.columns.peaks import Site

    files = []
    for path in tracked(paths, "opening", progress):
        try:
            files.append((path, records.sites(dataclasses.replace(file, path=path))))
        except DataError as error:
            if len(paths) == 1:
                raise
            files.append((path, {_UNREAD: Site.failing(error)}))
    if file.perception and len(paths) > 1:
        output.say("warning", f"--perception gives all {len(paths)} files the same thresholds")
    return _labelled(files, flows=len(paths) > 1)


def load(file: records.File, paths: list[str], excluded: list[str]) -> dict[str, Record]:
    """For a command that needs every gauge. An excluded site is not even read."""
    plain = file.without_history()
    files = [(path, records.sites(dataclasses.replace(plain, path=path))) for path in paths]
    sites = {name: site for name, (_, site) in _labelled(files, flows=False).items()}
    for name in set(excluded) - sites.keys():
        raise unknown("site", name, sites)
    found = {}
    wanted = {name: site for name, site in sites.items() if name not in excluded}
    for name, record in records.load_each(file.told_all(wanted)).items():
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
