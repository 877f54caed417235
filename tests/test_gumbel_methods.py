"""The Gumbel estimators of Arora and Singh's chapter 4."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import floodlab as fl

REPORT_NAMES = {
    "mom": "mom",
    "mle": "ml",
    "pwm": "lmom",
    "ent": "entropy",
    "leas": "least_squares",
    "mix": "mixed_moments",
    "icm": "incomplete_means",
    "cmom": "mom_corrected",
}


@pytest.mark.parametrize("sample", ["golok", "skewed40"])
@pytest.mark.parametrize(("key", "method"), REPORT_NAMES.items())
def test_the_reports_fits(paper_fits, sample, key, method):
    case = paper_fits["gev-gumbel-lp3-tcev"][sample]
    expected = case["gumbel"][key]
    fit = fl.fit(case["data"], "gumbel", method)
    assert fit.params == pytest.approx({"loc": expected["b"], "scale": 1 / expected["a"]}, rel=1e-8)
    for probability, flow in expected["quantiles"].items():
        assert fit.dist.ppf(float(probability)) == pytest.approx(flow, rel=1e-8)


@pytest.mark.parametrize(
    "x",
    [[1, 2], [0] * 99 + [1], [0] + [1] * 399, [0] + [1] * 4999, [1, 2, 3, 4, 1e12], [-1e9, 1, 2]],
    ids=range(6),
)
def test_entropy_solves_its_equation_however_lopsided_the_sample(x):
    d = (np.array(x) - np.mean(x)) / np.ptp(x)
    rate = optimize.brentq(
        lambda a: special.logsumexp(-a * d) - np.log(len(d)) - np.euler_gamma, 1e-3, 1e5, xtol=1e-14
    )
    assert fl.fit(x, "gumbel", "entropy").dist.scale == pytest.approx(np.ptp(x) / rate, rel=1e-11)


@pytest.mark.parametrize(("position", "a"), [("weibull", 0), ("hazen", 0.5), (0.375, 0.375)])
def test_least_squares_takes_a_plotting_position(position, a):
    x = np.sort(fl.Gumbel(100, 30).rvs(25, seed=1))
    line = stats.linregress(x, stats.gumbel_r.ppf((np.arange(1, 26) - a) / (26 - 2 * a)))
    fit = fl.fit(x, "gumbel", "least_squares", plotting_position=position).dist
    assert_allclose([fit.loc, fit.scale], [-line.intercept / line.slope, 1 / line.slope], 1e-12)


@pytest.mark.parametrize("x", [[1, 2, 3, 100], [1, 2, 3, 70.1, 70.1, 70.1], [0.1, 0.2, 0.3]])
def test_incomplete_means_need_two_distinct_values_above_the_mean(x):
    with pytest.raises(fl.FitError) as failure:
        fl.fit(x, "gumbel", "incomplete_means")
    assert failure.value.status == fl.Status.NO_SOLUTION


def test_incomplete_means_when_nearly_all_values_exceed_the_mean():
    x = np.append(np.linspace(100, 101, 39), -500)
    first = x[x > x.mean()]
    second = x[x > first.mean() + 1e-9]
    h1, h2 = (
        stats.gumbel_r.expect(lb=stats.gumbel_r.isf(len(part) / 40), conditional=True)
        for part in (first, second)
    )
    scale = (second.mean() - first.mean()) / (h2 - h1)
    expected = {"loc": first.mean() - scale * h1, "scale": scale}
    assert fl.fit(x, "gumbel", "incomplete_means").params == pytest.approx(expected, rel=1e-8)


def test_mixed_moments_warn_that_they_miss_the_location():
    with pytest.warns(fl.FitWarning, match="inconsistent"):
        fit = fl.fit(fl.Gumbel(0, 1).rvs(100_000, seed=1), "gumbel", "mixed_moments")
    assert fit.dist.loc == pytest.approx(0.942, abs=0.02)
