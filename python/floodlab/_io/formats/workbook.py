"""Workbooks, in which each sheet may be a site."""

from collections.abc import Callable
from dataclasses import replace

from ..._base.errors import DataError, errors_of
from ..._base.wording import quoted, quoted_list
from ..columns.choice import matching
from ..columns.peaks import Loaded, Site
from ..options import Options
from ..tables.layout import NoTableError
from ..tables.sheets import read_sheets, sheet_table
from .agencies import any_table_sites


def workbook_sites(content: bytes, options: Options) -> dict[str, Site]:
    """The sites of the one sheet that has numbers. Of several, each gives its name to its sites."""
    tables, skipped = {}, []

    def choose(names: list[str]) -> list[str]:
        if options.sheet is None:
            return names
        if len(found := matching(options.sheet, names)) != 1:
            raise DataError(f"sheet= {options.sheet!r:.60} is not one of {quoted_list(names)}")
        return found

    for name, sheet in read_sheets(content, choose).items():
        try:
            tables[name] = sheet_table({n: r for n, r in sheet.items() if not options.skips(n)})
        except NoTableError:
            skipped += [name] if sheet else []
    if not tables:
        raise DataError("no sheet has a table of numbers from row 1 on")
    for table in tables.values() if skipped else ():
        table.notes.append(f"sheets skipped for having no numbers: {quoted_list(skipped)}")
    if len(tables) == 1:
        return any_table_sites(next(iter(tables.values())), options)
    sites = {}
    for title, table in tables.items():
        try:
            found = any_table_sites(table, options)
        except DataError as error:  # It must not cost the other sheets their records.
            found = {title: Site.failing(error)}
        for name, site in found.items():
            label = title if len(found) == 1 else f"{title}/{name}"
            sites[label] = _on_sheet(site, title, label)
    return sites


def _on_sheet(site: Site, sheet: str, label: str) -> Site:
    def labelled(load: Callable[[], Loaded]) -> Loaded:
        with errors_of(f"sheet {quoted(sheet)} (sheet= chooses another)"):
            found = load()
        found.name = label
        return found

    return replace(site.through(labelled), reading={**site.reading, "sheet": quoted(sheet)})
