"""The report of a posterior."""

import dataclasses
import os
from collections.abc import Callable

from .._analysis.trends import stationarity
from .._base.errors import DataError, FitError, quietly
from .._bayes import posterior_file
from .._bayes.averaging import PosteriorAverage
from .._bayes.display import describe, parameter_table, posterior_floods, without_neighbours
from .._bayes.inference import Inference, data_of, flood_table, model_of
from .._bayes.plots import panel_names, plot_posterior, plot_priors
from .._fitting.design_floods import NO_LIMITS, design_floods
from .._fitting.diagnosis import at_rate
from .._fitting.excesses import EXCESS_FAMILIES
from .._fitting.plots import Layout
from .._fitting.solution import Solution
from .._model.bayesian import BayesianModel, bayesian_model
from .._model.estimator import as_estimator
from .._model.rivers import Borrowing
from .._show.images import image, longest_shown
from .._show.numbers import as_given, figure, in_units, percent
from .._show.page import Table
from . import basis, checks
from .parts import Facts, Part, Picture, Points, Settings, embedded, flood, picture
from .writing import Contents, write_page

_FAMILIES = ("gumbel", "gev", "glo", "gno", "pe3", "lognormal", "lp3")
_LIVES = (1, 10, 25, 50, 100)


def _design_floods(posterior: Inference, settings: Settings) -> list[Part]:
    periods, _, level, _, rate = settings
    floods = posterior_floods(posterior, periods, level, None, rate)
    layout = Layout(longest_shown(periods), events_per_year=rate)
    notes = [
        f"The floods are posterior medians. Given the distribution and the priors, the true flood "
        f"lies between the limits with a probability of {100 * level:.10g}%."
    ]
    return [
        basis.flood_table(
            floods,
            settings,
            posterior.n + data_of(posterior).origin.dry_years,
            posterior.record.units,
            notes,
        ),
        picture(lambda ax: plot_posterior(posterior, ax, level, layout), basis.CURVE_CAPTION, 4.4),
    ]


def _risks(posterior: Inference, settings: Settings) -> list[Part]:
    period, rate = settings.return_period, settings.events_per_year
    row = flood_table(posterior, period, settings.level, rate).iloc[0]
    flows = {
        "Median": row["estimate"],
        "Predictive": row["predictive"],
        "Upper limit": row["upper"],
    }
    scale = rate / data_of(posterior).rate(1)  # a record's own rate is applied by `risk`
    chances = [posterior.risk(list(flows.values()), years * scale) for years in _LIVES]
    heading = [f"{period:g}-year flood", in_units("Flow", posterior.record.units)]
    heading += [f"{years} year{'s' * (years > 1)}" for years in _LIVES]
    rows = [
        [name, flood(flow), *(percent(by_life[i]) for by_life in chances)]
        for i, (name, flow) in enumerate(flows.items())
    ]
    caption = "The chance that each flow is exceeded at least once in so many years."
    return [Table(heading, rows, caption)]


def _model(posterior: Inference, settings: Settings) -> list[Part]:
    model, rate = model_of(posterior), settings.events_per_year
    error = flood_table(posterior, settings.return_periods, settings.level, rate)["numerical_error"]
    facts = {
        "Distribution": f"{model.family.title} ({model.dist})",
        "Method": "Bayesian, by importance sampling on lattices; no random numbers are used",
        "Years used" if rate == 1 else "Peaks used": str(posterior.n),
        "Numerical error of the floods": f"about {error.max():.2%} at most",
    }
    facts |= {
        name[0].upper() + name[1:]: text for name, text in describe(posterior).details.items()
    }
    heading, rows, _, words, *_ = parameter_table(posterior, settings.level)
    allowed = "the shortness of the record" + " and the rating error" * bool(model.rating_error)
    unallowed = "" if model.rating_error else "for errors of measurement or rating, nor "
    limits = f"The limits allow for {allowed}, but not {unallowed}for the choice of distribution."
    count = len(panel_names(model))
    priors = image(
        lambda axes: plot_priors(posterior, axes), "svg", 2.5, max(7, 2 * count), panels=(1, count)
    )
    return [
        Facts(facts),
        Table(
            [text.capitalize() for text in heading], rows, basis.parameter_note(model.family), words
        ),
        Points("Assumptions", [*basis.assumptions(rate), limits]),
        Picture(embedded(priors, "image/svg+xml"), "Each prior beside its posterior."),
    ]


def _alternatives(model: BayesianModel, families: tuple[str, ...]) -> dict[str, BayesianModel]:
    """The usual families, which keep the priors on floods since those mean the same in each."""
    floods = {key: p for key, p in model.priors.items() if key not in model.family.parameters}
    others = {
        name: bayesian_model(name, floods, model.censor, model.rating_error, None, model.tolerance)
        for name in families
        if name != model.dist
    }
    plain = bayesian_model(model.dist, None, model.censor, model.rating_error, model.fixed)
    if plain.priors != model.priors:
        others = {
            f"{model.dist}, default priors": dataclasses.replace(plain, tolerance=model.tolerance)
        } | others
    return others


def _comparison(posterior: Inference, settings: Settings) -> list[Part]:
    model, members, remarks = model_of(posterior), {}, []
    members[f"{model.dist}, as reported"] = posterior
    families = _FAMILIES if data_of(posterior).threshold is None else EXCESS_FAMILIES
    for name, other in _alternatives(model, families).items():
        try:
            found = Inference(other, data_of(posterior))
            PosteriorAverage({"the reported posterior": posterior, name: found}, "waic")
            members[name] = found
        except (DataError, FitError) as error:
            remarks.append(f"{name} is left out: {error}.")
    weights, rows = PosteriorAverage(members, "waic").weights, []
    for name, member in members.items():
        table = quietly(Inference.table)(
            member, settings.return_period, settings.level, events_per_year=settings.events_per_year
        )
        flows = table[["estimate", "lower", "upper", "predictive"]].to_numpy()[0]
        rows.append([name, f"{member.waic:.1f}", f"{weights[name]:.2f}", *map(flood, flows)])
        own = [text for text in member.warnings if text not in posterior.warnings]
        remarks += [f"{name}: {text}." for text in own]
    heading = ["Posterior", "WAIC", "Weight", "Median", "Lower limit", "Upper limit", "Predictive"]
    caption = (
        f"The {as_given(settings.return_period)}-year flood under other families, each with its "
        "default prior on the shape. A lower WAIC predicts the record's own years better, which "
        "says little about rarer floods; differences under 2 mean little."
    )
    return [Table(heading, rows, caption, marked=[0]), Points("Remarks", remarks)]


def _usual_fits(posterior: Inference, settings: Settings) -> list[Part]:
    """Beside a prediction."""
    period, data, model = settings.return_period, data_of(posterior), model_of(posterior)
    own = {"This prediction": posterior, "Without its neighbours": without_neighbours(posterior)}
    rows, remarks = [], []
    for name, member in own.items():
        if member is not None:
            found = flood_table(member, period, settings.level, 1).iloc[0]
            rows.append([name, flood(found["estimate"]), flood(found["predictive"])])
    for family in _FAMILIES:
        try:
            estimator = as_estimator(family, None, model.censor, None, {}, bool(data.groups))
            floods = design_floods(Solution(estimator, data), [period], 0.9, NO_LIMITS, 1, True)
            rows.append(
                [str(estimator), *map(flood, (floods.rows[0].estimate, floods.rows[0].predictive))]
            )
        except (DataError, FitError) as error:
            remarks.append(f"{family} is left out: {error}.")
    caption = (
        f"The {as_given(period)}-year flood by fits of this record alone. Their estimates are "
        "exceeded more often than their return period says."
    )
    return [
        Table(["Method", "Estimate", "Predictive"], rows, caption, marked=[0]),
        Points("Remarks", remarks),
    ]


def _neighbours(borrowing: Borrowing) -> list[Part]:
    rows = [
        [n.name, figure(n.distance, 3), str(n.years), f"{n.weight:.3f}"]
        for n in borrowing.neighbours
    ]
    caption = "The weight is that of each gauge's L-CV in this one's prior."
    return [Table(["Gauge", f"Distance ({borrowing.measure})", "Years", "Weight"], rows, caption)]


def write_posterior_report(
    posterior: Inference,
    path: str | os.PathLike[str],
    settings: Settings,
    command: str | None = None,
    sources: dict[str, str] | None = None,
) -> list[str]:
    """As `write_report`."""
    settings = settings._replace(events_per_year=data_of(posterior).rate(settings.events_per_year))
    periods, _, level, _, rate = settings
    data, description = data_of(posterior), describe(posterior)
    floods, trends = posterior_floods(posterior, periods, level, None, rate), stationarity(data)
    others: dict[str, Callable[[], list[Part]]] = {}
    if borrowing := model_of(posterior).borrowing:
        others["Neighbours"] = lambda: _neighbours(borrowing)
    if model_of(posterior).river:
        others["Other methods"] = lambda: _usual_fits(posterior, settings)
    else:
        others["Other priors and distributions"] = lambda: _comparison(posterior, settings)
    contents = Contents(
        kind="Posterior",
        saved=posterior_file.as_text(posterior),
        record=posterior.record,
        method=f"the {description.title}",
        floods=floods,
        warnings=[*at_rate(posterior.warnings, rate), *floods.warnings, *trends.warnings],
        sections={
            "Design floods": lambda: _design_floods(posterior, settings),
            "Risk over a design life": lambda: _risks(posterior, settings),
            "Data": lambda: basis.data(data, description),
            "Model and priors": lambda: _model(posterior, settings),
            "Stationarity": lambda: checks.trends(trends),
            **others,
            "The peaks": lambda: basis.peak_list(data),
        },
    )
    if data.is_low:
        del contents.sections["Risk over a design life"]
    return write_page(contents, path, settings, command, sources)
