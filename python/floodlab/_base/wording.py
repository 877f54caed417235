"""Keeps notes and errors to one short line, whatever the file holds."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .errors import DataError


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def unknown(what: str, name: object, known: Iterable[str]) -> DataError:
    """The error for a name that is not among the `known`."""
    import difflib

    choices = list(known)
    close = difflib.get_close_matches(str(name), choices, n=1)
    guess = f" (did you mean {close[0]!r}?)" if close else ""
    offer = f"choose from {', '.join(choices)}" if choices else "there are none"
    return DataError(f"unknown {what}: {name!r:.60}{guess}; {offer}")


def one_of(value: object, what: str, known: Collection[str]) -> str:
    """The name in lower case, if it is among the `known`."""
    if (name := str(value).lower()) not in known:
        raise unknown(what, value, known)
    return name


def quoted(text: str) -> str:
    """A piece of the file, shortened, with control characters escaped."""
    text = text.strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(items: Sequence[str]) -> str:
    """A longer listing, for the parts of a file."""
    return listing(items, 12)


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
