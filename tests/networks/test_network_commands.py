"""fit, b17c and predict on many files, against the library's result for each gauge."""

import csv
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import floodlab as fl

pytestmark = pytest.mark.any_cpu
YEARS = np.arange(1981, 2021)
FLOWS = {
    name: fl.GEV(size, 0.3 * size, -0.1).rvs(40, seed=size).round(1)
    for name, size in (("007", 200), ("birch", 900), ("cedar", 50))
}
FILES = [f"{name}.csv" for name in FLOWS]
SETTINGS = """Site,Name,Latitude,Longitude,Regional skew,regional_skew_se,historic,highest_since
7,=Alder+1,44.5,-72.25,0.3,0.4,"1927,1100; 1936,900,1000",1870
birch,Birch River,45,287.5,-0.1,0.5,,
cedar,,,,,,,
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, flows in FLOWS.items():
        pd.DataFrame({"year": YEARS, "flow": flows}).to_csv(f"{name}.csv", index=False)
    Path("short.csv").write_text("year,flow\n2001,-5\n2002,-7\n")
    Path("settings.csv").write_text(SETTINGS)


def record(name):
    found = fl.Record(FLOWS[name], YEARS)
    if name != "007":
        return found
    return found.with_historic(1927, 1100).with_historic(1936, 900, 1000).highest_since(1870)


def rows(text):
    return {row["site"]: row for row in csv.DictReader(io.StringIO(text))}


def bulletin(name):
    skews = {"007": (0.3, 0.16), "birch": (-0.1, 0.25), "cedar": (0, 0.3)}
    return fl.bulletin17c(record(name), *skews[name])


@pytest.mark.parametrize(
    ("words", "analyse"),
    [
        (["fit"], lambda name: fl.fit(record(name))),
        (["b17c", "--regional-skew=0", "--regional-skew-mse=0.3"], bulletin),
        (["predict"], lambda name: fl.predict(record(name))),
    ],
)
def test_each_gauge_has_its_row_and_its_own_settings(command, words, analyse):
    options = "--settings", "settings.csv", "--aep", "0.01", "--wide", "--format", "csv"
    code, out, _ = command(*words, *FILES, "absent.csv", "short.csv", *options)
    found = rows(out)
    assert (code, list(found)) == (0, [*FLOWS, "absent", "short"])
    for name in FLOWS:
        expected = analyse(name).interval(100).iloc[0][["estimate", "lower", "upper"]].tolist()
        floods = [float(found[name][f"AEP0.01{side}"]) for side in ("", "_lower", "_upper")]
        assert floods == pytest.approx(expected, rel=1e-9)
        assert not found[name]["error"]
    keys = "name", "lat", "lon", "first_year", "last_year", "peaks", "history_since", "n"
    head = ["'=Alder+1", "44.5", "-72.25", "1981", "2020", "42", "1870", "151"]
    assert [found["007"][key] for key in keys] == head
    assert "cannot be read" in found["absent"]["error"]
    assert (bool(found["short"]["error"]), found["short"]["AEP0.01"]) == (True, "")


def test_the_files_hold_the_same_floods(command):
    usual = "b17c", *FILES, "absent.csv", "--sites", "settings.csv", "--return-periods", "10,100"
    printed = {}
    for name in ("long.csv", "floods.xlsx", "floods.geojson"):
        code, out, printed[name] = command(*usual, "--out", name)
        assert (code, out) == (0, "")
    assert Path("long.csv").read_text() == command(*usual, "--format", "csv")[1]
    flood = bulletin("007").return_level(100)

    features = json.loads(Path("floods.geojson").read_text())["features"]
    points = [x["geometry"] and x["geometry"]["coordinates"] for x in features]
    assert points == [[-72.25, 44.5], [-72.5, 45], None, None]
    assert features[0]["properties"]["T100"] == pytest.approx(flood)
    assert len({tuple(x["properties"]) for x in features}) == 1
    assert "2 gauges will not show on a map" in printed["floods.geojson"]

    book = openpyxl.load_workbook("floods.xlsx")
    first = {head.value: cell for head, cell in zip(*list(book["Gauges"].rows)[:2], strict=True)}
    assert [(first[k].value, first[k].data_type) for k in ("site", "name")] == [
        ("007", "s"),
        ("=Alder+1", "s"),
    ]
    assert first["T100"].value == pytest.approx(flood)
    assert book["Floods"].max_row == 1 + 3 * 2 + 1


def test_gauges_may_differ_in_family_and_a_bad_cell_costs_one(command):
    book = openpyxl.Workbook()
    for row in (["site", "dist", "method"], [7, "lp3", "mom"], ["birch", "gevv"]):
        book.active.append(row)
    book.save("own.xlsx")
    found = rows(
        command("fit", *FILES, "--settings=own.xlsx", "--interval=none", "--format=csv")[1]
    )
    lp3 = fl.fit(FLOWS["007"], "lp3", "mom")
    assert float(found["007"]["skew"]) == pytest.approx(lp3.params["skew"])
    assert float(found["cedar"]["k"]) == pytest.approx(fl.fit(FLOWS["cedar"]).params["k"])
    assert "gevv" in found["birch"]["error"]
    assert "has no row for it" in found["cedar"]["warnings"]


def test_settings_may_be_as_a_spreadsheet_saves_them(command):
    Path("own.csv").write_text(
        "Skews, by gauge\nsite;regional_skew;mse;highest_since\nbirch;-0,1;0,25;1927.0\n"
    )
    found = json.loads(command("b17c", "birch.csv", "--settings=own.csv", "--format=json")[1])
    assert [found[key] for key in ("regional_skew", "regional_skew_mse", "n")] == [-0.1, 0.25, 94]


def test_a_gauge_that_cannot_be_placed_keeps_its_row(command):
    found = rows(command("predict", *FILES, "--sites=settings.csv", "--wide", "--format=csv")[1])
    assert "no lat, lon" in found["cedar"]["error"]
    places = pd.DataFrame({"lat": [44.5, 45], "lon": [-72.25, 287.5]}, ["007", "birch"])
    batch = fl.predict_many({name: record(name) for name in places.index}, places)
    expected = batch["007"].predictive_level(100)
    assert float(found["007"]["T100_predictive"]) == pytest.approx(expected)


def test_a_chance_is_annual_for_peaks_over_a_threshold(command):
    days = pd.date_range("2001", "2010-12-31")
    flows = pd.Series(np.random.default_rng(1).gamma(2, 10, len(days)).round(2), days, name="flow")
    flows.to_csv("daily.csv", index_label="date")
    options = "--aep=0.5", "--interval=none", "--format=json"
    (found,) = json.loads(command("fit", "daily.csv", "--peaks-over=60", *options)[1])[
        "return_levels"
    ]
    fit = fl.fit(fl.TimeSeries(flows).peaks(60), "gpa")
    assert (found["aep"], found["estimate"]) == (
        0.5,
        pytest.approx(fit.return_level(1 / np.log(2))),
    )
    assert "--aep is for floods" in command("fit", "daily.csv", "--minima", *options)[2]


def test_progress_is_shown_only_if_asked_or_on_a_terminal(command):
    plain, shown = (command("fit", *FILES, *flag) for flag in ([], ["--progress"]))
    assert plain[1] == shown[1]
    assert ("3/3" in plain[2], "3/3" in shown[2]) == (False, True)


@pytest.mark.parametrize(
    ("options", "table", "cause"),
    [
        ("--out birch.csv", "", "would overwrite the input"),
        ("--out own.csv --settings own.csv", "site\nbirch\n", "would overwrite the input"),
        ("--out map.shp", "", ".geojson"),
        ("--historic 1900,900", "", "belongs to one site"),
        ("--name Elm", "", "--name is for one gauge"),
        ("--author Ann", "", "--author goes with --report"),
        ("--report study.pdf", "", "print the HTML"),
        ("--settings own.csv", "site,regional_skw\nbirch,1\n", "call it regional_skew"),
        ("--settings own.csv", "site,skew\nbirch,station\nbirch,regional\n", "more than one row"),
        ("--settings own.csv", "site,skew\nelm,station\n", "has no row for '007'"),
        ("--settings own.csv", "site,historic\nbirch,1900,9000\n", "in double quotes"),
        ("--settings own.csv", "gauge,skew\nbirch,station\n", "a column named site"),
    ],
)
def test_a_mistake_gives_one_line(command, options, table, cause):
    Path("own.csv").write_text(table)
    code, out, err = command("b17c", *FILES, *options.split())
    assert (code, out, len(err.splitlines())) == (1, "", 1)
    assert cause in err


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        *(f"{name} birch.csv" for name in ("report", "fit", "b17c", "predict")),
        f"regional {' '.join(FILES)} --replicates 200",
        "combine birch.json cedar.json",
    ],
)
def test_every_report_takes_its_cover(command, words):
    for name in ("birch", "cedar"):
        fl.fit(FLOWS[name], "gumbel").save(f"{name}.json")
    cover = {"name": "Elm at Oak", "units": "cumecs", "author": "A. Ash", "project": "Weir 9"}
    flags = [f"--{key}={text}" for key, text in (cover | {"date": "2031-05-06"}).items()]
    code, _, err = command(*words.split(), *flags, "--sections=floods", "--report=study.xlsx")
    assert code == 0, err
    with zipfile.ZipFile("study.xlsx") as book:
        text = "".join(book.read(name).decode() for name in book.namelist())
    assert [word for word in (*cover.values(), "2031-05-06") if word not in text] == []
    assert "SHA-256" not in text  # which another section holds


@pytest.mark.slow
def test_each_gauge_gets_a_report_under_its_own_name(command):
    options = "--settings=settings.csv", "--sections=floods", "--report=study.xlsx"
    assert command("b17c", *FILES[:2], "absent.csv", *options)[0] == 0
    assert sorted(path.name for path in Path().glob("study*")) == [
        "study-007.xlsx",
        "study-birch.xlsx",
    ]
    cells = [x for sheet in openpyxl.load_workbook("study-birch.xlsx") for x in sheet.values]
    assert "Birch River" in str(cells)
