"""Distributions of flows that are none of the built-in families."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._base.arrays import Floats, Marks, floats, is_instance, read_only
from ..._base.errors import DataError
from ..._model.distributions.base import Distribution, unaltered
from ..._native.periods import exceedance
from ..._records.dated import gauged_years
from ..._records.inputs import observe
from ..._records.record import Record
from ..stand_in import NamedFunction, function_name

LEAST_CHANCE = 2.0**-53  # of any uniform that is drawn, and of its complement
_PROBED = np.array([1e-6, 0.001, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.999, 1 - 1e-6])
_Curve = Callable[[Floats], ArrayLike]


def _in_order(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """Turns doubles' bits into integers of the same order, and back."""
    return np.where(bits < 0, bits ^ np.int64(2**63 - 1), bits)


def least_where(holds: Callable[[Floats], Marks], low: Floats, high: Floats) -> Floats:
    """The least double from `low` to `high` at which a rising condition holds.

    Halving the bits takes at most 64 steps whatever the scale, and lands on any jump.
    """
    first, last = (_in_order(np.array(end, float).view(np.int64)) for end in (low, high))
    while (first < last).any():
        middle = (first >> 1) + (last >> 1) + (first & last & 1)
        met = holds(_in_order(middle).view(float)) | (first == last)
        first, last = np.where(met, first, middle + 1), np.where(met, middle, last)
    return _in_order(last).view(float)


class Custom:
    """What these parents share with a Distribution."""

    def _flows(self, chances: Floats, upper: bool) -> Floats:
        raise NotImplementedError

    def _chances(self, flows: Floats, upper: bool) -> Floats:
        raise NotImplementedError

    def _at(self, x: ArrayLike, upper: bool, inverse: bool) -> Any:
        given = floats(x, "the argument")
        if inverse and np.count_nonzero(wrong := (given < 0) | (given > 1)):
            raise DataError(f"a probability must lie between 0 and 1, not {given[wrong][0]:g}")
        found, known = np.full(given.shape, math.nan), ~np.isnan(given)
        if known.any():
            found[known] = (self._flows if inverse else self._chances)(given[known], upper)
        return found[()]

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a flow of at most `x`.

        Parameters
        ----------
        x
            Flows: a number, or an array of any shape.

        Returns
        -------
        float or ndarray
            In the shape of `x`.

        Raises
        ------
        DataError
            For values that are not numbers.

        Examples
        --------
        >>> river = fl.Mixture([fl.Gumbel(300, 80), fl.Gumbel(600, 200)], [0.95, 0.05])
        >>> print(round(river.cdf(400), 3))
        0.717
        """
        return self._at(x, upper=False, inverse=False)

    def sf(self, x: ArrayLike) -> Any:
        """The probability of exceeding `x`.

        Parameters
        ----------
        x
            Flows: a number, or an array of any shape.

        Returns
        -------
        float or ndarray
            In the shape of `x`.

        Raises
        ------
        DataError
            For values that are not numbers.

        Examples
        --------
        >>> river = fl.Mixture([fl.Gumbel(300, 80), fl.Gumbel(600, 200)], [0.95, 0.05])
        >>> print(round(river.sf(800), 4))
        0.0172
        """
        return self._at(x, upper=True, inverse=False)

    def ppf(self, probability: ArrayLike) -> Any:
        """The flow with this probability of not being exceeded.

        Parameters
        ----------
        probability
            From 0 to 1: a number, or an array of any shape.

        Returns
        -------
        float or ndarray
            In the shape of `probability`.

        Raises
        ------
        DataError
            For a probability outside 0 to 1.

        Examples
        --------
        >>> river = fl.Mixture([fl.Gumbel(300, 80), fl.Gumbel(600, 200)], [0.95, 0.05])
        >>> round(river.ppf(0.99))
        911
        """
        return self._at(probability, upper=False, inverse=True)

    def isf(self, probability: ArrayLike) -> Any:
        """The flow with this probability of being exceeded.

        Parameters
        ----------
        probability
            From 0 to 1: a number, or an array of any shape.

        Returns
        -------
        float or ndarray
            In the shape of `probability`.

        Raises
        ------
        DataError
            For a probability outside 0 to 1.

        Examples
        --------
        >>> river = fl.Mixture([fl.Gumbel(300, 80), fl.Gumbel(600, 200)], [0.95, 0.05])
        >>> round(river.isf(0.01))
        911
        """
        return self._at(probability, upper=True, inverse=True)

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Any:
        """The flood exceeded on average once in `return_period` years.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        float or ndarray
            The floods, in the shape of `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> river = fl.Mixture([fl.Gumbel(300, 80), fl.Gumbel(600, 200)], [0.95, 0.05])
        >>> round(river.return_level(100))
        911
        """
        return self.isf(exceedance(return_period, events_per_year))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"


class Parent(Custom):
    """A parent for the lab, defined by its quantile function.

    Parameters
    ----------
    ppf
        Takes an array of non-exceedance probabilities, and gives their flows.
    cdf
        The inverse of `ppf`. It only saves time: without it, `ppf` is inverted numerically.
    name
        The label in tables, by default the name of `ppf`.

    Raises
    ------
    DataError
        If `ppf` does not take arrays, falls or is not finite, or if `cdf` is not its inverse.

    Examples
    --------
    >>> tukey = fl.Parent(ppf=lambda p: 100 + 40 * (p**0.2 + (1 - p) ** -0.1), name="Tukey")
    >>> study = fl.simulate(tukey, 30, fl.Estimator("gev"), return_periods=100)
    """

    def __init__(self, ppf: _Curve, cdf: _Curve | None = None, *, name: str | None = None) -> None:
        self._ppf, self._cdf = ppf, cdf
        self._name = str(getattr(ppf, "__name__", function_name(ppf)) if name is None else name)
        if not isinstance(ppf, NamedFunction):
            self._check()

    def _check(self) -> None:
        try:
            flows = self._flows(_PROBED, upper=False)
            ends = [self._chances(flows + side * np.ptp(flows) * 1e-9, False) for side in (-1, 1)]
        except (TypeError, ValueError) as error:
            raise DataError(
                f"the parent {self} needs functions that turn an array into one of the same "
                f"shape: {error}"
            ) from error
        if not np.isfinite(flows).all() or (np.diff(flows) < 0).any() or flows[0] == flows[-1]:
            raise DataError(
                f"the ppf of the parent {self} must give finite flows that rise with the "
                "probability of not being exceeded"
            )
        if not ((ends[0] < _PROBED + 1e-4) & (ends[1] > _PROBED - 1e-4)).all():
            raise DataError(f"the cdf of the parent {self} is not the inverse of its ppf")

    def _flows(self, chances: Floats, upper: bool) -> Floats:
        return _result(self._ppf, 1 - chances if upper else chances)

    def _chances(self, flows: Floats, upper: bool) -> Floats:
        if self._cdf is not None:
            below = _result(self._cdf, flows)
        else:
            ends = (np.full(flows.shape, end) for end in (LEAST_CHANCE, 1 - LEAST_CHANCE))
            below = least_where(lambda p: _result(self._ppf, p) > flows, *ends)
        return 1 - below if upper else below

    def __str__(self) -> str:
        return self._name


def _result(function: _Curve, argument: Floats) -> Floats:
    found = floats(function(argument.copy()), "its result")
    if found.shape != argument.shape:
        raise DataError(f"it gave shape {found.shape} for {argument.shape}")
    return found


class FromSciPy(Parent):
    """A frozen distribution, one of SciPy's newer random variables, or the like."""

    def __init__(self, dist: Any) -> None:
        newer = not hasattr(dist, "ppf")
        ppf, self._isf, cdf, self._sf = (
            getattr(dist, name, None)
            for name in (("icdf", "iccdf", "cdf", "ccdf") if newer else ("ppf", "isf", "cdf", "sf"))
        )
        self.recipe = _recipe(dist)
        name = str(dist) if newer else type(getattr(dist, "dist", dist)).__name__
        if self.recipe:
            named = (f"{key}={value:g}" for key, value in self.recipe["kwds"].items())
            name = "{}({})".format(
                self.recipe["scipy"], ", ".join([*(f"{a:g}" for a in self.recipe["args"]), *named])
            )
        super().__init__(ppf, cdf, name=name)  # type: ignore[arg-type]

    def _flows(self, chances: Floats, upper: bool) -> Floats:
        direct = self._isf if upper else None
        return _result(direct, chances) if direct else super()._flows(chances, upper)

    def _chances(self, flows: Floats, upper: bool) -> Floats:
        direct = self._sf if upper else None
        return _result(direct, flows) if direct else super()._chances(flows, upper)


def _recipe(frozen: Any) -> dict[str, Any] | None:
    """What makes it again, if it is one of the families in scipy.stats."""
    if not is_instance(getattr(frozen, "dist", None), "scipy.stats", "rv_continuous"):
        return None
    from scipy import stats

    known = type(getattr(stats, str(frozen.dist.name), None)) is type(frozen.dist)
    if not known or not all(
        isinstance(value, numbers.Real) for value in (*frozen.args, *frozen.kwds.values())
    ):
        return None
    named = {key: float(value) for key, value in frozen.kwds.items()}
    return {"scipy": frozen.dist.name, "args": [*map(float, frozen.args)], "kwds": named}


class Resampled(Custom):
    """A parent whose years are drawn with replacement from a real record.

    The true floods are the record's own quantiles, so none is above its largest flow.

    Parameters
    ----------
    record
        A Record, of which the gauged years are used, or a sequence of flows.
    name
        The label in tables, by default the record's name.

    Raises
    ------
    DataError
        If a gauged year is censored, or the flows are all alike.

    Examples
    --------
    >>> study = fl.simulate(fl.Resampled(fl.example()), 15, fl.Estimator("gev"), return_periods=10)
    """

    flows: Floats
    """The flows that are drawn from, in ascending order."""

    def __init__(self, record: object, *, name: str | None = None) -> None:
        data = observe(record)
        flows, censored = data.values, bool(data.groups)
        if isinstance(record, Record) and record.years is not None and record.threshold is None:
            flows = gauged_years(record)[1]
            censored = bool(np.isnan(flows).any())
        if censored:
            raise DataError("a record with censored peaks cannot be resampled: they have no flows")
        if len(np.unique(flows)) < 2 or not np.isfinite(flows).all():
            raise DataError("a record to resample needs finite flows that are not all alike")
        self.flows = read_only(np.sort(flows))
        title = record.name if isinstance(record, Record) else None
        self._name = f"{title or f'{len(flows)} flows'} resampled" if name is None else str(name)

    def _flows(self, chances: Floats, upper: bool) -> Floats:
        """The least flow whose cdf reaches the probability, which may be a rounding over i/n."""
        size = len(self.flows)
        ranks = np.ceil((1 - chances if upper else chances) * size - 1e-9).astype(np.intp)
        return self.flows[np.clip(ranks, 1, size) - 1]

    def _chances(self, flows: Floats, upper: bool) -> Floats:
        below = np.searchsorted(self.flows, flows, side="right")
        return (len(self.flows) - below if upper else below) / len(self.flows)

    def __str__(self) -> str:
        return self._name


Law = Distribution | Custom


def as_law(parent: Any) -> Law:
    """One year's distribution, from whatever a user may give for it."""
    if isinstance(parent, Law):
        return unaltered(parent)
    if isinstance(parent, Record):
        return Resampled(parent)
    if not isinstance(parent, type) and (hasattr(parent, "ppf") or hasattr(parent, "icdf")):
        return FromSciPy(parent)
    raise DataError(
        "a parent must be a distribution, such as GEV(...), one of SciPy's, a Mixture, a Record "
        f"or Parent(ppf=...), not {parent!r:.60}"
    )


def curves_of(parent: Parent) -> list[Any]:
    """The user's functions behind it, with its ppf first."""
    if isinstance(parent, FromSciPy) and parent.recipe:
        return []
    return [curve for curve in map(vars(parent).get, ("_ppf", "_cdf")) if curve is not None]


def family_name(law: Law) -> str | None:
    return law.name if isinstance(law, Distribution) else None
