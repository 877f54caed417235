"""A row for each gauge, and the files that --out writes."""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .._base.storage import write_text
from .._base.wording import counted, quoted_list
from . import output
from .network import Document, Gauge, Network
from .output import Format

_Row = dict[str, Any]
_SIDES = ("lower", "upper")
_NOT_IN_A_TABLE = ("distribution", "method", "level", "interval", "area", "area_units")


class Results(NamedTuple):
    """A command's gauges with a document for each, and how it shows them without --wide."""

    gauges: Sequence[Gauge]
    documents: Sequence[Document]
    json: object
    csv_rows: Callable[[], output.Rows]
    print_table: Callable[[], None]
    by_chance: bool = False
    """Whether floods are named by their annual exceedance probability."""
    further: Sequence[str] = ()
    """Keys of the documents that a wide row has too."""


def flood_name(flood: _Row, by_chance: bool) -> str:
    return f"AEP{flood['aep']:.10g}" if by_chance else f"T{flood['return_period']:.10g}"


def flood_columns(document: Document, by_chance: bool, parts: Iterable[str]) -> _Row:
    """`T100` or `AEP0.01` for an estimate, and `T100_lower` and so on for the other `parts`."""
    suffixes = {"estimate": ""} | {part: f"_{part}" for part in parts}
    return {
        flood_name(flood, by_chance) + suffix: flood[name]
        for flood in document["return_levels"]
        for name, suffix in suffixes.items()
        if name in flood
    }


def change_columns(document: Document) -> _Row:
    """For a fit with covariates: what changes, the evidence, and the year of the floods."""
    row = {name: document[name] for name in ("model", "p_value") if "model" in document}
    row |= {f"at_{name}": value for name, value in document.get("at", {}).items()}
    row |= {f"life_{name}": value for name, value in document.get("design_life", {}).items()}
    for found in document.get("attribution", ()):
        row |= {found["quantity"]: found["estimate"]} | {
            f"{found['quantity']}_{x}": found[x] for x in _SIDES
        }
    return row


def _head(gauge: Gauge) -> _Row:
    station, record = gauge.station, gauge.record
    row: _Row = {"site": gauge.name, "name": station.name, "lat": station.lat, "lon": station.lon}
    row |= {"area": station.area, "area_units": station.area_units}
    row |= dict.fromkeys(("first_year", "last_year", "peaks", "history_since", "units"))
    if record is None:
        return row
    row |= {"peaks": len(record), "units": record.units}
    if record.years is not None and len(record):
        gauged = record.years[~record.historic] if not record.historic.all() else record.years
        row |= {"first_year": int(gauged.min()), "last_year": int(gauged.max())}
        starts = [p.first_year for p in record.perception if 0 < p.low < math.inf]
        row["history_since"] = min((y for y in starts if y < gauged.min()), default=None)
    return row


def _wide_row(gauge: Gauge, document: Document, results: Results, in_full: bool) -> _Row:
    row = _head(gauge)
    if not document["error"]:
        keys = ("n", "distribution", "method")
        row |= {key: document[key] for key in keys if key in document}
        row |= change_columns(document)
        if in_full:
            row |= document.get("params", {}) | {key: document[key] for key in results.further}
        keys = ("return_period_is", "level", "interval")
        row |= {key: document[key] for key in keys if key in document}
        parts = ("predictive", *_SIDES) if document["level"] else ("predictive",)
        row |= flood_columns(document, results.by_chance, parts)
    return row | {"warnings": "; ".join(document.get("warnings", ())), "error": document["error"]}


def wide_rows(results: Results, in_full: bool = True) -> list[_Row]:
    pairs = zip(results.gauges, results.documents, strict=True)
    return output.with_same_columns([_wide_row(*pair, results, in_full) for pair in pairs])


def _long_rows(results: Results) -> list[_Row]:
    """A row for each gauge and flood."""
    rows = []
    for gauge, document in zip(results.gauges, results.documents, strict=True):
        head = {"site": gauge.name, "name": gauge.station.name, "units": document.get("units")}
        head |= {f"at_{name}": value for name, value in document.get("at", {}).items()}
        tail = {"level": document.get("level"), "error": document["error"]}
        rows += [head | flood | tail for flood in document.get("return_levels", [{}])]
    return output.with_same_columns(rows)


def _feature(row: _Row) -> _Row:
    """As RFC 7946 has it: longitude first, from -180 to 180, and null for no known place."""
    lon, lat = row["lon"], row["lat"]
    point = None
    if lon is not None and lat is not None:
        point = {"type": "Point", "coordinates": [lon - 360 * (lon > 180), lat]}
    return {"type": "Feature", "geometry": point, "properties": row}


def _write(path: Path, results: Results, wide: bool) -> None:
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_text(path, output.csv_text(wide_rows(results) if wide else results.csv_rows()))
    elif suffix == ".json":
        write_text(path, output.json_text(wide_rows(results) if wide else results.json))
    elif suffix == ".xlsx":
        from .._document.workbook import write_workbook

        write_workbook(path, {"Gauges": wide_rows(results), "Floods": _long_rows(results)})
    else:
        features = [*map(_feature, wide_rows(results))]
        if lost := [x["properties"]["site"] for x in features if x["geometry"] is None]:
            output.say(
                "warning",
                f"{counted(len(lost), 'gauge')} will not show on a map, for want of lat and lon, "
                f"which --settings can give: {quoted_list(lost)}",
            )
        write_text(path, output.json_text({"type": "FeatureCollection", "features": features}))
    output.say("note", f"wrote {path}")


def _print_wide_table(results: Results) -> None:
    rows = wide_rows(results, in_full=False)
    for row in rows:  # One column of long texts is enough.
        if error := row.pop("error"):
            row["warnings"] = f"failed: {error}"
    filled = {name for row in rows for name, cell in row.items() if cell not in (None, "")}
    for row in rows:  # Four digits would move a gauge by kilometres.
        row.update({name: f"{row[name]:.4f}" for name in ("lat", "lon") if row[name] is not None})
    shown = filled - set(_NOT_IN_A_TABLE)
    for level in sorted({row["level"] for row in rows if row.get("level")}):
        output.say("note", f"the limits are {100 * level:.10g}% limits")
    output.print_table([{name: x for name, x in row.items() if name in shown} for row in rows])


def deliver(network: Network, results: Results) -> None:
    """Write --out, and print the results unless that file takes the place of their table."""
    if network.out:
        _write(network.out, results, network.wide)
    if network.form == Format.JSON:
        output.print_json(wide_rows(results) if network.wide else results.json)
    elif network.form == Format.CSV:
        output.print_csv(wide_rows(results) if network.wide else results.csv_rows())
    elif network.wide and not network.out:
        _print_wide_table(results)
    elif not network.out:
        results.print_table()
