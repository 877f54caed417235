"""The core's fits with covariates. It keeps nothing, so each query fits again."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .sources import ArraySource

NonstationaryHandle: TypeAlias = _core.NonstationaryModel
NONSTATIONARY_FAMILIES = _core.nonstationary_families()


class Asked(enum.IntEnum):
    """The core's Question::Kind. A hazard is minus the logarithm of the chance of no exceedance."""

    LEVEL = 0
    PREDICTIVE_LEVEL = 1
    HAZARD = 2
    RISK_RATIO = 3
    MATCHING_FLOW = 4


class Question(NamedTuple):
    kind: Asked
    given: Floats  # a hazard or a flow: one, or one for each series
    years: tuple[int, int, int, int]  # the first and the count, and the same of those `versus`


class Inquiry(NamedTuple):
    """The core's NonstationaryQuery."""

    questions: Sequence[Question] = ()
    covariates: Sequence[Floats] = ()  # each in the years asked about, which are its last axis
    rates: Sequence[float] = ()
    lower_tail: bool = False
    deviate: float = 0
    modified: bool = False
    covariance: bool = False


class Regressions(NamedTuple):
    """The core's NonstationaryOutput. The last axes of each array are the series'."""

    status: NDArray[np.uint8]
    flags: NDArray[np.uint8]
    size: NDArray[np.int32]
    log_likelihood: Floats
    coefficients: Floats
    standard_errors: Floats
    ranges: Floats  # [covariate, lowest or highest]
    answers: Floats  # [question; estimate, standard error, lower or upper]
    covariance: Floats | None = None


def regress(
    ends: Sequence[NDArray[Any]],
    covariates: Sequence[NDArray[Any]],
    model: NonstationaryHandle,
    inquiry: Inquiry,
    threads: int,
) -> Regressions:
    """`ends` holds the flows, years last, and perhaps their upper ends. The rest is broadcast."""
    shape = ends[0].shape[:-1]

    def sources(arrays: Sequence[NDArray[Any]]) -> list[ArraySource]:
        return [ArraySource(np.broadcast_to(a, shape + a.shape[-1:]), None, ()) for a in arrays]

    flows = [ArraySource(end, getattr(end, "mask", None), ()) for end in ends]
    arrays = _core.fit_nonstationary(
        flows,
        sources(covariates),
        model,
        inquiry.questions,
        sources(inquiry.covariates),
        inquiry.rates,
        inquiry.lower_tail,
        inquiry.deviate,
        inquiry.modified,
        inquiry.covariance,
        threads,
    )
    return Regressions(**{name: a.reshape(a.shape[:-1] + shape) for name, a in arrays.items()})
