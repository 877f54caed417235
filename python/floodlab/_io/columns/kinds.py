"""Columns that say what each row is: a flow or a level, a high or a low, good or rejected."""

import re

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import quoted, quoted_list
from ..._series.rows import Integers
from ..options import Options
from ..tables.column import Column
from ..tables.names import (
    TIME_ROLES,
    Role,
    Statistic,
    could_be_place,
    role_by_unit,
    role_of,
    says_flow,
    statistic_of,
    vocabulary,
    words_of,
)
from ..tables.table import Table
from .choice import filtered_columns, keeping, where_option
from .content import is_numeric

TRUE = vocabulary("true yes y t 1 x ja j oui si wahr vrai")
FALSE = vocabulary("false no n f 0 nein non falsch faux")

_MOST_KINDS = 12
# USGS numbers discharge 00060, or 30208 in m3/s, and stage 00065; HYDAT 1 and 2, or 47 and 46.
_DISCHARGE_CODE = re.compile(r"0*6[01]|30208|30209|1|47")
_STAGE_CODE = re.compile(r"0*65|2|46|6261[0-9]|6316[0-9]|30207")
_NOT_FLOW = vocabulary("temp temperature turbidity conductivity velocity")
_CAUSES = vocabulary("rain rainfall")  # Of floods, unless the column names a parameter.
_DOUBTFUL = vocabulary("suspect doubtful unreliable questionable dubious outlier")
_RAW = vocabulary("raw provisional preliminary unchecked unverified bruto brut brute roh ungeprüft")
_REVIEWED = vocabulary(
    "reviewed approved validated verified checked corrected revised final consistido validé "
    "validée validado geprüft"
)
_SAYS_REJECTED = re.compile(r"(?<!not )\b(rejected|excluded|do not use)\b", re.IGNORECASE)
_KIND_OF_ROW = vocabulary("type kind version status source method quality revision")
_CANNOT_LABEL = (*TIME_ROLES, Role.MONTH, Role.DAY, Role.CLOCK, Role.SITE, Role.LABEL, Role.CODES)


def _few_labels(column: Column) -> list[str]:
    """The column's labels, if it is words that repeat."""
    if column.role in _CANNOT_LABEL or len(set(column.sample().cells)) > _MOST_KINDS:
        return []
    return [] if is_numeric(column) else column.labels[0]


def flood_rows(table: Table, options: Options) -> Table:
    """Without the rows that a column marks as something else than floods, or as rejected."""
    explained = filtered_columns(table, options)
    sure_of_flows = any(c.role is Role.FLOW and says_flow(c.heading) for c in table.columns)
    for place in range(len(table.columns)):
        column = table.columns[place]
        if column.number not in explained:
            wanted = _wanted(table, column, sure_of_flows)
            if wanted is not None and not any(wanted):
                raise table.error(
                    f"{quoted(column.name)} holds {quoted_list(column.labels[0])}, which is not "
                    "discharge, or not floods; to read it anyway, pass "
                    + where_option(table, column, column.labels[0][0])
                )
            table = table if wanted is None else keeping(table, column, wanted)
    return table


def _wanted(table: Table, column: Column, sure_of_flows: bool) -> list[bool] | None:
    """Which of the column's labels mark floods, or None if it is no column of such marks."""
    words = words_of(column.name)
    if column.role is Role.PARAMETER:
        return _wanted_parameters(table, column)
    if column.role in (Role.REJECTED, Role.ACCEPTED) or words & _DOUBTFUL:
        return _accepted(table, column)
    if not (labels := _few_labels(column)):
        return None
    if {"peak", "code"} <= words and set(labels) <= {"H", "L"}:  # HYDAT's high and low.
        return [label == "H" for label in labels]
    if {"data", "type"} <= words and set(labels) <= {"Q", "H"}:
        return [label == "Q" for label in labels]
    rejected = [role_of(x) is Role.REJECTED or x.casefold() == "do not use" for x in labels]
    doubted = [bool(_SAYS_REJECTED.search(label)) for label in labels]
    if any(doubt and not sure for doubt, sure in zip(doubted, rejected, strict=True)):
        good = [label for label, doubt in zip(labels, doubted, strict=True) if not doubt]
        raise _which_to_use(table, column, good or labels)
    if any(rejected):
        return [not mark for mark in rejected]
    if "" in labels or (any(map(could_be_place, labels)) and not any(map(says_flow, labels))):
        return None
    if any(words_of(label) & _CAUSES for label in labels):
        return None
    has_flows = any(map(_is_flow, labels))
    other = [_is_other_quantity(label, has_flows) for label in labels]
    # A row of a column called "Flow" is a flow, even if it was worked out from a level.
    if (
        any(other)
        and not sure_of_flows
        and (has_flows or (all(other) and column.role is not Role.UNITS))
    ):
        return [_is_flow(label) and not _is_minimum(label) for label in labels]
    minima = list(map(_is_minimum, labels))
    return [not mark for mark in minima] if any(minima) else None


def is_discharge_code(label: str) -> bool:
    """Whether an agency's number for a parameter means discharge."""
    return bool(_DISCHARGE_CODE.fullmatch(label))


def _is_flow(label: str) -> bool:
    return says_flow(label) and not _is_other_quantity(label, has_flows=False)


def _is_other_quantity(label: str, has_flows: bool) -> bool:
    if has_flows and label.casefold() in ("h", "w", "m", "ft"):  # As beside Q, or m3/s.
        return True
    by_unit = role_by_unit(f"({label})") if has_flows else None
    return Role.STAGE in (role_of(label), by_unit) or bool(words_of(label) & _NOT_FLOW)


def _is_minimum(label: str) -> bool:
    """A bare "low" may speak of quality."""
    lowest = statistic_of(label) is Statistic.MINIMUM and not could_be_place(label)
    return lowest and (says_flow(label) or "low" not in words_of(label))


def _wanted_parameters(table: Table, column: Column) -> list[bool]:
    labels = column.labels[0]
    flows = [is_discharge_code(x) or _is_flow(x) or role_of(x) is Role.FLOW for x in labels]
    if len(labels) == 1:
        other = _STAGE_CODE.fullmatch(labels[0]) or _is_other_quantity(labels[0], False)
        return [not (other or _is_minimum(labels[0]))]
    ranks = [statistic_of(label) if flow else 0 for label, flow in zip(labels, flows, strict=True)]
    wanted = [flow and rank == max(ranks) for flow, rank in zip(flows, ranks, strict=True)]
    best = [label for label, keep in zip(labels, wanted, strict=True) if keep]
    if "" in labels or len({label.casefold() for label in best}) != 1:
        example = next(filter(None, best + labels))
        raise table.error(
            f"{quoted(column.name)} holds {quoted_list(labels)}; say which rows are the flows, as "
            f"with {where_option(table, column, example)}"
        )
    return wanted


def _accepted(table: Table, column: Column) -> list[bool] | None:
    labels = column.labels[0]
    words = [" ".join(words_of(label)) for label in labels]
    marked = [word in TRUE or role_of(word) is column.role for word in words]
    is_plain = all(
        mark or word in FALSE or not word for mark, word in zip(marked, words, strict=True)
    )
    if column.role is Role.REJECTED and is_plain:
        return [not mark for mark in marked]
    if column.role is Role.ACCEPTED and is_plain and "" not in labels:
        return marked
    if len(labels) == 1 or not (is_plain or column.role is Role.REJECTED):
        return None
    if column.role is not Role.ACCEPTED and is_plain and not any(marked):
        return None
    accepts = column.role is Role.ACCEPTED
    good = [label for label, mark in zip(labels, marked, strict=True) if mark == accepts]
    raise _which_to_use(table, column, good if is_plain and good else [min(labels, key=len)])


def _which_to_use(table: Table, column: Column, good: list[str]) -> DataError:
    return table.error(
        f"{quoted(column.name)} holds {quoted_list(column.labels[0])}, so some rows may not be "
        f"meant for use; say which are, as with {where_option(table, column, good)}"
    )


def precedence(column: Column) -> Integers | None:
    """For each row, how far it outranks another of its time: reviewed over raw, peak over mean."""
    if "consistencia" in column.name.casefold().replace("ê", "e"):  # Brazil's 1 is raw, 2 reviewed.
        ranks = [int(label == "2") for label in column.labels[0]]
    elif not (labels := _few_labels(column)):
        return None
    elif all(words_of(label) & (_RAW | _REVIEWED) for label in labels):
        ranks = [int(not words_of(label) & _RAW) for label in labels]
    elif not any(could_be_place(x) or statistic_of(x) is Statistic.UNSTATED for x in labels):
        ranks = [int(statistic_of(label)) for label in labels]
    else:
        return None
    return np.array(ranks, np.int64)[column.labels[1]] if len(set(ranks)) > 1 else None


def names_kinds(column: Column) -> bool:
    """Whether the column's labels tell kinds of row apart, and so are not names of sites."""
    if words_of(column.name) & _KIND_OF_ROW or precedence(column) is not None:
        return True
    return any(
        role_of(label) is not Role.UNKNOWN
        and not could_be_place(label)
        and len(label) > 2
        and label.isalpha()
        for label in column.labels[0]
    )
