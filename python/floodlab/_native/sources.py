"""Series for the core to work on: arrays, which it reads without a copy, or random ones."""

import contextlib
import contextvars
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, is_instance, numeric, whole_number
from .._base.errors import DataError

Group = tuple[float, float, float]  # censored years: their lower and upper ends, and their count
ArraySource: TypeAlias = _core.ArraySource
RandomSeries: TypeAlias = _core.RandomSeries
CensorHandle: TypeAlias = _core.Censor
Source: TypeAlias = ArraySource | RandomSeries
draw_series, draw_regions, draw_lmoments = _core.draw, _core.draw_regions, _core.draw_lmoments
CHOICE_STREAM = _core.CHOICE_STREAM  # of the uniforms that choose among a mixture's populations


class Veiled(NamedTuple):
    """Simulated samples in which -inf and inf stand for censored values, and what those mean."""

    shown: Floats
    whole: Floats  # before the censor
    censor: Any  # as the user gave it
    handle: CensorHandle
    perception: float  # NaN, or the flow under which a historical year is unseen
    lengths: range  # of the parts of a sample to which the censor still applies

    def source(self, values: NDArray[Any]) -> ArraySource | None:
        """For these samples, or a selection of their values. Rescaled ones have other limits."""
        if type(values) is not np.ndarray:
            return None
        if np.array_equal(values, self.shown, equal_nan=True):
            values = self.whole
        elif (
            values.shape[-1] not in self.lengths
            or not np.isin(values[~np.isnan(values)], self.shown).all()
        ):
            return None
        return ArraySource(values, None, (), self.handle, self.perception)


_VEILED = contextvars.ContextVar[Veiled | None]("veiled", default=None)


@contextlib.contextmanager
def reading_as(samples: Veiled | None) -> Iterator[None]:
    """While a user's estimator runs, `array_source` knows its samples' censored values."""
    token = _VEILED.set(samples)
    try:
        yield
    finally:
        _VEILED.reset(token)


def veil_of(values: NDArray[Any]) -> Veiled | None:
    """Those of a running study, if these flows hold censored values."""
    return veiled if (veiled := _VEILED.get()) and np.isinf(values).any() else None


def years_last(data: object, axis: int) -> NDArray[Any]:
    """A view of the flows, of a type that the core reads, with `axis` moved to the end."""
    if is_instance(data, "numpy.ma", "MaskedArray"):
        masked: Any = data
        values = years_last(masked.data, axis)
        if not masked.mask.ndim:
            return values
        return np.ma.MaskedArray(values, np.moveaxis(masked.mask, axis, -1))
    values = numeric(data, "the flows")
    if values.ndim == 0:
        raise DataError("the flows must be an array with an axis of years, not one number")
    axis = whole_number(axis, f"axis, for {values.ndim} dimensions,", -values.ndim, values.ndim - 1)
    if values.dtype.kind == "f" and values.itemsize not in (4, 8):
        values = values.astype(np.float64)
    return np.moveaxis(values.astype(values.dtype.newbyteorder("="), copy=False), axis, -1)


def array_source(
    data: object, axis: int, groups: Sequence[Group] = ()
) -> tuple[ArraySource, tuple[int, ...]]:
    """The series along `axis`, each joined by `groups`, and the shape of the other axes."""
    values = years_last(data, axis)
    if not groups and (veiled := veil_of(values)) and (source := veiled.source(values)):
        return source, values.shape[:-1]
    return ArraySource(values, getattr(values, "mask", None), groups), values.shape[:-1]
