"""A posterior in a terminal and in a notebook."""

import dataclasses
import math
from collections.abc import Sequence

from .._base.errors import quietly
from .._base.wording import listing
from .._fitting.design_floods import NO_LIMITS, DesignFloods, Flood
from .._fitting.display import counted_in, period_row
from .._fitting.solution import Description
from .._model.bayesian import RATING_FACTOR, BayesianModel
from .._model.rivers import RiverPrior
from .._records.sampling import noun_of
from .._show.numbers import figure, in_units, percent
from .._show.page import Page, Table
from .inference import METHOD, Inference, data_of, flood_table, model_of


def without_neighbours(posterior: Inference) -> Inference | None:
    model = model_of(posterior)
    if model.borrowing is None:
        return None
    return Inference(
        dataclasses.replace(model, river=model.borrowing.alone, borrowing=None), data_of(posterior)
    )


def _river_details(posterior: Inference, river: RiverPrior) -> dict[str, str]:
    details = {"prior": f"learnt from {river.source}", "lowest quarter of the flows": "censored"}
    borrowing, alone = model_of(posterior).borrowing, without_neighbours(posterior)
    if borrowing and alone:
        floods = [flood_table(p, 100, 0.9, 1)["predictive"].item() for p in (posterior, alone)]
        names = [n.name for n in sorted(borrowing.neighbours, key=lambda n: -n.weight)]
        moved = percent(floods[0] / floods[1] - 1, "+")
        details["neighbours"] = f"{listing(names, 3)}, which move the 100-year flood by {moved}"
    return details


def describe(posterior: Inference) -> Description:
    model = model_of(posterior)
    details = {
        f"prior on {key}": prior_in_words(key, model)
        for key in model.priors
        if key not in model.quantities
    }
    if model.rating_error:
        details["rating error"] = str(model.rating_error)
    if model.river:
        details = _river_details(posterior, model.river) | details
    else:
        details |= {
            "WAIC": f"{posterior.waic:.6g}",
            "log evidence": f"{posterior.log_evidence:.6g}",
        }
    return Description(
        model.title,
        data_of(posterior).sampling() | details,
        data_of(posterior).resolved(model.censor),
        "censored",
    )


def posterior_floods(
    posterior: Inference,
    periods: Sequence[float],
    level: float,
    interval: str | None,
    events_per_year: float,
    predictive: bool = True,
) -> DesignFloods:
    """As `design_floods` gives a fit's."""
    table = flood_table(posterior, periods, level, events_per_year)
    rows, found = (
        [Flood(*row) for row in table[list(Flood._fields)].to_numpy().tolist()],
        table.attrs["warnings"],
    )
    if interval is not None and interval.lower() == NO_LIMITS:
        rows = [row._replace(lower=math.nan, upper=math.nan) for row in rows]
        return DesignFloods(rows, None, None, found, predictive)
    return DesignFloods(rows, level, METHOD, found, predictive)


def prior_in_words(key: str, model: BayesianModel) -> str:
    if key == RATING_FACTOR and model.rating_error:
        return f"lognormal(1, {model.rating_error.log_sd:.10g})"
    if model.river:
        return "through the L-moment ratios"
    if key in model.priors:
        return f"{model.priors[key]}" + ", the default" * (key == model.defaulted)
    return "flat in its logarithm" if model.is_positive(key) else "flat"


def parameter_table(posterior: Inference, level: float = 0.9) -> Table:
    model, limits = model_of(posterior), quietly(Inference.parameter_interval)(posterior, level)
    rows = [
        [name, *map(figure, values), prior_in_words(name, model)]
        for name, *values in limits.itertuples(index=False)
    ]
    rows += [[name, f"{value:.6g}", "", "", "fixed"] for name, value in model.fixed.items()]
    tails = (f"{100 * share:.6g}%" for share in ((1 - level) / 2, (1 + level) / 2))
    return Table(["parameter", "median", *tails, "prior"], rows, words=(0, 4))


def posterior_page(posterior: Inference) -> Page:
    record, (title, details, *_) = posterior.record, describe(posterior)
    subject, noun = (data_of(posterior), model_of(posterior).family), noun_of(record)
    heading = f"{title}, from {posterior.n} {counted_in(*subject)}"
    name, periods = period_row(*subject)
    table = flood_table(posterior, periods, 0.9, 1)
    labels = {
        "estimate": in_units(f"median {noun}", record.units),
        "lower": "5% limit",
        "upper": "95% limit",
        "predictive": f"predictive {noun}",
    }
    floods = Table(
        [name, *map(str, periods)],
        [[label, *map(figure, table[name])] for name, label in labels.items()],
    )
    facts = (f"{name}: {value}" for name, value in details.items())
    parts: list[Table | str] = ["", parameter_table(posterior), *facts, "", floods]
    cautions = posterior.warnings + table.attrs["warnings"]
    return Page(f"{record.name}: {heading}" if record.name else heading, parts, cautions)
