"""The core's posteriors. It keeps no nodes, so each query integrates again."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arrays import Floats
from .sources import Source

ModelHandle: TypeAlias = _core.PosteriorModel
PRIOR_KINDS = ("uniform", "normal", "lognormal", "beta")


class PriorFields(NamedTuple):
    """The core's TargetPrior."""

    target: tuple[float, int | None]  # a flood's chance of being exceeded, or a parameter
    kind: int
    first: float
    second: float
    low: float
    high: float


class RatioPrior(NamedTuple):
    """The core's prior on the L-moment ratios of a generalized normal."""

    log_lcv: float
    log_lcv_sd: float
    lskew: float
    slope: float
    lskew_sd: float


class PosteriorFamily(NamedTuple):
    location: int  # the parameter that moves all floods
    shape_prior: PriorFields | None


POSTERIOR_FAMILIES = {
    number: PosteriorFamily(location, prior and PriorFields(*prior))
    for number, location, prior in _core.posterior_families()
}


class Answers(NamedTuple):
    """The core's PosteriorOutput. The last axis of each array is the series'."""

    status: NDArray[np.uint8]
    flags: NDArray[np.uint8]
    size: NDArray[np.int32]
    binding_priors: NDArray[np.uint16]
    log_evidence: Floats
    predictive: Floats  # [chance, value or error]
    risks: Floats  # [risk, value or error]
    quantiles: Floats  # [target, probability, value or error]
    draws: Floats  # [each parameter and then the rating's factor, draw]
    moments: Floats  # [the same; mean, sd or mean of the logarithm]
    waic: Floats  # [WAIC or its effective number of parameters]
    ratio_moments: Floats  # [mean of u, t, v, uu, tt, tv or vv]: u = ln t, t the L-CV, v L-skewness


class Query(NamedTuple):
    chances: Sequence[float] = ()  # of predictive floods
    risks: Sequence[tuple[Floats, float]] = ()  # one flow or one a series, and a number of years
    targets: Sequence[tuple[float, int | None]] = ()
    probabilities: Sequence[float] = ()
    details: bool = False  # moments and WAIC
    draws: int = 0
    seed: int = 0
    ratios: ArrayLike = ()  # each series' own RatioPrior, as [series, field]


def answer(source: Source, model: ModelHandle, query: Query, threads: int) -> Answers:
    unasked: dict[str, Any] = dict.fromkeys(("moments", "waic", "ratio_moments"), np.empty(0))
    return Answers(**unasked | _core.posterior(source, model, *query, threads))
