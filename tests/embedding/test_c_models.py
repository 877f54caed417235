"""Bulletin 17C, posteriors, predictions and nonstationary fits from C, against Python's."""

import dataclasses
from ctypes import byref, c_void_p

import numpy as np
import pytest
from c_library import (
    INVALID,
    call,
    columns_of,
    configured,
    fit_records,
    historical_record,
    interval,
    named_flags,
    new,
    predictive,
    read,
    succeed,
    text,
)
from numpy.testing import assert_allclose, assert_array_equal

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.filterwarnings("ignore::floodlab.FitWarning")]
TABLE = fl.GEV(100, 20, -0.1).rvs((3, 40), seed=1) + np.arange(40) / 2
TABLE[1], TABLE[2, ::3] = np.nan, np.nan
FLOWS, PERIODS, YEARS = TABLE[0], [100, 2], np.arange(1981.0, 2021)
RECORD = historical_record()
COLUMNS, RECORD_YEARS = columns_of(RECORD)


def assert_floods(fits, expected, count=1, rtol=0, rate=1.0, **at):
    def same(found, wanted):
        assert_allclose(found, np.reshape(wanted, found.shape), rtol=rtol)

    given = at | {"events_per_year": rate}
    limits = expected.interval(PERIODS, **given)
    lower, upper, _ = interval(fits, PERIODS, count, rate=rate)
    same(lower, limits.lower)
    same(upper, limits.upper)
    same(predictive(fits, PERIODS, count, rate)[0], expected.predictive_level(PERIODS, **given))
    same(read("return_level", fits, 50.0, rate, count=count), expected.return_level(50, **given))


def assert_values(fits, values, count=1):
    for name, value in values.items():
        assert_array_equal(read("value", fits, name, count=count), value, name)


def give_prior(handle, target, prior):
    numbers = map(float, (*(prior.parameters or (0, 0)), *prior.bounds))
    succeed("estimator_prior", handle, target, prior.kind, *numbers)


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"regional_skew": 0.2, "regional_skew_mse": 0.1, "low_outliers": 170},
        {
            "regional_skew": 0.2,
            "regional_skew_mse": 0.1,
            "weighting": "hwn",
            "low_outliers": "none",
        },
        {"skew": "regional", "regional_skew": 0, "regional_skew_mse": 0, "low_outliers": "single"},
    ],
)
def test_bulletin17c(choices):
    fits = fit_records(configured(new("bulletin17c_new"), **choices), **COLUMNS)
    expected = fl.bulletin17c(RECORD, **choices)
    names = "n", "station_skew", "station_skew_mse", "n_low_outliers"
    assert_values(fits, expected.params | {name: getattr(expected, name) for name in names})
    assert_values(fits, {"low_outlier_threshold": expected.low_outlier_threshold or 0})
    assert read("flags", fits, count=1) == expected.flags
    assert_floods(fits, expected)


def test_bulletin17c_at_many_stations():
    years = np.arange(40)
    spoilt = [np.where(years < n, value, FLOWS) for n, value in [(3, 0), (21, 0), (35, np.nan)]]
    table = np.array([*TABLE, *spoilt, -FLOWS])
    fits = new("fit_many", new("bulletin17c_new"), table, 7, 40, 40, 1, 0)
    expected = fl.bulletin17c_many(dict(enumerate(table)))
    statuses = [text("status_name", s) for s in read("status", fits, count=7).tolist()]
    assert statuses == ["ok", "no_data", "ok", "ok", *["too_few_values"] * 2, "not_positive"]
    assert list(expected) == [0, 2, 3]
    lower, floods = interval(fits, PERIODS, 7)[0], predictive(fits, PERIODS, 7)[0]
    assert_array_equal(lower[[0, 2, 3]].ravel(), expected.interval(PERIODS)["lower"])
    assert_array_equal(floods[[0, 2, 3]], expected.predictive_level(PERIODS))
    assert np.isnan([lower[[1, 4, 5, 6]], floods[[1, 4, 5, 6]]]).all()


def assert_posterior(fits, expected, count=1):
    names = "n", "log_evidence", "waic"
    assert_values(fits, expected.mean | {name: getattr(expected, name) for name in names}, count)
    assert_array_equal(read("risk", fits, 250.0, 30.0, count=count), expected.risk(250, 30))
    assert_floods(fits, expected, count)


def test_a_posterior_with_history_priors_and_a_rating_error():
    priors = {"k": fl.Prior.beta(6, 9, (-0.5, 0.5)), "T500": fl.Prior.lognormal(900, 0.3)}
    censor, rating = fl.Censor(below=170), fl.RatingError(400, 0.2)
    handle = new("posterior_new", "gev")
    configured(handle, censor, rating_error=(400, 0.2), tolerance=0.02)
    for target, prior in priors.items():
        give_prior(handle, target, prior)
    expected = fl.posterior(
        RECORD, "gev", priors, censor=censor, rating_error=rating, tolerance=0.02
    )
    assert_posterior(fit_records(handle, **COLUMNS), expected)


def test_many_posteriors_and_their_flags():
    table = TABLE.copy()
    table[2, 1] = 0
    fits = fit_records(configured(new("posterior_new", "lp3"), fixed={"skew": 0.3}), table)
    assert_posterior(fits, expected := fl.posterior_many(table, "lp3", fixed={"skew": 0.3}), 3)
    assert_array_equal(read("status", fits, count=3), expected.status)
    flags = [named_flags(bits) for bits in read("flags", fits, count=3).tolist()]
    assert flags == [set(), set(), {"zeros_censored"}]


def test_predictions_have_the_shipped_prior_or_another():
    handle = new("predict_new")
    assert_posterior(fit_records(handle, **COLUMNS), alone := fl.predict(RECORD))
    assert_posterior(new("fit_many", handle, TABLE, 3, 40, 40, 1, 0), fl.predict_many(TABLE), 3)
    own = {"lcv": 0.4, "lcv_log_sd": 0.2, "lskew": 0.1, "lskew_slope": 0.3, "lskew_sd": 0.05}
    expected = fl.predict(FLOWS, dataclasses.replace(alone.prior, **own))
    assert_posterior(new("fit", configured(handle, **own), FLOWS, 40), expected)


def following(family, censor=None, fixed=None, priors=None, **predictors):
    handle = configured(new("nonstationary_new", family), censor, fixed)
    for what, names in predictors.items():
        for name in names:
            succeed("nonstationary_follow", handle, what, name)
    for target, prior in (priors or {}).items():
        give_prior(handle, target, prior)
    return handle


def set_at(fits, at):
    for name, values in at.items():
        succeed("nonstationary_at", fits, name, np.array(values, float), np.size(values))


def assert_regression(fits, expected, at, count=1, rate=1.0):
    """Python finds a hazard and a return level with NumPy's functions, which round differently."""
    names = "n", "loglik", "aic"
    assert_values(
        fits, dict(expected.coef) | {name: getattr(expected, name) for name in names}, count
    )
    set_at(fits, at)
    assert_floods(fits, expected, count, 1e-12, rate, at=at)


@pytest.mark.parametrize(
    ("family", "settings"),
    [
        ("gev", {"scale": ["soi"], "loc": ["year", "soi"], "censor": fl.Censor(below=90)}),
        ("gev", {"factor": ["year"], "shape": ["soi"], "priors": {"k": fl.Prior.normal(0, 0.1)}}),
        ("lognormal", {"loc": ["year"], "scale": ["soi"]}),
        ("gpa", {"scale": ["year", "soi"], "fixed": {"loc": 60, "k": 0.1}}),
    ],
)
def test_many_nonstationary_fits(family, settings):
    covariates = {"year": YEARS, "soi": np.random.default_rng(1).normal(size=TABLE.shape)}
    fits = fit_records(following(family, **settings), TABLE, covariates=covariates)
    expected = fl.fit_nonstationary_many(TABLE, family, covariates=covariates, **settings)
    assert expected.ok.tolist() == [True, False, True]
    assert_regression(fits, expected, {"year": 2010, "soi": 0}, 3, 2.5 if family == "gpa" else 1.0)
    cov = [[read("covariance", fits, a, b, count=3) for a in expected.coef] for b in expected.coef]
    assert_array_equal(np.transpose(cov), expected.cov)


def test_a_nonstationary_fit_with_history_and_its_risk():
    fits = fit_records(following("gev", loc=["year"]), covariates={"year": RECORD_YEARS}, **COLUMNS)
    expected = fl.fit_nonstationary(RECORD, "gev", loc=["year"])
    assert_regression(fits, expected, {"year": 2020})
    assert interval(fits, [100])[2] == [set()]
    set_at(fits, life := {"year": np.arange(2030, 2080)})
    assert_allclose(read("risk", fits, 700.0, 50.0, count=1), expected.risk(700, life), rtol=1e-14)
    set_at(fits, {"year": 2050})
    assert interval(fits, [100])[2] == predictive(fits, [100])[1] == [{"extrapolated"}]


def mistakes():
    bulletin, bayes, rivers = (
        new("bulletin17c_new"),
        new("posterior_new", "gev"),
        new("predict_new"),
    )
    trend, skewed = (
        following("gev", loc=["year"]),
        configured(new("bulletin17c_new"), regional_skew=0),
    )
    out, place, five = np.empty(1), byref(c_void_p()), np.array([5.0])
    changing = fit_records(trend, FLOWS, covariates={"year": YEARS})
    annual = [new("fit", handle, FLOWS, 40) for handle in (bulletin, rivers)]
    return [
        ("takes no censor", "estimator_censor", bulletin, "below", 90.0),
        ("holds nothing fixed", "estimator_fix", bulletin, "skew", 0.0),
        ("from -3 to 3", "estimator_option", bulletin, "regional_skew", five, 1),
        ("choose from station, weighted", "estimator_choice", bulletin, "skew", "generalized"),
        ("needs both", "fit", skewed, FLOWS, 40, place),
        *(("must be 1", "fits_return_level", fits, 100.0, 2.0, out, 1) for fits in annual),
        ("has no posterior", "posterior_new", "wakeby", place),
        ("finite bounds", "estimator_prior", bayes, "k", "uniform", 0.0, 0.0, 0.0, np.inf),
        ("'T5x'", "estimator_prior", bayes, "T5x", "normal", 0.0, 1.0, -1.0, 1.0),
        ("whole number", "estimator_censor", bayes, "smallest", 1.5),
        ("two numbers", "estimator_option", bayes, "rating_error", five, 1),
        ("unknown option of gev by bayes", "estimator_option", bayes, "lcv", five, 1),
        ("lcv must be from 0.0001 to 2", "estimator_option", rivers, "lcv", five, 1),
        ("no such prior", "estimator_prior", rivers, "k", "normal", 0.0, 1.0, -1.0, 1.0),
        ("no parameter fixed", "estimator_fix", rivers, "k", 0.0),
        ("cannot be fitted with covariates", "nonstationary_new", "kappa", place),
        ("no common ranks", "estimator_censor", trend, "smallest", 2.0),
        ("already", "nonstationary_follow", trend, "loc", "year"),
        ("a factor moves both", "nonstationary_follow", trend, "factor", "soi"),
        ("'year' has no values", "fit", trend, FLOWS, 40, place),
        ("fix loc", "fit", following("gpa"), FLOWS, 40, place),
        ("give 'year' one value", "fits_return_level", changing, 100.0, 1.0, out, 1),
        ("unknown covariate: 'soi'", "nonstationary_at", changing, "soi", five, 1),
        ("whole number", "fits_risk", changing, 200.0, 0.5, out, 1),
    ]


def test_mistakes_get_a_code_and_a_cause():
    for cause, *request in mistakes():
        assert call(*request) == INVALID, cause
        assert cause in text("last_error")
