"""The report of a posterior, or of a prediction from real rivers."""

import dataclasses
from typing import Any

import numpy as np

from .._analysis.trends import stationarity
from .._base.errors import DataError, FitError, quietly
from .._bayes import posterior_file
from .._bayes.averaging import PosteriorAverage
from .._bayes.display import describe, posterior_floods, prior_in_words, without_neighbours
from .._bayes.inference import Inference, data_of, flood_table, model_of
from .._document.parts import (
    Document,
    Facts,
    Figure,
    Part,
    Points,
    Saved,
    Section,
    Table,
    decimals,
    exact,
    rounded,
    share,
)
from .._document.settings import Settings
from .._document.wording import capital, estimator_name, parameter_name, plain
from .._fitting.design_floods import NO_LIMITS, DesignFloods, design_floods
from .._fitting.diagnosis import at_rate
from .._fitting.excesses import EXCESS_FAMILIES
from .._fitting.solution import Solution
from .._model.bayesian import BayesianModel, bayesian_model
from .._model.estimator import as_estimator, short_title
from .._model.rivers import Borrowing
from .._native.registry import FAMILIES
from . import checks, record
from . import floods as first_page
from .model import assumptions, parameter_note
from .terms import Terms, document_of, terms_of

_FAMILIES = ("gumbel", "gev", "glo", "gno", "pe3", "lognormal", "lp3")
_LIVES = (1, 10, 25, 50, 100)


def _title(family: str) -> str:
    return capital(short_title(FAMILIES[family]))


def _design_floods(
    posterior: Inference, floods: DesignFloods, settings: Settings, terms: Terms
) -> list[Part]:
    level, rate = settings.level, settings.events_per_year

    def draw(ax: Any) -> None:
        from .._bayes.plots import plot_posterior
        from .._fitting.plots import Layout
        from .._show.images import longest_shown

        longest = longest_shown(settings.return_periods)
        plot_posterior(posterior, ax, level, Layout(longest, events_per_year=rate))

    note = (
        f"The {terms.flood}s are posterior medians. Given the distribution and the priors, the "
        f"true one lies between the limits with a probability of {100 * level:.10g}%."
    )
    years = first_page.years_covered(data_of(posterior), posterior.n, rate)
    return [
        first_page.flood_table(floods, settings, terms, years, [note]),
        terms.figure(draw, first_page.curve_caption(terms), 3.9),
    ]


def _risks(posterior: Inference, settings: Settings, terms: Terms) -> list[Part]:
    period, rate = settings.return_period, settings.events_per_year
    row = flood_table(posterior, period, settings.level, rate).iloc[0]
    flows = {
        "Median": row["estimate"],
        "Predictive": row["predictive"],
        "Upper limit": row["upper"],
    }
    scale = rate / data_of(posterior).rate(1)  # a record's own rate is applied by `risk`
    chances = [posterior.risk(list(flows.values()), years * scale) for years in _LIVES]
    heading = [terms.design(settings), terms.column("flow")]
    heading += [f"{years} year{'s' * (years > 1)}" for years in _LIVES]
    rows = [
        [name, rounded(flow), *(share(by_life[i]) for by_life in chances)]
        for i, (name, flow) in enumerate(flows.items())
    ]
    return [Table("The chance of at least one exceedance in so many years", heading, rows)]


def _parameters(posterior: Inference, level: float) -> Table:
    model, limits = model_of(posterior), quietly(Inference.parameter_interval)(posterior, level)
    rows = [
        [
            parameter_name(name),
            *(rounded(x, 4) for x in values),
            plain(prior_in_words(name, model)),
        ]
        for name, *values in limits.itertuples(index=False)
    ]
    rows += [[parameter_name(k), exact(value), "", "", "fixed"] for k, value in model.fixed.items()]
    heading = ["Parameter", "Median", "Lower limit", "Upper limit", "Prior"]
    title = f"Parameters, with {100 * level:.10g}% credible limits"
    return Table(title, heading, rows, parameter_note(model.family), (0, 4))


def _neighbours(borrowing: Borrowing) -> Table:
    rows = [
        [n.name, rounded(n.distance), exact(n.years), decimals(n.weight, 3)]
        for n in borrowing.neighbours
    ]
    heading = ["Gauge", f"Distance ({borrowing.measure})", "Years", "Weight"]
    note = "The weight is that of each gauge's L-CV in this one's prior."
    return Table("Neighbours", heading, rows, note)


def _model(posterior: Inference, settings: Settings, terms: Terms) -> list[Part]:
    from .._bayes.plots import panel_names, plot_priors

    model, rate = model_of(posterior), settings.events_per_year
    error = flood_table(posterior, settings.return_periods, settings.level, rate)["numerical_error"]
    facts = {
        "Distribution": capital(model.family.title),
        "Method": "Bayesian, by importance sampling on lattices; no random numbers are used",
        "Peaks used" if terms.poisson else "Years used": str(posterior.n),
        "Numerical error": f"about {error.max():.2%} of a {terms.flood} at most",
    }
    facts |= {
        capital(name): plain(text) if name.startswith("prior on") else text
        for name, text in describe(posterior).details.items()
    }
    if error_of := model.rating_error:
        facts["Rating error"] = (
            f"above {terms.flow(exact(error_of.above))}, a factor whose logarithm has a standard "
            f"deviation of {error_of.log_sd:.10g}"
        )
    allowed = "the shortness of the record" + " and the rating error" * bool(model.rating_error)
    unallowed = "" if model.rating_error else "for errors of measurement or rating, nor "
    limits = f"The limits allow for {allowed}, but not {unallowed}for the choice of distribution."
    names = panel_names(model)

    def draw(axes: Any) -> None:
        for name, ax in zip(
            names, plot_priors(posterior, np.atleast_1d(axes).tolist()), strict=True
        ):
            ax.set_xlabel(ax.get_xlabel().replace(name, parameter_name(name), 1))

    return [
        Facts(facts),
        _parameters(posterior, settings.level),
        Figure(draw, "Each prior beside its posterior.", 2.5, len(names)),
        *([_neighbours(model.borrowing)] if model.borrowing else []),
        assumptions(terms, rate, limits),
    ]


def _alternatives(model: BayesianModel, families: tuple[str, ...]) -> dict[str, BayesianModel]:
    """The usual families, which keep the priors on floods since those mean the same in each."""
    floods = {key: p for key, p in model.priors.items() if key not in model.family.parameters}
    others = {
        _title(name): bayesian_model(
            name, floods, model.censor, model.rating_error, None, model.tolerance
        )
        for name in families
        if name != model.dist
    }
    usual = bayesian_model(model.dist, None, model.censor, model.rating_error, model.fixed)
    if usual.priors != model.priors:
        others = {
            f"{_title(model.dist)}, default priors": dataclasses.replace(
                usual, tolerance=model.tolerance
            )
        } | others
    return others


def _comparison(posterior: Inference, settings: Settings, terms: Terms) -> list[Part]:
    model, members, remarks = model_of(posterior), {}, []
    members[f"{_title(model.dist)}, as reported"] = posterior
    families = _FAMILIES if data_of(posterior).threshold is None else EXCESS_FAMILIES
    for name, other in _alternatives(model, families).items():
        try:
            found = Inference(other, data_of(posterior))
            PosteriorAverage({"the reported posterior": posterior, name: found}, "waic")
            members[name] = found
        except (DataError, FitError) as error:
            remarks.append(f"{name} is left out: {plain(str(error))}.")
    weights, rows = PosteriorAverage(members, "waic").weights, []
    for name, member in members.items():
        table = quietly(Inference.table)(
            member, settings.return_period, settings.level, events_per_year=settings.events_per_year
        )
        flows = table[["estimate", "lower", "upper", "predictive"]].to_numpy()[0]
        scores = decimals(member.waic, 1), decimals(weights[name], 2)
        rows.append([name, *scores, *map(rounded, flows)])
        own = [text for text in member.warnings if text not in posterior.warnings]
        remarks += [f"{name}: {plain(text)}." for text in own]
    heading = ["Posterior", "WAIC", "Weight"]
    heading += map(terms.column, ["median", "lower limit", "upper limit", "predictive"])
    note = (
        "Each other distribution has its default prior on the shape. A lower WAIC predicts the "
        f"record's own years better, which says little about rarer {terms.flood}s; differences "
        "under 2 mean little."
    )
    title = f"The {terms.design(settings)} under other assumptions"
    return [Table(title, heading, rows, note, marked=[0]), Points("Remarks", remarks)]


def _usual_fits(posterior: Inference, settings: Settings, terms: Terms) -> list[Part]:
    """Beside a prediction."""
    period, data, model = settings.return_period, data_of(posterior), model_of(posterior)
    own = {"This prediction": posterior, "Without its neighbours": without_neighbours(posterior)}
    rows, remarks = [], []
    for name, member in own.items():
        if member is not None:
            found = flood_table(member, period, settings.level, 1).iloc[0]
            rows.append([name, rounded(found["estimate"]), rounded(found["predictive"])])
    for family in _FAMILIES:
        try:
            estimator = as_estimator(family, None, model.censor, None, {}, bool(data.groups))
            (row,) = design_floods(
                Solution(estimator, data), [period], 0.9, NO_LIMITS, 1, True
            ).rows
            name = capital(estimator_name(estimator))
            rows.append([name, rounded(row.estimate), rounded(row.predictive)])
        except (DataError, FitError) as error:
            remarks.append(f"{_title(family)} is left out: {plain(str(error))}.")
    note = "The estimates of fits to one record are exceeded more often than their period says."
    title = f"The {terms.design(settings)} by fits of this record alone"
    heading = ["Method", *map(terms.column, ["estimate", "predictive"])]
    return [Table(title, heading, rows, note, marked=[0]), Points("Remarks", remarks)]


def posterior_document(posterior: Inference, settings: Settings) -> Document:
    data, description, model = data_of(posterior), describe(posterior), model_of(posterior)
    rate = data.rate(settings.events_per_year)
    asked, terms = settings._replace(events_per_year=rate), terms_of(posterior.record, settings)
    floods = posterior_floods(posterior, asked.return_periods, asked.level, None, rate)
    trends, others = stationarity(data), _usual_fits if model.river else _comparison

    def checked() -> list[Part]:
        return [checks.findings(trends, terms), *checks.counts(data, floods.rows, rate, terms)]

    risk = Section("risk", "Risk over a design life", lambda: _risks(posterior, asked, terms))
    sections = [
        Section(
            "floods",
            f"Design {terms.flood}s",
            lambda: _design_floods(posterior, floods, asked, terms),
        ),
        *([] if data.is_low else [risk]),
        Section("data", "Data", lambda: record.data(data, description, terms)),
        Section("model", "Model and priors", lambda: _model(posterior, asked, terms)),
        Section("checks", "Checks of the model", checked),
        record.peak_section(data, description, terms),
        Section(
            "comparison",
            "Other methods" if model.river else "Other priors and distributions",
            lambda: others(posterior, asked, terms),
            appendix=True,
        ),
    ]
    source = first_page.basis(f"the {description.title}", data, posterior.n)
    return document_of(
        posterior.record,
        terms,
        first_page.answer(floods, asked, terms, source, "credible"),
        [*at_rate(posterior.warnings, rate), *floods.warnings, *trends.warnings],
        sections,
        Saved("Posterior", posterior_file.as_text(posterior)),
    )
