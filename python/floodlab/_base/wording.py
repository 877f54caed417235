"""Keeps notes and errors to one short line, whatever the file holds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

_MOST_LISTED = 12


def quoted(text: str) -> str:
    """A piece of the file, shortened, with control characters escaped."""
    text = text.strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(items: Sequence[str]) -> str:
    """The first few items, and how many more there are."""
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def quoted_list(names: Iterable[str]) -> str:
    """The first few names, each in quotes."""
    return listed([quoted(name) for name in names])


def ranges(numbers: ArrayLike) -> str:
    """Years or line numbers, with runs joined: `1901-1904, 1950`."""
    values = np.unique(numbers)
    breaks = np.flatnonzero(np.diff(values) > 1)
    firsts, lasts = values[np.r_[0, breaks + 1]], values[np.r_[breaks, -1]]
    return listed([f"{a}" if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)])


def counted(count: int, noun: str) -> str:
    """`1 row` or `2 rows`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def numbered(noun: str, numbers: ArrayLike) -> str:
    """`line 4` or `lines 4-6`."""
    return f"{noun}{'' if np.size(numbers) == 1 else 's'} {ranges(numbers)}"
