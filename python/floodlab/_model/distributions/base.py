"""What all distributions can do."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..._base.arrays import Floats, as_seed, floats, real_number, whole_number
from ..._base.errors import DataError
from ..._native.functions import DistributionHandle, Function, Properties, at_values, properties
from ..._native.periods import event_rate, exceedance
from ..._native.registry import FAMILIES, Family, family_named
from ..._native.sources import RandomSeries, draw_series
from ..censor import NO_CENSOR, Censor, censor_handle
from ..estimator import Estimator
from ..matching import as_ratios, lmoment_count, matched

_Class = TypeVar("_Class", bound="Distribution")
_Parent = TypeVar("_Parent")
_CLASSES: dict[str, type[Distribution]] = {}


class Moments(NamedTuple):
    """A moment that diverges is infinite, and a ratio of two that do is NaN.

    Examples
    --------
    >>> round(fl.Gumbel(300, 80).moments()[2], 2)
    1.14
    """

    mean: float
    sd: float
    skew: float
    excess_kurtosis: float


class Distribution:
    """A flood distribution: an immutable value, with each parameter as an attribute.

    Its functions take a number or an array of any shape, and return the same shape.

    Parameters
    ----------
    *values
        The parameters. Call a family, such as GEV, and not this class.

    Examples
    --------
    >>> river = fl.GEV(300, 80, -0.1)
    >>> river.params
    {'loc': 300.0, 'scale': 80.0, 'k': -0.1}
    """

    _family: ClassVar[Family]
    _values: tuple[float, ...]

    def __init_subclass__(cls, family: str | None = None) -> None:
        if family is not None:
            cls._family = FAMILIES[family]
            _CLASSES[family] = cls

    def __init__(self, *values: float) -> None:
        names = self._family.parameters
        if len(values) != len(names):
            raise DataError(f"{self.name} has the parameters {', '.join(names)}")
        checked = tuple(map(real_number, values, names))
        vars(self).update(zip(names, checked, strict=True), _values=checked)
        self._properties  # noqa: B018 (the core checks the parameters)

    @classmethod
    def from_lmoments(cls, lmoments: ArrayLike, fixed: Mapping[str, float] | None = None) -> Self:
        """The member with these L-moments l1, l2, l3, ... (not their ratios), as `lmom` finds it.

        Parameters
        ----------
        lmoments
            At least as many as the family has parameters.
        fixed
            Parameters to hold, such as ``{"k": -0.1}``.

        Returns
        -------
        Distribution
            Of the class that it is called on.

        Raises
        ------
        FitError
            If no member has these L-moments.

        Examples
        --------
        >>> round(fl.GEV.from_lmoments(fl.lmoments(fl.example("golok"))).k, 2)
        0.19
        """
        estimator = Estimator(cls._family.name, "lmom", fixed=fixed)
        given, count = floats(lmoments, "lmoments"), lmoment_count(estimator)
        if given.ndim != 1 or len(given) < count or not np.isfinite(given[:count]).all():
            raise DataError(f"{estimator.dist} needs {count} finite L-moments in a sequence")
        return trusted(cls, matched(estimator, as_ratios(given[:count])))

    @functools.cached_property
    def _properties(self) -> Properties:
        return properties(distribution_handle(self))

    def _evaluate(self, function: Function, x: ArrayLike) -> Any:
        argument = np.asarray(floats(x, "the argument"), order="C")
        if function >= Function.PPF and np.count_nonzero(wrong := (argument < 0) | (argument > 1)):
            raise DataError(f"a probability must lie between 0 and 1, not {argument[wrong][0]:g}")
        return at_values(self._family, function, self._values, argument, 0)[()]

    @property
    def name(self) -> str:
        """The family's name, as `fit` takes it."""
        return self._family.name

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        return dict(zip(self._family.parameters, self._values, strict=True))

    def pdf(self, x: ArrayLike) -> Any:
        """The probability density.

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
        >>> river = fl.GEV(300, 80, -0.1)
        >>> print(round(river.pdf(400), 5))
        0.00251
        """
        return self._evaluate(Function.PDF, x)

    def logpdf(self, x: ArrayLike) -> Any:
        """The natural logarithm of the density.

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
        >>> river = fl.GEV(300, 80, -0.1)
        >>> print(round(river.logpdf(400), 2))
        -5.99
        """
        return self._evaluate(Function.LOGPDF, x)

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
        >>> river = fl.GEV(300, 80, -0.1)
        >>> print(round(river.cdf(400), 3))
        0.735
        """
        return self._evaluate(Function.CDF, x)

    def sf(self, x: ArrayLike) -> Any:
        """The probability of exceeding `x`, accurate however small it is.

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
        >>> river = fl.GEV(300, 80, -0.1)
        >>> print(round(river.sf(800), 4))
        0.0078
        """
        return self._evaluate(Function.SF, x)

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
        >>> river = fl.GEV(300, 80, -0.1)
        >>> round(river.ppf(0.99))
        767
        """
        return self._evaluate(Function.PPF, probability)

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
        >>> river = fl.GEV(300, 80, -0.1)
        >>> round(river.isf(0.01))
        767
        """
        return self._evaluate(Function.ISF, probability)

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
        >>> river = fl.GEV(300, 80, -0.1)
        >>> round(river.return_level(100))
        767
        """
        return self.isf(exceedance(return_period, events_per_year))

    def return_period(self, flow: ArrayLike, events_per_year: float = 1) -> Any:
        """The mean number of years between floods above `flow`; infinite past an upper bound.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        float or ndarray
            In years, in the shape of `flow`.

        Raises
        ------
        DataError
            For values that are not numbers.

        Examples
        --------
        >>> river = fl.GEV(300, 80, -0.1)
        >>> round(river.return_period(600))
        25
        """
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / (self.sf(flow) * event_rate(events_per_year))

    def rvs(self, size: int | Sequence[int] | None = None, seed: object = None) -> Any:
        """Random flows.

        Parameters
        ----------
        size
            The shape of the array; by default one flow.
        seed
            An integer or a NumPy Generator. Without one, each call differs.

        Returns
        -------
        float or ndarray
            The flows.

        Raises
        ------
        DataError
            For a negative size, or an unusable seed.

        Examples
        --------
        >>> river = fl.GEV(300, 80, -0.1)
        >>> river.rvs(3, seed=1).round()
        array([382., 378., 372.])
        """
        extents: Any = () if size is None else size if np.ndim(size) else (size,)
        shape = tuple(whole_number(extent, "size") for extent in extents)
        count = whole_number(math.prod(shape), "the number of values", highest=2**31 - 1)
        return draw_series(random_series(self, count, as_seed(seed), range(1)), 0).reshape(shape)[
            ()
        ]

    def support(self) -> tuple[float, float]:
        """The lowest and highest possible flows.

        Returns
        -------
        tuple of float
            Either may be infinite.

        Examples
        --------
        >>> river = fl.GEV(300, 80, -0.1)
        >>> river.support()
        (-500.0, inf)
        """
        low, high = self._properties.support
        return low, high

    def moments(self) -> Moments:
        """The mean, standard deviation, skewness and excess kurtosis.

        Returns
        -------
        Moments
            Those of the flows.

        Examples
        --------
        >>> river = fl.GEV(300, 80, -0.1)
        >>> round(river.moments().mean)
        355
        """
        return Moments(*self._properties.moments)

    def lmoments(self, nmom: int = 4) -> Floats:
        """The first `nmom` L-moments, up to five; not their ratios.

        Parameters
        ----------
        nmom
            How many to give.

        Returns
        -------
        ndarray
            l1, l2 and so on.

        Raises
        ------
        DataError
            For more than five.

        Examples
        --------
        >>> river = fl.GEV(300, 80, -0.1)
        >>> river.lmoments(2).round()
        array([355.,  61.])
        """
        return np.array(self._properties.lmoments[: whole_number(nmom, "nmom", 1, 5)])

    def to_scipy(self) -> Any:
        """The same distribution as a frozen one of scipy.stats.

        Returns
        -------
        rv_frozen
            With the same functions.

        Raises
        ------
        DataError
            For a family that SciPy lacks.

        Examples
        --------
        >>> river = fl.GEV(300, 80, -0.1)
        >>> round(river.to_scipy().isf(0.01))
        767
        """
        from .scipy_bridge import wrapped

        return wrapped(self)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a distribution cannot be changed: make a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a distribution cannot be changed: make a new one")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distribution):
            return NotImplemented
        return (self.name, self._values) == (other.name, other._values)

    def __hash__(self) -> int:
        return hash((self.name, self._values))

    def __reduce__(self) -> tuple[Any, ...]:
        return distribution, (self.name, *self._values)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self.params.items())})"

    def __str__(self) -> str:
        shown = (f"{name}={value:.6g}" for name, value in shown_parameters(self).items())
        return f"{type(self).__name__}({', '.join(shown)})"


class LocationScale(Distribution):
    """A family with no shape."""

    loc: float
    scale: float

    def __init__(self, loc: float, scale: float) -> None:
        super().__init__(loc, scale)


class HoskingShaped(Distribution):
    """A family whose shape is Hosking's k: the upper tail is heavy for k < 0."""

    loc: float
    scale: float
    k: float

    def __init__(self, loc: float, scale: float, k: float) -> None:
        super().__init__(loc, scale, k)

    @property
    def xi(self) -> float:
        """The shape as Coles writes it: -k."""
        return 0.0 - self.k


def _as_call(dist: Distribution) -> str:
    return f"distribution({dist.name!r}, {', '.join(f'{k}={v!r}' for k, v in dist.params.items())})"


def class_of(name: str) -> type[Distribution]:
    """A family that only the core knows gets a plain class."""
    if name not in _CLASSES:
        type(name.title(), (Distribution,), {"__repr__": _as_call}, family=name)
    return _CLASSES[name]


def distribution(name: str, *values: float, **named: float) -> Distribution:
    """The distribution of this name, with its parameters in order or by name.

    Parameters
    ----------
    name
        The family. `methods` lists them.
    *values, **named
        Its parameters.

    Returns
    -------
    Distribution
        The member of that family.

    Raises
    ------
    DataError
        For an unknown family, or parameters that no member has.

    Examples
    --------
    >>> fl.distribution("gev", loc=300, scale=80, k=-0.1)
    GEV(loc=300.0, scale=80.0, k=-0.1)
    """
    family = family_named(name)
    rest = family.parameters[len(values) :]
    if set(named) != set(rest):
        raise DataError(f"{family.name} has the parameters {', '.join(family.parameters)}")
    cls = class_of(family.name)
    result = cls.__new__(cls)
    Distribution.__init__(result, *values, *(named[p] for p in rest))
    return result


def trusted(cls: type[_Class], values: Sequence[float]) -> _Class:
    """From parameters that the core has already checked."""
    result = cls.__new__(cls)
    fields = result.__dict__
    fields["_values"] = tuple(values)
    for i, name in enumerate(cls._family.parameters):
        fields[name] = values[i]
    return result


def member(estimator: Estimator, ratios: Floats) -> Distribution:
    """The one with this l1, l2, t3, t4 and t5."""
    return trusted(class_of(estimator.dist), matched(estimator, ratios))


def unaltered(parent: _Parent) -> _Parent:
    """Refuses a user's subclass whose overrides the core, which draws the samples, cannot see."""
    classes = type(parent).__mro__
    ours = [cls for cls in classes if cls.__module__.startswith("floodlab.")]
    defined = {name for cls in ours for name in vars(cls) if not name.startswith("__")}
    owners = {name: next(cls for cls in classes if name in vars(cls)) for name in defined}
    if changed := sorted(name for name in defined - {"_family"} if owners[name] not in ours):
        raise DataError(
            f"the parent {type(parent).__name__} overrides {', '.join(changed)}, which its samples "
            "would ignore: in the lab, give its quantile function as Parent(ppf=...)"
        )
    return parent


def parameter_column(dist: Distribution) -> Floats:
    """As [parameter, 1], like the parameters of many fits."""
    return np.array(dist._values)[:, None]


def shown_parameters(dist: Distribution) -> dict[str, float]:
    """With the other common sign convention, where there is one."""
    return dist.params | ({"xi": dist.xi} if isinstance(dist, HoskingShaped) else {})


def distribution_handle(dist: Distribution) -> DistributionHandle:
    return DistributionHandle(dist._family.number, dist._values)


def random_series(
    dist: Distribution,
    n: int,
    seed: int,
    replicates: range,
    censor: Censor = NO_CENSOR,
    stream: int = 0,
) -> RandomSeries:
    """Every distribution, length and censor in one stream has the same random numbers."""
    parent, first = distribution_handle(dist), replicates.start
    return RandomSeries(parent, n, len(replicates), seed, stream, first, censor_handle(censor))


def scipy_twin(name: str, *arguments: float) -> Any:
    from scipy import stats

    return getattr(stats, name)(*arguments)
