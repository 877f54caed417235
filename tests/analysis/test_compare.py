import itertools
import math

import numpy as np
import pandas as pd
import pytest
from analysed_records import CLEAN, DRY, HISTORIC, KINDS, LESS_THAN, PARENT, SHORT
from scipy import integrate, stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu


def row_of(data, dist, *arguments, replicates=19, **options):
    return fl.compare(data, dist, *arguments, replicates=replicates, **options).iloc[0]


@pytest.mark.parametrize("kind", KINDS)
def test_every_family_has_scores_or_a_cause(kind):
    table = fl.compare(KINDS[kind], replicates=19)
    assert sorted(table["distribution"]) == sorted(fl.methods())
    fitted = table["cause"] == ""
    assert fitted.sum() >= 5
    assert table.loc[fitted, ["estimate", "ad", "ad_p", "ppcc"]].notna().all(axis=None)
    assert table.loc[~fitted, ["estimate", "aic", "ad", "ppcc"]].isna().all(axis=None)
    assert table["aic"].notna().equals(fitted & (table["method"] == "ml"))
    assert table["aic"].dropna().is_monotonic_increasing
    assert table["delta_aic"][0] == 0


def test_a_gumbel_row_agrees_with_scipy():
    flows, n = CLEAN.flow, len(CLEAN)
    row = row_of(CLEAN, "gumbel", return_period=50)
    theirs = stats.gumbel_r(*stats.gumbel_r.fit(flows))
    deviance = -2 * theirs.logpdf(flows).sum()
    quantiles = theirs.ppf((np.arange(1, n + 1) - 0.4) / (n + 0.2))
    expected = {
        "estimate": theirs.isf(0.02),
        "aic": deviance + 4,
        "aicc": deviance + 4 + 12 / (n - 3),
        "bic": deviance + 2 * math.log(n),
        "ad": stats.goodness_of_fit(stats.gumbel_r, flows, n_mc_samples=1).statistic,
        "ppcc": stats.pearsonr(np.sort(flows), quantiles).statistic,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-7)


def test_p_values_agree_with_stephens_table():
    """For the Gumbel by likelihood, A^2 (1 + 0.2/sqrt(n)) has these points (Stephens, 1977)."""
    points, levels = [0.474, 0.637, 0.757, 0.877, 1.038], [0.25, 0.1, 0.05, 0.025, 0.01]
    checked = 0
    for flows in fl.Gumbel(100, 30).rvs((25, 50), seed=1):
        statistic = row_of(flows, "gumbel")["ad"] * (1 + 0.2 / math.sqrt(50))
        if points[0] < statistic < points[-1]:
            expected = math.exp(np.interp(statistic, points, np.log(levels)))
            found = row_of(flows, "gumbel", replicates=3999)["ad_p"]
            assert abs(found - expected) < 4 * math.sqrt(expected * (1 - expected) / 4000)
            checked += 1
    assert checked >= 3


@pytest.mark.parametrize("record", [LESS_THAN, HISTORIC], ids=["less than", "historic"])
def test_the_censored_statistic_is_its_integral(record):
    fit = fl.fit(record, "gev", "ml")
    quiet = fit.n - len(record)
    lower = fit.dist.cdf(
        np.append(np.where(record.lower, record.lower, -np.inf), [-np.inf] * quiet)
    )
    upper = fit.dist.cdf(np.append(record.upper, [230] * quiet))

    def integrand(u):
        empirical = np.clip((u - lower) / np.maximum(upper - lower, 1e-300), 0, 1).mean()
        return fit.n * (empirical - u) ** 2 / (u * (1 - u))

    knots = np.unique([0, 1, *lower, *upper])
    pieces = [integrate.quad(integrand, *ends)[0] for ends in itertools.pairwise(knots)]
    assert row_of(record, "gev")["ad"] == pytest.approx(sum(pieces), rel=1e-7)


def test_p_values_of_historic_records_are_uniform():
    parent, found = fl.Gumbel(100, 30), []
    for seed, flows in enumerate(parent.rvs((80, 80), seed=2)):
        years = np.flatnonzero((np.arange(80) >= 60) | (flows > 170))
        record = fl.Record.from_intervals(
            flows[years], flows[years], years, years < 60, [(0, 59, 170, math.inf)]
        )
        found.append(row_of(record, "gumbel", replicates=49, seed=seed)["ad_p"])
    assert stats.kstest(np.array(found) - 0.01, "uniform").pvalue > 0.01


def test_finite_intervals_qualify_the_p_value():
    (warning,) = fl.compare(HISTORIC, "gumbel", replicates=19).attrs["warnings"]
    assert "ad_p is too lenient" in warning


def test_a_wrong_family_is_rejected():
    table = fl.compare(fl.GEV(100, 30, -0.4).rvs(200, seed=1), [fl.Gumbel, "gev"], replicates=99)
    assert list(table["distribution"]) == ["gev", "gumbel"]
    assert table["ad_p"][0] > 0.05
    assert table["ad_p"][1] == 0.01


def test_zeros_are_less_than_the_smallest_flow_for_every_family():
    smallest = DRY.flow[DRY.flow > 0].min()
    censored = fl.Record.from_intervals(DRY.flow, np.maximum(DRY.flow, smallest), DRY.years)
    ours, theirs = (fl.compare(r, ["gev", "lp3"], replicates=19) for r in (DRY, censored))
    pd.testing.assert_frame_equal(ours.drop(columns="warnings"), theirs.drop(columns="warnings"))
    assert "years of zero flow" in ours.attrs["warnings"][0]


@pytest.mark.parametrize("censor", [fl.Censor(below=90), fl.Censor(smallest=8, largest=1)])
def test_a_censor_is_that_of_fit(censor):
    row, fit = row_of(CLEAN, "gev", censor=censor), fl.fit(CLEAN, "gev", "ml", censor)
    assert (row["aic"], row["estimate"]) == pytest.approx((fit.aic, fit.return_level(100)))
    assert 0 < row["ad"] < row_of(CLEAN, "gev")["ad"]


@pytest.mark.parametrize("method", ["pwm", "gml"])
def test_only_maximum_likelihood_has_criteria(method):
    row = row_of(CLEAN, "gev", method)
    assert row[["loglik", "aic", "aicc", "bic"]].isna().all()
    assert row["estimate"] == fl.fit(CLEAN, "gev", method).return_level(100)


def test_a_bound_at_the_data_leaves_a_finite_statistic_but_one_inside_does_not():
    assert np.isfinite(row_of(CLEAN, "gpa")["ad"])
    flows = [10, 50, 52, 54, 55, 56, 57, 58, 59, 60, 61, 75]
    row = row_of(flows, "gev", "lmom")
    assert "beyond the fitted upper bound" in row["warnings"]
    assert row["ad"] == math.inf


def test_causes():
    assert "needs positive flows" in row_of(CLEAN.flow - 100, "lp3")["cause"]
    assert "cannot use censored" in row_of(HISTORIC, "gev", "lmom")["cause"]
    assert row_of(CLEAN, "gumbel", "gml")["cause"] == "gumbel has no method gml"
    assert row_of(SHORT.flow[:3], "gumbel")["aicc"] == math.inf


def test_results_depend_on_the_seed_alone():
    flows = PARENT.rvs(30, seed=1)
    one, two, other = (
        fl.compare(flows, "gev", **options) for options in ({"threads": 1}, {}, {"seed": 2})
    )
    assert one.equals(two)
    assert not one.equals(other)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": []}, "no flows"),
        ({"data": [3, 3, 3]}, "constant"),
        ({"data": [1, 2, math.inf]}, "infinite"),
        ({"dists": []}, "empty"),
        ({"dists": ["gve"]}, "did you mean 'gev'"),
        ({"method": "lmon"}, "did you mean 'lmom'"),
        ({"return_period": 1}, "must exceed 1"),
        ({"return_period": [10, 100]}, "return_period"),
        ({"replicates": 0}, "replicates"),
        ({"censor": 100}, "must be a Censor"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.compare(**{"data": CLEAN} | arguments)
