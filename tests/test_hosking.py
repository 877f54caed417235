"""Hosking's families and their L-moment fits, against mpmath, SciPy and R's lmom."""

import itertools

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl
from floodlab import _core
from floodlab._model.distributions.base import distribution_handle

pytestmark = pytest.mark.filterwarnings("ignore::floodlab.FitWarning")

R_NAMES = {
    "exp": "exponential",
    "gam": "gamma",
    "glo": "glo",
    "gno": "gno",
    "kap": "kappa",
    "ln3": "ln3",
    "nor": "normal",
    "wak": "wakeby",
    "wei": "weibull",
}
SKEWED = fl.GEV(300, 100, -0.1).rvs((60, 40), seed=4)
TAIL = [1e-15, 1e-6, 0.3]


def bend(y, k):
    return y if k == 0 else -mp.expm1(-k * y) / k


def exact_quantile(dist, f):
    p = [mp.mpf(value) for value in dist.params.values()]
    if dist.name == "wakeby":
        return p[0] + p[1] * bend(-mp.log1p(-f), p[2]) + p[3] * bend(-mp.log1p(-f), -p[4])
    if dist.name == "weibull":
        return p[0] + p[1] * (-mp.log1p(-f)) ** (1 / p[2])
    if dist.name == "gno":
        return p[0] + p[1] * bend(mp.sqrt(2) * mp.erfinv(2 * f - 1), p[2])
    h = p[3] if dist.name == "kappa" else -1
    return p[0] + p[1] * bend(-mp.log(bend(-mp.log(f), h)), p[2])


@mp.workdps(20)
def exact_lmoments(dist):
    """l2 to l5, by integrating over the normal variate or by closed forms for the mean maxima."""
    _, scale, k, *h = (mp.mpf(value) for value in dist.params.values())
    if dist.name == "gno":
        y = mp.arange(-16, 16, mp.mpf(1) / 8)
        nodes = [(scale * bend(t, k) * mp.npdf(t) / 8, mp.ncdf(t)) for t in y]
        m = [r * mp.fsum(x * f ** (r - 1) for x, f in nodes) for r in range(1, 6)]
    with mp.workdps(120):
        if dist.name == "weibull":
            minima = [scale * mp.gamma(1 + 1 / k) * r ** (-1 / k) for r in range(1, 6)]
            m = [
                mp.fsum(-((-1) ** j) * mp.binomial(r, j) * minima[j - 1] for j in range(1, r + 1))
                for r in range(1, 6)
            ]
        elif dist.name != "gno":
            k, h = k or mp.mpf("1e-40"), (h[0] if h else -1) or mp.mpf("1e-40")
            betas = [mp.beta(1 + k, r / h if h > 0 else -k - r / h) for r in range(1, 6)]
            m = [scale * (1 - r * b / abs(h) ** (1 + k)) / k for r, b in enumerate(betas, 1)]
        weights = [[-1, 1], [1, -3, 2], [-1, 6, -10, 5], [1, -10, 30, -35, 14]]
        return np.array([float(mp.fdot(row, m)) for row in weights])


KAPPAS = [
    fl.Kappa(0, 2, k, h)
    for k, h in itertools.product((-0.6, -1e-9, 0, 1e-5, 0.3), (-1.7, -1e-7, 0, 1e-4, 0.4, 6))
]
SHAPED = [
    *KAPPAS,
    fl.Kappa(0, 2, 7, 2.5),
    *(fl.GLO(0, 2, k) for k in (-0.9, -1e-8, 0, 0.4)),
    *(fl.GNO(0, 2, k) for k in (-3.5, -1.1, -0.9, -1e-4, 0, 1e-7, 1.9)),
    *(fl.Weibull(0, 2, shape) for shape in (0.3, 1, 3.6, 500)),
]
WAKEBYS = [
    fl.Wakeby(0, *p)
    for p in [
        (5, 4, 1, 0.2),
        (1, 0.5, 0.3, -0.2),
        (900, 300, 0.8, 0),
        (-0.5, 2, 1, 0.1),
        (3, 0.4, 0, 0),
        (3, -0.2, 0, 0),
        (0, 0, 1, -1.5),
    ]
]


@pytest.mark.parametrize("dist", SHAPED + WAKEBYS, ids=str)
def test_functions_against_mpmath(dist):
    with mp.workdps(60):
        chances = [mp.mpf(p) for p in TAIL] + [1 - mp.mpf(p) for p in TAIL]
        x = np.array([float(exact_quantile(dist, f)) for f in chances])
        step = mp.mpf("1e-32")
        rises = [exact_quantile(dist, f + step) - exact_quantile(dist, f) for f in chances]
        density = np.array([float(step / rise) if rise else np.inf for rise in rises])
    assert_allclose([*dist.ppf(TAIL), *dist.isf(TAIL)], x, rtol=5e-14)
    # Near a bound, rounding x itself moves the probability.
    allowed = 1e-12 + 2e-15 * np.abs(x) * density / (TAIL + TAIL)
    clear = allowed < 1e-3
    found = np.array([*dist.cdf(x[:3]), *dist.sf(x[3:])])
    assert np.all((np.abs(found / (TAIL + TAIL) - 1) <= allowed)[clear])
    assert np.all(np.abs(dist.pdf(x)[clear] / density[clear] - 1) <= 10 * allowed[clear])


def test_the_wakeby_is_inverted_over_many_orders_of_magnitude():
    rng, chances = np.random.default_rng(0), 10.0 ** -np.arange(1, 15)
    for alpha, beta, gamma, delta in 10 ** rng.uniform([-3, -2, -4, -3], [4, 3, 2, 0.3], (300, 4)):
        dist = fl.Wakeby(0, alpha, beta, gamma, delta)
        for quantile, probability in ((dist.ppf, dist.cdf), (dist.isf, dist.sf)):
            x = quantile(chances)
            assert_allclose(quantile(probability(x)), x, rtol=1e-12)
    steep = fl.Wakeby(5, 0.01966835785085693, 0.2336984603393205, 1.417087074e-4, 1.11114842988316)
    assert steep.sf(steep.isf(1e-11)) == pytest.approx(1e-11, rel=1e-12, abs=0)


@pytest.mark.parametrize("dist", SHAPED, ids=str)
def test_lmoments_against_mpmath(dist):
    expected = exact_lmoments(dist)
    assert_allclose(dist.lmoments(5)[1:], expected, rtol=0, atol=1e-12 * expected[0])


@pytest.mark.parametrize("k", [-0.2, -0.099, 0, 0.099, 0.101, 2])
def test_kappa_contains_the_gev_and_the_pareto(k):
    for h, family in ((0, fl.GEV), (1, fl.GPA)):
        kappa, member = fl.Kappa(1, 2, k, h), family(1, 2, k)
        assert_allclose(kappa.moments(), member.moments(), rtol=1e-9)
        assert_allclose(kappa.support(), member.support(), rtol=1e-15)
        x = [*member.support(), *member.ppf([0.1, 0.9])]
        assert_allclose(kappa.pdf(x), member.pdf(x), rtol=1e-13)


@pytest.mark.parametrize(
    ("dist", "twin"),
    [
        (fl.GLO(0, 2, 0), stats.logistic(0, 2)),
        (fl.GLO(5, 1, -0.2), stats.fisk(5, 0, 5)),
        (fl.GNO(2, 3, -1.5), stats.lognorm(1.5, 0, 2)),
        (fl.Wakeby(1, 0, 0, 2, 0.2), stats.genpareto(0.2, 1, 2)),
        (fl.Wakeby(1, 2, 1, 0, 0), stats.uniform(1, 2)),
        *((d, d.to_scipy()) for d in (fl.Weibull(1, 2, c) for c in (0.5, 1, 2))),
        *((d, d.to_scipy()) for d in (fl.Gamma(a, 2) for a in (0.05, 1, 2))),
    ],
    ids=lambda value: str(value)[:40] if isinstance(value, fl.Distribution) else "scipy",
)
def test_members_that_scipy_has(dist, twin):
    mean, sd, skew, kurtosis = dist.moments()
    assert_allclose([mean, sd**2, skew, kurtosis], twin.stats("mvsk"), rtol=1e-9, atol=1e-13)
    x = np.array([*np.clip(twin.support(), -50, 50), *twin.ppf([1e-6, 0.4, 0.99])])
    with np.errstate(all="ignore"):
        assert_allclose(dist.pdf(x), twin.pdf(x), rtol=1e-11)
    assert_allclose(dist.cdf(x), twin.cdf(x), rtol=1e-11)


def test_a_heavy_lower_tail_has_moments_of_minus_infinity():
    assert fl.GLO(0, 1, 0.4).moments().skew == -np.inf
    assert fl.GLO(0, 1, 1.2).lmoments(1)[0] == fl.Kappa(0, 1, 3, -0.5).moments().mean == -np.inf
    assert fl.GLO(0, 1, -1.2).lmoments(1)[0] == fl.Wakeby(0, 1, 1, 1, 1).moments().mean == np.inf


@pytest.mark.parametrize(
    "parameters", [(1, 1, -1, 0.1), (-2, 1, 1, 0.1), (1, 0.1, 1, -0.5), (0, 0, 0, 0), (-1, 0, 1, 0)]
)
def test_wakeby_parameters_that_give_no_distribution_are_refused(parameters):
    with pytest.raises(fl.DataError, match="no Wakeby distribution"):
        fl.Wakeby(0, *parameters)


@pytest.mark.parametrize(
    "dist",
    [*KAPPAS[::4], fl.Kappa(0, 1, 25, 1), fl.Kappa(0, 1, -0.01, -40), *SHAPED[31:42]],
    ids=str,
)
def test_random_values_are_the_quantiles_of_uniforms(dist):
    uniforms = fl.GPA(0, 1, 1).rvs(2000, seed=3)
    assert_allclose(dist.rvs(2000, seed=3), dist.ppf(uniforms), rtol=1e-11, atol=1e-14)


@pytest.mark.parametrize("position", [None, 0.35])
@pytest.mark.parametrize(
    ("family", "bound"),
    [(name, None) for name in (*R_NAMES.values(), "lognormal")]
    + [(name, 20) for name in ("exponential", "ln3", "wakeby", "weibull")],
)
def test_lmom_solves_its_equations_to_rounding(family, bound, position):
    fixed, datum = (None, 0) if bound is None else ({"loc": bound}, bound)
    fits = fl.fit_many(SKEWED, family, "lmom", fixed=fixed, plotting_position=position)
    count = len(fits.params) - (bound is not None)
    wanted = fl.lmoments(SKEWED - datum, 5, plotting_position=position) + datum * np.eye(5)[0]
    assert fits.ok.sum() > 25
    for row in np.flatnonzero(fits.ok):
        dist = fl.distribution(family, *(values[row] for values in fits.params.values()))
        assert_allclose(dist.lmoments(count), wanted[row, :count], 0, 2e-12 * wanted[row, 1])


@pytest.mark.parametrize(
    "dist",
    [
        *(fl.GNO(1, 2, k) for k in (-6, -3, -1e-9, 0, 0.5, 4.5)),
        *(fl.Gamma(shape, 2) for shape in (1e-3, 0.2, 1, 70, 1e9)),
        *(fl.Lognormal(1, sigma) for sigma in (1e-6, 0.17, 0.19, 4)),
        *(fl.Weibull(1, 2, shape) for shape in (0.15, 1, 40)),
        *(kappa for kappa in KAPPAS if kappa.h > -1),
        *WAKEBYS[:4],
    ],
    ids=str,
)
def test_from_lmoments_inverts_lmoments(dist):
    found = type(dist).from_lmoments(dist.lmoments(5))
    for name, value in dist.params.items():
        unit = dist.lmoments(2)[1] if name == "loc" else 0.01
        assert found.params[name] == pytest.approx(value, rel=2e-9, abs=1e-9 * unit)


def test_the_kappa_is_found_everywhere_below_the_logistic_curve():
    for t3, height in itertools.product(np.linspace(-0.95, 0.95, 15), (0.2, 0.6, 0.9, 0.999, 1)):
        wanted = [0, 1, t3, (5 * t3**2 - 1) / 4 + height * 5 * (1 - t3**2) / 12]
        kappa = fl.Kappa.from_lmoments(wanted)
        assert kappa.h > -1 - 1e-9
        assert_allclose(kappa.lmoments(), wanted, rtol=0, atol=1e-11 + 1e-15 * abs(kappa.loc))


@pytest.mark.parametrize(
    ("family", "lmoments"),
    [
        (fl.Kappa, [0, 1, 0.2, 0.2001]),
        (fl.Kappa, [0, 1, 0, -0.24]),  # flows would be lost in the rounding of loc and scale
        (fl.Wakeby, [0, 1, 0.2, 0.1, 0.3]),
        (fl.LN3, [0, 1, -0.01]),
        (fl.LN3, [0, 1, 1e-16]),
        (fl.Weibull, [0, 1, -0.17]),
        (fl.GLO, [0, 1, 1]),
        (fl.GNO, [0, 1, -1]),
        (fl.Gamma, [1, 1]),
        (fl.Lognormal, [-1, 0.5]),
        (fl.Normal, [1, 0]),
    ],
)
def test_impossible_lmoments_are_refused(family, lmoments):
    with pytest.raises(fl.FitError, match="has the L-moments") as refusal:
        family.from_lmoments(lmoments)
    assert refusal.value.status == fl.Status.NO_SOLUTION


def test_from_lmoments_names_what_is_wrong_with_its_input():
    assert fl.GPA.from_lmoments([3, 1], fixed={"loc": 1}) == fl.GPA.from_lmoments([3, 1, 1 / 3])
    with pytest.raises(fl.DataError, match="needs 3 finite L-moments"):
        fl.GEV.from_lmoments([1, 2])
    with pytest.raises(fl.DataError, match="lp3 cannot be fitted to given L-moments"):
        fl.LogPearsonIII.from_lmoments([3, 1, 0.1])


def test_a_failed_fit_says_which_lmoments_the_family_needs():
    with pytest.raises(fl.FitError, match=r"t3 = -0\.\d+.*positive L-skewness.*gno"):
        fl.fit(-SKEWED[0], "ln3")
    spikes = np.eye(8)[:2] * [[1], [-1]] + 2
    for family in ("glo", "gno", "ln3", "weibull", "kappa", "wakeby"):
        assert_array_equal(fl.fit_many(spikes, family).status, fl.Status.NO_SOLUTION)


def test_evenly_spaced_flows_have_a_wakeby_of_one_term():
    for fixed in (None, {"loc": 0}):
        fit = fl.fit(np.arange(1, 20), "wakeby", fixed=fixed)
        assert_allclose(list(fit.params.values()), [0, 20, 1, 0, 0], atol=1e-12)


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_simulated_regions_lmoments_are_those_of_the_simulated_flows(correlation):
    parents = [
        distribution_handle(dist)
        for dist in (fl.GEV(1, 0.3, -0.1), fl.Kappa(1, 0.3, 0.1, -0.2), fl.GNO(3, 1, -1))
    ]
    request = parents, [4, 33, 600], 0, correlation, 5, 3, 21, 1
    expected = fl.lmoments(_core.draw_regions(*request), 5).T
    expected[2:] /= expected[1]
    assert_allclose(_core.draw_lmoments(*request), expected, rtol=1e-7, atol=2e-7)


def test_grid_of_r_lmom(r_packages):
    cases = [case for case in r_packages["distribution_grid"] if case["dist"] in R_NAMES]
    assert {case["dist"] for case in cases} == set(R_NAMES)
    for case in cases:
        dist = fl.distribution(R_NAMES[case["dist"]], *case["para"])
        lm, quantiles = dist.lmoments(5), dist.ppf(case["F"])
        for field, ours, unit in (
            ("lmom", [*lm[:2], *lm[2:] / lm[1]], [lm[1], lm[1], 1, 1, 1]),
            ("quantile", quantiles, np.maximum(abs(quantiles), lm[1])),
            ("cdf", dist.cdf(case["x"]), np.ones(len(case["x"]))),
        ):
            theirs, error = (np.array(source[field], dtype=float) for source in (case, case["err"]))
            miss = np.abs(ours[: len(theirs)] - theirs) / unit[: len(theirs)]
            assert np.all((miss <= np.maximum(1e-11, 10 * error))[error <= 1e-5]), (dist, field)
        if "lmom" in case["suspect"]:
            assert_allclose(lm[1:], exact_lmoments(dist), rtol=0, atol=1e-12 * lm[1])
        if "quantile" in case["suspect"]:
            with mp.workdps(40):
                expected = [float(exact_quantile(dist, mp.mpf(f))) for f in case["F"]]
            assert_allclose(quantiles, expected, rtol=1e-13)
        if "cdf" in case["suspect"]:
            finite = [x for x in case["x"] if x is not None and dist.sf(x) > 1e-4]
            assert_allclose(dist.ppf(dist.cdf(finite)), finite, rtol=1e-11)


def test_fits_of_r_lmom(r_packages):
    cases = [case for case in r_packages["lmom_fits"] if case["dist"] in R_NAMES]
    assert len(cases) == 99
    for case in cases:
        x, family = r_packages["data"][case["data"]]["x"], R_NAMES[case["dist"]]
        fixed = None if case["bound"] is None else {"loc": case["bound"]}
        if case["message"]:
            assert fl.fit_many(x, family).status == fl.Status.NO_SOLUTION
            continue
        fit = fl.fit(x, family, fixed=fixed)
        # lmom's own error in the L-moments grows on its way to parameters and far quantiles.
        tolerance = max(1e-10, 100 * case["err"]["lmom"])
        floor = tolerance * case["lmom"][1]
        assert_allclose(fit.dist.ppf(case["F"]), case["quantile"], tolerance, floor)
        for (name, value), theirs in zip(fit.params.items(), case["para"].values(), strict=True):
            assert value == pytest.approx(theirs, tolerance, floor if name == "loc" else tolerance)
        count = len(fit.params) - bool(fixed)
        l1, l2, *ratios = case["lmom"]
        wanted = [l1, l2, *np.multiply(ratios, l2)][:count]
        assert_allclose(fit.dist.lmoments(count), wanted, rtol=0, atol=1e-11 * l2)
