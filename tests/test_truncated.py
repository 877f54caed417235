"""Strupczewski's general equations 2 to 10, for the GEV and Gumbel, checked with SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import floodlab as fl

FLOWS = np.sort(fl.GEV(300, 100, -0.15).rvs(40, seed=2))
CASES = pytest.mark.parametrize(("hidden", "f_t"), [(1, None), (4, None), (1, 0.9999), (2, 0.8)])
FAMILIES = pytest.mark.parametrize("name", ["gumbel", "gev"])


def frozen(loc, scale, k=0):
    return stats.genextreme(k, loc, scale)


def fitted(name, method, hidden, f_t):
    fit = fl.fit(FLOWS, name, method, fl.Censor(largest=hidden), f_t=f_t)
    return np.array(list(fit.params.values())), FLOWS[:-hidden], f_t or 1 - hidden / len(FLOWS)


def truncated_means(parameters, f_t, function):
    """Of function(x, G), where G is the truncated distribution function."""
    logits = np.arange(-40, 40, 0.05)
    g = 1 / (1 + np.exp(-logits))
    values = function(frozen(*parameters).ppf(f_t * g), g)
    return integrate.trapezoid(np.array(values) * g * (1 - g), logits)


@FAMILIES
@CASES
def test_probability_weighted_moments(name, hidden, f_t):
    parameters, kept, f_t = fitted(name, "truncated_lmom", hidden, f_t)
    orders = range(len(parameters))
    means = truncated_means(parameters, f_t, lambda x, g: [x * g**r for r in orders])
    assert_allclose(means, fl.pwm(kept, len(parameters)), rtol=1e-10)


@FAMILIES
@CASES
def test_moments(name, hidden, f_t):
    parameters, kept, f_t = fitted(name, "truncated_mom", hidden, f_t)
    orders = range(1, len(parameters) + 1)
    means = truncated_means(parameters, f_t, lambda x, _: [x**r for r in orders])
    assert_allclose(means, [np.mean(kept**r) for r in orders], rtol=1e-10)


@FAMILIES
@CASES
def test_likelihood_equations(name, hidden, f_t):
    parameters, kept, f_t = fitted(name, "truncated_ml", hidden, f_t)
    threshold = frozen(*parameters).ppf(f_t)

    def height(p):
        return frozen(*p).logpdf(kept).mean() - frozen(*p).logcdf(threshold)

    for step in 1e-5 * np.diag([100, 100, 1][: len(parameters)]):
        assert abs(height(parameters + step) - height(parameters - step)) / 2e-5 < 1e-7


@FAMILIES
@pytest.mark.parametrize(("method", "options"), [("lmom", {}), ("mom", {"ddof": 0}), ("ml", {})])
def test_without_truncation_they_are_the_plain_methods(name, method, options):
    samples = fl.GEV(300, 100, -0.1).rvs((100, 40), seed=3)
    ours = fl.fit_many(samples, name, f"truncated_{method}", fl.Censor(largest=1), f_t=1, **options)
    plain = fl.fit_many(np.sort(samples)[:, :-1], name, method, **options)
    assert_allclose(ours.return_level(100), plain.return_level(100), rtol=1e-8)
