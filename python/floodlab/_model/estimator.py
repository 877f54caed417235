"""A family, a method and their settings, as one value."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .. import _core
from .._base.arrays import real_number
from .._base.errors import DataError
from .._native import registry as _registry
from .._native.registry import Censoring, Family, Method, unknown
from . import options as _options
from .censor import Censor, as_censor

if TYPE_CHECKING:
    from .distributions import Distribution


class Estimator:
    """How to fit: a distribution, a method, what to censor, what to hold fixed, and options.

    The method defaults to `lmom`, or to `ml` if anything is censored. Estimators are immutable,
    and can be compared, hashed and pickled.
    """

    __slots__ = ("_censor", "_family", "_fixed", "_method", "_native", "_options")

    def __init__(
        self,
        dist: str | type[Distribution] = "gev",
        method: str | None = None,
        censor: Censor | None = None,
        fixed: Mapping[str, float] | None = None,
        **options: Any,
    ) -> None:
        self._family = family = _registry.family(dist)
        self._censor = as_censor(censor)
        self._method = family.method(
            default_method(family, bool(self._censor)) if method is None else method
        )
        self._fixed = _checked_fixed(fixed, family)
        known = {option.name: option for option in self._method.options}
        for name in options.keys() - known:
            raise unknown(f"option for {family.name} by {self.method}", name, known)
        self._options = {
            name: _options.checked(option, options[name])
            for name, option in known.items()
            if options.get(name) is not None
        }
        require_support(family, self._method, self._censor)
        self._native = _core.Estimator(
            self._method.number,
            self._censor._native(),
            [self._fixed.get(name, math.nan) for name in family.parameters],
            [_options.encoded(self._options.get(name), o.choices) for name, o in known.items()],
        )

    @property
    def dist(self) -> str:
        """The distribution's name."""
        return self._family.name

    @property
    def method(self) -> str:
        """The method's name."""
        return self._method.name

    @property
    def censor(self) -> Censor | None:
        """What the estimator hides from itself."""
        return self._censor or None

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that are held at known values."""
        return dict(self._fixed)

    @property
    def options(self) -> dict[str, Any]:
        """The options that were set."""
        return dict(self._options)

    @property
    def _caveat(self) -> str:
        """The warning that goes with every fit. The TCEV's is about a shape that is not given."""
        return "" if "shape" in self._options else self._method.caveat

    def replace(self, **changes: Any) -> Estimator:
        """A copy with some arguments or options changed."""
        return Estimator(**self._arguments() | changes)

    def _arguments(self) -> dict[str, Any]:
        settings = {"censor": self.censor, "fixed": self.fixed}
        given = {name: value for name, value in settings.items() if value}
        return {"dist": self.dist, "method": self.method, **given, **self._options}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Estimator):
            return NotImplemented
        return self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(
            (self.dist, self.method, self.censor, *self._fixed.items(), *self._options.items())
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Estimator, **self._arguments()), ()

    def __repr__(self) -> str:
        dist, method, *rest = self._arguments().items()
        shown = [repr(dist[1]), repr(method[1]), *(f"{name}={value!r}" for name, value in rest)]
        return f"Estimator({', '.join(shown)})"

    def __str__(self) -> str:
        settings = [f"{name}={value}" for name, value in (self._fixed | self._options).items()]
        if self._censor:
            settings.insert(0, str(self._censor))
        return f"{self.dist} by {self.method}" + (f" ({', '.join(settings)})" if settings else "")


def default_method(family: Family, censored: bool) -> str:
    preferred = ("ml", "lmom") if censored else ("lmom", "ml")
    return next(name for name in (*preferred, *family.methods) if name in family.methods)


def refusal_of_censoring(family: Family, method: Method, needed: Censoring) -> DataError:
    kind = {
        Censoring.NONE: "censored data",
        Censoring.UPPER: "censored values unless they all lie above the exact ones",
    }.get(method.censoring, "censored values that lie among the exact ones")
    able = [m.name for m in family.methods.values() if m.censoring >= needed]
    able.sort(key=lambda name: name != "ml")
    remedy = f"use {' or '.join(able)}" if able else "choose another distribution"
    return DataError(f"{family.name} by {method.name} cannot use {kind}: {remedy}")


def require_support(family: Family, method: Method, censor: Censor) -> None:
    """Refuse a method that could never use what this censor leaves."""
    if not censor:
        return
    hides_low_values = (
        censor.below is not None or censor.smallest or censor.lower_fraction or censor.low_outliers
    )
    needed = Censoring.TAILS if hides_low_values else Censoring.UPPER
    if method.censoring < needed:
        raise refusal_of_censoring(family, method, needed)


def _checked_fixed(fixed: Mapping[str, float] | None, family: Family) -> dict[str, float]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise DataError(f"fixed must map parameters' names to values, not {fixed!r:.60}")
    for name in fixed.keys() - set(family.parameters):
        if name == "xi" and "k" in family.parameters:
            raise DataError("fix the shape as k, which is -xi")
        raise unknown(f"parameter of {family.name}", name, family.parameters)
    return {p: real_number(fixed[p], f"fixed {p}") for p in family.parameters if p in fixed}


@functools.cache
def _plain(dist: str, method: str | None) -> Estimator:
    return Estimator(dist, method)


def as_estimator(
    dist: str | type[Distribution] | Estimator,
    method: str | None,
    censor: Censor | None,
    fixed: Mapping[str, float] | None,
    options: Mapping[str, Any],
    censored_data: bool = False,
) -> Estimator:
    """The estimator that the arguments of `fit` or `fit_many` describe."""
    plain = censor is None and fixed is None and not options
    if isinstance(dist, Estimator):
        if method is not None or not plain:
            raise DataError("an Estimator holds its own settings: change them with its replace()")
        return dist
    if method is None and censored_data:
        method = default_method(_registry.family(dist), censored=True)
    if plain and isinstance(dist, str) and isinstance(method, str | None):
        return _plain(dist, method)
    return Estimator(dist, method, censor, fixed, **options)
