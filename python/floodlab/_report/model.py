"""The section on what was fitted, and on what that assumes."""

import math

from .._document.parts import Facts, Number, Part, Points, Table, exact, rounded
from .._document.settings import Settings
from .._document.wording import capital, method_name, parameter_name
from .._fitting.solution import Solution, description_of, observations_of
from .._model.distributions.base import shown_parameters
from .._model.estimator import family_of, method_of
from .._native.registry import Family
from .terms import Terms

_FAR = 10  # times the largest flow: a bound beyond it constrains nothing
_RAREST = 1e6  # years


def parameter_note(family: Family) -> str:
    if family.traits.logarithm == "log10(flow)":
        return "These are the moments of the base-10 logarithm of the flow."
    return "A negative k, which is a positive ξ, is a heavy upper tail." * (
        "k" in family.parameters
    )


def parameter_table(fit: Solution) -> Table:
    errors, fixed, rows = fit.standard_errors, fit.estimator.fixed, []
    for name, value in shown_parameters(fit.dist).items():
        own = "k" if name == "xi" and name not in fit.params else name
        error = "fixed" if own in fixed else rounded(errors[own]) if own in errors else ""
        size = abs(value)
        estimate = Number(value, f"{value:z.4f}") if 0.01 < size < 10 else rounded(value, 5)
        rows.append([parameter_name(name), estimate, error][: 3 if errors or fixed else 2])
    heading = ["Parameter", "Estimate", "Standard error"][: len(rows[0])]
    return Table("Parameters", heading, rows, parameter_note(family_of(fit.estimator)))


def assumptions(terms: Terms, rate: float, limits: str) -> Points:
    return Points(
        "Assumptions",
        [
            f"The {terms.peaks} are independent, and come from one distribution that does not "
            "change with time.",
            f"Each year has one {terms.peak}."
            if not terms.poisson
            else f"There are {rate:.3g} peaks a year on average, arriving as a Poisson process.",
            "Missing years are like the others: they are not missing because of their flows.",
            limits,
        ],
    )


LIMITS = (
    "The limits allow for the shortness of the record alone, not for errors of measurement or "
    "rating, nor for the choice of distribution."
)


def extremes(fit: Solution, terms: Terms, rate: float) -> dict[str, str]:
    """What the fit makes of the record's most extreme flow, and any bound that matters."""
    data, facts = observations_of(fit), {}
    if not len(flows := data.values):
        return {}
    if not data.is_low and (bound := fit.dist.support()[1]) < _FAR * abs(flows.max()):
        facts["Upper bound of the fit"] = terms.flow(rounded(bound))
    extreme = flows.min() if data.is_low else flows.max()
    period = fit.return_period(extreme, rate)
    rarity = f"the fit's {rounded(period)}-year {terms.flood}"
    if period > _RAREST:
        rarity = "beyond the fit" if period == math.inf else "rarer than once in a million years"
    label = "Smallest flow fitted" if data.is_low else "Largest exact peak"
    return facts | {label: f"{terms.flow(exact(extreme))}, which is {rarity}"}


def fitted_model(fit: Solution, settings: Settings, terms: Terms) -> list[Part]:
    family, method = family_of(fit.estimator), method_of(fit.estimator)
    rate = settings.events_per_year
    facts = {
        "Distribution": capital(family.title),
        "Method": f"{capital(method_name(method))}; {method.source}",
        "Peaks fitted" if terms.poisson else "Years fitted": str(fit.n),
    }
    facts |= {capital(k.replace("_", " ")): str(v) for k, v in fit.estimator.options.items()}
    facts |= extremes(fit, terms, rate)
    facts |= {capital(name): text for name, text in description_of(fit).details.items()}
    return [Facts(facts), parameter_table(fit), assumptions(terms, rate, LIMITS)]
