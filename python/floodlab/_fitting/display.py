"""A fit in a terminal and in a notebook."""

from .._model.distributions.base import shown_parameters
from .._model.estimator import family_of
from .._native.registry import Family
from .._records.observations import Observations
from .._records.sampling import noun_of
from .._show.numbers import figure, in_units
from .._show.page import Page, Table
from .solution import Solution, description_of, observations_of

PAGE_PERIODS = (2, 10, 50, 100, 500)


def parameter_table(fit: Solution) -> Table:
    errors, fixed = fit.standard_errors, fit.estimator.fixed
    heading, rows = ["parameter", "estimate", "standard error" if errors else ""], []
    for name, value in shown_parameters(fit.dist).items():
        own = "k" if name == "xi" and name not in fit.params else name
        error = "fixed" if own in fixed else figure(errors[own], 3) if own in errors else ""
        rows.append([name if own == name else "xi = -k", f"{value:.6g}", error])
    width = 3 if errors or fixed else 2
    return Table(heading[:width], [row[:width] for row in rows])


def period_row(data: Observations, family: Family) -> tuple[str, list[int]]:
    """The label and the return periods of a page's table."""
    periods = [period for period in PAGE_PERIODS if period * data.rate(1) > 1]
    if data.threshold is not None:
        return data.frequency().label, periods
    return "return period" + " (at 1 peak a year)" * (counted_in(data, family) == "peaks"), periods


def counted_in(data: Observations, family: Family) -> str:
    return "peaks" if family.traits.for_excesses and not data.is_low else data.unit


def fit_page(fit: Solution) -> Page:
    record, description, data = fit.record, description_of(fit), observations_of(fit)
    family = family_of(fit.estimator)
    heading = f"{description.title}, fitted to {fit.n} {counted_in(data, family)}"
    label, periods = period_row(data, family)
    levels = data.frequency().levels(periods, fit.dist.isf)
    floods = Table(
        [label, *map(str, periods)],
        [[in_units(noun_of(record), record.units), *map(figure, levels)]],
    )
    details = (f"{name}: {value}" for name, value in description.details.items())
    parts: list[Table | str] = ["", parameter_table(fit), *details, "", floods]
    return Page(f"{record.name}: {heading}" if record.name else heading, parts, fit.warnings)
