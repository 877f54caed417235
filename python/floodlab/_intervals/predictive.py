"""A fit's predictive floods: those whose mean chance of being exceeded is the nominal one.

The mean is over the parents that could have given the record. For a likelihood method these are
the posterior under a flat prior, and for any other they are those of the pivotal limits.
"""

from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats, Marks
from .._base.errors import DataError
from .._native.fitted import Finding
from .fitted import Fitted
from .methods import flood_request
from .scheme import SIMULATED_EXACT
from .simulated import mean_chance_floods
from .soundness import in_words
from .targets import Request

_UNFOUND = "a predictive flood could not be found, and is NaN"


class Predictive(NamedTuple):
    floods: Floats  # [record, chance]
    warnings: list[str]


def predictive_request(
    chances: Floats, replicates: int | None, seed: object, threads: int | None
) -> Request:
    if (chances == 0).any():
        raise DataError("a predictive flood needs a finite return period")
    return flood_request(chances, 0.9, replicates, seed, threads)


def unfound(floods: Floats) -> dict[str, Marks]:
    missing = np.asarray(np.isnan(floods).any(axis=-1))
    return {_UNFOUND: missing}


def predictive_floods(fitted: Fitted, request: Request) -> Predictive:
    floods, marks = mean_chance_floods(fitted, request)
    tied = "tied flows at one end of the record leave no predictive flood: censor them"
    too_low = "many simulated records had no solution, so the predictive flood may be too low"
    found = in_words({tied: marks[Finding.TIED], too_low: marks[Finding.LOSSY]})
    if marks[Finding.FEW_REPLICATES].any():
        found.append(
            f"a predictive flood as rare as 1 in {1 / request.chances.min():.6g} rests on few of "
            f"the {request.replicates} simulated records: give more replicates"
        )
    if marks[Finding.SIMULATED_EXACT].any():
        found.append(SIMULATED_EXACT)
    if marks[Finding.UNCALIBRATED].any():
        found.append(
            "the predictive flood of a TCEV with a free shape is from the plain bootstrap, and is "
            "probably too low: give a regional shape"
        )
    return Predictive(floods, found + in_words({_UNFOUND: marks[Finding.MISSING]}))
