"""Numbers and words that stand for a missing value."""

import re

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import DataError
from ..._base.wording import counted, listed
from ..._series.rows import Integers, Mask
from ..options import Options
from ..tables.column import Column, cell_text
from ..tables.numbers import parse_numbers
from ..tables.table import Table

_SENTINEL = re.compile(r"-(9+(\.9+)?|1|8888+|7777+|32768)")
# These fill a field or an integer type. With three nines or fewer, they are too often real.
_SUSPECT = re.compile(r"9{4,}(\.9+)?|999\.9+|8{4,}|7{4,}|3276[78]|6553[56]|2147483647")
_WORD = (
    r"(missing|no[ _-]?data|fill[ _]?value|\bna[ _]?values?|\bgaps?\b|fehlwert|fehlende? werte?|"
    r"lücke|manquante?s?|lacune|faltantes?|ausentes?|sin datos?|mancant[ei])"
)
_NUMBER = r"(?<![\w.,/])(?P<number>-?\d+(?:[.,]\d+)?)(?![\w/-]|[.,]\d)"
_MEANS = r"\W{0,5}?(=|:|\b(is|means|marks|indicates|denotes|for|represents|stands)\b)"
_DECLARATIONS = (
    re.compile(rf"{_WORD}(?P<between>[^\d\n]{{0,40}}?){_NUMBER}", re.IGNORECASE),
    re.compile(rf"{_NUMBER}(?P<between>{_MEANS}[^\d\n]{{0,20}}?){_WORD}", re.IGNORECASE),
)
_COUNTED = re.compile(r"year|day|month|count|number|jahr", re.IGNORECASE)
_STANDS_OUT = 3


class Markers:
    """The markers of a table: those that the user gives, that it declares, and the usual ones."""

    def __init__(self, table: Table, options: Options) -> None:
        self._table, self._user_has_said = table, options.missing is not None
        self._given = [cell_text(item).strip() for item in options.missing or ()]
        self._numbers = [
            float(x)
            for x in options.missing or ()
            if not isinstance(x, str) and cell_text(x)[-1:].isdigit()
        ]
        header = "\n".join(column.heading for column in table.columns)
        said = f"{table.titles}\n{header}\n{table.remarks}"
        self._declared = {
            float(found["number"].replace(",", "."))
            for pattern in _DECLARATIONS
            for found in pattern.finditer(said)
            if not _COUNTED.search(found["between"])
            or _is_sentinel(found["number"].replace(",", "."))
        }

    def words(self, column: Column, rows: Integers) -> Mask:
        """Which of these rows hold text that the user calls missing."""
        given = {text.casefold() for text in self._given}
        labels, which = column.take(rows).labels
        return np.array([label.casefold() in given for label in labels], bool)[which]

    def cleared(self, values: Floats, mark: str, rows: Integers, notes: list[str]) -> Floats:
        """The values with NaN for each marker. `mark` is their decimal mark."""
        negative = (values < 0) & np.isfinite(values)
        kinds = np.unique(values[negative])
        # One negative value among flows is a marker. Several mean a tide or a datum.
        markers = [v for v in kinds[kinds <= -1] if _SENTINEL.fullmatch(f"{v:.10g}")]
        markers = [*kinds] if len(kinds) == 1 else markers
        markers += [v for v in self._declared if _is_sentinel(f"{v:.10g}")] + self._numbers
        for text in self._given:
            parsed = (parse_numbers(Column("", [text]), m).values[0] for m in (mark, ".", ","))
            markers += [value for value in parsed if not np.isnan(value)][:1]
        if (missing := np.isin(values, markers)).any():
            shown = listed([f"{marker:.10g}" for marker in np.unique(values[missing])])
            notes.append(f"{shown} was taken as missing on {self._table.place(rows[missing])}")
            values = np.where(missing, np.nan, values)
        if (kept := negative & ~missing).any():
            count = counted(int(kept.sum()), "negative value")
            notes.append(f"{count} kept as real, on {self._table.place(rows[kept])}")
        if not self._user_has_said:
            self._doubt(values, rows, notes)
        return values

    def _doubt(self, values: Floats, rows: Integers, notes: list[str]) -> None:
        def ask(value: float, why: str) -> DataError:
            return DataError(
                f"{self._table.place(rows[values == value])}: {value:.10g} {why}; if it is "
                f"missing, pass missing={value:.10g}, and if it is a flow, missing=''"
            )

        largest = np.fmax.reduce(values, initial=0)
        # "Missing: 12" may be a count, but a marker is zero or lies beyond every flow.
        for value in self._declared & {0, largest}:
            if (values == value).any():
                raise ask(value, "is what the file seems to write for a missing value")
        if not _SUSPECT.fullmatch(text := f"{largest:.10g}") and text != "999":
            return
        is_largest = values == largest
        stands_out = largest > _STANDS_OUT * np.fmax.reduce(values[~is_largest], initial=0)
        if stands_out and is_largest.sum() > 1:
            raise ask(largest, "comes more than once, far above every other value")
        if stands_out or text != "999":
            place = self._table.place(rows[is_largest])
            notes.append(
                f"{text} on {place} was kept as a flow: if it is missing, pass missing={text}"
            )


def _is_sentinel(number: str) -> bool:
    return number.startswith("-") or bool(_SUSPECT.fullmatch(number)) or number == "999"
