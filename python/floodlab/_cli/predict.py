"""floodlab predict."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from .._api.predict import learnt, predict_many
from .._base.errors import DataError
from .._base.wording import listing
from .._model.rivers import RiverPrior
from .._records.places import COORDINATES, column_name, descriptors_of
from .._records.record import Record
from .._records.station import overlaid
from . import figures, gauges, output, places, records, settings, wide
from .cover import Cover, Reports, heading_of, takes_cover
from .network import Document, Gauge, Network, SettingsBesideSites, paths_for, takes_network
from .predict_results import csv_rows, document_of, print_gauge, print_gauges
from .progress import tracked
from .site_settings import SETTINGS, SiteSettings, option_name

if TYPE_CHECKING:
    import pandas as pd


@records.takes_file
@takes_cover
@takes_network
def command(
    context: typer.Context,
    file: records.File,
    network: Network,
    cover: Cover,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    aep: settings.Aep = None,
    level: settings.Level = 0.9,
    censor: settings.Censoring = None,
    sites: places.SitesFile = None,
    by: Annotated[
        str | None,
        settings.option(
            "COLUMNS", "The descriptors in --sites that make gauges neighbours. Default: lat,lon."
        ),
    ] = None,
    prior: Annotated[
        Path | None, settings.option("FILE", "A prior that was learnt and saved.")
    ] = None,
    learn: Annotated[
        Path | None,
        settings.option("FILE", "Learn a prior from these gauges, save it here, and use it."),
    ] = None,
    plot: figures.Plot = None,
    save: Annotated[
        Path | None, settings.option("FILE", "Save the prediction and its record.")
    ] = None,
    report_path: Reports = None,
    settings_path: SettingsBesideSites = None,
    threads: settings.Threads = None,
) -> None:
    """Predict the floods to build to, from a record and from what rivers have in common.

    With --sites each gauge borrows from its neighbours, and --site then chooses the one to show.
    Without --settings, that table gives the settings too.
    """
    periods, chances = settings.periods_and_chances(context, return_periods, aep)
    inputs = network.checked_inputs(file, sites, prior, settings_path)
    figures.require_drawable(plot, *inputs)
    cover.require_writable(report_path, *inputs)
    for path in (save, learn):
        output.require_writable(path, *inputs)
    output.require_distinct(plot, save, report_path, learn, network.out)
    if prior and learn:
        raise DataError("give --prior or --learn, not both")
    source = settings_path or sites
    own = SiteSettings(source, (), described=source == sites) if source else None
    pool = network.gauges(file, cover, own, pooled=bool(sites or learn))
    shown = [gauge for gauge in pool if gauge.shown]
    if len(shown) > 1 and (plot or save):
        raise DataError(f"choose one gauge with --site, such as {shown[0].name!r}")
    reports = paths_for(report_path, shown, *inputs)
    columns = None if by is None else [name.strip() for name in by.split(",")]
    table = _descriptors(sites, pool, columns) if sites else None
    found = {g.name: g.record for g in pool if g.record is not None and g.error is None}
    if not any(gauge.name in found for gauge in shown):
        _refuse(shown)
    output.warn(f"{g.name}: left out: {g.error}" for g in pool if g.error and not g.shown)
    river = RiverPrior.load(prior) if prior else None
    cut = settings.fit_arguments("gno", None, censor, None, None)["censor"]
    with gauges.hint_at_exclude():
        if learn:
            located = table is not None and {*COORDINATES} <= {*table.columns}
            river, cautions = learnt(found, table if located else None, threads=threads)
            output.warn(cautions)
            river.save(learn)
        batch = predict_many(found, table, river, by=columns, censor=cut, threads=threads)

    def analyse(gauge: Gauge, _: Record) -> Document:
        prediction, record = batch[gauge.name], found[gauge.name]
        document = document_of(prediction, periods, chances, level)
        if plot:
            figures.save_curve(prediction, plot, level, None, periods)
        if save:
            prediction.save(save)
        if reports:
            sources = inputs if sites or learn else gauge.inputs(prior, settings_path)
            heading = heading_of(record, gauge.file)
            path = reports[gauge.name]
            cover.write(
                context, prediction, path, sources, periods, heading, level=level, units=None
            )
        return document

    documents = [gauge.attempt(analyse) for gauge in tracked(shown, "predicting", network.progress)]
    if all(gauge.error for gauge in shown):
        _refuse(shown)
    first, by_chance = documents[0], chances is not None
    if len(shown) == 1:
        output.warn(first["warnings"])
        results = wide.Results(
            shown,
            documents,
            first,
            lambda: first["return_levels"],
            lambda: print_gauge(first, batch[first["site"]]),
            by_chance,
        )
    else:
        for document in documents:
            texts = document.get("warnings", [f"no prediction: {document['error']}"])
            output.warn(f"{document['site']}: {text}" for text in texts)
        results = wide.Results(
            shown,
            documents,
            documents,
            lambda: csv_rows(documents),
            lambda: print_gauges(documents, by_chance),
            by_chance,
        )
    wide.deliver(network, results)


def _refuse(shown: list[Gauge]) -> NoReturn:
    first = shown[0]
    if len(shown) == 1 and first.error is not None:
        raise first.error
    raise DataError(f"no gauge has a prediction; {first.name}: {first.error}")


def _descriptors(path: Path, pool: list[Gauge], by: list[str] | None) -> pd.DataFrame:
    """The rows of --sites under the gauges' names. A gauge that it cannot place fails.

    Where it lacks a gauge's coordinates, those of the gauge's file serve.
    """
    import pandas as pd

    from .._io.columns.stations import station_from

    table = places.read_sites(path, lambda heading: option_name(heading) not in SETTINGS)
    located = [name for name in COORDINATES if name in table]
    needed = [*map(column_name, by)] if by else located or descriptors_of(table)
    names, cells = SiteSettings(path, SETTINGS, described=True), table.to_dict("index")
    rows = {}
    for gauge in (gauge for gauge in pool if gauge.error is None):
        row = cells.get(names.row_for(*gauge.names), dict.fromkeys(table, math.nan))
        row = row | {x: getattr(gauge.station, x) for x in located if pd.isna(row[x])}
        if lacking := [name for name in needed if name in row and pd.isna(row[name])]:
            gauge.error = DataError(f"{path} has no {listing(lacking)} for {gauge.name!r}")
            continue
        rows[gauge.name] = row
        if gauge.record is not None and gauge.station.lat is None:
            place = station_from({name: row[name] for name in located})
            gauge.record.station = gauge.station = overlaid(gauge.station, place)
    return pd.DataFrame.from_dict(rows, orient="index")
