"""The sections on the design floods and on what they rest on."""

import math
import re

import numpy as np
from numpy.typing import ArrayLike

from .._base.wording import ranges
from .._fitting.design_floods import DesignFloods
from .._fitting.display import parameter_table
from .._fitting.plots import Layout, plot_frequency, plot_qq
from .._fitting.solution import Description, Solution, description_of, observations_of
from .._model.estimator import family_of, method_of
from .._native.registry import Family
from .._records.observations import Observations
from .._records.record import peaks_of, year_numbers, years_of
from .._records.years import Perception, settled_periods
from .._show.images import longest_shown
from .._show.numbers import as_given, in_units
from .._show.page import Table
from .parts import NOTES, Facts, Part, Points, Settings, flood, flood_format, picture

_INTERVALS = {
    "pivotal": "calibrated by simulating records like this one (the pivotal method)",
    "rstar": "from the profile likelihood, with Barndorff-Nielsen's small-sample correction (r*)",
    "profile": "from the profile likelihood",
    "percentile": "percentiles of a parametric bootstrap, whose upper limit tends to be too low",
    "bca": "from a parametric bootstrap, bias-corrected and accelerated",
    "delta": "by the delta method, whose upper limit tends to be too low",
    "bulletin17c": "those of Bulletin 17C",
}
_PREDICTIVE = (
    "The predictive flood is the flow whose chance of being exceeded is the stated one, once the "
    "error of the estimate is allowed for."
)
CURVE_CAPTION = (
    "The frequency curve. The peaks are at Hirsch-Stedinger plotting positions, which are "
    "i/(n + 1) for a complete record and have no effect on the fit."
)
_MOST_LISTED = 1500
_BLOCKS = 3  # of peaks, side by side


def flood_table(
    floods: DesignFloods, settings: Settings, size: int, units: str | None, notes: list[str]
) -> Table:
    rate, periods = settings.events_per_year, [row.return_period for row in floods.rows]
    reach, digits = 2 * size / rate, 4 if floods.method == "bulletin17c" else 3
    columns = {"estimate": "Flood"}
    columns |= {"lower": "Lower limit", "upper": "Upper limit"} if floods.level else {}
    columns |= {"predictive": "Predictive flood"} if floods.predictive else {}
    heading = [
        f"{'Return period' if rate == 1 else 'Average recurrence interval'} (years)",
        "Annual exceedance probability",
    ]
    heading += [in_units(text, units) for text in columns.values()]
    rows = [
        [
            ("\N{DAGGER} " if period > reach else "") + as_given(round(period, 3)),
            f"{100 * (1 / period if rate == 1 else -math.expm1(-1 / period)):.{digits}g}%",
            *(flood_format(floods)(getattr(row, name)) for name in columns),
        ]
        for period, row in zip(periods, floods.rows, strict=True)
    ]
    notes = notes + [_PREDICTIVE] * floods.predictive
    if max(periods) > reach:
        notes.append(
            f"\N{DAGGER} More than twice the {size / rate:.0f} years of the record: these floods "
            "rest mainly on the choice of distribution."
        )
    return Table(heading, rows, " ".join(notes), (), [periods.index(settings.return_period)])


def design_floods(fit: Solution, floods: DesignFloods, settings: Settings) -> list[Part]:
    rounding = "" if floods.method == "bulletin17c" else ", to three figures"
    notes = [f"Floods from {description_of(fit).title}{rounding}."]
    if floods.level:
        notes.append(
            f"The {100 * floods.level:.10g}% confidence limits are "
            f"{_INTERVALS.get(str(floods.method), floods.method)}. The aim is that, if the "
            "distribution is right, the true flood exceeds the upper limit for only "
            f"{50 * (1 - floods.level):.6g}% of such records."
        )
    layout = Layout(
        longest_shown(settings.return_periods), events_per_year=settings.events_per_year
    )
    curve = picture(
        lambda ax: plot_frequency(
            fit, ax, floods.level, settings.interval, layout, floods.predictive
        ),
        CURVE_CAPTION,
        height=4.4,
    )
    return [
        flood_table(
            floods, settings, fit.n + observations_of(fit).origin.dry_years, fit.record.units, notes
        ),
        curve,
    ]


def _spans(years: ArrayLike) -> str:
    return re.sub(r"(?<=\d)-", "\N{EN DASH}", ranges(years))


def _peak(lower: float, upper: float) -> str:
    if lower == upper:
        return as_given(lower)
    if math.isinf(lower) or math.isinf(upper):
        return f"< {as_given(upper)}" if math.isinf(lower) else f"> {as_given(lower)}"
    return f"{as_given(lower)}\N{EN DASH}{as_given(upper)}"


def _record_facts(seen: Observations, description: Description) -> dict[str, str]:
    record = seen.record
    used = years_of(record) if seen.origin.dry_years else seen.years
    peaks = peaks_of(record, used)
    _, _, censor, why = description
    counts = {
        "historic": record.historic,
        "estimated from another gauge": record.added,
        "known only as a bound or a range": record.lower < record.upper,
        "of zero flow": record.upper == 0,
        "left out": np.isnan(peaks.exceedance),
    }
    kinds = [f"{marks.sum()} {kind}" for kind, marks in counts.items() if marks.any()]
    facts = {"Peaks": f"{len(record)}" + (f" ({'; '.join(kinds)})" if kinds else "")}
    if record.years is None:
        facts["Years"] = "not given"
    else:
        first, last = int(used.year.min()), int(used.year.max())
        facts["Years"] = f"{first}\N{EN DASH}{last}"
        if quiet := np.count_nonzero(~used.reported):
            facts["Years"] += f", of which {quiet} are known only to lie below a threshold"
        missing = np.setdiff1d(np.arange(first, last + 1), used.year).tolist()
        if missing and record.threshold is None:  # a year may have no peak over a threshold
            facts["Missing years"] = f"{len(missing)}: {_spans(missing)}"
    for label, row in (("Largest", peaks.flow.argmax()), ("Smallest", peaks.flow.argmin())):
        year = "" if record.years is None else f" in {record.years[row]}"
        facts[in_units(label, record.units)] = _peak(peaks.lower[row], peaks.upper[row]) + year
    if not record.units:
        facts["Units"] = "not given; floods are in the units of the peaks"
    if censor:
        facts[why.capitalize()] = f"{peaks.hidden_by(censor).sum()} peaks ({censor})"
    return facts


def _perception(period: Perception) -> str:
    years = _spans(list(range(period.first_year, period.last_year + 1)))
    if period.low == math.inf:
        return f"{years}: nothing is known."
    limits = [f"any flood above {as_given(period.low)} would have been recorded"] * (period.low > 0)
    limits += [f"none above {as_given(period.high)} could be measured"] * (period.high < math.inf)
    return f"{years}: {', and '.join(limits)}."


def data(seen: Observations, description: Description) -> list[Part]:
    record, log = seen.record, seen.peaks().is_lopsided()
    thresholds = [p for p in settled_periods(record.perception) if p.low > 0 or p.high < math.inf]
    return [
        Facts(_record_facts(seen, description)),
        Points("Perception thresholds", [_perception(period) for period in thresholds]),
        Points(NOTES, record.notes),
        picture(lambda ax: record.plot(ax, log=log), "The record in time.", height=3.1),
    ]


def parameter_note(family: Family) -> str:
    if family.traits.logarithm == "log10(flow)":
        return "These are the moments of the base-10 logarithm of the flow."
    return "A negative k, which is a positive xi, is a heavy upper tail." * (
        "k" in family.parameters
    )


def assumptions(rate: float) -> list[str]:
    return [
        "The peaks are independent, and come from one distribution that does not change with time.",
        "Each year has one peak."
        if rate == 1
        else f"There are {rate:g} peaks a year on average, arriving as a Poisson process.",
        "Missing years are like the others: they are not missing because of their floods.",
    ]


def model(fit: Solution, settings: Settings) -> list[Part]:
    family, method, rate = (
        family_of(fit.estimator),
        method_of(fit.estimator),
        settings.events_per_year,
    )
    facts = {
        "Distribution": f"{family.title} ({family.name})",
        "Method": f"{method.summary} ({method.name}); {method.source}",
        "Years fitted" if rate == 1 else "Peaks fitted": str(fit.n),
    }
    if options := fit.estimator.options:
        facts["Options"] = ", ".join(f"{name}={value}" for name, value in options.items())
    low = observations_of(fit).is_low
    if math.isfinite(bound := fit.dist.support()[1]) and not low:
        facts["Upper bound of the fit"] = f"{flood(bound)} {fit.record.units or ''}"
    if len(flows := observations_of(fit).values):
        extreme = flows.min() if low else flows.max()
        period = fit.return_period(extreme, rate)
        rarity = (
            f"is the fit's {flood(period)}-year flood" if period < math.inf else "is beyond the fit"
        )
        facts["Smallest flow fitted" if low else "Largest exact peak"] = (
            f"{as_given(extreme)} {rarity}"
        )
    facts |= {
        name[0].upper() + name[1:]: text for name, text in description_of(fit).details.items()
    }
    heading, rows, *_ = parameter_table(fit)
    limits = (
        "The limits allow for the shortness of the record alone, not for errors of measurement or "
        "rating, nor for the choice of distribution."
    )
    return [
        Facts(facts),
        Table([text.capitalize() for text in heading], rows, parameter_note(family)),
        Points("Assumptions", [*assumptions(rate), limits]),
        picture(
            lambda ax: plot_qq(fit, ax),
            "Each peak against the fitted quantile at its plotting position.",
        ),
    ]


def peak_list(data: Observations) -> list[Part]:
    record = data.record
    if len(record) > _MOST_LISTED:
        return [f"The {len(record):,} peaks are too many to list. The saved fit holds them all."]
    peaks, places = data.peaks(), year_numbers(record) + (record.years is None)
    labels = places if record.dates is None else record.dates.astype("datetime64[D]")
    cells = [
        [
            str(labels[i]),
            _peak(peaks.lower[i], peaks.upper[i]),
            " ".join(["H"] * int(record.historic[i]) + [record.codes[i]]).strip(),
        ]
        for i in np.argsort(places, kind="stable").tolist()
    ]
    height = -(-len(cells) // _BLOCKS)
    cells += [["", "", ""]] * (height * _BLOCKS - len(cells))
    coded = any(row[2] for row in cells)
    heading = [
        "Date" if record.dates is not None else "No." if record.years is None else "Year",
        in_units("Peak", record.units),
        "Codes" * coded,
    ]
    rows = [[text for row in cells[i::height] for text in row] for i in range(height)]
    caption = "H marks a historic peak. " * bool(record.historic.any())
    if (added := record.added).any():
        caption += "MOVE marks a peak that was not gauged, but estimated from another gauge. "
    if any(code for code, mark in zip(record.codes, added, strict=True) if not mark):
        caption += f"The {'other ' * bool(added.any())}codes are those of the source."
    return [Table(heading * _BLOCKS, rows, caption, range(2, 3 * _BLOCKS, 3))]
