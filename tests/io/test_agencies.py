"""The rules of each agency's format, on invented stations."""

import csv
import json
import math
from datetime import date, timedelta

import pandas as pd
import pytest
from file_helpers import (
    DAILY_PEAKS,
    as_api_json,
    as_nrfa,
    as_rdb,
    as_watstore,
    by_year,
    daily_table,
    noted,
    read,
    read_all,
)
from file_helpers import PEAKS as MADE

import floodlab as fl
from floodlab._io.options import Options
from floodlab._io.recognise import find_sites

pytestmark = pytest.mark.any_cpu

SITE = "01234567"
PEAKS = [(SITE, date(year, 5, 20), flow, []) for year, flow in ((1990, 50), (1991, 60), (1992, 70))]


def test_rdb_partial_dates_and_rows_with_only_a_stage():
    rows = [
        ("1869-11", 900, "7"),
        ("1881-00-00", "", ""),
        ("1939", 80, "Bm"),
        ("1950-10-00", 0, "Bd"),
    ]
    record = read(as_rdb([(SITE, day, flow, [code]) for day, flow, code in rows]))
    assert by_year(record) == {1870: 900, 1939: 80, 1951: 0}
    assert (record.name, record.units) == (SITE, "cfs")
    assert record.historic.tolist() == [True, False, False]
    assert noted(record, "not measured: 1881")
    assert noted(record, "1 peak with no month")


def test_rdb_resaved_by_a_spreadsheet_keeps_its_codes():
    record = read('Site No,Peak Dt,Peak Va,Peak Cd\n1234567,10/20/1965,"1,594","2,4"\n', site=SITE)
    assert record == fl.Record.from_intervals([0], [1594], [1966])
    assert record.codes == ("2,4",)


def test_joined_rdb_files():
    other = [("07654321", date(1990, 1, 1), 5, [])]
    assert [len(r) for r in read_all(as_rdb(PEAKS) + as_rdb(other)).values()] == [3, 1]


def test_the_codes_of_the_flow_do_not_qualify_the_stage():
    record = read(as_rdb([(SITE, "1990-05-01", 50, ["4"])]), column="gage_ht")
    assert (record, record.units) == (fl.Record([3.25], [1990]), None)


def test_internal_rdb():
    text = '# //STATION AGENCY="USGS " NUMBER="0411   "\nQDATE\tQVALUE\tQQUALS\n8D\t8N\t12S\n'
    record = read(text + "19011028\t300\t25\n19030000\t200\n")
    assert (record.name, by_year(record), record.codes) == (
        "0411",
        {1902: 300, 1903: 200},
        ("2,5", ""),
    )


@pytest.mark.parametrize(
    ("code", "note"), [("3", "dam failure"), ("O", "systematic"), ("Z", "unknown code")]
)
def test_codes_that_call_for_care_are_noted(code, note):
    assert noted(read(as_rdb([(SITE, "1990-05-01", 50, [code])])), note)


def test_one_page_of_an_api_answer_is_noted():
    document = json.loads(as_api_json(PEAKS)) | {"links": [{"rel": "next"}]}
    assert noted(read(json.dumps(document)), "one page")


def test_stages_alone_are_not_taken_for_flows():
    with pytest.raises(fl.DataError, match="not discharge"):
        read(as_api_json(PEAKS).replace("00060", "00065"))


def test_watstore_is_cut_by_column():
    record = read(f"3{SITE:15}1921       43306\n3{SITE:15}19221103    103         7Bm    5.45  4\n")
    assert (by_year(record), record.codes) == ({1921: 4330, 1923: 103}, ("6", "7,Bm"))


def test_watstore_cut_inside_a_flow():
    with pytest.raises(fl.DataError, match="line 7 is cut short"):
        read(as_watstore(PEAKS) + f"3{SITE:15}19930520   43")


def test_nrfa_years_are_named_by_their_start():
    days = [
        date(1969, 1, 12),
        date(1969, 12, 1),
        date(1971, 2, 3),
        date(1972, 2, 3),
        date(1973, 2, 3),
    ]
    peaks = [("17002", day, flow, []) for day, flow in zip(days, (1, 2, 3, 4, -9999), strict=True)]
    record = read(as_nrfa(peaks, rejected="1970,1971\n"))
    assert (record.name, record.units, by_year(record)) == ("17002", "m3/s", {1968: 1, 1969: 2})
    assert noted(record, "rejects them: 1970-1971")


@pytest.mark.parametrize(
    ("values", "years"),
    [
        ("2000-10-01 08:45:00Z,5\n", [1999]),
        ("2000-10-01 09:00:00Z,5\n", [2000]),
        ("01 Oct 2000,5\n", [2000]),
        ("01 Oct 2000,5\n12 Jan 2001,6\n", [1999, 2000]),
    ],
)
def test_the_nrfa_year_turns_at_nine(values, years):
    record = read(f"[AM Values]\n{values}[END]\n")
    assert record.years.tolist() == years
    assert noted(record, "turns at 09:00") == (":" not in values)


def test_nrfa_without_its_end_is_noted():
    assert noted(read(as_nrfa(PEAKS).removesuffix("[END]\n")), "cut short")


def specification(folder, body="", named="peaks.txt", actual="peaks.txt"):
    (folder / actual).write_text(as_watstore(PEAKS))
    path = folder / "study.psf"
    path.write_text(f"I ASCI {named}\nO ConfInterval 0.9\nStation {SITE}\n{body}")
    return path


def test_psf_changes_the_record(tmp_path):
    body = (
        "' a comment\n  pcpt_thresh 1900 1991 0 1E+20 Default\n  PCPT_Thresh 1900 1989 400 1E+20\n"
        "PCPT_Thresh 1950 1951 1E+20 1E+20 missing\nInterval 1991 0 45 Peak < stated value\n"
        "Peak 1921 560 H\nPeak 1990 -8888\n"
    )
    record = fl.read(specification(tmp_path, body))
    thresholds = [(1900, 1991, 0), (1900, 1989, 400), (1950, 1951, math.inf)]
    assert record == fl.Record.from_intervals(
        [560, 0], [560, 45], [1921, 1991], [True, False], [(*t, math.inf) for t in thresholds]
    )
    assert noted(record, "outside every PCPT_Thresh: 1992")
    assert noted(record, "removes: 1990")


def test_psf_settings_are_kept_for_the_analysis(tmp_path):
    path = specification(tmp_path, "GenSkew -0.4 ' from the map\nUrb/Reg Yes\nNovelty 1 2\n")
    settings = find_sites(path, Options())[SITE].settings
    assert settings == {
        "confinterval": "0.9",
        "genskew": "-0.4",
        "urb/reg": "Yes",
        "novelty": "1 2",
    }
    assert noted(fl.read(path), "'novelty'")


@pytest.mark.parametrize(
    ("named", "actual"), [(r"C:\My data\PEAKS.TXT", "peaks.txt"), ("moved.txt", "Study.inp")]
)
def test_psf_finds_peaks_that_have_moved(tmp_path, named, actual):
    (tmp_path / "study.prt").write_text("A report, 1990")
    record = fl.read(specification(tmp_path, named=named, actual=actual))
    assert len(record) == 3
    assert noted(record, f"'{actual}' was read")


def test_psf_takes_the_peaks_it_is_given(tmp_path):
    path = specification(tmp_path, actual="other.txt")
    with pytest.raises(fl.DataError, match=r"'peaks\.txt' is not there; pass peaks="):
        fl.read(path)
    (tmp_path / "peaks.txt").write_text(as_rdb(PEAKS[:1]))
    assert len(fl.read(path)) == 1
    assert len(fl.read(path, peaks=tmp_path / "other.txt")) == 3
    with pytest.raises(fl.DataError, match=r"this is a \.psf"):
        fl.read(path, peaks=path)


@pytest.mark.parametrize(
    "line",
    [
        "PCPT_Thresh 1990 1980 0 1E+20",
        "PCPT_Thresh 1990 1992 0",
        "Interval 1990 9 5",
        "Peak x 5",
        "Station 999",
    ],
)
def test_psf_faults_name_their_line(tmp_path, line):
    with pytest.raises(fl.DataError, match="line 4"):
        fl.read_all(specification(tmp_path, line + "\n"))


def test_a_misspelled_psf_keyword_is_not_taken_for_a_setting(tmp_path):
    (tmp_path / "peaks.csv").write_text("site,year,flow\n1,1990,5\n")
    with pytest.raises(fl.DataError, match=r"line 3: .* spelled with interval"):
        read("I ASCI x\nStation 1\nIntervall 1990 0 4\n", peaks=tmp_path / "peaks.csv")


@pytest.mark.parametrize(
    ("preamble", "row"),
    [
        (
            '"HZB-Nummer:";"39001"\n"01.01.1952";"140,48"\n"Einheit:";"m3/s"\n"Werte:"\n',
            '"{:%d.%m.%Y} 00:00:00";"{},5"\n',
        ),
        (
            "station,id,39001\ndataType,id,gdf\ndataType,units,m3/s\ndata,last,2001-12-31\n",
            "{:%Y-%m-%d},{}.5\n",
        ),
    ],
)
def test_series_below_a_preamble_of_numbers(preamble, row):
    days = "".join(row.format(date(2001, 1, 1) + timedelta(i), i) for i in range(365))
    record = read(preamble + days)
    assert (record.name, record.units, by_year(record)) == ("39001", "m3/s", {2001: 364.5})


def test_an_interval_overrides_a_peak_in_either_order(tmp_path):
    for body in ("Interval 1991 80 90\nPeak 1991 65\n", "Peak 1991 65\nInterval 1991 80 90\n"):
        record = fl.read(specification(tmp_path, body))
        assert (record.lower.tolist(), record.upper.tolist()) == ([50, 80, 70], [50, 90, 70])


def test_site_information_is_not_the_file_of_peaks(tmp_path):
    path = specification(tmp_path, named="peaks.txt\nI INFO sites.rdb")
    (tmp_path / "sites.rdb").write_text(f"site_no\tdec_lat_va\n{SITE}\t44.5\n")
    assert by_year(fl.read(path)) == {1990: 50, 1991: 60, 1992: 70}


@pytest.mark.parametrize("line", ["Peak 1990 3900", "Interval 1990 3900 3900"])
@pytest.mark.parametrize("code", ["6", "C", "3"])
def test_a_flow_set_in_a_coded_year_is_analysed(tmp_path, line, code):
    peaks = [(SITE, date(y, 5, 1), q, [code] * (y == 1990)) for y, q in MADE.items()]
    path = specification(tmp_path, line + "\n")
    (tmp_path / "peaks.txt").write_text(as_watstore(peaks))
    expected = fl.bulletin17c(list((MADE | {1990: 3900}).values()))
    assert fl.bulletin17c(fl.read(path)).params == pytest.approx(expected.params)


def test_an_h_card_full_of_digits_is_no_peak():
    card = f"H{SITE:15}4130221033015003131045SW101500033120   310.0      3300\n"
    assert len(read(card + as_watstore(PEAKS))) == 3
    with pytest.raises(fl.DataError, match="line 1 runs into a peak"):
        read(card[:40] + f"3{SITE:15}19890520     40\n" + as_watstore(PEAKS))


def i_card(skew="", low="", error="", letters="", first="", last=""):
    return f"I{SITE:15}{skew:>8}{'':16}{low:>8}{'':8}{error:>8}{letters:5} {first:>4}{last:>4}\n"


@pytest.mark.parametrize(
    ("card", "options"),
    [
        (i_card("-0.2", error="0.4"), ["--regional-skew", -0.2, "--regional-skew-mse", 0.16]),
        (i_card("0.0"), ["--regional-skew", 0, "--regional-skew-mse", 0.3025]),
        (i_card("-0.2", letters="GS"), []),
        (i_card(low="600", letters="K"), ["--low-outliers", 600, "--regulated"]),
    ],
)
def test_an_i_card_sets_the_analysis(card, options, command, tmp_path):
    peaks = as_watstore([(SITE, date(y, 5, 1), q, ["6"] * (y == 1990)) for y, q in MADE.items()])

    def flood(text, *arguments):
        (tmp_path / "peaks.txt").write_text(text)
        out = command("b17c", tmp_path / "peaks.txt", "--aep", 0.01, "--format", "csv", *arguments)[
            1
        ]
        return float(next(csv.DictReader(out.splitlines()))["estimate"])

    assert flood(card + peaks) == pytest.approx(flood(peaks, *options))
    assert (flood(card + peaks) == flood(peaks)) == (not options)


def test_an_i_card_chooses_the_years_and_yields_to_a_psf(tmp_path):
    record = read(i_card(first=1991) + as_watstore(PEAKS))
    assert (by_year(record), noted(record, "I card on line 1: 1990")) == (
        {1991: 60, 1992: 70},
        True,
    )
    path = specification(tmp_path, "GenSkew 0.1\n")
    (tmp_path / "peaks.txt").write_text(i_card("-0.2", error="0.4") + as_watstore(PEAKS))
    settings = find_sites(path, Options())[SITE].settings
    assert (settings["genskew"], settings["skewse"]) == ("0.1", "0.4")
    with pytest.raises(fl.DataError, match="line 1 is an I card out of line"):
        read(i_card("-0.2 0.4") + as_watstore(PEAKS))


def api_table(*rows):
    header = "monitoring_location_id,parameter_code,time,water_year,value,unit_of_measure\n"
    return header + "".join(
        f"USGS-{SITE},{code},{y}-05-01,{y},{q},{unit}\n" for code, y, q, unit in rows
    )


def test_the_units_of_the_api():
    for code, unit, units in (
        ("00060", "ft^3/s", "cfs"),
        ("30208", "m^3/s", "m3/s"),
        ("30208", "", "m3/s"),
    ):
        assert read(api_table((code, 1990, 5, unit), ("00065", 1990, 2, "ft"))).units == units
    lake = api_table(("72275", 1990, 812.5, "ft"))
    with pytest.raises(fl.DataError, match="'72275', 'ft', which is not discharge"):
        read(lake)
    assert read(lake, where={"parameter_code": "72275"}).units == "ft"
    with pytest.raises(fl.DataError, match=r"where={'parameter_code': '00060'}"):
        read(api_table(("00060", 1990, 353, "ft^3/s"), ("30208", 1990, 10, "m^3/s")))


def test_a_series_that_the_api_gives_twice_counts_once():
    assert read(as_api_json(PEAKS + PEAKS)) == read(as_api_json(PEAKS))


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"type": "FeatureCollection", "features": [], "links": [{"rel": "self"}]}, "no peaks"),
        ({"count": 0, "data": []}, "empty reply"),
        ({"code": "NotFound", "description": "no such collection"}, "'no such collection'"),
        ({"error": {"code": "OVER_RATE_LIMIT", "message": "Try later"}}, "'Try later'"),
    ],
)
def test_replies_without_peaks(reply, message):
    with pytest.raises(fl.DataError, match=message):
        read(json.dumps(reply))


@pytest.mark.parametrize("options", [{}, {"column": "peak_va"}])
def test_the_frames_of_dataretrieval_keep_their_codes(options):
    days = pd.DatetimeIndex(["1927-04-20", "1960-11-02", "1962-03-04"], tz="UTC", name="datetime")
    cells = {"agency_cd": "USGS", "site_no": SITE, "peak_va": [880, 35, 70.0]}
    frame = pd.DataFrame(cells | {"peak_cd": [7, 4, math.nan]}, days)
    expected = fl.Record.from_intervals([880, 0, 70], [880, 35, 70], [1927, 1961, 1962], [1, 0, 0])
    assert fl.read(frame, **options) == read(frame.to_csv(), **options) == expected
    assert fl.read(frame.set_index("site_no", append=True), **options) == expected


def test_a_site_without_discharge_costs_no_other():
    text = "".join(
        daily_table(f"agency_cd\tsite_no\tdatetime\t{name}", f"USGS\t{site}\t{{t}}\t{{q}}")
        for site, name in (("01", "1_00065_00003"), ("02", "2_00060_00003"))
    )
    assert by_year(read(text, site="02", year_start=1)) == DAILY_PEAKS
    with pytest.raises(fl.DataError, match=r"none of .* is the discharge"):
        read(text, site="01")


def test_ehyd_with_spaces_and_points():
    text = daily_table(
        "HZB-Nummer:    207001\nEinheit:    m³/s\nWerte:", "{t:%d.%m.%Y} 00:00:00 {q:12.3f}"
    )
    assert by_year(read(text)) == DAILY_PEAKS


def zrxp(station, name, unit, row="{t:%Y%m%d}000000 {q}", more=""):
    keywords = (
        f"#ZRXPVERSION2209.265|*|TZUTC+1|*|\n#SANR{station}|*|CNAME{name}|*|CUNIT{unit}|*|{more}"
    )
    return daily_table(keywords, row)


def test_zrxp():
    layout = "\n#RINVAL8888|*|LAYOUT(timestamp,status,value,remark)|*|"
    text = (
        zrxp(11, "W", "cm")
        + zrxp(11, "Q", "m³/s")
        + zrxp(12, "Q", "l/s", '{t:%Y%m%d}1200 200 {q} "a b"', layout)
    )
    first, second = read_all(text.replace(" 2208 ", " 8888 ")).values()
    assert (first.name, first.units, by_year(first)) == ("11", "m3/s", DAILY_PEAKS)
    assert (second.name, second.units, second.years.tolist()) == ("12", "l/s", [1983, 1985, 1986])
    assert noted(first, "skipped the blocks of 'W cm'")
    with pytest.raises(fl.DataError, match=r"not discharge.*column='value'"):
        read(zrxp(11, "W", "cm"))
    assert by_year(read(zrxp(11, "W", "cm"), column="value")) == DAILY_PEAKS
