"""floodlab b17c."""

from __future__ import annotations

import collections
import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from .._arrays import Floats
from .._batches import thread_count
from .._bulletin17c import Bulletin17CFit, Bulletin17CFits
from .._bulletin17c.limits import USUAL_CHANCES, limits_of
from .._bulletin17c.result import Station
from .._bulletin17c.specification import Specification, specification
from .._distributions.functions import exceedance
from .._errors import DataError
from .._record import Record
from . import figures, output, records, settings

_Document = dict[str, Any]
_SUMMARY = (
    *("skew_option", "weighting", "station_skew", "station_skew_mse"),
    *("regional_skew", "regional_skew_mse"),
    *("low_outlier_test", "low_outlier_threshold", "n_low_outliers"),
)
# The readers speak of settings that this command uses, and of peaks that it leaves out.
_SUPERSEDED_NOTES = (".psf settings", "peaks kept although caused", "peaks kept although measured")


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


@records.takes_file
def command(
    file: records.File,
    regional_skew: Annotated[float | None, _option("SKEW", "The regional skew.")] = None,
    regional_skew_mse: Annotated[
        float | None, _option("MSE", "Its mean square error: the square of its standard error.")
    ] = None,
    skew: Annotated[
        str | None,
        _option("KIND", "station, weighted or regional. Default: weighted, given a regional skew."),
    ] = None,
    weighting: Annotated[
        str | None, _option("RULE", "inv (the Bulletin's, and the default) or hwn.")
    ] = None,
    low_outliers: Annotated[
        str | None, _option("TEST", "mgbt (the default), single, none, or a flow as the threshold.")
    ] = None,
    regulated: Annotated[
        bool | None,
        typer.Option(
            "--regulated/--no-regulated", help="Keep peaks coded 6 or C.", show_default=False
        ),
    ] = None,
    level: Annotated[
        float | None, _option("LEVEL", "The two-sided confidence level. Default: 0.9.")
    ] = None,
    aep: Annotated[
        str | None, _option("CHANCES", "Annual exceedance probabilities, separated by commas.")
    ] = None,
    return_periods: Annotated[str | None, _option("YEARS", "In place of --aep.")] = None,
    plot: Annotated[
        Path | None,
        _option("FILE", "Draw the curve (.png, .svg, .pdf). Each of many stations adds its name."),
    ] = None,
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
    figures.require_drawable(plot, file.path)
    stations, specifications = _read(file, given)
    fits = Bulletin17CFits(stations, thread_count(threads))
    if not fits:
        name, error = next(iter(fits.errors.items()))
        if len(stations) == 1:
            raise error
        raise DataError(f"none of {len(stations)} stations was analysed; {name}: {error}")

    found = _documents(fits, specifications, chances)
    documents = [found.get(n) or {"site": n, "error": str(fits.errors[n])} for n in stations]
    _say("note", {name: specifications[name].notes for name in fits}, len(stations))
    failures = {name: [f"not analysed: {error}"] for name, error in fits.errors.items()}
    _say("warning", {name: found[name]["warnings"] for name in fits} | failures, len(stations))
    _print(documents, fits, form)
    if plot is not None:
        for name, path in _paths(plot, list(stations), file).items():
            if name in fits:
                _, level, position, *_ = specifications[name]
                figures.save_curve(
                    fits[name], path, level, None, (1 / chances).tolist(), 1, position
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


def _rows(columns: dict[str, Any]) -> list[_Document]:
    cells = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]


def _documents(
    fits: Bulletin17CFits, specifications: dict[str, Specification], chances: Floats
) -> dict[str, _Document]:
    documents = {}
    for level in {specifications[name].level for name in fits}:
        names = [name for name in fits if specifications[name].level == level]
        curves = [fits[name]._outcome.curve for name in names]
        for name, limits in zip(
            names, limits_of(curves, chances, level, fits._threads), strict=True
        ):
            fit = fits[name]
            documents[name] = {
                "site": name,
                "units": fit.record.units,
                "n": fit.n,
                "distribution": fit.dist.name,
                "method": fit.method,
                "params": fit.params,
                **{key: getattr(fit, key) for key in _SUMMARY},
                "low_outliers": _rows(fit._outliers()),
                "level": level,
                "return_levels": _rows(fit._columns(chances, limits)),
                "warnings": [*specifications[name].warnings, *fit.warnings, *limits.warnings],
                "notes": [*fit.record.notes, *specifications[name].notes],
                "error": None,
            }
    return documents


def _say(kind: str, texts: dict[str, list[str]], stations: int) -> None:
    """What holds for every station is said once."""
    counts = collections.Counter(text for own in texts.values() for text in set(own))
    lines = (
        text if counts[text] == stations else f"{name}: {text}"
        for name, own in texts.items()
        for text in own
    )
    for line in dict.fromkeys(lines):
        output.say(kind, line)


def _print(documents: list[_Document], fits: Bulletin17CFits, form: output.Format) -> None:
    if form == output.Format.JSON:
        output.print_json(documents if len(documents) > 1 else documents[0])
    elif form == output.Format.CSV:
        rows = [row for document in documents for row in _csv_rows(document)]
        names = max(rows, key=len)
        output.print_csv([{name: row.get(name) for name in names} for row in rows])
    else:
        for i, document in enumerate(documents):
            print(end="\n\n" if i else "")
            if document["error"]:
                print(output.printable(f"{document['site']}: not analysed: {document['error']}"))
            else:
                _print_station(document, fits[document["site"]])


def _csv_rows(document: _Document) -> list[_Document]:
    if document["error"]:
        return [document]
    shared = {key: document[key] for key in ("level", "units", "n")} | document["params"]
    shared |= {key: document[key] for key in _SUMMARY}
    shared |= {"warnings": "; ".join(document["warnings"]), "error": None}
    return [{"site": document["site"], **row, **shared} for row in document["return_levels"]]


def _print_station(document: _Document, fit: Bulletin17CFit) -> None:
    units = f" in {document['units']}" if document["units"] else ""
    print(output.printable(f"{document['site']}: {fit.n} years{units}, {fit._title()}"))
    print(f"log10 flow: mean {fit.params['mean']:.4f}, sd {fit.params['sd']:.4f}")
    for label, text in fit._details().items():
        print(f"{label}: {text}")
    print(f"\nFloods, with {100 * document['level']:.10g}% confidence limits")
    output.print_table(
        [
            row | {"return_period": round(row["return_period"], 3)}
            for row in document["return_levels"]
        ]
    )
    if document["low_outliers"]:
        print("\nLow outliers")
        output.print_table([_outlier_row(**row) for row in document["low_outliers"]])


def _outlier_row(flow: float, exact: bool, p_value: float, **place: int) -> _Document:
    note = "" if exact else "less than this flow"
    return {**place, "flow": flow, "p_value": round(p_value, 4), "": note}


def _paths(path: Path, names: list[str], file: records.File) -> dict[str, Path]:
    """A station's name comes from a file, so only its plain characters go into a path."""
    if len(names) == 1:
        return {names[0]: path}
    stems = [re.sub(r"[^\w.-]", "_", name)[:80] for name in names]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{i}-{stem}" for i, stem in enumerate(stems, 1)]
    paths = [path.with_name(f"{path.stem}-{stem}{path.suffix}") for stem in stems]
    for own in paths:
        output.require_writable(own, file.path)
    return dict(zip(names, paths, strict=True))
