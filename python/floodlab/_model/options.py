"""Methods' options, from what users write to the pairs of numbers that the core takes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import real_number, whole_number
from .._base.errors import DataError, errors_of
from .._base.wording import one_of
from .._native.registry import Option, OptionKind
from .prior_text import prior_from
from .priors import Prior

OptionValue = bool | int | float | str | tuple[float, float] | Prior
UNSET = (math.nan, math.nan)

# (a, b) in p = (i - a)/(n + b).
PLOTTING_POSITIONS = {
    "blom": (0.375, 0.25),
    "cunnane": (0.4, 0.2),
    "gringorten": (0.44, 0.12),
    "hazen": (0.5, 0.0),
    "landwehr": (0.35, 0.0),
    "weibull": (0.0, 1.0),
}


def checked_pair(value: object, name: str) -> tuple[float, float]:
    if not isinstance(value, Sequence | np.ndarray) or isinstance(value, str) or len(value) != 2:
        raise DataError(f"{name} must be a pair of numbers, not {value!r:.60}")
    return real_number(value[0], name), real_number(value[1], name)


def checked_position(value: object) -> OptionValue:
    if isinstance(value, str):
        return one_of(value, "plotting_position", list(PLOTTING_POSITIONS))
    return (checked_pair if np.ndim(value) else real_number)(value, "plotting_position")  # type: ignore[arg-type]


def _checked_prior(option: Option, value: object) -> Prior:
    if isinstance(value, str):
        with errors_of(f"{option.name} {value!r:.60}"):
            value = prior_from(value)
    if not isinstance(value, Prior):
        raise DataError(
            f"{option.name} must be a Prior on k, such as Prior.normal(-0.1, 0.15), "
            f"not {value!r:.60}"
        )
    one_of(value.kind, "kind of prior on k", option.choices)
    if value.kind == "beta" and min(value.parameters) < 1:
        raise DataError(f"the prior {value} has no highest point: give shapes of 1 or more")
    return value


def checked_option(option: Option, value: object) -> OptionValue:
    """The value as a plain, hashable one of the option's type. The core checks its range."""
    match option.kind:
        case OptionKind.FLAG:
            if not isinstance(value, bool | int | np.bool_) or value not in (0, 1):
                raise DataError(f"{option.name} must be True or False, not {value!r:.60}")
            return bool(value)
        case OptionKind.INTEGER:
            return whole_number(value, option.name)
        case OptionKind.REAL:
            return real_number(value, option.name)
        case OptionKind.PAIR:
            return checked_pair(value, option.name)
        case OptionKind.CHOICE:
            return one_of(value, option.name, option.choices)
        case OptionKind.PRIOR:
            return _checked_prior(option, value)
    return checked_position(value)


def encoded(value: Any, choices: Sequence[str] = ()) -> tuple[float, float]:
    if value is None:
        return UNSET
    if isinstance(value, str):
        return (choices.index(value), math.nan) if choices else PLOTTING_POSITIONS[value]
    return value if isinstance(value, tuple) else (float(value), math.nan)


def option_pairs(option: Option, value: Any) -> list[tuple[float, float]]:
    """The core takes a prior as three options: its kind, its parameters and its bounds."""
    if option.kind is not OptionKind.PRIOR:
        return [encoded(value, option.choices)]
    parts = (value.kind, value.parameters or None, value.bounds) if value else (None,) * 3
    return [encoded(part, option.choices) for part in parts]
