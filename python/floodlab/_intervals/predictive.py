"""A fit's predictive floods: those whose mean chance of being exceeded is the nominal one.

The mean is over the parents that could have given the record. For a likelihood method these are
the posterior under a flat prior, and for any other they are those of the pivotal limits.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats, Marks
from .._base.errors import DataError, Status
from .._model.bayesian import bayesian_model, default_prior, has_posterior
from .._model.estimator import Estimator, censor_of, family_of, method_of
from .._model.priors import Prior
from .._native.limits import mixture_floods
from .._native.posteriors import Query, answer
from .._native.sources import ArraySource, Source
from .._records.observations import has_finite_intervals
from .fitted import Fitted, in_chunks
from .methods import flood_request, has_free_regional_shape
from .pivotal import pivotal_parents
from .scheme import SIMULATED_EXACT
from .soundness import TOLERATED_LOSS, in_words
from .targets import Request

_METHODS_OWN_PRIOR = {"gml": Prior.beta(6, 9, (-0.5, 0.5))}
_RAREST = 0.2  # a chance, times the replicates, under which a few of them decide its flood


class Predictive(NamedTuple):
    floods: Floats  # [record, chance]
    warnings: list[str]


def _shape_priors(estimator: Estimator, widening: float) -> dict[str, Prior]:
    """Flat, or nearly so, over the default prior's range and this share of it on either side."""
    family, priors = family_of(estimator), {}
    for name, default in default_prior(family).items():
        if name in estimator.fixed:
            continue
        low, high = default.bounds
        if estimator.method in _METHODS_OWN_PRIOR:
            priors[name] = estimator.options.get("prior", _METHODS_OWN_PRIOR[estimator.method])
        elif math.isinf(high):
            priors[name] = Prior(default.kind, default.parameters, (0 if widening else low, high))
        else:
            lowest = 0 if family.positive[family.parameters.index(name)] else -math.inf
            margin = widening * (high - max(low, lowest))
            bounds = max(low - margin, lowest), high + margin
            priors[name] = Prior.beta(1 + family.traits.shape_tilt, 1, bounds)
    return priors


def _by_posterior(fitted: Fitted, chances: list[float], threads: int) -> Predictive:
    estimator, family = fitted.estimator, family_of(fitted.estimator)

    def integrate(source: Source, widening: float) -> tuple[Floats, Floats]:
        priors, censor = _shape_priors(estimator, widening), censor_of(estimator)
        model = bayesian_model(family.name, priors, censor, None, estimator.fixed)
        found = answer(source, model.handle(), Query(chances), threads)
        return found.predictive[:, 0].T, found.status == Status.IMPROPER

    rows = fitted.rows()
    floods, improper = integrate(ArraySource(rows, None, fitted.groups), 0)
    for name, prior in _shape_priors(estimator, 0).items():
        shapes = fitted.parameters[family.parameters.index(name)]
        if (outside := (shapes < prior.bounds[0]) | (shapes > prior.bounds[1])).any():
            source = ArraySource(rows[outside], None, fitted.groups)
            floods[outside], improper[outside] = integrate(source, 1)
    failed = np.isnan(fitted.parameters[0])
    floods[failed] = math.nan
    tied = "tied flows at one end of the record leave no predictive flood: censor them"
    return Predictive(floods, in_words({tied: (improper != 0) & ~failed}))


def _by_simulation(fitted: Fitted, chances: list[float], request: Request) -> Predictive:
    family, rows = family_of(fitted.estimator), fitted.rows()
    floods, lost = np.full((len(rows), len(chances)), math.nan), np.zeros(len(rows))
    censored = max((lower for lower, _, _ in fitted.groups), default=-math.inf)
    largest = np.fmax.reduce(rows, axis=1, initial=censored)
    for design, members in fitted.designs(by_rank=True):
        # Neighbours in shape share their parents.
        members = members[np.argsort(fitted.parameters[-1, members], kind="stable")]
        for part in in_chunks(len(members), request.replicates):
            records = members[part]
            fits = fitted.parameters[:, records]
            if has_free_regional_shape(design.estimator):
                draws = design.resample(fits, request.replicates, request.seed, request.threads)
                parents, lost[records] = draws.estimates, np.isnan(draws.estimates[0]).mean(axis=-1)
            else:
                parents, lost[records] = pivotal_parents(design, fits, request)
            floods[records] = mixture_floods(
                family.number, parents, fits, largest[records], chances, request.threads
            )
    too_low = "many simulated records had no solution, so the predictive flood may be too low"
    found = in_words({too_low: lost > TOLERATED_LOSS})
    if min(chances, default=1) * request.replicates < _RAREST:
        found.append(
            f"a predictive flood as rare as 1 in {1 / min(chances):.6g} rests on few of the "
            f"{request.replicates} simulated records: give more replicates"
        )
    if has_finite_intervals(fitted.groups):
        found.append(SIMULATED_EXACT)
    if has_free_regional_shape(fitted.estimator):
        found.append(
            "the predictive flood of a TCEV with a free shape is from the plain bootstrap, and is "
            "probably too low: give a regional shape"
        )
    return Predictive(floods, found)


def predictive_request(
    chances: Floats, replicates: int | None, seed: object, threads: int | None
) -> Request:
    if (chances == 0).any():
        raise DataError("a predictive flood needs a finite return period")
    return flood_request(chances, 0.9, replicates, seed, threads)


def unfound(floods: Floats) -> dict[str, Marks]:
    missing = np.asarray(np.isnan(floods).any(axis=-1))
    return {"a predictive flood could not be found, and is NaN": missing}


def predictive_floods(fitted: Fitted, request: Request) -> Predictive:
    chances = [target.exceedance for target in request.targets]
    if method_of(fitted.estimator).likelihood and has_posterior(family_of(fitted.estimator)):
        floods, found = _by_posterior(fitted, chances, request.threads)
    else:
        with np.errstate(all="ignore"):
            floods, found = _by_simulation(fitted, chances, request)
    return Predictive(
        floods, found + in_words(unfound(np.where(np.isnan(fitted.parameters[:1].T), 0, floods)))
    )
