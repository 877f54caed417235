"""Decides which columns of a table hold the time, the site and the flows."""

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..options import Options
from ..tables.column import Column
from ..tables.names import (
    Role,
    Statistic,
    could_be_place,
    own_words,
    role_by_unit,
    says_flow,
    says_site,
    statistic_of,
    units_in,
    words_of,
)
from ..tables.table import Table
from .choice import columns_option, filtered_columns
from .content import (
    are_compact_dates,
    are_within,
    holds_flags,
    holds_identifiers,
    holds_month_names,
    is_filled,
    is_numeric,
    is_row_number,
    numbers_in,
    values_of,
    year_likeness,
)
from .kinds import names_kinds
from .qualifiers import holds_signs
from .roles import Roles
from .times import Named, find_parts, find_times


def find_roles(table: Table, options: Options, flows: list[Column] | None = None) -> Roles:
    """The roles that the user gives, that names show, or failing those that content shows."""
    roles = Roles(flows or []).overridden(table, options)
    given = {column for columns in roles.by_name().values() for column in columns}
    filters = filtered_columns(table, options)
    named: Named = {role: [] for role in Role}
    for column in table.columns:
        only_filters = column.number in filters and column.role is Role.UNKNOWN
        if column not in given and (not only_filters or year_likeness(column)):
            named[column.role].append(column)
    for column in [c for c in named[Role.UNKNOWN] if _labels_sites(c, table)]:
        named[Role.UNKNOWN].remove(column)
        named[Role.LABEL].append(column)
    roles.historic = next(iter(named[Role.HISTORIC]), None) or _marks_history(named)
    roles.codes = next(iter(named[Role.CODES]), None)
    if options.named("time") is None:
        find_times(table, named, roles, flows_known=bool(roles.flows))
    elif roles.times():
        if roles.year is not None and roles.month is None and roles.day is None:
            find_parts(table, named, roles, spare=not (roles.flows or named[Role.FLOW]))
        roles.clock += named[Role.CLOCK]
        named[Role.UNKNOWN] = [c for c in named[Role.UNKNOWN] if c not in roles.times()]
    if options.named("site") is None:
        roles.site = _find_site(table, named, roles)
    if options.named("lower") is None and options.named("upper") is None:
        _find_bounds(table, named, roles)
    if not roles.flows and options.named("flow") is None:
        roles.flows = _find_flows(table, named, roles)
    roles = roles.overridden(table, options)
    if (roles.lower is None) != (roles.upper is None) or not (roles.flows or roles.lower):
        raise DataError("columns= must leave a flow, or both a lower and an upper bound")
    return roles


def _labels_sites(column: Column, table: Table) -> bool:
    """A long number that comes again and again is no flow. Before the times, a shorter one too."""
    if says_site(column.name) and is_filled(column) and not is_numeric(column):
        return not names_kinds(column)
    leads = column is table.columns[0] and len(table.columns) > 2
    if not holds_identifiers(column, 4 if leads else 7):
        return False
    values = numbers_in(column.sample())
    return not are_within(values, 1700, 2200) and not (np.ptp(values) and are_compact_dates(values))


def _marks_history(named: Named) -> Column | None:
    for column in named[Role.UNKNOWN]:
        labels = {cell.strip().casefold() for cell in column.sample().cells}
        others = labels - {"", "systematic", "gauged", "gaged"}
        if others in ({"historic"}, {"historical"}):
            return column
    return None


def _find_site(table: Table, named: Named, roles: Roles) -> Column | None:
    if sites := [column for column in named[Role.SITE] if is_filled(column)]:
        return max(sites, key=lambda column: len(column.labels[0])) if sites[1:] else sites[0]
    times = [part for part in (roles.date or roles.year, roles.month, roles.day) if part]
    unknown = [
        column
        for column in named[Role.UNKNOWN]
        if (times or column is table.columns[0])
        and not (is_numeric(column) or holds_month_names(column) or holds_signs(column))
        and column is not roles.historic
    ]
    for column in named[Role.LABEL] + unknown:
        labels = column.labels[0]
        if len(labels) > len(table.lines) / 2 or "" in labels:
            continue
        if column in named[Role.LABEL] or (
            len(labels) > 1 and not names_kinds(column) and _explains_repeats(column, times)
        ):
            table.notes.append(f"{quoted(column.name)} was taken as the site")
            return column
    return None


def _explains_repeats(column: Column, times: list[Column]) -> bool:
    """Whether years or dates come again, but seldom under the same label."""
    if not times:
        return True
    keys = np.zeros(len(column), np.int64)
    for labels, which in (part.labels for part in times):
        keys = keys * len(labels) + which
    if len(np.unique(keys)) > 0.8 * len(column):
        return False
    return len(np.unique(keys * len(column.labels[0]) + column.labels[1])) > 0.95 * len(column)


def _find_bounds(table: Table, named: Named, roles: Roles) -> None:
    """A year's low and high flows are not the bounds of its peak."""
    means = [c for c in named[Role.FLOW] + roles.flows if statistic_of(c.heading) is Statistic.MEAN]
    if not (named[Role.LOWER] and named[Role.UPPER]):
        if means:
            named[Role.FLOW] += named[Role.UPPER]
        elif not (named[Role.LOWER] and named[Role.FLOW]):
            named[Role.UNKNOWN] += named[Role.LOWER] + named[Role.UPPER]
        return
    if any(column.role is not Role.FLOW for column in roles.flows):
        return
    lower, upper = named[Role.LOWER][0], named[Role.UPPER][0]
    low, high = (values_of(column) for column in (lower, upper))
    are_extremes = "low" in words_of(lower.name) and (says_flow(lower.name) or means)
    if are_extremes and not (low == high).any():
        if roles.flows:
            return
        raise table.error(
            f"{quoted(lower.name)} and {quoted(upper.name)} could be the lowest and highest flows "
            f"of each year, or bounds of its peak; pass {columns_option(table, flow=upper)}, or "
            f"for bounds {columns_option(table, lower=lower, upper=upper)}"
        )
    if not (low == high).any():
        table.notes.append(
            f"{quoted(lower.name)} and {quoted(upper.name)} were taken as bounds of each peak"
        )
    roles.lower, roles.upper = lower, upper


def _find_flows(table: Table, named: Named, roles: Roles) -> list[Column]:
    flows = _nearest_to_peaks([column for column in named[Role.FLOW] if is_numeric(column)])
    if roles.lower is not None:
        return flows[:1]
    if not flows and named[Role.FLOW]:
        # A column named as flows is never passed over for another because it is empty or garbled.
        flows = named[Role.FLOW][:1]
        _refuse_blank(table, flows[0], named)
    flows = flows or _unnamed_flows(table, named, roles) or _stages(table, named)
    names = quoted_list(column.name for column in flows or table.columns)
    if not flows:
        raise table.error(f"none of {names} holds flows; if one does, pass column=")
    first = columns_option(table, flow=flows[0])
    if len(flows) > 1 and roles.site is not None:
        raise table.error(f"any of {names} could hold the flows; name one, as with {first}")
    if len(flows) == 1 and flows[0].role in (Role.LOWER, Role.UPPER):
        raise table.error(f"{names} lacks its other bound; if it is exact, pass {first}")
    if len({column.name for column in flows}) < len(flows):
        raise table.error(
            f"the columns {names} need different names; for one of them, pass {first}"
        )
    return flows


def _nearest_to_peaks(flows: list[Column]) -> list[Column]:
    """Of one gauge's mean, highest and instantaneous flows, those that are nearest to peaks."""
    best: dict[frozenset[str], Statistic] = {}
    keys = [(own_words(column.heading), statistic_of(column.heading)) for column in flows]
    for gauge, statistic in keys:
        best[gauge] = max(best.get(gauge, statistic), statistic)
    # A bare "peak" could be a stage, so it does not displace a column that says flow.
    sure = {
        g for c, (g, s) in zip(flows, keys, strict=True) if s is best[g] and says_flow(c.heading)
    }
    return [
        column
        for column, (gauge, statistic) in zip(flows, keys, strict=True)
        if statistic is best[gauge]
        or (gauge not in sure and says_flow(column.heading) and statistic > Statistic.MEAN)
        or (statistic is Statistic.UNSTATED and best[gauge] is Statistic.DAILY_MAXIMUM)
    ]


def _refuse_blank(table: Table, flows: Column, named: Named) -> None:
    if flows.blank().all():
        others = [c for c in named[Role.UNKNOWN] + named[Role.STAGE] if is_numeric(c)]
        way = columns_option(table, flow=others[0]) if others else "column="
        raise table.error(
            f"there is nothing under {quoted(flows.name)}, so the header and the rows may have "
            f"different widths; if another column holds the flows, name it with {way}"
        )


def _unnamed_flows(table: Table, named: Named, roles: Roles) -> list[Column]:
    unknown = set(named[Role.UNKNOWN]) - {roles.site}
    if any(map(is_numeric, unknown)):
        others = named[Role.STAGE] + named[Role.OTHER]
        unknown |= {
            c
            for c in others
            if could_be_place(c.name) and role_by_unit(c.heading) in (None, Role.FLOW)
        }
    columns = [column for column in table.columns if column in unknown]
    with_units = [column for column in columns if units_in(column.heading)]
    columns = with_units if any(map(is_numeric, with_units)) else columns
    flows = [column for column in columns if is_numeric(column)]
    if len(flows) > 1:
        measured = [c for c in flows if not is_row_number(c) and not holds_flags(c)]
        flows = _nearest_to_peaks(measured or flows)
    if len(flows) > 1 and roles.site is None:  # A gauge with no values is still a gauge.
        gauges = {*flows, *(c for c in columns if c.is_named and not is_filled(c))}
        flows = [column for column in columns if column in gauges]
    return flows


def _stages(table: Table, named: Named) -> list[Column]:
    """Stages are read only if nothing speaks of flows."""
    stages = [column for column in named[Role.STAGE] if is_numeric(column)]
    rivals = [c for c in table.columns if says_flow(c.heading) and is_numeric(c)]
    if stages and rivals:
        raise table.error(
            f"it is unclear whether {quoted(rivals[0].name)} holds the floods; if it does, pass "
            + columns_option(table, flow=rivals[0])
        )
    if stages:
        table.notes.append(f"there are no flows, so {quoted(stages[0].name)} was read")
    return stages
