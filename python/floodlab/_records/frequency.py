"""How a return period becomes the chance that one fitted value is exceeded."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, Marks, floats, shaped
from .._native.periods import exceedance

if TYPE_CHECKING:
    import pandas as pd

Curve = Callable[[Floats], Any]  # the flows that are exceeded with these chances
_CERTAIN = 1 - 1e-12


def recurrence_intervals(return_period: ArrayLike) -> Floats:
    """Of the flows that Poisson peaks exceed in one year of so many (Langbein, 1949)."""
    with np.errstate(divide="ignore"):
        return -1 / np.log1p(-exceedance(return_period, 1))


class Frequency(NamedTuple):
    rate: float = 1  # values a year
    low: bool = False  # whether the small values are the rare ones
    dry: float = 0  # the share of years without flow, which a fit of low flows leaves out
    size: int = 0  # the values from which `rate` or `dry` was estimated; 0 if neither was
    annual: bool = False  # whether the periods of Poisson peaks are by annual chance

    @property
    def label(self) -> str:
        """What the return periods of peaks over a threshold are."""
        return "1/annual exceedance probability" if self.annual else "average recurrence interval"

    def _exceedance(self, periods: ArrayLike, rate: float) -> Floats:
        chances = exceedance(recurrence_intervals(periods) if self.annual else periods, rate)
        return (1 - chances) / (1 - self.dry) if self.low else chances

    def _are_zero(self, periods: ArrayLike) -> Marks:
        return np.asarray((self._exceedance(periods, self.rate) > _CERTAIN) & (self.dry > 0))

    def chances(self, periods: ArrayLike) -> Floats:
        """A low flow that is zero has none, so it gets a stand-in, which `flows` replaces."""
        chances = self._exceedance(periods, self.rate)
        return np.where(self._are_zero(periods), 0.5, chances) if self.dry else chances

    def flows(self, periods: ArrayLike, found: Any) -> Any:
        """From what was `found` at the `chances` of these periods."""
        if not self.dry:
            return found
        zero = self._are_zero(periods)
        return shaped(np.where(zero, 0, np.maximum(found, 0)), zero.astype(float))

    def levels(self, periods: ArrayLike, curve: Curve) -> Any:
        return self.flows(periods, curve(self.chances(periods)))

    def periods(self, chances: ArrayLike) -> Any:
        """The inverse of `chances`."""
        given = floats(chances, "chances")
        events = 1 - (1 - self.dry) * given if self.low else given * self.rate
        with np.errstate(divide="ignore"):
            return shaped(1 / (-np.expm1(-events) if self.annual else events), given)

    def _doubted(self, periods: Floats, curve: Curve, share: float) -> Floats:
        """The flows with the rate, or the share of wet years, at a quantile of its posterior."""
        from scipy.special import betaincinv, gammaincinv

        if self.low:  # Both posteriors are under Jeffreys' prior.
            zeros = self.dry * self.size
            dry = float(betaincinv(zeros + 0.5, self.size - zeros + 0.5, 1 - share))
            return np.asarray(self._replace(dry=dry).levels(periods, curve))
        factor = gammaincinv(self.size + 0.5, share) / self.size
        return np.asarray(curve(np.minimum(self.chances(periods) / factor, _CERTAIN)))

    def band(self, periods: Floats, found: Floats, level: float, curve: Curve) -> Floats:
        """From [estimate or lower or upper, period] at the `chances`, with the count's error too.

        The two errors are independent, so on each side their distances from the estimate add in
        quadrature (Zou and Donner, 2008).
        """
        if not self.size:
            return found
        estimate, *limits = (self.flows(periods, row) for row in found)
        centre, rows = self.levels(periods, curve), [estimate]
        for side, limit in zip((-1, 1), limits, strict=True):
            shift = self._doubted(periods, curve, (1 + side * level) / 2) - centre
            rows.append(estimate + side * np.hypot(limit - estimate, shift))
        return np.maximum(rows, 0 if self.low else curve(np.array(1.0)))

    def complete(self, table: pd.DataFrame, curve: Curve) -> pd.DataFrame:
        """`band`, for a table of limits."""
        if self.size:
            names, periods = ["estimate", "lower", "upper"], table["return_period"].to_numpy()
            table[names] = self.band(
                periods, table[names].to_numpy().T, table.attrs["level"], curve
            ).T
        if self.annual or (self.size and not self.low):
            table.attrs["return_period"] = self.label
        return table
