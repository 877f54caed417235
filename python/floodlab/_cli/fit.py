"""floodlab fit."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from .._analysis.trends import stationarity
from .._api.fit import Fit
from .._api.posterior import Posterior
from .._base.errors import DataError, FitError
from .._base.wording import printable
from .._bayes.display import posterior_floods
from .._bayes.inference import data_of, model_of
from .._fitting.design_floods import NO_LIMITS, Flood, design_floods
from .._fitting.diagnosis import at_rate
from .._fitting.solution import observations_of
from .._records.frequency import recurrence_intervals
from .._records.observations import Observations
from .._records.record import Record
from .._records.sampling import plain_sampling
from . import bayes, figures, output, records, settings

_Document = dict[str, Any]
_SIDES = ("lower", "upper")


@records.takes_file
def command(
    context: typer.Context,
    file: records.File,
    dist: settings.RecordDist = "gev",
    method: settings.Method = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    level: settings.Level = 0.9,
    interval: settings.Interval = None,
    events_per_year: settings.EventsPerYear = 1,
    annual: Annotated[
        bool,
        typer.Option(
            "--annual", help="For peaks over a threshold: T years means a chance of 1/T a year."
        ),
    ] = False,
    censor: settings.Censoring = None,
    fixed: settings.Fixed = None,
    option: settings.MethodOptions = None,
    prior: bayes.Priors = None,
    rating_error: bayes.Rating = None,
    predictive: settings.Predictive = None,
    plot: figures.Plot = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the fit and its record, as JSON.")
    ] = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Fit a record and print its design floods with confidence limits.

    Many sites give a row each. Their table shows limits only if --interval is given, and a fit's
    predictive floods only with --predictive.
    """
    periods = settings.numbers(return_periods, "--return-periods")
    arguments = settings.fit_arguments(dist, method, censor, fixed, option)
    solver = bayes.Solver(
        arguments, prior, rating_error, interval, settings.is_default(context, "dist")
    )
    figures.require_drawable(plot, *file.inputs)
    output.require_writable(save, *file.inputs)
    output.require_distinct(plot, save)
    loaded = records.load_each(records.sites(file, only_one=bool(plot or save)))
    if len(loaded) > 1 and form == output.Format.TABLE:
        interval = interval or NO_LIMITS
    if predictive is None:
        shown = form == output.Format.TABLE and len(loaded) == 1
        predictive = shown or (solver.is_bayesian and form != output.Format.CSV)

    def describe(record: Record, result: Fit | Posterior) -> _Document:
        data = _observations(result)
        frequency = data.frequency(events_per_year, annual)
        asked = recurrence_intervals(periods).tolist() if frequency.annual else periods
        request = asked, level, interval, events_per_year, bool(predictive)
        if isinstance(result, Posterior):
            floods, about = posterior_floods(result, *request), bayes.about(result)
        else:
            floods = design_floods(result, *request)
            about = {
                "distribution": result.dist.name,
                "method": result.method,
                "params": result.params,
            }
        columns = Flood._fields[: None if floods.predictive else -1]
        rows = [row._replace(return_period=t) for row, t in zip(floods.rows, periods, strict=True)]
        if data.sampling():
            about["sampling"] = {k: x for k, x in plain_sampling(record).items() if k != "dates"}
        if frequency.annual or record.threshold is not None:
            about["return_period_is"] = frequency.label
        return {
            "site": record.name,
            "units": record.units,
            "n": result.n,
            **about,
            "level": floods.level,
            "interval": floods.method,
            "warnings": [
                *at_rate(result.warnings, events_per_year),
                *floods.warnings,
                *stationarity(_observations(result)).warnings,
            ],
            "notes": record.notes,
            "return_levels": [dict(zip(columns, row, strict=False)) for row in rows],
        }

    if len(loaded) > 1:
        documents = _fit_sites(loaded, solver, describe)
        _print_sites(documents, form)
        failed = sum(bool(document["error"]) for document in documents)
        if failed == len(documents):
            raise DataError("no site could be fitted")
        if failed:
            output.say("warning", f"{failed} of {len(documents)} sites could not be fitted")
        return
    (record,) = loaded.values()
    if isinstance(record, DataError):
        raise record
    result = solver(record)
    document = describe(record, result)
    if plot:
        figures.save_curve(result, plot, document["level"], interval, periods, events_per_year)
    if save:
        result.save(save)
    _print_one(document, result, form)


def _observations(result: Fit | Posterior) -> Observations:
    return data_of(result) if isinstance(result, Posterior) else observations_of(result)


def _say_what(documents: list[_Document]) -> None:
    """For a table that has no place for it."""
    for label in {document.get("return_period_is") for document in documents} - {None}:
        output.say("note", f"return periods: {label}")
    if any(document.get("sampling", {}).get("tail") == "lower" for document in documents):
        output.say("note", "these are low flows, each undercut once in its return period")


def _print_one(document: _Document, result: Fit | Posterior, form: output.Format) -> None:
    levels = document["return_levels"]
    output.warn(document["warnings"])
    if form == output.Format.JSON:
        output.print_json(document)
    elif form == output.Format.CSV:
        _say_what([document])
        output.print_csv(levels)
    else:
        units = f" in {document['units']}" if document["units"] else ""
        count = f"{result.n} {_observations(result).unit}"
        if isinstance(result, Posterior):
            method, lines = str(model_of(result)), bayes.summary(result, document["level"] or 0.9)
            limits = "credible limits, about the posterior median"
        else:
            method, lines = str(result.estimator), [str(result.dist)]
            lines += [f"{k}: {text}" for k, text in _observations(result).sampling().items()]
            limits = f"confidence limits ({document['interval']})"
        print(printable(f"{document['site']}: {count}{units}, {method}"), *lines, sep="\n")
        if "return_period_is" in document:
            print(f"return periods: {document['return_period_is']}")
        elif _observations(result).is_low:
            print("each low flow is undercut once in its return period")
        if document["interval"]:
            print(f"{100 * document['level']:.10g}% {limits}")
        print()
        left_out = () if document["interval"] else _SIDES
        rows = ({name: x for name, x in row.items() if name not in left_out} for row in levels)
        output.print_table([output.predictive_beside_estimate(row) for row in rows])


def _fit_sites(
    loaded: dict[str, Record | DataError],
    solver: bayes.Solver,
    describe: Callable[[Record, Fit | Posterior], _Document],
) -> list[_Document]:
    """A site that fails costs no other its result."""
    documents: list[_Document] = []
    for name, record in loaded.items():
        try:
            if isinstance(record, DataError):
                raise record
            result = solver(record)
        except (DataError, FitError) as error:
            documents.append({"site": name, "error": str(error)})
        else:
            documents.append(describe(record, result) | {"site": name, "error": None})
            output.warn(f"{name}: {text}" for text in documents[-1]["warnings"])
    causes = {d["error"] for d in documents if isinstance(loaded[d["site"]], Record)}
    if len(causes) == 1 and None not in causes:  # Such as a mistake in the options.
        raise DataError(f"no site could be fitted: {causes.pop()}")
    return documents


def _print_sites(documents: list[_Document], form: output.Format) -> None:
    if form == output.Format.JSON:
        output.print_json(documents)
        return
    _say_what(documents)
    in_full = form == output.Format.CSV
    rows = [_row(document, in_full) for document in documents]
    names = [*max(rows, key=len)]
    if in_full or any(document["error"] for document in documents):
        names.append("error")
    merged = ({**document, **row} for document, row in zip(documents, rows, strict=True))
    output.print_rows([{name: row.get(name) for name in names} for row in merged], form)


def _row(document: _Document, in_full: bool) -> _Document:
    if document["error"]:
        return {"site": document["site"]}
    row = {name: document[name] for name in ("site", "n", "units", "distribution", "method")}
    columns = {"estimate": "", "predictive": "_predictive"} | {
        side: f"_{side}" for side in _SIDES if document["interval"]
    }
    floods = {
        f"T{flood['return_period']:.10g}{suffix}": flood[name]
        for flood in document["return_levels"]
        for name, suffix in columns.items()
        if name in flood
    }
    if not in_full:
        return row | floods
    return {**row, **document["params"], **floods, "warnings": "; ".join(document["warnings"])}
