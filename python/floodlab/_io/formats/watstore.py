"""WATSTORE, the fixed-column peak file that PeakFQ reads."""

from __future__ import annotations

import re

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import numbered
from ..columns.peaks import Site
from ..columns.roles import Roles
from ..columns.tabular import Agency, table_sites
from ..options import Options
from ..tables.column import Column
from ..tables.layout import transposed
from ..tables.table import Table
from .usgs import OCTOBER

_STATION, _FLOW, _CODES = slice(1, 16), slice(24, 31), slice(31, 43)
_DATE = (slice(16, 20), slice(20, 22), slice(22, 24))
_PEAK_CARD = re.compile(
    r"^3(?= *[\w.]+ *\d{4})[ \w.]{15}\d{4}[ \d]{4}[ \d.-]{6}[\d.]", re.MULTILINE
)
_HEADING_CARD = re.compile(r"^[ZHN] *\d{7,15}(\.\d\d)?( |$)", re.MULTILINE | re.IGNORECASE)


def is_watstore(head: str) -> bool:
    """Whether the start of a text is WATSTORE."""
    peaks = len(_PEAK_CARD.findall(head))
    return len(_HEADING_CARD.findall(head)) >= (1 if peaks else 2) or peaks > head.count("\n") / 2


def watstore_sites(text: str, options: Options) -> dict[str, Site]:
    """Every station that has peak records."""
    rows, numbers, skipped = [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith("3"):
            rows.append(_peak_cells(line, number))
            numbers.append(number)
        elif line.strip() and line[0].upper() not in "ZHNY*#":
            skipped.append(number)
        elif _PEAK_CARD.match(line[line.find("3", 16) :]):
            raise DataError(f"line {number} runs into a peak record: a line end is missing")
    if not rows:
        raise DataError("there are no WATSTORE peak records (type 3) from line 1 on")
    names = ("station", "date", "flow", "codes")
    columns = [Column(name, cells) for name, cells in zip(names, transposed(rows), strict=True)]
    table = Table(columns, np.array(numbers))
    if skipped:
        table.notes.append(f"skipped for not being annual peaks: {numbered('line', skipped)}")
    station, date, flow, codes = columns
    roles = Roles([flow], site=station, date=date, codes=codes)
    return table_sites(table, roles, Agency(None, "cfs", OCTOBER, annual=True), options)


def _peak_cells(line: str, number: int) -> tuple[str, str, str, str]:
    flow = line[_FLOW]
    # Flows are right-justified, so one that stops early was cut or has slipped.
    if "\t" in line or len(line) < _DATE[0].stop or not re.fullmatch(r" *|(?=.{7}$) *\S+", flow):
        raise DataError(
            f"line {number} is cut short or out of line: the flow must end in column 31"
        )
    if len(line.rstrip()) > 80:
        raise DataError(f"line {number} is longer than a WATSTORE record: a line end is missing")
    date = "-".join(line[part].strip() or "00" for part in _DATE)
    return line[_STATION], date, flow, line[_CODES]
