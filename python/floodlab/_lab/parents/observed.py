"""How the flows of a parent are measured, and what is hidden of them."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from ..._base.arrays import probability, real_number, whole_number
from ..._base.errors import DataError
from ..._model.censor import Censor, settings_of
from ..._model.distributions.base import unaltered
from ..._model.priors import RatingError
from .dependent import Autocorrelated, Sites
from .laws import Law, as_law
from .trend import Trend

River = Law | Autocorrelated | Sites | Trend


def as_river(parent: Any) -> River:
    whole = isinstance(parent, Autocorrelated | Sites | Trend)
    return unaltered(parent) if whole else as_law(parent)


def checked_history(historic: object) -> tuple[int, float]:
    if not isinstance(historic, Sequence) or len(historic) != 2:
        raise DataError(f"historic must be (years, probability), not {historic!r:.60}")
    below = probability(historic[1], "the historic threshold's probability", 0.95)
    return whole_number(historic[0], "the historic years", 1, 10**6), below


@dataclasses.dataclass(frozen=True)
class Observed:
    """A parent as a gauge and an archive report it. Estimates are judged by its true floods.

    Parameters
    ----------
    parent
        Any other parent.
    rating_error
        A RatingError. Each record gets one error of its own, shared by all its high flows.
    noise
        The standard deviation of the natural logarithm of each flow's own, independent error.
    rounding
        Flows are reported as multiples of this.
    digits
        Flows are reported to this many significant figures.
    historic
        (years, probability): so many years come before the gauged ones, and in them only floods
        above the parent's quantile of that non-exceedance probability are seen.

    Raises
    ------
    DataError
        For a setting out of range, or a historical period in a region.

    Examples
    --------
    >>> river = fl.Observed(fl.GEV(100, 30, -0.1), rounding=10, historic=(100, 0.98))
    >>> study = fl.simulate(river, 30, fl.Estimator("gev", "ml"), return_periods=100)
    """

    parent: River
    _: dataclasses.KW_ONLY
    rating_error: RatingError | None = None
    noise: float | None = None
    rounding: float | None = None
    digits: int | None = None
    historic: tuple[int, float] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.parent, Observed):
            raise DataError("give all the settings to one Observed")
        checked: dict[str, Any] = {"parent": as_river(self.parent)}
        if not isinstance(self.rating_error, RatingError | None):
            raise DataError(f"rating_error must be a RatingError, not {self.rating_error!r:.60}")
        for name in ("noise", "rounding"):
            if (value := getattr(self, name)) is not None:
                checked[name] = real_number(value, name)
                if value < 0:
                    raise DataError(f"{name} cannot be negative, as {value:g} is")
        if self.digits is not None:
            checked["digits"] = whole_number(self.digits, "digits", 1, 15)
        if self.historic is not None:
            checked["historic"] = checked_history(self.historic)
            if isinstance(self.parent, Sites):
                raise DataError("a historical period is for a parent of one site, not a region")
        vars(self).update(checked)

    def __str__(self) -> str:
        settings = (f"{k}={v}" for k, v in settings_of(self).items() if k != "parent")
        return ", ".join([str(self.parent), *settings])


AnyParent = River | Observed


def as_parent(parent: Any) -> AnyParent:
    return unaltered(parent) if isinstance(parent, Observed) else as_river(parent)


@dataclasses.dataclass(frozen=True, kw_only=True)
class QuantileCensor:
    """Type I censoring at each parent's own quantiles.

    Parameters
    ----------
    below, above
        The thresholds, as probabilities of not being exceeded.

    Raises
    ------
    DataError
        For a probability outside 0 to 1.

    Examples
    --------
    >>> censor = fl.QuantileCensor(below=0.2)
    """

    below: float | None = None
    above: float | None = None

    def __post_init__(self) -> None:
        for name, value in settings_of(self).items():
            object.__setattr__(self, name, probability(value, f"{name}, a probability,", 0.1))
        Censor(below=self.below, above=self.above)  # checks their order

    def at(self, dist: Law) -> Censor:
        """The thresholds for this parent.

        Parameters
        ----------
        dist
            The parent.

        Returns
        -------
        Censor
            With thresholds in the parent's units.

        Examples
        --------
        >>> round(fl.QuantileCensor(below=0.2).at(fl.Gumbel(300, 80)).below)
        262
        """
        below, above = (None if p is None else dist.ppf(p) for p in (self.below, self.above))
        return Censor(below=below, above=above)

    def __str__(self) -> str:
        return ", ".join(f"{side} F{p:.12g}" for side, p in settings_of(self).items()) or "none"
