"""Figures, reports, saved files and commands of fits with covariates."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from changing_rivers import SOI, YEARS, rising, river
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
FRAME = pd.DataFrame({"soi": SOI}, pd.Index(YEARS, name="year"))
NOW = {"year": 2020, "soi": SOI[-1]}
SAMPLE = Path(__file__).parent / "data/nonstationary-v1.json"


@pytest.fixture(scope="module")
def model():
    return fl.fit_nonstationary(river(), loc=["year", "soi"], covariates=FRAME)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"year": YEARS, "flow": rising()}).to_csv("river.csv", index=False)
    FRAME.to_csv("soi.csv")


def curves(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_figures_show_the_models_numbers(model):
    drawn = curves(model.plot(Figure().subplots()))["100-year flood"]
    assert_array_equal(drawn.T, [YEARS, model.return_level(100, FRAME)])
    drawn = curves(
        model.plot_curves({"year": 2020, "soi": 0}, {"year": 1961, "soi": 0}, Figure().subplots())
    )
    periods, floods = drawn["1961, with soi = 0"].T
    assert_array_equal(floods, model.return_level(periods, {"year": 1961, "soi": 0}))
    in_time, ranked = model.plot_residuals(Figure().subplots(1, 2))
    assert_array_equal(in_time.lines[0].get_ydata(), model.residuals)
    assert_allclose(
        ranked.lines[0].get_xdata(), stats.norm.ppf((np.arange(60) + 0.5) / 60), atol=1e-3
    )
    assert model.residuals[2020] == pytest.approx(stats.norm.ppf(model.at(NOW).cdf(rising()[-1])))


def test_the_residuals_of_a_censored_record_still_follow_the_diagonal():
    years = np.arange(3000)
    flows = fl.GEV(300, 80, -0.1).rvs(3000, seed=1) + years / 30
    model = fl.fit_nonstationary(fl.Record(flows, years), loc="year", censor=fl.Censor(below=400))
    expected, found = model.plot_residuals(Figure().subplots(1, 2))[1].lines[0].get_data()
    assert np.median(found) > 0.4
    assert np.abs(found - expected)[20:-50].max() < 0.1


def test_a_saved_model_loads_whole(model, tmp_path):
    model.save(tmp_path / "model.json")
    loaded = fl.NonstationaryFit.load(tmp_path / "model.json")
    assert (loaded.record, repr(loaded)) == (model.record, repr(model))
    pd.testing.assert_frame_equal(
        loaded.interval(100, NOW), model.interval(100, NOW), check_exact=True
    )
    document = json.loads((tmp_path / "model.json").read_text())
    document["coef"]["k"] += 0.01
    (tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.warns(fl.FitWarning, match="the file was edited"):
        fl.NonstationaryFit.load(tmp_path / "edited.json")
    document["covariates"]["soi"].pop()
    (tmp_path / "damaged.json").write_text(json.dumps(document))
    with pytest.raises(fl.DataError, match="damaged: a covariate lacks a value"):
        fl.NonstationaryFit.load(tmp_path / "damaged.json")


def test_format_1_opens():
    model = fl.NonstationaryFit.load(SAMPLE)
    assert_allclose(model.coef, [*json.loads(SAMPLE.read_text())["coef"].values()], 1e-6)
    assert (model.warnings, model.record.threshold, model.test().df) == ([], 100, 2)


@pytest.mark.slow
def test_the_report_says_when_and_keeps_text_as_text(tmp_path):
    name = "<b>$soi$"
    model = fl.fit_nonstationary(
        river(), loc=["year", name], covariates=FRAME.rename(columns={"soi": name})
    )
    at = {"year": 2050, name: 0}
    with pytest.warns(fl.FitWarning, match="extrapolated"):
        model.report(tmp_path / "r.html", at, event=600, life=at | {"year": range(2025, 2075)})
    page = (tmp_path / "r.html").read_text("utf-8")
    assert (
        f"100-year flood in 2050, with &lt;b&gt;$soi$ = 0: {model.return_level(100, at):,.0f} m3/s"
        in page
    )
    for text in (
        "Design levels for a life of 50 years",
        "Risk ratio",
        "90% confidence limits",
        "The usual models",
        "extrapolated to 2074",
    ):
        assert text in page
    assert "could not be computed" not in page
    assert name not in page.partition("<script")[0]


@pytest.mark.slow
def test_peaks_and_low_flows_have_reports_in_their_own_terms(tmp_path):
    lows = river("lp3")
    lows.tail = "lower"
    for model, text in (
        (fl.NonstationaryFit.load(SAMPLE), "Average recurrence interval"),
        (fl.fit_nonstationary(lows, "lp3", "year"), "100-year low flow in 2020"),
    ):
        model.report(tmp_path / "r.html", life={"year": range(2001, 2021)})
        page = (tmp_path / "r.html").read_text("utf-8")
        assert text in page
        assert "could not be computed" not in page


def test_fit_takes_a_trend_and_covariates(command, files, model):
    code, out, _ = command(
        "fit", "river.csv", "--trend", "--covariates", "soi.csv", "--at", 2020, "--format", "json"
    )
    document, wanted = json.loads(out), model.interval(100, NOW).iloc[0]
    assert (code, document["at"]) == (0, NOW)
    assert document["params"] == pytest.approx(model.coef.to_dict())
    assert document["return_levels"][5] == pytest.approx(wanted.to_dict())

    further = "--life", "2025-2074", "--event", 600, "--versus", "1961,soi=0", "--save", "m.json"
    code, out, err = command(
        "fit",
        "river.csv",
        "--loc",
        "year,soi",
        "--covariates",
        "soi.csv",
        "--at",
        "year=2050,soi=0",
        *further,
    )
    assert (code, "Floods in 2050, with soi = 0" in out, "extrapolated to 2050" in err) == (
        0,
        True,
        True,
    )
    assert f"{model.design_level({'year': range(2025, 2075), 'soi': 0}, 0.1):.0f}" in out
    assert f"{model.risk_ratio(600, {'year': 2050, 'soi': 0}, {'year': 1961, 'soi': 0}):.4g}" in out
    assert_allclose(fl.NonstationaryFit.load("m.json").coef, model.coef)

    assert (
        "(location and scale by year)"
        in command("fit", "river.csv", "--trend", "--scale", "year")[1]
    )
    code, out, err = command("fit", "river.csv", "--trend")
    assert (code, "loc:year" in out, "return_period" in out, "--at 2050" in err) == (
        0,
        True,
        False,
        True,
    )


def test_a_network_has_a_row_for_each_gauge(command, files):
    flows = pd.DataFrame(rising(size=(3,)).T, FRAME.index, [*"abc"])
    flows.to_csv("three.csv")
    wanted = fl.fit_nonstationary_many(flows, factor="year")
    for more in ((), ("--wide",)):
        code, out, _ = command(
            "fit", "three.csv", "--factor", "year", "--at", 2020, "--format", "csv", *more
        )
        table = pd.read_csv(io.StringIO(out))
        assert_allclose(table["T100"], wanted.return_level(100, {"year": 2020}))
        assert_allclose(table["p_value"], wanted.test().p_value)
        assert (code, {*table["at_year"]}) == (0, {2020})


@pytest.mark.parametrize(
    ("arguments", "table", "message"),
    [
        ("--at 2050", "", "--at goes with --trend or --covariates"),
        ("--trend --return-periods 100", "", "say when, as in --at 2050"),
        ("--trend --method lmom", "", "fitted by ml, not lmom"),
        ("--trend --at yaer=2050", "", "did you mean 'year'"),
        ("--trend --at soon", "", "--at takes NAME=NUMBER"),
        ("--trend --life 2070-2020", "", "--life takes its first and last year"),
        ("--trend --event 900", "", "needs the two climates"),
        ("--covariates soi.csv --at 2050", "", "--at lacks soi"),
        ("--covariates soi.csv --loc year", "", "no covariate of soi.csv is used"),
        ("--covariates x.csv", "when,soi\n1961,1", "needs a column named year"),
        ("--covariates x.csv", "year,soi\n1961,1\n1961,2", "'1961' comes twice"),
        ("--covariates x.csv", "year,soi\n1961,wet", "soi in 1961 is 'wet', which is not a number"),
        (
            "--covariates x.csv",
            "year,soi\n1961,1\n1962,-999\n1963,2",
            "soi has -999: if that marks",
        ),
        ("--covariates x.csv", "Year;soi\n1961;1,5\n1962;", "'soi' is missing in 1962-2020"),
    ],
)
def test_the_command_names_what_is_wrong(command, files, arguments, table, message):
    Path("x.csv").write_text(table)
    code, _, err = command("fit", "river.csv", *arguments.split())
    assert code
    assert message in err


@pytest.mark.slow
def test_the_command_draws_and_reports(command, files):
    assert (
        command(
            "fit", "river.csv", "--trend", "--at", 2020, "--plot", "p.svg", "--report", "r.xlsx"
        )[0]
        == 0
    )
    assert "100-year flood" in Path("p.svg").read_text("utf-8")
    assert command("report", "river.csv", "--trend", "--sections", "floods")[0] == 0
    assert "100-year flood in 2020" in Path("report.html").read_text("utf-8")


@pytest.mark.slow
def test_grid_maps_the_last_years_flood(command, files):
    coords = {"cell": range(40), "time": pd.date_range("1961", periods=60, freq="YS")}
    cube = xr.DataArray(rising(size=(40,)), coords, name="q", attrs={"units": "m3/s"})
    cube[0, 5:] = np.nan
    cube.to_netcdf("cube.nc")
    (0 * cube.fillna(0) + SOI).rename("soi").to_netcdf("soi.nc")
    wanted = fl.fit_nonstationary_many(
        cube[1:], factor=["year", "soi"], covariates=FRAME, dim="time"
    )
    for covariates in ("soi.csv", "soi.nc"):
        arguments = "--factor", "year,soi", "--covariates", covariates, "--at", 2020
        assert (
            command("grid", "cube.nc", "-o", "maps.nc", "--return-periods", 100, *arguments)[0] == 0
        )
        maps = xr.load_dataset("maps.nc")
        assert maps["status"][0] == fl.Status.TOO_FEW_VALUES
        assert_allclose(maps["upper"][0, 1:], wanted.interval(100, NOW)["upper"])
        assert_allclose(maps["factor_year"][1:], wanted.coef["factor:year"])
        assert "in 2020" in maps["return_level"].long_name
    assert maps["factor_year"].mean() == pytest.approx(0.006, abs=0.001)  # three standard errors
    code, _, err = command("grid", "cube.nc", "-o", "maps.nc", "--trend")
    assert (code, "return_level" in xr.load_dataset("maps.nc"), "--at 2050" in err) == (
        0,
        False,
        True,
    )
