"""The points of GeoJSON features, which lie outside the table of their properties."""

import json

from ..columns.peaks import Site
from ..columns.stations import station_from


def placed(sites: dict[str, Site], text: str) -> dict[str, Site]:
    """Each site at the point that all its features share."""
    if '"coordinates"' not in text:
        return sites
    points: dict[str, set[tuple[float, float]]] = {name: set() for name in sites}
    try:
        document = json.loads(text)
        for feature in document.get("features", [document]):
            if (geometry := feature.get("geometry")) and geometry["type"] == "Point":
                lon, lat, *_ = map(float, geometry["coordinates"])
                labels = {str(x).removeprefix("USGS-") for x in feature["properties"].values()}
                for name in sites.keys() & labels if len(sites) > 1 else sites:
                    points[name].add((lon, lat))
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        return sites  # It is some other JSON.
    found = dict(sites)
    for name, own in points.items():
        if len(own) == 1:
            lon, lat = own.pop()
            found[name] = sites[name].at(station_from({"lat": lat, "lon": lon}))
    return found
