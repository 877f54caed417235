"""What every family in the registry must do."""

import itertools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import floodlab as fl
from floodlab._native.registry import FAMILIES

TAIL = 10.0 ** -np.arange(1, 13)
# At skew 1.2 the lp3 barely has a kurtosis, which no quadrature in doubles could then check.
OTHER_SHAPES = {"k": (-0.2, 0.0, 0.3), "skew": (-0.8, 0.0, 0.9)}


def members():
    for name, family in FAMILIES.items():
        example = dict(zip(family.parameters, family.example, strict=True))
        yield fl.distribution(name, **example)
        for shape in OTHER_SHAPES.keys() & example.keys() if len(example) == 3 else ():
            for value in OTHER_SHAPES[shape]:
                yield fl.distribution(name, **example | {shape: value})


@pytest.fixture(params=list(members()), ids=str)
def dist(request):
    return request.param


def quantile_integral(dist, integrand):
    """The integral of integrand(x(F), F) over (0, 1), by the tanh-sinh rule."""
    t = np.arange(-5.5 * 32, 5.5 * 32 + 1) / 32
    below, above = special.expit(np.pi * np.sinh(t)), special.expit(-np.pi * np.sinh(t))
    x = np.where(t < 0, dist.ppf(below), dist.isf(above))
    return np.sum(integrand(x, below) * below * above * np.pi * np.cosh(t)) / 32


def test_quantiles_invert_probabilities_in_both_tails(dist):
    for quantile, probability in ((dist.ppf, dist.cdf), (dist.isf, dist.sf)):
        x = quantile(TAIL)
        # Near a bound, rounding x itself moves the probability.
        nudge = 8 * np.spacing(np.abs(x) + dist.lmoments(1)[0])
        rounding = np.abs(probability(x + nudge) - probability(x - nudge))
        assert np.all(np.abs(probability(x) - TAIL) <= 1e-11 * TAIL + rounding)


def test_the_two_tails_are_complements(dist):
    p = np.linspace(0.01, 0.99, 50)
    x = dist.ppf(p)
    assert np.all(np.diff(x) > 0)
    assert_allclose(dist.isf(1 - p), x, rtol=1e-12)
    assert_allclose(dist.cdf(x) + dist.sf(x), 1, rtol=1e-14)
    assert_allclose(dist.return_period(dist.return_level([2, 100], 2.5), 2.5), [2, 100], rtol=1e-11)


def test_density_is_the_slope_of_the_cdf(dist):
    x = dist.ppf(np.linspace(0.02, 0.98, 25))
    h = 1e-5 * dist.lmoments(2)[1]
    assert_allclose(dist.pdf(x), (dist.cdf(x + h) - dist.cdf(x - h)) / (2 * h), rtol=1e-7)
    assert_allclose(dist.logpdf(x), np.log(dist.pdf(x)), rtol=1e-13)


def test_edges_of_the_support(dist):
    low, high = dist.support()
    assert_allclose(dist.ppf([0, 1]), [low, high], rtol=1e-14)
    assert_allclose(dist.isf([0, 1]), [high, low], rtol=1e-14)
    outside = [-np.inf, low - 1, high + 1, np.inf]
    assert_array_equal(dist.cdf(outside), [0, 0, 1, 1])
    assert_array_equal(dist.sf(outside), [1, 1, 0, 0])
    assert_array_equal(dist.pdf(outside), 0)
    assert_array_equal(dist.logpdf(outside), -np.inf)
    far = [-1e300, -1e30, low, high, 1e30, 1e300]
    for function in (dist.cdf, dist.sf, dist.pdf):
        assert np.all(function(far) >= 0)


def test_functions_keep_shape_and_nan(dist):
    for function in (dist.pdf, dist.logpdf, dist.cdf, dist.sf, dist.ppf, dist.isf):
        grid = np.linspace(0.1, 0.9, 30).reshape(2, 3, 5).T
        grid[0, 0, 0] = np.nan
        result = function(grid)
        assert_array_equal(np.isnan(result), np.isnan(grid))
        assert isinstance(function(0.5), float)
        assert result[1, 2, 1] == function(grid[1, 2, 1])
        assert function([]).shape == (0,)


def test_moments_equal_their_integrals(dist):
    mean = quantile_integral(dist, lambda x, _: x)
    m2, m3, m4 = (quantile_integral(dist, lambda x, _, r=r: (x - mean) ** r) for r in (2, 3, 4))
    expected = np.array([mean, m2**0.5, m3 / m2**1.5, m4 / m2**2 - 3])
    finite = np.isfinite(dist.moments())
    assert finite[:2].all()
    assert_allclose(np.array(dist.moments())[finite], expected[finite], rtol=1e-8, atol=1e-10)


def test_lmoments_equal_their_integrals(dist):
    expected = [
        quantile_integral(dist, lambda x, f, r=r: x * special.eval_sh_legendre(r, f))
        for r in range(5)
    ]
    assert_allclose(dist.lmoments(5), expected, rtol=1e-10, atol=1e-10 * expected[1])


def test_random_values_follow_the_distribution(dist):
    x = dist.rvs(50_000, seed=1)
    assert stats.kstest(x, dist.cdf).pvalue > 1e-4
    assert abs(np.corrcoef(dist.cdf(x[1:]), dist.cdf(x[:-1]))[0, 1]) < 4 / len(x) ** 0.5
    assert_array_equal(dist.rvs((3, 7), seed=1).ravel(), x[:21])
    assert not np.isin(dist.rvs(20, seed=2), x).any()


def test_scipy_twin_agrees(dist):
    twin, p = dist.to_scipy(), np.array([0.01, 0.5, 0.99])
    assert_allclose(twin.ppf(p), dist.ppf(p), rtol=1e-9)
    assert_allclose(twin.pdf(dist.ppf(p)), dist.pdf(dist.ppf(p)), rtol=1e-9)


def test_distributions_are_immutable_values(dist):
    copy = pickle.loads(pickle.dumps(dist))
    assert (copy, hash(copy), type(copy)) == (dist, hash(dist), type(dist))
    assert eval(repr(dist), vars(fl)) == dist
    for name, value in dist.params.items():
        assert getattr(dist, name) == value
        with pytest.raises(AttributeError):
            setattr(dist, name, 1.0)


def test_bad_parameters_are_named(dist):
    for name, bad in itertools.product(dist.params, (np.nan, np.inf, "3", None, [1.0, 2.0])):
        with pytest.raises(fl.DataError, match=name):
            fl.distribution(dist.name, **dist.params | {name: bad})
