"""floodlab predict."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from .._analysis.trends import stationarity
from .._api.predict import learnt, predict_many
from .._api.prediction import Prediction
from .._base.errors import DataError, FitError
from .._base.wording import printable, unknown
from .._bayes.display import describe, posterior_floods, without_neighbours
from .._bayes.inference import data_of, model_of
from .._model.rivers import RiverPrior
from .._records.places import COORDINATES
from . import figures, gauges, output, places, records, report, settings

_Document = dict[str, Any]


@records.takes_file
def command(
    context: typer.Context,
    file: records.File,
    more: gauges.MoreFiles = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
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
    exclude: gauges.Exclude = None,
    plot: figures.Plot = None,
    save: Annotated[
        Path | None, settings.option("FILE", "Save the prediction and its record.")
    ] = None,
    report_path: Annotated[
        Path | None, typer.Option("--report", metavar="FILE", help="Write an HTML report.")
    ] = None,
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Predict the floods to build to, from a record and from what rivers have in common.

    With --sites each gauge borrows from its neighbours, and --site then chooses the one to show.
    """
    periods = settings.numbers(return_periods, "--return-periods")
    paths = [file.path, *(more or ())]
    inputs = [*paths, *file.inputs, *(str(path) for path in (sites, prior) if path)]
    figures.require_drawable(plot, *inputs)
    for path in (save, report_path, learn):
        output.require_writable(path, *inputs)
    output.require_distinct(plot, save, report_path, learn)
    if prior and learn:
        raise DataError("give --prior or --learn, not both")
    pooled = dataclasses.replace(file, site=None) if sites or learn else file
    with gauges.hint_at_exclude():
        found = gauges.load(pooled, paths, exclude or [])
    shown = list(found) if pooled.site == file.site else [_chosen(found, file.site)]
    if len(shown) > 1 and (plot or save or report_path):
        raise DataError(f"choose one gauge with --site, such as {shown[0]!r}")
    table = places.read_sites(sites) if sites else None
    river = RiverPrior.load(prior) if prior else None
    if learn:
        located = table is not None and {*COORDINATES} <= {*table.columns}
        river, cautions = learnt(found, table if located else None, threads=threads)
        output.warn(cautions)
        river.save(learn)
    cut = settings.fit_arguments("gno", None, censor, None, None)["censor"]
    columns = None if by is None else [name.strip() for name in by.split(",")]
    batch = predict_many(found, table, river, by=columns, censor=cut, threads=threads)
    if len(shown) > 1:
        _print_gauges([_or_error(batch, name, periods, level) for name in shown], form)
        return
    prediction = batch[shown[0]]
    document = _document(shown[0], prediction, periods, level)
    if plot:
        figures.save_curve(prediction, plot, level, None, periods)
    if save:
        prediction.save(save)
    if report_path:
        report.write(context, file, prediction, report_path, periods, level=level)
    output.warn(document["warnings"])
    _print_gauge(document, prediction, form)


def _chosen(found: Mapping[str, object], name: str | None) -> str:
    if name not in found:
        raise unknown("site", name, list(found)[:20])
    return str(name)


def _document(name: str, prediction: Prediction, periods: list[float], level: float) -> _Document:
    floods = posterior_floods(prediction, periods, level, None, 1)
    rows = [row._asdict() for row in floods.rows]
    if alone := without_neighbours(prediction):
        for row, own in zip(
            rows, posterior_floods(alone, periods, level, None, 1).rows, strict=True
        ):
            row["without_neighbours"] = own.predictive
    trend = stationarity(data_of(prediction)).warnings
    return {
        "site": name,
        "units": prediction.record.units,
        "n": prediction.n,
        "prior": vars(prediction.prior),
        "neighbours": output.rows_of(prediction.neighbours),
        "level": level,
        "warnings": [*prediction.warnings, *floods.warnings, *trend],
        "notes": prediction.record.notes,
        "return_levels": rows,
        "error": None,
    }


def _or_error(batch: Any, name: str, periods: list[float], level: float) -> _Document:
    try:
        prediction = batch[name]
    except (DataError, FitError) as error:
        output.warn([f"{name}: no prediction: {error}"])
        return {"site": name, "error": str(error)}
    document = _document(name, prediction, periods, level)
    output.warn(f"{name}: {text}" for text in document["warnings"])
    return document


def _print_gauge(document: _Document, prediction: Prediction, form: output.Format) -> None:
    if form == output.Format.JSON:
        output.print_json(document)
    elif form == output.Format.CSV:
        output.print_csv(document["return_levels"])
    else:
        units = f" in {document['units']}" if document["units"] else ""
        lines = [f"{document['site']}: {prediction.n} years{units}, {model_of(prediction)}"]
        lines += [f"{name}: {value}" for name, value in describe(prediction).details.items()]
        limits = f"{100 * document['level']:.10g}% credible limits"
        lines += [
            f"Build to the predictive flood. The estimate is the median, within {limits}.",
            "",
        ]
        print(*map(printable, lines), sep="\n")
        output.print_table(
            [output.predictive_beside_estimate(r) for r in document["return_levels"]]
        )


def _print_gauges(documents: list[_Document], form: output.Format) -> None:
    if all(document["error"] for document in documents):
        raise DataError("no gauge has a prediction")
    if form == output.Format.JSON:
        output.print_json(documents)
        return
    rows: list[_Document] = []
    for document in documents:
        head = {name: document.get(name) for name in ("site", "n", "units")}
        floods, error = document.get("return_levels", []), {"error": document["error"]}
        if form == output.Format.CSV:
            tail = {"warnings": "; ".join(document.get("warnings", []))} | error
            rows += [head | flood | tail for flood in floods or [{}]]
        else:
            rows.append(head | {f"T{f['return_period']:.10g}": f["predictive"] for f in floods})
    names = max(rows, key=len)
    if form == output.Format.TABLE:
        print("Predictive floods, to build to")
    output.print_rows([{name: row.get(name) for name in names} for row in rows], form)
