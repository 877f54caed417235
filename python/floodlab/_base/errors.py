"""How a fit can end, and the errors and warnings that say so."""

from __future__ import annotations

import contextlib
import contextvars
import enum
import functools
import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Status(enum.IntEnum):
    """How a fit ended. Anything but `OK` comes with NaN parameters.

    Examples
    --------
    >>> fits = fl.fit_many([[3, 5, 9, 4], [7, 7, 7, 7]])
    >>> [str(fl.Status(code)) for code in fits.status]
    ['ok', 'constant']
    """

    OK = 0
    NO_DATA = 1
    TOO_FEW_VALUES = 2
    CONSTANT = 3
    INFINITE_VALUE = 4
    NOT_POSITIVE = 5
    CENSORING_UNSUPPORTED = 6
    NO_SOLUTION = 7
    NO_MAXIMUM = 8
    NOT_CONVERGED = 9
    FIXED_EXCLUDES_DATA = 10
    OVERFLOW = 11
    IMPROPER = 12
    MISSING_COVARIATE = 13
    COLLINEAR = 14

    def __str__(self) -> str:
        return self.name.lower()


class Flag(enum.IntFlag):
    """Bits that qualify a successful fit.

    Examples
    --------
    >>> fl.Flag.INFINITE_MEAN in fl.fit(fl.example("golok")).flags
    False
    """

    EXCLUDES_DATA = 1
    BOUND_AT_DATA = 2
    SEVERAL_SOLUTIONS = 4
    IRREGULAR = 8
    INFINITE_MEAN = 16
    FALLBACK = 32


class DataError(ValueError):
    """Data or options that cannot be used.

    Examples
    --------
    >>> try:
    ...     fl.fit([120, 340])
    ... except fl.DataError as error:
    ...     print(str(error)[:14])
    too few values
    """


class FitError(RuntimeError):
    """A usable record for which the method has no solution. `status` names the cause.

    Parameters
    ----------
    message
        What went wrong, and what to try.
    status
        The Status that a batch would give that series.

    Examples
    --------
    >>> try:
    ...     fl.fit([1, 9, 9.8, 9.9, 10], "gev", "ml")
    ... except fl.FitError as error:
    ...     print(error.status)
    no_maximum
    """

    def __init__(self, message: str, status: Status) -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[type[FitError], tuple[str, Status]]:
        return type(self), (str(self), self.status)


class FitWarning(UserWarning):
    """A result that should not be used without reading this. The result keeps the text too.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=fl.FitWarning):
    ...     short = fl.fit([310, 455, 298, 620, 380], "gumbel")
    >>> short.warnings
    ['a record of only 5 values says little about rare floods']
    """


_WITHHELD = contextvars.ContextVar[list[str] | None]("withheld", default=None)


@contextlib.contextmanager
def withheld() -> Iterator[list[str]]:
    """Collects what a user's function would issue through floodlab, in this thread only."""
    token = _WITHHELD.set(texts := list[str]())
    try:
        yield texts
    finally:
        _WITHHELD.reset(token)


def issue(texts: Iterable[str]) -> None:
    """Give each text as a FitWarning, from the line of the user's program that called floodlab."""
    if (kept := _WITHHELD.get()) is not None:
        kept.extend(texts)
        return
    for text in texts:
        frame, depth = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith("floodlab._"):
            frame, depth = frame.f_back, depth + 1
        warnings.warn(text, FitWarning, stacklevel=depth)


def issues_warnings(function: _Function) -> _Function:
    """For a public function: issue the warnings that its result, or its frame's `attrs`, holds."""

    @functools.wraps(function)
    def public(*arguments: Any, **options: Any) -> Any:
        result = function(*arguments, **options)
        issue(result.attrs["warnings"] if hasattr(result, "attrs") else result.warnings)
        return result

    return cast(_Function, public)


def quietly(function: _Function) -> _Function:
    """What `issues_warnings` wrapped, for inner code that reads the warnings from the result."""
    return cast(_Function, inspect.unwrap(function))


@contextlib.contextmanager
def errors_of(subject: object) -> Iterator[None]:
    """Names the key, site or file that a DataError is about."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{subject}: {error}") from None
