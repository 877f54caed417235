"""floodlab fit."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from .._api.fit import Fit
from .._api.nonstationary import NonstationaryFit
from .._api.posterior import Posterior
from .._base.errors import DataError
from .._fitting.design_floods import NO_LIMITS, wants_limits
from .._records.record import Record
from .._records.sampling import is_low
from . import bayes, change_results, figures, fit_results, output, records, settings, wide
from .changes import RecordChanges, takes_changes
from .cover import Cover, Reports, heading_of, takes_cover
from .fit_results import Request
from .network import Document, Gauge, Network, Settings, paths_for, takes_network
from .output import Format
from .progress import tracked
from .site_settings import OF_FIT, Cells, SiteSettings, repeated

_Result = Fit | Posterior | NonstationaryFit


@records.takes_file
@takes_cover
@takes_network
@takes_changes
def command(
    context: typer.Context,
    file: records.File,
    network: Network,
    cover: Cover,
    changes: RecordChanges,
    dist: settings.RecordDist = "gev",
    method: settings.Method = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    aep: settings.Aep = None,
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
    report_path: Reports = None,
    settings_path: Settings = None,
) -> None:
    """Fit a record and print its design floods with confidence limits.

    Many sites give a row each. Their table shows limits only if --interval or --wide is given, and
    a fit's predictive floods only with --predictive.
    """
    periods, chances = settings.periods_and_chances(context, return_periods, aep)
    given = {"dist": dist, "method": method, "censor": censor, "fixed": fixed, "option": option}

    changes.check()

    def solver_for(cells: Cells) -> Callable[[Record], _Result]:
        own: dict[str, Any] = given | {k: cells[k] for k in ("dist", "method") if k in cells}
        own |= repeated(cells, ("censor", "fixed", "option"))
        usual_family = settings.is_default(context, "dist") and "dist" not in cells
        arguments = settings.fit_arguments(*(own[name] for name in OF_FIT))
        return changes.solver(arguments, prior, rating_error, interval, usual_family)

    solver, inputs = solver_for({}), network.checked_inputs(file, settings_path, changes.covariates)
    figures.require_drawable(plot, *inputs)
    output.require_writable(save, *inputs)
    cover.require_writable(report_path, *inputs)
    output.require_distinct(plot, save, report_path, network.out)
    table = SiteSettings(settings_path, OF_FIT) if settings_path else None
    gauges = network.gauges(file, cover, table, only_one=bool(plot or save))
    reports = paths_for(report_path, gauges, *inputs)

    alone, form = len(gauges) == 1, network.content
    if changes:
        asked = chances is not None or not settings.is_default(context, "return_periods")
        changes.require_time(asked)
    if predictive is None:
        predictive = (alone and form == Format.TABLE) or (
            isinstance(solver, bayes.Solver) and solver.is_bayesian and form != Format.CSV
        )
    limits = interval or (NO_LIMITS if form == Format.TABLE and not alone else None)
    annual = annual or chances is not None
    request = Request(periods, chances, level, limits, events_per_year, annual, predictive)
    results: dict[str, _Result] = {}

    def analyse(gauge: Gauge, record: Record) -> Document:
        own = solver_for(gauge.cells) if gauge.cells.keys() & OF_FIT else solver
        result = results[gauge.name] = own(record)
        if isinstance(result, NonstationaryFit):
            return change_results.describe(result, changes.asked(result), request)
        return fit_results.describe(record, result, request)

    documents = [gauge.attempt(analyse) for gauge in tracked(gauges, "fitting", network.progress)]
    _require_a_result(gauges)
    result = results.get(gauges[0].name)
    if isinstance(result, NonstationaryFit) and plot:
        change_results.save_figure(
            result, plot, level if wants_limits(limits) else None, events_per_year
        )
    elif isinstance(result, Fit | Posterior) and plot:
        shown = documents[0]["level"], interval, periods, events_per_year
        figures.save_curve(result, plot, *shown)
    if result is not None and save:
        result.save(save)
    for gauge, document in zip(gauges, documents, strict=True):
        lead = "" if alone else f"{gauge.name}: "
        output.warn(lead + text for text in document.get("warnings", ()))
    _deliver(network, gauges, documents, result, request)
    if reports:
        fitted = [(g, d) for g, d in zip(gauges, documents, strict=True) if not g.error]
        for gauge, document in tracked(fitted, "reporting", network.progress):
            result = results[gauge.name]
            if isinstance(result, NonstationaryFit):
                shown_periods, own = (
                    change_results.recurrences(result, request),
                    changes.asked(result),
                )
            else:
                shown_periods, own = fit_results.recurrences(result, request), {}
            cautions = cover.write(
                context,
                result,
                reports[gauge.name],
                gauge.inputs(settings_path, changes.covariates),
                shown_periods,
                heading_of(result.record, gauge.file),
                return_period=10 if is_low(result.record) else 100,
                level=level,
                units=None,
                interval=interval,
                events_per_year=events_per_year,
                **own,
            )
            lead = "" if alone else f"{gauge.name}: "
            output.warn(lead + text for text in cautions if text not in document["warnings"])
    if all(gauge.error for gauge in gauges):
        raise DataError("no site could be fitted")
    if failed := sum(gauge.error is not None for gauge in gauges):
        output.say("warning", f"{failed} of {len(gauges)} sites could not be fitted")


def _require_a_result(gauges: list[Gauge]) -> None:
    """Rows of errors are worth printing only if they differ."""
    if len(gauges) == 1 and gauges[0].error is not None:
        raise gauges[0].error
    read = [gauge for gauge in gauges if gauge.record is not None] or gauges
    causes = {gauge.error and str(gauge.error) for gauge in read}
    if len(causes) == 1 and None not in causes:  # Such as a mistake in the options.
        raise DataError(f"no site could be fitted: {causes.pop()}")


def _deliver(
    network: Network,
    gauges: list[Gauge],
    documents: list[Document],
    first: _Result | None,
    request: Request,
) -> None:
    alone, by_chance = len(gauges) == 1, request.chances is not None
    if network.content == Format.CSV or (network.content == Format.TABLE and not alone):
        fit_results.say_what(documents)
    if alone and first is not None:
        document = {key: value for key, value in documents[0].items() if key != "error"}
        document["site"], change = first.record.name, wide.change_columns(document)
        results = wide.Results(
            gauges,
            documents,
            document,
            lambda: [change | row for row in document["return_levels"] or [document["params"]]],
            lambda: (
                change_results.print_one(document, first, request.level)
                if isinstance(first, NonstationaryFit)
                else fit_results.print_one(document, first)
            ),
            by_chance,
        )
    else:
        results = wide.Results(
            gauges,
            documents,
            documents,
            lambda: fit_results.site_rows(documents, by_chance, in_full=True),
            lambda: output.print_table(fit_results.site_rows(documents, by_chance, in_full=False)),
            by_chance,
        )
    wide.deliver(network, results)
