"""The columns and rows that the user asks for, and the advice that tells how to ask."""

import re
from collections.abc import Iterable

import numpy as np

from ..._base.errors import DataError
from ..._base.wording import counted, quoted, quoted_list
from ..._series.rows import Mask
from ..options import Options
from ..tables.column import Column, cell_text, is_missing
from ..tables.table import Table


def matching(wanted: object, names: Iterable[str]) -> list[str]:
    """The names that the user may mean: a spreadsheet drops zeros, and agencies add affixes."""

    def bare(name: str) -> str:
        return re.sub(r"^(usgs[- :]?|column )?0*|\.00$", "", name.strip().casefold())

    names, text = list(names), str(wanted)
    for simplify in (str, str.casefold, bare):
        if found := [name for name in names if simplify(name) == simplify(text)]:
            return found
    return []


def chosen_column(table: Table, wanted: object, option: str = "column") -> Column:
    """The column with this name, or else this number."""
    names, text = [column.name for column in table.columns], str(wanted)
    found = [column for column in table.columns if column.name == text]
    number = re.fullmatch(r"(column )?([0-9]{1,6})", text, re.IGNORECASE)
    if not found and not (number and number[1]):
        alike = set(matching(wanted, names))
        found = [column for column in table.columns if column.name in alike]
    # Among gauges that have numbers for names, a number that is none of them is a slip.
    if not found and number and (number[1] or not any(map(str.isdigit, names))):
        found = [column for column in table.columns if column.number == int(number[2])]
    if len(found) > 1:
        places = quoted_list(f"column {column.number}" for column in found)
        raise DataError(f"{option}= {wanted!r:.60} matches several columns: name one of {places}")
    if not found:
        raise DataError(f"{option}= {wanted!r:.60} matches no column of {quoted_list(names)}")
    return found[0]


def chosen(table: Table, options: Options, role: str) -> list[Column] | None:
    """The columns that the user gives a role, or None if that is left to the reader."""
    names = options.named(role)
    option = "column" if role == "flow" and options.column is not None else "columns"
    return None if names is None else [chosen_column(table, name, option) for name in names]


def filtered_columns(table: Table, options: Options) -> set[int]:
    """The numbers of the columns by which the user picks rows, and has thereby explained."""
    return {chosen_column(table, name, "where").number for name in options.where or ()}


def chosen_rows(table: Table, options: Options) -> Table:
    """The rows that `where=` asks for."""
    for name, values in (options.where or {}).items():
        column = chosen_column(table, name, "where")
        labels = column.labels[0]
        present = set(map(_key, labels))
        if not any(_key(value) in present for value in values):
            asked = quoted_list(map(str, values)) or "nothing"
            raise DataError(
                f"where= asks for {asked} in {quoted(column.name)}, which holds "
                + quoted_list(labels)
            )
        if absent := [str(value) for value in values if _key(value) not in present]:
            table.notes.append(f"no row has {quoted_list(absent)} in {quoted(column.name)}")
        wanted = set(map(_key, values))
        table = keeping(table, column, [_key(label) in wanted for label in labels])
    return table


def _key(value: object) -> str | float:
    """Letter case and the spelling of a number do not matter."""
    text = cell_text(value).strip().casefold()
    try:
        return "" if is_missing(text) and text != "m" else float(text)
    except ValueError:
        return text


def keeping(table: Table, column: Column, wanted: list[bool]) -> Table:
    """The rows with the column's wanted labels, and a note of the others."""
    labels, which = column.labels
    keep: Mask = np.array(wanted, bool)[which]
    if keep.all():
        return table
    others = quoted_list(label for label, kept in zip(labels, wanted, strict=True) if not kept)
    rows = counted(int((~keep).sum()), "row")
    kept = table.take(keep)
    kept.notes.append(f"skipped {rows} whose {quoted(column.name)} is {others}")
    return kept


def where_option(table: Table, column: Column, labels: str | list[str]) -> str:
    """The option that keeps the rows with these labels."""
    return "where=" + repr({table.handle(column): labels})


def columns_option(table: Table, **roles: Column) -> str:
    """The option that gives columns their roles."""
    if list(roles) == ["flow"]:
        return f"column={table.handle(roles['flow'])!r}"
    handles = {role: table.handle(column) for role, column in roles.items()}
    return f"columns={handles!r}"
