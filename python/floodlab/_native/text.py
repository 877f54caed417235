"""Splitting long tables of text."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from .. import _core

TEXT = ""


class Lines:
    """The lines of a text from its character `start`. They end in line feeds."""

    def __init__(self, text: str, start: int, most_unusual: int, last: int) -> None:
        """`unusual` has the `last` lines, and the first of those that do not begin as most do."""
        self._text = text if text.isascii() else text[start:].encode(errors="replace")
        self._start = start if isinstance(self._text, str) else 0
        found: tuple[int, dict[int, str]] = _core.unusual_lines(
            self._text, self._start, most_unusual, last
        )
        self.count, self.unusual = found

    def columns(
        self, delimiter: str, forms: Sequence[str], blanks: Sequence[str], dropped: Sequence[int]
    ) -> list[NDArray[Any]] | int | None:
        """An array for each form: `TEXT`, a decimal mark, or an ISO date with 0 for each digit.

        If some cell has another form, this gives its column's index. If a line has too many cells,
        or any but the plainest quotes, it gives None. `blanks` are NaN among numbers.
        """
        found: list[NDArray[Any]] | int | None = _core.split_columns(
            self._text, self._start, delimiter, forms, blanks, self.count, sorted(dropped)
        )
        return found
