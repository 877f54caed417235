"""Tables that stand side by side: blocks of one record, or a summary beside it."""

import itertools
import re
from dataclasses import replace

import numpy as np

from ..._base.wording import quoted_list
from ..options import Options
from ..tables.cells import SUMMARY, is_time
from ..tables.column import Column, joined_cells
from ..tables.names import Role, role_of
from ..tables.table import Table
from .choice import chosen, matching
from .content import is_filled, is_numeric, numbers_in

_MOST_OF_A_SIDE_TABLE = 0.6  # Of the rows.


def _stem(column: Column) -> str:
    """The name without the `.1` that pandas adds to one that comes again."""
    return re.sub(r"\.\d+$|^Unnamed: \d+$", "", column.name) if column.is_named else ""


def _is_spacer(column: Column) -> bool:
    return not _stem(column) and not is_filled(column)


def _holds_times(column: Column) -> bool:
    if role_of(_stem(column)) in (Role.FLOW, Role.STAGE, Role.SITE):
        return False
    cells = [cell for cell in column.take(slice(20)).cells if cell.strip()]
    return len(cells) > 1 and all(map(is_time, cells))


def _blocks(table: Table) -> list[list[Column]]:
    """Runs of columns that are alike, each with times of its own."""
    columns = [column for column in table.columns if not _is_spacer(column)]
    places = [place for place, column in enumerate(columns) if _holds_times(column)]
    for width in sorted({place - places[0] for place in places[1:4]} - {1}):
        starts = [place for place in places if (place - places[0]) % width == 0]
        if places[0] >= width or starts != list(range(starts[0], starts[-1] + 1, width)):
            continue
        blocks = [columns[start - places[0] :][:width] for start in starts]
        times = [columns[start] for start in starts]
        roles = [
            [role_of(_stem(column)) for column in block if column not in times] for block in blocks
        ]
        alike = all(own and own == roles[0][: len(own)] for own in roles)
        if not alike or all(other.cells == times[0].cells for other in times):
            continue
        if _stem(times[0]) or not is_numeric(times[0]):
            return blocks
        years = np.unique(np.concatenate([numbers_in(column) for column in times]))
        if np.median(np.diff(years)) == 1:  # Flows could lie between 1600 and 2100 too.
            return blocks
    return []


def stacked(table: Table, options: Options) -> Table:
    """Blocks one below another. Where their flows have different names, each is a site."""
    if options.named("time") or options.named("year") or not (blocks := _blocks(table)):
        return table
    first, count = blocks[0], len(table.lines)
    place = next(place for place, column in enumerate(first) if _holds_times(column))
    stems = [[_stem(c) for c in block if c is not block[place]] for block in blocks]
    differing = [i for i in range(min(map(len, stems))) if len({own[i] for own in stems}) > 1]
    if differing and (asked := options.named("flow")):
        own = [block for block in blocks if matching(asked[0], (c.name for c in block))]
        return replace(table, columns=own[0]) if len(own) == 1 else table
    empty = Column("", [""] * count)
    columns = [
        parts[0].holding(joined_cells(parts).ravel())
        for parts in itertools.zip_longest(*blocks, fillvalue=empty)
    ]
    used = np.any([~column.blank() for column in columns], axis=0)
    times = columns[place].take(used)
    if differing:
        labels = np.repeat(np.array([own[differing[0]] for own in stems], object), count)
        columns.append(Column("site", labels, number=table.columns[-1].number + 1))
    elif len(times.labels[0]) < len(times):
        labels = np.repeat(np.array([str(n + 1) for n in range(len(blocks))], object), count)
        columns.append(Column("block", labels, number=table.columns[-1].number + 1))
    lines = np.tile(table.lines, len(blocks))
    result = replace(table, columns=columns, lines=lines, doubt=None).take(used)
    result.notes.append(f"{len(blocks)} blocks side by side were read one after another")
    inside = set(itertools.chain.from_iterable(blocks))
    if others := [c.name for c in table.columns if c not in inside and is_filled(c)]:
        result.notes.append(f"skipped for standing beside the blocks: {quoted_list(others)}")
    return result


def without_side_tables(table: Table, options: Options) -> Table:
    """Without small tables of statistics or results, whose rows are not those of the data."""
    groups: list[list[Column]] = [[]]
    keys = {c for c, values in itertools.pairwise(table.columns) if _labels_values(c, values)}
    keys.update(filter(_lists_statistics, table.columns))
    for before, column in itertools.pairwise([table.columns[0], *table.columns]):
        if _is_spacer(column) or column.number > before.number + 1 or column in keys:
            groups.append([])
        groups[-1] += [] if _is_spacer(column) else [column]
    if len(groups := [group for group in groups if group]) < 2:
        return table
    depths = [np.any([~column.blank() for column in group], axis=0).sum() for group in groups]
    main = groups[int(np.argmax(depths))]
    has_flows = any(column.role is Role.FLOW for column in main)
    asked = set(chosen(table, options, "flow") or ())

    def is_aside(group: list[Column], depth: int) -> bool:
        if group is main or asked.intersection(group):
            return False
        short = depth <= _MOST_OF_A_SIDE_TABLE * max(depths)
        labelled = group[0].role is Role.OTHER or not is_numeric(group[0]) or not group[0].is_named
        signs = len(group) == 1 and not is_numeric(group[0]) and group[0].is_named
        return group[0] in keys or (
            short
            and (labelled or has_flows)
            and not signs
            and len(group) + (not group[0].is_named) > 1
        )

    aside = [
        c
        for group, depth in zip(groups, depths, strict=True)
        if is_aside(group, depth)
        for c in group
    ]
    if not aside:
        return table
    gone = set(aside)
    columns = [column for column in table.columns if column not in gone and not _is_spacer(column)]
    result = replace(table, columns=columns, doubt=None)
    result = result.take(np.any([~column.blank() for column in columns], axis=0))
    result.notes.append(
        f"skipped for being a table of their own: {quoted_list(c.name for c in aside)}"
    )
    return result


def _lists_statistics(column: Column) -> bool:
    """Whether the cells are Mean, Max and the like, each once, and not on every row."""
    if not column.is_text() or is_numeric(column):
        return False
    cells = [cell for cell in column.take(slice(200)).cells if cell.strip()]
    named = sum(bool(SUMMARY.match(cell)) for cell in cells)
    return named >= max(2, len(cells) / 3) and len(set(cells)) == len(cells) < len(column)


def _labels_values(labels: Column, values: Column) -> bool:
    """Whether a few different labels, at the top, have a number each beside them."""
    if not labels.is_text() or is_numeric(labels) or labels.role in (Role.CODES, Role.HISTORIC):
        return False
    cells = [cell for cell in labels.take(slice(200)).cells if cell.strip()]
    if not 1 < len(set(cells)) == len(cells) <= min(_MOST_OF_A_SIDE_TABLE * len(labels), 50):
        return False
    top = np.arange(len(labels)) < len(cells)
    return is_numeric(values) and (~labels.blank() == top).all() and (~values.blank() == top).all()
