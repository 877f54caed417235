"""USGS tables: peak and daily RDB, however re-saved, and the Water Data API's JSON and CSV."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted_list
from ..columns.peaks import Site
from ..columns.roles import Roles, chosen_column
from ..columns.tabular import Agency, table_sites
from ..options import Options
from ..tables.column import Column, cell_text
from ..tables.layout import require_cells
from ..tables.table import Table
from .plain import discharge_rows

OCTOBER = 10
_DISCHARGE_SERIES = re.compile(r"(.*[_ ])?00060([_ ][\w ]+?)?(?<![_ ]cd)", re.IGNORECASE)
# What NWIS writes in place of a value.
_NO_FLOW = {"zfl", "dry"}
_NO_VALUE = _NO_FLOW | {"ice", "eqp", "ssn", "dis", "bkw", "rat", "mnt", "fld", "pr", "pmp", "tst"}


def usgs_sites(table: Table, options: Options) -> dict[str, Site] | None:
    """The sites of a USGS table, or None if the table is not one."""
    if table.find("peak_va", "qvalue") and table.find("peak_dt", "qdate"):
        return _peak_sites(table, options)
    if table.find("monitoring_location_id") and table.find("value"):
        return _api_sites(table, options)
    has_discharge = any(_DISCHARGE_SERIES.fullmatch(column.name) for column in table.columns)
    if (
        table.find("site_no")
        and table.find("datetime", "date")
        and (has_discharge or table.find("agency_cd"))
    ):
        return _series_sites(table, options)
    return None


def _peak_sites(table: Table, options: Options) -> dict[str, Site]:
    flows = table.find("peak_va", "qvalue")
    column = flows if options.column is None else chosen_column(table, options.column)
    assert column is not None
    roles = Roles([column], site=table.find("site_no"), date=table.find("peak_dt", "qdate"))
    if column is flows:  # The codes qualify the flow, not the stage.
        roles.codes = table.find("peak_cd", "qquals")
    station = re.search(r'STATION .*?NUMBER="?\s*(\w+)', table.titles, re.IGNORECASE)
    units = "cfs" if column is flows else None
    agency = Agency(station[1] if station else None, units, OCTOBER, annual=True)
    return table_sites(table, roles, agency, options)


def _api_sites(table: Table, options: Options) -> dict[str, Site]:
    table = discharge_rows(table)
    column = chosen_column(table, "value" if options.column is None else options.column)
    roles = Roles([column], site=table.find("monitoring_location_id"), date=table.find("time"))
    roles.year = table.find("water_year")
    if roles.date is None and roles.year is None:
        raise DataError(f"from {table.place(0)} on, there is neither a time nor a water_year")
    annual = roles.year is not None or table.find("peak_since") is not None
    roles.codes = table.find("qualifier")
    return table_sites(table, roles, Agency(None, "cfs", OCTOBER, annual), options)


def _series_sites(table: Table, options: Options) -> dict[str, Site]:
    if options.column is not None:
        found = [chosen_column(table, options.column)]
    else:
        found = [c for c in table.columns if _DISCHARGE_SERIES.fullmatch(c.name)]
        found = found or [c for c in table.columns if c.name.casefold() in ("flow", "flow_inst")]
    if len(found) != 1:
        names = quoted_list(column.name for column in found or table.columns)
        fault = f"any of {names} could be" if found else f"none of {names} is"
        raise DataError(f"from {table.place(0)} on, {fault} the discharge; pass column=")
    column = _without_remarks(found[0], table)
    roles = Roles([column], site=table.find("site_no"), date=table.find("datetime", "date"))
    is_discharge = options.column is None or _DISCHARGE_SERIES.fullmatch(column.name)
    agency = Agency(None, "cfs" if is_discharge else None, OCTOBER)
    return table_sites(table, roles, agency, options)


def _without_remarks(column: Column, table: Table) -> Column:
    if not column.is_text():
        return column
    words = [shape.strip().casefold() for shape in column.shapes[0]]
    if not (found := sorted(_NO_VALUE.intersection(words))):
        return column
    content = column.content.copy()
    content[column.by_shape([word in _NO_VALUE for word in words])] = ""
    content[column.by_shape([word in _NO_FLOW for word in words])] = "0"
    for group, meaning in ((_NO_VALUE - _NO_FLOW, "missing"), (_NO_FLOW, "zero")):
        if present := [word for word in found if word in group]:
            table.notes.append(f"values marked {quoted_list(present)} were taken as {meaning}")
    return Column(column.name, content)


def json_table(text: str) -> Table:
    """A row for each feature of GeoJSON, or for each object of a list."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise DataError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise DataError(
            "the JSON from line 1 on has too deep a list or too long a number"
        ) from None
    notes = []
    items = document
    if isinstance(document, dict):
        items = document.get("features", [document] if "properties" in document else None)
        links = document["links"] if isinstance(document.get("links"), list) else []
        if any(isinstance(link, dict) and link.get("rel") == "next" for link in links):
            notes.append("the file is one page of a longer answer: download it with a higher limit")
    if not isinstance(items, list) or not items:
        raise DataError("the JSON from line 1 on has no list of features or of rows")
    rows = [item.get("properties", item) if isinstance(item, dict) else None for item in items]
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict):
            raise DataError(f"feature {number} of the JSON is not an object with named values")
    objects: list[Any] = rows
    names = dict.fromkeys(name for row in objects for name in row)
    require_cells(len(names) * len(rows))
    columns = [Column(name, [cell_text(row.get(name)) for row in objects]) for name in names]
    return Table(columns, np.arange(1, len(rows) + 1), line_word="feature", notes=notes)
