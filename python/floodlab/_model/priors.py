"""What is believed before the record is seen: priors, and the error of a rating curve."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

from .._base.arrays import real_number
from .._base.errors import DataError
from .._base.wording import one_of
from .._native.posteriors import PRIOR_KINDS

_ARGUMENTS = {
    "uniform": (),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "log_sd"),
    "beta": ("a", "b"),
}
_Bounds = tuple[float | None, float | None]


def _checked_bounds(bounds: Any, kind: str) -> tuple[float, float]:
    try:
        given = (None, None) if bounds is None else tuple(bounds)
    except TypeError:
        given = ()
    if len(given) != 2:
        raise DataError(f"a prior's bounds must be (low, high), not {bounds!r:.60}")
    low, high = (
        end if value is None or value == end else real_number(value, "a prior's bound")
        for value, end in zip(given, (-math.inf, math.inf), strict=True)
    )
    if not low < high:
        raise DataError(f"a prior's low bound ({low:g}) must be under its high bound ({high:g})")
    if kind in ("uniform", "beta") and math.isinf(high - low):
        raise DataError(f"a {kind} prior needs two finite bounds, or it would be improper")
    if kind == "lognormal" and high <= 0:
        raise DataError("a lognormal prior's bounds must allow positive values")
    return low, high


@dataclasses.dataclass(frozen=True, repr=False)
class Prior:
    """A prior distribution of a parameter or a flood, for `posterior`, or of k for `gml`.

    Make one with `uniform`, `normal`, `lognormal` or `beta`. `kind` is that name, `parameters` its
    two numbers, and `bounds` the range outside which it is zero.

    Examples
    --------
    >>> fl.Prior.normal(-0.1, 0.15).kind
    'normal'
    """

    kind: str
    parameters: tuple[float, ...]
    bounds: tuple[float, float]

    def __post_init__(self) -> None:
        kind = one_of(self.kind, "kind of prior", _ARGUMENTS)
        names = _ARGUMENTS[kind]
        if len(self.parameters) != len(names):
            raise DataError(f"a {kind} prior has {len(names)} numbers beside its bounds")
        values = tuple(map(real_number, self.parameters, names))
        for name, value in zip(names, values, strict=True):
            if name != "mean" and value <= 0:
                raise DataError(f"a {kind} prior's {name} must be positive, not {value:g}")
        vars(self).update(kind=kind, parameters=values, bounds=_checked_bounds(self.bounds, kind))

    @classmethod
    def uniform(cls, low: float, high: float) -> Prior:
        """Every value from `low` to `high` is equally likely.

        Parameters
        ----------
        low, high
            Both must be finite.

        Returns
        -------
        Prior
            For `priors`.

        Raises
        ------
        DataError
            For numbers or bounds that give no proper distribution.

        Examples
        --------
        >>> fl.Prior.uniform(-0.5, 0.5)
        Prior.uniform(-0.5, 0.5)
        """
        return cls("uniform", (), (low, high))

    @classmethod
    def normal(cls, mean: float, sd: float, bounds: _Bounds | None = None) -> Prior:
        """A normal distribution, which may be truncated.

        Parameters
        ----------
        mean
            The mean.
        sd
            The standard deviation.
        bounds
            (low, high), outside which the prior is zero. None is no bound.

        Returns
        -------
        Prior
            For `priors`.

        Raises
        ------
        DataError
            For numbers or bounds that give no proper distribution.

        Examples
        --------
        >>> fl.Prior.normal(-0.1, 0.15, bounds=(-1, 1))
        Prior.normal(-0.1, 0.15, bounds=(-1, 1))
        """
        return cls("normal", (mean, sd), _checked_bounds(bounds, "normal"))

    @classmethod
    def lognormal(cls, median: float, log_sd: float, bounds: _Bounds | None = None) -> Prior:
        """A lognormal distribution, which may be truncated.

        Parameters
        ----------
        median
            It must be positive.
        log_sd
            The standard deviation of the natural logarithm: 0.2 is about 20%.
        bounds
            (low, high), outside which the prior is zero. None is no bound.

        Returns
        -------
        Prior
            For `priors`.

        Raises
        ------
        DataError
            For numbers or bounds that give no proper distribution.

        Examples
        --------
        >>> priors = {"T500": fl.Prior.lognormal(900, 0.2)}
        """
        return cls("lognormal", (median, log_sd), _checked_bounds(bounds, "lognormal"))

    @classmethod
    def beta(cls, a: float, b: float, bounds: tuple[float, float]) -> Prior:
        """A beta distribution, stretched over an interval.

        Parameters
        ----------
        a, b
            Its two shapes.
        bounds
            The interval, as (low, high).

        Returns
        -------
        Prior
            For `priors`.

        Raises
        ------
        DataError
            For numbers or bounds that give no proper distribution.

        Examples
        --------
        >>> martins_stedinger = fl.Prior.beta(6, 9, bounds=(-0.5, 0.5))
        """
        return cls("beta", (a, b), bounds)

    def __str__(self) -> str:
        if self.kind == "uniform":
            return "uniform({:.10g}, {:.10g})".format(*self.bounds)
        words = [f"{value:.10g}" for value in self.parameters]
        if any(map(math.isfinite, self.bounds)):
            ends = (f"{end:.10g}" if math.isfinite(end) else "None" for end in self.bounds)
            words.append("bounds=({}, {})".format(*ends))
        return f"{self.kind}({', '.join(words)})"

    def __repr__(self) -> str:
        return f"Prior.{self}"


def prior_fields(prior: Prior) -> tuple[int, float, float, float, float]:
    """As the core takes it."""
    first, second = prior.parameters or (0, 0)
    return PRIOR_KINDS.index(prior.kind), first, second, *prior.bounds


def plain_prior(prior: Prior) -> dict[str, Any]:
    bounds = [end if math.isfinite(end) else None for end in prior.bounds]
    return {"kind": prior.kind, "parameters": prior.parameters, "bounds": bounds}


def scipy_form(prior: Prior, positive: bool) -> tuple[Any, bool]:
    """A frozen SciPy distribution, and whether it is that of the logarithm."""
    from scipy import stats

    low, high = prior.bounds
    low = max(low, 0) if positive else low
    if prior.kind in ("uniform", "beta"):
        a, b = prior.parameters or (1, 1)
        return stats.beta(a, b, low, high - low), False
    centre, sd = prior.parameters
    if logarithmic := prior.kind == "lognormal":
        centre, low, high = (math.log(x) if x > 0 else -math.inf for x in (centre, low, high))
    return stats.truncnorm((low - centre) / sd, (high - centre) / sd, centre, sd), logarithmic


@dataclasses.dataclass(frozen=True)
class RatingError:
    """An error in the rating curve, shared by all flows above the highest that was gauged well.

    Over the anchor `above`, true flow = above + e * (reported - above). One e serves the whole
    record, and its natural logarithm is normal with mean 0 and standard deviation `log_sd`
    (after Kuczera, 1996). Thresholds and the ends of intervals are rated alike.

    Parameters
    ----------
    above
        The highest flow that was gauged well.
    log_sd
        The standard deviation of ln e: 0.3 is about 30%.

    Raises
    ------
    DataError
        For a `log_sd` that is not above 0 and at most 2.

    Examples
    --------
    >>> post = fl.posterior(fl.example("golok"), rating_error=fl.RatingError(above=500, log_sd=0.3))
    """

    above: float
    log_sd: float

    def __post_init__(self) -> None:
        above, log_sd = real_number(self.above, "above"), real_number(self.log_sd, "log_sd")
        if not 0 < log_sd <= 2:
            raise DataError(f"log_sd must be above 0 and at most 2, such as 0.3, not {log_sd:g}")
        vars(self).update(above=above, log_sd=log_sd)

    def __str__(self) -> str:
        return f"log_sd {self.log_sd:.10g} above {self.above:.10g}"
