"""USGS tables: peak and daily RDB, however re-saved, and the Water Data API's JSON and CSV."""

import re

from ..._base.wording import quoted_list
from ..columns.choice import (
    chosen,
    chosen_column,
    chosen_rows,
    columns_option,
    filtered_columns,
    where_option,
)
from ..columns.kinds import flood_rows, is_discharge_code
from ..columns.peaks import Site
from ..columns.qualifiers import holds_signs
from ..columns.roles import Agency, Roles
from ..columns.tabular import table_sites
from ..options import Options
from ..tables.column import Column
from ..tables.names import units_in
from ..tables.table import Table

OCTOBER = 10
_POINT = {"x": "lon", "y": "lat"}
_PEAK_DATES = ("peak_dt", "qdate", "datetime", "date")  # dataretrieval renames the first.
_DISCHARGE_SERIES = re.compile(r"(.*[_ ])?00060([_ ][\w ]+?)?(?<![_ ]cd)", re.IGNORECASE)
# What NWIS writes in place of a value.
_NO_FLOW = {"zfl", "dry"}
_NO_VALUE = _NO_FLOW | {"ice", "eqp", "ssn", "dis", "bkw", "rat", "mnt", "fld", "pr", "pmp", "tst"}


def usgs_sites(table: Table, options: Options) -> dict[str, Site] | None:
    """The sites of a USGS table, or None if the table is not one."""
    if table.find("peak_va", "qvalue") and table.find(*_PEAK_DATES):
        return _peak_sites(chosen_rows(table, options), options)
    if table.find("monitoring_location_id") and table.find("value"):
        return _api_sites(chosen_rows(table, options), options)
    has_discharge = any(_DISCHARGE_SERIES.fullmatch(column.name) for column in table.columns)
    if (
        table.find("site_no")
        and table.find("datetime", "date")
        and (has_discharge or table.find("agency_cd"))
    ):
        return _series_sites(chosen_rows(table, options), options)
    return None


def _peak_sites(table: Table, options: Options) -> dict[str, Site]:
    flows = table.find("peak_va", "qvalue")
    assert flows is not None
    roles = Roles([flows], site=table.find("site_no"), date=table.find(*_PEAK_DATES))
    # The codes qualify the flow, not the stage.
    if is_flow := chosen(table, options, "flow") in (None, [flows]):
        roles.codes = table.find("peak_cd", "qquals")
    station = re.search(r'STATION .*?NUMBER="?\s*(\w+)', table.titles, re.IGNORECASE)
    site, units = station[1] if station else None, "cfs" if is_flow else None
    agency = Agency("USGS peaks", site, units, OCTOBER, annual=True)
    return table_sites(table, roles.overridden(table, options), agency, options)


def _api_sites(table: Table, options: Options) -> dict[str, Site]:
    table = flood_rows(table, options)
    units = _api_units(table, options)
    roles = Roles([chosen_column(table, "value")], site=table.find("monitoring_location_id"))
    roles.date, roles.year = table.find("time"), table.find("water_year")
    roles.codes = table.find("qualifier")
    annual = roles.year is not None or table.find("peak_since") is not None
    if not (roles := roles.overridden(table, options)).times():
        raise table.error("there is neither a time nor a water_year; name the times with columns=")
    agency = Agency("USGS Water Data API", None, units, OCTOBER, annual, headings=_POINT)
    return table_sites(table, roles, agency, options)


def _api_units(table: Table, options: Options) -> str | None:
    """The unit that the parameter implies. What is not discharge is read only if asked for."""
    parameter, unit = table.find("parameter_code"), table.find("unit_of_measure")
    codes = [] if parameter is None else parameter.labels[0]
    stated = [] if unit is None else [label for label in unit.labels[0] if label]
    is_discharge = any(map(units_in, stated)) if stated else all(map(is_discharge_code, codes))
    telling = parameter or unit
    if (
        not is_discharge
        and telling is not None
        and telling.number not in filtered_columns(table, options)
    ):
        raise table.error(
            f"the values are of {quoted_list(codes + stated)}, which is not discharge; to read "
            f"them anyway, pass {where_option(table, telling, telling.labels[0][0])}"
        )
    if not is_discharge:
        return None
    return "m3/s" if any(code.startswith("3020") for code in codes) else "cfs"


def _series_sites(table: Table, options: Options) -> dict[str, Site]:
    asked = chosen(table, options, "flow")
    found = asked or [c for c in table.columns if _DISCHARGE_SERIES.fullmatch(c.name)]
    found = found or [c for c in table.columns if c.name.casefold() in ("flow", "flow_inst")]
    if not found:
        names = quoted_list(column.name for column in table.columns)
        raise table.error(f"none of {names} is the discharge; pass column=")
    if len(found) > 1:
        raise table.error(
            f"any of {quoted_list(column.name for column in found)} could be the discharge; name "
            f"one, as with {columns_option(table, flow=found[0])}"
        )
    column = _without_remarks(found[0], table)
    table.columns[table.columns.index(found[0])] = column
    roles = Roles([column], site=table.find("site_no"), date=table.find("datetime", "date"))
    roles.clock = [zone for zone in [table.find("tz_cd")] if zone is not None]
    if (remarks := table.find(f"{column.name}_cd")) is not None and holds_signs(remarks):
        roles.qualifier = remarks
    is_discharge = asked is None or _DISCHARGE_SERIES.fullmatch(column.name)
    agency = Agency("USGS series", None, "cfs" if is_discharge else None, OCTOBER)
    return table_sites(table, roles.overridden(table, options), agency, options)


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
    return column.holding(content)
