"""floodlab report."""

import hashlib
import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

import typer

from .._api.fit import Fit
from .._api.posterior import Posterior
from .._base.errors import DataError
from .._records.sampling import is_low
from . import bayes, output, records, settings


def _checksums(inputs: list[str]) -> dict[str, str]:
    """Only of ordinary files: a pipe cannot be read twice."""
    found = {}
    for path in (Path(name) for name in inputs if name != "-"):
        if path.is_file():
            with path.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
            found[f"SHA-256 of {path.name}"] = digest
    return found


def origin_of(context: typer.Context, inputs: list[str]) -> tuple[str, dict[str, str]]:
    """The command that is running, and the checksums of its inputs."""
    quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return quoted(["floodlab", *context.obj]), _checksums(inputs)


def _heading(site: str, file: records.File) -> str:
    """A plain table's site is named after its column, and "flow" says nothing of the river."""
    from .._io.tables.names import Role, role_of

    return f"{Path(str(file)).name}: {site}" if role_of(site) is Role.FLOW else site


def write(
    context: typer.Context,
    file: records.File,
    result: Fit | Posterior,
    path: Path,
    periods: list[float],
    return_period: float = 100,
    level: float = 0.9,
    interval: str | None = None,
    events_per_year: float = 1,
) -> list[str]:
    """Write the report of a command's fit, with that command in it. Returns its warnings."""
    from .._report.posterior import write_posterior_report
    from .._report.writing import checked_settings, write_report

    chosen = checked_settings(periods, return_period, level, interval, events_per_year)
    origin = origin_of(context, file.inputs)
    if isinstance(result, Posterior):
        return write_posterior_report(result, path, chosen, *origin)
    return write_report(result, path, chosen, *origin)


@records.takes_file
def command(
    context: typer.Context,
    file: records.File,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE", help="Where to write the page.")
    ] = Path("report.html"),
    name: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The page's heading. Default: the site.")
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The flows' units, if the file has none.")
    ] = None,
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
    """Write one printable HTML page: design floods, figures, checks and warnings."""
    periods = settings.numbers(return_periods, "--return-periods")
    arguments = settings.fit_arguments(dist, method, censor, fixed, option)
    solver = bayes.Solver(
        arguments, prior, rating_error, interval, settings.is_default(context, "dist")
    )
    output.require_writable(out, *file.inputs)
    record = records.load(file)
    if units and record.units not in (None, units):
        raise DataError(f"the flows are in {record.units}, and --units does not convert them")
    record.name, record.units = name or _heading(str(record.name), file), units or record.units
    if is_low(record) and settings.is_default(context, "return_period"):
        return_period = 10
    result = solver(record)
    how = return_period, level, interval, events_per_year
    output.warn(write(context, file, result, out, periods, *how))
    output.say("note", f"wrote {out}")
