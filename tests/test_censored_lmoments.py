"""`partial_lmom` and `censored_lmom`."""

import functools

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special

import floodlab as fl


def estimator_for(case):
    options, function = case["options"], case["function"]
    fixed = {"loc": 0} if function.startswith("gp2") else None
    if function in ("gp_lmom", "gp2_pwm"):
        return fl.Estimator("gpa", "lmom", fixed=fixed, plotting_position=options.get("plotting_a"))
    fractions = options.get("F0", options.get("c", 0)), 1 - options.get("d", 1)
    censor = fl.Censor(lower_fraction=fractions[0], upper_fraction=fractions[1])
    if "thresholds" in options:
        censor = fl.Censor(below=options["thresholds"][0], above=options["thresholds"][1])
    if function == "gp_pl_conditional" or options.get("level") == "exact":
        return fl.Estimator("gpa", "censored_lmom", censor, fixed)
    return fl.Estimator(
        "gpa",
        "partial_lmom",
        censor,
        fixed,
        nominal_fractions=fractions if options.get("level") == "design" else None,
        quadratic=options.get("quadratic"),
    )


def test_zakarias_and_hassans_fits(paper_fits):
    book = paper_fits["loggumbel-gpa"]
    cases = [c for c in book["fits"] if c["function"][:2] == "gp"]
    cases = [c for c in cases if "as_printed" not in c["options"]]
    assert len(cases) == 80
    for case in cases:
        estimator = estimator_for(case)
        dist = fl.fit(book["samples"][case["sample"]], estimator).dist
        expected = [case["parameters"][name] for name in ("zeta", "alpha", "k")]
        assert list(dist.params.values()) == pytest.approx(expected, rel=1e-8), estimator
        for probability, flow in case["quantiles"].items():
            assert dist.ppf(float(probability)) == pytest.approx(flow, rel=1e-8), estimator


def test_zakarias_table_3(paper_fits):
    golok = paper_fits["loggumbel-gpa"]["samples"]["golok"]
    censor = fl.Censor(lower_fraction=0.2)
    fit = fl.fit(golok, "gpa", "partial_lmom", censor, nominal_fractions=(0.2, 0))
    assert (round(fit.dist.k, 3), round(fit.return_level(100), 1)) == (0.290, 819.9)


@pytest.mark.parametrize("sample", ["golok", "skewed40"])
@pytest.mark.parametrize("side", ["left", "right", "double"])
def test_fractions_of_zero_give_phien_and_fangs_censored_pwm(paper_fits, sample, side):
    case = paper_fits["gev-gumbel-lp3-tcev"][sample]
    limits, theirs = case["gev"][f"ml_{side}"], case["gev"][f"pwm_eq9to11_inconsistent_{side}"]
    censor = fl.Censor(below=limits["xl"], above=limits["xu"])
    fits = fl.fit_many([case["data"]], "gev", "partial_lmom", censor, nominal_fractions=(0, 0))
    if "no_solution" in theirs:
        assert fits.status[0] == fl.Status.NO_SOLUTION
        return
    # They take k from a polynomial in this ratio, where floodlab solves for it.
    k = fits.params["k"][0]
    c = (1 - 2**-k) / (1 - 3**-k) - np.log(2) / np.log(3)
    assert 7.8590 * c + 2.9554 * c**2 == pytest.approx(theirs["b"], rel=1e-8)


@functools.cache
def expected_order_statistics(family, k, n, above):
    """Of the standard member, all but the `above` largest, by routes that floodlab does not use."""
    if family == "gpa":
        j = np.arange(n, above, -1.0)
        return np.cumsum(np.cumprod(j / (j + k)) / j)
    if n <= 50:
        with mpmath.workdps(80):
            shape = mpmath.mpf(k) + mpmath.mpf(10) ** -30
            means = [(1 - mpmath.gamma(1 + shape) * r**-shape) / shape for r in range(1, n + 1)]
            return np.array([float(from_maxima(means, i)) for i in range(1, n - above + 1)])
    # The trapezium rule on each order statistic's own scale.
    i = np.arange(1, n - above + 1)[:, None]
    t = -np.log(i / (n + 1))
    y = -np.log(t) + np.sqrt(1 / i - 1 / (n + 1)) / t * 3 * np.sinh(np.arange(-2.5, 4, 0.04))
    log_density = -y - i * np.exp(-y) + special.xlogy(n - i, -np.expm1(-np.exp(-y)))
    weights = special.softmax(log_density, axis=1) * np.cosh(np.arange(-2.5, 4, 0.04))
    return (weights * y * special.exprel(-k * y)).sum(axis=1) / weights.sum(axis=1)


def from_maxima(means, i):
    n = len(means)
    return sum(
        (-1) ** (r - i) * mpmath.binomial(r - 1, i - 1) * mpmath.binomial(n, r) * means[r - 1]
        for r in range(i, n + 1)
    )


def perfect_sample(family, k, n, above):
    kept = expected_order_statistics(family, k, n, above)
    return np.append(kept, np.full(above, kept[-1]))


@pytest.mark.parametrize("family", ["gev", "gpa"])
@pytest.mark.parametrize(
    ("n", "below", "above", "shapes"),
    [
        (4, 1, 0, [-0.5, 0, 2]),
        (20, 0, 0, [-0.99, -0.3, 0, 1e-9, 1.5, 5]),
        (20, 10, 0, [-0.99, 0, 0.4, 5]),
        (20, 0, 1, [-1.9, -1, 0, 3]),
        (30, 4, 12, [-12, -3, -2, -1, 0, 0.2, 12]),
        (50, 20, 27, [-0.2, 0.2]),
        (10_000, 0, 1, [-0.4, 0]),
        (10_000, 5000, 0, [-0.4, 0.3]),
        (10_000, 3000, 2000, [-2, 0]),
    ],
)
def test_expected_order_statistics_give_back_their_parent(family, n, below, above, shapes):
    censor = fl.Censor(smallest=below, largest=above)
    for k in shapes:
        x = perfect_sample(family, k, n, above)
        fit = fl.fit(x, family, "censored_lmom", censor)
        assert_allclose(list(fit.params.values()), [0, 1, k], atol=1e-8)
        if family == "gpa":
            fit = fl.fit(x, family, "censored_lmom", censor, {"loc": 0})
            assert_allclose(list(fit.params.values()), [0, 1, k], atol=1e-8)
        elif k < 0:
            fit = fl.fit(1 - k * x, "loggumbel", "censored_lmom", censor)
            assert_allclose(list(fit.params.values()), [1, -k], atol=1e-8)
        elif k == 0:
            fit = fl.fit(x, "gumbel", "censored_lmom", censor)
            assert_allclose(list(fit.params.values()), [0, 1], atol=1e-10)


def test_a_step_in_the_weights_of_a_huge_sample_is_not_missed():
    censor = fl.Censor(smallest=123_456, largest=7890)
    fit = fl.fit(perfect_sample("gpa", -0.1, 1_000_000, 7890), "gpa", "censored_lmom", censor)
    assert_allclose(list(fit.params.values()), [0, 1, -0.1], atol=1e-9)


@pytest.mark.parametrize("family", ["gumbel", "gev", "gpa"])
@pytest.mark.parametrize(("below", "above"), [(8, 0), (0, 4), (6, 10), (20, 0)])
def test_partial_moments_of_the_fit_are_those_of_the_sample(family, below, above):
    censor = fl.Censor(smallest=below, largest=above)
    for seed, k in enumerate([-0.4, 0, 0.4]):
        x = fl.GEV(10, 40, k).rvs(40, seed=seed)
        dist = fl.fit(x, family, "partial_lmom", censor).dist
        count = len(dist.params)

        def integrand(y, dist=dist, count=count):
            return dist.isf(np.exp(-y)) * (-np.expm1(-y)) ** np.arange(count) * np.exp(-y)

        ends = -np.log(1 - below / 40), -np.log(above / 40 or 1e-200)
        found = integrate.quad_vec(integrand, *ends, epsrel=1e-11)[0]
        assert_allclose(found, fl.pwm(x, count, censor=censor), rtol=1e-9)


@pytest.mark.parametrize("family", ["gumbel", "gev", "gpa"])
@pytest.mark.parametrize("method", ["partial_lmom", "censored_lmom"])
def test_with_nothing_censored_both_are_lmom(family, method):
    samples = fl.GEV(1e6, 40, -0.1).rvs((200, 12), seed=1)
    found, plain = (fl.fit_many(samples, family, name) for name in (method, "lmom"))
    for name, values in plain.params.items():
        assert_allclose(found.params[name], values, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("family", ["gumbel", "gev", "gpa"])
@pytest.mark.parametrize("method", ["partial_lmom", "censored_lmom"])
def test_thresholds_censor_as_their_ranks_do(family, method):
    samples = fl.GPA(0, 1, 0).rvs((24, 20), seed=5)
    together = fl.fit_many(samples, family, method, fl.Censor(below=0.15, above=2.5))
    assert together.ok.sum() >= 20
    for row, x in enumerate(samples):
        ranks = fl.Censor(smallest=(x < 0.15).sum(), largest=(x > 2.5).sum())
        alone = fl.fit_many([x], family, method, ranks)
        for name, values in together.params.items():
            assert_array_equal(alone.params[name][0], values[row])


def test_hassans_equation_has_a_root_only_within_its_limits_and_never_a_spurious_one():
    """a1/a0 runs from 1 - d to 1 - (c + d)/2 as k rises."""
    samples = fl.GPA(0, 1, -0.2).rvs((4000, 15), seed=1)
    censor = fl.Censor(below=0.1, above=2.9)
    fits = fl.fit_many(
        samples, "gpa", "partial_lmom", censor, {"loc": 0}, nominal_fractions=(0.1, 0.1)
    )
    b = fl.pwm(samples, 2, censor=censor)
    ratio = 1 - b[:, 1] / b[:, 0]
    outside = (ratio <= 0.1) | (ratio >= 0.5)
    assert outside.sum() > 50
    assert (fits.status[outside] == fl.Status.NO_SOLUTION).all()
    assert fits.ok[(ratio > 0.11) & (ratio < 0.49)].all()
    k = fits.params["k"][fits.ok][np.argsort(ratio[fits.ok])]
    assert (np.diff(k) > 0).all()


@pytest.mark.parametrize("family", ["gev", "gpa"])
@pytest.mark.parametrize("above", [0, 1])
@pytest.mark.parametrize("kept", [[2, 2, 2, 2, 9], [2, 9, 9, 9, 9]])
def test_an_lskewness_that_no_member_has_is_no_solution(family, above, kept):
    with pytest.raises(fl.FitError) as failure:
        fl.fit(
            [1, *kept, *[10] * above], family, "censored_lmom", fl.Censor(smallest=1, largest=above)
        )
    assert failure.value.status == fl.Status.NO_SOLUTION


@pytest.mark.parametrize("family", ["gev", "gpa"])
def test_a_fit_that_rounding_would_ruin_fails_instead(family):
    """A large k under heavy left censoring makes the location and scale cancel."""
    samples = fl.GEV(100, 10, 0.5).rvs((2000, 100), seed=1)
    fits = fl.fit_many(samples, family, "censored_lmom", fl.Censor(smallest=96))
    assert 0 < (~fits.ok).sum() < 500
    kept = np.sort(samples[fits.ok])[:, 96:]
    miss = np.abs(fits.return_level(40)[fits.ok] - kept.mean(axis=1)) / np.ptp(kept, axis=1)
    assert miss.max() < 1


def test_a_known_bound_makes_partial_lmom_independent_of_the_datum():
    x = fl.GPA(0, 1, 0.1).rvs(30, seed=2)
    low, high = (
        fl.fit(x + bound, "gpa", "partial_lmom", fl.Censor(smallest=6), {"loc": bound}).params
        for bound in (0, 1000)
    )
    assert high == pytest.approx(low | {"loc": 1000}, rel=1e-10)


def test_a_fit_does_not_depend_on_the_patterns_seen_before_it():
    """These are more patterns than a thread keeps rules for, and k = 12 needs the rule."""
    x, censor = perfect_sample("gpa", 12, 30, 12), fl.Censor(smallest=4, largest=12)
    before = fl.fit(x, "gpa", "censored_lmom", censor).params
    others = np.where(np.tri(40, dtype=bool), np.arange(40.0), np.nan)[20:]
    for count in range(1, 31):
        hidden = fl.Censor(smallest=count % 15, largest=count // 15)
        assert fl.fit_many(others, "gumbel", "censored_lmom", hidden, threads=1).ok.all()
    assert fl.fit(x, "gpa", "censored_lmom", censor).params == before
