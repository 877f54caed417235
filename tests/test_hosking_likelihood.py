"""Maximum likelihood for Hosking's families, against searches built on scipy.stats."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import floodlab as fl
from likelihood_oracle import gev_maxima, hessian, simplex_maximum

pytestmark = pytest.mark.filterwarnings("ignore::floodlab.FitWarning")


def logistic_fit(y):
    """Each row's scale and mean log-likelihood, by Newton's method on a concave form."""
    spread = y.std(axis=1, keepdims=True)
    design = np.stack([(y - y.mean(axis=1, keepdims=True)) / spread, np.ones_like(y)], axis=-1)
    point = np.tile([1.8, 0.0], (len(y), 1))
    for _ in range(9):
        z = np.einsum("rni,ri->rn", design, point)
        slope = np.tanh(z / 2)
        gradient = -np.einsum("rn,rni->ri", slope, design) / y.shape[1]
        gradient[:, 0] += 1 / point[:, 0]
        information = (design.mT * (1 - slope**2)[:, None]) @ design / (2 * y.shape[1])
        information[:, 0, 0] += point[:, 0] ** -2
        point += np.linalg.solve(information, gradient[..., None])[..., 0]
    scale = spread[:, 0] / point[:, 0]
    return scale, (special.log_expit(z) + special.log_expit(-z)).mean(axis=1) - np.log(scale)


def normal_fit(y):
    return y.std(axis=1), -np.log(y.std(axis=1) * np.sqrt(2 * np.pi * np.e))


def maxima(family, x):
    """The (k, log-likelihood) of every local maximum on a grid of the bound, as `gev_maxima`."""
    if family == "weibull":
        return [(-k, value) for k, value in gev_maxima(-x) if k > 0]
    gaps = np.geomspace(1e-9, 1e4, 260) * np.ptp(x)
    y = np.log(np.concatenate([x - x.min() + gaps[:, None], x.max() - x + gaps[::-1, None]]))
    scale, per_value = (logistic_fit if family == "glo" else normal_fit)(y)
    k, profile = np.repeat([-1, 1], len(gaps)) * scale, len(x) * per_value - y.sum(axis=1)
    peaks = 1 + np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] > profile[2:]))
    return [(k[i], profile[i]) for i in peaks if family != "ln3" or k[i] < 0]


def awkward_samples(count):
    rng = np.random.default_rng(3)
    for n in (6, 12, 30, 70):
        for _ in range(count):
            yield fl.GEV(100, 30, rng.uniform(-0.6, 0.5)).rvs(n, rng)
            yield rng.lognormal(0, rng.uniform(0.2, 2.5), n)
            yield rng.normal(size=n) + rng.uniform(2, 8) * (rng.random(n) < 0.4)


@pytest.mark.parametrize("family", ["glo", "gno", "ln3", "weibull"])
def test_the_fit_is_the_best_interior_maximum_or_a_status(family):
    outcomes = set()
    for x in awkward_samples(3):
        found, fit = maxima(family, x), fl.fit_many(x, family, "ml")
        outcomes.add(bool(found))
        assert fit.status == (fl.Status.OK if found else fl.Status.NO_MAXIMUM), (x, found)
        if found:
            assert -1e-7 < fit.loglik - max(value for _, value in found) < 0.01, (x, found)
    assert outcomes == {True, False}


@pytest.mark.parametrize(("family", "distance"), [("glo", 4), ("gno", 6)])
def test_the_higher_of_two_maxima_is_found(family, distance):
    """Two nearly symmetric humps give each sign of k a maximum."""
    rng, doubles = np.random.default_rng(6), 0
    for hump in rng.normal(distance, 1, (8, 20)):
        x = np.append(hump, -hump + rng.normal(0, 0.3, 20))
        found, fit = maxima(family, x), fl.fit_many(x, family, "ml")
        assert fit.ok == bool(found)
        if len(found) > 1:
            doubles += 1
            assert fit.flags & fl.Flag.SEVERAL_SOLUTIONS
            assert -1e-7 < fit.loglik - max(value for _, value in found) < 0.01
    assert doubles >= 3


def shaped(standard):
    def logpdf_and_cdf(x, loc, scale, k):
        y = -np.log1p(np.maximum(-k * (x - loc) / scale, -1)) / k
        return standard.logpdf(y) + k * y - np.log(scale), standard.cdf(y)

    return logpdf_and_cdf


def plain(twin, arguments):
    return lambda x, *p: (twin.logpdf(x, *arguments(*p)), twin.cdf(x, *arguments(*p)))


MODELS = {
    fl.GLO(340, 70, -0.15): shaped(stats.logistic),
    fl.GNO(340, 120, -0.4): shaped(stats.norm),
    fl.LN3(60, 5.6, 0.6): plain(stats.lognorm, lambda loc, mu, sigma: (sigma, loc, np.exp(mu))),
    fl.Lognormal(5.8, 0.4): plain(stats.lognorm, lambda mu, sigma: (sigma, 0, np.exp(mu))),
    fl.Normal(370, 80): plain(stats.norm, lambda *p: p),
    fl.Exponential(200, 150): plain(stats.expon, lambda *p: p),
    fl.Gamma(6, 60): plain(stats.gamma, lambda shape, scale: (shape, 0, scale)),
    fl.Gamma(0.15, 60): plain(stats.gamma, lambda shape, scale: (shape, 0, scale)),
    fl.Weibull(100, 300, 2.6): plain(stats.weibull_min, lambda loc, scale, c: (c, loc, scale)),
}
HELD = {"ln3": ["loc", "sigma"], "weibull": ["loc", "shape"], "gamma": ["shape", "scale"]}


@pytest.mark.parametrize(
    ("parent", "held"),
    [(parent, held) for parent in MODELS for held in (None, *HELD.get(parent.name, ()))],
    ids=str,
)
def test_every_kind_of_censoring_at_once(parent, held):
    x = np.sort(parent.rvs(80, seed=5))
    lower, upper = x.copy(), x.copy()
    lower[:12], upper[:12] = -np.inf, x[12]
    lower[-4:], upper[-4:] = x[-5], np.inf
    lower[30:36], upper[30:36] = x[29], x[36]
    exact, censored = x[lower == upper], lower < upper
    fixed = {held: parent.params[held]} if held else {}
    fit = fl.fit(fl.Record.from_intervals(lower, upper), parent.name, "ml", fixed=fixed)

    truth = np.array(list(parent.params.values()))
    free = np.array([name != held for name in parent.params])
    points = np.concatenate([exact, lower[censored], upper[censored]])

    def loglik(relative):
        parameters = truth.copy()
        parameters[free] *= relative
        with np.errstate(all="ignore"):
            logpdf, cdf = MODELS[parent](points, *parameters)
            under, over = np.split(cdf[len(exact) :], 2)
            total = logpdf[: len(exact)].sum() + np.log(over - under).sum()
        return total if np.isfinite(total) else -1e300

    best, value = simplex_maximum(loglik, np.ones(free.sum()))
    assert fit.loglik == pytest.approx(value, abs=1e-8)
    assert_allclose(np.array(list(fit.params.values()))[free] / truth[free], best, atol=2e-5)
    relative = np.linalg.inv(-hessian(loglik, best, np.full(len(best), 5e-5)))
    assert_allclose(fit.cov, relative * np.outer(truth[free], truth[free]), rtol=2e-3)


def test_closed_forms():
    x = fl.example("golok").flow
    assert_allclose(list(fl.fit(x, "normal", "ml").params.values()), stats.norm.fit(x), rtol=1e-11)
    logs = stats.norm.fit(np.log(x))
    assert_allclose(list(fl.fit(x, "lognormal", "ml").params.values()), logs, rtol=1e-11)
    fit = fl.fit(x, "exponential", "ml")
    assert_allclose(list(fit.params.values()), stats.expon.fit(x), rtol=1e-11)
    assert "smallest value" in fit.warnings[-1]


@pytest.mark.parametrize("shape", [0.02, 0.3, 4, 3e4])
def test_gamma_solves_its_likelihood_equation(shape):
    x = fl.Gamma(shape, 7).rvs(40, seed=2)
    gap = -np.mean(np.log(x / x.mean()))
    root = optimize.brentq(lambda a: np.log(a) - special.digamma(a) - gap, 1e-3, 1e6, xtol=1e-14)
    assert_allclose(list(fl.fit(x, "gamma", "ml").params.values()), [root, x.mean() / root], 1e-9)


@pytest.mark.parametrize("family", ["ln3", "weibull"])
def test_a_known_bound_must_lie_below_the_data(family):
    x = fl.example("golok").flow
    with pytest.raises(fl.DataError, match="make an observation impossible"):
        fl.fit(x, family, "ml", fixed={"loc": x.min()})
    rows, settings = np.stack([x, -x]), {"censor": fl.Censor(largest=2), "fixed": {"loc": 0}}
    fits = fl.fit_many(rows, family, "ml", **settings)
    assert fits.status.tolist() == [fl.Status.OK, fl.Status.FIXED_EXCLUDES_DATA]
    assert fits.loglik[0] == fl.fit(x, family, "ml", **settings).loglik


@pytest.mark.parametrize("family", ["gamma", "lognormal", "loggumbel", "lp3"])
def test_a_series_censored_at_zero_costs_no_other(family):
    x, censor = fl.example("golok").flow[:20], fl.Censor(largest=2)
    fits = fl.fit_many([x, [0] * 18 + [1, 2]], family, "ml", censor)
    assert fits.status.tolist() == [fl.Status.OK, fl.Status.NOT_POSITIVE]
    assert fits.loglik[0] == fl.fit(x, family, "ml", censor).loglik
