"""floodlab read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import DataError
from .._base.storage import write_text
from .._base.wording import counted, printable
from .._records.record import Record
from .._records.sampling import has_times, is_low, sampling_in_words
from .._records.station import plain_station
from . import output, records

_Row = dict[str, Any]


@records.takes_file
def command(
    file: records.File,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="Write the clean table as CSV."),
    ] = None,
    details: Annotated[
        bool,
        typer.Option(
            "--details", help="Add each peak's date, and the station's name, place and area."
        ),
    ] = False,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Show what is read from a file and what is left out, and give its peaks as a clean table."""
    output.require_writable(out, *file.inputs)
    sites = records.sites(file)
    loaded = records.load_each(sites)
    found = {name: record for name, record in loaded.items() if isinstance(record, Record)}
    errors = {name: error for name, error in loaded.items() if isinstance(error, DataError)}
    if not found:
        raise next(iter(errors.values()))
    output.warn(f"{name}: not read: {error}" for name, error in errors.items())
    if any(record.perception for record in found.values()) and (out or form == output.Format.CSV):
        output.say("warning", "the table has no place for perception thresholds: give --perception")
    special = any(record.threshold is not None or is_low(record) for record in found.values())
    if special and (out or form == output.Format.CSV):
        output.say("warning", "read again, the table would be taken for annual floods")
    rows = {name: _rows(record, details) for name, record in found.items()}
    table = [{"site": name} | row for name, own in rows.items() for row in own]
    if not table and (out or form == output.Format.CSV):
        raise DataError("there are no peaks to write")
    if out:
        write_text(out, output.csv_text(table))
    if form == output.Format.CSV:
        output.print_csv(table)
    elif form == output.Format.JSON:
        output.print_json(
            [_document(name, x, sites[name].reading, rows) for name, x in loaded.items()]
        )
    else:
        for place, (name, record) in enumerate(found.items()):
            print(end="\n" if place else "")
            _describe(name, record, sites[name].reading)
        if len(loaded) == 1 and table and not out:
            print()
            output.print_table(_for_the_eye(_rows(next(iter(found.values())), True)))


def _station(record: Record) -> _Row:
    known = plain_station(record.station)
    return {"station_name": known["name"]} | {
        key: known[key] for key in ("lat", "lon", "area", "area_units")
    }


def _rows(record: Record, details: bool) -> list[_Row]:
    """A row for each peak, as `Record.to_frame` has it, without the wait for pandas."""
    years = [None] * len(record) if record.years is None else record.years.tolist()
    numbers = (part.tolist() for part in (record.flow, record.lower, record.upper, record.historic))
    dates = [None] * len(record) if record.dates is None else record.dates.astype(str).tolist()
    dated, station = details or has_times(record), _station(record) if details else {}
    return [
        {
            "year": year,
            "flow": flow,
            "lower": lower,
            "upper": upper,
            "historic": historic,
            "codes": codes,
            "units": record.units,
            **({"date": None if date == "NaT" else date} if dated else {}),
            **station,
        }
        for year, flow, lower, upper, historic, codes, date in zip(
            years, *numbers, record.codes, dates, strict=True
        )
    ]


def _document(
    name: str, record: Record | DataError, reading: Mapping[str, str], rows: dict[str, list[_Row]]
) -> _Row:
    if isinstance(record, DataError):
        return {"site": name, "error": str(record)}
    return {
        "site": name,
        "error": None,
        "read": dict(reading),
        "notes": record.notes,
        "perception": [period._asdict() for period in record.perception],
        "peaks": rows[name],
    }


def _station_lines(record: Record) -> list[tuple[str, str]]:
    station = record.station
    lines = [("name", station.name)] if station.name and station.name != record.name else []
    if station.lat is not None and station.lon is not None:
        lines.append(("place", f"latitude {station.lat:.8g}, longitude {station.lon:.8g}"))
    if station.area is not None:
        lines.append(("area", f"{station.area:.10g} {station.area_units or ''}".strip()))
    return lines


def _describe(name: str, record: Record, reading: Mapping[str, str]) -> None:
    facts = [counted(len(record), "peak") + (f" in {record.units}" if record.units else "")]
    if record.years is not None and len(record):
        facts.append(f"{record.years.min()}-{record.years.max()}")
    if len(record):
        facts.append(f"from {record.flow.min():.10g} to {record.flow.max():.10g}")
    for marks, word in ((record.lower < record.upper, "censored"), (record.historic, "historic")):
        facts += [f"{marks.sum()} {word}"] if marks.any() else []
    print(printable(f"{name}: {', '.join(facts)}"))
    lines = [
        *_station_lines(record),
        *reading.items(),
        *sampling_in_words(record, len(record)).items(),
    ]
    lines += [
        ("threshold", f"{first}-{last}, from {low:.10g} to {high:.10g}")
        for first, last, low, high in record.perception
    ]
    for label, text in lines:
        print(printable(f"  {label:<10} {text}"))


def _for_the_eye(rows: list[_Row]) -> list[_Row]:
    """Every digit of the flows, and only the columns that say something."""
    shown = []
    for row in rows:
        bounds = ("lower", "upper") if row["lower"] < row["upper"] else ()
        cells = {name: f"{row[name]:.10g}" for name in ("flow", *bounds)}
        marks = {"historic": "yes" if row["historic"] else None, "codes": row["codes"] or None}
        shown.append({"year": row["year"], "date": row.get("date"), **cells, **marks})
    names = ("year", "date", "flow", "lower", "upper", "historic", "codes")
    used = [name for name in names if any(row.get(name) is not None for row in shown)]
    return [{name: row.get(name) for name in used} for row in shown]
