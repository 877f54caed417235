"""Resampling takes short cuts. Each replicate must be the plain fit of its own record."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import floodlab as fl
from floodlab import _core
from floodlab._model.distributions.base import random_series
from floodlab._model.estimator import estimator_handle
from floodlab._native.limits import Stratum
from floodlab._native.sources import draw_series

pytestmark = pytest.mark.filterwarnings("ignore::floodlab.FitWarning")
SEED, STREAM = 5, 0x72657361


def uniforms(replicates, years):
    series = random_series(fl.GPA(0, 1, 1), years, SEED, range(replicates), stream=STREAM)
    return draw_series(series, 1)


def resampled(estimator, scheme, parameters, replicates, units=(0, 0, 0)):
    parameters, units = (np.array(v, float)[:, None] for v in (parameters, units))
    handle = estimator_handle(estimator)
    parents, estimates, _ = _core.resample(handle, scheme, parameters, units, replicates, SEED, 1)
    return parents[:, 0], estimates[:, 0]


@pytest.mark.parametrize("skew", [0, 0.05, -0.7, 1.9, -2.99, 3, 3.01, -5])
def test_tabulated_pearson_quantiles_are_scipys(skew):
    _, estimates = resampled(fl.Estimator("pe3", "mom"), (Stratum(25),), [1, 2, skew], 200)
    fits = fl.fit_many(stats.pearson3.ppf(uniforms(200, 25), skew, 1, 2), "pe3", "mom")
    assert_allclose(estimates, list(fits.params.values()), rtol=0, atol=1e-10)


@pytest.mark.parametrize("family", ["gev", "glo", "gno", "gpa"])
@pytest.mark.parametrize(("k", "n"), [(-0.1, 50), (0.0, 4), (0.6, 12), (-0.6, 200)])
def test_the_series_in_the_shape_gives_the_lmoment_fit(family, k, n):
    parents, estimates = resampled(fl.Estimator(family), (Stratum(n),), [0, 1, k], 60, [0, 0, 0.1])
    members = (fl.distribution(family, loc=0, scale=1, k=shape) for shape in parents[2])
    flows = [member.ppf(u) for member, u in zip(members, uniforms(60, n), strict=True)]
    assert np.median(np.abs(estimates[2] - k)) < 5e-4
    assert_allclose(estimates, list(fl.fit_many(flows, family).params.values()), 1e-9, 1e-11)


@pytest.mark.parametrize("fixed", [{}, {"skew": -0.2}])
@pytest.mark.parametrize(
    ("skew", "scheme"),
    [
        (0.3, (Stratum(150, 1000), Stratum(30))),
        (-1.3, (Stratum(60, 600), Stratum(20))),
        (-0.3, (Stratum(40, 250, 900),)),
    ],
)
def test_ema_from_a_guess_finds_peakfqs_solution(skew, scheme, fixed):
    estimator = fl.Estimator("lp3", "ema", fixed=fixed)
    _, estimates = resampled(estimator, scheme, [2.5, 0.25, skew], 24)
    years, low, high = np.transpose(scheme)
    low, high = (np.repeat(ends, years.astype(int)) for ends in (np.maximum(low, 0), high))
    flows = 10 ** stats.pearson3.ppf(uniforms(24, len(low)), skew, 2.5, 0.25)
    for x, found in zip(flows, estimates.T, strict=True):
        lower = np.where(x < low, 0, np.minimum(x, high))
        upper = np.where(x > high, math.inf, np.maximum(x, low))
        fit = fl.fit(fl.Record.from_intervals(lower, upper), "lp3", "ema", fixed=fixed)
        assert_allclose(found, list(fit.params.values()), rtol=0, atol=1e-8)
        assert (found[2] == -1.41) == (fit.params["skew"] == -1.41)
