"""The report of a Bulletin 17C analysis, with what a reviewer finds in PeakFQ's output."""

import math
from typing import Any

import numpy as np

from .._analysis.trends import stationarity
from .._base.errors import DataError
from .._document.parts import (
    Document,
    Facts,
    Number,
    Part,
    Saved,
    Section,
    Table,
    decimals,
    rounded,
)
from .._document.settings import Settings
from .._fitting import fit_file
from .._fitting.design_floods import DesignFloods, design_floods
from .._fitting.solution import Solution, description_of, observations_of
from .._native.bulletin17c import Outcome
from .._records.observations import Observations
from .._records.record import year_numbers
from .._records.years import Perception, settled_periods
from .._report import checks, comparison, model, record
from .._report.fit import curve_figure, limits_note
from .._report.floods import answer, basis, flood_table
from .._report.terms import Terms, document_of, terms_of
from . import review
from .limits import METHOD, limits_of
from .station import Station

_CURVE = "log-Pearson III by Bulletin 17C"
_EXPECTED = "expected-probability"
_MARK = "*"
_LONG_HISTORY = 3  # times the gauged years, which then get a figure of their own


def _flow(value: float) -> Number:
    """A reviewer checks these floods against the command's, so they keep its digits."""
    return rounded(value, len(f"{value:.0f}") if 1e4 <= value < 1e12 else 4)


def _flood_table(
    fit: Solution, outcome: Outcome, floods: DesignFloods, settings: Settings, terms: Terms
) -> Table:
    notes = limits_note(floods, terms)
    low = [row.estimate < outcome.threshold for row in floods.rows]
    if any(low):
        notes.append(
            f"{_MARK} Below the low-outlier threshold of {review.threshold_of(outcome, terms)}, "
            "where the curve is not fitted to the record and should not be used."
        )
    table = flood_table(floods, settings, terms, fit.n, notes, _EXPECTED, _flow, 4)
    rows = [list(cells) for cells in table.rows]
    for cells, row, marked in zip(rows, floods.rows, low, strict=True):
        cells[2] = Number(row.estimate, f"{_MARK} " * marked + cells[2])
    if floods.method != METHOD:
        return table._replace(rows=rows)
    chances = 1 / np.array(settings.return_periods)
    (limits,) = limits_of([outcome.curve], chances, settings.level, 1)
    for cells, variance in zip(rows, limits.log_variance, strict=True):
        cells.append(decimals(variance, 4))
    return table._replace(heading=[*table.heading, "Variance of log₁₀ flood"], rows=rows)


def _thresholds(station: Station) -> list[Perception]:
    """Those of every year from the first to the last, with the years that were not used."""
    years = station.years
    used = zip(years.year.tolist(), years.low.tolist(), years.high.tolist(), strict=True)
    missing = Perception(int(years.year.min()), int(years.year.max()), math.inf, math.inf)
    return settled_periods([missing, *(Perception(y, y, low, high) for y, low, high in used)])


def _data(fit: Solution, station: Station, outcome: Outcome, terms: Terms) -> list[Part]:
    seen, own, threshold = observations_of(fit), station.record, outcome.threshold
    periods, places = _thresholds(station), year_numbers(own) + (own.years is None)

    def draw(ax: Any, shown: tuple[float, float] | None = None) -> None:
        from .._records.plots import plot_record
        from .._show.axes import finish

        peaks, drawn = seen.peaks(), periods if own.years is not None else []
        log = peaks.is_lopsided() or threshold > 0
        plot_record(ax, places.astype(float), peaks, drawn, log, threshold)
        ax.set_xlabel("Position in the record" if own.years is None else "Year")
        ax.set_xlim(shown)
        finish(ax)

    caption = "The peaks, intervals and thresholds in time, as the analysis used them."
    parts: list[Part] = [
        record.record_facts(seen, description_of(fit), terms),
        terms.figure(draw, caption, 3.1),
    ]
    first, last = places.min(), max(places.max(), station.years.year.max())
    if last - station.years.year.min() > _LONG_HISTORY * (last - first):
        caption = "The same, from the first recorded peak."
        parts.append(terms.figure(lambda ax: draw(ax, (first - 3, last + 3)), caption, 3.1))
    tables = record.interval_table(own, terms)
    if own.years is not None:
        table = record.threshold_table(periods, own, terms)
        if threshold:
            raised = review.threshold_of(outcome, terms)
            note = (
                f" The fit raises any lower threshold under {raised} to that low-outlier threshold."
            )
            table = table._replace(note=table.note + note)
        tables.insert(0, table)
    return [*parts, *tables, record.reading_notes(own)]


def _model(fit: Solution, terms: Terms) -> list[Part]:
    facts = {
        "Distribution": "Log-Pearson III",
        "Method": "Expected Moments Algorithm of Bulletin 17C; England and others (2018)",
        "Software": "floodlab, which computes as USGS PeakFQ does but is not USGS software",
        "Years fitted": str(fit.n),
    }
    return [
        Facts(facts | model.extremes(fit, terms, 1)),
        model.parameter_table(fit),
        model.assumptions(terms, 1, model.LIMITS),
    ]


def _others(fit: Solution, data: Observations, settings: Settings, terms: Terms) -> Section:
    return Section(
        "comparison",
        "Other distributions",
        lambda: comparison.distributions(fit, data, settings, terms, fit.warnings),
        appendix=True,
        usual=False,
    )


def bulletin_document(
    fit: Solution, station: Station, outcome: Outcome, settings: Settings
) -> Document:
    if settings.events_per_year != 1:
        raise DataError("Bulletin 17C takes one peak a year: leave events_per_year out")
    data, terms = observations_of(fit), terms_of(fit.record, settings)
    floods = design_floods(fit, settings.return_periods, settings.level, settings.interval, 1, True)
    trends, threshold = stationarity(data), outcome.threshold
    cautions = fit.warnings + floods.warnings + trends.warnings
    if fit.dist.return_level(settings.return_period) < threshold:
        cautions.append(
            f"the {terms.design(settings)} lies below the low-outlier threshold, where the curve "
            "is not fitted to the record"
        )

    def design() -> list[Part]:
        return [
            _flood_table(fit, outcome, floods, settings, terms),
            curve_figure(fit, floods, settings, terms, _CURVE, "expected probability"),
        ]

    def checked() -> list[Part]:
        fitted = [row for row in floods.rows if row.estimate >= threshold]
        return [
            checks.findings(trends, terms),
            *checks.counts(data, fitted, 1, terms),
            checks.quantile_figure(fit, terms),
        ]

    sections = [
        Section("floods", "Design floods", design),
        Section("data", "Data as used", lambda: _data(fit, station, outcome, terms)),
        Section("outliers", "Low outliers", lambda: review.outliers(station, outcome, terms)),
        Section("skew", "Skew", lambda: review.skews(station, outcome)),
        Section("model", "Model and assumptions", lambda: _model(fit, terms)),
        Section("checks", "Checks of the fit", checked),
        Section(
            "sensitivity",
            "Sensitivity",
            lambda: review.alternatives(station, outcome, settings, terms, _flow),
        ),
        record.peak_section(data, description_of(fit), terms, " as low outliers"),
        _others(fit, data, settings, terms),
    ]
    source = f"{basis(_CURVE, data, fit.n)} {review.summary(station, outcome, terms)}"
    opening = answer(floods, settings, terms, source, predictive=_EXPECTED, flow=_flow)
    saved = Saved("Fit", fit_file.as_text(fit))
    document = document_of(fit.record, terms, opening, cautions, sections, saved)
    return document._replace(title="Bulletin 17C flood frequency report")
