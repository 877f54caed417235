"""Every format, in the order in which they are tried."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..columns.peaks import Site
from ..options import Options
from ..tables.frames import frame_table
from ..tables.json_rows import json_table
from ..tables.table import Table
from ..tables.wrapped import unwrapped
from .agencies import any_table_sites, text_sites
from .geojson import placed
from .nrfa import is_nrfa, nrfa_sites
from .psf import PeakReader, is_psf, psf_sites
from .watstore import is_watstore, watstore_sites
from .workbook import workbook_sites
from .zrxp import is_zrxp, zrxp_sites


class Origin(NamedTuple):
    """What a reader may need besides the content and the options."""

    path: Path | None
    notes: list[str]
    read_peaks: PeakReader


class Format(NamedTuple):
    """`shows` tests the start of a text, and `unused` lists the options that do not apply."""

    name: str
    shows: Callable[[str], object]
    sites: Callable[[Any, Options, Origin], dict[str, Site]]
    unused: tuple[str, ...] = ("peaks", "sheet")
    ends_lines: bool = False
    """Whether only a missing line end would show that the file was cut short."""


def _row_sites(table: Table, options: Options) -> dict[str, Site]:
    """The sites of a source that has rows and no lines, so that `skip=` counts those."""
    if options.skipped:
        skipped = [(table.lines >= r.start) & (table.lines < r.stop) for r in options.skipped]
        table = table.take(~np.any(skipped, axis=0))
    return any_table_sites(table, options)


_JSON = re.compile(r'\s*(\{|\[\s*[{\]"\d]|\[\s*\[)').match
_NO_TABLE = ("peaks", "sheet", "column", "columns", "where", "across")
_FRAME = Format("a pandas object", bool, lambda x, o, _: _row_sites(frame_table(x), o))
_WORKBOOK = Format("a workbook", bool, lambda x, o, _: workbook_sites(x, o), ("peaks",))
JSON = Format("JSON", _JSON, lambda x, o, _: placed(_row_sites(json_table(x), o), x))
PSF = Format("a .psf", is_psf, lambda x, o, s: psf_sites(x, s.path, o, s.read_peaks), (), True)
_TEXTS = (
    JSON,
    Format("an NRFA file", is_nrfa, lambda x, o, _: nrfa_sites(x, o), (*_NO_TABLE, "repeats")),
    PSF,
    Format("ZRXP", is_zrxp, lambda x, o, _: zrxp_sites(x, o), ("peaks", "sheet", "across"), True),
    Format("WATSTORE", is_watstore, lambda x, o, _: watstore_sites(x, o), _NO_TABLE, True),
    Format(
        "a text table", bool, lambda x, o, s: text_sites(unwrapped(x, s.notes), o), ends_lines=True
    ),
)


def format_of(content: object) -> Format:
    """The format of a text, of a workbook's bytes or of a pandas object."""
    if isinstance(content, str):
        return next(form for form in _TEXTS if form.shows(content[: 2**16]))
    return _WORKBOOK if isinstance(content, bytes) else _FRAME
