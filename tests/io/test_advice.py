"""Where the reader would have to guess, it stops, names the cause, and gives advice that works."""

import ast
import io
import json
import re
import shlex
from datetime import date

import pytest
from file_helpers import (
    DAILY_PEAKS,
    FLOWS,
    PEAKS,
    YEARS,
    as_api_json,
    by_year,
    daily,
    daily_table,
    lines,
    peak_rows,
    peaks_table,
    read,
    read_all,
    without,
)
from test_understood import EARLY, LATE, PLAIN, month_grid

import floodlab as fl

pytestmark = pytest.mark.any_cpu

LESSER = {year: round(0.62 * flow, 1) for year, flow in PEAKS.items()}
UNDATED = "".join(f"{flow}\n" for flow in FLOWS)
DAILY = daily_table("date,flow", "{t},{q}")
API = [("01234567", date(year, 5, 1), flow, []) for year, flow in PEAKS.items()]
TENTHS = [flow / 10 for flow in FLOWS]


def doubled_series():
    document = json.loads(as_api_json(API))
    rows = [feature["properties"] | {"time_series_id": "a"} for feature in document["features"]]
    rows.append(rows[-1] | {"time_series_id": "b", "time": "1994-06-01", "value": "5000"})
    return json.dumps({"features": [{"properties": row} for row in rows]})


# The text, the cause, which of the options offered to take, and what is then read.
CASES = {
    "numbered versions": (
        peaks_table("year,v,flow", "{y},1,{q}\n{y},2,{less}"),
        "'v' splits.*site",
        0,
        PEAKS,
    ),
    "short numbers of sites": (
        peaks_table("year,kod,dato", "{y},101,{q}\n{y},102,{less}"),
        "'kod' splits",
        None,
        None,
    ),
    "a few revised": (
        "year,flow,status\n" + peak_rows("{y},{q},A") + "1990,9000,it's old\n",
        "'status' splits",
        0,
        PEAKS,
    ),
    "two gauges' dated peaks": (
        peaks_table("date,Messort,flow", "{date},Ulm,{q}\n{y}-08-01,Hof,{less}"),
        "'Messort' splits",
        0,
        PEAKS,
    ),
    "two unknown factors": (
        peaks_table("year,a,b,flow", "{y},1,1,{q}\n{y},1,2,{q}\n{y},2,1,{h}\n{y},2,2,{h}").replace(
            ",1,2,", ",1,2,1"
        ),
        "'a' splits",
        None,
        None,
    ),
    "many gauges' dated peaks": (
        "date,nr,flow\n"
        + "".join(peak_rows(f"{{y}}-{n % 9 + 1:02}-{n + 1:02},{n},{{q}}") for n in range(20)),
        "'nr' splits",
        0,
        PEAKS,
    ),
    "pooled series": (
        daily_table("date,kod,value", "{t},7,{q}\n{t},9,{less}"),
        "'kod' splits.*site",
        0,
        DAILY_PEAKS,
    ),
    "levels in other years": (
        "year,flow,sorte\n" + peak_rows("{y},{q},a", LATE) + peak_rows("{y},{h},b", EARLY),
        "'sorte' splits.*different flows",
        0,
        without(*EARLY),
    ),
    "an unknown flag": (
        peaks_table("year,flow,hylätty", "{y},{q},FALSE") + "1995,9400,TRUE\n",
        "'hylätty' splits",
        0,
        PEAKS,
    ),
    "suspect years": (
        peaks_table("year,flow,suspect", "{y},{q},no") + "1995,400,yes\n",
        "'suspect' holds",
        0,
        PEAKS,
    ),
    "reasons to reject": (
        peaks_table("year,flow,rejected", "{y},{q},") + "1995,400,weir moved\n",
        "'rejected' holds",
        0,
        PEAKS,
    ),
    "unknown parameters": (
        peaks_table("year,parameter,value", "{y},QIX,{q}\n{y},HIX,{h}"),
        "'parameter' holds",
        0,
        PEAKS,
    ),
    "only levels": (peaks_table("year,DATA_TYPE,PEAK", "{y},H,{q}"), "not discharge", 0, PEAKS),
    "two units": (
        "year,flow,unit\n" + peak_rows("{y},{q},cfs", EARLY) + peak_rows("{y},{q},m3/s", LATE),
        "different units",
        0,
        without(*LATE),
    ),
    "a second table": (
        PLAIN + "\nLower gauge\n" + peaks_table("year,flow", "{y},{less}"),
        "line 19 starts the years again",
        0,
        PEAKS,
    ),
    "two peaks on one date": (
        peaks_table("date,flow", "{date},{q}") + "1990-03-25,77\n",
        "lines 11, 16: one time",
        0,
        PEAKS,
    ),
    "two values on one day": (
        DAILY + "1984-12-20,9000\n",
        "lines 721, 1463: one time",
        1,
        DAILY_PEAKS,
    ),
    "a corrected day": (
        DAILY.replace("2208", "9000") + "1984-06-09,2208\n",
        "one time",
        2,
        DAILY_PEAKS,
    ),
    "days without times": (
        daily_table("date,flow", "{t},{less}\n{t},{q}"),
        "one time",
        0,
        DAILY_PEAKS,
    ),
    "years without dates": (daily_table("year,flow", "{t.year},{q}"), "many rows", 0, DAILY_PEAKS),
    "blocks of two gauges": (
        peaks_table("year,flow,year,flow", "{y},{q},{y},{less}"),
        "different names",
        0,
        PEAKS,
    ),
    "overlapping blocks": (
        "year,flow,year,flow\n" + lines((y, q, y + 3, q + 1) for y, q in PEAKS.items()),
        "'block' splits",
        0,
        PEAKS,
    ),
    "low and high": (peaks_table("Year,Low flow,High flow", "{y},{h},{q}"), "or bounds", 0, PEAKS),
    "low, mean and high": (
        peaks_table("Year,Low,Mean flow,High", "{y},{h},{less},{q}"),
        "or bounds",
        0,
        PEAKS,
    ),
    "mean and high": (
        peaks_table("Year,Mean flow,High flow", "{y},{less},{q}"),
        "'High flow'",
        0,
        PEAKS,
    ),
    "flow or stage": (
        peaks_table("Year,Stage,Flow index", "{y},{h},{q}"),
        "'Flow index'",
        0,
        PEAKS,
    ),
    "whose sign": (
        peaks_table("year,flow,sign,stage", "{y},{q},,{h}").replace("389,", "389,<"),
        "what '<'",
        1,
        PEAKS,
    ),
    "rows too wide": (
        peaks_table("Year;Flow", "{y};{q};{h}"),
        "more cells than the header",
        0,
        PEAKS,
    ),
    "rows too narrow": (peaks_table("Year,Stage,Flow", "{y},{q}"), "different widths", 0, PEAKS),
    "a header of many words": (
        peaks_table("Water year Gage height Peak flow", "{y} {h} {q}"),
        "header has 6 words",
        0,
        PEAKS,
    ),
    "bare thousands": (peaks_table("year,flow", "{y},{q:,}"), "'1,310' is one number", 0, PEAKS),
    "bare thousands, no header": (peaks_table("", "{y},{q:,}"), "'1,310' is one number", 0, PEAKS),
    "bare decimal commas": (
        peaks_table("year,flow,note", "{y},{less},ok").replace(".", ","),
        "is one number",
        0,
        LESSER,
    ),
    "decimal commas alone": (lines(divmod(q, 10) for q in FLOWS), "one number or two", 0, TENTHS),
    "decimal commas after years": (
        lines((y, *divmod(q, 10)) for y, q in PEAKS.items()),
        "one number or two",
        0,
        dict(zip(YEARS, TENTHS, strict=True)),
    ),
    "a marked first year": ("1980*,500\n" + peak_rows("{y},{q}"), r"line 1: '1980\*'", 0, PEAKS),
    "a vague first year": (
        "ca. 1900,5000\n" + peak_rows("{y},{q}"),
        "line 1: 'ca. 1900'",
        0,
        PEAKS,
    ),
    "a mistyped last year": (PLAIN + "l995,500\n", "line 16: 'l995'", 0, PEAKS),
    "a marked first flow": ("500e\n" + UNDATED, "line 1: '500e'", 0, FLOWS),
    "a vague last flow": (UNDATED + "ca. 500\n", "line 15: 'ca. 500'", 0, FLOWS),
    "a site's number on top": ("01234500\n" + UNDATED, "number of a site", 0, FLOWS),
    "a total": (UNDATED + f"{sum(FLOWS)}\n", "line 15.*total", 0, FLOWS),
    "a mean": (UNDATED + "1153.14\n", "line 15.*mean", 0, FLOWS),
    "a total with no year": (PLAIN + ",16144\n", "line 16 has a flow but no valid year", 0, PEAKS),
    "a subtotal": (PLAIN.replace("1990", "Total,9204\n1990"), "line 11: 'Total'", 0, PEAKS),
    "a numbering row midway": (PLAIN.replace("1990", "1,2\n1990"), "line 11.*far from", 0, PEAKS),
    "a long year": (PLAIN.replace("1985", "19985"), "line 6.*far from", 0, without(1985)),
    "a short year": (PLAIN.replace("1985", "198"), "line 6.*far from", 0, without(1985)),
    "a palaeoflood": (PLAIN + "850,9100\n", "line 16.*far from", 1, PEAKS | {850: 9100}),
    "a word for a gap": (PLAIN.replace("918", "Eis"), "'Eis'.*not a number", 0, without(1985)),
    "a fill value": (PLAIN.replace("918", "9.97e36"), "too large", 0, without(1985)),
    "a repeated marker": (
        PLAIN.replace("918", "99999").replace("611", "99999"),
        "more than once",
        0,
        without(1985, 1986),
    ),
    "zero for a gap": (
        "Missing values: 0\n" + PLAIN.replace("918", "0"),
        "seems to write",
        0,
        without(1985),
    ),
    "zero for a dry year": (
        "Missing values: 0\n" + PLAIN.replace("918", "0"),
        "seems to write",
        1,
        PEAKS | {1985: 0},
    ),
    "months or gauges": (month_grid(" ".join(map(str, range(1, 13)))), "each month", 0, PEAKS),
    "months in Finnish": (
        month_grid("tam hel maa huh tou kes hei elo syy lok mar jou"),
        "each month",
        0,
        PEAKS,
    ),
    "years across": (lines([("site", *YEARS), ("Ulm", *FLOWS)]), "years run across", 0, PEAKS),
    "years above flows": (lines([YEARS, FLOWS]), "years run across", 0, PEAKS),
    "months for flows": (
        peaks_table("year,stage,bulan", "{y},{h},{m}"),
        "holds months",
        None,
        None,
    ),
    "days for flows": (peaks_table("year,stage,tanggal", "{y},{h},{d}"), "holds days", None, None),
    "years for flows": (peaks_table("flow,remark", "{y},x"), "holds years", None, None),
    "dates for flows": (peaks_table("year,flow", "{y},{y}{m:02}{d:02}"), "holds dates", None, None),
    "a site on the first row": (
        "site,year,flow\nUlm" + peak_rows(",{y},{q}"),
        "names no site",
        0,
        PEAKS,
    ),
    "a reply in words": ("No sites found\n", "only 'No sites found'", None, None),
    "a lake": (
        as_api_json(API).replace("00065", "00060").replace("00060", "72020"),
        "not discharge",
        None,
        None,
    ),
    "thousands in an unused column": (
        peaks_table("year,flow,stage", "{y},{q:,}"),
        "'1,310' is one number",
        0,
        PEAKS,
    ),
    "decimals in an unused column": (
        peaks_table("year,flow,remark", "{y},{less}").replace(".", ","),
        "is one number",
        0,
        LESSER,
    ),
    "a marked first row": ("1980*,500*\n" + peak_rows("{y},{q}"), "line 1", 0, PEAKS),
    "a flood in the footer": (PLAIN + "Flood of 1927,5000\n", "line 16", 0, PEAKS),
    "a count on top": ("14\n" + UNDATED, "count of the values", 0, FLOWS),
    "a second header": (PLAIN + "year,stage\n1995,2.5\n", "line 16.*second table", 0, PEAKS),
    "a second title": (
        "Station A\n" + PLAIN + "Station B\n1995,50\n",
        "line 17.*another site",
        0,
        PEAKS,
    ),
    "a rejecting remark": (
        peaks_table("year,flow,note", "{y},{q},") + "1995,50,rejected by the agency\n",
        "'note' holds",
        0,
        PEAKS,
    ),
    "days of water years": (
        "WY,month,day,flow\n"
        + lines((t.year + (t.month > 9), t.month, t.day, q) for t, q in daily()),
        "year_start",
        0,
        {year: PEAKS[year] for year in (1984, 1985, 1986)},
    ),
    "months with no header": (month_grid("").partition("\n")[2], "each month", 0, PEAKS),
    "a doubled series": (doubled_series(), "'time_series_id' splits", 0, PEAKS),
}
ADVISED = {name: case for name, case in CASES.items() if case[2] is not None}
VALUE = r"""\{.*?\}|\[.*?\]|'[^']*'|"[^"]*"|-?[\d.]*\d"""


def matches(record, expected):
    return (record.flow.tolist() if record.years is None else by_year(record)) == expected


@pytest.mark.parametrize("name", CASES)
def test_the_cause_is_named(name):
    text, cause, *_ = CASES[name]
    with pytest.raises(fl.DataError, match=cause) as error:
        read_all(text)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("name", ADVISED)
def test_the_advice_works_in_python(name):
    text, _, choice, expected = CASES[name]
    with pytest.raises(fl.DataError) as error:
        read(text)
    option, value = re.findall(rf"\b(\w+)=({VALUE})", str(error.value))[choice]
    assert matches(read(text, **{option: ast.literal_eval(value)}), expected)


@pytest.mark.slow
@pytest.mark.parametrize("name", ADVISED)
def test_the_advice_works_in_a_shell(name, command, tmp_path):
    text, _, choice, expected = CASES[name]
    (path := tmp_path / "flows.txt").write_text(text, "utf-8")
    code, out, err = command("read", path)
    assert (code, out, len(err.splitlines())) == (1, "", 1)
    advice = re.findall(r"""(?: --[a-z-]+ (?:(?:'[^']*'|"[^"]*")+|-?[\d.]*\d))+""", err)[choice]
    code, out, err = command("read", path, *shlex.split(advice), "--format", "csv")
    assert code == 0, err
    assert matches(
        read(out, columns={"year": "year"}) if isinstance(expected, dict) else read(out), expected
    )


def test_the_groups_may_be_sites_or_pooled():
    text = CASES["numbered versions"][0]
    sites = read_all(text, columns={"site": "v"})
    assert {name: by_year(record) for name, record in sites.items()} == {"1": PEAKS, "2": LESSER}
    assert len(read(text, repeats="all")) == 28
    assert by_year(read(text, repeats="last")) == LESSER
    assert len(read(CASES["levels in other years"][0], where={"sorte": ["a", "b"]})) == 14
    assert len(read_all(CASES["months or gauges"][0], across="sites")) == 12


def test_an_empty_record_says_how_to_keep_the_years():
    text = daily_table("date,flow", "{t},{q}", [(t, q) for t, q in daily() if 2 < t.month < 11])
    with pytest.raises(fl.DataError, match=r"no flows to fit.*245 of its 365 days") as error:
        fl.fit(read(text))
    share = float(re.search(r"min_coverage=([\d.]+)", str(error.value))[1])
    assert by_year(read(text, min_coverage=share)) == DAILY_PEAKS


@pytest.mark.parametrize(
    "columns",
    [
        {"time": "c", "flow": "E", "site": "a"},
        {"time": 3, "flow": 5, "site": None},
        {"year": "b", "flow": "column 5"},
        {"time": ["b", "f", "g"], "flow": ["e"]},
        {"year": "b", "month": "f", "day": "g", "lower": "e", "upper": "e"},
    ],
)
def test_any_table_can_be_told_its_columns(columns):
    text = peaks_table("a,b,c,d,e,f,g", "X,{y},{date},{h},{q},{m},{d}")
    if "lower" in columns:
        text = text.replace("a,b,c,d,", "a,b,c,stage,")
    assert by_year(read(text, columns=columns)) == PEAKS


def test_the_roles_that_are_not_given_are_still_found():
    text = daily_table("a,b,c,d", "{t.year},{t.month},{t.day},{q}")
    assert by_year(read(text, columns={"time": "a"})) == DAILY_PEAKS
    assert by_year(read(text, where={"a": 1984, "b": range(1, 13)}, columns={"month": "b"})) == {
        1984: 2208
    }


def test_the_options_apply_to_frames_and_workbooks():
    import pandas as pd

    frame = pd.read_csv(io.StringIO(peaks_table("year,v,flow", "{y},1,{q}\n{y},2,{less}")))
    frame.to_excel(book := io.BytesIO(), index=False)
    options = {"where": {"v": 1}, "missing": [918, "x"], "columns": {"time": "year"}}
    assert by_year(fl.read(frame, skip=range(1, 3), **options)) == without(1981, 1985)
    assert by_year(read(book.getvalue(), skip="2-3", **options)) == without(1981, 1985)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "flow"}, "columns= must be a dictionary"),
        ({"columns": {"stage": "flow"}}, "no role 'stage'"),
        ({"columns": {"flow": "Q"}}, "columns= 'Q' matches no column"),
        ({"columns": {"site": ["year", "flow"]}}, "one column for site"),
        ({"columns": {"flow": "flow"}, "column": "flow"}, "named twice"),
        ({"columns": {"flow": None}}, "must leave a flow"),
        ({"columns": {"lower": "flow"}}, "holds flows|must leave a flow"),
        ({"columns": {"time": "year", "flow": "year"}}, "holds the times"),
        ({"column": "year"}, "holds years"),
        ({"where": {"year": 1066}}, "asks for '1066' in 'year', which holds '1981'"),
        ({"where": {"year": []}}, "asks for nothing"),
        ({"where": {"type": "Q"}}, "where= 'type' matches no column"),
        ({"missing": [[1]]}, "missing= takes text and numbers"),
        *(({"skip": lines}, "skip= takes line numbers") for lines in (0, "5-2", "x", [1.5])),
        ({"skip": "1-999999999"}, "no table of numbers"),
        ({"repeats": "mean"}, "repeats= must be one of"),
        ({"across": "months"}, "across= says months"),
        ({"across": "years"}, "across= says years"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(fl.DataError, match=message):
        read(PLAIN, **options)
