"""Tables that people make, and the agencies' tables that differ from them only in details."""

from ..columns.blocks import stacked, without_side_tables
from ..columns.choice import chosen_rows
from ..columns.grids import find_grid
from ..columns.inference import find_roles
from ..columns.kinds import flood_rows
from ..columns.peaks import Site
from ..columns.roles import Agency
from ..columns.tabular import table_sites
from ..columns.unpivot import as_series, with_years_down
from ..options import Options
from ..tables.table import Table


def plain_sites(table: Table, options: Options) -> dict[str, Site]:
    """The sites of a table whose columns must be told from their names and content."""
    is_hydat = table.find("id", "station_number") and table.find("sym", "symbol")
    agency = Agency(units="m3/s" if is_hydat else None)
    table = stacked(with_years_down(table, options), options)
    table = without_side_tables(table, options)
    table = flood_rows(chosen_rows(table, options), options)
    if (grid := find_grid(table, options)) is not None:
        return table_sites(*as_series(table, grid, agency, options), options)
    return table_sites(table, find_roles(table, options), agency, options)
