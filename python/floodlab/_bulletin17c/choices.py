"""What the analyst chooses, checked once."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import real_number
from .._base.errors import DataError
from .._base.wording import one_of

# In the order of the core's enumerations.
TESTS = ("mgbt", "single", "fixed", "none")
SKEWS = ("station", "weighted", "regional")
WEIGHTINGS = ("inv", "hwn")
LEAST_SKEW = -1.41
FLOW_RANGE = (1e-15, 1e15)  # PeakFQ takes 1e-20 for zero and 1e20 for infinity


class Choices(NamedTuple):
    """The arguments of `bulletin17c`, as `checked` leaves them."""

    regional_skew: float | None
    regional_skew_mse: float | None
    skew: str
    weighting: str
    low_outliers: str | float
    regulated: bool

    @property
    def test(self) -> str:
        return self.low_outliers if isinstance(self.low_outliers, str) else "fixed"

    def native(self) -> tuple[Any, ...]:
        return (
            TESTS.index(self.test),
            self.low_outliers if self.test == "fixed" else 0.0,
            SKEWS.index(self.skew),
            math.nan if self.regional_skew is None else self.regional_skew,
            math.nan if self.regional_skew_mse is None else self.regional_skew_mse,
            WEIGHTINGS.index(self.weighting),
        )


def _low_outliers(value: object) -> str | float:
    if value is None or isinstance(value, bool | np.bool_):
        return "mgbt" if value else "none"
    if isinstance(value, str):
        return one_of(value, "low-outlier test (or give a flow)", ("mgbt", "single", "none"))
    threshold = real_number(value, "the low-outlier threshold")
    if threshold and not FLOW_RANGE[0] <= threshold <= FLOW_RANGE[1]:
        raise DataError(f"the low-outlier threshold must be a positive flow, not {threshold:g}")
    return threshold or "none"


def _regional(skew: str, value: object, mse: object) -> tuple[float | None, float | None]:
    if skew == "station":
        return None, None
    if value is None or mse is None:
        raise DataError(
            f"a {skew} skew needs both the regional skew and its mean square error "
            "(the square of its standard error)"
        )
    value, mse = (
        real_number(value, "the regional skew"),
        real_number(mse, "the regional skew's MSE"),
    )
    if abs(value) > 3:
        raise DataError(f"the regional skew is that of the logarithms, and cannot be {value:g}")
    if mse < 0 or (mse == 0 and skew == "weighted"):
        raise DataError(f"the regional skew's mean square error must be positive, not {mse:g}")
    return value, mse


def checked(
    regional_skew: object,
    regional_skew_mse: object,
    skew: object,
    weighting: object,
    low_outliers: object,
    regulated: object,
) -> Choices:
    if skew is None:
        skew = "station" if regional_skew is None and regional_skew_mse is None else "weighted"
    source = one_of(skew, "skew", SKEWS)
    if not isinstance(regulated, bool | np.bool_):
        raise DataError(f"regulated must be True or False, not {regulated!r:.60}")
    return Choices(
        *_regional(source, regional_skew, regional_skew_mse),
        skew=source,
        weighting=one_of(weighting, "weighting", WEIGHTINGS),
        low_outliers=_low_outliers(low_outliers),
        regulated=bool(regulated),
    )
