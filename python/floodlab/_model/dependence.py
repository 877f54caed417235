"""How a family's parameters follow covariates."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats, as_list
from .._base.errors import DataError
from .._base.storage import checked_table
from .._base.wording import listing
from .._native.nonstationary import NONSTATIONARY_FAMILIES, NonstationaryHandle
from .._native.registry import FAMILIES, Family, family_named
from .censor import CENSOR_KEYS, Censor, as_censor, settings_of
from .estimator import checked_fixed
from .priors import Prior, plain_prior, prior_fields

Names = tuple[str, ...]
PREDICTORS = ("loc", "scale", "factor", "shape", "rate")


@dataclasses.dataclass(frozen=True)
class Dependence:
    dist: str
    loc: Names = ()
    scale: Names = ()
    factor: Names = ()
    shape: Names = ()
    rate: Names = ()  # of peaks; the core sees only their sizes
    fixed: Mapping[str, float] = dataclasses.field(default_factory=dict)
    prior: Prior | None = None
    censor: Censor = dataclasses.field(default_factory=Censor)  # only thresholds

    @property
    def family(self) -> Family:
        return FAMILIES[self.dist]

    @functools.cached_property
    def covariates(self) -> Names:
        """Those of the sizes of floods, in the core's order."""
        return tuple(dict.fromkeys(self.loc + self.scale + self.factor + self.shape))

    @functools.cached_property
    def all_covariates(self) -> Names:
        return tuple(dict.fromkeys(self.covariates + self.rate))

    @functools.cached_property
    def _predictors(self) -> dict[str, Names]:
        shape = dict.fromkeys(self.family.parameters[2:], self.shape)
        return {"loc": self.loc, "log_scale": self.scale, "factor": self.factor, **shape}

    @functools.cached_property
    def coefficients(self) -> Names:
        """Their names, in the core's order."""
        return tuple(
            name
            for label, names in self._predictors.items()
            for name in [label] * (label != "factor") + [f"{label}:{x}" for x in names]
        )

    @property
    def free_count(self) -> int:
        """The coefficients that the likelihood settles. It is given the number of peaks."""
        return len(self.coefficients) - len(self.fixed) + len(self.rate)

    def stationary(self) -> Dependence:
        return self.following()

    def following(self, **covariates: Names) -> Dependence:
        changes: dict[str, Any] = dict.fromkeys(PREDICTORS, ()) | covariates
        return dataclasses.replace(self, **changes)

    def handle(self) -> NonstationaryHandle:
        predictors = self.loc, self.scale, self.shape, self.factor
        below, above = self.censor.below, self.censor.above
        return NonstationaryHandle(
            self.family.number,
            [[self.covariates.index(name) for name in names] for names in predictors],
            [self.fixed.get(name, math.nan) for name in self.family.parameters],
            None if self.prior is None else prior_fields(self.prior),
            -math.inf if below is None else below,
            math.inf if above is None else above,
        )

    def parameters(
        self, coefficients: Sequence[Any] | Floats, at: Mapping[str, Any]
    ) -> list[Floats]:
        """The family's own, broadcast over the coefficients' axes and the covariates'."""
        named = dict(zip(self.coefficients, coefficients, strict=True))
        loc, log_scale, factor, *shape = (
            sum((named[f"{label}:{x}"] * at[x] for x in names), named.get(label, 0.0))
            for label, names in self._predictors.items()
        )
        with np.errstate(over="ignore", invalid="ignore"):
            if base := self.family.traits.log_base:
                moved = loc + factor / math.log(base), np.exp(log_scale)
            else:
                moved = loc * np.exp(factor), np.exp(log_scale + factor)
        return list(np.broadcast_arrays(*moved, *shape))

    @property
    def changes(self) -> str:
        """In words."""
        subjects = ("location", "scale", "all flows", "shape", "rate of peaks")
        groups: dict[Names, list[str]] = {}
        for subject, predictor in zip(subjects, PREDICTORS, strict=True):
            if names := getattr(self, predictor):
                groups.setdefault(names, []).append(subject)
        parts = [f"{' and '.join(which)} by {', '.join(names)}" for names, which in groups.items()]
        return "; ".join(parts) or "no change"

    def __str__(self) -> str:
        settings = [f"{name}={value:.10g}" for name, value in self.fixed.items()]
        settings += [f"{self.family.parameters[2]} ~ {self.prior}"] if self.prior else []
        settings += [str(self.censor)] if self.censor else []
        return f"{self.dist} ({'; '.join([self.changes, *settings])})"


def _names(given: object, what: str) -> Names:
    names = [] if given is None else as_list(given)
    if not all(isinstance(name, str) and name for name in names):
        raise DataError(
            f"{what} takes the names of covariates, as in {what}=['year'], not {given!r:.60}: "
            "their values go in covariates="
        )
    if repeated := {name for name in names if names.count(name) > 1}:
        raise DataError(f"{what} names {listing(sorted(repeated))} twice")
    return tuple(map(str, names))


def _shape_prior(priors: object, family: Family) -> Prior | None:
    if priors is None or priors == {}:
        return None
    if len(family.parameters) < 3:
        raise DataError(f"{family.name} has no shape to put a prior on")
    name = family.parameters[2]
    if not (
        isinstance(priors, Mapping) and [*priors] == [name] and isinstance(priors[name], Prior)
    ):
        raise DataError(
            f"only the shape can have a prior, as in priors={{{name!r}: Prior.normal(-0.1, 0.15)}}"
        )
    prior: Prior = priors[name]
    return prior


def _check_excesses(model: Dependence) -> None:
    if not model.family.traits.for_excesses:
        if model.rate:
            raise DataError(f"rate is for peaks over a threshold, fitted by gpa, not {model.dist}")
    elif model.loc or model.factor:
        raise DataError(
            f"the location of {model.dist} is the threshold, which does not move: let the peaks "
            "change through scale= and rate="
        )
    elif "loc" not in model.fixed:
        raise DataError(
            f"{model.dist} needs its threshold: fit the peaks() of a TimeSeries, or give "
            "fixed={'loc': threshold}"
        )


def require_thresholds(censor: Censor) -> None:
    if settings_of(censor).keys() - {"below", "above"}:
        raise DataError(
            "flows that change have no common ranks to censor by: give a threshold, as in "
            "Censor(below=...)"
        )


def dependence(
    dist: object,
    covariates: Mapping[str, object],
    fixed: Mapping[str, float] | None,
    priors: object,
    censor: object,
    threshold: float | None = None,
) -> Dependence:
    """`covariates` has what was given for each of PREDICTORS. `threshold` is the record's."""
    family, hidden = family_named(dist), as_censor(censor)
    if family.number not in NONSTATIONARY_FAMILIES:
        known = (name for name, x in FAMILIES.items() if x.number in NONSTATIONARY_FAMILIES)
        raise DataError(f"{family.name} cannot follow covariates: choose from {', '.join(known)}")
    require_thresholds(hidden)
    held = checked_fixed(fixed, family)
    if family.traits.for_excesses and threshold is not None:
        held = {"loc": threshold} | held
    names = {key: _names(covariates.get(key), key) for key in PREDICTORS}
    model = Dependence(
        family.name, **names, fixed=held, prior=_shape_prior(priors, family), censor=hidden
    )
    _check_excesses(model)
    model.handle()
    return model


def plain_dependence(model: Dependence) -> dict[str, Any]:
    return {
        "dist": model.dist,
        "covariates": {key: getattr(model, key) for key in PREDICTORS},
        "fixed": dict(model.fixed),
        "prior": model.prior and plain_prior(model.prior),
        "censor": settings_of(model.censor),
    }


def dependence_from(table: object) -> Dependence:
    plain = checked_table(table, ("dist", "covariates", "fixed", "prior", "censor"))
    shape = family_named(plain["dist"]).parameters[-1]
    return dependence(
        plain["dist"],
        checked_table(plain["covariates"], PREDICTORS),
        plain["fixed"],
        plain["prior"] and {shape: Prior(**plain["prior"])},
        Censor(**checked_table(plain["censor"], CENSOR_KEYS)),
    )
