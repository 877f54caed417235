"""The report of a river whose floods change."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError, FitError, withheld
from .._covariates.climates import when
from .._covariates.floods import floods_at
from .._covariates.regression import (
    Regression,
    covariates_in,
    history_behind,
    model_of,
    one_year,
    rate_behind,
)
from .._document.parts import (
    Document,
    Figure,
    Number,
    Part,
    Saved,
    Section,
    Table,
    decimals,
    exact,
    p_value,
    rounded,
    share,
)
from .._document.settings import Settings
from .._document.wording import capital, censoring, parameter_name
from .._fitting.design_floods import wants_limits
from .._fitting.diagnosis import at_rate
from .._fitting.solution import Description
from .._model.estimator import short_title
from . import record
from .floods import answer, basis, flood_table
from .terms import Terms, document_of, span, terms_of

_PREDICTORS = {
    "log_scale": "ln scale",
    "factor": "ln factor on all flows",
    "log_rate": "ln rate of peaks",
}


class _Subject(NamedTuple):
    fit: Regression
    settings: Settings
    terms: Terms
    at: dict[str, float]
    versus: dict[str, float]

    @property
    def level(self) -> float | None:
        return self.settings.level if wants_limits(self.settings.interval) else None

    @property
    def how(self) -> dict[str, Any]:
        """The arguments of limits."""
        method = self.settings.interval if self.level else None
        return {
            "level": self.settings.level,
            "method": method,
            "events_per_year": self.settings.events_per_year,
        }

    @property
    def ends(self) -> list[str]:
        return [
            "Estimate",
            *(f"{side} {100 * self.settings.level:.10g}% limit" for side in ("Lower", "Upper")),
        ]


def _quietly(draw: Any, *arguments: Any) -> Any:
    """A figure's warnings are among those of the tables."""

    def quiet(ax: Any) -> None:
        with withheld():
            draw(arguments[0], ax, *arguments[1:])

    return quiet


def _change(subject: _Subject) -> list[Part]:
    from .._covariates.plots import plot_change, plot_climates
    from .._show.images import longest_shown

    fit, settings, terms, at, versus = subject
    rate, log = settings.events_per_year, history_behind(fit).data.peaks().is_lopsided()
    periods = [*(x for x in (2, 10) if x < settings.return_period), settings.return_period]
    climates = [at] if at == versus else [versus, at]
    curves = _quietly(
        plot_climates, fit, climates, subject.level, longest_shown(settings.return_periods), rate
    )
    return [
        terms.figure(
            _quietly(plot_change, fit, periods, subject.level, log, rate),
            f"The record, and each year's {terms.flood}s.",
            3.4,
        ),
        terms.figure(curves, f"The frequency curve {' and '.join(map(when, climates))}.", 3.6),
    ]


def _life(subject: _Subject, life: Mapping[str, Any], risk: float) -> list[Part]:
    fit, settings, terms, *_ = subject
    count, period, rate = (
        max(map(np.size, life.values())),
        settings.return_period,
        settings.events_per_year,
    )
    rows = []
    for title, given in (
        (f"Risk of {100 * risk:.4g}%", {"risk": risk}),
        (
            f"The risk of a {terms.design(settings)} in an unchanging river",
            {"return_period": period},
        ),
    ):
        wanted: dict[str, Any] = given
        found = fit.design_interval(life, **wanted, **subject.how).iloc[0]
        predictive = fit.design_level(life, **wanted, predictive=True, events_per_year=rate)
        rows.append(
            [
                title,
                share(found["risk"]),
                *map(rounded, [*found[["estimate", "lower", "upper"]], predictive]),
            ]
        )
    years = (
        f", {span(int(np.min(life['year'])), int(np.max(life['year'])))}" if "year" in life else ""
    )
    note = f"The risk is the chance that the flow is {terms.exceeded} at least once in those years."
    title = terms.column(f"design levels for a life of {count} years{years}")
    return [Table(title, ["Criterion", "Risk", *subject.ends, "Predictive"], rows, note)]


def _attribution(subject: _Subject, event: float) -> list[Part]:
    fit, _, terms, at, versus = subject
    table = fit.attribution(event, at, versus, **subject.how)
    labels = {
        "chance": (f"Annual chance {when(at)}", lambda x: Number(x, f"{100 * x:.3g}%")),
        "chance_versus": (f"Annual chance {when(versus)}", lambda x: Number(x, f"{100 * x:.3g}%")),
        "risk_ratio": ("Risk ratio", rounded),
        "flow_versus": (terms.column(f"flow that is as rare {when(versus)}"), rounded),
        "change": (terms.column("change in size"), rounded),
        "relative_change": ("Relative change in size", functools.partial(share, sign="+")),
    }
    forms: dict[str, tuple[str, Any]] = dict(labels)
    rows = [[label, *map(form, table.loc[name])] for name, (label, form) in forms.items()]
    return [
        Table(
            f"The event of {terms.flow(exact(event))} in two climates",
            ["Quantity", *subject.ends],
            rows,
        )
    ]


def _coefficient(name: str) -> str:
    predictor, _, covariate = name.partition(":")
    label = _PREDICTORS.get(predictor) or parameter_name(predictor)
    return f"{label}, per unit of {covariate}" if covariate else label


def _model(subject: _Subject) -> list[Part]:
    fit, settings, terms, at, _ = subject
    model, errors = model_of(fit), fit.standard_errors
    rows = [
        [_coefficient(str(name)), rounded(value, 7), rounded(error) if error else "fixed"]
        for (name, value), error in zip(fit.coef.items(), errors, strict=True)
    ]
    note = "Each intercept is the value where the covariates are zero."
    if logarithm := model.family.traits.logarithm:
        note += f" Location and scale are the mean and standard deviation of {logarithm}."
    note += " A negative shape k is a heavy tail." * ("k" in model.family.parameters)
    note += f" The shape has the prior {model.prior}." if model.prior else ""
    table = fit.compare(settings.return_period, at, events_per_year=settings.events_per_year)
    others = [
        [
            capital(x["model"]),
            exact(x["coefficients"]),
            decimals(x["loglik"], 2),
            decimals(x["delta_aic"], 1),
            p_value(x["p_value"]),
            rounded(x["return_level"]) if x["status"] == "ok" else "no fit",
        ]
        for x in table.to_dict("records")
    ]
    heading = [
        "What changes",
        "Coefficients",
        "Log-likelihood",
        "AIC above the best",
        "p-value",
        terms.column(f"{terms.design(settings)} {when(at)}"),
    ]
    about = (
        "The p-value is that of the likelihood-ratio test against no change. This report's model "
        "is marked."
    )
    return [
        Table("Coefficients", ["Coefficient", "Estimate", "Standard error"], rows, note),
        Table(
            "The usual models",
            heading,
            others,
            about,
            (0,),
            np.flatnonzero(table["fitted"]).tolist(),
        ),
    ]


def _checks(fit: Regression) -> list[Part]:
    def draw(axes: Any) -> None:
        from .._covariates.plots import plot_residuals

        plot_residuals(fit, axes)

    caption = (
        "Each flow's normal score in its own year's distribution. If the model is right the scores "
        "show no pattern in time, nine in ten of a complete record's lie between the dotted lines, "
        "and ranked they follow the diagonal."
    )
    return [Figure(draw, caption, 3.0, 2)]


def _evidence(fit: Regression) -> list[str]:
    try:
        p = fit.test().p_value
    except (DataError, FitError):
        return []
    verdict = "supports a change" if p < 0.05 else "does not show a change clearly"
    return [f"The record {verdict} (likelihood-ratio test, p {'= ' * (p >= 0.001)}{p_value(p)})."]


def nonstationary_document(fit: Regression, saved: str, settings: Settings) -> Document:
    options, data, model = settings.options, history_behind(fit).data, model_of(fit)
    at, versus = (
        one_year(
            fit, covariates_in(fit, key == "at") if options.get(key) is None else options[key], key
        )
        for key in ("at", "versus")
    )
    terms, given = terms_of(fit.record, settings), settings.events_per_year
    subject = _Subject(fit, settings, terms, at, versus)
    floods = floods_at(
        fit, at, settings.return_periods, settings.level, settings.interval, given, True
    )
    rate = rate_behind(fit, given)
    shown = settings._replace(events_per_year=1 if rate is None else rate.at(at, 1).item())
    method = f"{short_title(model.family)} by maximum likelihood ({model.changes})"
    method += f", with {censoring(model.censor)}" if model.censor else ""
    headline, *opening = answer(floods, shown, terms, basis(method, data, fit.n))
    headline = headline.replace(":", f" {when(at)}:", 1)
    table = flood_table(floods, shown, terms, fit.n / shown.events_per_year, [])
    sections = [
        Section(
            "floods",
            f"Design {terms.flood}s",
            lambda: [table._replace(title=f"{table.title}, {when(at)}")],
        )
    ]
    sections.append(Section("change", "The change", functools.partial(_change, subject)))
    with withheld() as cautions:  # their warnings belong on the first page
        if options.get("life") is not None:
            sections.append(
                Section(
                    "life", "Design life", _life(subject, options["life"], options["risk"]).copy
                )
            )
        if options.get("event") is not None:
            sections.append(
                Section("attribution", "Attribution", _attribution(subject, options["event"]).copy)
            )
        fitted = _model(subject)
    description = Description(method, {}, model.censor, "censored")
    sections += [
        Section("data", "The record", lambda: record.data(data, description, terms)),
        Section("model", "The model", fitted.copy),
        Section("checks", "Checks", functools.partial(_checks, fit)),
        record.peak_section(data, description, terms),
    ]
    warnings = [*at_rate(fit.warnings, given), *floods.warnings, *cautions]
    lines = [headline, *opening, *_evidence(fit)]
    return document_of(
        fit.record, terms, lines, warnings, sections, Saved("NonstationaryFit", saved)
    )
