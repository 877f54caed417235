"""The prior under which a set of gauges is most likely (empirical Bayes)."""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError, FitError, Status
from .._model.bayesian import BayesianModel
from .._model.rivers import RiverPrior, ratios_of, with_ratios
from .._native.posteriors import Answers, Query, RatioPrior
from .gauges import GaugeSet

FEWEST_GAUGES = 10
_MOST_STEPS = 40
_SETTLED = 0.05  # a step, in standard errors
# Few gauges say little of these, so each is drawn to the usual value with this standard deviation.
_DOUBT = np.array([np.inf, 0.7, np.inf, 0.5, 0.7])
_LOGARITHMIC = np.array([False, True, False, False, True])
_LONGEST_STEP = np.array([0.3, 0.5, 0.1, 0.5, 0.5])


class Departures(NamedTuple):
    """Posterior means, by gauge: u is ln L-CV and e the L-skewness, less what the prior expects."""

    u: Floats
    uu: Floats
    e: Floats
    ee: Floats
    et: Floats  # of e times the L-CV less the prior's median

    @classmethod
    def of(cls, moments: Floats, prior: RatioPrior) -> Departures:
        u, t, v, uu, tt, tv, vv = moments
        centre, b, median = prior.log_lcv, prior.slope, math.exp(prior.log_lcv)
        a = prior.lskew - b * median
        e = v - a - b * t
        ee = vv - 2 * (a * v + b * tv - a * b * t) + a * a + b * b * tt
        return cls(
            u - centre, uu - centre * (2 * u - centre), e, ee, tv - a * t - b * tt - median * e
        )


def _scores(found: Departures, prior: RatioPrior) -> Floats:
    """The gradient of each gauge's log evidence is the posterior mean of its log prior's."""
    u, uu, e, ee, et = found
    first, second = prior.log_lcv_sd**2, prior.lskew_sd**2
    tilt = prior.slope * math.exp(prior.log_lcv) * e / second
    return np.array([u / first - tilt, uu / first - 1, e / second, et / second, ee / second - 1])


def learn_ratios(
    gauges: GaugeSet, model: BayesianModel, usual: RiverPrior, threads: int
) -> tuple[RatioPrior, Answers]:
    """By Berndt, Hall, Hall and Hausman's (1974) steps, with the two spreads in logarithms."""

    def ask(prior: RatioPrior) -> Answers:
        return gauges.ask(
            dataclasses.replace(model, river=with_ratios(usual, prior)), Query(), threads
        )

    start = ratios_of(usual)
    wide = start._replace(log_lcv_sd=1.5, lskew_sd=0.3)
    u, t, v, *_ = (first := ask(wide)).ratio_moments[:, first.status == 0]
    if len(u) < FEWEST_GAUGES:
        raise DataError(
            f"a prior needs at least {FEWEST_GAUGES} usable gauges, and there are {len(u)}"
        )
    lskew = float(np.clip(v.mean() - start.slope * (t.mean() - math.exp(u.mean())), -0.5, 0.7))
    prior = start._replace(
        log_lcv=float(u.mean()), log_lcv_sd=max(float(u.std()), 0.1), lskew=lskew
    )
    centre = np.where(_LOGARITHMIC, np.log(np.abs(start)), start)
    for step_number in range(_MOST_STEPS):
        found = ask(prior)
        scores = _scores(Departures.of(found.ratio_moments[:, found.status == 0], prior), prior)
        place = np.array(
            [math.log(x) if log else x for x, log in zip(prior, _LOGARITHMIC, strict=True)]
        )
        information = scores @ scores.T + np.diag(_DOUBT**-2)
        step = np.linalg.solve(information, scores.sum(axis=1) + (centre - place) / _DOUBT**2)
        if step @ information @ step < _SETTLED**2 * len(step):
            return prior, found
        # Few gauges' scores understate the curvature, so the steps shorten until they settle.
        place += step * min(1 / (1 + step_number / 5), *_LONGEST_STEP / np.abs(step))
        prior = RatioPrior(*np.where(_LOGARITHMIC, np.exp(place), place).tolist())
    raise FitError(
        "the prior did not settle: these gauges may be of several kinds", Status.NOT_CONVERGED
    )
