"""A fit that solves its equations but does not describe the river says so."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
EXCESSES = np.round(50 + np.random.default_rng(8).exponential(20, 60), 1)
THREE_A_YEAR = fl.Record(EXCESSES, np.repeat(np.arange(2001, 2021), 3))
FLASHY = np.array([2, 9, 1, 480, 4, 15, 3, 61, 1, 7, 950, 12, 2, 30, 5, 8, 140, 3.0])
CAPPED = fl.GEV(100, 30, 0.6).ppf((np.arange(30) + 0.5) / 30)  # its bound is 150
DAYS = pd.date_range("1990-01-01", periods=800)


def mention(texts, words):
    return [text for text in texts if words in text]


@pytest.mark.parametrize("dist", ["gpa", "exponential", "gev"])
def test_several_peaks_a_year_ask_for_their_rate(dist):
    dates = pd.date_range("2001-02-01", periods=60, freq="4MS")
    for data in (THREE_A_YEAR, pd.Series(EXCESSES, dates), xr.DataArray(EXCESSES, {"t": dates})):
        (text,) = mention(fl.fit(data, dist).warnings, "events_per_year")
        assert "60 peaks in 20 years are 3 a year" in text


def test_two_peaks_a_year_are_not_taken_for_water_years():
    twice = pd.Series(EXCESSES, pd.date_range("1981-03-01", periods=60, freq="6MS"))
    assert mention(fl.fit(twice, "gpa").warnings, "are 2 a year")
    days = [f"{year - 1}-12-01" if year % 3 else f"{year}-02-01" for year in range(1950, 2010)]
    assert fl.fit(pd.Series(EXCESSES, pd.to_datetime(days))).warnings == []


def test_a_stated_rate_settles_it(command, tmp_path):
    for analysis in (fl.sensitivity, lambda *a, **k: fl.advise(*a, **k, replicates=20)):
        assert mention(analysis(THREE_A_YEAR).warnings, "events_per_year")
        assert not mention(analysis(THREE_A_YEAR, events_per_year=3).warnings, "events_per_year")
    dates = pd.date_range("2001-02-01", periods=60, freq="4MS") + pd.to_timedelta(
        EXCESSES // 9, "D"
    )
    pd.DataFrame({"date": dates, "peak": EXCESSES}).to_csv(
        path := tmp_path / "pot.csv", index=False
    )
    _, out, err = command("fit", path, "--dist", "gpa")
    assert "60 peaks" in out
    assert "events-per-year" in err
    assert "events-per-year" not in command("fit", path, "--dist", "gpa", "--events-per-year", 3)[2]


@pytest.mark.parametrize(
    "data",
    [
        xr.DataArray(np.arange(800.0), {"time": DAYS}),
        xr.DataArray(np.arange(800.0)[:, None], {"time": DAYS, "lat": [5]}),
        xr.DataArray(np.arange(800.0), {"day": ("row", DAYS)}, "row"),
        xr.DataArray(
            np.arange(800.0), {"t": xr.date_range("1990", periods=800, calendar="noleap")}
        ),
    ],
)
@pytest.mark.parametrize("call", [fl.fit, fl.bulletin17c, fl.stationarity])
def test_daily_flows_in_a_data_array_are_refused(call, data):
    with pytest.raises(fl.DataError, match="annual maxima"):
        call(data)


def test_the_advice_for_a_data_array_works():
    data = xr.DataArray(np.arange(800.0), {"day": ("row", DAYS)}, "row")
    with pytest.raises(fl.DataError) as refusal:
        fl.fit(data)
    advice = str(refusal.value).partition(": ")[2].partition(" takes")[0]
    assert eval(advice, {"floodlab": fl, "data": data}).flow.tolist() == [364, 729]


def test_negative_floods_are_warned_of_in_python():
    fit = fl.fit(FLASHY, "gumbel", "mom")
    share = stats.gumbel_r.cdf(0, *fit.params.values())
    assert mention(fit.warnings, f"negative flood in {share:.0%} of years")
    with pytest.warns(fl.FitWarning, match="the 1.5-year flood is negative"):
        fit.return_level([1.2, 1.5, 100])
    assert mention(fit.interval([2, 100]).attrs["warnings"], "2-year flood or its lower limit")


@pytest.mark.filterwarnings("error")
def test_negative_floods_of_negative_flows_are_no_fault():
    fit = fl.fit(fl.Gumbel(0, 1).rvs(40, seed=1), "gumbel")
    assert fit.return_level(1.1) < 0
    assert fit.interval(1.1)["lower"].item() < 0


def test_zeros_are_warned_of_unless_censored():
    dry = np.append(fl.example().flow, [0, 0])
    assert mention(fl.fit(dry).warnings, "zero flow (2)")
    assert not mention(fl.fit(dry, censor=fl.Censor(below=100)).warnings, "zero flow")


@pytest.mark.parametrize("family", ["gev", "gpa", "pe3", "lp3", "gno", "glo"])
def test_a_bound_is_warned_of_just_when_it_hugs_the_record_flood(family):
    parents = fl.GEV(100, 20, 0.1), fl.GEV(100, 8, 0.7)
    rows = np.vstack([parent.rvs((30, 25), seed=2) for parent in parents]).clip(1)
    close = []
    for row in rows:
        fit = fl.fit(row, family)
        close.append(row.max() <= fit.dist.support()[1] < 1.1 * row.max())
        assert bool(mention(fit.warnings, "within 10% of the record flood")) == close[-1]
    assert 0 < sum(close) < len(rows)
    grid = xr.DataArray(rows, dims=("x", "year"))
    for data, how in [(rows, {}), (pd.DataFrame(rows.T), {}), (grid.chunk(x=25), {"dim": "year"})]:
        (text,) = mention(fl.fit_many(data, family, **how).warnings, "within 10%")
        assert text.startswith(f"in {sum(close)} of 60 series")


def test_a_censored_record_s_bound_is_judged_too():
    record = fl.Record.from_intervals([*CAPPED, 0], [*CAPPED, 40])
    assert mention(fl.fit(record, "gev", "ml").warnings, "within 10% of the record flood")


def test_batches_count_negative_floods_among_unmasked_flows():
    flows = np.ma.masked_less([[*FLASHY, -1], [*(FLASHY + 2000), -1]], 0)
    assert mention(fl.fit_many(flows, "gumbel", "mom").warnings, "in 1 of 2 series frequent floods")


def test_zeros_under_lp3_are_sent_to_bulletin_17c():
    dry = np.append(fl.example().flow, [0, 0])
    with pytest.raises(fl.DataError, match="use Bulletin 17C"):
        fl.fit(dry, "lp3")
    assert fl.bulletin17c(dry).n_low_outliers >= 2


def with_thresholds(*perception, flows=None):
    golok = fl.example()
    flows = golok.flow if flows is None else flows
    return fl.Record.from_intervals(flows, flows, golok.years, perception=perception)


@pytest.mark.parametrize("call", [fl.fit, fl.bulletin17c])
def test_gauged_peaks_under_their_threshold_are_named(call):
    golok = fl.example()
    (text,) = mention(call(with_thresholds((1900, 1978, 5000, math.inf))).warnings, "lie under")
    assert "1977-1978" in text
    assert golok.flow[:2].max() < 5000
    assert not mention(call(with_thresholds((1900, 1976, 900, math.inf))).warnings, "lie under")


def test_a_threshold_that_tells_nothing_is_not_left_to_shrink_the_skew_s_error():
    flows = np.where(fl.example().flow < 150, 0, fl.example().flow)
    flows[:2] = 0
    plain = fl.bulletin17c(with_thresholds(flows=flows))
    idle = fl.bulletin17c(with_thresholds((1000, 1976, 1e7, math.inf), flows=flows))
    assert idle.params == pytest.approx(plain.params, rel=1e-4)
    (text,) = mention(idle.warnings, "1000-1976")
    assert f"from {plain.station_skew_mse:.2g} to {idle.station_skew_mse:.2g}" in text
    telling = fl.bulletin17c(with_thresholds((1900, 1976, 700, math.inf), flows=flows))
    assert not mention(telling.warnings, "almost nothing")


def test_b17c_tests_for_a_trend(command, tmp_path):
    rising = fl.example().flow * np.linspace(1, 9, 32)
    table = pd.DataFrame({"year": fl.example().years, "flow": rising})
    table.to_csv(path := tmp_path / "rising.csv", index=False)
    document = json.loads(command("b17c", path, "--format", "json")[1])
    assert mention(document["warnings"], "rising trend")


@pytest.mark.filterwarnings("ignore::floodlab.FitWarning")
@pytest.mark.parametrize("kind", ["series", "table", "grid", "lazy"])
def test_a_resampled_year_that_missed_its_floods_warns(kind):
    def found(last):
        flows = np.append(fl.GEV(300, 40, 0).rvs(24, seed=2), last)
        peaks = pd.Series(flows, pd.date_range("1990", periods=25, freq="YS-OCT", name="time"))
        if kind == "series":
            return str(fl.fit(peaks, "gumbel").warnings)
        data = peaks.to_frame() if kind == "table" else peaks.to_xarray()
        return str(fl.fit_many(data.chunk() if kind == "lazy" else data, "gumbel").warnings)

    assert "incomplete" in found(30)
    assert "incomplete" not in found(250)
