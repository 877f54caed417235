"""The report of several populations, combined."""

from __future__ import annotations

import functools
import os

from .._analysis.trends import stationarity
from .._fitting.combination import Mixed, combined_floods
from .._fitting.curve_plots import plot_combination
from .._fitting.solution import Solution, description_of, observations_of
from .._show.images import longest_shown
from . import basis
from .parts import Part, Settings, picture
from .writing import Contents, write_page


def _population(fit: Solution, settings: Settings) -> list[Part]:
    data = observations_of(fit)
    own = settings._replace(events_per_year=data.rate(1))
    return [*basis.data(data, description_of(fit)), *basis.model(fit, own)]


def write_combination_report(
    mixed: Mixed,
    saved: str,
    path: str | os.PathLike[str],
    settings: Settings,
    command: str | None = None,
    sources: dict[str, str] | None = None,
) -> list[str]:
    """As `write_report`."""
    periods, fits = settings.return_periods, mixed.fits
    floods, record = (
        combined_floods(mixed, periods, settings.level),
        next(iter(fits.values())).record,
    )

    def design() -> list[Part]:
        years = min(round(fit.n / observations_of(fit).rate(1)) for fit in fits.values())
        note = "The populations are taken to be independent, and so are the errors of their fits."
        caption = "Each population's annual curve, and their combination."
        return [
            basis.flood_table(floods, settings, years, record.units, [note]),
            picture(
                lambda ax: plot_combination(mixed, ax, floods.level, longest_shown(periods)),
                caption,
                4.4,
            ),
        ]

    each = {
        f"Population: {label}": functools.partial(_population, fit, settings)
        for label, fit in fits.items()
    }
    trends = [
        f"{label}: {text}"
        for label, fit in fits.items()
        for text in stationarity(fit.record).warnings
    ]
    cautions, method = (
        [*mixed.warnings, *floods.warnings, *trends],
        f"{len(fits)} populations, combined",
    )
    contents = Contents(
        "Combination", saved, record, method, floods, cautions, {"Design floods": design, **each}
    )
    return write_page(contents, path, settings, command, sources)
