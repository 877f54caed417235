"""Statuses and flags, put into words."""

import math
from collections.abc import Iterable

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Flag, Status
from .._base.wording import listing
from .._model.distributions.base import Distribution
from .._model.estimator import (
    FOR_STUDIES,
    Estimator,
    caveats,
    censor_of,
    estimator_handle,
    family_of,
    method_of,
    refusal_of_censoring,
)
from .._model.matching import as_ratios, lmoment_count, out_of_reach
from .._native.estimates import FitValues, fit_one
from .._native.registry import FAMILIES, Censoring
from .._records.observations import Observations
from .._records.sampling import noun_of
from .._records.statistics import lmoments
from .doubts import THRESHOLDS, doubts
from .excesses import unsuited

FEWEST_POSITIVE = 6  # that Bulletin 17C needs
SHORT_RECORD = 10
_EACH_A_YEAR = "each peak was fitted as its own year"
_PREFERENCE = {"lmom": 0, "ml": 1, "censored_lmom": 2}  # among the alternatives to a failed fit

FLAG_MEANINGS = {
    Flag.EXCLUDES_DATA: "an observation lies outside the range of the fitted distribution",
    Flag.BOUND_AT_DATA: (
        "the likelihood rises as the lower bound nears the data, so the bound is put at the "
        "smallest value and left out of the covariance"
    ),
    Flag.SEVERAL_SOLUTIONS: (
        "there is more than one solution, and the method's rule (for a likelihood, the highest "
        "maximum) chose this one"
    ),
    Flag.IRREGULAR: "the covariance and other large-sample theory do not hold for this fit",
    Flag.INFINITE_MEAN: "the fitted tail is so heavy that the mean flood is infinite",
    Flag.FALLBACK: "the method has no solution, so the simpler fallback model was fitted",
}

NO_FIT = {
    Status.NO_SOLUTION: "its equations have no solution for these data",
    Status.NO_MAXIMUM: "the likelihood has no interior maximum for these data",
    Status.NOT_CONVERGED: "its iteration did not converge",
    Status.OVERFLOW: "the result is beyond the range of floating point (rescale the flows)",
}


def _flow(data: Observations, i: np.intp) -> str:
    return f"{data.exact[i]:.6g} {data.origin.place(int(i))}"


def unusable(status: Status, estimator: Estimator, data: Observations, size: int) -> str:
    values = data.exact
    if status == Status.NO_DATA:
        return "; ".join(["there are no flows to fit", *data.warnings])
    if status == Status.INFINITE_VALUE:
        place = data.origin.place(int(np.isinf(values).argmax()))
        return f"the flow {place} is infinite: use NaN if it is missing"
    if status == Status.CONSTANT:
        return "the flows that are left to fit are constant, so they have no spread"
    if status == Status.TOO_FEW_VALUES:
        held = len(estimator.fixed) + len(estimator.options.get("shape", ()))
        needed = max(2, len(family_of(estimator).parameters) - held)
        if size < needed:
            return f"too few values: {estimator} needs at least {needed}, and the record has {size}"
        kind = "uncensored values" if data.groups or estimator.censor else "values"
        return f"too few {kind} among the record's {size} for {estimator}"
    if status == Status.NOT_POSITIVE:
        wrong = np.flatnonzero(values <= 0)
        found = (
            f"the flow is {listing(_flow(data, i) for i in wrong)}"
            if len(wrong)
            else "a censored flow is not"
        )
        positive = values[values > 0]
        threshold = positive.min().item() if len(positive) else "a positive flow"
        remedy = f"censor such flows with Censor(below={threshold}) and method ml, or fit gev"
        only_zeros = len(wrong) and not (values < 0).any()
        if (
            estimator.dist == "lp3"
            and only_zeros
            and len(positive) >= max(len(wrong), FEWEST_POSITIVE)
        ):
            remedy = "use Bulletin 17C, which is made for zeros (bulletin17c, or floodlab b17c)"
        return f"{estimator.dist} needs positive flows, but {found}: {remedy}"
    extent = (
        f" (the flows run from {np.nanmin(values):g} to {np.nanmax(values):g})"
        if not np.isnan(values).all()
        else ""
    )
    return f"the fixed parameters of {estimator} make an observation impossible{extent}"


def _alternative(estimator: Estimator, data: Observations) -> str:
    """Tries the family's other methods, and then a simpler family's, on the same data."""
    for family in (family_of(estimator), FAMILIES["gumbel"]):
        usable = [m for m in family.methods.values() if m.consistent and m.name not in FOR_STUDIES]
        for method in sorted(usable, key=lambda m: _PREFERENCE.get(m.name, len(_PREFERENCE))):
            fixed = estimator.fixed if family is family_of(estimator) else None
            try:
                other = Estimator(family.name, method.name, estimator.censor, fixed)
            except DataError:
                continue
            if run(other, data).status == Status.OK:
                return f"{family.name} by {method.name} does fit them"
    return "no other method fits them either"


def run(estimator: Estimator, data: Observations) -> FitValues:
    if data.groups and estimator.censor:
        data, estimator = data.hiding(estimator.censor), estimator.replace(censor=None)
    return fit_one(data.exact, data.groups, estimator_handle(estimator), THRESHOLDS)


def _out_of_reach(estimator: Estimator, flows: Floats) -> str | None:
    """Why `lmom` found no member for these flows, where the family's range is known."""
    if (
        estimator.method != "lmom"
        or estimator.options
        or not family_of(estimator).traits.lmoment_range
    ):
        return None
    return out_of_reach(estimator, as_ratios(lmoments(flows, lmoment_count(estimator))))


def _censoring_in(data: Observations) -> Censoring:
    smallest = np.fmin.reduce(data.exact, initial=math.inf)
    largest = np.fmax.reduce(data.exact, initial=-math.inf)
    if any(lower < largest and upper > smallest for lower, upper, _ in data.groups):
        return Censoring.ANY
    return Censoring.UPPER if all(g[0] >= largest for g in data.groups) else Censoring.TAILS


def failure(status: Status, estimator: Estimator, data: Observations, size: int) -> Exception:
    """The error for a fit that did not end OK."""
    if status in NO_FIT:
        reach = status == Status.NO_SOLUTION and _out_of_reach(estimator, data.exact)
        cause = reach or NO_FIT[status]
        if estimator.method == "mps":
            cause = cause.replace("likelihood", "product of spacings")
        return FitError(f"{estimator} failed: {cause}; {_alternative(estimator, data)}", status)
    if status == Status.CENSORING_UNSUPPORTED:
        return refusal_of_censoring(family_of(estimator), method_of(estimator), _censoring_in(data))
    return DataError(unusable(status, estimator, data, size))


def _exclusions(dist: Distribution, data: Observations) -> list[str]:
    low, high = dist.support()
    above = np.flatnonzero(data.exact > high)
    below = np.flatnonzero(data.exact < low)
    found = []
    if len(above):
        others = f", as do {len(above) - 1} more" if len(above) > 1 else ""
        largest, noun = ("largest flow", "flow") if data.is_low else ("record flood", "flood")
        found.append(
            f"the {largest} ({_flow(data, np.nanargmax(data.exact))}) lies beyond the fitted "
            f"upper bound ({high:.6g}){others}: the fit calls an observed {noun} impossible"
        )
    if len(below):
        others = f", as do {len(below) - 1} more" if len(below) > 1 else ""
        found.append(
            f"the smallest flow ({_flow(data, np.nanargmin(data.exact))}) lies below the fitted "
            f"lower bound ({low:.6g}){others}"
        )
    if any(lower > high or upper < low for lower, upper, _ in data.groups):
        found.append(f"a censored flow lies outside the fitted bounds ({low:.6g} to {high:.6g})")
    return found


def _several_a_year(data: Observations, size: int) -> str:
    repeated, span = data.origin.repeated_years, data.origin.span
    return (
        f"repeated years ({listing(repeated)}): {_EACH_A_YEAR}. For peaks over a threshold, give "
        f"events_per_year with each return period ({size} peaks in {span} years are "
        f"{size / span:.3g} a year)"
    )


def at_rate(warnings: Iterable[str], events_per_year: float) -> list[str]:
    """Less the warning that asks for a rate, if one was given."""
    return [text for text in warnings if events_per_year == 1 or _EACH_A_YEAR not in text]


def record_cautions(data: Observations, size: int, doubtful: bool = True) -> list[str]:
    """Those that hold whatever is fitted."""
    found = data.warnings if doubtful else [*data.origin.warnings]
    if data.origin.repeated_years:
        found.append(_several_a_year(data, size))
    if size < SHORT_RECORD:
        found.append(
            f"a record of only {size} values says little about rare {noun_of(data.origin.record)}s"
        )
    return found


def cautions(
    estimator: Estimator,
    data: Observations,
    dist: Distribution,
    flags: int,
    size: int,
    doubtful: bool = True,
) -> list[str]:
    """What to know before trusting a fit. Unless `doubtful`, the flows are not read."""
    found = record_cautions(data, size, doubtful) + caveats(estimator)
    if data.origin.record is not None:
        found += unsuited(family_of(estimator), data)
    # The core does not see what was hidden from a record with groups.
    if (flags and flags & Flag.EXCLUDES_DATA) or (data.groups and censor_of(estimator)):
        found += _exclusions(dist, data)
    if flags:
        found += [FLAG_MEANINGS[flag] for flag in Flag(flags) if flag != Flag.EXCLUDES_DATA]
    if doubtful or data.groups:
        found += doubts(estimator, data, dist)
    return found
