"""The covariates at which a question is asked."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Floats, is_instance
from .._base.errors import DataError
from .._base.wording import listing
from .joining import columns_of, numbers_of, years_in


class Climate(NamedTuple):
    values: dict[str, Floats]  # each [year], or [*series, year] if it differs between them
    years: int
    listed: bool  # whether the years were a list, and so make an axis of a result


def _how_to_say(names: Sequence[str], example: Mapping[str, float], what: str) -> str:
    items = ", ".join(f"{name!r}: {example.get(name, 0):.6g}" for name in names)
    return f"{what}={{{items}}}"


def climate_of(
    at: object,
    names: Sequence[str],
    example: Mapping[str, float],
    what: str = "at",
    own: Collection[str] = (),
    shape: tuple[int, ...] = (),
) -> Climate:
    """Each series of a batch of this `shape` may have its `own` values of some covariates."""
    if at is None and names:
        raise DataError(
            f"floods change with {listing(names)} in this model, so a return period has no one "
            f"flood: say when, as in {_how_to_say(names, example, what)}"
        )
    columns = columns_of(at, what)
    if is_instance(at, "pandas", "DataFrame") and "year" not in columns:
        table: Any = at
        years = years_in(table.index)
        columns |= {"": np.zeros(len(table))} if years is None else {"year": years}
    if missing := [name for name in names if name not in columns]:
        raise DataError(
            f"{what} lacks {listing(map(repr, missing))}: give every covariate, as in "
            f"{_how_to_say(names, example, what)}"
        )
    values: dict[str, Floats] = {}
    lengths: dict[str, int] = {}
    for name, given in columns.items():
        if name not in names:  # it can still say how long a design life is
            lengths |= {name: len(given)} if np.ndim(given) == 1 else {}
            continue
        array = numbers_of(given, name)
        each = name in own and array.ndim > 0 and array.shape[: len(shape)] == shape
        if array.ndim > each * len(shape) + 1:
            either = f", or an array of shape {shape} for each series' own" * (name in own)
            raise DataError(
                f"{what} takes one value or a list for {name!r}{either}, not shape {array.shape}"
            )
        if not each and not np.isfinite(array).all():
            raise DataError(f"{what} has a missing or infinite value of {name!r}")
        if array.ndim > each * len(shape):
            lengths[name] = array.shape[-1]
        values[name] = array if name in lengths else array[..., None]
    if len(set(lengths.values())) > 1 or 0 in lengths.values():
        found = listing(f"{count} of {name!r}" for name, count in lengths.items())
        raise DataError(f"{what} has {found}: give each one value, or equally many")
    count = max(lengths.values(), default=1)
    spread = {
        name: np.broadcast_to(values[name], (*values[name].shape[:-1], count)) for name in names
    }
    return Climate(spread, count, bool(lengths))


def one_after_another(first: Climate, second: Climate) -> Climate:
    def joined(a: Floats, b: Floats) -> Floats:
        shape = np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
        return np.concatenate([np.broadcast_to(x, shape + x.shape[-1:]) for x in (a, b)], axis=-1)

    values = {name: joined(x, second.values[name]) for name, x in first.values.items()}
    return Climate(values, first.years + second.years, True)


def extrapolations(climate: Climate, fitted: Mapping[str, Floats]) -> list[str]:
    """`fitted` has each covariate's lowest and highest value, for each series."""
    found = []
    for name, values in climate.values.items():
        (lowest, highest), first, last = fitted[name], values.min(axis=-1), values.max(axis=-1)
        outside = (first < lowest) | (last > highest)
        if not outside.any():
            continue
        if outside.ndim:
            where = (
                f"in {outside.sum()} of {outside.size} series {name} is extrapolated beyond the "
                "values"
            )
        else:
            reach = last if last - highest > lowest - first else first
            where = (
                f"{name} is extrapolated to {reach:.6g}, outside the {lowest:.6g} to {highest:.6g}"
            )
        found.append(f"{where} that were fitted: the answer assumes that the trend goes on")
    return found


def when(at: Mapping[str, float]) -> str:
    """Such as "in 2050, with soi = 0"."""
    others = ", ".join(f"{name} = {value:.6g}" for name, value in at.items() if name != "year")
    parts = [f"in {at['year']:.10g}" if "year" in at else "", others and f"with {others}"]
    return ", ".join(filter(None, parts)) or "in any year"
