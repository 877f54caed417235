"""Where gauges lie, on the globe or among catchment descriptors, and which are nearest."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, as_list, real_number, series
from .._base.errors import DataError
from .._base.wording import counted, listing, unknown

if TYPE_CHECKING:
    import pandas as pd

Descriptors = str | Sequence[str] | Mapping[str, float] | None
"""Columns of a table of sites, or a weight for each."""

COORDINATES = ("lat", "lon")
_EARTH_RADIUS = 6371.0088  # km, the mean
_SPELLINGS = {
    "site": "site",
    **dict.fromkeys(("year", "water year", "water_year", "wy"), "year"),
    **dict.fromkeys(("lat", "latitude"), "lat"),
    **dict.fromkeys(("lon", "long", "lng", "longitude"), "lon"),
}
_RANGES = {"lat": (-90, 90), "lon": (-180, 360)}


def column_name(name: object) -> str:
    """`lat` for `Latitude`, and so on. Other names stay as they are."""
    return _SPELLINGS.get(str(name).strip().lower(), str(name))


def site_frame(sites: Any) -> pd.DataFrame:
    """A DataFrame or a dict of columns, as a frame with the usual names for its columns."""
    import pandas as pd

    if not isinstance(sites, pd.DataFrame | Mapping):
        raise DataError(
            f"sites must be a DataFrame with a row for each gauge, not {type(sites).__name__}"
        )
    try:
        frame = pd.DataFrame(sites).rename(columns=column_name)
    except ValueError:
        raise DataError("each column of sites needs one entry for each gauge") from None
    if not frame.columns.is_unique:
        raise DataError(f"sites has two columns for {frame.columns[frame.columns.duplicated()][0]}")
    return frame


def site_labels(frame: pd.DataFrame) -> list[Any]:
    """What the rows are called: the column `site`, or else the index."""
    labels: list[Any] = frame.get("site", frame.index).tolist()
    return labels


def aligned(sites: Any, count: int, names: Sequence[Hashable] | None = None) -> pd.DataFrame:
    """The rows of these gauges, in their order.

    Named gauges are found in the index or in a column `site`, and other rows are dropped. If the
    gauges or the rows have no names, they are paired by position.
    """
    import pandas as pd

    frame = site_frame(sites)
    if names is not None and list(names) != list(range(count)):
        named_rows = "site" in frame or not frame.index.equals(pd.RangeIndex(len(frame)))
        if named_rows or set(names) <= set(frame.index):
            return _by_name(frame, names)
    elif names is not None and set(names) == set(frame.index):
        return _by_name(frame, names)
    if len(frame) != count:
        raise DataError(
            f"sites has {counted(len(frame), 'row')} for {counted(count, 'gauge')}: without names "
            "on both sides, they are paired by position"
        )
    return frame if names is None else _labelled(frame, names)


def _labelled(frame: pd.DataFrame, names: Sequence[Hashable]) -> pd.DataFrame:
    import pandas as pd

    index = pd.Index(list(names), name="site", tupleize_cols=False)
    return frame.drop(columns="site", errors="ignore").set_axis(index)


def _by_name(frame: pd.DataFrame, names: Sequence[Hashable]) -> pd.DataFrame:
    # Names are compared as text, since a file gives "27009" where a table may hold 27009.
    wanted = [str(name) for name in names]
    choices = [list(map(str, labels)) for labels in (site_labels(frame), frame.index)]
    labels = max(choices, key=lambda choice: len(set(wanted) & set(choice)))
    rows = {label: row for row, label in enumerate(labels)}
    if absent := [name for name in wanted if name not in rows]:
        zeros = absent[0].lstrip("0") in rows
        hint = "read its names as text, to keep their zeros" if zeros else "it names"
        raise DataError(
            f"sites has no row for {listing(map(repr, absent))}: {hint}"
            + ("" if zeros else f" {listing(map(repr, labels), 3) or 'no site'}")
        )
    repeated = {label for row, label in enumerate(labels) if rows[label] != row}
    if twice := [repr(name) for name in wanted if name in repeated]:
        raise DataError(f"sites has more than one row for {listing(twice)}")
    return _labelled(frame.iloc[[rows[name] for name in wanted]], names)


def column_values(frame: pd.DataFrame, name: str) -> Floats:
    """A column's numbers, all present and, for a coordinate, within its range."""
    if name not in frame:
        raise unknown("column of sites", name, frame.columns)
    values = series(frame[name], f"the sites' {name}")
    low, high = _RANGES.get(name, (-math.inf, math.inf))
    for faulty, fault in (
        (~np.isfinite(values), "is missing or infinite"),
        ((values < low) | (values > high), f"must be in degrees, from {low} to {high}, but is not"),
    ):
        if faulty.any():
            labels = site_labels(frame)
            at = listing(repr(labels[row]) for row in np.flatnonzero(faulty))
            raise DataError(f"{name} {fault} for site {at}")
    return values


def descriptors_of(frame: pd.DataFrame) -> list[str]:
    """The numeric columns other than the coordinates."""
    numeric = frame.select_dtypes("number").columns
    return [name for name in numeric if name not in (*COORDINATES, "site")]


def _on_globe(frame: pd.DataFrame) -> Floats:
    lat, lon = (np.radians(column_values(frame, name)) for name in COORDINATES)
    unit = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    points: Floats = _EARTH_RADIUS * np.column_stack(unit)
    return points


def _is_skewed(values: Floats) -> bool:
    """Whether the values are positive, and their logarithms the more symmetric."""
    if values.min() <= 0:
        return False
    plain, logs = ((x - x.mean()) / x.std() for x in (values / values.max(), np.log(values)))
    return bool(abs(np.mean(logs**3)) < abs(np.mean(plain**3)) - 1e-9)


class _Axis(NamedTuple):
    """One descriptor, or as "lat" the three axes of the globe."""

    column: str
    log: bool
    factor: float

    def of(self, frame: pd.DataFrame) -> Floats:
        if self.column == "lat":
            return self.factor * _on_globe(frame)
        values = column_values(frame, self.column)
        if self.log and values.min() <= 0:
            raise DataError(
                f"{self.column} must be positive, as the gauges' is, not {values.min():g}"
            )
        scaled: Floats = self.factor * (np.log(values) if self.log else values)[:, None]
        return scaled


@dataclasses.dataclass(frozen=True)
class Places:
    """Gauges as points, between which distance is Euclidean. `places` makes them."""

    points: Floats  # [gauge, axis]
    axes: tuple[_Axis, ...]
    in_km: bool
    """Distances are along the globe. Otherwise they are in standard deviations."""

    @property
    def measure(self) -> str:
        """What distance means, in words."""
        if self.in_km:
            return "km"
        names = ("location" if a.column == "lat" else "ln " * a.log + a.column for a in self.axes)
        return f"standard deviations of {', '.join(names)}"

    def distances_from(self, site: pd.DataFrame) -> Floats:
        """To each gauge, from the place that one row describes."""
        point = np.hstack([axis.of(site) for axis in self.axes])
        return self._along(np.linalg.norm(self.points - point, axis=1))

    def nearest(self, k: int, among: Any = None) -> tuple[Floats, NDArray[np.intp]]:
        """The distances and rows of each gauge's k nearest others: [gauge, k], nearest first.

        Only gauges that the mask `among` marks can be neighbours, and k is cut to one less than
        their number.
        """
        from scipy.spatial import KDTree

        count = len(self.points)
        rows = np.arange(count) if among is None else np.flatnonzero(among)
        k = min(k, len(rows) - 1)
        if k < 1:
            return np.empty((count, 0)), np.empty((count, 0), np.intp)
        chords, found = map(np.asarray, KDTree(self.points[rows]).query(self.points, k + 1))
        found = rows[found]
        # Among gauges at one point, a gauge need not come first in its own list, or at all.
        dropped = found == np.arange(count)[:, None]
        dropped[:, -1] |= ~dropped.any(axis=1)
        return self._along(chords[~dropped].reshape(count, k)), found[~dropped].reshape(count, k)

    def _along(self, chords: Floats) -> Floats:
        if not self.in_km:
            return chords
        return 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chords / (2 * _EARTH_RADIUS), 1))


def _weights(frame: pd.DataFrame, by: Descriptors) -> dict[str, float]:
    if by is None:
        by = list(COORDINATES) if {*COORDINATES} & {*frame.columns} else descriptors_of(frame)
    given = by if isinstance(by, Mapping) else dict.fromkeys(as_list(by), 1.0)
    weights = {column_name(k): real_number(w, f"the weight of {k}") for k, w in given.items()}
    if not weights:
        raise DataError("sites needs the columns lat and lon, or numeric catchment descriptors")
    if min(weights.values()) <= 0:
        raise DataError(f"a descriptor's weight must be positive, not {min(weights.values()):g}")
    if weights.get("lat") != weights.get("lon"):
        raise DataError("lat and lon of sites go together: give both, and with one weight")
    return weights


def places(frame: pd.DataFrame, by: Descriptors = None) -> Places:
    """The gauges of an `aligned` frame, by these columns: by default lat and lon, else all numbers.

    Coordinates alone give kilometres. Otherwise the squared distance is the sum, over descriptors,
    of weight * (difference / standard deviation)**2, in logarithms for a positive, skewed one.
    Location then counts as one descriptor.
    """
    weights = _weights(frame, by)
    if weights.keys() == {*COORDINATES}:
        return Places(_on_globe(frame), (_Axis("lat", False, 1.0),), True)
    axes = []
    for column, weight in weights.items():
        if column == "lon":
            continue
        values = _Axis(column, False, 1.0).of(frame)
        if (values == values[0]).all():
            continue  # it tells no gauge from another
        log = column != "lat" and _is_skewed(values[:, 0])
        variance = (np.log(values) if log else values).var(axis=0, ddof=1).sum()
        axes.append(_Axis(column, log, math.sqrt(weight / variance)))
    if not axes:
        raise DataError(f"the gauges do not differ in {listing(weights)}, so none is the nearest")
    return Places(np.hstack([axis.of(frame) for axis in axes]), tuple(axes), False)
