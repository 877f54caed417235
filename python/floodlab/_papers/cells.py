"""Published cells, and the verdict on each."""

import csv
import dataclasses
import enum
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .estimates import Estimate

# A mean of squares whose relative error is larger rests, in effect, on fewer than 50 replicates.
_HEAVY = 1 / math.sqrt(50)


@dataclasses.dataclass(frozen=True)
class Printed:
    table: str
    keys: dict[str, Any]  # its place in the table
    text: str
    misprint: str = ""
    independent: Estimate | None = None

    def __getitem__(self, key: str) -> Any:
        return self.keys[key]

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def half_unit(self) -> float:
        return 0.5 * 10.0 ** -len(self.text.partition(".")[2])


def _key(text: str) -> Any:
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number


def published(name: str) -> list[Printed]:
    """The cells of a file under data/."""
    with (Path(__file__).parent / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    columns = list(rows[0])
    keys = columns[1 : columns.index("published")]

    def independent(row: dict[str, str]) -> Estimate | None:
        if not row.get("independent"):
            return None
        error = float(row["independent_mcse"] or math.nan)
        return Estimate(float(row["independent"]), error, int(row["independent_replicates"]))

    return [
        Printed(
            row["table"],
            {key: _key(row[key]) for key in keys if row[key]},
            row["published"],
            row["misprint"],
            independent(row),
        )
        for row in rows
    ]


class Verdict(enum.StrEnum):
    AGREES = "agrees"
    DIFFERS = "differs"  # for a stated reason
    UNEXPLAINED = "unexplained"


class Cell(NamedTuple):
    group: str  # the set of cells that it is counted in
    printed: Printed
    ours: Estimate
    tolerance: float
    verdict: Verdict
    reason: str
    heavy_tailed: bool
    confirmed: bool | None  # by the independent value, if the two can be compared


def _three_errors(ours: Estimate, their_replicates: int) -> float:
    """Of the difference between our run and another."""
    return 3 * ours.error * math.sqrt(1 + ours.replicates / their_replicates)


def tolerance(printed: Printed, ours: Estimate, paper_replicates: int) -> float:
    return _three_errors(ours, paper_replicates) + printed.half_unit * (1 + 1e-9) + ours.margin


def agrees(printed: Printed, ours: Estimate, paper_replicates: int) -> bool:
    return abs(ours.value - printed.value) <= tolerance(printed, ours, paper_replicates) < math.inf


def with_pooled_error(ours: Estimate, other: Estimate | None) -> Estimate:
    """With its error from the spread of one replicate in both runs together.

    A short run of a long-tailed statistic that comes out low also understates its own error.
    """
    if other is None or math.isnan(other.error):
        return ours
    spread = math.hypot(ours.error * ours.replicates, other.error * other.replicates)
    total = ours.replicates + other.replicates
    return ours._replace(error=spread / math.sqrt(total * ours.replicates))


def judge(
    group: str,
    printed: Printed,
    ours: Estimate,
    paper_replicates: int = 1,
    reasons: Mapping[str, Estimate | bool] | None = None,
    remark: str = "",
) -> Cell:
    """The verdict on a cell.

    Each of `reasons` is our value with that slip copied, or the result of a test for it. A cell
    that differs is given the first one that holds. If none does it is unexplained, and is given the
    `remark`, which says what is known of it.
    """
    other = printed.independent
    pooled = with_pooled_error(ours, other)
    verdict, reason = Verdict.AGREES, ""
    if not agrees(printed, pooled, paper_replicates):
        holding = [
            text
            for text, test in (reasons or {}).items()
            if (agrees(printed, test, paper_replicates) if isinstance(test, Estimate) else test)
        ]
        reason = f"Likely misprint: {printed.misprint}" if printed.misprint else [*holding, ""][0]
        verdict = Verdict.DIFFERS if reason else Verdict.UNEXPLAINED
        reason = reason or (remark and f"Unexplained. {remark}")

    heavy = any(ours.power * e.error > _HEAVY * abs(e.value) for e in (ours, other) if e)
    confirmed = None
    if other and not heavy:
        confirmed = bool(abs(ours.value - other.value) <= _three_errors(pooled, other.replicates))
    allowed = tolerance(printed, pooled, paper_replicates)
    return Cell(group, printed, ours, allowed, verdict, reason, heavy, confirmed)


def having(cells: Iterable[Cell], **keys: Any) -> list[Cell]:
    return [cell for cell in cells if keys.items() <= cell.printed.keys.items()]


class Count(NamedTuple):
    misprints: int  # left out of the next four
    cells: int
    agree: int
    differ: int
    unexplained: int
    compared: int  # with the independent implementation
    confirmed: int


def counts(cells: Iterable[Cell]) -> dict[str, Count]:
    """By group."""
    groups: dict[str, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(cell.group, []).append(cell)

    def count(members: list[Cell]) -> Count:
        verdicts = [cell.verdict for cell in members if not cell.printed.misprint]
        checks = [cell.confirmed for cell in members if cell.confirmed is not None]
        agree, differ, unexplained = map(verdicts.count, Verdict)
        misprints, cells = len(members) - len(verdicts), len(verdicts)
        return Count(misprints, cells, agree, differ, unexplained, len(checks), sum(checks))

    ordered = sorted(
        groups, key=lambda group: (table_number(groups[group][0].printed.table), group)
    )
    return {group: count(groups[group]) for group in ordered}


def table_number(table: str) -> list[int]:
    return [int(part) for part in table.split(".")]
