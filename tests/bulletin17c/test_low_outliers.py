"""The multiple Grubbs-Beck test, in the Bulletin and as a censor for any method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import floodlab as fl

TESTED = fl.Censor(low_outliers=True)


def p_value(logs, r):
    """Cohn and others (2013), by the midpoint rule in the cube root of the r-th value's chance."""
    n, k, above = len(logs), len(logs) - r, logs[r:]
    t = (np.arange(3000) + 0.5) / 3000
    z = special.ndtri(special.betaincinv(r, n + 1 - r, t**3))
    e1 = stats.norm.pdf(z) / stats.norm.sf(z)
    e2, e3 = 1 + e1 * z, e1 * (2 + z**2)
    c2, c3 = e2 - e1**2, e3 - 3 * e2 * e1 + 2 * e1**3
    c4 = 3 * e2 + e1 * z**3 - 4 * e3 * e1 + 6 * e2 * e1**2 - 3 * e1**4
    a = c2**2 / ((c4 - c2**2) / k + 2 * c2**2 / (k * (k - 1)))
    sd = np.sqrt(c2 / a) * special.poch(a, 0.5)
    covariance = c3 / (2 * sd * np.sqrt(k * (k - 1)))
    slope = covariance / (c2 - sd**2)
    residual = c2 / k - slope * covariance
    q = -np.sqrt(c2 / residual) * ((logs[r - 1] - above.mean()) / above.std(ddof=1) + slope)
    shift, dof = (e1 - slope * sd - z) / np.sqrt(residual), 2 * a
    chance = stats.norm.sf((q * (1 - 0.25 / dof) - shift) / np.sqrt(1 + q**2 / (2 * dof)))
    chance[dof <= 20] = stats.nct.sf(*(x[dof <= 20] for x in (q, dof, shift)))
    return np.average(chance, weights=t**2)


def spoiled(count, n, seed):
    """Records whose smallest floods are, to a random degree, too small."""
    rng = np.random.default_rng(seed)
    flows = np.sort(10 ** rng.normal(3, 0.3, (count, n)))
    low = np.arange(n) < rng.integers(0, n // 2, (count, 1))
    return rng.permuted(np.where(low, flows / rng.uniform(1, 3, (count, 1)), flows), axis=1)


# With 19 to 40 values above, the integrand jumps where PeakFQ changes its formula.
@pytest.mark.parametrize(
    ("n", "ranks"),
    [(10, [1, 5]), (20, [1, 2, 10]), (22, [1, 2]), (50, [1, 20, 25]), (900, [1, 400])],
)
def test_p_values_match_an_independent_quadrature(n, ranks):
    flows = np.sort(spoiled(1, n, n)[0])
    found = fl.bulletin17c(flows).p_values
    assert len(found) == n // 2
    expected = [p_value(np.log10(flows), r) for r in ranks]
    assert_allclose(found[np.subtract(ranks, 1)], expected, rtol=2e-5, atol=5e-7)


@pytest.mark.parametrize("n", [10, 31, 600])
def test_the_sweeps_and_the_censor_follow_the_p_values(n):
    samples = spoiled(60 if n < 100 else 3, n, 1)
    fits, counts = fl.fit_many(samples, "lp3", "ema", TESTED), []
    for i, flows in enumerate(samples):
        fit = fl.bulletin17c(flows)
        outward = max(np.flatnonzero(fit.p_values < 0.005) + 1, default=0)
        counts.append(max(outward, np.cumprod(fit.p_values < 0.1).sum()))
        assert fit.n_low_outliers == counts[-1]
        assert fit.low_outlier_threshold == (np.sort(flows)[counts[-1]] if counts[-1] else None)
        same = fl.fit(flows, "lp3", "ema", fl.Censor(smallest=counts[-1]))
        assert same.params == {name: values[i] for name, values in fits.params.items()}
        assert same.params == pytest.approx(fit.params, abs=1e-4)
    assert len(set(counts)) > 2


@pytest.mark.parametrize(("dist", "method"), [("gev", "ml"), ("gev", "censored_lmom")])
def test_any_method_can_take_the_test_from_every_way_in(dist, method):
    estimator = fl.Estimator(dist, method, TESTED)
    study = fl.simulate(
        fl.LogPearsonIII(3, 0.3, -1),
        40,
        estimator,
        return_periods=[100],
        replicates=20,
        seed=1,
        keep=True,
    )
    samples = np.array([study.sample(i) for i in range(20)])
    many, thresholds = fl.fit_many(samples, estimator), []
    levels = many.return_level(100)
    for flows, level in zip(samples[many.ok], levels[many.ok], strict=True):
        thresholds.append(fl.bulletin17c(flows).low_outlier_threshold)
        by_hand = fl.fit(flows, dist, method, fl.Censor(below=thresholds[-1]))
        fit = fl.fit(flows, estimator)
        assert fit.return_level(100) == level == by_hand.return_level(100)
        assert fit.loglik == by_hand.loglik
    assert None in thresholds
    assert any(thresholds)


def test_the_lab_censors_alike_for_estimators_and_functions(tmp_path):
    parent, seen = fl.LogPearsonIII(3, 0.3, -1), []

    def own(samples):
        seen.append(np.isneginf(samples).sum(axis=1))
        return samples.max(axis=1)

    settings = {"return_periods": [100], "replicates": 30, "seed": 1, "keep": True}
    plain = fl.simulate(parent, 40, fl.Estimator("lp3", "ema", TESTED), **settings)
    rivals = {"ema": fl.Estimator("lp3", "ema"), "own": own}
    study = fl.simulate(parent, 40, rivals, censor=TESTED, **settings)
    assert_array_equal(seen[0], [fl.bulletin17c(plain.sample(i)).n_low_outliers for i in range(30)])
    biases = [s.table.query("target == 'T100'")["bias"].iloc[0] for s in (plain, study)]
    assert biases[0] == biases[1]
    study.save(tmp_path / "study.json")
    assert fl.Study.load(tmp_path / "study.json").table.equals(study.table)


def test_ragged_series_do_not_affect_each_other():
    samples = spoiled(40, 45, 2)
    samples[::3, :4] = 0
    samples[::7, :30] = 0
    samples[np.arange(45) >= np.random.default_rng(3).integers(5, 46, (40, 1))] = np.nan
    whole = fl.fit_many(samples, "lp3", "ema", TESTED)
    assert whole.ok.sum() > 25
    for i, flows in enumerate(samples):
        alone = fl.fit_many(flows[~np.isnan(flows)], "lp3", "ema", TESTED)
        assert_array_equal(alone.params["skew"], whole.params["skew"][i])


def test_historic_peaks_stay_out_and_only_the_lowest_bounds_join():
    flows = np.sort(spoiled(1, 30, 5)[0])
    flows[:2] /= 20
    lower = [*flows, 0, 0, 9000]
    upper = [*flows, flows[0], flows[0] * 1.01, 9000]
    years, historic = [*range(1950, 1982), 1900], [False] * 32 + [True]
    record = fl.Record.from_intervals(lower, upper, years, historic, [(1900, 1949, 8000, np.inf)])
    fit = fl.bulletin17c(record)
    assert_array_equal(fit.p_values, fl.bulletin17c([flows[0], *flows]).p_values)
    assert fit.low_outliers.set_index("year")["p_value"].isna().loc[lambda x: x].index == [1981]
    assert fl.fit(record, "lp3", "ema", TESTED).params == pytest.approx(fit.params, abs=1e-5)


def test_values_already_censored_join_at_their_bound():
    parent, settings = fl.LogPearsonIII(3, 0.3, -1.2), {"replicates": 16, "seed": 2, "keep": True}
    estimator, first = fl.Estimator("lp3", "ema", TESTED), fl.Censor(below=400)
    study = fl.simulate(parent, 40, estimator, censor=first, **settings)
    whole = fl.simulate(parent, 40, estimator, **settings)
    for i, skew in enumerate(study.estimates["skew"]):
        flows = whole.sample(i)
        record = fl.Record.from_intervals(np.where(flows < 400, 0, flows), np.maximum(flows, 400))
        assert fl.fit(record, estimator).params["skew"] == pytest.approx(skew, abs=1e-8)


def test_ties_with_the_threshold_stay_exact():
    flows = np.array([1, 1, 500, 500, 500, *np.geomspace(520, 2000, 20)])
    fit = fl.bulletin17c(flows)
    assert (fit.low_outlier_threshold, fit.n_low_outliers) == (500, 2)
    level = fl.bulletin17c([3, 40, 50, 60, 70, *[100] * 5], low_outliers="single")
    assert level.n_low_outliers == 1
    with pytest.raises(fl.DataError, match="constant"):
        fl.bulletin17c([3, 40, 50, 60, 70, *[100] * 5])


def test_under_ten_peaks_only_zeros_are_censored():
    flows = [0.01, 300, 320, 410, 450, 500, 640, 700, 900]
    assert fl.bulletin17c(flows).low_outlier_threshold is None
    assert fl.bulletin17c([*flows, 950]).low_outlier_threshold == 300
    for test in ("mgbt", None):
        fit = fl.bulletin17c([0, *flows[1:]], low_outliers=test)
        assert (fit.low_outlier_threshold, fit.n_low_outliers, len(fit.p_values)) == (300, 1, 0)


def test_half_zeros_fall_back_on_the_single_test():
    positive = np.array([9, *np.geomspace(100, 900, 19)])
    logs, flows = np.log10(positive), np.concatenate([np.zeros(20), positive])
    fit = fl.bulletin17c(flows)
    assert fit.low_outlier_test == "single"
    assert any("single Grubbs-Beck" in text for text in fit.warnings)
    # Bulletin 17B tabulates 2.385 for 20 peaks.
    critical = 10 ** (logs.mean() - 2.385 * logs.std(ddof=1))
    assert fit.low_outlier_threshold == pytest.approx(critical, rel=2e-3)
    assert fit.n_low_outliers == 21
    assert fit.params == pytest.approx(fl.bulletin17c(flows, low_outliers=100).params)
    assert fl.fit(flows, "lp3", "ema", TESTED).params == pytest.approx(fit.params, abs=2e-3)
    assert fl.bulletin17c(flows[2:]).low_outlier_test == "mgbt"


def test_the_censor_is_a_value_like_any_other():
    assert eval(repr(TESTED), vars(fl)) == TESTED
    assert str(TESTED) == "low_outliers=True"
    assert fl.Censor(low_outliers=False) == fl.Censor()
    with pytest.raises(fl.DataError, match="same side"):
        fl.Censor(low_outliers=True, below=3)
    with pytest.raises(fl.DataError, match="True or False"):
        fl.Censor(low_outliers=30)
    with pytest.raises(fl.DataError, match="cannot use censored"):
        fl.Estimator("gev", "lmom", TESTED)
