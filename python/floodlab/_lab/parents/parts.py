"""What a study needs to know of any parent, however it is put together."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..stand_in import NamedFunction
from .dependent import Autocorrelated, Sites, site_lengths
from .laws import Law, Parent, curves_of
from .mixture import Mixture
from .observed import AnyParent, Observed, River
from .trend import Scaled, Trend


def river_of(parent: AnyParent) -> River:
    return parent.parent if isinstance(parent, Observed) else parent


def region_of(parent: AnyParent) -> Sites | None:
    return river if isinstance(river := river_of(parent), Sites) else None


def judged_year(parent: AnyParent) -> float:
    return river.at if isinstance(river := river_of(parent), Trend) else 0.0


def marginal(parent: AnyParent, year: float | None = None) -> Law:
    """The true distribution at the site that is judged, by default in the year that is judged."""
    river = river_of(parent)
    if isinstance(river, Trend):
        return river.in_year(river.at if year is None else year)
    return river.dist if isinstance(river, Autocorrelated | Sites) else river


def past_years(parent: AnyParent) -> int:
    return parent.historic[0] if isinstance(parent, Observed) and parent.historic else 0


def perception_of(parent: AnyParent) -> float:
    """The flow under which a historical year is unseen; NaN if there is no such year."""
    if isinstance(parent, Observed) and parent.historic:
        return float(marginal(parent, 0).ppf(parent.historic[1]))
    return math.nan


def years_of(parent: AnyParent, n: int) -> NDArray[np.int64]:
    """Of a sample's columns. The last is 0."""
    region = region_of(parent)
    return np.arange(1 - (max(site_lengths(region, n)) if region else n + past_years(parent)), 1)


def values_per_replicate(parent: AnyParent, n: int) -> int:
    region = region_of(parent)
    return len(region.dists) * max(site_lengths(region, n)) if region else n + past_years(parent)


def parts_of(parent: AnyParent) -> Iterator[AnyParent]:
    """It, and all that it is made of."""
    yield parent
    if isinstance(parent, Observed | Trend):
        yield from parts_of(parent.parent)
    elif isinstance(parent, Autocorrelated):
        yield from parts_of(parent.dist)
    elif isinstance(parent, Scaled):
        yield from parts_of(parent.law)
    elif isinstance(parent, Sites | Mixture):
        for dist in parent.dists:
            yield from parts_of(dist)


def functions_of(parent: AnyParent) -> list[Any]:
    """The user's own code in it."""
    return [f for part in parts_of(parent) if isinstance(part, Parent) for f in curves_of(part)]


def is_drawable(parent: AnyParent) -> bool:
    """Not if it was read from a file, and had code of the user's."""
    return not any(isinstance(function, NamedFunction) for function in functions_of(parent))
