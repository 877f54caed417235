"""What floodlab fit says of a fit or a posterior, as a document, and how it shows documents."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._analysis.trends import stationarity_warnings
from .._api.fit import Fit
from .._api.posterior import Posterior
from .._base.errors import DataError
from .._base.wording import printable
from .._bayes.display import posterior_floods
from .._bayes.inference import data_of, model_of
from .._fitting.design_floods import DesignFloods, Flood, design_floods
from .._fitting.diagnosis import at_rate
from .._fitting.solution import observations_of
from .._records.frequency import recurrence_intervals
from .._records.observations import Observations
from .._records.record import Record
from .._records.sampling import plain_sampling
from . import bayes, output, settings, wide
from .network import Document

_SIDES = ("lower", "upper")


class Request(NamedTuple):
    """The floods that are wanted of every gauge."""

    periods: list[float]
    chances: list[float] | None  # if --aep gave the periods
    level: float
    interval: str | None
    events_per_year: float
    annual: bool
    predictive: bool


def _observations(result: Fit | Posterior) -> Observations:
    return data_of(result) if isinstance(result, Posterior) else observations_of(result)


def recurrences(result: Fit | Posterior, request: Request) -> list[float]:
    """The mean times between the floods that are wanted."""
    data = _observations(result)
    if request.chances and data.is_low:
        raise DataError("--aep is for floods: for low flows give --return-periods")
    annual = data.frequency(request.events_per_year, request.annual).annual
    return recurrence_intervals(request.periods).tolist() if annual else request.periods


def flood_rows(floods: DesignFloods, request: Request) -> list[Document]:
    columns = Flood._fields[: None if floods.predictive else -1]
    rows = [
        dict(zip(columns, row._replace(return_period=period), strict=False))
        for row, period in zip(floods.rows, request.periods, strict=True)
    ]
    return settings.with_chances(rows, request.chances)


def describe(record: Record, result: Fit | Posterior, request: Request) -> Document:
    """What --format json prints. Every other output is made from it."""
    data, rate = _observations(result), request.events_per_year
    frequency = data.frequency(rate, request.annual)
    asked = recurrences(result, request), request.level, request.interval, rate, request.predictive
    about: dict[str, Any]
    if isinstance(result, Posterior):
        floods, about = posterior_floods(result, *asked), bayes.about(result)
    else:
        floods = design_floods(result, *asked)
        about = {"distribution": result.dist.name, "method": result.method, "params": result.params}
    if data.sampling():
        about["sampling"] = {
            k: x for k, x in plain_sampling(record).items() if k not in ("dates", "time_observed")
        }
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
            *at_rate(result.warnings, rate),
            *floods.warnings,
            *stationarity_warnings(data),
        ],
        "notes": record.notes,
        "return_levels": flood_rows(floods, request),
    }


def say_what(documents: Sequence[Document]) -> None:
    """For a table that has no place for it."""
    for label in {document.get("return_period_is") for document in documents} - {None}:
        output.say("note", f"return periods: {label}")
    if any(document.get("sampling", {}).get("tail") == "lower" for document in documents):
        output.say("note", "these are low flows, each undercut once in its return period")


def print_one(document: Document, result: Fit | Posterior) -> None:
    units = f" in {document['units']}" if document["units"] else ""
    data = _observations(result)
    if isinstance(result, Posterior):
        method, lines = str(model_of(result)), bayes.summary(result, document["level"] or 0.9)
        limits = "credible limits, about the posterior median"
    else:
        method, lines = str(result.estimator), [str(result.dist)]
        lines += [f"{k}: {text}" for k, text in data.sampling().items()]
        limits = f"confidence limits ({document['interval']})"
    heading = f"{document['site']}: {result.n} {data.unit}{units}, {method}"
    print(printable(heading), *lines, sep="\n")
    print_floods(document, limits, data.is_low)


def print_floods(document: Document, limits: str, low: bool) -> None:
    if "return_period_is" in document:
        print(f"return periods: {document['return_period_is']}")
    elif low:
        print("each low flow is undercut once in its return period")
    if document["interval"]:
        print(f"{100 * document['level']:.10g}% {limits}")
    print()
    left_out = () if document["interval"] else _SIDES
    rows = (
        {k: x for k, x in row.items() if k not in left_out} for row in document["return_levels"]
    )
    output.print_table([output.predictive_beside_estimate(row) for row in rows])


def site_rows(documents: Sequence[Document], by_chance: bool, in_full: bool) -> output.Rows:
    """A row for each of many sites. `in_full` is for CSV."""
    with_errors = in_full or any(document["error"] for document in documents)
    rows = [
        _row(document, by_chance, in_full) | ({"error": document["error"]} if with_errors else {})
        for document in documents
    ]
    return output.with_same_columns(rows)


def _row(document: Document, by_chance: bool, in_full: bool) -> Document:
    if document["error"]:
        return {"site": document["site"]}
    row = {name: document[name] for name in ("site", "n", "units", "distribution", "method")}
    row |= wide.change_columns(document)
    parts = ("predictive", *(_SIDES if document["interval"] else ()))
    floods = wide.flood_columns(document, by_chance, parts)
    if not in_full:
        return row | floods
    return {**row, **document["params"], **floods, "warnings": "; ".join(document["warnings"])}
