"""Limits and predictive floods from C, against Python's."""

from ctypes import byref, c_void_p

import numpy as np
import pytest
from c_library import (
    INVALID,
    call,
    columns_of,
    configured,
    estimator,
    fit_records,
    historical_record,
    interval,
    new,
    predictive,
    read,
    records,
    succeed,
    text,
)
from numpy.testing import assert_array_equal

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.filterwarnings("ignore::floodlab.FitWarning")]
TABLE = fl.GEV(100, 20, -0.1).rvs((4, 30), seed=1)
TABLE[1], TABLE[2, ::3] = np.nan, np.nan
FLOWS, PERIODS = TABLE[0], [100, 2]
QUICK = {"replicates": 99, "seed": 7}


def quick(fits):
    succeed("fits_simulation", fits, *QUICK.values())
    return fits


def assert_batch_agrees(fits, expected, count):
    limits = expected.interval(PERIODS, **QUICK)
    lower, upper, flags = interval(quick(fits), PERIODS, count)
    assert_array_equal([lower, upper], [limits.lower, limits.upper])
    assert any(flags) == bool(limits.warnings)
    floods = expected.predictive_level(PERIODS, **QUICK)
    assert_array_equal(predictive(fits, PERIODS, count)[0], floods)
    call("fits_free", fits)


def assert_one_agrees(fits, expected):
    for name, value in (expected.params | {"n": expected.n}).items():
        assert read("value", fits, name, count=1) == value
    table = expected.interval(PERIODS, **QUICK)
    lower, upper, flags = interval(quick(fits), PERIODS)
    assert_array_equal([*lower, *upper], [table["lower"], table["upper"]])
    assert bool(flags[0]) == bool(table.attrs["warnings"])
    assert_array_equal(predictive(fits, PERIODS)[0][0], expected.predictive_level(PERIODS, **QUICK))


@pytest.mark.parametrize("family", fl.methods())
def test_every_method(family):
    for method in fl.methods()[family]:
        fits = fit_records(estimator(family, method), TABLE[:3])
        assert_batch_agrees(fits, fl.fit_many(TABLE[:3], family, method), 3)


@pytest.mark.parametrize(
    ("family", "method", "settings"),
    [
        ("gev", "censored_lmom", {"censor": fl.Censor(below=90)}),
        ("gev", "censored_lmom", {"censor": fl.Censor(lower_fraction=0.2, above=150)}),
        ("gev", "lmom", {"fixed": {"k": -0.1}}),
        ("gev", "lmom", {"plotting_position": 0.35}),
        ("gpa", "lmom", {"fixed": {"loc": 50}}),
        ("gev", "ml", {"censor": fl.Censor(smallest=3)}),
        ("lp3", "ema", {"censor": fl.Censor(low_outliers=True)}),
        ("tcev", "entropy", {"shape": (3.0, 0.2)}),
    ],
)
def test_settings(family, method, settings):
    fits = fit_records(configured(estimator(family, method), **settings), TABLE)
    assert_batch_agrees(fits, fl.fit_many(TABLE, family, method, **settings), 4)


def test_the_defaults_are_pythons():
    fits, expected = new("fit", estimator("gev", "lmom"), FLOWS, 30), fl.fit(FLOWS, "gev", "lmom")
    table = expected.interval(PERIODS, 0.95, events_per_year=2.5)
    lower, upper, flags = interval(fits, PERIODS, level=0.95, rate=2.5)
    assert_array_equal([*lower, *upper], [table["lower"], table["upper"]])
    assert_array_equal(predictive(fits, PERIODS)[0][0], expected.predictive_level(PERIODS))
    assert flags == [set()]


@pytest.mark.parametrize(
    "censor", [None, fl.Censor(below=170, above=800), fl.Censor(low_outliers=True)], ids=str
)
@pytest.mark.parametrize(("family", "method"), [("gev", "ml"), ("lp3", "ema")])
def test_a_record_with_history(family, method, censor):
    record = historical_record()
    fits = fit_records(configured(estimator(family, method), censor), **columns_of(record)[0])
    assert_one_agrees(fits, fl.fit(record, family, method, censor))


def test_intervals_under_a_method_that_sees_only_ranks():
    lower, upper = np.where(FLOWS < 90, -np.inf, FLOWS), np.maximum(FLOWS, 90)
    fits = new("fit_intervals", estimator("gev", "censored_lmom"), lower, upper, 30)
    assert_one_agrees(fits, fl.fit(fl.Record.from_intervals(lower, upper), "gev", "censored_lmom"))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_batch_shares_its_thresholds_and_each_series_has_its_own_history(threads):
    low, flows = np.where(np.arange(30) < 12, 120, np.nan), TABLE.copy()
    flows[flows < low] = np.nan
    fits = fit_records(estimator("gumbel"), flows, threads, perception_low=low)
    lower, upper, _ = interval(fits, PERIODS, 4)
    assert read("status", fits, count=4).astype(bool).tolist() == [False, True, False, False]
    assert np.isnan(lower[1]).all()
    for row in (0, 2, 3):
        record = fl.Record.from_intervals(
            flows[row], flows[row], range(30), perception=[(0, 11, 120, np.inf)]
        )
        table = fl.fit(record, "gumbel", "ml").interval(PERIODS)
        assert_array_equal([lower[row], upper[row]], [table["lower"], table["upper"]])


def test_a_record_with_history_has_no_ranks_to_censor_by():
    handle = configured(estimator(), fl.Censor(smallest=2))
    fits = fit_records(handle, **columns_of(historical_record())[0])
    assert read("status", fits, count=1) == fl.Status.CENSORING_UNSUPPORTED
    assert np.isnan([*read("value", fits, "k", count=1), *interval(fits, [100])[0][0]]).all()


def test_a_wider_family_gives_the_limits_and_is_flagged():
    flows = fl.distribution("gno", 100, 20, -0.15).rvs(30, seed=1)
    lower, upper, flags = interval(new("fit", estimator("ln3", "lmom"), flows, 30), PERIODS)
    table = fl.fit(flows, "ln3", "lmom").interval(PERIODS)
    assert_array_equal([*lower, *upper], [table["lower"], table["upper"]])
    assert flags == [{"wider_family"}]


def test_an_empty_batch():
    fits = fit_records(estimator("gev", "lmom"), np.empty((0, 30)))
    assert interval(fits, PERIODS, 0)[0].shape == predictive(fits, PERIODS, 0)[0].shape == (0, 2)


def mistakes():
    lmom, out, place = estimator("gev", "lmom"), np.empty(4), byref(c_void_p())
    one, few, many = (
        new("fit", lmom, FLOWS, 30),
        quick(new("fit", lmom, FLOWS, 30)),
        new("fit_many", lmom, FLOWS, 1, 30, 30, 1, 0),
    )
    hundred, endless, ends = np.array([100.0]), np.array([np.inf]), (out, out, None, 1)

    def fit(**columns):
        return "fit_records", lmom, records(FLOWS, **columns), 0, place

    return [
        ("keeps no flows", "fits_interval", many, hundred, 1, 1.0, 0.9, *ends),
        ("such as 0.9, not 90", "fits_interval", one, hundred, 1, 1.0, 90.0, *ends),
        ("finite return period", "fits_interval", one, endless, 1, 1.0, 0.9, *ends),
        ("at least one return period", "fits_interval", one, None, 1, 1.0, 0.9, *ends),
        ("must be from 999", "fits_interval", few, hundred, 1, 1.0, 0.99, *ends),
        ("one place for each", "fits_interval", one, hundred, 1, 1.0, 0.9, None, out, None, 1),
        ("must exceed 1000", "fits_predictive_level", one, hundred, 1, 1e-3, out, None, 1),
        ("only a posterior", "fits_risk", one, 200.0, 50.0, out, 1),
        ("no such prior", "estimator_prior", lmom, "k", "normal", 0.0, 1.0, -1.0, 1.0),
        ("cannot follow", "nonstationary_follow", lmom, "loc", "year"),
        ("unknown column: 'lower'", "records_set", records(FLOWS), "lower", FLOWS, 0, 1),
        ("no data", "records_set", records(FLOWS), "upper", None, 0, 1),
        ("records are NULL", "fit_records", lmom, None, 0, place),
        ("needs a perception threshold", *fit(historic=np.ones(30))),
        ("must be 1 or 0", *fit(historic=FLOWS)),
        ("needs low <= high", *fit(perception_low=FLOWS, perception_high=FLOWS - 1)),
    ]


def test_mistakes_get_a_code_and_a_cause():
    for cause, *request in mistakes():
        assert call(*request) == INVALID, cause
        assert cause in text("last_error")
