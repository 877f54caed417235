"""The words and units of one report, for floods or for low flows."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from .._base.wording import ranges
from .._document.parts import Document, Figure, Saved, Section, exact
from .._document.settings import Settings
from .._document.wording import capital
from .._records.record import Record
from .._records.sampling import is_low, quantity_of
from .._show.numbers import as_given, in_units


class Terms(NamedTuple):
    flood: str  # what has a return period
    peak: str  # what the record holds
    peaks: str
    exceeded: str
    exceedance: str
    units: str | None
    quantity: str  # for an axis
    poisson: bool  # whether a year may have any number of peaks

    def column(self, label: str) -> str:
        return in_units(capital(label), self.units)

    def flow(self, text: str) -> str:
        return f"{text} {self.units}" if self.units else text

    def design(self, settings: Settings) -> str:
        """Such as "100-year flood"."""
        return f"{as_given(round(settings.return_period, 3))}-year {self.flood}"

    def figure(self, draw: Callable[[Any], object], caption: str, height: float) -> Figure:
        """With flows up its side, in the report's units."""

        def labelled(ax: Any) -> None:
            from .._show.axes import flow_label

            draw(ax)
            ax.set_ylabel(flow_label(self.units, self.quantity))

        return Figure(labelled, caption, height)


def terms_of(record: Record, settings: Settings) -> Terms:
    poisson = record.threshold is not None or {
        settings.events_per_year,
        record.events_per_year or 1,
    } != {1}
    own = settings.units_of(record.units), quantity_of(record), poisson
    if is_low(record):
        return Terms("low flow", "minimum", "minima", "undercut", "non-exceedance", *own)
    return Terms("flood", "peak", "peaks", "exceeded", "exceedance", *own)


def document_of(
    record: Record,
    terms: Terms,
    answer: list[str],
    warnings: list[str],
    sections: list[Section],
    saved: Saved | None,
) -> Document:
    title = f"{capital(terms.flood)} frequency report"
    return Document(
        title, answer, warnings, sections, record.name, record.station, terms.units, saved
    )


def spans(years: ArrayLike) -> str:
    return re.sub(r"(?<=\d)-", "\N{EN DASH}", ranges(years))


def span(first: int, last: int) -> str:
    joint = " to " if first < 0 else "\N{EN DASH}"
    return str(first) if first == last else f"{first}{joint}{last}"


def observed(lower: float, upper: float) -> str:
    """A flow, a bound or a range."""
    if lower == upper:
        return exact(lower)
    if math.isinf(lower) or math.isinf(upper):
        return f"< {exact(upper)}" if math.isinf(lower) else f"> {exact(lower)}"
    return f"{exact(lower)}\N{EN DASH}{exact(upper)}"
