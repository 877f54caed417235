"""Distributions that could have given a record."""

import math
from collections.abc import Iterable, Mapping

from .._base.arrays import as_list
from .._base.errors import DataError, Flag
from .._fitting.excesses import EXCESS_FAMILIES
from .._fitting.solution import Solution, fitted_of
from .._intervals.methods import find_limits
from .._intervals.targets import Request, Target
from .._model.distributions.base import Distribution, unaltered
from .._model.estimator import Estimator, family_of, method_of
from .._native.registry import Family, family_named
from .subject import Subject, attempt

_USUAL_FAMILIES = ("gev", "glo", "pe3", "lp3")
_METHODS = ("lmom", "ml", "ema", "censored_lmom", "gml")  # in order of preference
_SHAPE_LEVEL = 0.8
_SHAPE_REPLICATES = 399
_LONGEST_REACH = {"k": 0.5, "skew": 2.0}  # of each kind of shape, from its estimate
_IMPLAUSIBLE_AIC = 10  # "essentially no support" (Burnham and Anderson, 2002)


def _plausible_fit(family: Family, subject: Subject, fixed: dict[str, float]) -> Solution | str:
    """By the first method whose fit has a mean, and room for the record flood."""
    causes = []
    for name in filter(family.methods.__contains__, _METHODS):
        try:
            estimator = Estimator(family.name, name, subject.censor, fixed)
        except DataError:
            continue
        if subject.data.groups and not method_of(estimator).censoring:
            continue
        fit = attempt(estimator, subject.data)
        if isinstance(fit, str):
            causes.append(fit)
        elif Flag.INFINITE_MEAN in fit.flags:
            causes.append("its fitted mean is infinite")
        elif Flag.EXCLUDES_DATA in fit.flags and math.isfinite(fit.dist.support()[1]):
            causes.append("its fit calls an observed flood impossible")
        else:
            return fit
    return causes[0] if causes else "it has no method for these data"


def _shape_limits(fit: Solution, shape: str, seed: int, threads: int) -> list[float]:
    """A limit that is unbounded or missing is put at the longest reach."""
    target = Target(parameter=family_of(fit.estimator).parameters.index(shape))
    request = Request([target], _SHAPE_LEVEL, _SHAPE_REPLICATES, seed, threads)
    # The plain profile is enough here, and always holds the estimate.
    method = "profile" if method_of(fit.estimator).profile else "pivotal"
    limits = find_limits(fitted_of(fit), request, method)
    centre, reach = fit.params[shape], _LONGEST_REACH[shape]
    ends = ((-1, limits.lower.item()), (1, limits.upper.item()))
    return [end if abs(end - centre) < reach else centre + side * reach for side, end in ends]


def _too_heavy(variant: Distribution, fitted: Distribution) -> bool:
    """Without a variance, most estimators have no RMSE. The record's own fit is never too heavy."""
    return not math.isfinite(variant.moments().sd) and variant.isf(1e-9) > fitted.isf(1e-9)


def _variants(fit: Solution, subject: Subject, seed: int, threads: int) -> dict[str, Distribution]:
    """The fit, between refits at the shape's limits. A limit with no usable fit is drawn in."""
    family = family_of(fit.estimator)
    shape = family.parameters[-1]
    if shape not in _LONGEST_REACH:
        return {family.name: fit.dist}
    found, centre = [fit.dist], fit.params[shape]
    for limit in _shape_limits(fit, shape, seed, threads):
        for share in (1, 0.75, 0.5, 0.25):
            refit = _plausible_fit(family, subject, {shape: centre + share * (limit - centre)})
            if isinstance(refit, Solution) and not _too_heavy(refit.dist, fit.dist):
                found.append(refit.dist)
                break
    found.sort(key=lambda dist: dist.params[shape])
    return {f"{family.name}, {shape} = {dist.params[shape]:.3f}": dist for dist in found}


def _rejections(families: Iterable[Family], subject: Subject) -> dict[str, str]:
    fits = {
        family.name: attempt(Estimator(family.name, "ml", subject.censor), subject.data)
        for family in families
    }
    scores = {name: fit.aic or 0 for name, fit in fits.items() if isinstance(fit, Solution)}
    best = min(scores, key=scores.__getitem__, default="")
    return {
        name: f"its AIC exceeds that of {best} by {score - scores[best]:.1f}"
        for name, score in scores.items()
        if score > scores[best] + _IMPLAUSIBLE_AIC
    }


def parents_for(
    subject: Subject, wanted: object, seed: int, threads: int
) -> tuple[dict[str, Distribution], list[str]]:
    """The parents by label, and a warning for each family that was left out."""
    if isinstance(wanted, Mapping):
        if not wanted or not all(isinstance(item, Distribution) for item in wanted.values()):
            raise DataError("parents, as a mapping, must give each label a distribution")
        return {str(label): unaltered(parent) for label, parent in wanted.items()}, []
    rejected = {}
    if wanted is None:
        wanted = _USUAL_FAMILIES if subject.data.threshold is None else EXCESS_FAMILIES
        rejected = _rejections(map(family_named, wanted), subject)
    parents, warnings = {}, []
    for item in as_list(wanted):
        if isinstance(item, Distribution):
            parents[str(item)] = unaltered(item)
            continue
        family = family_named(item)
        fit = rejected.get(family.name) or _plausible_fit(family, subject, {})
        if isinstance(fit, Solution):
            parents |= _variants(fit, subject, seed, threads)
        else:
            warnings.append(f"{family.name} is not among the parents: {fit}")
    if not parents:
        raise DataError("; ".join(["there is no parent to simulate: give parents=", *warnings]))
    return parents, warnings
