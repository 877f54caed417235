"""What all interval methods share, and the lab's measure of their coverage."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl

PARENT = fl.GEV(300, 100, -0.1)


def test_the_table():
    fit = fl.fit(fl.example())
    table = fit.interval([10, 100])
    assert list(table) == ["return_period", "estimate", "lower", "upper"]
    assert_array_equal(table.estimate, fit.return_level([10, 100]))
    assert table.attrs == {"method": "pivotal", "level": 0.9, "warnings": []}
    assert table.equals(fit.interval([10, 100], threads=1))
    assert not table.equals(fit.interval([10, 100], seed=2))
    assert_array_equal(fit.interval([5, 50], events_per_year=2).upper, table.upper)
    assert np.all(fit.interval([10, 100], level=0.99).upper > table.upper)


@pytest.mark.parametrize(
    ("method", "censor", "interval"),
    [
        ("lmom", None, "calibrated"),
        ("lmom", None, "bca"),
        ("lmom", None, "delta"),
        ("censored_lmom", fl.Censor(below=240), "calibrated"),
        ("partial_lmom", fl.Censor(smallest=3), "calibrated"),
        ("ml", fl.Censor(below=240), "calibrated"),
        ("ml", fl.Censor(below=240), "percentile"),
        ("ml", None, "delta"),
    ],
)
def test_each_series_of_a_batch_gets_its_own_limits(method, censor, interval):
    flows = np.ma.masked_array(PARENT.rvs((40, 2, 3), seed=1))
    flows[30:, 0, 1] = np.ma.masked
    flows[:, 1, 2] = np.nan
    settings = {"method": interval, "replicates": 199}
    limits = fl.fit_many(flows, "gev", method, censor, axis=0).interval([10, 100], **settings)
    assert limits.upper.shape == (2, 3, 2)
    assert np.isnan(limits.upper[1, 2]).all()
    for i, j in list(np.ndindex(2, 3))[:-1]:
        alone = fl.fit(flows[:, i, j], "gev", method, censor).interval([10, 100], **settings)
        assert_allclose([limits.lower[i, j], limits.upper[i, j]], [alone.lower, alone.upper], 1e-12)


def test_a_changed_array_is_refused():
    flows = PARENT.rvs((3, 40), seed=1)
    fits = fl.fit_many(flows, "gev", "ml")
    flows[1, 5] *= 2
    for method in ("calibrated", "bca"):
        with pytest.raises(fl.DataError, match="has changed"):
            fits.interval(100, method=method)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"level": 90}, "between 0 and 1"),
        ({"method": "profil"}, "did you mean 'profile'"),
        ({"replicates": 20}, "at least 99"),
        ({"return_period": math.inf}, "finite return period"),
        ({"return_period": 0.5}, "must exceed 1"),
    ],
)
def test_bad_requests(arguments, cause):
    with pytest.raises(fl.DataError, match=cause):
        fl.fit(fl.example()).interval(**{"return_period": 100} | arguments)


def test_coverage_counts_each_side_of_an_exact_interval():
    def lopsided(samples):
        """Misses below in 2% of records, and above in 10%."""
        return (
            samples.sum(axis=1)[:, None] / stats.gamma(20).ppf([[[0.98]], [[0.10]]]) * np.log(100)
        )

    row = fl.coverage(
        fl.GPA(0, 50, 0), 20, lopsided, return_periods=100, replicates=20_000, seed=1
    ).iloc[0]
    assert abs(row.below_lower - 0.02) < 4 * row.below_lower_mcse < 0.005
    assert abs(row.above_upper - 0.10) < 4 * row.above_upper_mcse < 0.01


@pytest.mark.parametrize(
    ("method", "design"),
    [
        ("lmom", {}),
        ("ml", {}),
        ("ml", {"censor": fl.QuantileCensor(below=0.2)}),
        ("ml", {"historic": (100, 0.98)}),
    ],
)
def test_the_default_misses_about_as_often_as_it_should(method, design):
    estimator = fl.Estimator("gumbel", method)
    table = fl.coverage(
        fl.Gumbel(300, 100),
        15,
        estimator,
        return_periods=100,
        intervals=["calibrated", "delta"],
        replicates=5000 if method == "ml" else 1000,
        seed=1,
        **design,
    ).set_index("interval")
    for side in ("below_lower", "above_upper"):
        assert (
            abs(table.loc["calibrated", side] - 0.05) < 4 * table.loc["calibrated", f"{side}_mcse"]
        )
    assert table.above_upper["delta"] > table.above_upper["calibrated"] + 0.02
    assert not table[["failed", "no_limits"]].any(axis=None)
