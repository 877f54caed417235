"""The names and units of a grid's results, as the CF conventions write them."""

import enum
from typing import Any

import numpy as np

from .._base.errors import Flag, Status
from .._native.registry import Family

Attributes = dict[str, Any]


def of_flags(long_name: str, flags: type[enum.IntFlag]) -> Attributes:
    return {
        "long_name": long_name,
        "flag_masks": np.array(list(flags), dtype=np.uint8),
        "flag_meanings": " ".join(name.lower() for name in flags.__members__),
    }


RETURN_PERIOD = {"long_name": "return period", "units": "years"}
OF_EVERY_FIT: dict[str, Attributes] = {
    "status": {
        "long_name": "how the fit ended",
        "flag_values": np.array(list(Status), dtype=np.uint8),
        "flag_meanings": " ".join(map(str, Status)),
    },
    "flags": of_flags("what qualifies the fit", Flag),
    "n": {"long_name": "number of years, censored ones included"},
    "loglik": {"long_name": "maximised log-likelihood"},
    "aic": {"long_name": "Akaike's information criterion"},
    "cov": {"long_name": "covariance of the parameters"},
}


def of_flow(long_name: str, units: str | None) -> Attributes:
    return {"long_name": long_name} | ({} if units is None else {"units": units})


def of_parameter(family: Family, name: str, units: str | None) -> Attributes:
    """`units` are those of the flows."""
    title = f"{family.title} {name}"
    if name in family.traits.flow_units:
        return of_flow(title, units)
    if logarithm := family.traits.logarithm:
        flow = "" if units is None else f", for flow in {units}"
        return {"long_name": f"{title} of {logarithm}{flow}", "units": "1"}
    sign = " (Hosking's sign: k < 0 is the heavy tail)" if name == "k" else ""
    return {"long_name": title + sign, "units": "1"}
