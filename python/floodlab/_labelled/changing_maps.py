"""Maps of floods that follow covariates."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import withheld
from .._covariates.climates import when
from .._model.dependence import Dependence
from .maps import long_enough, with_origin
from .nonstationary_grids import fit_changing_grid

if TYPE_CHECKING:
    import xarray as xr


def changing_maps(
    annual: xr.DataArray,
    dim: Hashable,
    model: Dependence,
    covariates: Mapping[str, Any],
    at: Mapping[str, Any] | None,
    periods: Floats,
    level: float,
    interval: str | None,
    min_years: int,
) -> xr.Dataset:
    """As `flood_maps`. Without `at` it has no floods."""
    import xarray as xr

    enough, flows = long_enough(annual, dim, min_years)
    fits = fit_changing_grid(model, enough, dim, covariates, 1, silent=True)
    maps = with_origin(fits.to_dataset(), annual, flows, dim, min_years)
    maps["_doubts"] = xr.zeros_like(maps["flags"])
    maps["p_value"] = fits.test()["p_value"].assign_attrs(
        long_name="p-value of the likelihood ratio against no change"
    )
    if at is None:
        return maps
    stated = {name: x for name, x in at.items() if not np.ndim(x)}
    with withheld() as cautions:
        maps["return_level"] = fits.return_level(periods, at)
        if interval != "none":
            limits = fits.interval(periods, at, level, interval)
            maps = maps.assign(limits[["lower", "upper"]].data_vars).assign_attrs(
                limits.attrs | maps.attrs
            )
            for side in ("lower", "upper"):
                maps[side].attrs["long_name"] = (
                    f"{side} {100 * level:.10g}% confidence limit of the return level"
                )
            maps["return_level"].attrs["ancillary_variables"] = "lower upper status"
    maps["return_level"].attrs["long_name"] += f" {when(stated)}" if stated else ""
    if texts := [*filter(None, [maps.attrs.get("warnings")]), *dict.fromkeys(cautions)]:
        maps.attrs["warnings"] = "; ".join(texts)
    return maps.assign_attrs({f"at_{name}": value for name, value in stated.items()})
