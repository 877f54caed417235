"""floodlab b17c."""

import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from .._base.arrays import Floats, thread_count
from .._base.errors import DataError
from .._base.periods import exceedance
from .._bulletin17c.analysis import Bulletin17CFits
from .._bulletin17c.limits import USUAL_CHANCES
from .._bulletin17c.specification import Specification, specification
from .._bulletin17c.station import Station
from .._records.record import Record
from . import figures, output, records, report, settings
from .b17c_results import documents_of, print_all, say_once

# The readers speak of settings that this command uses, and of peaks that it leaves out.
_SUPERSEDED_NOTES = (".psf settings", "peaks kept although caused", "peaks kept although measured")


@records.takes_file
def command(
    context: typer.Context,
    file: records.File,
    regional_skew: Annotated[float | None, settings.option("SKEW", "The regional skew.")] = None,
    regional_skew_mse: Annotated[
        float | None,
        settings.option("MSE", "Its mean square error: the square of its standard error."),
    ] = None,
    skew: Annotated[
        str | None,
        settings.option(
            "KIND", "station, weighted or regional. Default: weighted, given a regional skew."
        ),
    ] = None,
    weighting: Annotated[
        str | None, settings.option("RULE", "inv (the Bulletin's, and the default) or hwn.")
    ] = None,
    low_outliers: Annotated[
        str | None,
        settings.option("TEST", "mgbt (the default), single, none, or a flow as the threshold."),
    ] = None,
    regulated: Annotated[
        bool | None,
        typer.Option(
            "--regulated/--no-regulated", help="Keep peaks coded 6 or C.", show_default=False
        ),
    ] = None,
    level: Annotated[
        float | None, settings.option("LEVEL", "The two-sided confidence level. Default: 0.9.")
    ] = None,
    aep: Annotated[
        str | None,
        settings.option("CHANCES", "Annual exceedance probabilities, separated by commas."),
    ] = None,
    return_periods: Annotated[str | None, settings.option("YEARS", "In place of --aep.")] = None,
    plot: Annotated[
        Path | None,
        settings.option(
            "FILE", "Draw the curve (.png, .svg, .pdf). Each of many stations adds its name."
        ),
    ] = None,
    report_path: Annotated[
        Path | None,
        typer.Option("--report", metavar="FILE", help="Write an HTML report, named as for --plot."),
    ] = None,
    predictive: settings.Predictive = None,
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Analyse a peak file, or every station of a PeakFQ .psf, by Bulletin 17C.

    An option overrides the .psf. floodlab is not USGS software.
    """
    chances = _chances(aep, return_periods)
    given = {
        "regional_skew": regional_skew,
        "regional_skew_mse": regional_skew_mse,
        "skew": skew,
        "weighting": weighting,
        "low_outliers": _test_or_flow(low_outliers),
        "regulated": regulated,
        "level": level,
    }
    given = {name: value for name, value in given.items() if value is not None}
    figures.require_drawable(plot, *file.inputs)
    output.require_distinct(plot, report_path)
    stations, specifications = _read(file, given)
    plots, reports = (_paths(path, list(stations), file) for path in (plot, report_path))
    fits = Bulletin17CFits(stations, thread_count(threads))
    if not fits:
        name, error = next(iter(fits.errors.items()))
        if len(stations) == 1:
            raise error
        raise DataError(f"none of {len(stations)} stations was analysed; {name}: {error}")

    predictive = form == output.Format.TABLE if predictive is None else predictive
    found = documents_of(fits, specifications, chances, predictive)
    documents = [found.get(n) or {"site": n, "error": str(fits.errors[n])} for n in stations]
    say_once("note", {name: specifications[name].notes for name in fits}, len(stations))
    failures = {name: [f"not analysed: {error}"] for name, error in fits.errors.items()}
    say_once("warning", {name: found[name]["warnings"] for name in fits} | failures, len(stations))
    print_all(documents, fits, form)
    periods = (1 / chances).tolist()
    for name, fit in fits.items():
        _, level, position, *_ = specifications[name]
        if plots:
            figures.save_curve(fit, plots[name], level, None, periods, 1, position)
        if reports:
            cautions = report.write(context, file, fit, reports[name], periods, level=level)
            say_once(
                "warning",
                {name: [x for x in cautions if x not in found[name]["warnings"]]},
                len(stations),
            )


def _chances(aep: str | None, return_periods: str | None) -> Floats:
    if aep is not None and return_periods is not None:
        raise DataError("give --aep or --return-periods, not both")
    if return_periods is not None:
        return exceedance(settings.numbers(return_periods, "--return-periods"), 1)
    return np.array(USUAL_CHANCES if aep is None else settings.numbers(aep, "--aep"))


def _test_or_flow(text: str | None) -> str | float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _read(
    file: records.File, given: dict[str, Any]
) -> tuple[dict[str, Station | DataError], dict[str, Specification]]:
    sites = records.sites(file)
    stations: dict[str, Station | DataError] = {}
    specifications = {}
    for name, record in records.load_each(sites, quiet=_SUPERSEDED_NOTES).items():
        try:
            if not isinstance(record, Record):
                raise record
            specifications[name] = specification(sites[name].settings, record, given)
            stations[name] = Station.of(record, specifications[name].choices)
        except DataError as error:
            stations[name] = error
    return stations, specifications


def _paths(path: Path | None, names: list[str], file: records.File) -> dict[str, Path]:
    """A station's name comes from a file, so only its plain characters go into a path."""
    if path is None:
        return {}
    output.require_writable(path, *file.inputs)
    stems = [re.sub(r"[^\w.-]", "_", name)[:80] for name in names]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{i}-{stem}" for i, stem in enumerate(stems, 1)]
    paths = [path.with_name(f"{path.stem}-{stem}{path.suffix}") for stem in stems]
    paths = paths if len(names) > 1 else [path]
    for own in paths:
        output.require_writable(own, *file.inputs)
    return dict(zip(names, paths, strict=True))
