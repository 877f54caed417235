"""Parents of one's own, mixtures, records, trends and errors of measurement."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import optimize, stats
from test_design import samples_seen

import floodlab as fl

GEV, STORMS = fl.GEV(100, 30, -0.1), fl.Gumbel(250, 90)
MIXED = fl.Mixture([GEV, STORMS, fl.Gamma(3, 20)], [0.7, 0.1, 0.2])
PWM, ML = fl.Estimator("gev", "lmom"), fl.Estimator("gev", "ml")
QUICK = {"return_periods": [100], "replicates": 300, "seed": 3}
MEASURES = ["truth", "bias", "rmse", "exceedance_rate", "quantile_loss"]


def mixed_cdf(x):
    parts = stats.genextreme(-0.1, 100, 30), stats.gumbel_r(250, 90), stats.gamma(3, scale=20)
    return np.dot([0.7, 0.1, 0.2], [part.cdf(x) for part in parts])


def floods(parent, estimator=PWM, **more):
    study = fl.simulate(parent, 30, estimator, **QUICK | more)
    return study.measures.query("target == 'T100'")[MEASURES].to_numpy()


@pytest.mark.parametrize("wrap", [lambda p: p, lambda p: fl.Autocorrelated(p, 0.4)])
@pytest.mark.parametrize(
    "twin",
    [
        fl.Parent(ppf=lambda p: 100 + 300 * ((-np.log(p)) ** -0.1 - 1)),
        fl.Parent(GEV.ppf, GEV.cdf),
        stats.genextreme(-0.1, loc=100, scale=30),
        fl.Mixture([GEV, GEV], [0.5, 0.5]),
    ],
    ids=["ppf", "with cdf", "scipy", "mixture"],
)
def test_another_form_of_a_family_gives_its_study(twin, wrap):
    assert_allclose(floods(wrap(twin)), floods(wrap(GEV)), rtol=1e-8)


def test_scipy_s_newer_variables_and_histograms_are_parents(recent_scipy):
    newer = stats.Normal(mu=100, sigma=20)
    assert_allclose(floods(newer), floods(fl.Normal(100, 20)), rtol=1e-8)
    histogram = stats.rv_histogram(([1, 1], [0, 50, 100]))
    assert_allclose(floods(histogram), floods(fl.GPA(0, 100, 1)), rtol=1e-8)


@pytest.mark.parametrize("n", [7, 2100])
def test_a_mixture_s_samples_have_its_distribution(n):
    samples, study = samples_seen(MIXED, n, replicates=42_000 // n)
    assert stats.kstest(samples.ravel(), mixed_cdf).pvalue > 0.01
    assert study.table.truth[0] == pytest.approx(
        optimize.brentq(lambda x: mixed_cdf(x) - 0.99, 100, 1000), rel=1e-10
    )
    assert_array_equal(study.sample(len(samples) - 1), samples[-1])
    # The core fits as it draws, in another layout than that of the samples which it hands over.
    fitted = fl.simulate(MIXED, n, PWM, keep=True, **QUICK | {"replicates": 20}).estimates
    assert_array_equal(fitted.T100, fl.fit_many(samples[:20]).return_level(100))


def test_a_mixture_of_any_parents_is_the_one_that_the_core_draws():
    inner = fl.Mixture([GEV.to_scipy(), fl.Parent(STORMS.ppf)], [0.875, 0.125])
    nested = fl.Mixture([inner, fl.Gamma(3, 20)], [0.8, 0.2])
    assert_allclose(samples_seen(nested, 30, losses=False)[0], samples_seen(MIXED, 30)[0])


def test_a_mixture_s_quantiles_invert_its_cdf_in_both_tails():
    chances = np.geomspace(1e-14, 0.9, 25)
    assert_allclose(MIXED.sf(MIXED.isf(chances)), chances, rtol=1e-12)
    assert_allclose(mixed_cdf(MIXED.ppf(chances)), chances, rtol=1e-9)
    assert_array_equal(MIXED.ppf([0, 1, np.nan]), [-np.inf, np.inf, np.nan])


def test_a_record_is_resampled_from_its_gauged_years():
    flows = np.arange(1.0, 21)
    record = fl.Record.from_intervals(
        [900, *flows], [900, *flows], [1850, *range(2001, 2021)], historic=[True] + [False] * 20
    )
    seen = []
    spy = lambda x: seen.append(x) or np.full((len(x), 2), 15.5)  # noqa: E731
    study = fl.simulate(record, 10, spy, return_periods=[10, 100], replicates=4000, seed=1)
    values, counts = np.unique(seen[0], return_counts=True)
    assert_array_equal(values, flows)
    assert stats.chisquare(counts).pvalue > 0.01
    assert_array_equal(study.table.truth, np.quantile(flows, [0.9, 0.99], method="inverted_cdf"))
    errors = flows - 15.5
    row = study.measures.iloc[0]
    assert (row.exceedance_rate, row.quantile_loss) == pytest.approx(
        (0.25, np.mean(errors * ((errors > 0) - 0.1)))
    )
    assert "its true T100 is merely the largest" in study.warnings[-1]


def test_errors_of_measurement_are_those_stated():
    true = samples_seen(GEV, 40, replicates=2000)[0]

    def seen(**settings):
        samples, study = samples_seen(fl.Observed(GEV, **settings), 40, replicates=2000)
        assert study.table.truth[0] == GEV.return_level(100)
        return samples

    rated = seen(rating_error=fl.RatingError(above=110, log_sd=0.3))
    assert_array_equal(rated[true <= 110], true[true <= 110])
    factors = np.where(true > 110, (true - 110) / (rated - 110), np.nan)
    assert_allclose(np.nanmin(factors, axis=1), np.nanmax(factors, axis=1), rtol=1e-7)
    assert stats.kstest(np.log(np.nanmax(factors, axis=1)), "norm", (0, 0.3)).pvalue > 0.01
    noise = np.log(seen(noise=0.1) / true)
    assert stats.kstest(noise.ravel(), "norm", (0, 0.1)).pvalue > 0.01
    assert abs(stats.spearmanr(noise.ravel(), true.ravel()).statistic) < 0.015
    assert_array_equal(seen(rounding=25), 25 * np.round(true / 25))
    assert seen(digits=2)[0].tolist() == [float(f"{x:.2g}") for x in true[0]]


@pytest.mark.parametrize("past", [60, 2500])
def test_a_historical_period_is_fitted_as_a_real_record_s_is(past):
    parent, threshold = fl.Observed(GEV, historic=(past, 0.95)), GEV.ppf(0.95)
    study = fl.simulate(parent, 30, ML, keep=True, **QUICK | {"replicates": 5})
    for replicate, flood in enumerate(study.estimates.T100):
        flows, years = study.sample(replicate), np.arange(past + 30)
        seen = flows > -np.inf
        assert (flows[:past][seen[:past]] >= threshold).all()
        record = fl.Record.from_intervals(
            flows[seen], flows[seen], years[seen], perception=[(0, past - 1, threshold, np.inf)]
        )
        assert flood == pytest.approx(fl.fit(record, ML).return_level(100), rel=1e-6)
    assert_array_equal(flows[past:], samples_seen(GEV, 30)[0][4])


def test_coverage_takes_a_history_in_either_form():
    settings = {"return_periods": 100, "replicates": 40, "seed": 1}
    observed = fl.coverage({"a": fl.Observed(GEV, historic=(50, 0.95))}, 30, ML, **settings)
    assert_frame_equal(observed, fl.coverage({"a": GEV}, 30, ML, historic=(50, 0.95), **settings))


def test_a_trend_moves_each_year_s_distribution():
    trend = fl.Trend(GEV, loc=0.5, log_scale=0.01, k=-0.002, factor=0.003, at=20)
    samples, study = samples_seen(trend, 40)
    years = np.arange(-39, 1)
    steady = stats.genextreme(-0.1, 100, 30).cdf(samples_seen(GEV, 40)[0])

    def expected(chances, t):
        dist = stats.genextreme(-0.1 - 0.002 * t, 100 + 0.5 * t, 30 * np.exp(0.01 * t))
        return np.exp(0.003 * t) * dist.ppf(chances)

    assert_allclose(samples, expected(steady, years), rtol=1e-9)
    assert study.table.truth[0] == pytest.approx(expected(0.99, 20))
    assert trend.in_year(-39).return_level(100) == pytest.approx(expected(0.99, -39))


def test_a_function_that_knows_the_trend_does_as_well_as_with_none():
    def detrended(samples, context):
        flows = samples * np.exp(0.01 * (context.at - context.years))
        return fl.fit_many(flows).return_level(100)

    rising = floods(fl.Trend(fl.Autocorrelated(MIXED, 0.3), factor=0.01, at=30), detrended)
    scale = np.exp(0.3) ** np.array([1, 1, 1, 0, 1])
    assert_allclose(rising, floods(fl.Autocorrelated(MIXED, 0.3)) * scale, rtol=1e-8)


class Doubled(fl.GEV):
    def ppf(self, probability):
        return 2 * super().ppf(probability)


@pytest.mark.any_cpu
@pytest.mark.parametrize(
    "use",
    [
        floods,
        lambda p: fl.Autocorrelated(p, 0.2),
        lambda p: fl.Sites([GEV, p]),
        lambda p: fl.Mixture([GEV, p], [0.5, 0.5]),
        fl.Trend,
        fl.Observed,
        lambda p: fl.coverage(p, 30, PWM, return_periods=100),
        lambda p: fl.exceedance_rates(p, 30, PWM),
        lambda p: fl.tune(p, 30, PWM, "plotting_position", (0, 0.5), return_period=100),
        lambda p: fl.advise(fl.example(), parents=[p]),
        lambda p: fl.advise(fl.example(), parents={"mine": p}),
        lambda p: fl.Region(dict(enumerate(GEV.rvs((4, 30), seed=1)))).fit().accuracy(parents=p),
    ],
)
def test_a_subclass_whose_overrides_would_be_ignored_is_refused(use):
    with pytest.raises(fl.DataError, match="Doubled overrides ppf"):
        use(Doubled(100, 30, -0.1))


@pytest.mark.any_cpu
def test_a_subclass_can_be_a_parent():
    class Named(fl.GEV):
        def describe(self):
            return "mine"

    assert_array_equal(floods(Named(100, 30, -0.1)), floods(GEV))
    assert_allclose(floods(fl.Parent(Doubled(100, 30, -0.1).ppf)), floods(fl.GEV(200, 60, -0.1)))


@pytest.mark.any_cpu
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fl.Parent(GEV.isf), "rise with the probability"),
        (lambda: fl.Parent(lambda p: float(p)), "turn an array into"),
        (lambda: fl.Parent(GEV.ppf, STORMS.cdf), "not the inverse"),
        (
            lambda: floods(fl.Parent(lambda p: np.where(abs(p - 0.4) < 0.01, np.nan, p))),
            "not a number",
        ),
        (lambda: floods(stats.gamma), "turn an array into"),
        (lambda: floods(fl.GEV), "must be a distribution"),
        (lambda: fl.Mixture([GEV, STORMS], [0.9, 0.2]), "add up to 1"),
        (lambda: fl.Mixture([GEV, STORMS], [1]), "2 populations has 1 weight"),
        (lambda: fl.Resampled(fl.Record.from_intervals([1, 2, 0], [1, 2, 1])), "censored peaks"),
        (lambda: fl.Trend(STORMS, k=0.01), "gumbel has no k"),
        (lambda: fl.Trend(MIXED, loc=1), "as factor"),
        (lambda: fl.Observed(GEV, noise=-1), "negative"),
        (lambda: floods(fl.Observed(GEV, historic=(50, 0.9))), "cannot use censored"),
        (
            lambda: floods(fl.Observed(GEV, historic=(50, 0.9)), ML, censor=fl.Censor(largest=1)),
            "cannot be combined with a censor",
        ),
    ],
)
def test_bad_parents(make, message):
    with pytest.raises(fl.DataError, match=message):
        make()


@pytest.mark.any_cpu
def test_every_kind_of_parent_is_saved_whole(tmp_path):
    rated = fl.RatingError(150, 0.2)
    parents = [
        fl.Mixture([GEV, stats.lognorm(0.4, scale=200), fl.example()], [0.5, 0.25, 0.25]),
        fl.Observed(fl.Trend(fl.Autocorrelated(GEV, 0.2), loc=1, at=5), historic=(20, 0.9)),
        fl.Observed(
            fl.Sites([MIXED, GEV], [None, 9], 0.3), rating_error=rated, noise=0.1, digits=3
        ),
        fl.Trend(GEV, factor=0.01).in_year(10),
        fl.Parent(GEV.ppf, name="mine"),
    ]
    study = fl.simulate(parents, 25, ML, **QUICK | {"replicates": 20})
    study.save(tmp_path / "study.json")
    loaded = fl.Study.load(tmp_path / "study.json")
    assert_frame_equal(loaded.measures, study.measures, check_exact=True)
    for label in study.table.parent.unique()[:-1]:
        assert_array_equal(loaded.sample(3, label), study.sample(3, label))
    with pytest.raises(fl.DataError, match="not stored in files"):
        loaded.sample(3, "mine")
