"""The gauges of fit, b17c and predict: their files, their own settings, and where results go.

`Network.gauges` reads them. The command turns each into a document, or with `Gauge.attempt` into
the cause of its failure, and `wide.deliver` prints or writes those.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._base.errors import DataError, FitError
from .._base.wording import quoted_list, unknown
from .._records.record import Record
from .._records.station import UNKNOWN_STATION, Station, overlaid
from . import gauges, output, records
from .cover import Cover, give_units
from .history import perception_of
from .output import Format
from .site_settings import Cells, SiteSettings, repeated, station_of
from .spread import spreading

if TYPE_CHECKING:
    from .._io.columns.peaks import Site

Document = dict[str, Any]
SUFFIXES = (".csv", ".xlsx", ".geojson", ".json")
_SETTINGS = (
    "A CSV or workbook with a row for each gauge: site, then any of name, lat, lon, area and the "
    "gauge's own options, such as historic."
)
Settings = Annotated[
    Path | None, typer.Option("--settings", "--sites", metavar="FILE", help=_SETTINGS)
]
SettingsBesideSites = Annotated[
    Path | None, typer.Option("--settings", metavar="FILE", help=_SETTINGS)
]


@dataclasses.dataclass
class Gauge:
    name: str
    file: records.File
    site: Site
    cells: Cells = dataclasses.field(default_factory=dict)
    """Its row of the settings."""
    station: Station = UNKNOWN_STATION
    record: Record | None = None
    """None if it could not be read."""
    error: DataError | FitError | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)
    shown: bool = True
    """Whether its results are wanted, and not only its record for the sake of others."""

    @property
    def names(self) -> list[str]:
        """What a table of sites may call it. A site named only by its column goes by its file."""
        from .._io.tables.names import Role, role_of

        return [self.name, *[Path(self.file.path).stem] * (role_of(self.name) is Role.FLOW)]

    def inputs(self, *others: Path | None) -> list[str]:
        """The files on which its results rest."""
        return [*self.file.inputs, *(str(path) for path in others if path)]

    def attempt(self, work: Callable[[Gauge, Record], Document]) -> Document:
        """What `work` makes of it, or why it failed: that costs no other gauge its result."""
        if self.record is not None and self.error is None:
            try:
                document = work(self, self.record)
            except (DataError, FitError) as error:
                self.error = error
            else:
                document["warnings"] = [*self.warnings, *document["warnings"]]
                return document | {"site": self.name, "error": None}
        return {"site": self.name, "error": str(self.error)}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Network:
    more: gauges.MoreFiles = None
    exclude: gauges.Exclude = None
    wide: Annotated[
        bool,
        typer.Option(
            "--wide", help="A row a gauge: its name, place, period, floods, limits and warnings."
        ),
    ] = False
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="Write the results as .csv, .xlsx, .geojson or .json, in place of the table.",
        ),
    ] = None
    progress: Annotated[
        bool | None,
        typer.Option(
            "--progress/--no-progress",
            help="Show a progress bar. Default: for many gauges, on a terminal.",
            show_default=False,
        ),
    ] = None
    form: output.FormatOption = Format.TABLE

    @property
    def content(self) -> Format:
        """The format whose usual columns are wanted. Files and wide rows have those of CSV."""
        if self.wide or (self.out and self.out.suffix.lower() != ".json"):
            return Format.CSV
        return Format.JSON if self.out else self.form

    def checked_inputs(self, file: records.File, *others: Path | None) -> list[str]:
        """Every file that is read, once it is known that --out can be written."""
        files = (dataclasses.replace(file, path=path) for path in (file.path, *(self.more or ())))
        inputs = [*(name for one in files for name in one.inputs), *map(str, filter(None, others))]
        output.require_writable(self.out, *inputs)
        if self.out and self.out.suffix.lower() not in SUFFIXES:
            raise DataError(
                f"--out cannot write {self.out}: end its name with {', '.join(SUFFIXES)}"
            )
        return inputs

    def gauges(
        self,
        file: records.File,
        cover: Cover,
        table: SiteSettings | None,
        *,
        only_one: bool = False,
        pooled: bool = False,
        quiet: tuple[str, ...] = (),
    ) -> list[Gauge]:
        """Each with its record or its error. If `pooled`, --site leaves the others in, not shown.

        Notes that start with one of `quiet` are dropped.
        """
        found = self._found(file, only_one, pooled)
        count = sum(gauge.shown for gauge in found)
        file.history.check(count)
        if cover.name and count > 1:
            raise DataError(f"--name is for one gauge: name these {count} in --settings")
        if table is not None:
            _give_rows(found, table, whole=file.site is None and not self.exclude)
        sites = {gauge.name: _prepared(gauge, file, cover, count == 1) for gauge in found}
        loaded = records.load_each(sites, quiet, self.progress)
        for gauge in found:
            if isinstance(result := loaded[gauge.name], Record):
                gauge.record, gauge.station = result, result.station
            else:
                gauge.error = result
        return found

    def _found(self, file: records.File, only_one: bool, pooled: bool) -> list[Gauge]:
        plain = file.without_history()
        if not (self.more or self.exclude or pooled):
            return [Gauge(n, file, s) for n, s in records.sites(plain, only_one=only_one).items()]
        paths = [file.path, *(self.more or ())]
        sites = gauges.named_sites(dataclasses.replace(plain, site=None), paths, self.progress)
        for name in set(self.exclude or ()) - sites.keys():
            raise unknown("site", name, list(sites)[:20])
        found = [
            Gauge(name, dataclasses.replace(file, path=path), site)
            for name, (path, site) in sites.items()
            if name not in (self.exclude or ())
        ]
        if not found:
            raise DataError("every site is excluded")
        if file.site is not None or only_one:
            chosen = records.chosen_site({gauge.name: gauge.site for gauge in found}, file.site)
            for gauge in found:
                gauge.shown = gauge.name == chosen
        return [gauge for gauge in found if gauge.shown or pooled]


takes_network = spreading("network", Network)


def _give_rows(found: Sequence[Gauge], table: SiteSettings, whole: bool) -> None:
    used = set()
    for gauge in found:
        try:
            row = table.row_for(*gauge.names)
        except DataError as error:
            gauge.error = error
            continue
        if row is None:
            gauge.warnings.append(f"{table.path.name} has no row for it, so it has no settings")
        else:
            gauge.cells = table.rows[row]
            used.add(row)
    if not used and not any(gauge.error for gauge in found):
        raise DataError(
            f"{table.path} has no row for {quoted_list(gauge.name for gauge in found)}: it names "
            + (quoted_list(table.rows) or "no site")
        )
    if whole and (spare := [row for row in table.rows if row not in used]):
        output.say("note", f"{table.path} has rows for sites not read: {quoted_list(spare)}")


def _prepared(gauge: Gauge, file: records.File, cover: Cover, alone: bool) -> Site:
    """With its settings, each of which overrides the command's option of that name."""
    cells = gauge.cells

    def load() -> Record:
        if gauge.error is not None:
            raise gauge.error
        gauge.station = station_of(cells)
        if cover.name and gauge.shown:
            gauge.station = overlaid(gauge.station, Station(cover.name))
        lists = repeated(cells, ("historic", "not_exceeded", "perception"))
        thresholds = [*map(perception_of, lists.pop("perception", ()))]
        site = gauge.site.amended((), thresholds) if thresholds else gauge.site
        history = file.history if gauge.shown else file.history.without_history()
        since = cells.get("highest_since", history.highest_since)
        history = dataclasses.replace(history, highest_since=since, **lists)
        record = history.told(site, alone and gauge.shown).load()
        record.station = overlaid(record.station, gauge.station)
        give_units(record, cells.get("units", cover.units))
        return record

    return dataclasses.replace(gauge.site, load=load)


def paths_for(path: Path | None, found: Collection[Gauge], *inputs: str) -> dict[str, Path]:
    """A file for each gauge. Its name comes from an input, so only plain characters are kept."""
    if path is None:
        return {}
    names = [gauge.name for gauge in found]
    stems = [re.sub(r"[^\w.-]", "_", name)[:80] for name in names]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{i}-{stem}" for i, stem in enumerate(stems, 1)]
    paths = [path.with_name(f"{path.stem}-{stem}{path.suffix}") for stem in stems]
    paths = paths if len(names) > 1 else [path]
    for own in paths:
        output.require_writable(own, *inputs if own.exists() else ())
    return dict(zip(names, paths, strict=True))
