"""Series of any step and calendar, against pandas and against plain loops."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import floodlab as fl

pytestmark = pytest.mark.any_cpu
RNG = np.random.default_rng(1)
DAYS = pd.date_range("1990", "1999-12-31")
DAILY = pd.Series(RNG.gamma(0.7, 10, len(DAYS)).round(2), DAYS, name="flow")
HOURS = pd.date_range("2001", "2004-12-31 23:00", freq="h")
HOURLY = pd.Series(RNG.gamma(2, 10, len(HOURS)).round(2), HOURS, name="flow")


def by_runs(flows, threshold, days):
    peaks, last = [], -np.inf
    for i in np.flatnonzero(flows > threshold):
        if i - last > days:
            peaks.append(i)
        elif flows[i] > flows[peaks[-1]]:
            peaks[-1] = i
        last = i
    return peaks


def by_troughs(flows, threshold, days, share, earlier):
    padded, found, peaks = np.r_[-1, np.nan_to_num(flows, nan=-1), -1], [], []
    for i in np.flatnonzero(flows > threshold):
        following = next(x for x in padded[i + 1 :] if x != flows[i])
        found += [i] if padded[i] < flows[i] > following else []

    def apart(a, b):
        limit = share * (flows[a] if earlier else min(flows[a], flows[b]))
        return b - a >= days and np.nanmin(flows[a:b]) < limit

    for i in sorted(found, key=lambda i: -flows[i]):
        before, after = [p for p in peaks if p < i], [p for p in peaks if p > i]
        if (not before or apart(max(before), i)) and (not after or apart(i, min(after))):
            peaks.append(i)
    return sorted(peaks)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(2, 9))
def test_declustering_is_that_of_a_plain_loop(seed, days, threshold):
    rng = np.random.default_rng(seed)
    flows = np.convolve(rng.exponential(1, 600) ** 2, [1, 0.6, 0.4, 0.2], "same").round()
    flows[rng.random(600) < 0.05] = np.nan
    series = fl.TimeSeries(pd.Series(flows, DAYS[:600]))
    expected = {
        "runs": by_runs(flows, threshold, days),
        "uswrc": by_troughs(flows, threshold, days, 3 / 4, False),
        "feh": by_troughs(flows, threshold, days, 2 / 3, True),
        "feh_smaller": by_troughs(flows, threshold, days, 2 / 3, False),
    }
    for rule, rows in expected.items():
        if len(rows) >= 3:
            assert series.peaks(threshold, rule, days).dates.tolist() == DAYS[rows].tolist(), rule


@pytest.mark.parametrize("rule", ["runs", "uswrc"])
def test_a_wanted_rate_finds_its_threshold(rule):
    peaks = fl.TimeSeries(DAILY).peaks(rule=rule, events_per_year=3)
    assert len(peaks) == 30
    assert peaks == fl.TimeSeries(DAILY).peaks(peaks.threshold, rule)


@pytest.mark.parametrize(
    "flows", [DAILY, HOURLY, HOURLY.tz_localize("UTC").tz_convert("Europe/Oslo")]
)
def test_the_rate_is_of_the_time_observed(flows):
    step = (flows.index[1] - flows.index[0]) / pd.Timedelta("365.25D")
    blank, absent = flows.copy(), flows.drop(flows.index[1000:1900])
    blank.iloc[1000:1900] = np.nan
    for series in map(fl.TimeSeries, (blank, absent, absent[::-1])):
        peaks = series.peaks(50)
        assert peaks.events_per_year == pytest.approx(len(peaks) / (len(absent) * step))


@pytest.mark.parametrize("flows", [DAILY, HOURLY])
def test_annual_values_are_those_of_pandas(flows):
    series, years = fl.TimeSeries(flows), flows.groupby(flows.index.year)
    assert series.maxima() == fl.read(flows)
    assert series.maxima().dates.tolist() == years.idxmax().tolist()
    assert series.minima().flow.tolist() == years.min().tolist()
    daily = flows.resample("D").mean()
    spring = daily[daily.index.month.isin([3, 4, 5])]
    means = spring.groupby(spring.index.year).apply(lambda year: year.rolling(7).mean().max())
    assert series.maxima(7, months=[3, "apr", 5]).flow == pytest.approx(means.to_numpy())


def test_a_step_that_changes_is_no_gap():
    mixed = pd.concat([HOURLY["2001"].resample("D").mean(), HOURLY["2002":]])
    assert fl.TimeSeries(mixed).years_observed == pytest.approx(4)
    assert fl.TimeSeries(mixed).maxima(3).flow == pytest.approx(
        fl.TimeSeries(HOURLY).maxima(3).flow
    )


@pytest.mark.parametrize("calendar", ["360_day", "noleap", "all_leap", "julian"])
def test_model_calendars_have_whole_years(calendar):
    time = xr.date_range("1999", "2005", calendar=calendar, use_cftime=True, inclusive="left")
    flows = xr.DataArray(DAILY.to_numpy()[: len(time)], {"time": time})
    series, expected = fl.TimeSeries(flows), flows.groupby("time.year").max()
    assert series.years_observed == pytest.approx(6, rel=1e-3)
    assert series.maxima().flow.tolist() == expected.to_numpy().tolist()
    assert fl.annual_maxima(flows).equals(expected)


def test_dates_without_leap_days_are_a_calendar_of_365():
    flows = DAILY[(DAYS.month != 2) | (DAYS.day != 29)]
    series = fl.read_series(flows)
    assert (series.calendar, len(series.maxima(7))) == ("noleap", 10)
    assert series.to_series().index.tolist() == flows.index.tolist()


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time,flow", "%Y-%m-%dT%H:%M:%S+01:00"),
        ("time,flow", "%m/%d/%Y %I:%M %p"),
        ("date,time,flow", "%d.%m.%Y,%H:%M"),
        ("year,month,day,hour,flow", "%Y,%m,%d,%H"),
        ("time,flow", "%Y%m%d%H%M"),
    ],
)
def test_a_file_gives_its_times(header, form):
    flows = HOURLY[:2000]
    rows = flows.index.strftime(form) + "," + flows.astype(str)
    found = fl.read_series(io.StringIO("\n".join([header, *rows, ""]))).to_series()
    assert found.index.tolist() == flows.index.tolist()
    assert found.tolist() == flows.tolist()


def test_a_spreadsheet_s_days_and_untimed_rows_give_the_same_means():
    expected = fl.TimeSeries(HOURLY).maxima(3).flow
    serials = (HOURS - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")
    for times, options in ((serials, {}), (HOURS.date, {"repeats": "all"})):
        text = HOURLY.set_axis(times).to_csv(index_label="date")
        assert fl.read_series(io.StringIO(text), **options).maxima(3).flow == pytest.approx(
            expected
        )


def test_less_than_stays_an_interval():
    text = DAILY.clip(lower=1).astype(str).replace("1.0", "<1").to_csv(index_label="date")
    lows = fl.read_series(io.StringIO(text), year_start=4).minima()
    assert (set(lows.lower), set(lows.upper), len(lows)) == ({0}, {1}, 9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.peaks(1e4), "too few peaks"),
        (lambda s: s.peaks(20, separation="6h"), "shorter than the series' step"),
        (lambda s: s.peaks(20, separation="soon"), "separation"),
        (lambda s: s.peaks(20, "fhe"), "feh"),
        (lambda s: s.peaks(), "threshold or events_per_year"),
        (lambda s: s.peaks(events_per_year=200), "the most is"),
        (lambda s: s.maxima(days=[1, 3]), "volumes"),
        (lambda s: s.maxima(40, months=2), "40 days on end"),
        (lambda s: fl.fit(s), "maxima"),
        (lambda s: fl.TimeSeries(DAILY[:300]).maxima(), "min_coverage=0.78"),
        (lambda s: fl.TimeSeries(DAILY.replace(DAILY.max(), -999)), "-999"),
        (lambda s: fl.TimeSeries(pd.concat([DAILY, DAILY[:1]])), "two values"),
        (lambda s: fl.TimeSeries(DAILY[::400]), "not a continuous"),
        (lambda s: fl.read_series(io.StringIO("year,flow\n1990,5\n1991,7\n")), "no daily"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(fl.DataError, match=words):
        call(fl.TimeSeries(DAILY))


PT = """[STATION NUMBER]
99001
[END]
[POT Details]
Record Period,01 Oct 1990,30 Sep 2000
Threshold,40.5
[End]
[POT Gaps]
01 Jan 1993,31 Dec 1993
[END]
[POT Rejected]
01 Jul 1993,30 Jun 1994
[END]
[POT Values]
05 Jan 1991,   55.100,    1.900
09 Feb 1994,   90.000,    2.600
02 Nov 1995,   41.000,    1.500
20 Dec 1995,   63.250,    2.100
[END]
"""


def test_the_archive_s_peaks_have_the_rate_of_their_gauged_time():
    peaks = fl.read(io.StringIO(PT))
    assert (peaks.flow.tolist(), peaks.years.tolist()) == ([55.1, 41, 63.25], [1990, 1995, 1995])
    assert (peaks.threshold, str(peaks.dates[0])) == (40.5, "1991-01-05T00:00:00")
    assert peaks.events_per_year == pytest.approx(3 * 365.25 / (3653 - 365 - 181))
    with pytest.raises(fl.DataError, match="Threshold"):
        fl.read(io.StringIO(PT.replace("Threshold,40.5", "")))
