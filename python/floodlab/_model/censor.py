"""What the analyst hides from an estimator."""

import dataclasses
import math
from typing import Any

import numpy as np

from .._base.arrays import Floats, Marks, count_present, real_number, whole_number
from .._base.errors import DataError
from .._native.estimates import low_outlier_thresholds
from .._native.rules import check_sides
from .._native.sources import CensorHandle
from .per_series import PerSeries, is_per_series, per_series, require_shared

# Each side's fields, in the order of the core's Cut::Kind.
_SIDES = (
    ("below", "smallest", "lower_fraction", "low_outliers"),
    ("above", "largest", "upper_fraction"),
)


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Censor:
    """Values to treat as censored: still counted, but known only to lie beyond the rest.

    Each side takes one setting at most.

    Parameters
    ----------
    below, above
        A threshold (type I censoring). A value equal to it is kept. For `fit_many` it may have a
        value for each series.
    smallest, largest
        A count of values (type II censoring).
    lower_fraction, upper_fraction
        A share of the n values, which means a count of floor(n * fraction).
    low_outliers
        True for the flows that Bulletin 17C's multiple Grubbs-Beck test finds in each series, and
        any flow of zero or less.

    Raises
    ------
    DataError
        For two settings of one side, or settings that leave nothing to fit.

    Examples
    --------
    >>> round(
    ...     fl.fit(fl.example("golok"), "gev", "ml", fl.Censor(lower_fraction=0.2)).return_level(
    ...         100
    ...     )
    ... )
    831
    """

    below: float | None = None
    above: float | None = None
    smallest: int | None = None
    largest: int | None = None
    lower_fraction: float | None = None
    upper_fraction: float | None = None
    low_outliers: bool | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.low_outliers, bool | np.bool_ | None):
            raise DataError(f"low_outliers must be True or False, not {self.low_outliers!r:.60}")
        object.__setattr__(self, "low_outliers", True if self.low_outliers else None)
        for name, value in settings_of(self).items():
            if name == "low_outliers":
                continue
            if name in ("below", "above") and is_per_series(value):
                object.__setattr__(self, name, per_series(value))
                continue
            convert = whole_number if name in ("smallest", "largest") else real_number
            object.__setattr__(self, name, convert(value, name))
            if name.endswith("fraction") and not 0 <= value < 1:
                raise DataError(f"{name} must be at least 0 and less than 1, not {value}")
        for side in _SIDES:
            if len(given := [name for name in side if getattr(self, name) is not None]) > 1:
                raise DataError(f"{' and '.join(given)} censor the same side: give only one")
        if not any(isinstance(side, PerSeries) for side in (self.below, self.above)):
            check_sides(CensorHandle(*self._cut(_SIDES[0]), *self._cut(_SIDES[1])))

    def _cut(self, side: tuple[str, ...]) -> tuple[int, float]:
        for kind, name in enumerate(side, start=1):
            value = getattr(self, name)
            if value or (value is not None and kind == 1):
                return kind, value
        return 0, 0.0

    def __bool__(self) -> bool:
        """Whether it can hide anything."""
        return any(self._cut(side)[0] for side in _SIDES)

    def __str__(self) -> str:
        return (
            ", ".join(
                f"{name}={value}" if isinstance(value, bool | PerSeries) else f"{name}={value:.12g}"
                for name, value in settings_of(self).items()
            )
            or "none"
        )

    def __repr__(self) -> str:
        return f"Censor({', '.join(f'{name}={v!r}' for name, v in settings_of(self).items())})"


def settings_of(censor: object) -> dict[str, float]:
    return {name: value for name, value in vars(censor).items() if value is not None}


NO_CENSOR = Censor()
CENSOR_KEYS = [field.name for field in dataclasses.fields(Censor)]


def as_censor(censor: object, batch: bool = False) -> Censor:
    """Only a `batch` may have a threshold for each series."""
    if censor is None:
        return NO_CENSOR
    if not isinstance(censor, Censor):
        raise DataError(f"censor must be a Censor, such as Censor(below=100), not {censor!r:.60}")
    if not batch:
        require_shared(settings_of(censor))
    return censor


def censor_handle(censor: Censor) -> CensorHandle:
    require_shared(settings_of(censor))
    return CensorHandle(*censor._cut(_SIDES[0]), *censor._cut(_SIDES[1]))


def rank_counts(censor: Censor, size: Any) -> tuple[Any, Any]:
    """How many the cuts by rank hide on each side, rounded as the core rounds."""
    low, high = (
        getattr(censor, count) or np.int64(size * (getattr(censor, fraction) or 0) * (1 + 1e-14))
        for _, count, fraction, *_ in _SIDES
    )
    return low, high


def hidden(censor: Censor, flows: Floats) -> tuple[Marks, Marks]:
    """Which flows it hides below, and which above, in each series along the last axis."""
    below: Any = -math.inf if censor.below is None else censor.below
    if censor.low_outliers:
        rows = flows.reshape(-1, flows.shape[-1])
        below = low_outlier_thresholds(rows, 1).reshape(*flows.shape[:-1], 1)
    under, over = flows < below, flows > (math.inf if censor.above is None else censor.above)
    if censor.smallest or censor.largest or censor.lower_fraction or censor.upper_fraction:
        size = np.expand_dims(count_present(flows), -1)
        low, high = rank_counts(censor, size)
        rank = flows.argsort(axis=-1, kind="stable").argsort(axis=-1)  # NaN comes last
        under |= (rank < low) & (rank < size)
        over |= (rank >= size - high) & (rank < size)
    return under, over


def widened(censor: Censor, lower: float, upper: float) -> tuple[float, float]:
    """What its thresholds leave known of a flow in this interval."""
    if censor.below is not None and upper <= censor.below:
        return -math.inf, censor.below
    if censor.above is not None and lower >= censor.above:
        return censor.above, math.inf
    return lower, upper
