"""A family, a method and their settings, as one value."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any, Protocol

from .._base.arrays import real_number
from .._base.errors import DataError, errors_of
from .._base.storage import checked_table
from .._base.wording import unknown
from .._native.estimates import EstimatorHandle
from .._native.registry import Censoring, Family, Method, family_named
from .._native.rules import caveat
from .censor import CENSOR_KEYS, Censor, as_censor, censor_handle, settings_of
from .options import checked_option, option_pairs
from .per_series import PerSeries, is_per_series, per_series, require_shared
from .prior_text import exact_text
from .priors import Prior

# Methods for comparisons, which no message offers as a remedy.
FOR_STUDIES = ("lh", "mps", "truncated_lmom", "truncated_ml", "truncated_mom")
_FAR = 1e308


class Named(Protocol):
    """A Distribution, whose class may stand for the name of its family."""

    @property
    def name(self) -> str: ...


class Estimator:
    """How to fit: a distribution, a method, what to censor, what to hold fixed, and options.

    Estimators are immutable, and can be compared, hashed and pickled. One for `fit_many` may have a
    value for each series in `fixed`, and in its censor's thresholds.

    Parameters
    ----------
    dist
        The family, such as "gev". `methods` lists them.
    method
        By default "lmom", or "ml" if anything is censored.
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    fixed
        Parameters to hold, such as ``{"k": -0.1}``.
    **options
        Options of the method, as for `fit`.

    Raises
    ------
    DataError
        For an unknown family, method or option, or a setting that the method cannot use.

    Examples
    --------
    >>> censored = fl.Estimator("gev", "ml", fl.Censor(below=200))
    >>> round(fl.fit(fl.example("golok"), censored).return_level(100))
    819
    """

    __slots__ = ("_censor", "_family", "_fixed", "_handle", "_method", "_options", "_own")

    def __init__(
        self,
        dist: str | type[Named] = "gev",
        method: str | None = None,
        censor: Censor | None = None,
        fixed: Mapping[str, float] | None = None,
        **options: Any,
    ) -> None:
        self._family = family = family_named(dist)
        self._censor = as_censor(censor, batch=True)
        self._method = family.method(
            default_method(family, bool(self._censor)) if method is None else method
        )
        self._fixed = checked_fixed(fixed, family, batch=True)
        known = {option.name: option for option in self._method.options}
        for name in options.keys() - known:
            raise unknown(f"option for {family.name} by {self.method}", name, known)
        self._options = {
            name: checked_option(option, options[name])
            for name, option in known.items()
            if options.get(name) is not None
        }
        require_support(family, self._method, self._censor)
        settings: dict[str, Any] = self._fixed | settings_of(self._censor)
        self._own = {name: x for name, x in settings.items() if isinstance(x, PerSeries)}
        held, cuts = self._fixed, self._censor
        if self._own:  # the core replaces these stand-ins for each series
            held = held | {name: 1.0 for name in held if name in self._own}
            cuts = _with_cuts(cuts, {"below": -_FAR, "above": _FAR}, self._own)
        self._handle = EstimatorHandle(
            self._method.number,
            censor_handle(cuts),
            [held.get(name, math.nan) for name in family.parameters],
            [
                pair
                for name, o in known.items()
                for pair in option_pairs(o, self._options.get(name))
            ],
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

    def replace(self, **changes: Any) -> Estimator:
        """A copy with some arguments or options changed.

        Parameters
        ----------
        **changes
            Arguments or options of Estimator.

        Returns
        -------
        Estimator
            The copy.

        Raises
        ------
        DataError
            If the changed settings do not go together.

        Examples
        --------
        >>> estimator = fl.Estimator("gev", "ml")
        >>> estimator.replace(dist="glo")
        Estimator('glo', 'ml')
        """
        return Estimator(**arguments_of(self) | changes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Estimator):
            return NotImplemented
        return arguments_of(self) == arguments_of(other)

    def __hash__(self) -> int:
        return hash(
            (self.dist, self.method, self.censor, *self._fixed.items(), *self._options.items())
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Estimator, **arguments_of(self)), ()

    def __repr__(self) -> str:
        dist, method, *rest = arguments_of(self).items()
        shown = [repr(dist[1]), repr(method[1]), *(f"{name}={value!r}" for name, value in rest)]
        return f"Estimator({', '.join(shown)})"

    def __str__(self) -> str:
        settings = [f"{name}={value}" for name, value in (self._fixed | self._options).items()]
        if self._censor:
            settings.insert(0, str(self._censor))
        return f"{self.dist} by {self.method}" + (f" ({', '.join(settings)})" if settings else "")


def family_of(estimator: Estimator) -> Family:
    return estimator._family


def method_of(estimator: Estimator) -> Method:
    return estimator._method


def censor_of(estimator: Estimator) -> Censor:
    return estimator._censor


def estimator_handle(estimator: Estimator) -> EstimatorHandle:
    require_shared(estimator._own)
    return estimator._handle


def stand_in_handle(estimator: Estimator) -> EstimatorHandle:
    """With an arbitrary number for each of its `own_settings`."""
    return estimator._handle


def own_settings(estimator: Estimator) -> dict[str, Any]:
    """The fixed parameters, and the thresholds `below` and `above`, that differ between series."""
    return {name: setting.values for name, setting in estimator._own.items()}


def _with_cuts(censor: Censor, values: Mapping[str, Any], own: Mapping[str, Any]) -> Censor:
    sides = {side: values[side] for side in ("below", "above") if side in own}
    return dataclasses.replace(censor, **sides)


def with_settings(estimator: Estimator, values: Mapping[str, Any]) -> Estimator:
    """With these numbers or PerSeries in place of its `own_settings`."""
    if not estimator._own:
        return estimator
    fixed = {name: values.get(name, value) for name, value in estimator._fixed.items()}
    censor = _with_cuts(estimator._censor, values, estimator._own)
    return estimator.replace(fixed=fixed, censor=censor)


def arguments_of(estimator: Estimator) -> dict[str, Any]:
    settings = {"censor": estimator.censor, "fixed": estimator.fixed}
    given = {name: value for name, value in settings.items() if value}
    return {"dist": estimator.dist, "method": estimator.method, **given, **estimator._options}


def caveats(estimator: Estimator) -> list[str]:
    """The warning that goes with every fit, if there is one."""
    return [text] if estimator._method.caveat and (text := caveat(estimator._handle)) else []


def short_title(family: Family) -> str:
    return family.title if len(family.title) <= 18 else family.name.upper()


def title_of(estimator: Estimator) -> str:
    """The estimator in words, where those are short enough for a legend."""
    method = estimator._method.summary.partition(",")[0].partition(" (")[0]
    return "{} by {}{}".format(
        short_title(estimator._family),
        method if len(method) <= 32 else estimator.method,
        "".join(str(estimator).partition(" (")[1:]),
    )


def default_method(family: Family, censored: bool) -> str:
    preferred = ("ml", "lmom") if censored else ("lmom", "ml")
    return next(name for name in (*preferred, *family.methods) if name in family.methods)


def refusal_of_censoring(family: Family, method: Method, needed: Censoring) -> DataError:
    kind = {
        Censoring.NONE: "censored data",
        Censoring.UPPER: "censored values unless they all lie above the exact ones",
    }.get(method.censoring, "censored values that lie among the exact ones")
    able = [m.name for m in family.methods.values() if m.censoring >= needed]
    able = [name for name in able if name not in FOR_STUDIES]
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


def checked_fixed(
    fixed: Mapping[str, float] | None, family: Family, batch: bool = False
) -> dict[str, float]:
    """Only a `batch` may have a value for each series."""
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise DataError(f"fixed must map parameters' names to values, not {fixed!r:.60}")
    for name in fixed.keys() - set(family.parameters):
        if name == "xi" and "k" in family.parameters:
            raise DataError("fix the shape as k, which is -xi")
        raise unknown(f"parameter of {family.name}", name, family.parameters)
    if not batch:
        require_shared({f"fixed {name}": value for name, value in fixed.items()})

    def checked(name: str) -> Any:
        value = fixed[name]
        return per_series(value) if is_per_series(value) else real_number(value, f"fixed {name}")

    return {name: checked(name) for name in family.parameters if name in fixed}


@functools.cache
def _cached(dist: str, method: str | None) -> Estimator:
    return Estimator(dist, method)


def as_estimator(
    dist: str | type[Named] | Estimator,
    method: str | None,
    censor: Censor | None,
    fixed: Mapping[str, float] | None,
    options: Mapping[str, Any],
    censored_data: bool = False,
    batch: bool = False,
) -> Estimator:
    """The estimator that the arguments of `fit` or `fit_many` describe."""
    plain = censor is None and fixed is None and not options
    if isinstance(dist, Estimator):
        if method is not None or not plain:
            raise DataError("an Estimator holds its own settings: change them with its replace()")
        if not batch:
            require_shared(dist._own)
        return dist
    if method is None and censored_data:
        method = default_method(family_named(dist), censored=True)
    if plain and isinstance(dist, str) and (method is None or isinstance(method, str)):
        return _cached(dist, method)
    estimator = Estimator(dist, method, censor, fixed, **options)
    if not batch:
        require_shared(estimator._own)
    return estimator


def plain_estimator(estimator: Estimator) -> dict[str, Any]:
    require_shared(estimator._own)
    censor = {"censor": settings_of(estimator.censor)} if estimator.censor else {}
    priors = {name: exact_text(x) for name, x in estimator._options.items() if isinstance(x, Prior)}
    return arguments_of(estimator) | censor | priors


def estimator_from(table: dict[str, Any]) -> Estimator:
    table = checked_table(table, required=["dist"])
    if "censor" in table:
        with errors_of("censor"):
            table["censor"] = Censor(**checked_table(table["censor"], CENSOR_KEYS))
    estimator = Estimator(**table)
    require_shared(estimator._own)
    return estimator
