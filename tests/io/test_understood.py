"""Tables that could be misread, and that leave no doubt once every row and column is explained."""

import io
import json
import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from file_helpers import (
    DAILY_PEAKS,
    FLOWS,
    MONTHS,
    PEAKS,
    STAGES,
    YEARS,
    as_xlsx,
    by_year,
    daily,
    daily_table,
    lines,
    noted,
    peak_rows,
    peaks_table,
    read,
    read_all,
    without,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import floodlab as fl

pytestmark = pytest.mark.any_cpu

PLAIN = peaks_table("year,flow", "{y},{q}")
EARLY, LATE = YEARS[:3], YEARS[3:]

# Each is a header and the pattern of the rows.
WHICH_COLUMN = [
    ("Year;Level (m);Highest flow of the year", "{y};{h};{q}"),
    ("Year;Level (m);Max flow of year", "{y};{h};{q}"),
    ("Year,Stage,Peak discharge in water year (cfs)", "{y},{h},{q}"),
    ("Year,Stage at peak flow (m),Flow at peak stage", "{y},{h},{q}"),
    ("Year,Peak (ft),Peak (cfs)", "{y},{h},{q}"),
    ("year,peak_m,peak_m3s", "{y},{h},{q}"),
    ("Vuosi,Vedenkorkeus [cm],Virtaama [m³/s],Laatu", "{y},{h},{q},1"),
    ("Év,Vízállás,Vízhozam (m3/s)", "{y},{h},{q}"),
    ("Год;Уровень, см;Расход, м3/\u0441", "{y};{h};{q}"),
    ("Year,Mean flow,Peak flow,Min flow", "{y},{less},{q},{h}"),
    ("Year,Max daily flow,Instantaneous peak flow", "{y},{less},{q}"),
    ("Year,Low flow,Peak flow", "{y},{h},{q}"),
    ("Year,Flow,Trend (m3/s)", "{y},{q},{less}"),
    ("Year,Flow,Flow\n,Mean,Max", "{y},{less},{q}"),
    (",Stage,Discharge\nYear,Peak,Peak", "{y},{h},{q}"),
    ("Year,Peak,Peak\n,m,m3/s", "{y},{h},{q}"),
    ("Year,Discharge,\n,Daily,Instantaneous\n,cfs,cfs", "{y},{less},{q}"),
    ("Water,Gage,Peak\nyear,height,flow", "{y},{h},{q}"),
    ('"year" "flow"', '"{n}" {y} {q}'),
    ("year,stage,flow", "{n}0,{y},{h},{q}"),
    ('"Vuosi"\t"Virtaama"', '"{n}"\t{y}\t{q}'),
    ("flow;stage", "{y};{q};{h}"),
    ("", "{y} {m} {d} {q}"),
    ("", "{d}\t{m}\t{y}\t{q}"),
    ("", "{y},{m},{q}"),
    ("", "01234500 {y} {q}"),
    ("", "{y}{m:02}{d:02}0830 {q}"),
    ("Tahun,Bulan,Tanggal,Puncak", "{y},{m},{d},{q}"),
    ("year,month,day,flow", "{y}.0,{m}.0,{d}.0,{q}"),
    ("Year,Date,Flow", "{y},May {d},{q}"),
    ("Year,Date of peak,Flow", "{y},{d} June,{q}"),
    ("Date  Peak flow", "{date} 06:15  {q}"),
    ("Year\xa0\xa0Stage\xa0\xa0Flow", "{y} {h} {q}"),
    ("Year Flow (m3/s) Stage (m)", "{y} {q} {h}"),
    ("Year,Flow\n1,2", "{y},{q}"),
    ("No,Year,Flow\n1,2,3", "{n},{y},{q}"),
    ("Year,Flow\n(1),(2)", "{y},{q}"),
    ("0,1", "{y},{q}"),
    ("decimal year,flow", "{y}.37,{q}"),
    ('Datum;Wert;"Pegel: 12";"Abfluss in m³/s"', "{date};{q}"),
]


@pytest.mark.parametrize(("header", "row"), WHICH_COLUMN)
def test_the_flows_and_years_are_found(header, row):
    assert by_year(read(peaks_table(header, row))) == PEAKS


@pytest.mark.parametrize(
    ("name", "wanted", "other"),
    [
        ("DATA_TYPE", "Q", "H"),
        ("what", "Discharge", "Water Level"),
        ("Type de données", "Débit", "Niveau d'eau"),
        ("Messgröße", "Abfluss", "Wasserstand"),
        ("variable", "flow", "stage"),
        ("x", "Q", "W"),
        ("unit", "m3/s", "m"),
        ("PEAK_CODE", "H", "L"),
        ("extreme", "Maximum", "Minimum"),
        ("series", "annual max", "annual min"),
        ("statistic", "max", "mean"),
        ("kind", "instantaneous", "daily mean"),
        ("status", "approved", "provisional"),
        ("dataset", "reviewed", "raw"),
        ("NivelConsistencia", "2", "1"),
        ("Rejected", "FALSE", "TRUE"),
        ("is_excluded", "0", "1"),
        ("Omit", "", "x"),
        ("Use in analysis", "yes", "no"),
        ("QC", "good", "rejected"),
    ],
)
@pytest.mark.parametrize("time", ["year", "date"])
def test_rows_of_another_kind_are_left_out(name, wanted, other, time):
    when = "{y}" if time == "year" else "{date}"
    text = peaks_table(f"{time},{name},value", f"{when},{other},{{q}}7\n{when},{wanted},{{q}}")
    record = read(text)
    assert by_year(record) == PEAKS
    assert noted(record, "skipped 14 rows")


def test_floods_of_rain_are_not_rainfall():
    body = peak_rows("{y},{q},rain", EARLY) + peak_rows("{y},{q},runoff", LATE)
    assert by_year(read("year,peak,cause\n" + body)) == PEAKS


def test_a_raw_value_counts_where_there_is_no_other():
    text = (
        "year,version,flow\n"
        + peak_rows("{y},raw,{q}", EARLY)
        + peak_rows("{y},raw,{q}1\n{y},final,{q}", LATE)
    )
    assert by_year(read(text)) == PEAKS


@pytest.mark.parametrize(
    ("name", "early", "late"),
    [
        ("Estimated", "TRUE", "FALSE"),
        ("Regulated", "no", "yes"),
        ("confidence", "low", "high"),
        ("source", "stage", "flow"),
        ("method", "water level mark", "rating curve"),
        ("type", "daily mean", "instantaneous"),
        ("status", "approved", "provisional"),
        ("land use", "forest", "farm"),
        ("remark", "ice < 10 cm", ""),
        ("rating", "1", "2"),
        ("peak_code", "2", "5"),
    ],
)
def test_a_column_that_only_describes_the_peaks_costs_none(name, early, late):
    body = peak_rows(f"{{y}},{{q}},{early}", EARLY) + peak_rows(f"{{y}},{{q}},{late}", LATE)
    assert read(f"year,flow,{name}\n{body}") == fl.Record(FLOWS, YEARS)


@pytest.mark.parametrize(
    "foot",
    [
        "(1) estimated",
        "2) from a high water mark",
        "[3] ice,",
        "1990 is the flood of record",
        "Total,16144",
        "Mean 1981-94,1153",
    ],
)
def test_footnotes(foot):
    record = read(f"{PLAIN}{foot}\n")
    assert by_year(record) == PEAKS
    assert noted(record, "line 16")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("year,flow,codes", "{y},{q},{sign}"),
        ("year,qualifier,flow", "{y},{sign},{q}"),
        ("year,,flow", "{y},{sign},{q}"),
        ("year,stage,flow,remark", "{y},2.5,{q},{sign}"),
        ("year,flow,flow_flag,stage", "{y},{q},{sign},2.5"),
    ],
)
@pytest.mark.parametrize(("below", "above"), [("<", ">"), ("<=", "≥"), ("less than", "GT")])
def test_signs_in_a_column_of_their_own(header, row, below, above):
    signs = {1988: below, 1990: above}
    body = "".join(row.format(y=y, q=q, sign=signs.get(y, "")) + "\n" for y, q in PEAKS.items())
    assert read(f"{header}\n{body}") == fl.Record.from_intervals(
        list((PEAKS | {1988: 0}).values()), list((PEAKS | {1990: math.inf}).values()), YEARS
    )


def test_a_column_that_calls_peaks_historic():
    body = peak_rows("{y},{q},historic", EARLY) + peak_rows("{y},{q},systematic", LATE)
    assert read("year,flow,record\n" + body).historic.tolist() == [y in EARLY for y in YEARS]


@pytest.mark.parametrize(
    ("above", "below", "marker"),
    [
        ("# missing value = 9999\n", "", "9999"),
        ("NoData: 32767\n", "", "32767"),
        ("Fehlwerte: 8888\n", "", "8888"),
        ("999.9 indicates missing data\n", "", "999.9"),
        ("", "Note: 99999 = no data\n", "99999"),
        ("", "# gaps are written as 65535\n", "65535"),
    ],
)
def test_a_declared_missing_value(above, below, marker):
    record = read(above + PLAIN.replace("918", marker) + below)
    assert by_year(record) == without(1985)
    assert noted(record, f"{marker} was taken as missing")


def test_a_count_of_gaps_declares_nothing():
    assert by_year(read("Missing days: 918\nMissing years: 1975, 1977\n" + PLAIN)) == PEAKS


@pytest.mark.parametrize("marker", ["9999", "32767", "65535", "8888", "9999999"])
def test_a_suspect_value_is_noted_and_can_be_called_missing(marker):
    text = PLAIN.replace("918", marker)
    assert noted(read(text), f"{marker} on line 6 was kept as a flow")
    assert by_year(read(text, missing=int(marker))) == without(1985)


@pytest.mark.parametrize(
    ("written", "years"),
    [
        (["98", "99", "00", "01"], [1998, 1999, 2000, 2001]),
        (["2", "1", "0", "99"], [1999, 2000, 2001, 2002]),
        (["61", "62", "64"], [1961, 1962, 1964]),
        (["1", "2", "3"], [1, 2, 3]),
        (["1998/9", "1999/0", "2000/1"], [1999, 2000, 2001]),
        (["2008-9", "2009-10", "2010-1"], [2009, 2010, 2011]),
        (["1990/1", "1991/7", "1992/3"], [1990, 1991, 1992]),
    ],
)
def test_short_years(written, years):
    rows = [("year", "flow"), *zip(written, FLOWS, strict=False)]
    assert read(lines(rows)).years.tolist() == years


def test_the_header_that_pandas_gives_an_unnamed_series_is_noted():
    text = pd.Series(FLOWS).to_csv(index=False)
    assert noted(read(text), "'0' on line 1 was taken as a flow")
    assert read(text, skip=1).flow.tolist() == FLOWS


def test_copied_rows_count_once():
    for text in (
        PLAIN + peak_rows("{y},{q}", LATE),
        PLAIN + PLAIN,
        peaks_table("date,flow", "{date},{q}\n{date},{q}"),
    ):
        record = read(text)
        assert record == fl.Record(FLOWS, YEARS)
        assert noted(record, "only repeat another")


def test_peaks_over_a_threshold_are_all_kept():
    rng = np.random.default_rng(4)
    days = pd.Timestamp("1980-01-01") + pd.to_timedelta(np.sort(rng.choice(7300, 70, False)), "D")
    flows = rng.integers(400, 440, 70)
    extras = {"cause": rng.choice(["rain", "snow"], 70), "grade": rng.integers(1, 4, 70)}
    extras["approval"] = np.where(days < "1998-06", "approved", "provisional")
    extras["basis"] = rng.choice(["instantaneous", "daily mean"], 70)
    for time in ({"date": days}, {"year": days.year}):
        assert len(fl.read(pd.DataFrame(time | {"flow": flows} | extras))) == 70


SUMMARY = [("Statistic", "Value"), ("Mean", 1153.1), ("Max", 3105), ("Min", 389), ("Count", 14)]
RESULTS = [("Return period", "Flow"), (2, 940), (10, 2100), (100, 4300)]


@pytest.mark.parametrize("side", [SUMMARY, RESULTS, [("", ""), ("Area", 412), ("Datum", 17.5)]])
@pytest.mark.parametrize("on_the_left", [False, True])
def test_a_small_table_beside_the_peaks(side, on_the_left):
    side = [*side, *[("", "")] * 15]
    pairs = zip([("Year", "Flow"), *PEAKS.items()], side, strict=False)
    rows = [(*b, "", *a) if on_the_left else (*a, "", *b) for a, b in pairs]
    for content in (
        lines(rows),
        as_xlsx({"Data": [[c if c != "" else None for c in row] for row in rows]}),
    ):
        record = read(content)
        assert by_year(record) == PEAKS
        assert noted(record, "a table of their own")


@pytest.mark.parametrize(
    ("header", "cells", "delimiter"),
    [
        ("Year,Flow", "{y},{q}", ","),
        ("Year;Flow;", "{y};{q};", ";"),
        ("", "{y} {q}", " "),
        ("", "{n} {y} {q}", " "),
        ("Date\tStage\tFlow", "{date}\t{h}\t{q}", "\t"),
    ],
)
@pytest.mark.parametrize("height", [7, 5])
def test_blocks_side_by_side(header, cells, delimiter, height):
    rows = peak_rows(cells).splitlines()
    heading = [[header] * math.ceil(14 / height)] if header else []
    text = lines([*heading, *(rows[n::height] for n in range(height))], delimiter)
    assert by_year(read(text)) == PEAKS
    if header == "Year,Flow":
        assert by_year(fl.read(pd.read_csv(io.StringIO(text)))) == PEAKS


def test_results_that_touch_the_peaks():
    side = [("Parameter", "Value"), ("mu", 840.5), ("sigma", 470.1), *[("", "")] * 12]
    rows = zip([("Year", "Flow"), *PEAKS.items()], side, strict=True)
    assert by_year(read(lines((*peak, *result) for peak, result in rows))) == PEAKS


def test_gauges_that_each_have_their_own_years():
    text = "Year,Mainz,Year,Kaub\n" + lines((y, q, y + 5, q + 1) for y, q in PEAKS.items())
    kaub = {year + 5: flow + 1 for year, flow in PEAKS.items()}
    assert {name: by_year(r) for name, r in read_all(text).items()} == {
        "Mainz": PEAKS,
        "Kaub": kaub,
    }
    assert by_year(read(text, column="Kaub")) == kaub


def month_grid(names, tail=""):
    body = "".join(
        ",".join(map(str, [y, *(q if n == m else 50 + n for n in range(1, 13))])) + tail + "\n"
        for y, q, m in zip(YEARS, FLOWS, MONTHS, strict=True)
    )
    return "Year," + ",".join(names.split()) + "\n" + body


@pytest.mark.parametrize(
    ("names", "tail"),
    [
        ("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", ""),
        ("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Total", ",9000"),
        ("OCT NOV DEC JAN FEB MAR APR MAY JUN JUL AUG SEP Mean", ",70"),
        ("Ene Feb Mar Abr May Jun Jul Ago Set Oct Nov Dic", ""),
        ("Ian Feb Mar Apr Mai Iun Iul Aug Sep Oct Noi Dec", ""),
        ("Apr Aug Dec Feb Jan Jul Jun Mar May Nov Oct Sep", ""),
        ("I II III IV V VI VII VIII IX X XI XII", ""),
        ("J F M A M J J A S O N D", ""),
        ("Q_jan Q_feb Q_mar Q_apr Q_may Q_jun Q_jul Q_aug Q_sep Q_oct Q_nov Q_dec", ""),
        (" ".join(f"{n}月" for n in range(1, 13)), ""),
    ],
)
def test_a_column_for_each_month(names, tail):
    record = read(month_grid(names, tail))
    assert by_year(record) == PEAKS
    assert noted(record, "were read as months")


def test_twelve_gauges_are_not_months():
    for names in (
        " ".join(f"G{n}" for n in range(1, 13)),
        "Basel Maxau Speyer Worms Mainz Kaub Andernach Bonn Köln Ruhrort Wesel Rees",
    ):
        assert list(read_all(month_grid(names))) == names.split()


def test_a_column_for_each_day_or_a_row_for_each():
    series = pd.Series(dict(daily())).rename(index=pd.Timestamp)
    frame = pd.DataFrame(
        {
            "year": series.index.year,
            "month": series.index.month,
            "day": series.index.day,
            "q": series.to_numpy(),
        }
    )
    by_day = frame.pivot_table("q", ["year", "month"], "day")
    by_month = frame.pivot_table("q", ["year", "day"], "month").rename(
        columns=lambda n: f"{date(2000, n, 1):%b}"
    )
    dated = by_day.set_axis(pd.date_range("1983", periods=48, freq="MS", name="date"))
    for grid in (
        by_day.add_prefix("FLOW"),
        by_day.fillna(-999),
        by_month,
        dated.add_prefix("Vazao"),
    ):
        assert by_year(read(grid.to_csv())) == DAILY_PEAKS
    assert by_year(fl.read(by_month)) == DAILY_PEAKS


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "01234500 {t:%Y %m %d} {q:8.2f} A"),
        ("agno,mes,dia,caudal", "{t.year},{t.month},{t.day},{q}"),
        ("Rok;Mesic;Den;Hodnota", "{t.year};{t.month};{t.day};{q}"),
        ("", "{t.year} {t:%j} {q}"),
        ("", "{t:%Y %m %d} 0 {less}\n{t:%Y %m %d} 12 {q}"),
        ("", "{t:%Y%m%d}120000 {q}"),
        ("", "{t:%d.%m.%Y} 00:00:00   {q}"),
        ("date,hour,flow", "{t},6,{less}\n{t},18,{q}"),
        ("date,flow", "{t:%m/%d/%Y} 6:00 AM,{less}\n{t:%m/%d/%Y} 6:00 PM,{q}"),
        ("Datum;vodostaj (cm);pretok (m3/s);temp. (°C);oznaka", "{t:%d.%m.%Y};{h};{q};9;1"),
        ("date,type,value", "{t},level,{q}0\n{t},discharge,{q}"),
        ("date,flow", "{t},{q}\n{t},{q}"),
        ("date,flow", "{t},{q}\n{t},"),
        ("Date,Time,Flow", "{t},0600,{less}\n{t},1800,{q}"),
        ("date,prec,tmin,tmax,qt", "{t},{h},-{h},{less},{q}"),
        ("Datum;Pretok;Oznaka", "{t};{q};1"),
        ("", "{t.day:.4e} {t.month:.4e} {t.year:.4e} {q}"),
    ],
)
def test_series(header, row):
    assert by_year(read(daily_table(header, row))) == DAILY_PEAKS


@pytest.mark.parametrize("header", ["time,flow\n", "year,flow\n", ""])
@pytest.mark.parametrize(("offset", "digits"), [(0, 3), (0.5, 4), (0, 8)])
def test_decimal_years(header, offset, digits):
    def when(t):
        return t.year + (t.timetuple().tm_yday - 1 + offset) / (365 + (t.year == 1984))

    assert (
        by_year(read(header + lines((f"{when(t):.{digits}f}", q) for t, q in daily())))
        == DAILY_PEAKS
    )
    months = [
        (f"{y + (n + offset) / 12:.{digits}f}", q if n == 4 else 9.5)
        for y, q in PEAKS.items()
        for n in range(12)
    ]
    assert by_year(read(header + lines(months))) == PEAKS


def test_two_values_that_change_no_maximum_are_noted():
    record = read(daily_table("date,flow", "{t},{q}") + "1984-12-20,77.7\n")
    assert by_year(record) == DAILY_PEAKS
    assert noted(record, "changes no annual maximum: lines 721, 1463")


def test_the_hour_that_comes_twice_in_autumn():
    hours = pd.date_range("2001-01-01", "2001-12-31 23:00", freq="h", tz="Europe/Berlin")
    flows = pd.Series(5.5, hours)
    flows[pd.Timestamp("2001-10-28 01:00Z")] = 80
    for source in (
        flows,
        io.StringIO(flows.tz_localize(None).to_csv()),
        io.StringIO(flows.to_csv()),
    ):
        assert by_year(fl.read(source)) == {2001: 80}


@pytest.mark.parametrize("absent", [(2, 29), (12, 31)])
def test_a_calendar_of_365_days(absent):
    days = [(t, q) for t, q in daily(1983, 1989) if t.year % 4 or (t.month, t.day) != absent]
    record = read(daily_table("date,flow", "{t},{q}", days))
    assert by_year(record) == {year: PEAKS[year] for year in range(1983, 1990)}
    assert noted(record, "365 days in every year")
    with_gap = [(t, q) for t, q in days if t != date(1984, 8, 1)]
    assert 1984 not in read(daily_table("date,flow", "{t},{q}", with_gap)).years


def test_one_missing_leap_day_is_a_gap():
    days = [(t, q) for t, q in daily(1983, 1989) if t != date(1984, 2, 29)]
    assert 1984 not in read(daily_table("date,flow", "{t},{q}", days)).years


def test_blanks_in_aligned_columns():
    rows = [
        (y, "" if y == 1982 else h, "" if y in (1981, 1990) else q, "E" * (y % 5 == 0))
        for y, h, q in zip(YEARS, STAGES, FLOWS, strict=True)
    ]
    text = "".join(
        f"{y:<12}{h:>10}{q:>12}  {mark}".rstrip() + "\n"
        for y, h, q, mark in [("Water year", "Stage (m)", "Peak flow", "Remark"), *rows]
    )
    assert by_year(read(text)) == without(1981, 1990)


ROWS = [{"year": year, "flow": flow} for year, flow in PEAKS.items()]


@pytest.mark.parametrize(
    "document",
    [
        {"count": 14, "next": None, "data": ROWS},
        {"meta": {"formats": ["csv", "json"]}, "items": ROWS, "links": [{"rel": "self"}]},
        {"result": {"fields": [{"id": "year"}, {"id": "flow"}], "records": ROWS}},
        {"annual": {"year": YEARS, "flow": FLOWS}},
        {"columns": ["year", "flow"], "index": [*range(14)], "data": [*map(list, PEAKS.items())]},
        [{"columns": "Year,Value", "data": [*map(list, PEAKS.items())]}],
        [["year", "flow"], *map(list, PEAKS.items())],
        {
            "level": [{"year": y, "value": 2.5} for y in YEARS],
            "discharge": [{"year": y, "value": q} for y, q in PEAKS.items()],
        },
        pd.DataFrame(ROWS).to_dict(),
    ],
)
def test_rows_in_a_json_envelope(document):
    assert by_year(read(json.dumps(document))) == PEAKS


def test_json_with_rows_for_each_site_or_on_each_line():
    sites = read_all(json.dumps({"sites": [{"station": name, "peaks": ROWS} for name in "AB"]}))
    assert {name: by_year(record) for name, record in sites.items()} == {"A": PEAKS, "B": PEAKS}
    assert by_year(read("\n".join(map(json.dumps, ROWS)))) == PEAKS
    assert noted(read(json.dumps({"next": "page=2", "data": ROWS})), "one page")


@settings(max_examples=60)
@given(st.data())
def test_the_order_of_rows_and_columns_changes_nothing(data):
    rows = [(y, "Discharge", "no", q, "A") for y, q in PEAKS.items()]
    others = [(1990, "Water level", "no", 3.5, "A"), (1975, "Discharge", "yes", 9000, "B"), rows[3]]
    rows = data.draw(st.permutations(rows + others))
    order = data.draw(st.permutations(range(5)))
    table = [
        [row[c] for c in order] for row in [("year", "type", "rejected", "value", "grade"), *rows]
    ]
    assert read(lines(table, data.draw(st.sampled_from(",;\t")))) == fl.Record(FLOWS, YEARS)


@settings(max_examples=150)
@given(
    st.integers(0, 10**6),
    st.integers(6, 60),
    st.sampled_from([3, 30, 2000, 1e5]),
    st.sampled_from([0, 1, 3]),
)
def test_ordinary_gauges_are_not_taken_for_anything_else(seed, count, size, digits):
    flows = (size * np.random.default_rng(seed).lognormal(0, 0.5, (count, 2))).round(digits)
    years = range(1950, 1950 + count)
    text = lines(
        [
            ("year", "Mainz", "Kaub"),
            *((y, f"{a:.10g}", f"{b:.10g}") for y, (a, b) in zip(years, flows, strict=True)),
        ]
    )
    assert list(read_all(text).values()) == [fl.Record(column, years) for column in flows.T]


@pytest.mark.parametrize("header", ["time,flow\n", ""])
@pytest.mark.parametrize(
    ("origin", "per_day"),
    [(date(1899, 12, 30), 1), (date(1970, 1, 1), 86_400), (date(1970, 1, 1), 86_400_000)],
)
def test_times_that_are_counted(header, origin, per_day):
    text = header + lines(((t - origin).days * per_day, q) for t, q in daily())
    assert by_year(read(text)) == DAILY_PEAKS


def test_sites_that_follow_one_another():
    for name, first, second in (("kode", 4101, 4102), ("Gauging station key", "Ulm", "Hof")):
        text = (
            f"{name},year,flow\n"
            + peak_rows(f"{first},{{y}},{{q}}", EARLY)
            + peak_rows(f"{second},{{y}},{{q}}", LATE)
        )
        assert [len(record) for record in read_all(text).values()] == [3, 11]
