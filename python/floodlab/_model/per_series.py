"""Settings that have a value for each series of a batch."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.arrays import Floats, floats
from .._base.errors import DataError


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class PerSeries:
    """An array, a pandas Series, a mapping or a DataArray, where one number is usual."""

    values: Any

    def __repr__(self) -> str:
        return "<each series' own>"


def is_per_series(value: object) -> bool:
    return isinstance(value, PerSeries | Mapping | list | tuple) or getattr(value, "ndim", 0) > 0


def per_series(value: Any) -> PerSeries:
    return value if isinstance(value, PerSeries) else PerSeries(value)


def require_shared(settings: Mapping[str, object]) -> None:
    for name, value in settings.items():
        if is_per_series(value):
            raise DataError(
                f"{name} must be a finite number here: only fit_many takes one for each series"
            )


def spread(values: Any, name: str, shape: tuple[int, ...]) -> Floats:
    """A copy with a value for each series, by NumPy's rules of broadcasting."""
    if isinstance(values, Mapping):
        raise DataError(f"{name} can be a mapping only for a table, whose gauges have names")
    array = floats(values, f"the values of {name}")
    try:
        return np.array(np.broadcast_to(array, shape))
    except ValueError:
        raise DataError(
            f"{name} has the shape {array.shape}, but needs one number, or one for each series in "
            f"the shape {shape}"
        ) from None
