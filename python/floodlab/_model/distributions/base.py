"""What all distributions can do."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._base.arrays import Floats, real_number, whole_number
from ..._base.errors import DataError
from ..._native import registry as _registry
from ..censor import NO_CENSOR
from .functions import Function, as_seed, evaluate, event_rate, exceedance

_CLASSES: dict[str, type[Distribution]] = {}


class Moments(NamedTuple):
    """A moment that diverges is infinite, and a ratio of two that do is NaN."""

    mean: float
    sd: float
    skew: float
    excess_kurtosis: float


class Distribution:
    """A flood distribution: an immutable value, with each parameter as an attribute.

    Its functions take a number or an array of any shape, and return the same shape.
    """

    _family: ClassVar[_registry.Family]
    _values: tuple[float, ...]

    def __init_subclass__(cls, family: str | None = None) -> None:
        if family is not None:
            cls._family = _registry.FAMILIES[family]
            _CLASSES[family] = cls

    def __init__(self, *values: float) -> None:
        names = self._family.parameters
        if len(values) != len(names):
            raise DataError(f"{self.name} has the parameters {', '.join(names)}")
        checked = tuple(map(real_number, values, names))
        vars(self).update(zip(names, checked, strict=True), _values=checked)
        self._properties  # noqa: B018 (the core checks the parameters)

    @classmethod
    def _trusted(cls, values: Sequence[float]) -> Self:
        """From parameters that the core has already checked."""
        result = cls.__new__(cls)
        fields = result.__dict__
        fields["_values"] = tuple(values)
        for i, name in enumerate(cls._family.parameters):
            fields[name] = values[i]
        return result

    @classmethod
    def from_lmoments(cls, lmoments: ArrayLike, fixed: Mapping[str, float] | None = None) -> Self:
        """The member with these L-moments l1, l2, l3, ... (not their ratios), as `lmom` finds it.

        Raises FitError if there is none.
        """
        from ..matching import member_from_lmoments

        return cls._trusted(member_from_lmoments(cls._family, lmoments, fixed)._values)

    def _native(self) -> _core.Distribution:
        return _core.Distribution(self._family.number, self._values)

    @functools.cached_property
    def _properties(self) -> tuple[list[float], list[float], list[float]]:
        return _core.properties(self._native())

    @property
    def name(self) -> str:
        """The family's name, as `fit` takes it."""
        return self._family.name

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        return dict(zip(self._family.parameters, self._values, strict=True))

    def pdf(self, x: ArrayLike) -> Any:
        """The probability density."""
        return evaluate(self._family, Function.PDF, self._values, x)

    def logpdf(self, x: ArrayLike) -> Any:
        """The natural logarithm of the density."""
        return evaluate(self._family, Function.LOGPDF, self._values, x)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a flow of at most `x`."""
        return evaluate(self._family, Function.CDF, self._values, x)

    def sf(self, x: ArrayLike) -> Any:
        """The probability of exceeding `x`, accurate however small it is."""
        return evaluate(self._family, Function.SF, self._values, x)

    def ppf(self, probability: ArrayLike) -> Any:
        """The flow with this probability of not being exceeded."""
        return evaluate(self._family, Function.PPF, self._values, probability)

    def isf(self, probability: ArrayLike) -> Any:
        """The flow with this probability of being exceeded."""
        return evaluate(self._family, Function.ISF, self._values, probability)

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Any:
        """The flood exceeded on average once in `return_period` years."""
        return self.isf(exceedance(return_period, events_per_year))

    def return_period(self, flow: ArrayLike, events_per_year: float = 1) -> Any:
        """The mean number of years between floods above `flow`; infinite past an upper bound."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / (self.sf(flow) * event_rate(events_per_year))

    def rvs(self, size: int | Sequence[int] | None = None, seed: object = None) -> Any:
        """Random flows in an array of shape `size`, or one flow.

        `seed` is an integer or a NumPy Generator. Without one, each call differs.
        """
        extents: Any = () if size is None else size if np.ndim(size) else (size,)
        shape = tuple(whole_number(extent, "size") for extent in extents)
        series = _core.RandomSeries(
            self._native(),
            whole_number(math.prod(shape), "the number of values", highest=2**31 - 1),
            1,
            as_seed(seed),
            0,
            0,
            NO_CENSOR._native(),
        )
        return _core.draw(series, 0).reshape(shape)[()]

    def support(self) -> tuple[float, float]:
        """The lowest and highest possible flows."""
        low, high = self._properties[0]
        return low, high

    def moments(self) -> Moments:
        """The mean, standard deviation, skewness and excess kurtosis."""
        return Moments(*self._properties[1])

    def lmoments(self, nmom: int = 4) -> Floats:
        """The first `nmom` L-moments, up to five; not their ratios."""
        return np.array(self._properties[2][: whole_number(nmom, "nmom", 1, 5)])

    def to_scipy(self) -> Any:
        """The same distribution as a frozen one of scipy.stats."""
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

    def _shown(self) -> dict[str, float]:
        """The parameters, with the other common sign convention where there is one."""
        return self.params

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self.params.items())})"

    def __str__(self) -> str:
        return (
            f"{type(self).__name__}({', '.join(f'{k}={v:.6g}' for k, v in self._shown().items())})"
        )


class HoskingShaped(Distribution):
    """A family whose shape is Hosking's k: the upper tail is heavy for k < 0."""

    if TYPE_CHECKING:

        @property
        def k(self) -> float:
            """Hosking's shape."""

    @property
    def xi(self) -> float:
        """The shape as Coles writes it: -k."""
        return 0.0 - self.k

    def _shown(self) -> dict[str, float]:
        return self.params | {"xi": self.xi}


def _as_call(dist: Distribution) -> str:
    return f"distribution({dist.name!r}, {', '.join(f'{k}={v!r}' for k, v in dist.params.items())})"


def class_of(name: str) -> type[Distribution]:
    """A family that only the core knows gets a plain class."""
    if name not in _CLASSES:
        type(name.title(), (Distribution,), {"__repr__": _as_call}, family=name)
    return _CLASSES[name]


def distribution(name: str, *values: float, **named: float) -> Distribution:
    """The distribution of this name, with its parameters in order or by name."""
    family = _registry.family(name)
    rest = family.parameters[len(values) :]
    if set(named) != set(rest):
        raise DataError(f"{family.name} has the parameters {', '.join(family.parameters)}")
    cls = class_of(family.name)
    result = cls.__new__(cls)
    Distribution.__init__(result, *values, *(named[p] for p in rest))
    return result
