"""The --settings option: a table with a row for each site, and a column for each option."""

import difflib
import math
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from .._base.errors import DataError
from .._base.wording import quoted, quoted_list
from .._records.places import column_name
from .._records.station import Station
from . import output
from .history import HISTORY_OPTIONS
from .places import read_cells

Cells = Mapping[str, str]
OF_FIT = ("dist", "method", "censor", "fixed", "option")
OF_B17C = (
    *("regional_skew", "regional_skew_mse", "regional_skew_se"),
    *("skew", "weighting", "low_outliers", "regulated"),
)
_OF_THE_STATION = ("name", "lat", "lon", "area", "area_units")
_OF_THE_RECORD = (*HISTORY_OPTIONS, "perception", "units")
SETTINGS = (*_OF_THE_RECORD, *OF_FIT, *OF_B17C)
_NUMBERS = ("lat", "lon", "area", "low_outliers", *OF_B17C[:3])
_SYNONYMS = {
    "distribution": "dist",
    "station_name": "name",
    "genskew": "regional_skew",
    "generalized_skew": "regional_skew",
    "skewse": "regional_skew_se",
    "mse": "regional_skew_mse",
}
_BLANKS = ("", "na", "nan", "n/a")


def option_name(heading: str) -> str:
    """`regional_skew` for `Regional skew` and `--regional-skew`."""
    name = column_name("_".join(re.findall(r"[^\W_]+", heading.casefold())))
    return _SYNONYMS.get(name, name)


def number(cells: Cells, name: str) -> float | None:
    try:
        value = float(cells[name].replace("\N{MINUS SIGN}", "-")) if name in cells else None
    except ValueError:
        value = math.nan
    if value is not None and not math.isfinite(value):
        raise DataError(f"{name} in the settings is {quoted(cells[name])}, which is not a number")
    return value


def repeated(cells: Cells, names: Iterable[str]) -> dict[str, list[str]]:
    """For options that can be given again, whose values a cell parts by semicolons."""
    return {n: re.split(r"\s*;\s*", cells[n].strip("; ")) for n in names if n in cells}


def station_of(cells: Cells) -> Station:
    lat, lon, area = (number(cells, name) for name in ("lat", "lon", "area"))
    return Station(cells.get("name"), None, lat, lon, area, cells.get("area_units"))


class SiteSettings:
    """Each site's cells that are not blank, by the name of their option."""

    def __init__(self, path: Path, own: Collection[str], described: bool = False) -> None:
        """`own` are the command's options. A table that is `described` has descriptors too."""
        (headings, *rows), commas = read_cells(path)
        names = [*map(option_name, headings)]
        self.path, known = path, ("site", *_OF_THE_STATION, *_OF_THE_RECORD, *own)
        self._check(dict(zip(headings, names, strict=True)), known, described)
        if twice := [name for name in known if names.count(name) > 1]:
            raise DataError(f"{path} has two columns for {twice[0]}")
        self.rows: dict[str, dict[str, str]] = {}
        for row in rows:
            cells = {
                name: cell.replace(",", ".") if commas and name in _NUMBERS else cell
                for name, cell in zip(names, row, strict=True)
                if name in known and (cell.casefold() not in _BLANKS or name == "site")
            }
            if not (site := cells.pop("site")):
                raise DataError(f"{path} has a row that names no site: {quoted(','.join(row))}")
            if site in self.rows:
                raise DataError(f"{path} has more than one row for site {quoted(site)}")
            self.rows[site] = cells

    def _check(self, names: Mapping[str, str], known: Collection[str], described: bool) -> None:
        """A slip in a heading would change every flood, so it stops the command."""
        others = {heading: name for heading, name in names.items() if name not in known}
        absent = [name for name in known if name in SETTINGS and name not in names.values()]
        for heading, name in others.items():
            if name not in SETTINGS and (meant := difflib.get_close_matches(name, absent, 1, 0.8)):
                raise DataError(
                    f"{self.path} has a column {quoted(heading)}: call it {meant[0]} if it is "
                    "that, and otherwise something less like it"
                )
        if unused := [h for h, name in others.items() if name in SETTINGS or not described]:
            output.say("warning", f"{self.path}: columns not used here: {quoted_list(unused)}")

    def row_for(self, *names: str) -> str | None:
        """The row of the first of a site's names that has one, however its zeros were kept."""
        from .._io.columns.choice import matching

        for name in names:
            if found := [name] if name in self.rows else matching(name, self.rows):
                if found[1:]:
                    raise DataError(f"{self.path} has several rows for it: {quoted_list(found)}")
                return found[0]
        return None
