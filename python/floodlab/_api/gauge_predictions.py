"""The predictions of named gauges. It imports pandas."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from .._labelled.posterior_gauges import GaugePosteriors
from .prediction import Prediction, Predictions


class GaugePredictions(GaugePosteriors):
    """Like Predictions, but each result is a Series or a DataFrame indexed by gauge."""

    _all: Predictions

    @property
    def neighbours(self) -> pd.DataFrame:
        """As `Predictions.neighbours`."""
        return self._all.neighbours

    def borrowed(self, return_period: float = 100) -> pd.DataFrame:
        """As `Predictions.borrowed`, for the flood of this `return_period`."""
        return self._all.borrowed(return_period)

    def __getitem__(self, gauge: Hashable) -> Prediction:
        return self._all[gauge]

    __iter__ = None
