"""Plain tables: layouts, spellings, and what is refused."""

import io
import math
import subprocess
import sys

import numpy as np
import pytest
from file_helpers import by_year, lines, noted, read, read_all

import floodlab as fl

pytestmark = pytest.mark.any_cpu


@pytest.mark.parametrize(
    "text",
    [
        "year,flow\n1990,120\n1991,1350.5\n",
        "flow,year\n120,1990\n1350.5,1991\n",
        "1990,120\n1991,1350.5\n",
        "120,1990\n1350.5,1991\n",
        "year,flow\n1991,1350.5\n1990,120\n",
        "Water year  Peak flow\n1990   120\n1991  1350.5\n",
        "sep=;\nJahr;Abfluss [m³/s]\n1990;120\n1991;1.350,5\n",
        "Année|Débit\n1990|120\n1991|1\u202f350,5\n",
        "year\tq\n1990\t120\n1991\t1'350.5\n",
        'year,flow\n"1,990",120\n"1,991","1,350.5"\n',
        "# year,flow\n1990,1.2e2\n# revised\n1991,+1350.5\n",
        '"","year","x"\n"1",1990,120\n"2",1991,1350.5\n"3",1992,NA\n',
        'year , flow\n1990 , "120" \n1991 , 1350.5\n',
        'year,"Peak\nflow"\n1990,120\n1991,1350.5\n',
        "Station,123\nArea,55.5\n\nyear,flow\n,m3/s\n1990,120\n,\n1991,1350.5\nMean,735\nBy: x\n",
        "rank,year,stage,AnnualPeakFlow,remark\n2,1990,1.5,120,\n1,1991,2.5,1350.5,ice of 1927\n",
        "year,flow\n1989/90,120\n1990/91,1350.5\n",
        "year,flow\n1989-1990,120\nWY1991,1350.5\n",
        "date,water year,flow\n1989-11-05,1990,120\n1990-12-01,1991,1350.5\n",
        "year,month,day,flow\n1990,Mar,3,120\n1991,11,4,1350.5\n",
        "site,year,flow\nA,1990,120\nA,1991,1350.5\nTotal,,1470.5\n",
    ],
)
def test_layouts(text):
    assert by_year(read(text)) == {1990: 120, 1991: 1350.5}


@pytest.mark.parametrize(
    ("text", "flows"),
    [
        ("120\n130\n", [120, 130]),
        ("Annual peaks, River X\nStation 0123\nflow\n120\n130\n", [120, 130]),
        ("Q\n12,5\n13,75\n", [12.5, 13.75]),
        ("Flow, m3/s\n12,5\n13,75\n", [12.5, 13.75]),
        ("flow\n1 250\n987\n", [1250, 987]),
        ("flow\n1,250\n987\n", [1250, 987]),
        ("flow\n0,125\n1,250\n", [0.125, 1.25]),
        ("n flow\n1 250\n2 300\n3 410\n", [250, 300, 410]),
        ("1990\n2010\n1850\n", [1990, 2010, 1850]),
    ],
)
def test_flows_without_years(text, flows):
    record = read(text)
    assert (record.flow.tolist(), record.years) == (flows, None)


@pytest.mark.parametrize(
    "date",
    [
        *("1990-11-25", "1990/11/25", "19901125", "25.11.1990", "25/11/1990", "11/25/1990"),
        *("25-Nov-90", "25 November 1990", '"Nov 25, 1990"', "November 25 1990", "25NOV1990"),
        *("25. Dez. 1990", "1990-11", "Nov 1990", "1990-11-25T13:05:00Z", "11/25/1990 1:05 PM"),
        *("1990-11-25 13:05:00-05:00", "199011251305", "33202"),
    ],
)
def test_date_spellings(date):
    text = f"date,flow\n{date},5\n"
    assert by_year(read(text)) == {1990: 5}
    assert by_year(read(text, year_start="Oct")) == {1991: 5}


def test_a_split_year_is_told_from_a_month():
    assert list(read("year,flow\n2000-01,5\n2001-02,6\n").years) == [2001, 2002]
    assert list(read("date,flow\n2000-01,5\n2001-07,6\n").years) == [2000, 2001]


def test_dates_are_put_in_water_years_if_calendar_years_repeat():
    record = read("date,flow\n1990-03-01,5\n1990-11-01,6\n1992-01-05,7\n")
    assert by_year(record) == {1990: 5, 1991: 6, 1992: 7}
    assert noted(record, "years from October")


@pytest.mark.parametrize(
    "marker", ["", "NA", "n/a", "NaN", "#N/A", "--", "-9", "-999", "\u22129999.0"]
)
def test_missing_is_not_zero_and_zero_is_not_missing(marker):
    record = read(f"year,flow\n1990,{marker}\n1991,0\n1992,7\n")
    assert by_year(record) == {1991: 0, 1992: 7}
    assert noted(record, "not measured: 1990")


def test_doubtful_values_are_kept_with_a_note():
    record = read("year,flow\n1990,-0.4\n1991,-2.5\n1992,-999\n1993,9999\n")
    assert by_year(record) == {1990: -0.4, 1991: -2.5, 1993: 9999}
    assert noted(record, "2 negative values")
    assert noted(record, "9999 on line 5")


def test_censored_values():
    record = read("year,flow\n1990,<120\n1991,> 5000\n1992,300\n")
    assert record.lower.tolist() == [0, 5000, 300]
    assert record.upper.tolist() == [120, math.inf, 300]


def test_interval_columns():
    record = read(
        "year,lower,upper,historic\n1890,900,1100,yes\n1990,,50,\n1991,70,inf,no\n1992,,,\n"
    )
    assert record == fl.Record.from_intervals(
        [900, 0, 70], [1100, 50, math.inf], [1890, 1990, 1991], [True, False, False]
    )


def test_long_table():
    text = "site,date,peak\n0123,1990-05-01,5\nRío A,1990-06-01,6\n0123,1991-05-01,7\n"
    records = read_all(text)
    assert {name: by_year(r) for name, r in records.items()} == {
        "0123": {1990: 5, 1991: 7},
        "Río A": {1990: 6},
    }
    assert read(text, site=123) == records["0123"]
    assert read(text, site="RÍO a") == records["Río A"]


def test_sites_that_are_partly_numbers_lose_no_rows():
    rows = [(site, 1990 + i, 5) for site in ("North", "0123", "0456") for i in range(6)]
    assert [len(r) for r in read_all(lines([("site", "date", "peak"), *rows])).values()] == [6] * 3


def test_an_unknown_column_that_explains_repeated_years_is_the_site():
    assert list(read_all("where,year,q\nA,1990,1\nA,1991,2\nB,1990,3\nB,1991,4\n")) == ["A", "B"]


@pytest.mark.parametrize(
    "header",
    ["year,Mainz,Kaub", "year,01594440,03335500", ",0159,0333", "year,Kaub,High Level Bridge"],
)
def test_wide_table(header):
    text = f"{header}\n1990,1,-9\n1991,3,4\n"
    _, first, second = header.split(",")
    assert {name: by_year(r) for name, r in read_all(text).items()} == {
        first: {1990: 1, 1991: 3},
        second: {1991: 4},
    }
    assert read(text, site=second) == read(text, column=second) == fl.Record([4], [1991])


def test_a_fault_at_one_site_does_not_stop_another():
    text = "site,year,flow\nA,1990,5\nB,1990,oops\nA,1991,6\n"
    assert by_year(read(text, site="A")) == {1990: 5, 1991: 6}
    with pytest.raises(fl.DataError, match="line 3: 'oops'"):
        read_all(text)


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("year;flow\n1990;1,234\n", "line 2.*decimal=", {"decimal": ","}, {1990: 1.234}),
        ("year\tflow\n1990\t1,234\n", "line 2.*decimal=", {"decimal": "."}, {1990: 1234}),
        ("year;flow\n1990;1.234\n", "line 2.*decimal=", {"decimal": ","}, {1990: 1234}),
        (
            "date,q\n01/11/1990,5\n",
            "line 2.*day_first=",
            {"day_first": True, "year_start": 10},
            {1991: 5},
        ),
        (
            "date,q\n01/11/1990,5\n",
            "line 2.*day_first=",
            {"day_first": False, "year_start": 10},
            {1990: 5},
        ),
        ("year,a,b\n1990,5,6\n", "'a', 'b'.*column=", {"column": "B"}, {1990: 6}),
        ("site,year,a,b\nX,1990,5,6\n", "'a', 'b'.*column=", {"column": "a"}, {1990: 5}),
        ("site,year,q\nX,1990,5\nY,1990,6\n", "'X', 'Y'.*site=", {"site": "Y"}, {1990: 6}),
        ("1990,2001\n1991,2002\n", "line 1.*column=", {"column": 2}, {1990: 2001, 1991: 2002}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, message, options, expected):
    with pytest.raises(fl.DataError, match=message):
        read(text)
    assert by_year(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("year,flow\n", "no table of numbers"),
        ("year\n1990\n", "none of 'year' holds flows"),
        ("year,flow\n1990,12\n1991,1O5\n", "line 3: '1O5' in 'flow' is not a number"),
        ("year,flow\nabout 1990,12\n1991,15\n1992,7\n", "line 2: 'about 1990'"),
        ("flow\nca. 12\n15\n", "line 2: 'ca. 12'"),
        ("flow\n#DIV/0!\n15\n", "line 2: '#DIV/0!'"),
        ("year,flow\n1990,inf\n", "line 2: 'inf'"),
        ("year,flow\n1990,1e20\n", "line 2.*too large"),
        ("year,flow\n1990,5\n,6\n1992,7\n", "line 3 has a flow but no valid year"),
        ("year,flow\n1990,1,234\n1991,345\n", "line 2 has more cells"),
        ("year,flow,note\n1990,1,234,\n1991,345,\n", "line 2 has more cells"),
        ("year,flow\n1990,12,5\n1991,13,5\n", "line 2 has more cells"),
        ("year;flow\n1990;1.5\n1991;2,5\n1992;3.5\n", "line 3: '2,5'"),
        ('year,flow\n1990,"5\n1991,6\n', "line 2 has a stray quote"),
        ("year a b\n1990 1 2\n1991 3\n", "line 3 has too few cells"),
        ("date,flow\n1990-02-30,5\n", "line 2: '1990-02-30'"),
        ("date,flow\n13/01/1990,5\n01/13/1991,6\n", "line 2 has the day first"),
        ("date,flow\nday one,5\nday two,6\n", "line 2: 'day one'"),
        ("year,lower,upper\n1990,7,5\n", "line 2.*above the upper"),
        ("year,lower\n1990,7\n", "lacks its other bound"),
        ("year,flow,historic\n1990,7,perhaps\n", "line 2.*neither true nor false"),
        ("site,year,flow\nA,1990,5\n,1991,6\n", "line 3.*names no site"),
        ("site,1990,1991,1992,1993\nA,5,6,7,8\n", "transpose"),
        ("year,flow,year,flow\n1990,5,1995,6\n", "different names"),
        ("year,flow\n1990,5\x00\n", "line 2 holds binary data"),
        ("<!DOCTYPE html><p>404", "HTML"),
        (b"\x1f\x8b\x08", "gzip"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(fl.DataError, match=message):
        read_all(text)


@pytest.mark.parametrize(
    "options",
    [
        *({"year_start": start} for start in (0, 13, "Smarch", 2.5)),
        *({"min_coverage": share} for share in (90, "all")),
        *(
            {name: "x"}
            for name in ("decimal", "day_first", "encoding", "site", "column", "sheet", "peaks")
        ),
        {"perception": 5},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(fl.DataError, match=f"{next(iter(options))}="):
        read("year,flow\n1990,5\n", **options)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("River X\nyear,flow\n1990,5\nSource: y\n", "lines 1, 4"),
        ("year,flow,stage\n1990,5,1\n", "not used: 'stage'"),
        ("year,flow\n1990,5\n1990,6\n", "more than one peak: 1990"),
        ("year,flow\n1990,5\n1991,6", "line 3 has no line end"),
        ("flow\n5\n\n6\n", "blank: line 3"),
        ('year,flow\n1990,"1,234"\n', "'1,234' was read as 1234"),
        ("year,flow\n1990,1.234\n1991,987\n", "'1.234' was read as 1.234"),
        ("date,flow\n25/11/61,5\n", "two-digit year"),
        ("year,stage\n1990,5\n", "no flows"),
    ],
)
def test_what_is_skipped_or_assumed_is_noted(text, note):
    assert noted(read(text), note)


def test_a_clean_file_has_no_notes():
    record = read("year,flow (m³/s)\n1990,5\n1991,6\n")
    assert (record.notes, record.units) == ([], "m3/s")


def test_code_pages():
    names = ["Волга выше Старицы", "Северная Двина в Котласе", "Печора около устья"]
    text = lines([("site", "year", "flow"), *((name, 1990, 5) for name in names)])
    assert list(read_all(text.encode("cp1251"))) == names
    assert list(read_all("site,flow\nŁódź,5\n".encode("cp1250"), encoding="cp1250")) == ["Łódź"]


def test_perception_applies_to_every_site():
    records = read_all("year,a,b\n1990,5,6\n", perception=iter([(1900, 1989, 50, math.inf)]))
    assert [r.perception for r in records.values()] == [((1900, 1989, 50, math.inf),)] * 2


def test_sources(tmp_path, monkeypatch):
    text, path = "year,flow\n1990,5\n", tmp_path / "misnamed.xlsx"
    path.write_text(text)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    for source in (path, str(path), io.StringIO(text), "-"):
        assert by_year(fl.read(source)) == {1990: 5}
    for source in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(fl.DataError, match=f"{source.name}: cannot be read"):
            fl.read(source)
    with pytest.raises(fl.DataError, match="not ndarray"):
        fl.read(np.ones(3))


def test_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("floodlab._io.source.MOST_BYTES", 100)
    path = tmp_path / "large.csv"
    path.write_text("5\n" * 51)
    for source in (path, io.StringIO(path.read_text())):
        with pytest.raises(fl.DataError, match="exceeds the limit"):
            fl.read(source)


def test_a_small_text_needs_no_other_package():
    script = (
        "import sys, floodlab; floodlab.read('-');"
        "print({'pandas', 'python_calamine', 'charset_normalizer'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script], input=b"5\n6\n", capture_output=True)
    assert run.stdout.strip() == b"set()"


@pytest.mark.parametrize(
    "text",
    [
        '"year,flow"\n"1990,120"\n"1991,1350.5"\n',
        'Peaks,\n"year;flow",\n"1990;120",\n"1991;1350",5\n',
        '"year\tcodes\tflow",,\n"1990\t2",5,"6\t120"\n"1991\t\t1350.5",,\n',
        "site,year,flow\n,,-\nMill Creek,1990,120\nMill\xa0Creek ,1991,1350.5\nNA,NA,NA\n",
    ],
)
def test_tables_that_a_spreadsheet_has_been_through(text):
    assert by_year(read(text)) == {1990: 120, 1991: 1350.5}


def test_a_faulty_first_value_is_not_dropped_silently():
    with pytest.raises(fl.DataError, match="line 2: 'about 12'"):
        read("site,flow\n12,about 12\n12,130\n12,140\n")
    for first in ("#DIV/0!", "about 120"):
        assert noted(read(f"{first}\n130\n140\n"), "was taken as the header")
