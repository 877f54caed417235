"""Signs such as `<` that stand in a column of their own."""

import re

from ..._base.wording import quoted
from ..._series.rows import Mask
from ..tables.column import Column, shape_of
from ..tables.names import Role, words_of
from ..tables.table import Table
from .choice import columns_option
from .content import holds_dates, is_numeric
from .roles import Roles

_BELOW = re.compile(r"(?<![\w<-])(<=?|≤)(?![\w>-])|^(less[ _]?than|lt)$", re.IGNORECASE)
_ABOVE = re.compile(r"(?<![\w<>=-])(>=?|≥)(?![\w>-])|^((greater|more)[ _]?than|gt)$", re.IGNORECASE)
_LONGEST = 14
_OF_STAGE = {"stage", "level", "height", "ht", "gage"}


def _has(sign: re.Pattern[str], shape: str) -> bool:
    """A remark such as `ice < 10 cm` qualifies something else."""
    text = shape.strip()
    return len(text) <= _LONGEST and bool(sign.search(text)) and not re.search(r"[<>=] *0", text)


def _holds_measurements(column: Column) -> bool:
    return is_numeric(column) and column.role is not Role.CODES


def holds_signs(column: Column) -> bool:
    """Whether some cells say "less than" or "greater than", and nothing of what."""
    if not column.is_text() or holds_dates(column) or _holds_measurements(column):
        return False
    shapes = set(map(shape_of, column.labels[0]))
    return any(_has(_BELOW, shape) or _has(_ABOVE, shape) for shape in shapes)


def signs(column: Column) -> tuple[Mask, Mask]:
    """Which rows say "less than", and which "greater than"."""
    below, above = (
        column.by_shape([_has(s, x) for x in column.shapes[0]]) for s in (_BELOW, _ABOVE)
    )
    return below, above


def find_qualifier(table: Table, roles: Roles) -> Column | None:
    """The column of signs, if it can only belong to the flows."""
    free = [*roles.unused(table), *filter(None, [roles.codes])]
    found = [c for c in free if not words_of(c.name) & _OF_STAGE and holds_signs(c)]
    if not found or not roles.flows:
        return None
    flow = roles.flows[0]
    measured = [c for c in free if c.role is not Role.OTHER and _holds_measurements(c)]
    rivals = any(abs(c.number - found[0].number) == 1 for c in measured)
    its_own = found[0] is roles.codes or words_of(found[0].name) & words_of(flow.name)
    if len(found) == len(roles.flows) == 1 and (its_own or not rivals):
        return found[0]
    nearest = min(found, key=lambda column: abs(column.number - flow.number))
    below, above = signs(nearest)
    row = int((below | above).argmax())
    option = columns_option(table, flow=flow, qualifier=nearest)
    raise table.error(
        f"it is unclear what {quoted(nearest.cell(row))} in {quoted(nearest.name)} qualifies; if "
        f"{quoted(flow.name)}, pass {option}, and if no flow, columns={{'qualifier': None}}"
    )
