"""Probability paper."""

import dataclasses

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .._base.arrays import Floats

# Return periods to label, most wanted first.
_TICKS = (100, 10, 2, *(10.0**p for p in range(3, 13)), 1.01, 1.1, 5, 50, 500, 20, 200, 1.001)


@dataclasses.dataclass(frozen=True)
class Paper:
    """Return periods to a reduced variate, and back."""

    normal: bool
    rate: float
    low: bool = False
    poisson: bool = False  # whatever the rate
    mixed: bool = False  # whether its curves have different rates

    @property
    def _annual(self) -> bool:
        return self.rate == 1 and not self.poisson

    def variate(self, period: ArrayLike) -> Floats:
        chance = np.clip(1 / np.maximum(np.multiply(period, self.rate), 1), 1e-300, 1 - 1e-12)
        result: Floats = -ndtri(chance) if self.normal else -np.log(-np.log1p(-chance))
        return result

    def period(self, variate: ArrayLike) -> Floats:
        y = np.clip(variate, -30, 30)
        result: Floats = 1 / self.rate / (ndtr(-y) if self.normal else -np.expm1(-np.exp(-y)))
        return result

    def spaced(self, first: float, last: float, count: int) -> Floats:
        """Return periods at even steps across the paper."""
        start, stop = self.variate([first, last])
        return self.period(np.linspace(start, stop, count))

    def _labels(self, period: float) -> list[str]:
        chance = f"{100 / period:.{3 if period < 1.01 else 2}g}%"
        return [f"{period:,.10g}", chance] if self._annual else [f"{period:,.10g}"]

    def rule(self, ax: Axes, first: float, last: float) -> None:
        ax.set_xscale("function", functions=(self.variate, self.period))
        ax.set_xlim(first, last)
        letter = 0.0165 * (self.variate(last) - self.variate(first))
        ticks: list[float] = []
        for period in _TICKS if self._annual else (*_TICKS[:3], 1, 0.5, 0.2, 0.1, *_TICKS[3:]):
            gaps = np.abs(self.variate(ticks) - self.variate(period))
            widths = np.array([max(map(len, self._labels(t))) + 0.6 for t in (period, *ticks)])
            if first <= period <= last and (gaps > letter * (widths[0] + widths[1:]) / 2).all():
                ticks.append(period)
        ticks.sort()
        ax.set_xticks(ticks, ["\n".join(self._labels(period)) for period in ticks])
        if self._annual:
            ax.set_xlabel(
                f"Return period (years) and annual {'non-' * self.low}exceedance probability"
            )
        else:
            name = "Average recurrence interval" if self.poisson else "Return period"
            name = "Return period or recurrence interval" if self.mixed else name
            rate = f", at {self.rate:.3g} peaks a year" * (not self.mixed)
            ax.set_xlabel(f"{name} (years){rate}")
        ax.xaxis.set_minor_locator(NullLocator())
