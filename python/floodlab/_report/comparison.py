"""The appendices on other distributions and estimators. They raise no warning."""

import math
from typing import Any

from .._analysis.advice import advise
from .._analysis.comparison import compare
from .._analysis.ranking import Advice
from .._analysis.scores import TOLERATED_FAILURES
from .._base.errors import DataError, quietly
from .._base.wording import listing
from .._document.parts import Figure, Part, Points, Table, decimals, exact, p_value, rounded, share
from .._document.settings import Settings
from .._document.wording import capital, estimator_name, method_name, plain, sentence
from .._fitting.solution import Solution, description_of
from .._model.estimator import short_title
from .._native.registry import FAMILIES
from .._records.observations import Observations
from .._regional.ratios import ratio_figure
from .terms import Terms

_CLOSE_AIC = 2
_UNABLE = "cannot use censored"


def _wanted(fit: Solution, settings: Settings) -> dict[str, Any]:
    return {
        "censor": description_of(fit).set_aside,
        "return_period": settings.return_period,
        "events_per_year": settings.events_per_year,
    }


def _left_out(causes: dict[str, str]) -> list[str]:
    unable = [name for name, cause in causes.items() if _UNABLE in cause]
    failed = [name for name in causes if name not in unable]
    texts = {"Left out, as they cannot use censored flows": unable, "No fit was found": failed}
    return [f"{why}: {listing(names, 30)}." for why, names in texts.items() if names]


def _ratio_diagram(data: Observations, terms: Terms) -> Part:
    try:
        draw = ratio_figure(data)
    except DataError as error:
        return f"There is no L-moment ratio diagram: {plain(str(error))}."
    caption = (
        f"The L-moment ratios of all the {terms.peaks}, among those of the distributions. One "
        "record's point has a wide sampling error."
    )
    return Figure(draw, caption, 3.4)


def distributions(
    fit: Solution, data: Observations, settings: Settings, terms: Terms, shown: list[str]
) -> list[Part]:
    """`shown` are the warnings on the first page."""
    table = quietly(compare)(data, **_wanted(fit, settings))
    everyone = table.to_dict("records")
    names = {row["distribution"]: short_title(FAMILIES[row["distribution"]]) for row in everyone}
    fitted = [row for row in everyone if not row["cause"]]
    rows = [
        [
            capital(names[row["distribution"]]),
            exact(row["parameters"]),
            rounded(row["estimate"]),
            *(decimals(row[name], 1) for name in ("aic", "aicc", "bic")),
            decimals(row["ad"], 2),
            p_value(row["ad_p"]),
            decimals(row["ppcc"], 4),
        ]
        for row in fitted
    ]
    heading = ["Distribution", "Parameters", terms.column(terms.design(settings))]
    heading += ["AIC", "AICc", "BIC", "A²", "p-value", "PPCC"]
    note = (
        "Lower AIC, AICc and BIC are better. A² is the Anderson-Darling statistic, with its "
        "simulated p-value, and PPCC the correlation of the probability plot."
    )
    own = [i for i, row in enumerate(fitted) if row["distribution"] == fit.dist.name]
    note += " The report's distribution is in bold." * bool(own)
    for row in (row for row in fitted if row["method"] != "ml"):
        method = method_name(FAMILIES[row["distribution"]].method(row["method"]))
        note += f" The {names[row['distribution']]} is fitted by {method}."
    text = f"These fits are for comparison only: the design {terms.flood}s do not depend on them."
    if held := [name for name in fit.estimator.fixed if name != "loc" or data.threshold is None]:
        count = "one parameter" if len(held) == 1 else f"{len(held)} parameters"
        text += f" The report's fit holds {count} fixed, but these estimate them all."
    if len(close := [row["estimate"] for row in fitted if row["delta_aic"] <= _CLOSE_AIC]) > 1:
        ends = terms.flow(f"{rounded(min(close))} to {rounded(max(close))}")
        text += (
            f" The record hardly separates the first {len(close)} (within {_CLOSE_AIC} of the best "
            f"AIC), whose {terms.flood}s run from {ends}."
        )
    remarks = [sentence(text) for text in table.attrs["warnings"] if text not in shown]
    remarks += [
        f"{capital(names[row['distribution']])}: {plain(row['warnings'])}."
        for row in fitted
        if row["warnings"]
    ]
    remarks += _left_out({names[r["distribution"]]: r["cause"] for r in everyone if r["cause"]})
    return [
        text,
        Table("Distributions fitted by maximum likelihood", heading, rows, note, (0,), own),
        _ratio_diagram(data, terms),
        Points("Remarks", remarks),
    ]


def _label(advice: Advice, label: str) -> str:
    estimator = advice.estimators.get(label)
    return estimator_name(estimator) if estimator else "prediction from real rivers"


def _once_in(exceedance: float, rate: float) -> str:
    years = 1 / (exceedance * rate) if exceedance else math.inf
    return "over a million" if years > 1e6 else decimals(years, 0)


def estimators(fit: Solution, data: Observations, settings: Settings, terms: Terms) -> list[Part]:
    advice = quietly(advise)(data, goal="exceedance", **_wanted(fit, settings))
    everyone = advice.table.to_dict("records")
    ranked = [row for row in everyone if not row["cause"]]
    rows = [
        [
            exact(row["rank"]),
            capital(_label(advice, row["estimator"])),
            rounded(row["estimate"]),
            _once_in(row["exceedance"], advice.events_per_year),
            *(share(row[name]) for name in ("loss", "loss_mcse", "rmse")),
            share(row["bias"], "+"),
            share(row["failure_rate"]),
        ]
        for row in ranked
    ]
    own = [
        i for i, r in enumerate(ranked) if advice.estimators.get(r["estimator"]) == fit.estimator
    ]
    first, *tied = (_label(advice, label) for label in advice.leaders)
    text = (
        f"Each estimator was tried on {advice.replicates} records like this one from each of "
        f"{len(advice.parents)} distributions that this record could have come from. "
        f"{capital(first)} has the least loss" + f", tied with {listing(tied)}" * bool(tied) + ". "
    )
    text += f"The report's own is ranked {own[0] + 1} of {len(rows)}. " if own else ""
    text += "A river unlike all those distributions may favour another."
    heading = [
        "Rank",
        "Estimator",
        terms.column(terms.design(settings)),
        "Exceeded once in (years)",
    ]
    heading += ["Loss", "Error of the loss", "RMSE", "Bias", "Failed"]
    note = (
        "Errors are shares of the true flood. The loss is the quantile loss, which is least for a "
        "flood that is exceeded as often as it should be. The report's estimator is "
        f"{'in bold' if own else 'not among them'}."
    )
    if any(row["failure_rate"] > TOLERATED_FAILURES for row in ranked):
        note += f" Those that fail in over {TOLERATED_FAILURES:.0%} of records come after the rest."
    remarks = [sentence(text) for text in advice.warnings if text not in fit.warnings]
    remarks += _left_out({plain(r["estimator"]): r["cause"] for r in everyone if r["cause"]})
    return [
        text,
        Table("Estimators on simulated records", heading, rows, note, (1,), own),
        Points("Remarks", remarks),
    ]
