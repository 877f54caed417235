import csv
import json
import math

import pytest
from sample_records import GOLOK

import floodlab as fl

pytestmark = pytest.mark.any_cpu
FIT = ("fit", "example:golok", "--return-periods", "10,100")


def as_json(command, *arguments):
    code, out, err = command(*arguments, "--format", "json")
    assert code == 0, err
    return json.loads(out, parse_constant=pytest.fail)


@pytest.fixture
def two_sites(tmp_path):
    rows = [f"{y},{q},{2 * q}" for y, q in zip(GOLOK.years, GOLOK.flow, strict=True)]
    (tmp_path / "sites.csv").write_text("\n".join(["year,Upton,Downton", *rows]))
    return tmp_path / "sites.csv"


def test_limits_are_those_of_the_library(command):
    document = as_json(command, *FIT)
    assert document["return_levels"] == fl.fit(GOLOK).interval([10, 100]).to_dict("records")
    assert (document["level"], document["interval"]) == (0.9, "pivotal")
    options = ("--method", "ml", "--level", 0.95, "--interval", "profile", "--events-per-year", 2)
    expected = fl.fit(GOLOK, "gev", "ml").interval([10, 100], 0.95, "profile", events_per_year=2)
    assert as_json(command, *FIT, *options)["return_levels"] == expected.to_dict("records")
    lines = command(*FIT, *options)[1].splitlines()
    assert "95% confidence limits (profile)" in lines
    expected.insert(2, "predictive", fl.fit(GOLOK, "gev", "ml").predictive_level([10, 100], 2))
    assert [*map(float, lines[-1].split())] == pytest.approx(expected.iloc[1].tolist(), rel=1e-3)


def test_limits_can_be_left_out(command):
    assert "lower" not in command(*FIT, "--interval", "none")[1]
    document = as_json(command, *FIT, "--interval", "none")
    assert (document["level"], document["return_levels"][0]["upper"]) == (None, None)


def test_unbounded_and_missing_limits(command, monkeypatch):
    def wild(fitted, request, ends):
        ends.limits[:, 1] = math.inf

    monkeypatch.setitem(fl._intervals.methods._METHODS, "pivotal", wild)
    document = as_json(command, *FIT)
    assert [document["return_levels"][1][side] for side in ("lower", "upper")] == [None, None]
    assert all(word in str(document["warnings"]) for word in ("unbounded", "could not be found"))
    assert command(*FIT, "--format", "csv")[1].endswith(",,inf\n")


def test_floods_are_printed_though_the_default_limits_fail(command):
    document = as_json(command, "fit", "example:golok", "--return-periods", "inf")
    assert document["return_levels"][0]["estimate"] == fl.fit(GOLOK).dist.support()[1]
    assert "no confidence limits" in document["warnings"][0]


def test_a_negative_flood_is_warned_of(command):
    assert "is negative" in command("fit", "example:golok", "--return-periods", "1.001")[2]


def test_many_sites_have_limits(command, two_sites):
    out = command("fit", two_sites, "--format", "csv")[1]
    upper = [float(row["T100_upper"]) for row in csv.DictReader(out.splitlines())]
    assert upper == pytest.approx([n * fl.fit(GOLOK).interval(100)["upper"][0] for n in (1, 2)])
    assert "T2_lower" in command("fit", two_sites, "--interval", "delta")[1]
    code, _, err = command("fit", two_sites, "--plot", two_sites.with_suffix(".png"))
    assert (code, "--site" in err) == (1, True)


def test_the_plot_and_the_fit_are_saved(command, tmp_path):
    for name, start in (("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")):
        assert command(*FIT, "--plot", tmp_path / name, "--save", tmp_path / "a.json")[0] == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert "90% confidence limits" in (tmp_path / "a.svg").read_text("utf-8")
    assert fl.Fit.load(tmp_path / "a.json").dist == fl.fit(GOLOK).dist


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--level", "90"], "such as 0.9"),
        (["--interval", "guess"], "calibrated"),
        (["--interval", "profile"], "no profile likelihood"),
        (["--plot", "curve.docx"], ".png"),
        (["--plot", "nowhere/curve.png"], "folder"),
    ],
)
def test_a_mistake_gives_one_line(command, arguments, cause):
    code, out, err = command(*FIT, *arguments)
    assert (code, out, len(err.splitlines())) == (1, "", 1)
    assert cause in err


def test_a_free_tcev_shape_gets_limits_that_say_they_are_uncalibrated(command, tmp_path):
    flows = fl.distribution("tcev", *fl._native.registry.FAMILIES["tcev"].example).rvs(60, seed=1)
    (tmp_path / "flows.csv").write_text("\n".join(["flow", *map(str, flows)]))
    document = as_json(command, "fit", tmp_path / "flows.csv", "--dist", "tcev")
    assert document["interval"] == "percentile"
    assert "no interval is calibrated" in str(document["warnings"])


def test_a_trend_is_warned_of(command, tmp_path):
    rows = [f"{1977 + i},{flow + 25 * i}" for i, flow in enumerate(GOLOK.flow)]
    (tmp_path / "rising.csv").write_text("\n".join(["year,flow", *rows]))
    assert (
        "warning: the record does not look stationary" in command("fit", tmp_path / "rising.csv")[2]
    )
    assert "stationary" not in command(*FIT)[2]
