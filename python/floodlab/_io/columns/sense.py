"""Checks that what was read as flows and years could be flows and years."""

import re

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import DataError
from ..._base.wording import quoted
from ..._series.calendar import Dates
from ..._series.rows import Integers, Mask
from ..tables.column import Column
from ..tables.names import Role
from ..tables.table import Table
from .choice import columns_option
from .content import are_compact_dates, are_within

_FEWEST, _FEWEST_SMALL = 5, 10  # Values from which to tell; small whole numbers need more.
_USUAL_YEARS = (1000, 2200)


def require_flows(
    table: Table,
    column: Column,
    rows: Integers,
    values: Floats,
    dates: Dates | None,
    *,
    named: bool,
    has_rival: bool,
) -> None:
    """Refuse years, dates, months and days. Weaker signs count only if no one `named` the flows.

    Small whole numbers are suspect only if the table `has_rival` measurements that are not.
    """
    known = ~np.isnan(values)
    if np.count_nonzero(known) < _FEWEST or not np.isfinite(values[known]).all():
        return
    if (values[:1000][known[:1000]] % 1).any():
        return
    values = values[known]
    found = _plainly(values, None if dates is None else dates.take(known))
    is_sure = found is not None
    if not is_sure and not named and column.role is not Role.FLOW:
        found = _probably(values, has_rival=has_rival)
    if found:
        examples = ", ".join(f"{value:.15g}" for value in values[:3])
        otherwise = f", or if they are flows, pass {columns_option(table, flow=column)}"
        raise DataError(
            f"from {table.place(int(rows[0]))} on, {quoted(column.name)} holds {found} "
            f"({examples}) and not flows; name the right columns with columns="
            + ("" if is_sure else otherwise)
        )


def _plainly(values: Floats, dates: Dates | None) -> str | None:
    steps = np.diff(values)
    if not steps.any():
        return None
    for name, part in zip(("years", "months", "days"), dates or (), strict=False):
        if (values == part).all():
            return name
    if are_within(values, 1700, 2100):
        gaps = np.diff(np.unique(values))
        ordered = (steps >= 0).all() or (steps <= 0).all()
        if np.mean(gaps == 1) >= 0.7 and (ordered or len(gaps) == len(steps) >= _FEWEST_SMALL):
            return "years"
    if are_compact_dates(values) and (values.max() > 1e7 or (steps > 0).all()):
        return "dates"
    counts_up = np.mean(steps[steps != 0] == 1) > 0.9 and (steps < 0).any()
    if counts_up and are_within(values, 1, 31):
        return "months" if values.max() == 12 else "days" if values.max() >= 28 else None
    return None


def _probably(values: Floats, *, has_rival: bool) -> str | None:
    steps = np.diff(values)
    if values.min() > 1e8 and (steps > 0).all():
        return "timestamps"
    if len(values) < _FEWEST_SMALL or not steps.any():
        return None
    if (steps == 1).all():
        return "row numbers or days"
    yearly = steps.min() > 0 and steps.max() < 2 * 366 and abs(steps.mean() - 365) < 30
    if yearly and are_within(values, 1, 60_000):
        return "the dates of a spreadsheet"
    if not has_rival or not are_within(values, 1, 31) or len(np.unique(values)) < 3:
        return None
    spans_a_month = values.min() <= 8 and values.max() >= 25
    return "months" if values.max() <= 12 else "days" if spans_a_month else None


def require_usual_years(
    table: Table, column: Column, rows: Integers, years: Integers, exempt: Mask
) -> None:
    """Among years of the calendar, one far from the rest is a slip. A palaeoflood is `exempt`."""
    usual = (years >= _USUAL_YEARS[0]) & (years <= _USUAL_YEARS[1])
    if usual.mean() >= 0.75 and np.median(years) > 1800:
        far = (years > years[usual].max() + 200) | (~exempt & (years < years[usual].min() - 200))
        if len(odd := rows[far & ~usual]):
            way = columns_option(table, year=column)
            advice = f"correct it, or {table.skipping(odd)}; if it is right, pass {way}"
            table.refuse(column, odd, "is far from the other years", advice)


def refuse_summaries(
    table: Table, column: Column, rows: Integers, values: Floats, *, dated: bool
) -> None:
    """A total or a mean at the foot of a column may have no label to give it away."""
    known = np.isfinite(values)
    rows, values = rows[known], values[known]
    for place in range(max(len(values) - 3, _FEWEST + 1), len(values)):
        value, above = values[place], values[:place]
        is_total = abs(value - above.sum()) <= 1e-6 * value and value > 2 * above.max()
        after_a_gap = table.lines[rows[place]] > table.lines[rows[place - 1]] + 1
        if is_total or (not dated and _is_mean(value, above, after_a_gap)):
            fault = f"is the {'total' if is_total else 'mean'} of the values above it"
            table.refuse(column, rows[place:], fault, _skip_or_keep(table, column, rows[place:]))


def _is_mean(value: float, above: Floats, after_a_gap: bool) -> bool:
    """A flood may equal the mean, so it must also stand apart or have more decimals."""

    def decimals(numbers: Floats) -> int:
        return next((d for d in range(7) if (numbers == numbers.round(d)).all()), 7)

    own = decimals(np.array([value]))
    close = abs(value - above.mean()) <= min(0.51 * 10.0**-own, 1e-3 * value)
    return bool(close and np.ptp(above) and (after_a_gap or own > decimals(above)))


def _skip_or_keep(table: Table, column: Column, rows: Integers) -> str:
    return f"{table.skipping(rows)}, or if it is a flood, pass {columns_option(table, flow=column)}"


def doubt_first_value(table: Table, column: Column, values: Floats, notes: list[str]) -> None:
    """The first line of a lone column with no header may be a header that is a number."""
    rest = values[1:][np.isfinite(values[1:])]
    if len(table.columns) > 1 or column.is_named or len(rest) < _FEWEST:
        return
    first, top = column.cell(0).strip(), np.arange(1)
    padded = re.match(r"0\d{3}", first) and not re.match(r"\s*0\d", column.cell(1))
    if first.isdigit() and (padded or (len(first) > 4 and values[0] > 100 * rest.max() > 0)):
        table.refuse(
            column, top, "could be the number of a site", _skip_or_keep(table, column, top)
        )
    if first.isdigit() and values[0] == len(rest) < rest.min() / 2:
        table.refuse(column, top, "is the count of the values", _skip_or_keep(table, column, top))
    is_year = are_within(values[:1], 1800, 2100) and not rest.min() / 2 < values[0] < 2 * rest.max()
    if is_year or (first == "0" and rest.all()):  # pandas calls an unnamed column 0.
        notes.append(
            f"{quoted(first)} on {table.place(0)} was taken as a flow; if it is a header, "
            + table.skipping(0)
        )
