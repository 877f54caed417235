"""Fits to the lab's censored samples, for methods that simulate records like them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import DataError
from .._native.sources import veil_of
from .estimator import Estimator


def unveiled(estimator: Estimator, flows: NDArray[Any]) -> tuple[Estimator, NDArray[Any]]:
    """The same fit, as the estimator with the study's censor on the flows that it hid."""
    if (veiled := veil_of(flows)) is None:
        return estimator, flows
    alone = math.isnan(veiled.perception) and estimator.censor in (None, veiled.censor)
    if not alone or not np.array_equal(flows, veiled.shown, equal_nan=True):
        raise DataError(
            "a fit to a study's censored samples has limits and predictive floods only if it is to "
            "all of them as they came, with no historical period and no other censor"
        )
    return estimator.replace(censor=veiled.censor), veiled.whole
