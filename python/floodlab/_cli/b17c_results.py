"""What floodlab b17c prints."""

import collections
from collections.abc import Iterator
from typing import Any

from .._analysis.trends import stationarity_warnings
from .._base.arrays import Floats
from .._base.wording import printable
from .._bulletin17c.analysis import Bulletin17CFits, StationTables, station_tables
from .._bulletin17c.result import Bulletin17CFit
from .._bulletin17c.specification import Specification
from .._fitting.solution import description_of, observations_of
from . import output
from .progress import tracked

_Document = dict[str, Any]
_AT_ONCE = 64  # stations: enough to share among threads, and few enough to show progress
SUMMARY = (
    *("skew_option", "weighting", "station_skew", "station_skew_mse"),
    *("regional_skew", "regional_skew_mse"),
    *("low_outlier_test", "low_outlier_threshold", "n_low_outliers"),
)


def _rows(columns: dict[str, Any]) -> list[_Document]:
    cells = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]


def documents_of(
    fits: Bulletin17CFits,
    specifications: dict[str, Specification],
    chances: Floats,
    predictive: bool,
    progress: bool | None,
) -> dict[str, _Document]:
    levels = collections.defaultdict(list)
    for name in fits:
        levels[specifications[name].level].append(name)

    def tabulated() -> Iterator[StationTables]:
        for level, names in levels.items():
            for start in range(0, len(names), _AT_ONCE):
                some = names[start : start + _AT_ONCE]
                yield from station_tables(fits, some, chances, level, predictive)

    in_order = [name for names in levels.values() for name in names]
    return {
        name: _document(name, fits[name], specifications[name], tables)
        for name, tables in zip(tracked(in_order, "analysing", progress), tabulated(), strict=True)
    }


def _document(
    name: str, fit: Bulletin17CFit, specification: Specification, tables: StationTables
) -> _Document:
    return {
        "site": name,
        "units": fit.record.units,
        "n": fit.n,
        "distribution": fit.dist.name,
        "method": fit.method,
        "params": fit.params,
        **{key: getattr(fit, key) for key in SUMMARY},
        "low_outliers": _rows(tables.low_outliers),
        "level": specification.level,
        "return_levels": _rows(tables.floods),
        "warnings": [
            *specification.warnings,
            *fit.warnings,
            *tables.warnings,
            *stationarity_warnings(observations_of(fit)),
        ],
        "notes": [*fit.record.notes, *specification.notes],
        "error": None,
    }


def say_once(kind: str, texts: dict[str, list[str]], stations: int) -> None:
    """What holds for every station is said once."""
    counts = collections.Counter(text for own in texts.values() for text in set(own))
    lines = (
        text if counts[text] == stations else f"{name}: {text}"
        for name, own in texts.items()
        for text in own
    )
    for line in dict.fromkeys(lines):
        output.say(kind, line)


def print_stations(documents: list[_Document], fits: Bulletin17CFits) -> None:
    for i, document in enumerate(documents):
        print(end="\n\n" if i else "")
        if document["error"]:
            print(printable(f"{document['site']}: not analysed: {document['error']}"))
        else:
            _print_station(document, fits[document["site"]])


def csv_rows(documents: list[_Document]) -> output.Rows:
    return output.with_same_columns([row for document in documents for row in _csv_rows(document)])


def _csv_rows(document: _Document) -> list[_Document]:
    if document["error"]:
        return [document]
    shared = {key: document[key] for key in ("level", "units", "n")} | document["params"]
    shared |= {key: document[key] for key in SUMMARY}
    shared |= {"warnings": "; ".join(document["warnings"]), "error": None}
    return [{"site": document["site"], **row, **shared} for row in document["return_levels"]]


def _print_station(document: _Document, fit: Bulletin17CFit) -> None:
    units = f" in {document['units']}" if document["units"] else ""
    print(printable(f"{document['site']}: {fit.n} years{units}, {description_of(fit).title}"))
    print(f"log10 flow: mean {fit.params['mean']:.4f}, sd {fit.params['sd']:.4f}")
    for label, text in description_of(fit).details.items():
        print(f"{label}: {text}")
    print(f"\nFloods, with {100 * document['level']:.10g}% confidence limits")
    output.print_table(
        [
            output.predictive_beside_estimate(row)
            | {"return_period": round(row["return_period"], 3)}
            for row in document["return_levels"]
        ]
    )
    if document["low_outliers"]:
        print("\nLow outliers")
        output.print_table([_outlier_row(**row) for row in document["low_outliers"]])


def _outlier_row(flow: float, exact: bool, p_value: float, **place: int) -> _Document:
    note = "" if exact else "less than this flow"
    return {**place, "flow": flow, "p_value": round(p_value, 4), "": note}
