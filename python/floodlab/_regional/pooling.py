"""A pooling group: the gauges most like one site (Burn, 1990; Flood Estimation Handbook, 1999)."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, is_instance, whole_number
from .._base.errors import DataError, errors_of
from .._base.wording import listing, one_of
from .._records.inputs import observe_sites
from .._records.places import (
    Descriptors,
    Places,
    aligned,
    column_values,
    descriptors_of,
    places,
    site_frame,
    site_labels,
)
from .._show.numbers import figure
from .._show.page import Table
from .sites import SiteTable, from_records

if TYPE_CHECKING:
    import pandas as pd

WEIGHTS = ("rank", "length")


@dataclasses.dataclass(frozen=True)
class Pool:
    """Which gauges were pooled, nearest first, and how."""

    target: Hashable | None
    distances: dict[Hashable, float]
    measure: str
    weighting: str
    station_years: int  # as asked for
    cautions: tuple[str, ...]

    def weights(self, n: NDArray[np.int64]) -> Floats | None:
        """The Handbook's: a gauge's years, times the share of the group's that are no nearer."""
        if self.weighting == "length":
            return None
        distances = np.array([*self.distances.values()])
        no_nearer = np.cumsum(n[::-1])[::-1][np.searchsorted(distances, distances)]
        weights: Floats = n * no_nearer / n.sum()
        return weights

    def without(self, names: Sequence[object]) -> Pool:
        kept = {name: far for name, far in self.distances.items() if name not in names}
        return dataclasses.replace(self, distances=kept)

    def warnings(self, table: SiteTable) -> list[str]:
        total = table.n.sum()
        short = f"the group has only {total} of the {self.station_years} station-years asked for"
        return [*self.cautions, *([short] if total < self.station_years else [])]

    def columns(self, table: SiteTable) -> dict[str, Any]:
        return {"distance": [*self.distances.values()], "weight": table.shares}

    @property
    def heading(self) -> str:
        site = "an ungauged site" if self.target is None else repr(self.target)
        if self.target is not None and self.target not in self.distances:
            site += ", as ungauged"
        return f"Pooled round {site}; distances in {self.measure}"

    def lines(self, table: SiteTable) -> list[str]:
        members = zip(self.distances.items(), table.n, table.shares, strict=True)
        rows = [[str(name), str(n), figure(far, 3), f"{w:.3f}"] for (name, far), n, w in members]
        return [self.heading, *Table(["site", "n", "distance", "weight"], rows).lines()]


def _target_row(sites: Any, target: Any, gauges: pd.DataFrame) -> tuple[Any, pd.DataFrame]:
    """The site's name, if it has one, and its descriptors."""
    if isinstance(target, Mapping) or is_instance(target, "pandas", "Series"):
        return None, site_frame({key: [value] for key, value in target.items()}).set_axis(
            ["target"]
        )
    if not isinstance(target, Hashable):
        raise DataError(
            f"target must be a site's name or a dict of descriptors, not {target!r:.60}"
        )
    for row, name in enumerate(gauges.index.tolist()):
        if str(name) == str(target):
            return name, gauges.iloc[[row]]
    labels = list(map(str, site_labels(site_frame(sites))))
    if str(target) not in labels:
        raise DataError(
            f"there is no site {target!r:.60} to pool round: sites has {listing(labels)}"
        )
    return target, aligned(sites, 1, [str(target)])


def _extrapolations(space: Places, gauges: pd.DataFrame, site: pd.DataFrame) -> list[str]:
    found = []
    for name in (axis.column for axis in space.axes if axis.column != "lat"):
        values, own = column_values(gauges, name), column_values(site, name)[0]
        if not values.min() <= own <= values.max():
            found.append(
                f"the site's {name}, {own:g}, is outside the gauges' range of {values.min():g} to "
                f"{values.max():g}, so even the nearest may be unlike it"
            )
    return found


def pool_round(
    records: Mapping[Any, object],
    sites: Any,
    target: object,
    by: Descriptors,
    station_years: int,
    weights: str,
    index_flood: str,
) -> Pool:
    """Takes gauges in order of distance until they have enough years. A gauged target is first."""
    wanted = whole_number(station_years, "station_years", 1)
    weighting = one_of(weights, "weights", WEIGHTS)
    observed = observe_sites(records)
    names = list(observed)
    gauges = aligned(sites, len(names), names)
    space = places(gauges, descriptors_of(gauges) or None if by is None else by)
    name, site = _target_row(sites, target, gauges)
    with errors_of("the target"):
        distances = dict(zip(names, space.distances_from(site).tolist(), strict=True))
    # Among equals the longer record comes first, so that the order of the input does not matter.
    names.sort(key=lambda k: (k != name, distances[k], -len(observed[k].values), str(k)))
    taken, skipped, total = {}, [], 0
    for gauge in names:
        try:
            total += from_records({gauge: observed[gauge]}, index_flood).n[0]
        except DataError as error:
            if gauge == name:
                raise
            skipped.append(f"left out {error}")
            continue
        taken[gauge] = distances[gauge]
        if total >= wanted:
            break
    if not taken:
        raise DataError(f"no gauge can be pooled: {skipped[0]}")
    cautions = (*skipped, *_extrapolations(space, gauges, site))
    return Pool(name, taken, space.measure, weighting, wanted, cautions)
