"""Gumbel, GEV and Pareto against mpmath and R."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import floodlab as fl

SHAPES = [
    0.0,
    *(s * k for k in (1e-300, 1e-15, 1e-10, 1e-6, 1e-3, 0.05, 0.2, 0.7, 1.5) for s in (1, -1)),
]
TAILS = [1e-12, 1e-9, 1e-4, 0.1, 0.5]


@pytest.fixture(autouse=True)
def _many_digits():
    with mp.workdps(50):
        yield


def exact_quantile(name, k, f):
    log_w = mp.log(-mp.log(f)) if name == "gev" else mp.log(1 - f)
    return -log_w if k == 0 else -mp.expm1(k * log_w) / k


def exact_functions(name, k, z):
    """cdf, sf and logpdf."""
    z = mp.mpf(z)
    y = z if k == 0 else -mp.log1p(-k * z) / k
    if name == "gpa":
        return -mp.expm1(-y), mp.exp(-y), (k - mp.mpf(1)) * y
    return mp.exp(-mp.exp(-y)), -mp.expm1(-mp.exp(-y)), (k - mp.mpf(1)) * y - mp.exp(-y)


@pytest.mark.parametrize("name", ["gev", "gpa"])
@pytest.mark.parametrize("k", SHAPES)
def test_functions_through_zero_shape_and_far_into_the_tails(name, k):
    twins = [fl.distribution(name, 0, 1, k)] + [fl.Gumbel(0, 1)] * (name == "gev" and k == 0)
    for dist in twins:
        for p in TAILS:
            for z, f in ((dist.ppf(p), mp.mpf(p)), (dist.isf(p), 1 - mp.mpf(p))):
                assert z == pytest.approx(float(exact_quantile(name, k, f)), rel=3e-14, abs=0)
                if k * z < 0.999:  # nearer the bound, rounding k z decides the answer
                    expected = [float(v) for v in exact_functions(name, k, z)]
                    actual = [dist.cdf(z), dist.sf(z), dist.logpdf(z)]
                    assert_allclose(actual, expected, rtol=2e-13 / min(1, 1 - k * z))


@pytest.mark.parametrize("k", [k for k in SHAPES if k > -0.25 and abs(k) > 1e-100])
def test_gev_moments_lose_nothing_near_zero_shape(k):
    with mp.workdps(120):
        g1, g2, g3, g4 = (mp.gamma(1 + r * mp.mpf(k)) for r in (1, 2, 3, 4))
        variance = g2 - g1**2
        skew = -mp.sign(k) * (g3 - 3 * g1 * g2 + 2 * g1**3) / variance**1.5
        kurtosis = (g4 - 4 * g1 * g3 + 6 * g2 * g1**2 - 3 * g1**4) / variance**2 - 3
        expected = [(1 - g1) / k, mp.sqrt(variance) / abs(k), skew, kurtosis]
    assert_allclose(fl.GEV(0, 1, k).moments(), [float(v) for v in expected], rtol=1e-11)


@pytest.mark.parametrize("family", [fl.GEV, fl.GPA])
def test_moments_that_do_not_exist(family):
    assert np.isfinite(family(0, 1, -0.3).moments()).tolist() == [True, True, True, False]
    assert family(0, 1, -0.4).moments().skew == math.inf
    assert_array_equal(family(0, 1, -0.6).moments()[1:], [math.inf, math.nan, math.nan])
    assert family(0, 1, -1).moments().mean == math.inf
    assert_array_equal(family(0, 1, -1.2).lmoments(3), [math.inf, math.inf, math.nan])


def test_density_at_an_upper_bound():
    assert [fl.GPA(0, 2, k).pdf(2 / k) for k in (0.5, 1, 2)] == [0, 0.5, math.inf]


def test_negative_k_is_the_heavy_tail_and_both_signs_are_shown():
    dist = fl.GEV(800, 250, -0.25)
    assert dist.xi == 0.25
    assert dist.return_level(100) == pytest.approx(800 + 1000 * ((-math.log(0.99)) ** -0.25 - 1))
    assert str(dist) == "GEV(loc=800, scale=250, k=-0.25, xi=0.25)"


def test_return_periods_count_events():
    dist = fl.GPA(100, 50, 0)
    assert dist.return_level(100, events_per_year=2.4) == pytest.approx(100 + 50 * math.log(240))
    assert dist.return_level(0.5, events_per_year=4) == pytest.approx(100 + 50 * math.log(2))
    assert fl.GPA(0, 1, 0.5).return_period(3) == math.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: d.return_level([10, 0.01]), "return period must exceed 1"),
        (lambda d: d.return_level(math.nan), "return period"),
        (lambda d: d.return_level(10, events_per_year=0), "events_per_year"),
        (lambda d: d.ppf(100), "between 0 and 1"),
        (lambda d: d.cdf("high"), "must be numbers"),
        (lambda d: d.rvs(-1), "size"),
        (lambda d: d.rvs(3, seed=-1), "seed"),
        (lambda d: d.lmoments(6), "nmom"),
        (lambda d: fl.GEV(0, -1, 0), "scale must be positive"),
        (lambda d: fl.distribution("gev", 1, 2), "loc, scale, k"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(fl.DataError, match=message):
        call(fl.GEV(0, 1, 0.1))


def test_random_numbers_are_threefry():
    """The first known answer of Random123's Threefry-2x64-20: a zero key and counter."""
    uniform = fl.GPA(0, 1, 1).rvs(2, seed=0)
    assert_allclose(uniform, [0xC2B6E3A8C2C69865 / 2**64, 0x6F81ED42F350084D / 2**64], rtol=1e-14)


def test_seeds_leave_no_global_state():
    dist = fl.Gumbel(0, 1)
    assert dist.rvs() != dist.rvs()
    assert dist.rvs(seed=np.random.default_rng(1)) == dist.rvs(seed=np.random.default_rng(1))


def test_grid_of_r_lmom(r_packages):
    names = {"gev": "gev", "gpa": "gpa", "gum": "gumbel"}
    cases = [case for case in r_packages["distribution_grid"] if case["dist"] in names]
    assert len(cases) > 10
    for case in cases:
        dist = fl.distribution(names[case["dist"]], *case["para"])
        lm = dist.lmoments(5)
        ours = {
            "lmom": [*lm[:2], *lm[2:] / lm[1]],
            "quantile": dist.ppf(case["F"]),
            "cdf": dist.cdf(case["x"]),
        }
        units = {
            "lmom": [lm[1], lm[1], 1, 1, 1],
            "quantile": np.maximum(abs(ours["quantile"]), lm[1]),
            "cdf": 1,
        }
        for field, values in ours.items():
            theirs, error = (np.array(source[field], dtype=float) for source in (case, case["err"]))
            known = np.isfinite(theirs + error)
            allowed = np.maximum(1e-11, 10 * error) * units[field]
            assert np.all((np.abs(values - theirs) <= allowed)[known]), (dist, field)
