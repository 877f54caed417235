"""The L-moment ratio diagram. It is public, so it imports matplotlib only when it draws."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.arrays import Floats, is_instance
from .._model.distributions.base import Distribution, member
from .._model.distributions.classical import Exponential, Normal
from .._model.distributions.extreme import GPA, Gumbel
from .._model.distributions.hosking import GLO
from .._model.estimator import Estimator
from .._records.inputs import observe, observe_sites
from .accuracy import RegionalAccuracy
from .region import Region
from .screening import CANDIDATES
from .sites import ratios_by_site, sample_ratios

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("--", "-", "-.", (0, (5, 1, 1, 1, 1, 1)), ":")
_MOST_NAMED = 12


class _Points(NamedTuple):
    names: list[Hashable]
    weights: Floats
    t3: Floats
    t4: Floats


def _several(data: Any) -> Mapping[Any, object] | None:
    """The records by name, unless `data` is one record."""
    if isinstance(data, Mapping) or is_instance(data, "pandas", "DataFrame"):
        return dict(data.items())
    listed = isinstance(data, list | tuple) and any(hasattr(item, "__len__") for item in data)
    if not listed and not (isinstance(data, np.ndarray) and data.ndim == 2 and min(data.shape) > 1):
        return None
    named = {getattr(item, "name", None) or i: item for i, item in enumerate(data)}
    return named if len(named) == len(data) else dict(enumerate(data))


def _points(data: object) -> _Points:
    if isinstance(data, Region):
        table = data._table
        return _Points(table.names, table.shares, *table.ratios[1:3])
    if (records := _several(data)) is None:
        site = observe(data)
        name = getattr(site.origin.record, "name", None) or "the record"
        return _Points([name], np.ones(1), *sample_ratios(site)[2:4, None])
    sites = observe_sites(records)
    n = np.array([len(site.values) for site in sites.values()], dtype=float)
    return _Points([*sites], n, *ratios_by_site(sites)[2:4])


@functools.cache
def _curve(family: str) -> Floats:
    """[t3 or t4, point]."""
    estimator, skews = Estimator(family), np.linspace(-0.99, 0.99, 133)
    members = (member(estimator, np.array([0, 1, t3, math.nan, math.nan])) for t3 in skews)
    return np.array([skews, [dist.lmoments(4)[3] for dist in members]])


def _draw_families(ax: Axes) -> None:
    for family, dashes in zip(CANDIDATES, _DASHES, strict=True):
        ax.plot(*_curve(family), linestyle=dashes, linewidth=1.3, label=family.upper())
    skews = np.linspace(-1, 1, 101)
    ax.fill_between(skews, -2, (5 * skews**2 - 1) / 4, color="0.9", label="no distribution")
    for name, dist, above in (
        ("normal", Normal(0, 1), True),
        ("logistic", GLO(0, 1, 0), True),
        ("uniform", GPA(0, 1, 1), False),
        ("Gumbel", Gumbel(0, 1), True),
        ("exponential", Exponential(0, 1), False),
    ):
        _, l2, l3, l4 = dist.lmoments(4)
        place = l3 / l2, l4 / l2
        ax.plot(*place, "s", color="0.35", markerfacecolor="white", markersize=4)
        side: dict[str, Any] = {"ha": "right"} if above else {"va": "top"}
        offset = (-3, 3) if above else (3, -3)
        ax.annotate(name, place, offset, textcoords="offset points", color="0.35", size=7, **side)


def plot_ratio_diagram(data: object, ax: Axes | None = None) -> Axes:
    """Sample L-kurtosis against L-skewness, among the curves of the three-parameter families.

    `data` is a record, several in a dict or a list, or a Region. Several get their average too,
    weighted by record length. Censored records have no such ratios, and raise DataError.
    """
    from .._show.axes import HISTORIC, INK, literal, new_axes

    names, weights, t3, t4 = _points(data)
    ax = ax or new_axes()
    _draw_families(ax)
    alone = len(names) == 1
    label = literal(f"{names[0]!s:.40}") if alone else f"{len(names)} sites"
    ax.plot(t3, t4, "o", color=INK, markersize=7 if alone else 4, zorder=4, label=label)
    if not alone:
        centre = np.average([t3, t4], axis=1, weights=weights)
        style: dict[str, Any] = {"color": HISTORIC, "markeredgecolor": "white", "markersize": 11}
        ax.plot(*centre, "P", zorder=5, label="weighted average", **style)
    if 1 < len(names) <= _MOST_NAMED:
        for name, x, y in zip(names, t3, t4, strict=True):
            text = literal(f"{name!s:.20}")
            ax.annotate(text, (x, y), (4, 3), textcoords="offset points", color=INK, size=7)
    ax.set_xlim(min(-0.1, t3.min() - 0.05), max(0.5, t3.max() + 0.1))
    ax.set_ylim(min(-0.04, t4.min() - 0.04), max(0.4, t4.max() + 0.05))
    ax.set(xlabel="L-skewness", ylabel="L-kurtosis", axisbelow=True)
    ax.grid(color="0.88", linewidth=0.6)
    ax.legend(fontsize="small", ncols=2, loc="best")
    return ax


def plot_region(
    region: Region, growth: Distribution, bounds: RegionalAccuracy | None, axes: Sequence[Axes]
) -> None:
    """The ratio diagram beside the growth curve."""
    from .growth_plot import plot_growth

    plot_ratio_diagram(region, axes[0])
    plot_growth(growth, region._relative_flows(), bounds, axes[1], region.index_flood)
