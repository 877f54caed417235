"""The sections that describe a record."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.arrays import Marks
from .._document.parts import Facts, Number, Part, Points, Section, Table, exact
from .._document.wording import capital, censoring, sentence
from .._fitting.solution import Description
from .._records.observations import Observations
from .._records.positions import Peaks
from .._records.record import Record, peaks_of, year_numbers, years_of
from .._records.years import Perception, settled_periods
from .terms import Terms, observed, span, spans

_MOST_LISTED = 1500


def _year(value: int) -> Number:
    return Number(value, str(value))


def all_peaks(seen: Observations) -> Peaks:
    """With the dry years that a fit of low flows leaves out."""
    return peaks_of(seen.record, years_of(seen.record)) if seen.origin.dry_years else seen.peaks()


def record_facts(seen: Observations, description: Description, terms: Terms) -> Facts:
    record, peaks = seen.record, all_peaks(seen)
    used = years_of(record) if seen.origin.dry_years else seen.years
    counts = {
        "historic": record.historic,
        "estimated from another gauge": record.added,
        "known only as a bound or a range": record.lower < record.upper,
        "of zero flow": record.upper == 0,
        "left out": np.isnan(peaks.exceedance),
    }
    kinds = [f"{marks.sum()} {kind}" for kind, marks in counts.items() if marks.any()]
    facts = {capital(terms.peaks): f"{len(record)}" + (f" ({'; '.join(kinds)})" if kinds else "")}
    if record.years is None:
        facts["Years"] = "not given"
    else:
        first, last = int(used.year.min()), int(used.year.max())
        facts["Years"] = span(first, last)
        if quiet := np.count_nonzero(~used.reported):
            facts["Years"] += f", of which {quiet} are known only to lie below a threshold"
        missing = np.setdiff1d(np.arange(first, last + 1), used.year).tolist()
        if missing and record.threshold is None:  # a year may have no peak over a threshold
            facts["Missing years"] = f"{len(missing)} not measured or not used: {spans(missing)}"
    for label, row in (("Largest", peaks.flow.argmax()), ("Smallest", peaks.flow.argmin())):
        year = "" if record.years is None else f" in {record.years[row]}"
        facts[label] = terms.flow(observed(peaks.lower[row], peaks.upper[row])) + year
    if not terms.units:
        facts["Units"] = f"not given; results are in the units of the {terms.peaks}"
    if (censor := description.set_aside) and (hidden := peaks.hidden_by(censor).sum()):
        count = f"{hidden} {terms.peak if hidden == 1 else terms.peaks}"
        facts[capital(description.why)] = f"{count} ({censoring(censor)})"
    return Facts(facts)


def threshold_table(periods: Iterable[Perception], record: Record, terms: Terms) -> Table:
    years, rows = year_numbers(record), []
    for first, last, low, high in periods:
        limits = [exact(low), exact(high) if high < math.inf else "none"]
        count = np.count_nonzero((years >= first) & (years <= last))
        known = [*limits, exact(count)] if low < math.inf else ["missing", "", ""]
        rows.append([_year(first), _year(last), exact(last - first + 1), *known])
    heading = ["From", "To", "Years", *map(terms.column, ["lower threshold", "upper threshold"])]
    note = (
        "Any flow between the two thresholds would have been recorded, so a year without one lay "
        "below the lower threshold. A lower threshold of 0 means that every flow was measured."
    )
    return Table("Perception thresholds", [*heading, capital(terms.peaks)], rows, note, ())


def interval_table(record: Record, terms: Terms) -> list[Table]:
    """None, if every flow is exact."""
    places = year_numbers(record) + (record.years is None)
    rows = [
        [
            _year(places[i]),
            *(exact(q) if math.isfinite(q) else "none" for q in (record.lower[i], record.upper[i])),
            "historic" if record.historic[i] else "gauged",
        ]
        for i in np.argsort(places, kind="stable").tolist()
        if record.lower[i] < record.upper[i]
    ]
    heading = ["No." if record.years is None else "Year"]
    heading += [*map(terms.column, ["lower bound", "upper bound"]), "Source"]
    title = f"{capital(terms.peaks)} known only as an interval"
    return [Table(title, heading, rows, "", (3,), (), 2)] if 0 < len(rows) <= _MOST_LISTED else []


def reading_notes(record: Record) -> Points:
    return Points("Notes from reading the record", [sentence(note) for note in record.notes])


def data(seen: Observations, description: Description, terms: Terms) -> list[Part]:
    record, log = seen.record, seen.peaks().is_lopsided()
    periods = settled_periods(record.perception)
    limited = any(p.low > 0 or p.high < math.inf for p in periods)

    def draw(ax: Any) -> None:
        record.plot(ax, log=log)

    return [
        record_facts(seen, description, terms),
        terms.figure(draw, "The record in time.", 2.9),
        *([threshold_table(periods, record, terms)] if limited else []),
        *interval_table(record, terms),
        reading_notes(record),
    ]


def _peak_table(seen: Observations, terms: Terms, hidden: Marks, why: str) -> Table:
    record, peaks = seen.record, all_peaks(seen)
    places = year_numbers(record) + (record.years is None)
    chances = 1 - peaks.exceedance if seen.is_low else peaks.exceedance
    columns: dict[str, list[str]] = {
        "No." if record.years is None else "Year": [_year(place) for place in places.tolist()]
    }
    if record.dates is not None:
        days = record.dates.astype("datetime64[D]").astype(str).tolist()
        columns["Date"] = [day.replace("NaT", "") for day in days]
    columns[terms.column(terms.peak)] = list(map(observed, peaks.lower, peaks.upper))
    columns["Plotting position"] = [
        Number(p, "left out" if math.isnan(p) else f"{p:.4f}") for p in chances.tolist()
    ]
    codes = [
        " ".join(filter(None, ["H" * historic, "*" * censored, code]))
        for historic, censored, code in zip(
            record.historic.tolist(), hidden.tolist(), record.codes, strict=True
        )
    ]
    added = record.added
    notes = {
        f"The plotting position is the observed {terms.exceedance} probability.": True,
        f"H marks a historic {terms.peak}.": record.historic.any(),
        f"* marks the {terms.peaks} that were censored{why}.": hidden.any(),
        "MOVE marks a flow that was not gauged, but estimated from another gauge.": added.any(),
        "Other codes are those of the source.": any(np.array(record.codes)[~added]),
    }
    columns |= {"Codes": codes} if any(codes) else {}
    every = list(zip(*columns.values(), strict=True))
    return Table(
        f"The {terms.peaks}",
        list(columns),
        [every[i] for i in np.argsort(places, kind="stable")],
        " ".join(text for text, applies in notes.items() if applies),
        [len(columns) - 1] * any(codes),
        blocks=3 if len(columns) < 4 else 2,
    )


def peak_section(
    seen: Observations, description: Description, terms: Terms, why: str = ""
) -> Section:
    def make() -> list[Part]:
        if (count := len(seen.record)) > _MOST_LISTED:
            return [f"The {count:,} {terms.peaks} are too many to list."]
        return [_peak_table(seen, terms, all_peaks(seen).hidden_by(description.set_aside), why)]

    return Section("peaks", f"The {terms.peaks}", make, appendix=True)
