"""Joins covariates to a record's years, and says what is wrong with them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, floats, is_instance
from .._base.errors import DataError
from .._base.wording import listing, ranges, unknown

_EARLIEST_YEAR = 1000  # whole numbers below this are more likely to count rows


class Covariate(NamedTuple):
    values: Floats
    years: Floats | None  # of the values, if they are joined by year


def years_in(index: Any, known: NDArray[Any] | None = None) -> Floats | None:
    """The years that a pandas index holds, if it does. `known` are the record's own."""
    if hasattr(index, "year"):
        return np.asarray(index.year, dtype=float)
    labels = np.asarray(index)
    if labels.dtype.kind in "OU" and all(str(label).isdecimal() for label in labels):
        labels = labels.astype(float)
    if labels.dtype.kind not in "fiu" or not len(labels) or (labels != np.round(labels)).any():
        return None
    named = "year" in str(getattr(index, "name", "")).lower()
    shared = known is not None and labels[0] != 0 and np.isin(known, labels).all()
    return labels.astype(float) if named or shared or labels.min() >= _EARLIEST_YEAR else None


def columns_of(covariates: object, what: str = "covariates") -> dict[str, Any]:
    """From a mapping, a table, a Dataset or one named series."""
    given: Any = {} if covariates is None else covariates
    if is_instance(given, "pandas", "Series") or is_instance(given, "xarray", "DataArray"):
        given = None if given.name is None else {given.name: given}
    if is_instance(given, "pandas", "DataFrame"):
        if given.columns.has_duplicates:
            raise DataError(
                f"{what} has two columns named {given.columns[given.columns.duplicated()][0]!r}"
            )
    elif not isinstance(given, Mapping):
        raise DataError(
            f"{what} must map names to values, as in {what}={{'year': ...}}, or be a table, "
            f"not {covariates!r:.60}"
        )
    return {str(name): given[name] for name in given}


def numbers_of(values: Any, name: str) -> Floats:
    """True and False are 1 and 0."""
    if not hasattr(values, "mask") and str(getattr(values, "dtype", "")).startswith("bool"):
        values = values.astype(float)
    elif isinstance(values, bool | list) and {type(x) for x in np.array(values, object).flat} == {
        bool
    }:
        values = np.array(values, dtype=float)
    return floats(values, f"the covariate {name!r}")


def _covariate(name: str, given: Any, known: NDArray[Any] | None) -> Covariate:
    if isinstance(given, Mapping):
        return Covariate(
            numbers_of([*given.values()], name), floats([*given], f"the years of {name!r}")
        )
    if is_instance(given, "xarray", "DataArray") and given.ndim == 1:
        given = given.to_series()
    values = numbers_of(given, name)
    if values.ndim != 1:
        raise DataError(
            f"the covariate {name!r} needs a value for each year, not shape {values.shape}"
        )
    labelled = is_instance(given, "pandas", "Series")
    return Covariate(values, years_in(given.index, known) if labelled else None)


def _keyed_by_year(found: dict[str, Covariate], known: NDArray[Any]) -> dict[str, Covariate]:
    """A covariate `year` labels those beside it, if it holds the record's years in other rows."""
    if "year" not in found or found["year"].years is not None:
        return found
    labels = found["year"].values
    if len(labels) == len(known) and (np.abs(labels - known) < 1).all():
        return found
    if not np.isin(known, labels).any() or len(np.unique(labels)) < len(labels):
        return found
    return {
        name: x._replace(years=labels) if x.years is None and len(x.values) == len(labels) else x
        for name, x in found.items()
    }


def gather(
    covariates: object, names: Sequence[str], known: NDArray[Any] | None
) -> dict[str, Covariate]:
    """Those that are named, and `year` if it is given. `known` are the record's years."""
    columns = columns_of(covariates)
    for name in names:
        if name not in columns and name != "year":
            raise unknown("covariate", name, dict.fromkeys([*columns, "year"]))
    wanted = [name for name in columns if name in names or name == "year"] if names else []
    found = {name: _covariate(name, columns[name], known) for name in wanted}
    return found if known is None else _keyed_by_year(found, known)


def by_year(name: str, found: Mapping[str, Covariate], years: NDArray[Any]) -> Floats:
    """NaN in a year that it lacks."""
    if name not in found:
        return years.astype(float)
    values, labels = found[name]
    assert labels is not None
    order = np.argsort(labels, kind="stable")
    values, labels = values[order], labels[order]
    if (twice := (np.diff(labels) == 0) & (np.diff(values) != 0)).any():
        raise DataError(
            f"the covariate {name!r} has several values for "
            f"{ranges(labels[1:][twice].astype(int))}: "
            "give one for each year, or one for each peak without an index of years"
        )
    if not len(labels):
        return np.full(len(years), math.nan)
    rows = np.minimum(np.searchsorted(labels, years), len(labels) - 1)
    if name == "year" and (labels == values).all() and np.isin(years, labels).any():
        return years.astype(float)
    return np.where(labels[rows] == years, values[rows], math.nan)


def require_known(name: str, values: Floats, years: NDArray[Any], dated: bool = True) -> None:
    """`years` are positions if they are not `dated`."""
    if (missing := ~np.isfinite(values)).any():
        where = f"{'in' if dated else 'at index'} {ranges(years[missing].astype(int))}"
        raise DataError(
            f"the covariate {name!r} is missing {where}: give it for every year that is fitted, "
            "or leave those years out of the record"
        )


def collinearity(columns: Mapping[str, Floats], names: Sequence[str]) -> str | None:
    """Why these covariates of one predictor cannot be told apart, if they cannot."""
    scaled: dict[str, Floats] = {}
    for name in names:
        values = columns[name]
        if values.std() <= 2e-13 * abs(values.mean()):
            return (
                f"the covariate {name!r} is constant ({values[0]:g}) in the years that are fitted"
            )
        column = (values - values.mean()) / values.std()
        if scaled:
            others = np.column_stack([*scaled.values()])
            weights = np.linalg.lstsq(others, column)[0]
            if (column - others @ weights).std() < 2e-7:
                used = (repr(x) for x, w in zip(scaled, weights, strict=True) if abs(w) > 1e-6)
                return (
                    f"the covariate {name!r} is collinear with {listing(used)} in the years that "
                    "are fitted, so their effects cannot be told apart: leave one out"
                )
        scaled[name] = column
    return None


def shared_columns(
    covariates: object, names: Sequence[str], years: Floats | None
) -> dict[str, Floats]:
    """For many series, whose steps are these `years` if they are known."""
    found = gather(covariates, names, years)
    if years is None:
        return {name: found[name].values for name in names if name in found}
    by_position = {name: x.values for name, x in found.items() if x.years is None}
    return {x: by_position[x] if x in by_position else by_year(x, found, years) for x in names}
