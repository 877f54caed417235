"""Pearson III by maximum likelihood, against searches that share nothing with it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import floodlab as fl

DEPTHS = np.concatenate([np.geomspace(0.01, 0.1, 15)[:-1], np.arange(0.1, 9, 0.025)])


def scan(x):
    """For each row, (log-likelihood, skew) at each maximum over a fine grid of bounds."""
    z = ((x.T - x.mean(1)) / x.std(1)).T
    found = [[] for _ in x]
    for sign in 1, -1:
        k = np.expm1(-DEPTHS)[:, None] / (sign * z).min(1)
        t = k[:, :, None] * sign * z
        b = 1 + 1 / (t * t / (1 + t)).mean(2)
        logs = (np.log1p(t) - t).mean(2)
        residual = np.log(b) - special.digamma(b) + logs
        height = (b - 1) * logs - b + b * np.log(b) - special.gammaln(b) + np.log(k)
        rising = np.vstack([(sign * z**3).mean(1) > 0, residual < 0])
        for node, row in zip(*np.nonzero(rising[:-1] & ~rising[1:]), strict=True):
            found[row].append((height[node, row], 2 * sign / np.sqrt(b[node, row])))
    return found


def awkward_samples(n, count):
    rng = np.random.default_rng(n)
    humps = rng.normal(size=(2 * count, n)) + 4 * (rng.random((2 * count, n)) < 0.5)
    skewed = [stats.pearson3(g).rvs((count, n), random_state=rng) for g in (0, 0.8, -1.6)]
    return np.vstack([*skewed, rng.random((count, n)), humps])


def log_likelihood(p, exact, intervals=()):
    mean, sd, skew = p
    if sd <= 0:
        return -np.inf
    a = 4 / skew**2

    def gamma(x):
        return a + 2 * (x - mean) / (sd * skew)

    if (gamma(exact) <= 0).any():
        return -np.inf
    total = ((a - 1) * np.log(gamma(exact)) - gamma(exact) - special.gammaln(a)).sum()
    total += len(exact) * np.log(np.sqrt(a) / sd)
    for lower, upper, count in intervals:
        low, high = special.gammainc(a, np.maximum(gamma(np.array([lower, upper])), 0))
        total += special.xlogy(count, abs(high - low))
    return total


@pytest.mark.parametrize("n", [5, 12, 35])
def test_every_interior_maximum_is_found(n):
    x = awkward_samples(n, 60)
    maxima = scan(x)
    counts = np.array([len(found) for found in maxima])
    fits = fl.fit_many(x, "pe3", "ml")
    assert (fits.status == np.where(counts > 0, fl.Status.OK, fl.Status.NO_MAXIMUM)).all()
    assert ((fits.flags & fl.Flag.SEVERAL_SOLUTIONS > 0) == (counts > 1)).all()
    assert n < 35 or (counts > 1).sum() > 5
    best = [max(found)[1] for found in maxima if found]
    assert_allclose(fits.params["skew"][fits.ok], best, atol=0.06)


def test_the_first_side_and_the_window_choose_among_maxima():
    x = awkward_samples(35, 60)
    x = x[[sorted(np.sign([g for _, g in found])) == [-1, 1] for found in scan(x)]]
    assert len(x) > 3
    for row in x:
        positive = fl.fit(row, "pe3", "ml", first_side="positive").dist
        negative = fl.fit(row, "pe3", "ml", first_side="negative").dist
        assert positive.skew > 0 > negative.skew
        gap = negative.support()[1] - row.max()
        chosen = fl.fit(row, "pe3", "ml", first_side="positive", window=(0.999 * gap, 1.001 * gap))
        assert chosen.dist == negative


def test_no_maximum_is_an_error_unless_the_fallback_is_asked_for():
    x = np.exp(awkward_samples(10, 10))
    plain = fl.fit_many(x, "lp3", "ml")
    fits = fl.fit_many(x, "lp3", "ml", fallback=True)
    assert 10 < plain.ok.sum() < 50
    assert fits.ok.all()
    assert ((fits.flags & fl.Flag.FALLBACK > 0) == ~plain.ok).all()
    y = np.log10(x)
    for name, lognormal in {"mean": y.mean(1), "sd": y.std(1), "skew": 0}.items():
        assert_allclose(fits.params[name], np.where(plain.ok, plain.params[name], lognormal), 1e-9)

    row = x[~plain.ok][0]
    with pytest.raises(fl.FitError, match="no interior maximum"):
        fl.fit(row, "lp3", "ml")
    with pytest.warns(fl.FitWarning, match="fallback"):
        fit = fl.fit(row, "lp3", "ml", fallback=True)
    assert fit.standard_errors["mean"] == pytest.approx(fit.dist.sd / np.sqrt(10))


@pytest.mark.parametrize("offset", [0, 1e-12, 1e-7, -1e-4, 1e-2])
def test_a_maximum_at_or_near_zero_skew(offset):
    x = special.ndtri((np.arange(40) + 0.5) / 40)
    x += offset * x**2
    fit = fl.fit(x, "pe3", "ml")
    # To first order in the skew, the equations give it as m3/(3 m4/4 - 5/4).
    first_order = stats.skew(x) / (0.75 * stats.kurtosis(x, fisher=False) - 1.25)
    assert fit.dist.skew == pytest.approx(first_order, rel=0.01, abs=1e-11)
    assert not fit.flags


def record_of(exact, intervals):
    ends = [(lower, upper) for lower, upper, count in intervals for _ in range(count)]
    lower, upper = np.array([(value, value) for value in exact] + ends).T
    return stats.CensoredData(interval=np.column_stack([lower, upper]))


def censored(x, kind):
    x = np.sort(x)
    m = len(x) // 5
    left, right = (-np.inf, (x[m - 1] + x[m]) / 2, m), (x[-m - 1], np.inf, m)
    return {
        "none": (x, []),
        "left": (x[m:], [left]),
        "right": (x[:-m], [right]),
        "both": (x[m:-m], [left, right]),
        "binned": (x[m:-m], [(x[0] - 0.1, x[m], m), (x[-m] - 0.01, x[-1] + 1, m)]),
        "historic": (x, [(-np.inf, x[-2], 100)]),
    }[kind]


@pytest.mark.parametrize("kind", ["none", "left", "right", "both", "binned", "historic"])
@pytest.mark.parametrize("skew", [-1, 0.3, 1.2])
def test_censored_fits_are_stationary_with_the_right_information(kind, skew):
    exact, intervals = censored(fl.PearsonIII(10, 2, skew).rvs(80, seed=3), kind)
    fit = fl.fit(record_of(exact, intervals), "pe3", "ml")
    best = np.array(list(fit.params.values()))
    axes = np.linalg.cholesky(fit.cov).T

    def height(step):
        return log_likelihood(best + step, exact, intervals)

    assert fit.loglik == pytest.approx(height(0), rel=1e-11)
    assert_allclose([(height(3e-4 * u) - height(-3e-4 * u)) / 6e-4 for u in axes], 0, atol=1e-6)
    h = 2e-3
    curvature = [
        [sum(i * j * height(h * (i * u + j * v)) for i in (1, -1) for j in (1, -1)) for u in axes]
        for v in axes
    ]
    assert_allclose(np.array(curvature) / (4 * h * h), -np.eye(3), atol=1e-3)


def simplex_maxima(exact, intervals):
    """The ends of Nelder-Mead runs that stay clear of the bound and of extreme skews."""
    values = np.concatenate([exact, [end for i in intervals for end in i[:2] if np.isfinite(end)]])
    for skew in -1.5, -0.3, 0.3, 1.5:
        sd = max(values.std(), 0.6 * (skew * (values.mean() - values)).max())
        result = optimize.minimize(
            lambda p: (
                -max(log_likelihood(p, exact, intervals), -1e300) if abs(p[2]) > 1e-3 else 1e300
            ),
            [values.mean(), sd, skew],
            method="Nelder-Mead",
            options={"xatol": 1e-7, "fatol": 1e-9, "maxfev": 600},
        )
        mean, sd, end = result.x
        if result.success and abs(end) < 10 and (1 + end * (exact - mean) / (2 * sd)).min() > 1e-5:
            yield -result.fun


@pytest.mark.any_cpu
@pytest.mark.parametrize("kind", ["left", "right", "both"])
def test_no_simplex_search_beats_a_censored_fit(kind):
    compared = 0
    for x in awkward_samples(20, 1):
        exact, intervals = censored(x, kind)
        for height in simplex_maxima(exact, intervals):
            assert fl.fit(record_of(exact, intervals), "pe3", "ml").loglik > height - 1e-6
            compared += 1
    assert compared > 5


def test_left_censoring_allows_a_skew_above_two():
    x = fl.PearsonIII(10, 2, 3).rvs(5000, seed=1)
    with pytest.raises(fl.FitError):
        fl.fit(x, "pe3", "ml")
    fit = fl.fit(x, "pe3", "ml", censor=fl.Censor(lower_fraction=0.4))
    assert abs(fit.dist.skew - 3) < 3 * fit.standard_errors["skew"] < 0.5
