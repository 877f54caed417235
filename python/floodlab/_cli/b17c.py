"""floodlab b17c."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from .._base.arrays import Floats, thread_count
from .._base.errors import DataError
from .._base.wording import one_of
from .._bulletin17c.analysis import Bulletin17CFits
from .._bulletin17c.limits import USUAL_CHANCES
from .._bulletin17c.specification import Specification, specification
from .._bulletin17c.station import Station
from .._native.periods import exceedance
from . import figures, output, records, settings, wide
from .b17c_results import SUMMARY, csv_rows, documents_of, print_stations, say_once
from .cover import Cover, Reports, heading_of, takes_cover
from .network import Gauge, Network, Settings, paths_for, takes_network
from .progress import tracked
from .site_settings import OF_B17C, Cells, SiteSettings, number

_YES, _NO = ("yes", "true", "1"), ("no", "false", "0")
# The readers speak of settings that this command uses, and of peaks that it leaves out.
_SUPERSEDED_NOTES = (".psf settings", "peaks kept although caused", "peaks kept although measured")


@records.takes_file
@takes_cover
@takes_network
def command(
    context: typer.Context,
    file: records.File,
    network: Network,
    cover: Cover,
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
    report_path: Reports = None,
    predictive: settings.Predictive = None,
    threads: settings.Threads = None,
    settings_path: Settings = None,
) -> None:
    """Analyse peak files, or every station of a PeakFQ .psf, by Bulletin 17C.

    An option overrides the .psf, and a station's row of --settings overrides both.
    floodlab is not USGS software.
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
    inputs = network.checked_inputs(file, settings_path)
    figures.require_drawable(plot, *inputs)
    cover.require_writable(report_path, *inputs)
    output.require_distinct(plot, report_path, network.out)
    table = SiteSettings(settings_path, OF_B17C) if settings_path else None
    gauges = network.gauges(file, cover, table, quiet=_SUPERSEDED_NOTES)
    stations, specifications = _stations(gauges, given)
    plots, reports = (paths_for(path, gauges, *inputs) for path in (plot, report_path))
    fits = Bulletin17CFits(stations, thread_count(threads))
    if not fits:
        name, error = next(iter(fits.errors.items()))
        if len(stations) == 1:
            raise error
        raise DataError(f"none of {len(stations)} stations was analysed; {name}: {error}")

    predictive = network.content == output.Format.TABLE if predictive is None else predictive
    found = documents_of(fits, specifications, chances, predictive, network.progress)
    documents = [found.get(n) or {"site": n, "error": str(fits.errors[n])} for n in stations]
    say_once("note", {name: specifications[name].notes for name in fits}, len(stations))
    failures = {name: [f"not analysed: {error}"] for name, error in fits.errors.items()}
    say_once("warning", {name: found[name]["warnings"] for name in fits} | failures, len(stations))
    analysed = [gauge for gauge in gauges if gauge.name in fits]
    for gauge in analysed:
        gauge.record = fits[gauge.name].record  # without the peaks that were left out
    results = wide.Results(
        gauges,
        documents,
        documents if len(documents) > 1 else documents[0],
        lambda: csv_rows(documents),
        lambda: print_stations(documents, fits),
        by_chance=return_periods is None,
        further=SUMMARY,
    )
    wide.deliver(network, results)
    periods = (1 / chances).tolist()
    for gauge in tracked(analysed, "drawing", network.progress) if plots or reports else ():
        name, fit = gauge.name, fits[gauge.name]
        _, level, position, *_ = specifications[name]
        if plots:
            figures.save_curve(fit, plots[name], level, None, periods, 1, position)
        if reports:
            own = gauge.inputs(settings_path), periods, heading_of(fit.record, gauge.file)
            cautions = cover.write(context, fit, reports[name], *own, level=level, units=None)
            fresh = [text for text in cautions if text not in found[name]["warnings"]]
            say_once("warning", {name: fresh}, len(stations))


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


def _own_choices(cells: Cells) -> dict[str, Any]:
    """What a station's row of the settings asks for."""
    own: dict[str, Any] = {name: cells.get(name) for name in ("skew", "weighting")}
    own |= {name: number(cells, name) for name in ("regional_skew", "regional_skew_mse")}
    own["low_outliers"] = _test_or_flow(cells.get("low_outliers"))
    if (error := number(cells, "regional_skew_se")) is not None:
        if error < 0 or "regional_skew_mse" in cells:
            raise DataError("the settings need a positive regional_skew_se or its MSE, not both")
        own["regional_skew_mse"] = error**2
    if "regulated" in cells:
        own["regulated"] = one_of(cells["regulated"], "value of regulated", _YES + _NO) in _YES
    return {name: value for name, value in own.items() if value is not None}


def _stations(
    gauges: list[Gauge], given: dict[str, Any]
) -> tuple[dict[str, Station | DataError], dict[str, Specification]]:
    stations: dict[str, Station | DataError] = {}
    specifications = {}
    for gauge in gauges:
        try:
            if (record := gauge.record) is None:
                raise DataError(str(gauge.error))
            own = specification(gauge.site.settings, record, given | _own_choices(gauge.cells))
            specifications[gauge.name] = own._replace(warnings=gauge.warnings + own.warnings)
            stations[gauge.name] = Station.of(record, own.choices)
        except DataError as error:
            stations[gauge.name] = error
    return stations, specifications
