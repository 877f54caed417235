"""Reads a table's flows: exact, censored, or between a lower and an upper column."""

from __future__ import annotations

import re

import numpy as np

from ..._base.arrays import Floats
from ..._base.wording import counted, listed
from ..._records.record import reported_flow
from ..._series.rows import Flows, Integers, selector
from ..tables.column import Column
from ..tables.names import Role, role_of
from ..tables.numbers import Numbers, decimal_mark, parse_numbers
from ..tables.table import Table
from .roles import Roles

PEAKFQ_INFINITY = 1e20
_SENTINEL = re.compile(r"-(9+(\.9+)?|1|8888+|7777+|32768)")
_SUSPECTS = (9999, 99999, 999999, 9999.9, 9999.99, 9999.999, 99999.9, 99999.99)
_LARGEST_FLOW = 1e15  # Fill values such as 1e20 and 9.97e36 lie above; any real flow, far below.


class FlowColumn:
    """Flows parsed once for all sites, whose faults are reported to the site that has them."""

    def __init__(
        self, table: Table, roles: Roles, column: Column | None, decimal: str | None
    ) -> None:
        self._table, self._roles, self._exact = table, roles, column
        self._notes: list[str] = []
        used = [c for c in (column, roles.lower, roles.upper) if c is not None]
        stages = [c for c in table.columns if role_of(c.name) is Role.STAGE]
        neighbours = [*roles.flows, *used, *stages]
        self.column = used[0]
        self._parsed = {
            c: parse_numbers(c, decimal or decimal_mark(c, table, neighbours, self._notes))
            for c in used
        }

    def flows(self, rows: Integers, notes: list[str]) -> Flows:
        """The flows of one site."""
        notes += self._notes
        if self._exact is None:
            flows = Flows._make(np.full((3, len(rows)), np.nan))
        else:
            values, below, above, _ = self._numbers(self._exact, rows, notes)
            huge = np.abs(values) > _LARGEST_FLOW
            self._table.refuse(self._exact, rows[huge], "is too large: write NA if it is missing")
            flows = Flows(values, values, values).censored(below, above)
        if self._roles.lower is None or self._roles.upper is None:
            return flows
        return self._within_bounds(flows, self._roles.lower, self._roles.upper, rows, notes)

    def _numbers(self, column: Column, rows: Integers, notes: list[str]) -> Numbers:
        index = selector(rows, len(column))
        numbers = Numbers._make(part[index] for part in self._parsed[column])
        self._table.refuse(column, rows[numbers.faulty], "is not a number")
        return numbers._replace(values=self._without_sentinels(numbers.values, rows, notes))

    def _without_sentinels(self, values: Floats, rows: Integers, notes: list[str]) -> Floats:
        negative = (values < 0) & np.isfinite(values)
        kinds = np.unique(values[negative])
        # One negative value among flows is a marker. Several mean a tide or a datum.
        markers = (
            kinds
            if len(kinds) == 1
            else [v for v in kinds[kinds <= -1] if _SENTINEL.fullmatch(f"{v:.10g}")]
        )
        missing = np.isin(values, markers)
        if missing.any():
            shown = listed([f"{marker:g}" for marker in markers])
            notes.append(f"{shown} was taken as missing on {self._table.place(rows[missing])}")
            values = np.where(missing, np.nan, values)
        if (kept := negative & ~missing).any():
            count = counted(int(kept.sum()), "negative value")
            notes.append(f"{count} kept as real, on {self._table.place(rows[kept])}")
        if (largest := np.fmax.reduce(values, initial=0)) in _SUSPECTS:
            place = self._table.place(rows[values == largest])
            notes.append(f"{largest:.10g} on {place} was kept as a flow: write NA if it is missing")
        return values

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
        if self._exact is not None:
            refuse(
                self._exact, rows[(flows.flow < low) | (flows.flow > high)], "is outside its bounds"
            )
        return Flows(
            np.where(np.isnan(flows.flow), reported_flow(low, high), flows.flow), low, high
        )
