import csv
import io
import json
import math

import pytest

import floodlab as fl

pytestmark = pytest.mark.any_cpu
FLOWS = [310.0, 125.0, 480.0, 222.0, 198.0, 905.0, 341.0, 267.0, 150.0, 412.0]
ROWS = [f"{1990 + i},{flow:g}" for i, flow in enumerate(FLOWS)]


@pytest.fixture
def saved(tmp_path):
    def save(*lines, name="flows.csv", encoding="utf-8"):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding)
        return tmp_path / name

    return save


@pytest.fixture
def many_sites(saved):
    rows = [f"{site},{row}" for site in ("=A1+1", "007") for row in ROWS]
    return saved("site,year,flow", "short,1990,5", *rows, "007,2000,640", "typo,1990,1O0")


def fitted(command, *arguments):
    code, out, err = command("fit", *arguments, "--format", "json")
    assert code == 0, err
    return json.loads(out)


def test_standard_input_in_any_encoding(command, monkeypatch):
    content = "\r\n".join(["year,flow", *ROWS, ""]).encode("utf-16")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert fitted(command, "-")["params"] == fl.fit(FLOWS).params


def test_notes_go_to_standard_error_and_name_options(command, saved):
    rows = [f"{row},1" for row in ROWS]
    code, out, err = command("fit", saved("year,flow,site=", *rows, "2000,-999,1"))
    assert (code, "note" in out) == (0, False)
    assert "note: -999 was taken as missing on line 12" in err
    err = command("fit", saved("year,flow,my column=", *rows))[2]
    assert "from 'flow' (--column); columns not used: 'my column='" in err


def test_many_sites_give_one_table_with_failures_as_rows(command, many_sites):
    code, out, err = command("fit", many_sites, "--format", "csv", "--return-periods", "10,100")
    short, formula, zeros, typo = rows = list(csv.DictReader(out.splitlines()))
    assert (code, [row["site"] for row in rows]) == (0, ["short", "'=A1+1", "007", "typo"])
    assert float(formula["T100"]) == fl.fit(FLOWS).return_level(100)
    assert float(zeros["k"]) == fl.fit([*FLOWS, 640]).params["k"]
    assert (short["T100"], bool(short["error"]), zeros["error"]) == ("", True, "")
    assert "line 24: '1O0'" in typo["error"]
    assert "2 of 4 sites could not be fitted" in err
    assert [bool(d["error"]) for d in fitted(command, many_sites)] == [True, False, False, True]
    table = command("fit", many_sites)[1].splitlines()
    assert (len(table), table[0].split()[-2:]) == (5, ["T500", "error"])


def test_if_every_site_fails_the_table_still_gives_the_causes(command, saved):
    path = saved("site,year,flow", "dry,1990,", *(f"flat,{1990 + i},5" for i in range(9)))
    code, out, _ = command("fit", path, "--format", "csv")
    causes = {row["site"]: row["error"] for row in csv.DictReader(out.splitlines())}
    assert (code, list(causes), "no flows" in causes["dry"]) == (1, ["dry", "flat"], True)


def test_site_chooses_one(command, many_sites):
    document = fitted(command, many_sites, "--site", "7")
    assert (document["site"], document["n"]) == ("007", 11)


def test_perception_brings_a_historic_peak_in(command, saved):
    path = saved("year,flow,historic", "1950,2000,yes", *(f"{row},no" for row in ROWS))
    without = fitted(command, path)
    assert (without["n"], "--perception" in without["warnings"][0]) == (10, True)
    record = fl.read(path, perception=[(1940, 1989, 1500, math.inf)])
    for spelling in ("1940,1989,1500", "1940-1989:1500:inf"):
        document = fitted(command, path, "--perception", spelling)
        assert (document["n"], document["params"]) == (60, fl.fit(record).params)


def test_an_ambiguity_names_the_option_that_settles_it(command, saved):
    path = saved("date,flow", *(f"10/02/{row}" for row in ROWS))
    assert "pass --day-first or --month-first" in command("fit", path)[2]
    for order, n in (("--day-first", 51), ("--month-first", 50)):  # February, or October
        arguments = (order, "--year-start", "oct", "--perception", "2000,2040,1000")
        assert fitted(command, path, *arguments)["n"] == n
    path = saved("year;flow", *(f"{row.replace(',', ';1,')}" for row in ROWS))
    assert "pass --decimal '.' or --decimal ','" in command("fit", path)[2]
    assert fitted(command, path, "--decimal", ".")["params"]["loc"] > 1000
    assert fitted(command, path, "--decimal", ",")["params"]["loc"] < 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--site", "nile"], "--site 'nile' matches none"),
        (["--site", "typo"], "line 24"),
        (["--column", "stage"], "--column 'stage' matches no column"),
        (["--year-start", "13"], "--year-start must be a month"),
        (["--min-coverage", "80"], "--min-coverage is a fraction"),
        (["--perception", "1900,1950"], "FIRST,LAST,LOW"),
        (["--peaks", "other.txt"], "--peaks does not apply"),
        (["--sheet", "Peaks"], "--sheet does not apply"),
        (["--encoding", "klingon"], "--encoding must be"),
        (["--dist", "gumble"], "gumbel"),
    ],
)
def test_a_mistake_gives_one_line(command, many_sites, arguments, cause):
    code, out, err = command("fit", many_sites, *arguments)
    assert (code, out, len(err.splitlines())) == (1, "", 1)
    assert cause in err


def test_a_daily_series_is_fitted_by_its_annual_maxima(command, reference, pitfalls):
    (case,) = (case for case in pitfalls["cases"] if case["id"] == "daily-fitted-as-annual")
    path, answer = reference / case["input"]["file"], case["answer"]
    for dist in ("gumbel", "gev"):
        document = fitted(command, path, "--dist", dist, "--return-periods", "100")
        assert document["n"] == answer["n"]
        flood = document["return_levels"][0]["estimate"]
        assert flood == pytest.approx(answer[f"{dist}_lmoments"]["q100"], rel=1e-6)


def test_read_shows_what_was_understood_and_left_out(command, saved):
    path = saved("Mill Creek", "Year,Stage,Peak (cfs)", "1990,2,12345.5", "1991,3,<80", "1992,4,")
    code, out, err = command("read", path)
    assert code == 0
    assert [" ".join(line.split()) for line in out.splitlines()] == [
        "Peak (cfs): 2 peaks in cfs, 1990-1991, from 80 to 12345.5, 1 censored",
        "name Mill Creek",
        "format a text table",
        "flows 'Peak (cfs)'",
        "year 'Year'",
        "not used 'Stage'",
        "data 3 rows, from line 3 to 5",
        "",
        "year flow lower upper",
        "1990 12345.5",
        "1991 80 0 80",
    ]
    assert "remarks: line 1" in err
    assert "not measured: 1992" in err


def test_the_clean_table_reads_back(command, saved, tmp_path):
    rows = ["007,1890,>900,7", "007,1990,<0.125,", '007,1991,1350.5,"2,6"', "=A1,1990,5,"]
    path, clean = saved("site,year,flow (m3/s),codes", *rows), tmp_path / "clean.csv"
    assert command("read", path, "--out", clean)[0] == 0
    assert command("read", path, "--format", "csv")[1] == clean.read_text()
    before, after = fl.read_all(path), fl.read_all(clean)
    assert after == {"007": before["007"], "'=A1": before["=A1"]}
    assert (after["007"].units, after["007"].codes) == ("m3/s", ("7", "", "2,6"))
    code, _, err = command("read", path, "--out", path)
    assert (code, "would overwrite the input" in err, fl.read_all(path)) == (1, True, before)


def test_read_does_not_overwrite_the_peaks_of_a_specification(command, saved):
    peaks = saved("site,year,flow", "1,1990,5")
    path = saved("I RDB flows.csv", "Station 1", "PCPT_Thresh 1900 1990 0 1E+20", name="a.psf")
    assert "would overwrite the input" in command("read", path, "-o", peaks)[2]
    assert "no place for perception thresholds" in command("read", path, "--format", "csv")[2]


def test_read_keeps_a_site_that_fails(command, many_sites):
    code, out, err = command("read", many_sites, "--format", "json")
    *_, zeros, typo = json.loads(out)
    assert (code, len(zeros["peaks"]), zeros["read"]["site"]) == (0, 11, "'site'")
    assert "line 24" in typo["error"]
    assert "warning: typo: not read" in err


@pytest.mark.parametrize("name", ["read", "fit", "report", "advise", "b17c", "regional"])
def test_every_command_that_reads_has_the_options(command, name):
    listing = command(name, "--help")[1]
    for option in ("columns", "where", "missing", "skip", "repeats", "across"):
        assert f"--{option} " in listing


def test_the_options_for_any_table(command, saved):
    rows = [f"{kind};{row.replace(',', ';')};1" for row in ROWS for kind in ("a=b", "c")]
    path = saved(
        "k;Year, AD;x;y", *rows, "a=b;2000;77,5;1", "a=b;2001;88;1", "a=b;2002;Eis;1", "c;x;1;1"
    )
    options = ["--columns", "time=Year, AD,flow=3,site=", "--where", "k=a=b", "--skip", 25]
    document = fitted(command, path, *options, "--missing", "77,5", "--missing", "88,eis")
    assert document["params"] == fl.fit(FLOWS).params
    for option, usage in (("--columns", "ROLE=NAME"), ("--where", "NAME=VALUE")):
        assert usage in command("fit", path, option, "x")[2]
