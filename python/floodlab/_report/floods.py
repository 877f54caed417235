"""The first page: the answer, and the table of design floods."""

import math
from collections.abc import Callable

from .._document.parts import Number, Table, rounded
from .._document.settings import Settings
from .._document.wording import capital
from .._fitting.design_floods import DesignFloods
from .._records.observations import Observations
from .._records.sampling import sampling_in_words
from .._show.numbers import as_given
from .terms import Terms, span

DAGGER = "\N{DAGGER}"


def years_covered(data: Observations, size: int, rate: float) -> float:
    return (size + data.origin.dry_years) / rate


def basis(method: str, data: Observations, size: int) -> str:
    """What the answer rests on."""
    record, years = data.record, data.years.year
    text = f"From {method}, on {size + data.origin.dry_years:,} {data.unit}"
    if record.years is not None:
        known = record.years if data.origin.dry_years else years
        text += f" ({span(known.min(), known.max())})"
    values = sampling_in_words(record, len(record)).items()
    return " ".join([f"{text}.", *(f"The {what} are {how}." for what, how in values)])


def _annual_chance(period: float, poisson: bool, digits: int) -> Number:
    chance = -math.expm1(-1 / period) if poisson else 1 / period
    return Number(chance, f"{as_given(float(f'{100 * chance:.{digits}g}'))}%")


def answer(
    floods: DesignFloods,
    settings: Settings,
    terms: Terms,
    source: str,
    limits: str = "confidence",
    predictive: str = "predictive",
    flow: Callable[[float], Number] = rounded,
) -> list[str]:
    row = floods.rows[settings.return_periods.index(settings.return_period)]
    chance = _annual_chance(row.return_period, terms.poisson, 3)
    second = f"Annual {terms.exceedance} probability: {chance}."
    if floods.level:
        ends = terms.flow(f"{flow(row.lower)} to {flow(row.upper)}")
        second += f" {100 * floods.level:.10g}% {limits} limits: {ends}."
    lines = [f"{terms.design(settings)}: {terms.flow(flow(row.estimate))}", second, source]
    if floods.predictive:
        lines.append(
            f"{capital(predictive)} {terms.flood}: {terms.flow(flow(row.predictive))}. It allows "
            "for the estimate's own error, and is the one to "
            f"{'build to' if terms.flood == 'flood' else 'plan for'}."
        )
    return lines


def flood_table(
    floods: DesignFloods,
    settings: Settings,
    terms: Terms,
    years: float,
    notes: list[str],
    predictive: str = "predictive",
    flow: Callable[[float], Number] = rounded,
    digits: int = 3,
) -> Table:
    """`years` is the record's length, and `digits` are those of the probabilities."""
    poisson, periods = terms.poisson, [row.return_period for row in floods.rows]
    columns = {"estimate": terms.flood}
    columns |= {"lower": "lower limit", "upper": "upper limit"} if floods.level else {}
    columns |= {"predictive": f"{predictive} {terms.flood}"} if floods.predictive else {}
    heading = [
        f"{'Average recurrence interval' if poisson else 'Return period'} (years)",
        f"Annual {terms.exceedance} probability",
        *map(terms.column, columns.values()),
    ]
    rows = [
        [
            Number(period, f"{DAGGER} " * (period > 2 * years) + as_given(round(period, 3))),
            _annual_chance(period, poisson, digits),
            *(flow(getattr(row, name)) for name in columns),
        ]
        for period, row in zip(periods, floods.rows, strict=True)
    ]
    if floods.predictive:
        notes = [
            *notes,
            f"The {predictive} {terms.flood} is the flow whose chance of being {terms.exceeded} is "
            "the stated one, once the error of the estimate is allowed for.",
        ]
    if max(periods) > 2 * years:
        notes = [
            *notes,
            f"{DAGGER} Return periods over twice the {years:.0f} years of the record rest mainly "
            "on the choice of distribution.",
        ]
    title = f"Design {terms.flood}s"
    title += f", with {100 * floods.level:.10g}% limits" if floods.level else ""
    return Table(title, heading, rows, " ".join(notes), (), [periods.index(settings.return_period)])


def curve_caption(terms: Terms) -> str:
    return (
        f"The frequency curve. The {terms.peaks} are at Hirsch-Stedinger plotting positions, which "
        "are i/(n + 1) for a complete record and have no effect on the fit."
    )
