"""Pearson III and log-Pearson III as distributions."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import floodlab as fl

# Either side of each change of algorithm, at gamma shapes 10, 1 and 1/4.
SKEWS = [0, 0.05, -0.3, 0.63, 0.64, -1.2, 2, -2.1, 3.9, 4.1, -9, 100]
TAILS = np.array([1e-100, 1e-12, 1e-6, 1e-3, 0.05, 0.3, 0.5])

# Table 5.3 of Arora and Singh: cv, skew, a, b and c of populations with mean 1.
POPULATIONS = [
    (0.5, 1, -0.11832, 19.82269, 2.216713),
    (0.5, 3, 0.127683, 10.30311, -1.407434),
    (0.5, 5, 0.205678, 3.215257, -0.740366),
    (0.3, 3, 0.150978, 2.681889, -0.438946),
    (0.7, 3, 0.059798, 98.38009, -6.066213),
]


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(40):
        yield


def exact(skew, z):
    """The standard member's cdf, sf and pdf."""
    skew, z = mp.mpf(skew), mp.mpf(z)
    if skew == 0:
        return mp.ncdf(z), mp.ncdf(-z), mp.npdf(z)
    a = 4 / skew**2
    x = a + 2 * z / skew
    tails = mp.gammainc(a, 0, x, regularized=True), mp.gammainc(a, x, mp.inf, regularized=True)
    density = mp.sqrt(a) * mp.exp((a - 1) * mp.log(x) - x - mp.loggamma(a))
    return *(tails if skew > 0 else tails[::-1]), density


@pytest.mark.parametrize("skew", SKEWS)
def test_functions_are_exact_to_rounding_in_both_tails(skew):
    dist = fl.PearsonIII(0, 1, skew)
    checked = 0
    for side, quantiles in enumerate([dist.ppf(TAILS), dist.isf(TAILS)]):
        for probability, z in zip(TAILS, quantiles, strict=True):
            if 1 + skew * z / 2 < 1e-4:  # z no longer says how far off the bound is
                continue
            truth = exact(skew, z)
            assert abs(truth[side] - probability) / truth[2] < 3e-14 * max(1, abs(z))
            condition = float(1 + abs(z) * truth[2] / truth[side])
            found = [dist.cdf(z), dist.sf(z), dist.pdf(z)]
            assert_allclose(found, np.array(truth, float), rtol=3e-14 * condition)
            checked += 1
    assert checked >= 4


@pytest.mark.parametrize("skew", [1e-300, -1e-17, 1e-10, -1e-7, 1e-5])
def test_tiny_skew_follows_the_cornish_fisher_series(skew):
    u = -special.ndtri(TAILS[1:])
    z = u + skew * (u**2 - 1) / 6 + skew**2 * (u**3 - 7 * u) / 144
    dist = fl.PearsonIII(0, 1, skew)
    assert_allclose(dist.isf(TAILS[1:]), z, rtol=2e-15, atol=1e-15)
    assert_allclose(dist.sf(z), TAILS[1:], rtol=1e-13)


def test_quantiles_agree_with_scipy_over_all_skews():
    tails = np.geomspace(1e-12, 0.5, 40)
    for skew in np.geomspace(0.02, 60, 150):
        a = 4 / skew**2
        dist = fl.PearsonIII(2 / skew, 1, skew)
        for own, theirs in (dist.ppf, special.gammaincinv), (dist.isf, special.gammainccinv):
            assert_allclose(own(tails), theirs(a, tails) * skew / 2, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(("skew", "density"), [(1, 0), (2, 0.5), (-2, 0.5), (3, math.inf)])
def test_density_at_the_bound(skew, density):
    dist = fl.PearsonIII(10, 2, skew)
    assert dist.pdf(dist.support()[skew < 0]) == pytest.approx(density)
    assert dist.pdf(10 - 4.1 / skew) == 0


@pytest.mark.parametrize("skew", [1e-9, -0.4, 0.9, 2, -2.01, 3.5])
def test_variates_have_the_distribution(skew):
    values = fl.PearsonIII(3, 2, skew).rvs(100_000, seed=5)
    assert stats.kstest(values, stats.pearson3(skew, 3, 2).cdf).pvalue > 0.001
    assert abs(np.corrcoef(values[1:], values[:-1])[0, 1]) < 0.012


def lmoments_by_quadrature(quantile):
    def weighted(u, degree):
        weight = special.eval_legendre(degree, 2 * special.ndtr(u) - 1)
        return quantile(u) * weight * np.exp(-u * u / 2) / math.sqrt(2 * math.pi)

    return integrate.tanhsinh(
        weighted, -9, 30, args=(np.arange(5),), atol=1e-14, minlevel=7
    ).integral


def frequency_factor(skew, u):
    a = 4 / skew**2
    u = np.sign(skew) * u
    gamma = np.where(
        u < 0, special.gammaincinv(a, special.ndtr(u)), special.gammainccinv(a, special.ndtr(-u))
    )
    return (gamma - a) * skew / 2


@pytest.mark.parametrize("skew", [0.1, -0.63, 0.64, 2, -5, 20])
@pytest.mark.usefixtures("recent_scipy")
def test_lmoments(skew):
    truth = lmoments_by_quadrature(lambda u: 3 + 2 * frequency_factor(skew, u))
    assert_allclose(fl.PearsonIII(3, 2, skew).lmoments(5), truth, atol=1e-11, rtol=0)


@pytest.mark.parametrize(("sd", "skew"), [(0.2, -0.3), (0.01, 1), (0.5, 1.2), (1, -3), (1.5, 0.1)])
@pytest.mark.usefixtures("recent_scipy")
def test_log_pearson_lmoments_are_of_the_flow(sd, skew):
    truth = lmoments_by_quadrature(lambda u: 10 ** (sd * frequency_factor(skew, u)))
    assert_allclose(fl.LogPearsonIII(0, sd, skew).lmoments(5), truth, atol=1e-10 * truth[1], rtol=0)


@pytest.mark.parametrize(
    ("a", "b"), [(0.2, 3), (-0.3, 8), (1e-5, 1e9), (-1e-5, 2), (-3, 0.5), (-40, 0.1), (0.24, 0.3)]
)
def test_log_pearson_moments_are_of_the_flow(a, b):
    c = 1 - a * b
    m1, m2, m3, m4 = (mp.exp(r * mp.mpf(c)) * (1 - r * mp.mpf(a)) ** -b for r in (1, 2, 3, 4))
    variance = m2 - m1**2
    skew = (m3 - 3 * m2 * m1 + 2 * m1**3) / variance**1.5
    kurtosis = (m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4) / variance**2 - 3
    truth = np.array([m1, mp.sqrt(variance), skew, kurtosis], float)
    dist = fl.LogPearsonIII.from_abc(a, b, c)
    assert_allclose(dist.moments(), truth, rtol=1e-10)
    again = fl.LogPearsonIII.from_moments(truth[0], truth[1] / truth[0], truth[2])
    assert_allclose(list(again.params.values()), list(dist.params.values()), rtol=1e-9)


@pytest.mark.parametrize(("a", "finite"), [(0.26, 3), (0.4, 2), (0.6, 1), (1.1, 0)])
def test_log_pearson_moments_stop_at_order_one_over_a(a, finite):
    moments = fl.LogPearsonIII.from_abc(a, 2, 0).moments()
    assert np.isfinite(moments[:finite]).all()
    assert moments[finite] == math.inf


@pytest.mark.parametrize(("cv", "skew", "a", "b", "c"), POPULATIONS)
def test_the_reports_populations(cv, skew, a, b, c):
    dist = fl.LogPearsonIII.from_abc(a, b, c)
    assert_allclose(dist.moments()[:3], [1, cv, skew], atol=0.0011)
    assert dist.support()[a < 0] == pytest.approx(math.exp(c), rel=1e-13)
    gamma = stats.gamma(b).isf(0.01 if a > 0 else 0.99)
    assert dist.return_level(100) == pytest.approx(math.exp(c + a * gamma), rel=1e-12)
    assert_allclose(fl.LogPearsonIII.from_moments(1, cv, skew).moments()[:3], [1, cv, skew], 1e-13)


def test_lognormal_moments_give_zero_skew():
    dist = fl.LogPearsonIII.from_moments(100, 0.5, 3 * 0.5 + 0.5**3)
    assert dist.skew == pytest.approx(0, abs=1e-14)
    assert dist.sd * math.log(10) == pytest.approx(math.sqrt(math.log(1.25)), rel=1e-14)


@pytest.mark.parametrize(
    ("make", "values", "message"),
    [
        (fl.LogPearsonIII.from_abc, (0, 2, 1), "a must not be zero"),
        (fl.LogPearsonIII.from_abc, (1, -2, 1), "b must be positive"),
        (fl.LogPearsonIII.from_abc, (1, 2, "x"), "c must be a finite number"),
        (fl.LogPearsonIII.from_moments, (-1, 0.5, 1), "must be positive"),
        (fl.LogPearsonIII.from_moments, (1, 0, 1), "must be positive"),
        (fl.LogPearsonIII.from_moments, (1, 2, 1), "skew above 1.5"),
        (fl.LogPearsonIII.from_moments, (1, 2, 1.5001), "too extreme"),
        (fl.PearsonIII, (1, 0, 1), "sd must be positive"),
    ],
)
def test_impossible_populations_are_refused(make, values, message):
    with pytest.raises(fl.DataError, match=message):
        make(*values)


def test_against_r(r_packages):
    cases = [case for case in r_packages["distribution_grid"] if case["dist"] == "pe3"]
    assert cases
    for case in cases:
        dist = fl.PearsonIII(*case["para"])
        room = {name: np.maximum(1e-11, 10 * np.array(err)) for name, err in case["err"].items()}
        l1, l2, l3, l4 = dist.lmoments()
        unit = np.maximum(np.abs(case["quantile"]), l2)
        assert (abs(dist.ppf(case["F"]) - case["quantile"]) <= room["quantile"] * unit).all()
        assert (abs(dist.cdf(case["x"]) - case["cdf"]) <= room["cdf"]).all(), case["para"]
        assert (abs(np.array([l1, l2, l3 / l2, l4 / l2]) - case["lmom"]) <= room["lmom"]).all()


def test_negative_skew_uses_the_right_tail(pitfalls):
    (case,) = (case for case in pitfalls["cases"] if case["id"] == "p3-negative-skew-quantile")
    found = [fl.PearsonIII(0, 1, g).ppf(f) for g, f in case["input"]["skew_and_nonexceedance"]]
    assert_allclose(found, case["answer"]["quantiles"], rtol=5e-7)
