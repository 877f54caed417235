"""The TCEV distribution, and its fits to one record."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, special

import floodlab as fl
from floodlab import _core
from floodlab._model.distributions.base import distribution_handle

SHAPE = (3.067, 0.173)
PARENT = fl.TCEV.from_shape(10, 10, SHAPE)
CONSTRAINTS = {"exact": "exact", "eq6_28": "approximate"}
SHAPES = [(1, 0.5), (1.2, 3), SHAPE, (50, 1e-4), (20, 20), (1000, 0.01), (2, 1e6)]


@pytest.fixture(scope="module")
def cases(paper_fits):
    return paper_fits["gev-gumbel-lp3-tcev"]


def assert_matches(fit, expected):
    assert_allclose(
        [fit.dist.lambda1, fit.dist.theta1, *fit.dist.shape, fit.loglik],
        [expected[name] for name in ("Lambda1", "theta1", "theta", "Lambda", "loglik")],
        rtol=1e-8,
    )
    quantiles = expected["quantiles"]
    assert_allclose(fit.dist.ppf(list(map(float, quantiles))), list(quantiles.values()), rtol=1e-8)


def rate(p, x):
    with np.errstate(over="ignore"):
        return p[0] * np.exp(-x / p[1]) + p[2] * np.exp(-x / p[3])


def log_density(p, x):
    return np.log(rate([p[0] / p[1], p[1], p[2] / p[3], p[3]], x)) - rate(p, x)


def entropy_residuals(dist, x):
    """Each constraint's sample mean less its expectation, by SciPy's quadrature."""
    theta, lam = dist.shape

    def constraints(y):
        ratio = np.logaddexp(0, math.log(lam / theta) + y * (1 - 1 / theta))
        return np.array([y, np.exp(-y), lam * np.exp(-y / theta), ratio])

    expected, _ = integrate.quad_vec(
        lambda y: constraints(y) * np.exp(log_density([1, 1, lam, theta], y)),
        -5,
        45 * theta,
        points=[0, 5, 20],
        epsrel=1e-11,
    )
    return constraints(x / dist.theta1 - math.log(dist.lambda1)).mean(axis=1) - expected


@pytest.mark.parametrize("shape", SHAPES)
def test_functions_agree_with_mpmath_far_into_both_tails(shape):
    dist = fl.TCEV.from_shape(12, 7, shape)
    chances = np.array([1e-100, 1e-12, 1e-6, 0.01, 0.3, 0.5])
    with mp.workdps(40):
        l1, t1, l2, t2 = map(mp.mpf, dist.params.values())
        for upper in (False, True):
            for chance, x in zip(chances, (dist.isf if upper else dist.ppf)(chances), strict=True):
                first, second = l1 * mp.exp(-x / t1), l2 * mp.exp(-x / t2)
                cdf = mp.exp(-first - second)
                truth = float(-mp.expm1(-first - second) if upper else cdf)
                got = [chance, (dist.sf if upper else dist.cdf)(x)]
                assert_allclose(got, truth, rtol=2e-12 if chance < 1e-12 else 3e-13)
                expected = float(mp.log(cdf * (first / t1 + second / t2)))
                assert dist.logpdf(x) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("shape", SHAPES)
def test_moments_and_outlier_probability_agree_with_adaptive_quadrature(shape):
    theta, lam = shape
    dist = fl.TCEV.from_shape(1, 1, shape)
    mean, sd, skew, kurtosis = dist.moments()

    def integrand(y):
        z, cdf = (y - mean) / sd, np.exp(-rate([1, 1, lam, theta], y))
        terms = [z, z**2, z**3, z**4, *(z * special.eval_sh_legendre([1, 2, 3, 4], cdf))]
        outlier = lam / theta * math.exp(-y / theta)
        return cdf * np.array([*((math.exp(-y) + outlier) * np.array(terms)), outlier])

    points = [0, 5, 30, *(max(0, theta * (math.log(lam) + z)) for z in (0, 5, 20))]
    truth, _ = integrate.quad_vec(integrand, -5, 80 * theta, points=points, epsrel=1e-13)
    got = [0, 1, skew, kurtosis + 3, *(dist.lmoments(5)[1:] / sd), dist.outlier_probability]
    assert_allclose(got, truth, rtol=1e-11, atol=1e-12)


def test_expectations_equal_the_reference(cases):
    assert len(cases["tcev_expectations"]) == 5
    for case in cases["tcev_expectations"]:
        dist = fl.TCEV.from_shape(7, 3, (case["theta"], case["Lambda"]))
        expected = [case["mean_y"], 1 - case["P1"], case["c4"], case["c4_eq6_28"]]
        assert_allclose(_core.tcev_expectations(distribution_handle(dist)), expected, rtol=1e-12)
        assert dist.outlier_probability == pytest.approx(1 - case["P1"], rel=1e-12)
        assert_allclose(dist.shape, (case["theta"], case["Lambda"]), rtol=1e-14)


def test_the_atom_at_zero_is_spread_over_negative_flows():
    dist = fl.TCEV(1, 10, 0.5, 30)
    assert dist.cdf(0) == pytest.approx(math.exp(-1.5), rel=1e-14)
    assert dist.ppf(0.1) < 0


@pytest.mark.any_cpu
def test_bad_parameters_and_options_are_explained():
    with pytest.raises(fl.DataError, match="swap"):
        fl.TCEV(0.4, 30, 10, 10)
    with pytest.raises(fl.DataError, match=r"no two-component .* has these parameters"):
        fl.distribution("tcev", 0.4, 30, 10, 10)
    for shape in ((0.5, 0.2), (3, 0), (3, -1), 3, (3, math.nan)):
        with pytest.raises(fl.DataError, match="shape"):
            fl.TCEV.from_shape(10, 10, shape)
        for method in ("ml", "entropy"):
            with pytest.raises(fl.DataError, match="shape"):
                fl.Estimator("tcev", method, shape=shape)
    with pytest.raises(fl.DataError, match="lambda1"):
        fl.TCEV.from_shape(-1, 10, SHAPE)
    with pytest.raises(fl.DataError, match="cannot hold theta1"):
        fl.Estimator("tcev", "ml", fixed={"theta1": 10})


@pytest.mark.parametrize("record", ["golok", "skewed40"])
@pytest.mark.parametrize(("method", "key"), [("ml", "mle"), ("entropy", "pome")])
def test_fits_at_a_known_shape_equal_the_reference(cases, record, method, key):
    fit = fl.fit(cases[record]["data"], "tcev", method, shape=SHAPE)
    assert_matches(fit, cases[record]["tcev"][f"{key}_fixed_shape"])
    assert not fit.flags
    assert not fit.warnings


def test_free_likelihood_fit_equals_the_reference(cases):
    fit = fl.fit(cases["skewed40"]["data"], "tcev", "ml")
    assert_matches(fit, cases["skewed40"]["tcev"]["mle_at_site"])
    assert fit.aic == pytest.approx(8 - 2 * fit.loglik)


@pytest.mark.parametrize("key", CONSTRAINTS)
def test_each_entropy_root_equals_the_reference(cases, key):
    x, roots = cases["skewed40"]["data"], cases["skewed40"]["tcev"][f"pome_at_site_roots_{key}"]
    assert len(roots) > 1
    for root, expected in enumerate(roots):
        fit = fl.fit(x, "tcev", "entropy", constraint=CONSTRAINTS[key], root=root)
        assert_matches(fit, expected)
        assert fl.Flag.SEVERAL_SOLUTIONS in fit.flags


def test_the_default_is_the_exact_root_of_smallest_lam(cases):
    fit = fl.fit(cases["skewed40"]["data"], "tcev", "entropy")
    assert_matches(fit, cases["skewed40"]["tcev"]["pome_at_site_roots_exact"][0])
    assert "barely identified" in fit.warnings[0]


def test_a_fourth_root_that_the_reference_lacks_meets_the_constraints(cases):
    x = np.array(cases["skewed40"]["data"])
    dist = fl.fit(x, "tcev", "entropy", root=3).dist
    assert_allclose(dist.shape, (18.7438086, 2.81175067), rtol=1e-7)
    assert_allclose(entropy_residuals(dist, x), 0, atol=1e-9)
    assert fl.fit_many(x, "tcev", "entropy", root=4).status == fl.Status.NO_SOLUTION


def test_golok_has_no_free_fit(cases):
    x, expected = cases["golok"]["data"], cases["golok"]["tcev"]
    assert "no_solution" in expected["mle_at_site"]
    with pytest.raises(fl.FitError, match=r"no interior maximum.*gumbel by lmom does fit") as error:
        fl.fit(x, "tcev", "ml")
    assert error.value.status == fl.Status.NO_MAXIMUM
    for key, constraint in CONSTRAINTS.items():
        assert expected[f"pome_at_site_roots_{key}"] == []
        with pytest.raises(fl.FitError, match="no solution") as error:
            fl.fit(x, "tcev", "entropy", constraint=constraint)
        assert error.value.status == fl.Status.NO_SOLUTION


def test_entropy_fits_of_random_records_meet_the_constraints():
    samples = PARENT.rvs((16, 40), seed=3)
    fits = fl.fit_many(samples, "tcev", "entropy")
    assert fits.ok.sum() >= 10
    for row in np.flatnonzero(fits.ok):
        dist = fl.TCEV(*(values[row] for values in fits.params.values()))
        assert_allclose(entropy_residuals(dist, samples[row]), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("constraint", "roots"),
    [("exact", [SHAPE, (2.500, 0.934)]), ("approximate", [(3.340, 0.128), (2.515, 0.505)])],
)
def test_an_endless_record_leaves_two_entropy_roots(constraint, roots):
    n = 30_000
    perfect = PARENT.ppf((np.arange(n) + 0.5) / n)
    for root, shape in enumerate(roots):
        fit = fl.fit(perfect, "tcev", "entropy", constraint=constraint, root=root)
        assert_allclose(fit.dist.shape, shape, rtol=0.01)


@pytest.mark.parametrize("method", ["ml", "entropy"])
def test_a_shape_with_theta_one_gives_the_gumbel_fit(method):
    """The Gumbel's entropy equations are in the mean of y and of exp(-y)."""
    x = PARENT.rvs(30, seed=5)
    dist = fl.fit(x, "tcev", method, shape=(1, 0.7)).dist
    loc = dist.theta1 * math.log(dist.lambda1 + dist.lambda2)
    y = (x - loc) / dist.theta1
    second = np.mean(y * (1 - np.exp(-y))) - 1 if method == "ml" else y.mean() - np.euler_gamma
    assert_allclose([np.exp(-y).mean() - 1, second], 0, atol=1e-10)


@pytest.mark.parametrize("method", ["ml", "entropy"])
def test_a_known_shape_needs_two_values_and_a_free_one_four(method):
    rows = [[20, 35, np.nan], [20, 35, 90], [20, np.nan, np.nan]]
    assert_array_equal(fl.fit_many(rows, "tcev", method, shape=SHAPE).status, [0, 0, 2])
    assert_array_equal(fl.fit_many(rows, "tcev", method).status, fl.Status.TOO_FEW_VALUES)
    for shape, needed in ((SHAPE, 2), (None, 4)):
        with pytest.raises(fl.DataError, match=f"needs at least {needed},"):
            fl.fit([20], "tcev", method, shape=shape)


@pytest.mark.parametrize("shape", [None, SHAPE])
def test_censored_likelihood_and_covariance_agree_with_a_direct_calculation(shape):
    x = np.sort(PARENT.rvs(150, seed=11))
    lower, upper = x.copy(), x.copy()
    lower[:20], upper[:20] = -np.inf, x[20]
    lower[-3:], upper[-3:] = x[-4], np.inf
    lower[60:80], upper[60:80] = np.floor(x[60:80]), np.ceil(x[60:80])
    upper[100] += 1e-4
    exact = lower == upper
    fit = fl.fit(fl.Record.from_intervals(lower, upper), "tcev", "ml", shape=shape)

    def parameters(v):
        p = np.exp(v)
        return p if shape is None else [*p, shape[1] * p[0] ** (1 / shape[0]), shape[0] * p[1]]

    def loglik(v):
        p = parameters(v)
        chances = np.exp(-rate(p, upper[~exact])) - np.exp(-rate(p, lower[~exact]))
        return log_density(p, x[exact]).sum() + np.log(chances).sum()

    free = 4 if shape is None else 2
    at = np.log(list(fit.params.values()))[:free]
    assert fit.loglik == pytest.approx(loglik(at), rel=1e-11)
    assert fit.aic == pytest.approx(2 * free - 2 * fit.loglik)

    def slopes(f, v, h=1e-3):
        steps = h * np.eye(free)
        return np.array(
            [8 * (f(v + s) - f(v - s)) - f(v + 2 * s) + f(v - 2 * s) for s in steps]
        ) / (12 * h)

    cov = np.linalg.inv(-slopes(lambda v: slopes(loglik, v), at))
    assert_allclose(cov @ slopes(loglik, at), 0, atol=1e-6)
    jacobian = slopes(lambda v: np.array(parameters(v)), at)
    assert_allclose(fit.cov, jacobian.T @ cov @ jacobian, rtol=1e-3)


@pytest.mark.parametrize("shape", [SHAPE, (8, 0.8), (12, 3), (20, 0.05)])
def test_at_a_known_shape_no_point_is_more_likely_than_the_fit(shape):
    theta, lam = shape
    samples = fl.TCEV.from_shape(10, 10, shape).rvs((12, 15), seed=2)
    fits = fl.fit_many(samples, "tcev", "ml", shape=shape)
    assert fits.ok.all()
    for x, loglik in zip(samples, fits.loglik, strict=True):

        def loss(v, x=x):
            y = (x - x.min()) * np.exp(v[1])[..., None] + np.asarray(v[0])[..., None]
            with np.errstate(divide="ignore"):
                return -(log_density([1, 1, lam, theta], y).sum(axis=-1) + len(x) * v[1])

        grid = np.reshape(np.meshgrid(np.linspace(-3, 20, 47), np.linspace(-7, 1, 60)), (2, -1))
        best = optimize.minimize(loss, grid[:, loss(grid).argmin()], method="Nelder-Mead")
        assert loglik >= -best.fun - 1e-9


def test_a_component_of_a_few_floods_is_flagged():
    fits = fl.fit_many(PARENT.rvs((40, 40), seed=4), "tcev", "ml")
    rows = np.flatnonzero(fits.ok)
    shares = np.array(
        [fl.TCEV(*(p[row] for p in fits.params.values())).outlier_probability for row in rows]
    )
    few = 40 * np.minimum(shares, 1 - shares) < 5
    assert 0 < few.sum() < len(rows)
    assert_array_equal(fits.flags[rows] & fl.Flag.IRREGULAR > 0, few)


@pytest.mark.parametrize("method", ["ml", "entropy"])
@pytest.mark.parametrize("datum", [-1e5, 1e5])
def test_a_datum_that_lambda1_cannot_hold_is_a_failure(method, datum):
    fits = fl.fit_many(PARENT.rvs(40, seed=1) + datum, "tcev", method, shape=SHAPE)
    assert fits.status == fl.Status.OVERFLOW
