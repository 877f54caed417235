"""What tables, figures and messages need to know of each family, beyond its mathematics."""

import math
from typing import NamedTuple


class Traits(NamedTuple):
    flow_units: tuple[str, ...] = ("loc", "scale")  # the parameters that scale with the flows
    logarithm: str = ""  # what the other parameters describe, if it is a logarithm
    log_base: float = 0  # of that logarithm, if a family of location and scale describes it
    nests: str = ""  # the family that this one is at zero shape
    normal_paper: bool = False
    lower_bounded: bool = False  # by loc
    for_excesses: bool = False  # of peaks over a threshold, several in a year
    regional_shape: bool = False  # one record cannot settle it, and the option `shape` gives it
    lmoment_range: str = ""  # what the L-moments of every member have


_POSITIVE_LCV = "l2 between 0 and l1"
TRAITS = {
    "gev": Traits(nests="gumbel"),
    "normal": Traits(normal_paper=True),
    "lognormal": Traits((), "ln(flow)", math.e, normal_paper=True, lmoment_range=_POSITIVE_LCV),
    "ln3": Traits(
        ("loc",),
        "ln(flow - loc)",
        normal_paper=True,
        lower_bounded=True,
        lmoment_range="a positive L-skewness, unlike gno",
    ),
    "gno": Traits(nests="normal", normal_paper=True),
    "gamma": Traits(normal_paper=True, lmoment_range=_POSITIVE_LCV),
    "pe3": Traits(("mean", "sd"), nests="normal", normal_paper=True),
    "lp3": Traits((), "log10(flow)", 10, "lognormal", normal_paper=True),
    "gpa": Traits(lower_bounded=True, for_excesses=True),
    "exponential": Traits(lower_bounded=True, for_excesses=True),
    "weibull": Traits(lower_bounded=True, lmoment_range="an L-skewness above -0.1699"),
    "kappa": Traits(
        lmoment_range="t4 below glo's (1 + 5 t3^2)/6, and well above the least possible "
        "(5 t3^2 - 1)/4"
    ),
    "wakeby": Traits(
        ("loc", "alpha", "gamma"),
        lower_bounded=True,
        lmoment_range="t4 and t5 within a band that short records often miss; "
        "kappa and gpa ask less",
    ),
    "tcev": Traits(("theta1", "theta2"), regional_shape=True),
}
