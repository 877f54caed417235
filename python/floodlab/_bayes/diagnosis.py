"""A posterior's status, flags and numerical error, put into words."""

import enum

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Status
from .._base.wording import listing
from .._fitting.diagnosis import record_cautions, unusable
from .._fitting.doubts import ordinary_zeros
from .._fitting.fits import tallies
from .._model.bayesian import BayesianModel, location_of
from .._model.estimator import Estimator
from .._model.rivers import RiverPrior
from .._records.observations import Observations

_LARGEST_ERROR = 0.01
_USUAL_ZEROS = 0.1


class PosteriorFlag(enum.IntFlag):
    """Bits that qualify a posterior, or that say what an improper one lacks.

    Examples
    --------
    >>> fl.posterior(fl.example("golok")).flags == fl.PosteriorFlag(0)
    True
    """

    PRIOR_CONFLICT = 1
    BOUND_DECIDES = 2
    ZEROS_CENSORED = 4
    NEEDS_LOCATION_PRIOR = 8
    NEEDS_SCALE_PRIOR = 16
    NEEDS_SHAPE_BOUNDS = 32


_MEANINGS = {
    PosteriorFlag.PRIOR_CONFLICT: "the priors conflict with the record",
    PosteriorFlag.BOUND_DECIDES: "a prior's bound, and not the record, decides a limit",
    PosteriorFlag.ZEROS_CENSORED: (
        "the years of zero flow were taken to be below the smallest positive flow"
    ),
    PosteriorFlag.NEEDS_LOCATION_PRIOR: "the location needs a prior",
    PosteriorFlag.NEEDS_SCALE_PRIOR: "the scale needs a prior",
    PosteriorFlag.NEEDS_SHAPE_BOUNDS: "tied flows need censoring, or tighter bounds on the shape",
}


def _improper(flags: PosteriorFlag, model: BayesianModel) -> str:
    names, location = model.family.parameters, location_of(model.family)
    if PosteriorFlag.NEEDS_LOCATION_PRIOR in flags:
        return f"every year is censored on the same side, so give a prior on {location}"
    if PosteriorFlag.NEEDS_SCALE_PRIOR in flags:
        scale = next(name for name in names if name != location)
        return (
            "the record does not have two different flows to set the spread, so give a prior on "
            f"{scale} that keeps it from zero, such as a lognormal"
        )
    return (
        f"at the most extreme values of {names[-1]} that are allowed, tied flows at one end of the "
        f"record have an infinite likelihood, so give a prior on {names[-1]} with tighter bounds, "
        "or censor those flows with Censor(below=...) or Censor(above=...)"
    )


def _not_flows(data: Observations) -> str:
    if (negative := data.exact < 0).any():
        first = int(negative.argmax())
        found = f"the flow {data.origin.place(first)} is {data.exact[first]:g}"
    elif not any(upper < 0 for _, upper, _ in data.groups):
        return "a prediction needs at least two different positive flows of known size"
    else:
        found = "a censored flow is negative"
    return f"a prediction is for flows measured from zero, but {found}: use NaN for a missing year"


def _unlike(river: RiverPrior, flags: PosteriorFlag, data: Observations, size: int) -> list[str]:
    unlike, found = f"the record is unlike those of the prior ({river.source})", []
    if PosteriorFlag.PRIOR_CONFLICT in flags:
        found.append(
            f"{unlike} in its spread or its skew, as regulated flows, levels, rainfall and arid "
            "rivers can be: learn a prior from gauges like it, or fit it alone"
        )
    if (record := data.origin.record) is not None and (record.months or (record.days or 1) > 1):
        found.append("predictions are untested on the floods of a season, or of several days")
    if (zeros := np.count_nonzero(data.exact == 0)) > _USUAL_ZEROS * size:
        found.append(
            f"{zeros} of {size} years had zero flow, and predictions are untested on such rivers"
        )
    return found


def failure(status: Status, flags: int, model: BayesianModel, data: Observations) -> Exception:
    """The error for a posterior that did not end OK."""
    if model.river and status == Status.NOT_POSITIVE:
        return DataError(_not_flows(data))
    if model.river and status == Status.IMPROPER:
        return DataError("a prediction needs at least two different positive flows of known size")
    if status == Status.IMPROPER:
        cause = _improper(PosteriorFlag(flags), model)
        return DataError(f"the {model.dist} posterior is improper: {cause}")
    if status == Status.FIXED_EXCLUDES_DATA:
        settings = listing([*model.priors, *model.fixed])
        return DataError(f"the priors or fixed values of {settings} make an observation impossible")
    if status == Status.TOO_FEW_VALUES:
        return DataError(f"{model} leaves nothing known of the flows")
    if status == Status.NOT_CONVERGED:
        cause = "its priors may contradict each other or the record"
        return FitError(f"the {model.dist} posterior could not be integrated: {cause}", status)
    if status == Status.OVERFLOW:
        return FitError("the flows are beyond the range of floating point: rescale them", status)
    return DataError(unusable(status, Estimator(model.dist), data, 0))


def _described(key: str, model: BayesianModel) -> str:
    default = "default " * (key == model.defaulted)
    return f"the {default}prior on {key}, {model.priors[key]},"


def cautions(
    model: BayesianModel, data: Observations, flags: PosteriorFlag, binding: int, size: int
) -> list[str]:
    """All that a user should know before trusting a posterior."""
    found = record_cautions(data, size)
    if model.river:
        found += _unlike(model.river, flags, data, size)
    elif PosteriorFlag.PRIOR_CONFLICT in flags:
        first, *others = model.priors
        found.append(
            f"the priors on {listing(model.priors)} conflict with the record or with each other: "
            "the posterior is a compromise that may suit none of them"
            if others
            else f"{_described(first, model)} conflicts with the record: the posterior is a "
            "compromise that may suit neither"
        )
    found += [
        f"the posterior presses on a bound of {_described(key, model)} so that bound, and not the "
        "record, decides a limit"
        for i, key in enumerate(model.priors)
        if binding >> i & 1
    ]
    if PosteriorFlag.ZEROS_CENSORED in flags:
        found.append(_MEANINGS[PosteriorFlag.ZEROS_CENSORED])
    seen = data.hiding(model.censor) if model.censor else data
    if not (model.river or model.family.logarithmic or model.family.traits.for_excesses):
        found += ordinary_zeros(seen)
    if model.rating_error:
        ends = [end for group in seen.groups for end in group[:2] if np.isfinite(end)]
        if not (np.append(seen.values, ends) > model.rating_error.above).any():
            found.append("no flow lies above the rating error's anchor, so it has no effect")
    return found


def batch_cautions(
    status: NDArray[np.uint8], flags: NDArray[np.uint8], model: BayesianModel
) -> list[str]:
    unlike = {
        PosteriorFlag.PRIOR_CONFLICT: "the record is unlike those that the prior was learnt from"
    }
    return tallies(status, flags, _MEANINGS | unlike if model.river else _MEANINGS)


def relative_errors(pairs: Floats, scale: Floats | float = 0) -> Floats:
    """From [..., value or error, series]. A value under `scale` has its error relative to that."""
    values, errors = pairs[..., 0, :], pairs[..., 1, :]
    with np.errstate(all="ignore"):
        shares: Floats = np.where(errors == 0, 0, errors / np.fmax(np.abs(values), scale))
    return shares


def imprecision(errors: Floats, ok: NDArray[np.bool_], what: str = "flood") -> list[str]:
    """A warning if a relative numerical error is large. The last axis is the series'."""
    worst = errors.reshape(-1, errors.shape[-1] or 1).max(axis=0, initial=0)
    rough = ok & ~(worst <= _LARGEST_ERROR)
    if not rough.any():
        return []
    largest = worst[rough].max()
    size = f"up to {largest:.0%}" if largest < 1 else "unknown size"
    where = "" if len(rough) == 1 else f"in {rough.sum()} of {len(rough)} series "
    return [f"{where}a {what} lies so far out that it has a numerical error of {size}"]
