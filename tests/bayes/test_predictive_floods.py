"""A fit's predictive floods, and the lab's checks of them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import floodlab as fl

FLOWS = fl.GEV(300, 100, -0.1).rvs(30, seed=3)
LOGS = np.log10(FLOWS)
# Beard's (1960) expected-probability flood, which is exact for a known skew of zero.
BEARD = 10 ** (LOGS.mean() + LOGS.std(ddof=1) * np.sqrt(31 / 30) * stats.t.isf([0.1, 0.01], 29))


@pytest.mark.parametrize(
    ("settings", "tolerance"),
    [
        (("lognormal", "ml"), 0.001),
        (("lp3", "ml", None, {"skew": 0}), 0.001),
        (("lp3", "mom", None, {"skew": 0}), 0.005),
    ],
)
def test_a_known_skew_gives_beard_s_curve(settings, tolerance):
    assert fl.fit(FLOWS, *settings).predictive_level([10, 100]) == pytest.approx(
        BEARD, rel=tolerance
    )


def test_the_bulletin_s_curve_is_the_mean_over_its_limits():
    fit = fl.bulletin17c(FLOWS, regional_skew=0.2, regional_skew_mse=0.1)
    flood, scores = fit.predictive_level(100), np.linspace(0, 5, 101)
    chances = []
    for level in np.arange(0.005, 1, 0.01):
        table = fit.table(stats.norm.sf(scores), level)
        chances += [np.interp(flood, table[side], scores) for side in ("lower", "upper")]
    assert stats.norm.sf(chances).mean() == pytest.approx(0.01, rel=0.02)


def test_the_bulletin_s_curve_uses_the_regional_skew_and_the_history():
    def margin(record, mse):
        fit = fl.bulletin17c(record, 0, mse, skew="regional", low_outliers="none")
        return fit.predictive_level(100) / fit.return_level(100)

    known = fl.bulletin17c(FLOWS, 0, 0, skew="regional", low_outliers="none")
    # The Bulletin's limits are only approximate, even here.
    assert known.predictive_level([10, 100]) == pytest.approx(BEARD, rel=0.01)
    history = fl.Record.from_intervals(
        FLOWS, FLOWS, np.arange(1990, 2020), perception=[(1790, 1989, 950, np.inf)]
    )
    assert 1 < margin(history, 0) < margin(FLOWS, 0) < margin(FLOWS, 0.3)
    many = fl.bulletin17c_many({"a": FLOWS, "b": history}).predictive_level([10, 100])
    assert many.loc["b", 100] == fl.bulletin17c(history).predictive_level(100)
    with pytest.warns(fl.FitWarning, match="could not be found"):
        assert np.isnan(known.predictive_level(1e9))


@pytest.mark.parametrize(
    ("method", "censor"), [("lmom", None), ("ml", fl.Censor(below=250)), ("gml", None)]
)
def test_batches_equal_single_fits(method, censor):
    flows = fl.GEV(300, 100, -0.1).rvs((3, 25), seed=1)
    flows[0], flows[1, :4] = np.nan, np.nan
    single = [fl.fit(row, "gev", method, censor).predictive_level([10, 100]) for row in flows[1:]]
    for data, where in [
        (flows, {}),
        (pd.DataFrame(flows.T), {}),
        (xr.DataArray(flows), {"axis": 1}),
    ]:
        floods = np.asarray(
            fl.fit_many(data, "gev", method, censor, **where).predictive_level([10, 100])
        )
        assert np.isnan(floods[0]).all()
        np.testing.assert_array_equal(floods[1:], single)


@pytest.mark.parametrize("family", fl.methods())
def test_every_family_s_predictive_flood_exceeds_its_estimate(family):
    fit = fl.fit(
        fl.GEV(300, 100, -0.1).rvs(60, seed=9), family, "entropy" if family == "tcev" else None
    )
    assert 1 < fit.predictive_level(200, replicates=399) / fit.return_level(200) < 1.6


def test_a_shape_beyond_the_usual_range_is_followed():
    fit = fl.fit(fl.GEV(300, 100, -1.4).rvs(2000, seed=1), "gev", "ml")
    assert fit.predictive_level(100) == pytest.approx(fit.return_level(100), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parent", "estimator"),
    [
        (fl.GEV(300, 100, -0.1), fl.Estimator("gev", "lmom")),
        (fl.GEV(300, 100, -0.1), fl.Estimator("gev", "ml")),
    ],
)
def test_predictive_floods_are_exceeded_as_often_as_they_say(parent, estimator):
    row = fl.exceedance_rates(parent, 30, estimator, replicates=1500, seed=1).iloc[0]
    assert row["return_level"] > 0.015
    assert 0.0085 < row["predictive_level"] < 0.0125


@pytest.mark.slow
def test_so_are_those_of_a_bounded_log_pearson_river():
    parent = fl.LogPearsonIII(3, 0.3, -0.7)
    fits = fl.fit_many(parent.rvs((3000, 20), seed=1), "lp3", "mom")
    assert 0.0085 < parent.sf(fits.predictive_level(100, replicates=599)).mean() < 0.0125


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "settings"),
    [
        (
            "gev",
            {"priors": {"k": fl.Prior.beta(6, 9, (-0.5, 0.5))}, "censor": fl.Censor(smallest=3)},
        ),
        (
            "gumbel",
            {
                "priors": {"loc": fl.Prior.normal(300, 30), "scale": fl.Prior.lognormal(100, 0.3)},
                "rating_error": fl.RatingError(350, 0.4),
            },
        ),
    ],
)
def test_posteriors_are_calibrated_under_their_priors(family, settings):
    row = fl.calibration(family, 20, **settings, level=0.8, replicates=800, seed=1).iloc[0]
    assert row["failed"] == 0
    for name, nominal in {"below_lower": 0.1, "above_upper": 0.1, "exceeded": 0.01}.items():
        assert row[name] == pytest.approx(nominal, abs=3 * row[f"{name}_mcse"])
        assert row[f"{name}_mcse"] < 0.12 * nominal


def test_the_lab_refuses_priors_that_it_cannot_draw_from():
    with pytest.raises(fl.DataError, match="prior on a flood"):
        fl.calibration("gev", 20, {"T100": fl.Prior.normal(900, 50)})
    with pytest.raises(fl.DataError, match="proper priors on loc and scale"):
        fl.calibration("gev", 20, censor=fl.Censor(below=200))
