"""What a flood that is exceeded too often or too seldom costs, and `predict` as a competitor."""

from __future__ import annotations

import dataclasses

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError, FitError
from .._bayes.inference import Inference
from .._intervals.replicas import Replicas, Truncated
from .._model.bayesian import BayesianModel, river_model
from .._native.posteriors import Query, answer
from .._native.sources import ArraySource
from .subject import Subject

PREDICT = "predict"
_TOLERANCE = 0.02  # of integration; its errors average out over the replicates
_LOG_ODDS = np.linspace(12, -20, 3201)


def excess_loss(source: Truncated, floods: Floats, chance: float) -> Floats:
    """The expected quantile loss beyond the true flood's own, over `chance` times the true flood.

    That is the integral of 1 - sf(x)/chance from the true flood, finite under any tail.
    """
    chances = np.sort(np.append(1 / (1 + np.exp(-_LOG_ODDS)), chance))[::-1]
    flows, slopes = source.isf(chances), 1 - chances / chance
    loss = np.append(0, np.cumsum(np.diff(flows) * (slopes[1:] + slopes[:-1]) / 2))
    true = int((chances == chance).argmax())
    beyond = slopes[0] * np.minimum(floods - flows[0], 0) + np.maximum(floods - flows[-1], 0)
    return np.asarray((np.interp(floods, flows, loss - loss[true]) + beyond) / flows[true])


def prediction_of(subject: Subject) -> Inference | str:
    """Or why there is none."""
    try:
        return Inference(_model(subject), subject.data)
    except (DataError, FitError) as error:
        return str(error)


def _model(subject: Subject) -> BayesianModel:
    return river_model(censor=subject.censor)


def predicted_floods(subject: Subject, records: Replicas, chance: float, threads: int) -> Floats:
    model = dataclasses.replace(_model(subject), tolerance=_TOLERANCE)
    if subject.data.groups:
        records = records.hiding(subject.data.thresholds(subject.censor))
    handle, floods = model.handle(censoring=not subject.data.groups), np.empty(len(records.flows))
    for rows, groups in records.batches():
        found = answer(
            ArraySource(records.flows[rows], None, groups), handle, Query([chance]), threads
        )
        floods[rows] = found.predictive[0, 0]
    return floods
