"""A study's numbers against the same numbers worked from its replicates, and against theory."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl

PARENT = fl.GEV(105.8, 42.5, 0.2486)
RIVALS = {"PWM": fl.Estimator("gev", "lmom"), "ML": fl.Estimator("gev", "ml")}
GUMBEL = fl.Gumbel(10, 2)


@pytest.fixture(scope="module")
def study():
    """Three segments, with some failures."""
    return fl.simulate(
        PARENT,
        25,
        RIVALS,
        return_periods=[100],
        probabilities=[0.001],
        replicates=35_000,
        seed=1,
        targets={"precision": lambda p: 1 / p["scale"]},
        reference="ML",
        covariances=True,
        keep=True,
    )


def errors(study, row):
    estimates = study.estimates
    return estimates[estimates.estimator == row.estimator][row.target].to_numpy() - row.truth


def test_the_table_has_the_promised_shape(study):
    assert " ".join(study.table) == (
        "parent n censor estimator target return_period truth bias sd rmse "
        "bias_mcse sd_mcse rmse_mcse replicates failed"
    )
    rows = study.table[study.table.estimator == "PWM"]
    assert rows.target.tolist() == ["loc", "scale", "k", "precision", "T100", "F0.001"]
    assert_allclose(rows.return_period, [*[np.nan] * 4, 100, 1 / 0.999])
    assert_allclose(
        rows.truth, [105.8, 42.5, 0.2486, 1 / 42.5, *PARENT.to_scipy().ppf([0.99, 0.001])]
    )


def test_merged_measures_equal_those_of_the_replicates(study):
    for row in study.measures.itertuples():
        e, reference = errors(study, row), errors(study, row._replace(estimator="ML"))
        both = ~np.isnan(e + reference)
        efficiency = np.sum(reference[both] ** 2) / np.sum(e[both] ** 2)
        assert row.failed == np.isnan(e).sum()
        e = e[~np.isnan(e)]
        rmse = np.sqrt(np.mean(e**2))
        expected = [
            e.mean(),
            e.std(ddof=1),
            rmse,
            stats.sem(e),
            stats.sem(e**2) / (2 * rmse),
            efficiency,
            np.median(e),
            rmse / abs(row.truth),
        ]
        actual = [
            row.bias,
            row.sd,
            row.rmse,
            row.bias_mcse,
            row.rmse_mcse,
            row.efficiency,
            row.median_bias,
            row.relative_rmse,
        ]
        assert_allclose(actual, expected, rtol=1e-9)
    estimates = study.estimates
    for row in study.covariances.itertuples():
        x, y = (
            estimates[estimates.estimator == row.estimator][[row.target, row.other]]
            .dropna()
            .to_numpy()
            .T
        )
        assert_allclose(
            [row.covariance, row.correlation],
            [np.cov(x, y)[0, 1], np.corrcoef(x, y)[0, 1]],
            rtol=1e-9,
        )


def test_standard_errors_match_the_scatter_between_seeds():
    rivals = [fl.Estimator("gumbel", "lmom"), fl.Estimator("gumbel", "mom")]
    runs = [
        fl.simulate(
            GUMBEL,
            10,
            rivals,
            replicates=2000,
            seed=seed,
            reference=str(rivals[0]),
            covariances=True,
            keep=True,
        )
        for seed in range(150)
    ]
    last = [{**run.measures.iloc[-1], **run.covariances.iloc[-1]} for run in runs]
    for name in (
        "bias",
        "sd",
        "rmse",
        "variance",
        "efficiency",
        "median",
        "covariance",
        "correlation",
    ):
        scatter = np.std([row[name] for row in last], ddof=1)
        # The scatter of 150 runs is itself uncertain by 6%.
        assert np.mean([row[f"{name}_mcse"] for row in last]) == pytest.approx(scatter, rel=0.2), (
            name
        )


def test_gumbel_lmoments_are_unbiased_with_the_variance_of_theory():
    """Phien (1987) gives the variances of the estimators by probability-weighted moments."""
    n = 20
    table = fl.simulate(
        fl.Gumbel(0, 1), n, fl.Estimator("gumbel"), replicates=200_000, seed=2
    ).table
    theory = np.sqrt(np.array([1.1128 * n - 0.9066, 0.8046 * n - 0.1855]) / (n * (n - 1)))
    assert np.all(np.abs(table.bias) < 3.5 * table.bias_mcse)
    assert np.all(np.abs(table.sd - theory) < 3.5 * table.sd_mcse)


def test_failures_are_counted_by_cause_and_can_be_replayed(study):
    failure = study.failures.iloc[0]
    assert (failure.estimator, failure.cause) == ("ML", "no_maximum")
    assert study.failures["count"].sum() == study.table.failed.max() > 0
    assert f"ML failed on {study.table.failed.max()} of 35000" in study.warnings[0]
    with pytest.raises(fl.FitError, match="no interior maximum"):
        fl.fit(study.sample(failure.replicate), RIVALS["ML"])


def test_a_replayed_sample_gives_its_estimate_to_the_bit(study):
    for row in study.estimates.iloc[[0, 16_384, 34_999, 69_999]].itertuples():
        assert (
            fl.fit(study.sample(row.replicate), RIVALS[row.estimator]).return_level(100) == row.T100
        )


def test_identification_rates_and_flags(study):
    k = study.estimates.query("estimator == 'PWM'").k
    row = study.identification.iloc[0]
    assert (row.negative, row.zero, row.correct) == pytest.approx(
        ((k < 0).mean(), 0, (k > 0).mean())
    )
    assert row.correct_mcse == pytest.approx(stats.sem(k > 0))
    assert study.flags.irregular.tolist() == [
        0,
        (study.estimates.query("estimator == 'ML'").k >= 0.5).sum(),
    ]


def test_rankings_across_parents():
    parents = {k: fl.GEV(100, 30, k) for k in (0, -0.1, -0.4)}
    rivals = {"two": fl.Estimator("gumbel"), "three": fl.Estimator("gev")}
    study = fl.simulate(parents, 200, rivals, return_periods=100, replicates=500, seed=1)
    ranks = study.rankings("relative_bias").query("target == 'T100'").set_index("estimator")
    sizes = study.measures.query("target == 'T100' and estimator == 'two'").relative_bias.abs()
    assert ranks.loc["two", ["worst", "average", "worst_parent"]].tolist() == pytest.approx(
        [sizes.max(), sizes.mean(), -0.4]
    )
    assert ranks.minimax_rank.to_dict() == ranks.average_rank.to_dict() == {"two": 2, "three": 1}
    assert study.table.query("estimator == 'two'").target.unique().tolist() == ["T100"]


def test_a_dominated_rmse_draws_a_warning():
    def run(k):
        return fl.simulate(
            fl.GEV(100, 30, k),
            30,
            fl.Estimator("gumbel"),
            return_periods=100,
            replicates=5000,
            seed=1,
        )

    with pytest.warns(fl.FitWarning, match="few replicates dominate"):
        run(-0.8)
    assert run(0).warnings == []


def test_undefined_targets_and_fallbacks_draw_warnings():
    targets = {"bound": lambda p: np.where(p["k"] > 0, p["loc"] + p["scale"] / p["k"], np.nan)}
    study = fl.simulate(
        PARENT, 20, RIVALS["PWM"], targets=targets, replicates=500, keep=True, seed=1
    )
    unbounded = (study.estimates.k <= 0).sum()
    assert study.table.failed.tolist() == [0, 0, 0, unbounded]
    assert f"gave NaN for bound in {unbounded} fitted" in study.warnings[0]
    lenient = fl.Estimator("pe3", "ml", fallback=True)
    study = fl.simulate(fl.PearsonIII(0, 1, 1), 10, lenient, replicates=100, seed=1)
    assert f"simpler fit in {study.flags.fallback[0]} of 100" in study.warnings[0]


def test_a_cell_in_which_everything_fails_is_nan():
    table = fl.simulate(PARENT, 2, RIVALS["PWM"], replicates=10, seed=1).table
    assert_array_equal(table[["rmse", "bias_mcse", "failed"]], [[math.nan, math.nan, 10]] * 3)
