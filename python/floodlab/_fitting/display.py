"""A fit in a terminal and in a notebook."""

from .._model.distributions.base import shown_parameters
from .._model.estimator import family_of
from .._show.numbers import figure, in_units
from .._show.page import Page, Table
from .solution import Solution, description_of, observations_of

_RETURN_PERIODS = (2, 10, 50, 100, 500)


def parameter_table(fit: Solution) -> Table:
    errors, fixed = fit.standard_errors, fit.estimator.fixed
    heading, rows = ["parameter", "estimate", "standard error" if errors else ""], []
    for name, value in shown_parameters(fit.dist).items():
        own = "k" if name == "xi" and name not in fit.params else name
        error = "fixed" if own in fixed else figure(errors[own], 3) if own in errors else ""
        rows.append([name if own == name else "xi = -k", f"{value:.6g}", error])
    width = 3 if errors or fixed else 2
    return Table(heading[:width], [row[:width] for row in rows])


def fit_page(fit: Solution) -> Page:
    record, description = fit.record, description_of(fit)
    excesses = family_of(fit.estimator).traits.for_excesses or bool(
        observations_of(fit).origin.repeated_years
    )
    heading = f"{description.title}, fitted to {fit.n} {'peaks' if excesses else 'years'}"
    floods = Table(
        ["return period" + " (at 1 peak a year)" * excesses, *map(str, _RETURN_PERIODS)],
        [[in_units("flood", record.units), *map(figure, fit.dist.return_level(_RETURN_PERIODS))]],
    )
    details = (f"{name}: {value}" for name, value in description.details.items())
    parts: list[Table | str] = ["", parameter_table(fit), *details, "", floods]
    return Page(f"{record.name}: {heading}" if record.name else heading, parts, fit.warnings)
