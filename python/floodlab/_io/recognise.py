"""Tells from its content what a source is, and hands it to that format's reader."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.arrays import is_instance
from .._base.errors import DataError
from .._base.wording import quoted_list
from .._records.record import Record
from .columns.peaks import Site
from .columns.roles import matching
from .formats.agencies import any_table_sites, text_sites
from .formats.nrfa import is_nrfa, nrfa_sites
from .formats.psf import is_psf, psf_sites
from .formats.usgs import json_table
from .formats.watstore import is_watstore, watstore_sites
from .formats.workbook import is_workbook, workbook_sites
from .options import Options
from .source import decode, load, note_open_end, path_of
from .tables.frames import frame_table
from .tables.wrapped import unwrapped


def find_sites(source: Any, options: Options, *, psf_allowed: bool = True) -> dict[str, Site]:
    """Every site of a source, by name. Errors, now or on loading, start with the file's name."""
    path = path_of(source)
    notes: list[str] = []
    with _naming(path):
        if is_instance(source, "pandas", "DataFrame", "Series"):
            _refuse_unused(options, "a pandas object", "peaks", "sheet")
            sites = any_table_sites(frame_table(source), options)
        else:
            sites = _content_sites(load(source), path, options, notes, psf_allowed)
    perception = tuple(options.perception or ())
    return {name: _named(site.amended(notes, perception), path) for name, site in sites.items()}


def choose_site(sites: dict[str, Site], wanted: object) -> Site:
    """The site that the user asked for, or the only one."""
    if wanted is None:
        if len(sites) > 1:
            raise DataError(
                f"there are {len(sites)} sites or columns: {quoted_list(sites)}; choose one with "
                "site= or column=, or take them all with read_all"
            )
        return next(iter(sites.values()))
    found = matching(wanted, sites)
    if len(found) != 1:
        fault = "several" if found else "none"
        raise DataError(f"site= {wanted!r:.60} matches {fault} of {quoted_list(sites)}")
    return sites[found[0]]


def _content_sites(
    content: bytes | str, path: Path | None, options: Options, notes: list[str], psf_allowed: bool
) -> dict[str, Site]:
    if isinstance(content, bytes) and is_workbook(content):
        _refuse_unused(options, "a workbook", "peaks")
        return workbook_sites(content, options)
    text = decode(content, options.encoding, notes)
    del content  # A long series is large enough for the copy to matter.
    head = text[: 2**16]
    if re.match(r"\s*<(!doctype|html|\?xml|table)", head, re.IGNORECASE):
        raise DataError("line 1 starts HTML or XML, not a table: a download may have failed")
    if re.match(r'\s*(\{|\[\s*[{\]"\d])', head):
        _refuse_unused(options, "JSON", "peaks", "sheet")
        return any_table_sites(json_table(text), options)
    if is_nrfa(head):
        _refuse_unused(options, "an NRFA file", "peaks", "sheet", "column")
        return nrfa_sites(text, options)
    note_open_end(text, notes)
    if is_psf(head):
        if not psf_allowed:
            raise DataError("this is a .psf, where a file of peaks was expected; pass peaks=")
        inner = replace(options, peaks=None, perception=None, year_start=None)
        return psf_sites(text, path, options, lambda p: find_sites(p, inner, psf_allowed=False))
    _refuse_unused(options, "a text file of flows", "peaks", "sheet")
    if is_watstore(head):
        _refuse_unused(options, "WATSTORE", "column")
        return watstore_sites(text, options)
    return text_sites(unwrapped(text, notes), options)


def _refuse_unused(options: Options, kind: str, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise DataError(f"{name}= does not apply to {kind}")


@contextlib.contextmanager
def _naming(path: Path | None) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        if path is None:
            raise
        name = str(path) if str(path).isprintable() else f"{str(path)!r:.80}"
        raise DataError(f"{name}: {error}") from error.__cause__


def _named(site: Site, path: Path | None) -> Site:
    def load_record() -> Record:
        with _naming(path):
            return site.load()

    return replace(site, load=load_record)
