"""The L-moment ratio diagram. It is public, so it imports matplotlib only when it draws."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.arrays import Floats, is_instance
from .._model.distributions.base import Distribution
from .._records.inputs import observe, observe_sites
from .accuracy import RegionalAccuracy
from .region import Region
from .sites import ratios_by_site, sample_ratios

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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


def plot_ratio_diagram(data: object, ax: Axes | None = None) -> Axes:
    """Draw sample L-kurtosis against L-skewness, among the three-parameter families' curves.

    Parameters
    ----------
    data
        A record, several in a dict or a list, or a Region. Several get their average too, weighted
        by record length.
    ax
        The Matplotlib axes to draw on; by default a new figure's.

    Returns
    -------
    Axes
        Those that were drawn on.

    Raises
    ------
    DataError
        For a censored record, which has no such ratios.

    Examples
    --------
    >>> ax = fl.plot_ratio_diagram(fl.example("golok"))
    """
    from .ratio_plot import draw_ratios

    return draw_ratios(_points(data), ax)


def ratio_figure(data: object) -> Callable[[Axes], Axes]:
    """What draws the diagram later. A record that has no ratios raises DataError now."""
    points = _points(data)

    def draw(ax: Axes) -> Axes:
        from .ratio_plot import draw_ratios

        return draw_ratios(points, ax)

    return draw


def plot_region(
    region: Region, growth: Distribution, bounds: RegionalAccuracy | None, axes: Sequence[Axes]
) -> None:
    """The ratio diagram beside the growth curve."""
    from .growth_plot import plot_growth

    plot_ratio_diagram(region, axes[0])
    plot_growth(growth, region._relative_flows(), bounds, axes[1], region.index_flood)
