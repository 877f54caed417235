import json
import math
from pathlib import Path

import numpy as np
import pytest
from sample_records import GOLOK, historic
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
VERSION_1 = Path(__file__).parent / "data" / "fit-v1.json"
FITS = {
    "history": lambda: fl.fit(historic(), censor=fl.Censor(below=200), fixed={"k": -0.1}),
    "options": lambda: fl.fit([math.nan, *GOLOK.flow], plotting_position=(0.35, 0)),
    "flagged": lambda: fl.fit(GOLOK, "gpa"),
    "bound": lambda: fl.fit(np.random.default_rng(1).exponential(size=30), "gpa", "ml"),
    "scipy": lambda: fl.fit(stats.CensoredData(GOLOK.flow, interval=[[0, 90]] * 5), "gumbel"),
}


@pytest.mark.parametrize("case", FITS)
def test_a_fit_comes_back_as_it_was(case, tmp_path):
    fit = FITS[case]()
    fit.save(tmp_path / "fit.json")
    json.loads((tmp_path / "fit.json").read_text(), parse_constant=pytest.fail)
    loaded = fl.Fit.load(tmp_path / "fit.json")
    for name in ("dist", "estimator", "n", "warnings", "flags", "loglik", "aic", "record"):
        assert getattr(loaded, name) == getattr(fit, name), name
    for name in ("name", "units", "notes", "codes", "flow"):
        np.testing.assert_equal(getattr(loaded.record, name), getattr(fit.record, name))
    np.testing.assert_equal(loaded.cov, fit.cov)
    assert loaded.interval(100, replicates=199).equals(fit.interval(100, replicates=199))


def test_a_version_1_file_still_loads():
    fit, saved = fl.Fit.load(VERSION_1), json.loads(VERSION_1.read_text())
    assert (fit.record, fit.record.units, fit.n, fit.warnings) == (historic(), "m³/s", 134, [])
    assert fit.estimator == fl.Estimator("gev", "ml", fl.Censor(below=200))
    assert (fit.params, fit.aic) == (saved["params"], saved["likelihood"]["aic"])


def edited(tmp_path, place, value):
    document = table = json.loads(VERSION_1.read_text())
    *parents, key = (int(part) if part.isdigit() else part for part in place.split("."))
    for parent in parents:
        table = table[parent]
    table[key] = value
    (tmp_path / "fit.json").write_text(json.dumps(document))
    return tmp_path / "fit.json"


@pytest.mark.parametrize(("place", "value"), [("params.k", 0.25), ("record.upper.1", 5000)])
def test_results_that_the_record_does_not_give_are_kept_with_a_warning(tmp_path, place, value):
    path = edited(tmp_path, place, value)
    with pytest.warns(fl.FitWarning, match="does not give the saved parameters"):
        fit = fl.Fit.load(path)
    assert fit.params == json.loads(path.read_text())["params"]
    assert "the file was edited" in repr(fit)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("format", "floodlab study", "not a floodlab fit"),
        ("format_version", 3, "upgrade"),
        ("kind", "oracle", "oracle"),
        ("params.scale", -1, "scale"),
        ("params", {"loc": 1}, "loc, scale, k"),
        ("estimator.method", "guess", "guess"),
        ("record.lower.3", None, "in place of a number"),
        ("record.years", [1990], "years has 1 entries"),
        ("record.name", 7, "name"),
        ("likelihood.cov", [[1]], "cov"),
        ("warnings", "none", "warnings"),
        ("flags", ["red"], "damaged"),
        ("n", 10**400, "damaged"),
        ("record.flow.0", 10**400, "damaged"),
    ],
)
def test_damage_is_named(tmp_path, place, value, cause):
    with pytest.raises(fl.DataError, match=cause):
        fl.Fit.load(edited(tmp_path, place, value))


def test_the_text_shows_parameters_floods_and_warnings():
    rows = [line.split() for line in repr(fl.fit(GOLOK, "gpa")).splitlines()]
    assert ["k", "0.798909"] in rows
    assert ["xi", "=", "-k", "-0.798909"] in rows
    assert (rows[-3][-2], rows[-2][:4]) == ("715.1", ["warning:", "the", "record", "flood"])
    text = repr(FITS["history"]())
    assert all(word in text for word in ("standard error", "fixed", "AIC", "below=200"))


def test_a_name_stays_text_in_a_notebook_and_a_terminal():
    fit = fl.fit(fl.Record(GOLOK.flow, name="<script>\x1b[2J", units="<b>"))
    page = fit._repr_html_()
    assert ("<script>" in page, "<b>" in page, "&lt;script&gt;" in page) == (False, False, True)
    assert "<td>817.6</td>" in page
    assert "\x1b" not in repr(fit)
