"""Reads a table's flows: exact, censored, or between a lower and an upper column."""

import functools
import re

import numpy as np

from ..._records.record import reported_flow
from ..._series.rows import Flows, Integers, selector
from ..options import Options
from ..tables.cells import Kind, kind_of
from ..tables.column import Column
from ..tables.names import Role, role_of
from ..tables.numbers import Numbers, decimal_mark, evident_mark, parse_numbers
from ..tables.table import Table
from .markers import Markers
from .qualifiers import signs
from .roles import Roles

PEAKFQ_INFINITY = 1e20
_LONGEST_MARKER = 30
_LARGEST_FLOW = 1e15  # Fill values such as 1e20 and 9.97e36 lie above; any real flow, far below.


class FlowReader:
    """Parses each column once for all sites, and reports a fault to the site that has it."""

    def __init__(self, table: Table, roles: Roles, options: Options) -> None:
        self._table, self._roles, self._decimal = table, roles, options.decimal
        self._markers = Markers(table, options)
        self._parsed: dict[Column, tuple[Numbers, str, list[str]]] = {}
        self._signs = None if roles.qualifier is None else signs(roles.qualifier)
        measured = [*roles.flows, *filter(None, (roles.lower, roles.upper))]
        measured += [column for column in table.columns if column.role is Role.STAGE]
        self._shared_mark = functools.cache(lambda: evident_mark([c.sample() for c in measured]))

    def flows(self, exact: Column | None, rows: Integers, notes: list[str]) -> Flows:
        """The flows of one site. A table of bounds need have no `exact` ones."""
        if exact is None:
            flows = Flows._make(np.full((3, len(rows)), np.nan))
        else:
            values, below, above, _ = self._numbers(exact, rows, notes)
            if len(huge := rows[np.abs(values) > _LARGEST_FLOW]):
                advice = f"if it is missing, pass missing={exact.cell(int(huge[0])).strip()!r}"
                self._table.refuse(exact, huge, "is too large", advice)
            if self._signs is not None:
                below, above = below | self._signs[0][rows], above | self._signs[1][rows]
            flows = Flows(values, values, values).censored(below, above)
        if self._roles.lower is None or self._roles.upper is None:
            return flows
        return self._within_bounds(flows, self._roles.lower, self._roles.upper, rows, notes)

    def _numbers(self, column: Column, rows: Integers, notes: list[str]) -> Numbers:
        if column not in self._parsed:
            own: list[str] = []
            mark = self._decimal or decimal_mark(column, self._table, self._shared_mark, own)
            self._parsed[column] = parse_numbers(column, mark), mark, own
        parsed, mark, own = self._parsed[column]
        notes += own
        index = selector(rows, len(column))
        numbers = Numbers._make(part[index] for part in parsed)
        if len(words := rows[numbers.faulty]):
            if len(faulty := words[~self._markers.words(column, words)]):
                self._refuse_second_header(column, int(faulty[0]))
                self._table.refuse(column, faulty, "is not a number", _if_missing(column, faulty))
            notes.append(f"words were taken as missing (missing=) on {self._table.place(words)}")
        return numbers._replace(values=self._markers.cleared(numbers.values, mark, rows, notes))

    def _refuse_second_header(self, column: Column, row: int) -> None:
        table = self._table
        kinds = {kind_of(other.cell(row)) for other in table.columns}
        is_name = role_of(column.cell(row)) is not Role.UNKNOWN or len(table.columns) > 1
        if is_name and Kind.VALUE not in kinds and 0 < row < len(table.lines) - 1:
            rest = table.skipping_from(int(table.lines[row]))
            fault = "is not a number, and seems to head a second table"
            table.refuse(column, np.array([row]), fault, f"for the first alone, {rest}")

    def _within_bounds(
        self, flows: Flows, lower: Column, upper: Column, rows: Integers, notes: list[str]
    ) -> Flows:
        low, high = (self._numbers(column, rows, notes).values for column in (lower, upper))
        bounded = ~(np.isnan(low) & np.isnan(high))
        if (half := np.isnan(low) != np.isnan(high)).any():
            notes.append(
                f"a missing bound was taken as no bound on {self._table.place(rows[half])}"
            )
        low = np.where(bounded, np.where(np.isnan(low), 0.0, low), flows.lower)
        high = np.where(np.isnan(high) | (high >= PEAKFQ_INFINITY), np.inf, high)
        high = np.where(bounded, high, flows.upper)
        refuse = self._table.refuse
        refuse(lower, rows[low > high], "is above the upper bound")
        refuse(lower, rows[(low > _LARGEST_FLOW) | (np.isinf(low) & np.isinf(high))], "is no bound")
        refuse(lower, rows[flows.flow < low], "is above the flow, which is outside its bounds")
        refuse(upper, rows[flows.flow > high], "is below the flow, which is outside its bounds")
        return Flows(
            np.where(np.isnan(flows.flow), reported_flow(low, high), flows.flow), low, high
        )


def _if_missing(column: Column, rows: Integers) -> str:
    """Advice for cells that are no flows. What looks like a mistyped one is no marker."""
    labels = column.take(rows).labels[0]
    words = [x for x in labels if len(x) <= _LONGEST_MARKER and not re.match(r"[^#]*\d", x)]
    if words[:1] != labels[:1]:
        return ""
    return f"correct it, or if it is missing, pass missing={words[:5] if words[1:] else words[0]!r}"
