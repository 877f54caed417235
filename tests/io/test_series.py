"""Daily and finer series become annual maxima, and never pass for peaks."""

import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from file_helpers import by_year, lines, noted, read, read_all

import floodlab as fl

pytestmark = pytest.mark.any_cpu

DAYS = pd.date_range("1999-10-01", "2002-09-30")
FLOWS = pd.Series(np.random.default_rng(1).lognormal(5, 1, len(DAYS)).round(1), DAYS)
CALENDAR = FLOWS["2000":"2001"].groupby(lambda day: day.year).max().to_dict()
WATER = FLOWS.groupby(lambda day: day.year + (day.month >= 10)).max().to_dict()


def written(header, row, flows=FLOWS):
    return header + "\n" + "".join(row.format(d=day, q=flow) + "\n" for day, flow in flows.items())


@pytest.fixture(params=["short", "long"])
def _either_splitter(request, monkeypatch):
    if request.param == "long":
        monkeypatch.setattr("floodlab._io.tables.delimited._BULK_FROM_CHARACTERS", 0)


@pytest.mark.usefixtures("_either_splitter")
@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("date,flow", "{d:%Y-%m-%d},{q}", CALENDAR),
        ("", "{d:%Y%m%d} {q}", CALENDAR),
        ("when\tx", "{d:%d/%m/%Y}\t{q}", CALENDAR),
        ("time,flow", "{d:%Y-%m-%d}T23:30:00-05:00,{q}", CALENDAR),
        ("date,time,flow", "{d:%Y-%m-%d},06:00,0\n{d:%Y-%m-%d},18:00,{q}", CALENDAR),
        ("year month day q", "{d.year} {d.month} {d.day} {q}", CALENDAR),
        ("year,doy,q", "{d.year},{d.day_of_year},{q}", CALENDAR),
        (" ID,PARAM,Date,Value,SYM", "05B,1,{d:%Y/%m/%d},{q},B\n05B,2,{d:%Y/%m/%d},1e5,", CALENDAR),
        (
            "# GRDC-No.: 123\n# DATA\nYYYY-MM-DD;hh:mm; Value",
            "{d:%Y-%m-%d};--:--;{q:10.3f}",
            CALENDAR,
        ),
        ("HZB-Nummer: ;207\n 01.01.1952 ;9140,48\nWerte:", "{d:%d.%m.%Y} 00:00:00 ; {q:.0f}", None),
        (
            "agency_cd\tsite_no\tdatetime\t1_00065_00003\t2_00060_00003\t2_00060_00003_cd",
            "USGS\t01\t{d:%Y-%m-%d}\t2.5\t{q}\tA",
            WATER,
        ),
        (
            "monitoring_location_id,parameter_code,time,value",
            "USGS-01,00060,{d:%Y-%m-%d},{q}",
            WATER,
        ),
    ],
)
def test_formats(header, row, expected):
    rounded = {year: round(flow) for year, flow in CALENDAR.items()}
    assert by_year(read(written(header, row))) == (expected or rounded)


@pytest.mark.parametrize("month", range(1, 13))
def test_any_start_of_year(month):
    labels = DAYS.year + ((DAYS.month >= month) & (month > 1))
    years = FLOWS.groupby(labels)
    assert by_year(fl.read(FLOWS, year_start=month)) == years.max()[years.size() >= 365].to_dict()


@pytest.mark.usefixtures("_either_splitter")
@pytest.mark.parametrize("gap", ["", "NA", "-999", "missing"])
def test_an_incomplete_year_is_left_out_unless_asked_for(gap):
    flows = FLOWS.astype(object)
    flows["2000-02-29"], flows["2000-03-01"] = gap, 1e5
    text = written("date,flow", "{d:%Y-%m-%d},{q}", flows)
    record = read(text)
    assert list(record.years) == [2001]
    assert noted(record, "2000 (365 of 366 days)")
    assert noted(record, "largest flow of the series, 100000, was left out")
    record = read(text, min_coverage=0.9)
    assert by_year(record) == CALENDAR | {2000: 1e5}
    assert noted(record, "incomplete years kept: 2000")


@pytest.mark.usefixtures("_either_splitter")
@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("2002-02-30,5", "'2002-02-30'"),
        ("2002-10-01,x", "'x'"),
        (",5", "no valid"),
        ("2002-10-01,1,250", "more cells"),
    ],
)
def test_a_late_fault_names_its_line(extra, message):
    with pytest.raises(fl.DataError, match=f"line {len(DAYS) + 4}.*{message}"):
        read(written("date,flow\n", "{d:%Y-%m-%d},{q}") + f"\n{extra}\n2002-10-02,5\n")


@pytest.mark.usefixtures("_either_splitter")
@pytest.mark.parametrize(
    ("delimiter", "peak", "flow"),
    [(";", "1.250", 1250), (";", "1250,5", 1250.5), ("\t", "1250.5", 1250.5)],
)
def test_the_decimal_mark_may_show_only_late(delimiter, peak, flow):
    flows = pd.Series("120", DAYS)
    flows["2002-09-01"] = peak
    record = read(
        written(f"date{delimiter}q", f"{{d:%Y-%m-%d}}{delimiter}{{q}}", flows), year_start=10
    )
    assert by_year(record) == {2000: 120, 2001: 120, 2002: flow}


def test_order_does_not_matter():
    assert by_year(fl.read(FLOWS.sample(frac=1, random_state=1))) == CALENDAR


def test_a_censored_day_censors_its_year():
    flows = FLOWS.astype(object)
    flows["2000-06-01"], flows["2001-06-01"] = ">90000", "<1"
    record = fl.read(flows)
    assert record.lower.tolist() == [90000, CALENDAR[2001]]
    assert record.upper.tolist() == [math.inf, CALENDAR[2001]]


def test_each_site_of_a_daily_rdb_has_its_own_columns():
    text = "".join(
        written(
            f"#\nagency_cd\tsite_no\tdatetime\t{names}\n5s\t15s\t20d\t14n\t14n",
            f"USGS\t{site}\t{{d:%Y-%m-%d}}\t{cells}",
        )
        for site, names, cells in (
            ("01", "1_00060_00003\t2_00010", "{q}\t9"),
            ("02", "3_00065\t4_00060_00003", "9\t{q}"),
        )
    )
    records = read_all(text + "USGS\t02\t2002-10-01\t9\tIce\n")
    assert {name: by_year(r) for name, r in records.items()} == {"01": WATER, "02": WATER}
    assert noted(records["02"], "'ice' were taken as missing")


def test_monthly_values():
    record = fl.read(FLOWS.resample("MS").max())
    assert by_year(record) == CALENDAR
    assert noted(record, "monthly")


@pytest.mark.parametrize("part", [FLOWS[:5], FLOWS[:200], FLOWS[::7], FLOWS[::2]])
def test_a_short_or_sparse_series_gives_no_peaks(part):
    record = fl.read(part)
    assert len(record) == 0
    assert noted(record, "incomplete years left out")


def test_several_peaks_a_year_are_kept_unless_maxima_are_asked_for():
    text = "date,flow\n1990-01-05,5\n1990-03-09,8\n1990-11-02,7\n1991-06-01,6\n"
    assert len(read(text)) == 4
    assert by_year(read(text, min_coverage=0)) == {1990: 8, 1991: 6}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (written("year,flow", "{d.year},{q}"), "each year has many rows"),
        (written("flow", "{q}", FLOWS.rolling(20, min_periods=1).mean()), "like a daily series"),
        (
            lines(
                [
                    ["year", *pd.date_range("2000", periods=12, freq="MS").strftime("%b")],
                    [1990, *[5] * 12],
                ]
            ),
            "each month",
        ),
        (
            lines([["year", "month", *(f"flow{d}" for d in range(1, 32))], [1990, 1, *[5] * 31]]),
            "each day",
        ),
    ],
    ids=["years only", "no dates", "months across", "days across"],
)
def test_a_series_without_dates_is_refused(text, message):
    with pytest.raises(fl.DataError, match=message):
        read_all(text)


def test_a_long_undated_sample_is_read_with_a_note():
    for flows in (FLOWS, FLOWS.sort_values()):
        record = read(written("flow", "{q}", flows))
        assert len(record) == len(FLOWS)
        assert noted(record, "taken as annual peaks")


def test_a_rate_for_annual_maxima_is_refused(tmp_path, command):
    days = pd.date_range("1980", "1999-12-31")
    series = pd.Series(np.random.default_rng(2).lognormal(5, 1, len(days)), days)
    record = fl.read(series, perception=[(1980, 1999, 0, math.inf)])
    fit = fl.fit(record)
    fit.save(tmp_path / "fit.json")
    for call in (
        partial(fit.return_level, 100),
        partial(fl.Fit.load(tmp_path / "fit.json").return_level, 100),
        partial(fit.return_period, 900),
        partial(fit.interval, 100),
        partial(fit.report, tmp_path / "report.html"),
        fit.plot,
        *(partial(analysis, record) for analysis in (fl.compare, fl.advise, fl.sensitivity)),
    ):
        with pytest.raises(fl.DataError, match="reduced to annual maxima"):
            call(events_per_year=3)
    series.to_csv(tmp_path / "daily.csv")
    code, _, err = command("fit", tmp_path / "daily.csv", "--events-per-year", 3)
    assert (code, "reduced to annual maxima" in err.splitlines()[-1]) == (1, True)
    peaks = fl.fit(fl.read(series.nlargest(60)))
    assert peaks.return_level(100, events_per_year=3) == peaks.dist.return_level(300)


def test_a_daily_rdb_censors_by_the_remarks_of_its_discharge_alone():
    text = written(
        "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\t2_00065\t2_00065_cd",
        "USGS\t01\t{d:%Y-%m-%d}\t{q}\tA\t2.5\tA:>",
    )
    assert read(text) == fl.Record(list(WATER.values()), list(WATER))
    record = read(text.replace(f"\t{WATER[2001]}\tA", f"\t{WATER[2001]}\tA:>"))
    assert record.upper.tolist() == [WATER[2000], math.inf, WATER[2002]]
