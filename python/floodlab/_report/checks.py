"""The sections that question the fit."""

from typing import Any

from .._analysis.advice import advise
from .._analysis.comparison import compare
from .._analysis.sensitivities import sensitivity_of
from .._analysis.trends import Stationarity
from .._base.errors import DataError, quietly
from .._fitting.solution import Solution, description_of
from .._records.observations import Observations
from .._regional.ratios import plot_ratio_diagram
from .._show.numbers import blank_or, in_units, percent
from .._show.page import Table, page_of
from .parts import Part, Points, Settings, flood, picture, sentence

_REJECTED = 0.05
_CLOSE_AIC = 2


def _flood_heading(fit: Solution, settings: Settings) -> str:
    return in_units(f"{settings.return_period:g}-year flood", fit.record.units)


def _wanted(settings: Settings) -> dict[str, Any]:
    return {"return_period": settings.return_period, "events_per_year": settings.events_per_year}


def _remarks(texts: list[str], shown: list[str]) -> Points:
    return Points("Remarks", [sentence(text) for text in dict.fromkeys(texts) if text not in shown])


def _by_family(rows: list[dict[Any, Any]], column: str) -> list[str]:
    texts = [(row["distribution"], row[column].replace("ad_p", "p")) for row in rows]
    return [text if text.startswith(name) else f"{name}: {text}" for name, text in texts if text]


def _ratio_diagram(data: Observations) -> Part:
    try:
        return picture(
            lambda ax: plot_ratio_diagram(data, ax),
            "The L-moment ratios of all the peaks, among those of the families. One record's point "
            "has a wide sampling error.",
        )
    except DataError as error:
        return f"There is no L-moment ratio diagram: {error}."


def comparison(
    fit: Solution, data: Observations, settings: Settings, shown: list[str]
) -> list[Part]:
    """`shown` are the warnings at the top of the page."""
    table = quietly(compare)(data, censor=description_of(fit).set_aside, **_wanted(settings))
    everyone = table.to_dict("records")
    fitted = [row for row in everyone if not row["cause"]]
    rows = [
        [
            row["distribution"],
            row["method"],
            str(row["parameters"]),
            flood(row["estimate"]),
            *(blank_or(row[name], ".1f") for name in ("aic", "aicc", "bic")),
            blank_or(row["ad"], ".2f"),
            blank_or(row["ad_p"], ".3f"),
            blank_or(row["ppcc"], ".4f"),
        ]
        for row in fitted
    ]
    heading = ["Family", "Method", "Parameters", _flood_heading(fit, settings)]
    heading += ["AIC", "AICc", "BIC", "A²", "p", "PPCC"]
    caption = (
        "Lower AIC, AICc and BIC are better, and only maximum likelihood (ml) has them. A² is the "
        "Anderson-Darling statistic, with its simulated p-value; PPCC is the correlation of the "
        "probability plot. The report's family is in bold."
    )
    own = [i for i, row in enumerate(fitted) if row["distribution"] == fit.dist.name]
    findings = []
    if held := [name for name in fit.estimator.fixed if name != "loc" or data.threshold is None]:
        findings.append(
            f"The report's fit holds {' and '.join(held)} fixed, but the fits below "
            "estimate every parameter."
        )
    if len(close := [row for row in fitted if row["delta_aic"] <= _CLOSE_AIC]) > 1:
        floods = [row["estimate"] for row in close]
        findings.append(
            f"The record hardly separates the first {len(close)} families (within {_CLOSE_AIC} of "
            f"the best AIC), whose floods run from {flood(min(floods))} to {flood(max(floods))}."
        )
    if own and fitted[own[0]]["ad_p"] < _REJECTED:
        row = fitted[own[0]]
        shown.append(
            f"the Anderson-Darling test rejects {row['distribution']} by {row['method']} for this "
            f"record (p = {row['ad_p']:.2g}): see the comparison of distributions"
        )
    return [
        *findings,
        Table(heading, rows, caption, (0, 1), own),
        _ratio_diagram(data),
        _remarks(table.attrs["warnings"] + _by_family(everyone, "warnings"), shown),
        Points("Not fitted", [sentence(text) for text in _by_family(everyone, "cause")]),
    ]


def advice(fit: Solution, data: Observations, settings: Settings, shown: list[str]) -> list[Part]:
    censor = description_of(fit).set_aside
    result = quietly(advise)(data, censor=censor, goal="exceedance", **_wanted(settings))
    page, ranked = page_of(result), result.table["rank"].notna()
    estimators = [result.estimators.get(label) for label in result.table["estimator"][ranked]]
    floods = result.table["estimate"][ranked].map(flood)
    table = Table.of(page.table.columns() | {"estimate": floods})
    heading = [name[0].upper() + name[1:] for name in table.heading]
    heading[heading.index("Estimate")] = _flood_heading(fit, settings)
    own = [i for i, estimator in enumerate(estimators) if estimator == fit.estimator]
    caption = (
        f"{page.heading}, as shares of the true flood. The loss is the quantile loss, "
        "which is least for a flood that is exceeded as often as it should be. "
    ) + (
        "The report's estimator is in bold." if own else "The report's estimator is not among them."
    )
    unranked = result.table[len(estimators) :]
    causes = dict(zip(unranked["estimator"], unranked["cause"], strict=True))
    unable = [label for label, cause in causes.items() if "cannot use censored" in cause]
    remarks = [f"Parents: {'; '.join(result.parents)}"]
    remarks += [f"Not ranked, as they cannot use censored data: {', '.join(unable)}"] * bool(unable)
    remarks += [f"Not ranked: {who} ({why})" for who, why in causes.items() if who not in unable]
    return [
        result.summary,
        Table(heading, table.rows, caption, (1,), own),
        picture(result.plot, "The estimators' errors.", max(3, 1.3 + 0.2 * len(estimators))),
        _remarks(remarks + result.warnings, shown),
    ]


def alterations(
    fit: Solution, data: Observations, settings: Settings, shown: list[str]
) -> list[Part]:
    result = sensitivity_of(Solution(fit.estimator, data), **_wanted(settings))
    amounts, found = page_of(result).table.columns()["amount"], result.table
    table = found[["change", "amount", "method"]].assign(
        amount=[text if text[0] != "0" else "none" for text in amounts],
        estimate=found["estimate"].map(flood),
        shift=[percent(x, "+") for x in found["shift"].where(found["amount"] > 0)],
    )
    remarks = [
        f"{row.change.capitalize()} {amount}: {row.cause or row.warnings}"
        for row, amount in zip(found.to_records(), amounts, strict=True)
        if row.cause or row.warnings
    ]
    if flood(result.estimate) != flood(fit.dist.return_level(*_wanted(settings).values())):
        remarks.insert(
            0,
            f"These fits are by {fit.estimator} from the record alone, which gives "
            f"{flood(result.estimate)}",
        )
    caption = (
        "A dropped flood's year is missing; a censored flood still counts, as beyond those that "
        "are kept. Each shift is from the first row of its kind."
    )
    heading = ["Change", "Amount", "Method", _flood_heading(fit, settings), "Shift"]
    return [
        result.summary,
        picture(result.plot, "The design flood as the ends of the record are changed.", 3.4),
        Table(heading, table.to_numpy().tolist(), caption, (0, 2)),
        _remarks(remarks, shown),
    ]


def trends(result: Stationarity) -> list[Part]:
    if result.cause:
        return [f"The record was not tested: {result.cause}."]
    page = page_of(result)
    caption = f"{page.heading}. {' '.join(p for p in page.parts if isinstance(p, str) and p)}"
    if not result.dated:
        caption += " The peaks have no years, so their order was taken for that of time."
    return [Table(["Test", "Statistic", "p", "Finding"], page.table.rows, caption, (0, 3))]
