import csv
import json
import subprocess
import sys
from importlib import resources

import pytest

import floodlab as fl

pytestmark = pytest.mark.any_cpu
GOLOK = resources.files("floodlab") / "data" / "golok.csv"


def test_golok_design_floods_from_a_new_process():
    arguments = [
        sys.executable,
        "-m",
        "floodlab",
        "fit",
        GOLOK,
        "--dist",
        "gpa",
        "--method",
        "lmom",
    ]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert ["100", "715.1"] in [line.split()[:2] for line in done.stdout.splitlines()]
    assert "k=0.798909, xi=-0.798909" in done.stdout
    assert "warning: the record flood (815.9 of 1997)" in done.stderr
    assert "FitWarning" not in done.stderr


def test_json_and_csv_hold_the_fit_in_full(command):
    arguments = [
        "fit",
        "example:golok",
        "--return-periods",
        "10,100",
        "--censor",
        "below=200",
        "--fixed",
        "k=-0.1",
    ]
    fit = fl.fit(fl.example(), censor=fl.Censor(below=200), fixed={"k": -0.1})
    code, out, _ = command(*arguments, "--format", "json")
    document = json.loads(out)
    assert (code, document["distribution"], document["method"]) == (0, "gev", "ml")
    assert (document["params"], document["warnings"]) == (fit.params, fit.warnings)
    assert list(document["return_levels"][0]) == ["return_period", "estimate", "lower", "upper"]
    rows = list(csv.DictReader(command(*arguments, "--format", "csv")[1].splitlines()))
    assert [float(row["estimate"]) for row in rows] == fit.return_level([10, 100]).tolist()


def test_options_reach_the_method(command):
    out = command("fit", GOLOK, "--option", "plotting_position=0.35,0", "--format", "json")[1]
    assert json.loads(out)["params"] == fl.fit(fl.example(), plotting_position=0.35).params


def test_methods_lists_the_registry(command):
    rows = json.loads(command("methods", "--format", "json")[1])
    assert [(r["dist"], r["method"]) for r in rows] == [
        (d, m) for d, ms in fl.methods().items() for m in ms
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fit", "nowhere.csv"], "nowhere.csv"),
        (["fit", "example:nile"], "golok"),
        (["fit", GOLOK, "--dist", "gumble"], "gumbel"),
        (["fit", GOLOK, "--return-periods", "ten"], "--return-periods"),
        (["fit", GOLOK, "--return-periods", "0.5"], "return period"),
        (["fit", GOLOK, "--censor", "under=5"], "below"),
        (["fit", GOLOK, "--fixed", "k"], "NAME=VALUE"),
        (["fit", GOLOK, "--option", "dist=gpa"], "not an option"),
        (["fit", GOLOK, "--method", "mom", "--fixed", "k=-0.9"], "no solution"),
        (["fit", GOLOK, "--format", "xml"], "xml"),
        (["fit", GOLOK, "--colour"], "--colour"),
        (["fit"], "FILE"),
        (["fits"], "fits"),
    ],
)
def test_a_mistake_gives_one_line(command, arguments, cause):
    code, out, err = command(*arguments)
    errors = [line for line in err.splitlines() if not line.startswith("note: ")]
    assert (code > 0, out, len(errors)) == (True, "", 1)
    assert cause in errors[0]


def test_the_remedy_for_a_zero_is_an_option(command, tmp_path):
    (tmp_path / "dry.csv").write_text("flow\n0\n6\n19\n25\n40\n")
    code, _, err = command("fit", tmp_path / "dry.csv", "--dist", "lp3")
    assert code == 1
    assert "--censor below=6.0 " in err
