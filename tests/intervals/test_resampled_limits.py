"""The pivotal and bootstrap limits."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import floodlab as fl
from floodlab._intervals.scheme import scheme_of
from floodlab._native.registry import FAMILIES

GOLOK = fl.example().flow
HISTORIC = fl.Record.from_intervals(
    [950, *GOLOK],
    [950, *GOLOK],
    years=[1910, *range(1970, 1970 + len(GOLOK))],
    historic=[True] + [False] * len(GOLOK),
    perception=[(1870, 1969, 850, math.inf)],
)


def assert_percentiles(frame, draws):
    """Each limit is the 5% or 95% point of independent draws, to four standard errors."""
    shares = [np.mean(draws < frame.lower[0]), np.mean(draws > frame.upper[0])]
    assert_allclose(shares, 0.05, atol=4 * math.sqrt(0.05 * 0.95 * (1 / len(draws) + 1 / 3999)))


@pytest.mark.usefixtures("recent_scipy")
def test_the_gevs_pivot_matches_an_independent_one():
    n = len(GOLOK)
    l1, l2, t3 = stats.lmoment(GOLOK, [1, 2, 3])
    logs = np.log(np.random.default_rng(1).exponential(size=(6000, n)))

    def lmoments(k):
        return stats.lmoment(-np.expm1(k[:, None] * logs) / k[:, None], [1, 2, 3], axis=1)

    k = optimize.newton(lambda k: lmoments(k)[2] - t3, np.full(len(logs), 0.15), tol=1e-6)
    centre, spread, _ = lmoments(k)
    floods = l1 + l2 / spread * (stats.genextreme.isf(0.01, k) - centre)
    assert_percentiles(fl.fit(GOLOK).interval(100), floods)


@pytest.mark.parametrize("name", ["pe3", "lp3"])
def test_the_pivot_gives_the_normals_exact_limits(name):
    values = np.log10(GOLOK) if name == "lp3" else GOLOK
    limits = fl.fit(GOLOK, name, "mom", fixed={"skew": 0}).interval(100)[["lower", "upper"]]
    limits = np.log10(limits) if name == "lp3" else limits
    n = len(values)
    factors = (limits.to_numpy()[0] - values.mean()) / values.std(ddof=1) * math.sqrt(n)
    shares = stats.nct(n - 1, stats.norm.isf(0.01) * math.sqrt(n)).cdf(factors)
    assert_allclose(shares, [0.05, 0.95], atol=4 * math.sqrt(0.05 * 0.95 / 3999))


def test_solving_for_every_parameter_agrees_with_solving_for_the_shape():
    """A plotting position of (i - 1/2)/n is close to unbiased, and the datum is not."""
    by_shape = fl.fit(GOLOK, "gev", "lmom", fixed={"k": 0.1}).interval(100)
    in_full = fl.fit(GOLOK, "gev", "lmom", fixed={"k": 0.1}, plotting_position=0.35).interval(100)
    assert_allclose(in_full[["lower", "upper"]], by_shape[["lower", "upper"]], rtol=0.02)


def test_the_percentile_and_delta_limits_match_an_independent_bootstrap():
    fit = fl.fit(GOLOK, "gumbel", "mom")
    samples = fit.dist.to_scipy().rvs((20_000, len(GOLOK)), random_state=1)
    factor = math.sqrt(6) / math.pi * (-math.log(-math.log(0.99)) - np.euler_gamma)
    floods = samples.mean(axis=1) + factor * samples.std(axis=1, ddof=1)
    assert_percentiles(fit.interval(100, method="percentile"), floods)
    delta = fit.interval(100, method="delta")
    assert (delta.upper - delta.estimate)[0] == pytest.approx(1.6449 * floods.std(), rel=0.05)


def test_bca_follows_efrons_formula():
    """The exponential's mean has a gamma bootstrap distribution, and a jackknife in closed form."""
    n, fit = len(GOLOK), fl.fit(GOLOK, "gpa", "ml", fixed={"loc": 0, "k": 0})
    bootstrap = stats.gamma(n, scale=GOLOK.mean() / n)
    bias = special.ndtri(bootstrap.cdf(GOLOK.mean()))
    acceleration = stats.skew(GOLOK) / (6 * math.sqrt(n))
    z = bias + special.ndtri([0.05, 0.95])
    expected = bootstrap.ppf(special.ndtr(bias + z / (1 - acceleration * z)))
    found = fit.parameter_interval(method="bca", replicates=100_000)
    assert_allclose(found[["lower", "upper"]].to_numpy()[0], expected, rtol=0.005)


def test_the_bootstrap_repeats_the_perception_threshold():
    fit = fl.fit(HISTORIC, "gumbel", "ml")
    samples = fit.dist.rvs((1500, 100 + len(GOLOK)), seed=4)
    floods = []
    for sample in samples:
        quiet = (np.arange(len(sample)) < 100) & (sample < 850)
        record = stats.CensoredData(sample[~quiet], left=np.full(quiet.sum(), 850))
        floods.append(fl.fit(record, "gumbel", "ml").return_level(100))
    assert_percentiles(fit.interval(100, method="percentile"), np.array(floods))


@pytest.mark.parametrize(
    ("data", "censor", "expected"),
    [
        (HISTORIC, None, [(len(GOLOK), -math.inf, math.inf), (100, 850, math.inf)]),
        (HISTORIC, fl.Censor(below=200), [(len(GOLOK), 200, math.inf), (100, 850, math.inf)]),
        (stats.CensoredData([5, 6, 7], left=[4, 4], right=[9]), None, [(6, 4, 9)]),
        (
            stats.CensoredData([1, 3, 6, 7], left=[2, 5]),
            None,
            [(1, -math.inf, math.inf), (2, 2, math.inf), (3, 5, math.inf)],
        ),
    ],
)
def test_how_a_record_was_observed(data, censor, expected):
    fit = fl.fit(data, "gumbel", "ml", censor)
    assert scheme_of(fit._data, censor or fl.Censor()) == expected


def test_a_threshold_and_the_same_values_as_less_than_give_one_interval():
    limit = np.quantile(GOLOK, 0.2)
    record = stats.CensoredData(GOLOK[limit <= GOLOK], left=np.full(np.sum(limit > GOLOK), limit))
    for method in ("ml", "censored_lmom"):
        for interval in ("calibrated", "percentile"):
            hidden = fl.fit(GOLOK, "gev", method, fl.Censor(below=limit))
            one, other = (
                fit.interval(100, method=interval, replicates=199)
                for fit in (hidden, fl.fit(record, "gev", method))
            )
            assert_allclose(one, other, rtol=1e-6)


EVERY_METHOD = [(f.name, m.name) for f in FAMILIES.values() for m in f.methods.values()]


@pytest.mark.parametrize(("name", "method"), EVERY_METHOD)
def test_every_method_has_limits(name, method):
    family = FAMILIES[name]
    censoring = family.methods[method].censoring
    censor = fl.Censor(largest=1) if censoring and name != "tcev" else None
    samples = fl.distribution(name, *family.example).rvs((8, 120), seed=5)
    fitted = fl.fit_many(samples, name, method, censor).ok
    fit = fl.fit(samples[fitted][0], name, method, censor)
    for interval in ("calibrated", "delta", "bca"):
        limits = fit.interval([10, 100], 0.8, interval, replicates=49)
        assert np.all((limits.lower < limits.upper) & np.isfinite(limits.upper)), interval
        if family.methods[method].consistent:
            assert np.all((limits.lower < limits.estimate) & (limits.estimate < limits.upper))


def test_failed_replicates_are_reported():
    fit = fl.fit(fl.GEV(300, 100, 0.3).rvs(12, seed=1), "gev", "ml")
    with pytest.warns(fl.FitWarning, match="of the simulated records had no solution"):
        fit.interval(100, method="percentile", replicates=199)
