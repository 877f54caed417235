"""A record with its largest floods dropped or censored, or its lowest censored."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError
from .._model.censor import Censor, rank_counts
from .._records.observations import Observations, Origin, grouped
from .._records.record import reported_flow

DROP_LARGEST, CENSOR_LARGEST, CENSOR_LOWEST = "drop largest", "censor largest", "censor lowest"


class RankedYears(NamedTuple):
    """The years that a fit uses, from the smallest flood to the largest."""

    lower: Floats
    upper: Floats
    reported: NDArray[np.bool_]
    gauged: NDArray[np.bool_]
    places: NDArray[np.str_]  # as the whole record's messages name them

    @classmethod
    def of(cls, data: Observations) -> RankedYears:
        years = data.years
        order = np.lexsort((years.lower, reported_flow(years.lower, years.upper)))
        word = "at index" if data.record.years is None else "of"
        places = np.array([f"{word} {year}" for year in years.year.tolist()])
        columns: list[Any] = [years.lower, years.upper, years.reported, years.gauged, places]
        return cls(*(column[order] for column in columns))

    def observations(self) -> Observations:
        exact = self.lower == self.upper
        groups = grouped(self.lower[~exact], self.upper[~exact])
        return Observations(
            self.lower[exact], groups, Origin(self.places[exact].tolist().__getitem__)
        )

    def _largest(self, count: int) -> tuple[NDArray[np.intp], float]:
        """The rows of the largest floods, and the least that the next one can be."""
        rows = np.flatnonzero(self.lower > -math.inf)
        if count >= len(rows):
            raise DataError(f"the record has only {len(rows)} floods of known size")
        return rows[-count:], float(self.lower[rows[-count - 1]])

    def without_largest(self, count: int) -> tuple[RankedYears, float]:
        """Their years become missing years."""
        rows, threshold = self._largest(count)
        columns: list[Any] = [np.delete(column, rows) for column in self]
        return RankedYears(*columns), threshold

    def censoring_largest(self, count: int) -> tuple[RankedYears, float]:
        rows, threshold = self._largest(count)
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[rows], upper[rows] = np.minimum(lower[rows], threshold), math.inf
        return self._replace(lower=lower, upper=upper), threshold

    def censoring_lowest(self, share: float) -> tuple[RankedYears, float]:
        """A share of the gauged peaks, and every other year that lies under them."""
        rows = np.flatnonzero(self.gauged if self.gauged.any() else self.reported)
        count = rank_counts(Censor(lower_fraction=share), len(rows))[0]
        if not count:
            return self, math.nan
        threshold = reported_flow(self.lower, self.upper)[rows[count]]
        hidden = (np.arange(len(self.lower)) < rows[count]) & (self.upper <= threshold)
        lower, upper = np.where(hidden, [[-math.inf], [threshold]], [self.lower, self.upper])
        return self._replace(lower=lower, upper=upper), float(threshold)
