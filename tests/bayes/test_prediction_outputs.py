"""A prediction's guards, batches, files, report and commands, and its place in the advice."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import integrate, stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
DATA, NAME = Path(__file__).parent / "data", "<b>Ouse</b>"
TABLE = pd.DataFrame(
    fl.GEV(300, 110, -0.1).rvs((30, 32), seed=4).round(),
    pd.Index(range(1991, 2021), name="year"),
    [NAME, *(f"G{i}" for i in range(1, 32))],
)
SITES = pd.DataFrame({"lat": 50 + np.arange(32) / 10, "lon": 1.0}, TABLE.columns.rename("site"))
FLOWS = TABLE["G1"].to_numpy()


@pytest.fixture(scope="module")
def batch():
    return fl.predict_many(TABLE, SITES)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("peaks.csv")
    SITES.to_csv("sites.csv")


def test_what_cannot_be_flows_is_refused():
    with pytest.raises(fl.DataError, match="index 30 is -1"):
        fl.predict([*FLOWS, -1])
    with pytest.raises(fl.DataError, match="two different"):
        fl.predict([5.0] * 20)
    with pytest.raises(fl.DataError, match="learn_prior"):
        fl.predict(FLOWS, {"k": 0})
    with pytest.raises(fl.DataError, match="gauges"):
        fl.learn_prior(TABLE.iloc[:, :5])


@pytest.mark.parametrize(
    ("flows", "words"),
    [
        (10_000 + FLOWS, "unlike"),
        ((FLOWS / 300) ** 7, "unlike"),
        (np.append(FLOWS, [0] * 12), "zero flow"),
    ],
    ids=["levels", "arid", "dry"],
)
def test_a_record_unlike_the_rivers_warns(flows, words):
    with pytest.warns(fl.FitWarning) as caught:
        fl.predict(flows)
    assert any(words in str(warning.message) for warning in caught)


def test_every_kind_of_batch_agrees_with_one_prediction():
    expected = [fl.predict(TABLE[name]).predictive_level(100) for name in TABLE.columns[:3]]
    some = TABLE.iloc[:, :3]
    records = {name: fl.Record(flows.to_numpy(), flows.index) for name, flows in some.items()}
    grid = xr.DataArray(some.to_numpy(), dims=["year", "cell"])
    for found in (
        fl.predict_many(some),
        fl.predict_many(some.to_numpy().T, threads=2),
        fl.predict_many(records),
        fl.predict_many(grid, dim="year"),
    ):
        assert np.asarray(found.predictive_level(100)) == pytest.approx(expected, rel=2e-3)


def test_a_bad_gauge_fails_alone_and_lends_nothing():
    flows = TABLE.to_numpy().T.copy()
    flows[5, 0] = -9
    found = fl.predict_many(flows, SITES.reset_index(drop=True))
    assert np.flatnonzero(np.isnan(found.predictive_level(100))).tolist() == [5]
    assert 5 not in set(found.neighbours["neighbour"])
    assert any("1 of 32" in text for text in found.warnings)


def test_sites_are_matched_by_name(batch):
    shuffled = fl.predict_many(TABLE, SITES[::-1])
    pd.testing.assert_series_equal(shuffled.predictive_level(100), batch.predictive_level(100))
    with pytest.raises(fl.DataError, match="G31"):
        fl.predict_many(TABLE, SITES[:-1])


def test_a_gauge_shows_its_neighbours_and_their_effect(batch):
    one, moved = batch[NAME], batch.borrowed().loc[NAME]
    assert one.neighbours["name"].tolist()[:2] == ["G1", "G2"]
    assert one.neighbours["distance"][0] == pytest.approx(11.12, abs=0.01)
    assert one.predictive_level(100) == pytest.approx(moved["with_neighbours"], rel=2e-3)
    assert fl.predict(TABLE[NAME]).predictive_level(100) == pytest.approx(moved["alone"], rel=2e-3)
    assert "move the 100-year flood by" in repr(one)


def test_saved_predictions_and_priors_come_back(batch, tmp_path):
    one = batch[NAME]
    one.save(tmp_path / "one.json")
    loaded = fl.Prediction.load(tmp_path / "one.json")
    assert (loaded.prior, loaded.predictive_level(100)) == (one.prior, one.predictive_level(100))
    pd.testing.assert_frame_equal(loaded.neighbours, one.neighbours)
    one.prior.save(tmp_path / "prior.json")
    assert fl.RiverPrior.load(tmp_path / "prior.json") == one.prior

    sample = fl.Prediction.load(DATA / "prediction-v1.json")
    assert sample.prior == fl.RiverPrior.load(DATA / "prior-v1.json")
    assert sample.predictive_level(100) == pytest.approx(one.predictive_level(100), rel=2e-3)
    with pytest.raises(fl.DataError, match="not a prediction"):
        fl.Prediction.load(DATA / "posterior-v1.json")


def test_the_report_lists_the_neighbours_as_text(batch, tmp_path):
    batch["G1"].report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Without its neighbours" in page
    assert "&lt;b&gt;Ouse" in page
    assert NAME not in page
    assert "could not be computed" not in page


def test_the_command_gives_the_same_floods(batch, command, files):
    usual = "predict", "peaks.csv", "--sites", "sites.csv", "--return-periods", "100"
    code, out, _ = command(*usual, "--format", "csv")
    found = [float(row["predictive"]) for row in csv.DictReader(io.StringIO(out))]
    assert code == 0
    assert found == pytest.approx(batch.predictive_level(100).tolist(), rel=2e-3)

    _, out, _ = command(*usual, "--site", "G2", "--format", "json", "--plot", "c.svg")
    (row,) = json.loads(out)["return_levels"]
    assert row["without_neighbours"] == pytest.approx(batch.borrowed()["alone"]["G2"], rel=2e-3)
    assert "<svg" in Path("c.svg").read_text()
    assert "--site" in command(*usual, "--save", "all.json")[2]


def test_the_command_learns_a_prior_and_uses_it_again(command, files):
    first = command("predict", "peaks.csv", "--site", "G2", "--learn", "own.json")
    again = command("predict", "peaks.csv", "--site", "G2", "--prior", "own.json")
    assert first[:2] == again[:2]
    assert "learnt from 32 gauges" in first[1]
    assert fl.RiverPrior.load("own.json").lcv == pytest.approx(fl.learn_prior(TABLE).lcv)


@pytest.mark.filterwarnings("ignore::floodlab.FitWarning")
def test_a_backtest_scores_the_predictive_flood():
    methods = {"batch": fl.predict, "each": lambda r: fl.predict(r).predictive_level(20)}
    table = fl.backtest(TABLE, methods, 15, 20, design="first").table
    assert table["level"].tolist() == ["predictive_level", "own"]
    assert table["loss"][0] == pytest.approx(table["loss"][1], rel=2e-3)


@pytest.mark.filterwarnings("ignore::floodlab.FitWarning")
def test_advice_measures_exceedance_and_quantile_loss():
    parent, truth = fl.Gumbel(300, 40), stats.gumbel_r(300, 40)
    low = fl.Estimator("gumbel", "ml", fixed={"scale": 30})
    advice = fl.advise(
        parent.rvs(2000, seed=1),
        parents=[parent],
        estimators={"low": low, "right": fl.Estimator("gumbel", "ml")},
        replicates=50,
        goal="exceedance",
    )
    # So long a record leaves only the bias: the location tends to -s ln E exp(-x/s).
    flood = (
        300
        - 30 * np.log(stats.expon.expect(lambda e: e ** (4 / 3)))
        + stats.gumbel_r.isf(0.01, 0, 30)
    )
    loss = integrate.quad(lambda x: truth.sf(x) / 0.01 - 1, flood, truth.isf(0.01))[0]
    row = advice.table.iloc[1]
    assert row["estimator"] == "low"
    assert row["exceedance"] == pytest.approx(truth.sf(flood), rel=0.02)
    assert row["loss"] == pytest.approx(loss / truth.isf(0.01), rel=0.03)


@pytest.mark.filterwarnings("ignore::floodlab.FitWarning")
def test_the_goal_brings_in_predict_and_the_default_says_when_to_use_it(command, files):
    usual, design = (fl.advise(FLOWS[:15], goal=g, replicates=100) for g in ("rmse", "exceedance"))
    assert "predict" not in set(usual.table["estimator"])
    assert "too often" in usual.summary
    row = design.table.set_index("estimator").loc["predict"]
    assert row["estimate"] == pytest.approx(fl.predict(FLOWS[:15]).predictive_level(100))
    assert design.table["exceedance"][0] < usual.table["exceedance"][0]
    out = command("advise", "peaks.csv", "--site", "G1", "--replicates", 20)[1]
    assert "exceeded once in" in out
    with pytest.raises(fl.DataError, match="goal"):
        fl.advise(FLOWS, goal="bias")
