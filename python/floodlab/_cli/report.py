"""floodlab report."""

from pathlib import Path
from typing import Annotated

import typer

from .._records.sampling import is_low
from . import bayes, output, records, settings
from .changes import RecordChanges, takes_changes
from .cover import Cover, give_units, heading_of, takes_cover


@records.takes_file
@takes_cover
@takes_changes
def command(
    context: typer.Context,
    file: records.File,
    cover: Cover,
    changes: RecordChanges,
    out: Annotated[
        Path,
        typer.Option(
            "--out",
            "-o",
            "--report",
            metavar="FILE",
            help="Where to write it, as .html, .docx (Word) or .xlsx (its tables).",
        ),
    ] = Path("report.html"),
    dist: settings.RecordDist = "gev",
    method: settings.Method = None,
    return_period: Annotated[
        float,
        typer.Option(metavar="YEARS", help="That of the design flood. Default for low flows: 10."),
    ] = 100,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    level: settings.Level = 0.9,
    interval: settings.Interval = None,
    events_per_year: settings.EventsPerYear = 1,
    censor: settings.Censoring = None,
    fixed: settings.Fixed = None,
    option: settings.MethodOptions = None,
    prior: bayes.Priors = None,
    rating_error: bayes.Rating = None,
) -> None:
    """Write a printable report: design floods, figures, checks and warnings."""
    periods = settings.numbers(return_periods, "--return-periods")
    arguments = settings.fit_arguments(dist, method, censor, fixed, option)
    usual_family = settings.is_default(context, "dist")
    changes.check()
    solver = changes.solver(arguments, prior, rating_error, interval, usual_family)
    inputs = [*file.inputs, *([str(changes.covariates)] if changes.covariates else [])]
    cover.require_writable(out, *inputs)
    record = records.load(file)
    give_units(record, cover.units)
    if is_low(record) and settings.is_default(context, "return_period"):
        return_period = 10
    result = solver(record)
    cautions = cover.write(
        context,
        result,
        out,
        inputs,
        periods,
        heading_of(record, file),
        return_period=return_period,
        level=level,
        interval=interval,
        events_per_year=events_per_year,
        **changes.asked(result),
    )
    output.warn(cautions)
    output.say("note", f"wrote {out}")
