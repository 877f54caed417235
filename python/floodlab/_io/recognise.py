"""Tells from its content what a source is, and hands it to that format's reader."""

import contextlib
import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.arrays import is_instance
from .._base.errors import DataError
from .._base.wording import listed, quoted_list
from .columns.choice import matching
from .columns.peaks import Loaded, Site
from .formats.catalogue import JSON, PSF, Origin, format_of
from .formats.psf import peak_file
from .options import Options
from .source import decode, load, note_open_end, path_of, without_lines
from .tables.sheets import is_workbook

_LARGEST_PSF = 2**23  # Bytes: that of some 20,000 stations.


def find_sites(source: Any, options: Options, *, psf_allowed: bool = True) -> dict[str, Site]:
    """Every site of a source, by name. Errors, now or on loading, start with the file's name."""
    path = path_of(source)
    notes: list[str] = []
    with _naming(path):
        content = _content(source, options, notes)
        form = format_of(content)
        if options.skipped:
            lines = (f"{r[0]}-{r[-1]}" if r[1:] else str(r[0]) for r in options.skipped)
            notes.append(f"left out as asked (skip=): {listed(list(lines))}")
            if isinstance(content, str) and form is not JSON:
                content = without_lines(content, options.skipped)
        if form.ends_lines:
            note_open_end(content, notes)
        if form is PSF and not psf_allowed:
            raise DataError("this is a .psf, where a file of peaks was expected; pass peaks=")
        for name in form.unused:
            if getattr(options, name) is not None:
                raise DataError(f"{name}= does not apply to {form.name}")
        inner = replace(options, peaks=None, perception=None, year_start=None, skip=None)
        read_peaks = functools.partial(find_sites, options=inner, psf_allowed=False)
        sites = form.sites(content, options, Origin(path, notes, read_peaks))
    perception = tuple(options.perception or ())
    return {
        name: _named(site.amended(notes, perception), path, form.name)
        for name, site in sites.items()
    }


def other_inputs(name: str, encoding: str | None) -> list[Path]:
    """The files that reading this one would also read: the peaks of a .psf."""
    path = path_of(name)
    with contextlib.suppress(DataError, OSError, ValueError):  # Reading it will report the fault.
        # A pipe can be read only once.
        if path and path.is_file() and path.stat().st_size < _LARGEST_PSF:
            text = decode(path.read_bytes(), encoding, [])
            return [peak_file(text, path)] if format_of(text) is PSF else []
    return []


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


def _content(source: Any, options: Options, notes: list[str]) -> Any:
    """A pandas object, the bytes of a workbook, or text."""
    if is_instance(source, "pandas", "DataFrame", "Series"):
        return source
    content = load(source)
    if isinstance(content, bytes) and is_workbook(content):
        return content
    text = decode(content, options.encoding, notes)
    if re.match(r"\s*<(!doctype|html|\?xml|table)", text[: 2**16], re.IGNORECASE):
        raise DataError("line 1 starts HTML or XML, not a table: a download may have failed")
    return text


@contextlib.contextmanager
def _naming(path: Path | None) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise DataError(
            "there is not enough memory to read this: split it by site or period"
        ) from None
    except DataError as error:
        if path is None:
            raise
        name = str(path) if str(path).isprintable() else f"{str(path)!r:.80}"
        raise DataError(f"{name}: {error}") from error.__cause__


def _named(site: Site, path: Path | None, form: str) -> Site:
    def named(load: Callable[[], Loaded]) -> Loaded:
        with _naming(path):
            return load()

    return replace(site.through(named), reading={"format": form, **site.reading})
