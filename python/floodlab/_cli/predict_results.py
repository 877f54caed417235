"""What floodlab predict says of a prediction, as a document, and how it shows documents."""

from collections.abc import Sequence

from .._analysis.trends import stationarity_warnings
from .._api.prediction import Prediction
from .._base.wording import printable
from .._bayes.display import describe, posterior_floods, without_neighbours
from .._bayes.inference import data_of, model_of
from . import output, settings, wide
from .network import Document


def document_of(
    prediction: Prediction, periods: list[float], chances: list[float] | None, level: float
) -> Document:
    floods = posterior_floods(prediction, periods, level, None, 1)
    rows = [row._asdict() for row in floods.rows]
    if alone := without_neighbours(prediction):
        for row, own in zip(
            rows, posterior_floods(alone, periods, level, None, 1).rows, strict=True
        ):
            row["without_neighbours"] = own.predictive
    trend = stationarity_warnings(data_of(prediction))
    return {
        "site": prediction.record.name,
        "units": prediction.record.units,
        "n": prediction.n,
        "prior": vars(prediction.prior),
        "neighbours": output.rows_of(prediction.neighbours),
        "level": level,
        "warnings": [*prediction.warnings, *floods.warnings, *trend],
        "notes": prediction.record.notes,
        "return_levels": settings.with_chances(rows, chances),
        "error": None,
    }


def print_gauge(document: Document, prediction: Prediction) -> None:
    units = f" in {document['units']}" if document["units"] else ""
    lines = [f"{document['site']}: {prediction.n} years{units}, {model_of(prediction)}"]
    lines += [f"{name}: {value}" for name, value in describe(prediction).details.items()]
    limits = f"{100 * document['level']:.10g}% credible limits"
    lines += [f"Build to the predictive flood. The estimate is the median, within {limits}.", ""]
    print(*map(printable, lines), sep="\n")
    output.print_table([output.predictive_beside_estimate(r) for r in document["return_levels"]])


def _head(document: Document) -> Document:
    return {name: document.get(name) for name in ("site", "n", "units")}


def csv_rows(documents: Sequence[Document]) -> output.Rows:
    rows = []
    for document in documents:
        tail = {"warnings": "; ".join(document.get("warnings", [])), "error": document["error"]}
        rows += [_head(document) | flood | tail for flood in document.get("return_levels", [{}])]
    return output.with_same_columns(rows)


def print_gauges(documents: Sequence[Document], by_chance: bool) -> None:
    rows, with_errors = [], any(document["error"] for document in documents)
    for document in documents:
        floods = {
            wide.flood_name(flood, by_chance): flood["predictive"]
            for flood in document.get("return_levels", [])
        }
        rows.append(
            _head(document) | floods | ({"error": document["error"]} if with_errors else {})
        )
    print("Predictive floods, to build to")
    output.print_table(output.with_same_columns(rows))
