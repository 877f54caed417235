"""Estimator functions as equals, and the measures of what a flood would cost."""

import functools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import integrate, stats

import floodlab as fl

GEV = fl.GEV(100, 30, -0.1)
PWM, ML = fl.Estimator("gev", "lmom"), fl.Estimator("gev", "ml")
QUICK = {"return_periods": [100], "replicates": 200, "seed": 3}
HISTORY = fl.Observed(GEV, historic=(50, 0.95))
LOW = fl.QuantileCensor(below=0.2)


def estimates(parent, rivals, **more):
    """[estimator, replicate]"""
    found = fl.simulate(parent, 30, rivals, keep=True, **QUICK | more).estimates
    return found.T100.to_numpy().reshape(len(rivals), -1)


def samples_of(parent, count):
    study = fl.simulate(parent, 30, ML, **QUICK)
    return np.array([study.sample(replicate) for replicate in range(count)])


@pytest.mark.parametrize(
    ("parent", "censor"),
    [
        (GEV, fl.QuantileCensor(below=0.2, above=0.95)),
        (GEV, fl.Censor(smallest=3, upper_fraction=0.1)),
        (fl.Mixture([GEV, fl.Lognormal(1, 1)], [0.8, 0.2]), fl.Censor(low_outliers=True)),
        (HISTORY, None),
    ],
    ids=["thresholds", "ranks", "low outliers", "history"],
)
def test_censored_samples_can_be_passed_on_to_fit_many(parent, censor):
    rivals = {
        "native": ML,
        "plain": lambda x: fl.fit_many(x, "gev", "ml"),
        "told": lambda x, context: fl.fit_many(x, "gev", "ml", context.censor),
        "sorted": lambda x: fl.fit_many(np.sort(x), "gev", "ml"),
    }
    native, plain, told, ordered = estimates(parent, rivals, censor=censor)
    assert np.isfinite(native).mean() > 0.9
    assert_array_equal([plain, told], [native, native])
    if getattr(censor, "low_outliers", False):  # whose test needs the flows that it hid
        assert np.isnan(ordered).mean() > 0.9
    else:
        assert_array_equal(ordered, native)


@pytest.mark.parametrize(
    "ask",
    [
        lambda fits: fits.predictive_level(100),
        lambda fits: fits.interval(100, method="bootstrap", replicates=200).upper,
    ],
    ids=["predictive", "bootstrap"],
)
def test_a_fit_to_censored_samples_simulates_records_that_are_censored_alike(ask):
    rivals = [lambda x: ask(fl.fit_many(x, "gev", "ml"))]
    expected = ask(fl.fit_many(samples_of(GEV, 3), "gev", "ml", LOW.at(GEV)))
    assert_array_equal(estimates(GEV, rivals, censor=LOW, replicates=3)[0], expected)
    refused = fl.simulate(HISTORY, 30, rivals, **QUICK | {"replicates": 3}).failures
    assert (refused["count"][0], "no historical period" in refused.message[0]) == (3, True)


def test_rescaled_samples_are_not_censored_at_the_old_threshold():
    rivals = {"halved": lambda x: fl.fit_many(x / 2, "gev", "ml").return_level(100) * 2}
    study = fl.simulate(GEV, 60, rivals, censor=LOW, **QUICK)
    assert study.table.failed[0] == 200
    assert fl.fit_many([1, 2, 5, 9, -np.inf], "gumbel", "ml").status == fl.Status.INFINITE_VALUE


@pytest.mark.any_cpu
def test_a_context_describes_the_samples():
    seen = []

    def spy(samples, *, context):
        seen.append((samples, context))
        return np.ones((len(samples), 2))

    parent = fl.Observed(fl.Trend(GEV, loc=1, at=25), historic=(5, 0.9))
    fl.simulate(parent, 3, spy, probabilities=0.5, events_per_year=4, **QUICK)
    fl.simulate(GEV, 3, spy, probabilities=0.5, censor=LOW, **QUICK)
    (samples, first), (_, second) = seen
    assert (samples.shape, first.years.tolist(), first.at) == ((200, 8), [*range(-7, 1)], 25)
    assert (first.historic_years, first.perception, first.censor) == (5, GEV.ppf(0.9), None)
    assert (first.return_periods.tolist(), first.replicates) == ([100, 0.5], range(200))
    assert (second.censor, second.perception) == (fl.Censor(below=GEV.ppf(0.2)), None)


@pytest.mark.any_cpu
def test_a_function_s_random_numbers_are_its_own_and_repeat():
    def noise(samples, context):
        return context.rng.random(len(samples))

    one, other = estimates(GEV, {"one": noise, "other": noise}, replicates=20_000)
    assert_array_equal(estimates(GEV, {"other": noise}, replicates=20_000)[0], other)
    assert len(np.unique([one, other])) == 40_000
    assert not np.isin(estimates(GEV, {"one": noise}, seed=4)[0], one).any()


@pytest.mark.any_cpu
def test_an_exception_fails_only_its_samples():
    def fussy(samples):
        if (samples[:, 0] > 200).any():
            raise ZeroDivisionError("too large")
        if (samples[:, 0] < 70).any():
            raise fl.FitError("too small", fl.Status.NOT_CONVERGED)
        return samples[:, 0]

    rivals = {"first": lambda x: x[:, 0], "fussy": fussy, "broken": lambda x: x.nothing}
    study = fl.simulate(GEV, 30, rivals, keep=True, **QUICK)
    first, found, broken = study.estimates.T100.to_numpy().reshape(3, -1)
    assert_array_equal(found, np.where((first > 200) | (first < 70), np.nan, first))
    assert np.isnan(broken).all()
    assert study.failures.iloc[:2, 4:].to_numpy().tolist() == [
        ["exception", (first > 200).sum(), (first > 200).argmax(), "ZeroDivisionError: too large"],
        ["not_converged", (first < 70).sum(), (first < 70).argmax(), "FitError: too small"],
    ]
    assert "failed on 200 of 200" in study.warnings[1]
    assert "AttributeError" in study.warnings[1]


@pytest.mark.any_cpu
@pytest.mark.parametrize("lost", [0, 1])
def test_a_whole_segment_may_fail(lost):
    """Samples this long come eight to a segment."""

    def patchy(samples, context):
        assert context.replicates.start // 8 != lost
        return {"loc": samples[:, 0], "T100": samples[:, 1]}

    study = fl.simulate(GEV, 2**19 // 2 + 8, patchy, keep=True, **QUICK | {"replicates": 12})
    assert study.table.failed.tolist() == [(8, 4)[lost]] * 2
    assert_allclose(study.table.bias + study.table.truth, study.estimates[["loc", "T100"]].mean())
    assert study.measures.exceedance_rate[1] == pytest.approx(
        np.nanmean(GEV.sf(study.estimates.T100))
    )


def test_posteriors_and_predictions_compete_by_their_predictive_floods():
    rivals = {
        "predict": fl.predict,
        "posterior": functools.partial(fl.posterior_many, dist="glo"),
        "one at a time": fl.posterior,
    }
    flows = samples_of(GEV, 6)
    expected = [
        [fl.predict(row).predictive_level(100) for row in flows],
        [fl.posterior(row, "glo").predictive_level(100) for row in flows],
        [fl.posterior(row).predictive_level(100) for row in flows],
    ]
    assert_allclose(estimates(GEV, rivals, replicates=6), expected, rtol=1e-9)
    censored = fl.predict_many(flows, censor=LOW.at(GEV)).predictive_level(100)
    assert_allclose(estimates(GEV, [fl.predict], replicates=6, censor=LOW)[0], censored, rtol=1e-9)
    old = samples_of(HISTORY, 1)[0]
    record = fl.Record.from_intervals(old, np.where(old == -np.inf, GEV.ppf(0.95), old))
    assert estimates(HISTORY, [fl.predict], replicates=2)[0, 0] == pytest.approx(
        fl.predict(record).predictive_level(100), rel=1e-6
    )


@pytest.mark.parametrize("k", [-0.6, -0.1, 0.3])
def test_losses_and_rates_are_the_parent_s_expectations(k):
    parent, twin = fl.GEV(100, 30, k), stats.genextreme(k, 100, 30)
    settings = {"return_periods": 50, "events_per_year": 2, "replicates": 5, "seed": 1}
    study = fl.simulate(parent, 30, PWM, keep=True, **settings)
    floods, row = study.estimates.T50.to_numpy(), study.measures.iloc[-1]

    def loss(q):
        """The mean excess over q, and 1% of q less the mean."""
        over = integrate.quad(
            lambda z: (twin.isf(np.exp(-z)) - q) * np.exp(-z), -twin.logsf(q), 200
        )
        return (over[0] if twin.sf(q) else 0) + 0.01 * (q - twin.mean())

    assert row.quantile_loss == pytest.approx(row.relative_quantile_loss * row.truth)
    losses, rates = np.array([loss(q) for q in floods]), 2 * twin.sf(floods)
    assert_allclose(
        [row.exceedance_rate, row.exceedance_rate_mcse], [rates.mean(), stats.sem(rates)], rtol=1e-9
    )
    assert_allclose(
        [
            row.relative_quantile_loss * row.truth,
            row.relative_quantile_loss_mcse * row.truth,
            row.excess_loss,
        ],
        [losses.mean(), stats.sem(losses), losses.mean() - loss(row.truth)],
        rtol=1e-4,
    )


@pytest.mark.any_cpu
def test_the_largest_of_n_years_is_exceeded_once_in_n_plus_one():
    mixed = fl.Mixture([GEV, stats.expon(200, 100)], [0.9, 0.1])
    row = fl.simulate(mixed, 19, lambda x: x.max(axis=1), **QUICK | {"replicates": 5000}).measures
    assert abs(row.exceedance_rate[0] - 1 / 20) < 3 * row.exceedance_rate_mcse[0] < 0.003
    heavy = fl.simulate(fl.GEV(100, 30, -1.1), 30, PWM, **QUICK).measures.iloc[-1]
    assert (heavy.quantile_loss, np.isfinite(heavy.excess_loss)) == (np.inf, True)


def choosy(samples, most=np.inf):
    """Gives up on the samples whose estimate would be furthest out."""
    floods = fl.fit_many(samples).return_level(100)
    return np.where(abs(floods - 275) < most, floods, np.nan)


@pytest.mark.any_cpu
def test_failing_on_the_hard_samples_wins_no_ranking():
    rivals = {most: functools.partial(choosy, most=most) for most in (30, 80, np.inf)}
    study = fl.simulate(GEV, 30, rivals | {"wild": lambda x: 9 * x[:, 0]}, **QUICK)
    ranks = study.rankings()
    assert ranks.worst.is_monotonic_increasing
    assert ranks.worst_failure_rate[0] > 0.5
    assert ranks.minimax_rank.tolist() == ranks.average_rank.tolist() == [4, 3, 1, 2]
    assert study.rankings(tolerated_failures=1).minimax_rank.tolist() == [1, 2, 3, 4]
    assert study.rankings("quantile_loss").minimax_rank.tolist() == [4, 3, 1, 2]


@pytest.mark.any_cpu
def test_failing_on_the_hard_samples_wins_no_tuning():
    tuned = fl.tune(GEV, 30, choosy, "most", (10, 500), return_period=100, replicates=5000, seed=1)
    assert 0.04 < tuned.study.measures.failure_rate[0] <= 0.052
    assert "but that fails on" in tuned.warnings[0]


@pytest.mark.any_cpu
@pytest.mark.parametrize("goal", ["rmse", "bias", "quantile_loss"])
def test_a_function_s_keyword_is_tuned(goal):
    def scaled(samples, context, times=1):
        return times * samples.mean(axis=1) * context.rng.uniform(0.9, 1.1, len(samples))

    tuned = fl.tune(GEV, 30, scaled, "times", (1, 4), goal=goal, return_period=100, seed=3)
    settings = {"return_periods": 100, "seed": 3, "keep": True}
    label = tuned.study.table.estimator[0]
    unit = fl.simulate(GEV, 30, {label: scaled}, **settings).estimates.T100.to_numpy()
    truth, found = GEV.return_level(100), tuned.value * unit
    # What is zero at each optimum.
    slope = {
        "rmse": np.mean(unit * (found - truth)) / truth / unit.mean(),
        "bias": found.mean() / truth - 1,
        "quantile_loss": np.mean(unit * (100 * GEV.sf(found) - 1)) / unit.mean() / 7,
    }
    assert abs(slope[goal]) < 0.002
    assert tuned.estimator.keywords == {"times": tuned.value}
    with pytest.raises(fl.DataError, match="unknown parameter of the function"):
        fl.tune(GEV, 30, scaled, "time", (1, 4), return_period=100)


def test_coverage_takes_functions_fits_and_posteriors():
    def limits(samples, context):
        fits = fl.fit_many(samples, "gev", "ml", context.censor)
        return fits.interval(context.return_periods, context.level)

    def fussy(samples):
        assert (samples[:, 0] > 0).all()
        return np.zeros((len(samples), 1)), np.ones((len(samples), 1))

    rivals = {"native": ML, "limits": limits, "fits": lambda x: fl.fit_many(x, "gev", "ml")}
    rivals |= {"posterior": fl.posterior_many, "fussy": fussy}
    settings = QUICK | {"censor": LOW, "level": 0.5, "replicates": 40}
    with pytest.warns(fl.FitWarning, match="fussy failed where it raised AssertionError"):
        table = fl.coverage(GEV, 30, rivals, **settings)
    rates = table[["below_lower", "above_upper", "failed"]].to_numpy()
    assert_array_equal(rates[1:3], rates[[0, 0]])
    flows, censor = samples_of(GEV, 40), LOW.at(GEV)
    upper = fl.posterior_many(flows, censor=censor).interval(100, 0.5).upper
    assert table.above_upper[3] == np.mean(upper < GEV.return_level(100)) > 0
    assert table.failed[4] == (flows[:, 0] < censor.below).sum() > 0


@pytest.mark.any_cpu
def test_the_lab_s_functions_run_in_a_backtest():
    flows = GEV.rvs((12, 40), seed=1)

    def fussy(samples, context):
        assert (samples != flows[0, 0]).all()
        return {"T10": fl.fit_many(samples).return_level(10)}

    rivals = {
        "native": PWM,
        "mine": lambda x, c: fl.fit_many(x).params | {"dist": "gev"},
        "fussy": fussy,
    }
    table = fl.backtest(flows, rivals, 20, 10, design="first").table
    assert table.loss.tolist() == pytest.approx([table.loss[0]] * 3, rel=1e-12)
    assert table.failed.tolist() == [0, 0, 1]


@pytest.mark.any_cpu
@pytest.mark.parametrize("design", ["random", "first"])
def test_a_backtest_scores_floods_that_change_with_the_year(design):
    years = np.r_[1950:1970, 1975:2000]
    frame = pd.DataFrame(np.add.outer(2.0 * (years - 1900), np.arange(6)), years)
    frame.iloc[::7, 2] = np.nan

    def line(flows, years, test_years):
        assert (np.diff(years) > 0).all()
        assert not np.isin(test_years, years).any()
        return np.polyval(np.polyfit(years, flows, 1), test_years) + 1

    def many(flows, context):
        return np.array(
            [line(*p, context.test_years) for p in zip(flows, context.years, strict=True)]
        )

    def one(record, test_years):
        return line(record.flow, record.years, test_years)[:, None]

    table = fl.backtest(
        frame, {"steady": PWM, "many": many, "one": one}, 20, 10, design=design
    ).table
    assert table.failed.tolist() == [0, 0, 0]
    assert table.exceedance.tolist()[1:] == [0, 0]
    # Every flood is 1 too high, which costs a tenth of that.
    assert table.loss[1] == pytest.approx(0.1 / frame.mean().mean(), rel=2e-3)
    assert_frame_equal(
        table.iloc[[1], 1:].reset_index(drop=True), table.iloc[[2], 1:].reset_index(drop=True)
    )
