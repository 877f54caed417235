"""The columns that a record is made from."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..options import Options
from ..tables.column import Column
from ..tables.names import Role
from ..tables.table import Table
from .choice import chosen
from .content import holds_dates, is_filled, year_likeness


@dataclass(frozen=True)
class Agency:
    """What a file's origin says about it."""

    name: str | None = None
    site: str | None = None
    units: str | None = None
    first_month: int | None = None
    annual: bool = False
    """Whether the rows are surely peaks."""
    step: str | None = None
    """`day` or `month` if the rows are surely a series."""
    water_years: bool = False
    """Whether the years beside the months are water years, named by their end."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """The usual names of columns that describe the gauge under other ones."""


@dataclass
class Roles:
    """The columns that a record is made from."""

    flows: list[Column] = field(default_factory=list)
    """More than one means a gauge in each."""
    site: Column | None = None
    year: Column | None = None
    date: Column | None = None
    month: Column | None = None
    day: Column | None = None
    clock: list[Column] = field(default_factory=list)
    """Hours, minutes and zones, which tell the rows of a day apart."""
    lower: Column | None = None
    upper: Column | None = None
    historic: Column | None = None
    codes: Column | None = None
    qualifier: Column | None = None
    """Signs such as `<` that stand apart from their flows."""

    def by_name(self) -> dict[str, list[Column]]:
        """The roles that have columns."""
        lists = {
            k: v if isinstance(v, list) else [v] for k, v in vars(self).items() if v is not None
        }
        return {role: columns for role, columns in lists.items() if columns}

    def times(self) -> list[Column]:
        """The columns that say when a row is."""
        parts = (self.year, self.date, self.month, self.day)
        return [part for part in parts if part is not None] + self.clock

    def unused(self, table: Table) -> list[Column]:
        """The table's columns that hold something and have no role."""
        used = {column for columns in self.by_name().values() for column in columns}
        return [column for column in table.columns if column not in used and is_filled(column)]

    def described(self, table: Table, station: Collection[Column]) -> dict[str, str]:
        """The names of the columns in each role, for the user to check."""
        unused = [column for column in self.unused(table) if column not in station]
        found = self.by_name() | {"station": list(station), "not used": unused}
        return {role: quoted_list(c.name for c in own) for role, own in found.items() if own}

    def mapped(self, change: Callable[[Column], Column]) -> Roles:
        """The same roles for other columns."""
        changed = {role: list(map(change, own)) for role, own in self.by_name().items()}
        lists = ("flows", "clock")
        return replace(self, **{k: v if k in lists else v[0] for k, v in changed.items()})  # type: ignore[arg-type]

    def overridden(self, table: Table, options: Options) -> Roles:
        """With the roles that the user gives in place of those found."""
        roles = replace(self)
        # A year that has been given already keeps the month and day that were found for it.
        if (times := chosen(table, options, "time")) not in (None, [self.year]):
            roles.year = roles.date = roles.month = roles.day = None
            if times:
                roles.set_times(times)
        for role in (options.columns or {}).keys() - {"time", "flow"}:
            setattr(roles, role, next(iter(chosen(table, options, role) or ()), None))
        if options.named("year") and times is None:
            roles.date = None
        if (flows := chosen(table, options, "flow")) is not None:
            roles.flows = flows
        if both := set(roles.flows) & set(roles.times()):
            raise DataError(f"{quoted(both.pop().name)} holds the times, and cannot hold the flows")
        return roles

    def set_times(self, times: list[Column]) -> None:
        """A date and its time of day, or a year and then its month, day and time of day."""
        first, *rest = times
        sample = first.sample().cells
        is_year = all(len(cell.strip().partition(".")[0]) <= 4 for cell in sample)
        if not is_year or holds_dates(first) or (first.role is Role.DATE and year_likeness(first)):
            self.date, self.clock = first, rest or self.clock
            return
        self.year = first
        if len(rest) == 1 and rest[0].role is Role.DAY:
            self.day = rest[0]
        else:
            self.month, self.day = [*rest, None, None][:2]
        self.clock = rest[2:] or self.clock
