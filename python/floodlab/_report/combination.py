"""The report of several populations, combined."""

import functools
from typing import Any

from .._analysis.trends import Stationarity, stationarity
from .._base.wording import listing
from .._document.parts import Document, Part, Saved, Section
from .._document.settings import Settings
from .._fitting.combination import Mixed, combined_floods
from .._fitting.solution import Solution, description_of, observations_of
from .._records.station import UNKNOWN_STATION
from . import checks, record
from .floods import answer, flood_table
from .model import fitted_model
from .terms import document_of, terms_of


def _population(
    fit: Solution, settings: Settings, trends: Stationarity, agreement: checks.Agreement
) -> list[Part]:
    data, terms = observations_of(fit), terms_of(fit.record, settings)
    return [
        *record.data(data, description_of(fit), terms),
        *fitted_model(fit, settings._replace(events_per_year=data.rate(1)), terms),
        checks.findings(trends, terms, agreement),
    ]


def combination_document(mixed: Mixed, saved: str, settings: Settings) -> Document:
    periods, fits = settings.return_periods, mixed.fits
    first, *others = (fit.record for fit in fits.values())
    floods, terms = combined_floods(mixed, periods, settings.level), terms_of(first, settings)
    # The combination is annual, and of no one season.
    terms = terms._replace(quantity=terms.quantity.partition(",")[0], poisson=False)

    def draw(ax: Any) -> None:
        from .._fitting.curve_plots import plot_combination
        from .._show.images import longest_shown

        plot_combination(mixed, ax, floods.level, longest_shown(periods))

    def design() -> list[Part]:
        years = min(round(fit.n / observations_of(fit).rate(1)) for fit in fits.values())
        note = "The populations are taken to be independent, and so are the errors of their fits."
        return [
            flood_table(floods, settings, terms, years, [note]),
            terms.figure(draw, "Each population's annual curve, and their combination.", 3.9),
        ]

    sections = [Section("floods", "Design floods", design)]
    cautions = [*mixed.warnings, *floods.warnings]
    for label, fit in fits.items():
        found = stationarity(fit.record), checks.Agreement.of(fit)
        cautions += [f"{label}: {text}" for check in found for text in check.warnings]
        make = functools.partial(_population, fit, settings, *found)
        sections.append(Section("populations", f"Population: {label}", make))
    source = f"From {len(fits)} populations, combined: {listing(fits)}."
    opening = answer(floods, settings, terms, source)
    document = document_of(first, terms, opening, cautions, sections, Saved("Combination", saved))
    if any(other.name != first.name for other in others):
        document = document._replace(name=None)
    if any(other.station != first.station for other in others):
        document = document._replace(station=UNKNOWN_STATION)
    return document
