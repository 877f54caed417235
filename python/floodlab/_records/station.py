"""The gauge that a record comes from."""

import dataclasses
import math
from typing import Any

from .._base.arrays import real_number
from .._base.errors import DataError

RANGES = {"lat": (-90, 90), "lon": (-180, 360), "area": (0, math.inf)}


def in_range(field: str, value: float) -> bool:
    return math.isfinite(value) and RANGES[field][0] <= value <= RANGES[field][1]


@dataclasses.dataclass(frozen=True)
class Station:
    """What is known of a gauge. Whatever is not known is None.

    Parameters
    ----------
    name : str, optional
        The river and place, as the agency writes them.
    number : str, optional
        The agency's identifier, with any leading zeros.
    lat, lon : float, optional
        Decimal degrees, north and east being positive.
    area : float, optional
        The drainage area.
    area_units : str, optional
        Such as "km2" or "mi2".

    Raises
    ------
    DataError
        If a coordinate or the area is out of range.

    Examples
    --------
    >>> import floodlab as fl
    >>> record = fl.example()
    >>> record.station = fl.Station("Golok River", "6019411", lat=6.02, lon=101.97)
    >>> record.station.number
    '6019411'
    """

    name: str | None = None
    number: str | None = None
    lat: float | None = None
    lon: float | None = None
    area: float | None = None
    area_units: str | None = None

    def __post_init__(self) -> None:
        for field, value in plain_station(self).items():
            if value is None:
                continue
            if field in RANGES:
                low, high = RANGES[field]
                value = real_number(value, f"the station's {field}")
                if not in_range(field, value):
                    limits = "not be negative" if field == "area" else f"be from {low} to {high}"
                    raise DataError(f"the station's {field} must {limits}, but is {value:g}")
            object.__setattr__(self, field, value if field in RANGES else str(value))


def plain_station(station: Station) -> dict[str, Any]:
    return dict(vars(station))


def overlaid(station: Station, other: Station) -> Station:
    """With whatever `other` knows. An area brings its own units."""
    if station is UNKNOWN_STATION:
        return other
    known = {field: value for field, value in vars(other).items() if value is not None}
    if other.area is not None:
        known["area_units"] = other.area_units
    return dataclasses.replace(station, **known) if known else station


UNKNOWN_STATION = Station()
