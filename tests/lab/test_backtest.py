"""Scoring methods on years that they have not seen."""

import functools
import io
import json
import runpy
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import floodlab as fl
from floodlab._lab.backtest.scores import ratio

pytestmark = pytest.mark.any_cpu
PARENT, GEV, GUMBEL = fl.Gumbel(100, 25), fl.Estimator("gev"), fl.Estimator("gumbel")
FLOWS = PARENT.rvs(12 * 40, seed=1).reshape(12, 40)
TABLE = pd.DataFrame(FLOWS.T, range(1981, 2021), [f"G{i}" for i in range(12)])


def test_a_case_worked_by_hand():
    flows = [[2, 4, 6, 4], [10, 30, 20, 20], [1, np.nan, 1, 1]]
    methods = {"max": lambda r: r.flow.max(), "min": lambda r: r.flow.min()}
    result = fl.backtest(flows, methods, 2, 4, design="first", groups=["x", "y", "y"])
    # Floods of 4 and 30, or 2 and 10. An excess costs 3/4, a shortfall 1/4; the means are 4 and 20.
    losses = np.array([0.75 * 2 / 4 + 0.25 * 20 / 20, 0.75 * 6 / 4 + 0.75 * 20 / 20])
    assert result.test_from == 2
    assert result.table["exceedance"].tolist() == [0.25, 1]
    np.testing.assert_allclose(result.table["loss"], losses / 4)
    np.testing.assert_allclose(result.table["skill"], [0, -2])
    np.testing.assert_allclose(result.by_group["skill"], [0, -2, 0, -2])
    assert result.by_group["exceedance"].tolist() == [0.5, 1, 0, 1]
    assert result.by_group["exceedance_se"].min() > 0
    assert "1 gauge had too few years to fit and score: 2" in result.warnings


def test_rates_are_those_of_theory():
    """The largest of n flows is exceeded once in n + 1 years, whatever their distribution."""
    flows = PARENT.rvs(600 * 50, seed=2).reshape(600, 50)
    methods = {
        "largest": lambda x, sites: x.max(axis=1),
        "truth": lambda x, sites: np.full(len(x), PARENT.return_level(50)),
    }
    table = fl.backtest(flows, methods, 9, 50).table
    assert (abs(table["exceedance"] - [1 / 10, 1 / 50]) < 3 * table["exceedance_se"]).all()
    assert (table["exceedance_se"] < 0.004).all()
    assert table["skill"][1] > 10 * table["skill_se"][1] > 0


def test_errors_allow_for_shared_years_and_places():
    rng, cells = np.random.default_rng(3), np.arange(200) // 5
    terms = rng.normal(size=(400, 1, 40)) + rng.normal(size=(400, 40, 1))[:, cells]
    values, errors = np.transpose([ratio(t, np.ones((200, 40)), cells) for t in terms])
    assert errors.mean() == pytest.approx(np.sqrt(1 / 40 + 1 / 40), rel=0.05)
    assert errors.mean() == pytest.approx(values.std(), rel=0.12)


@pytest.mark.parametrize("design", ["random", "first"])
@pytest.mark.parametrize("year", [26, 33])
def test_no_call_sees_a_flood_that_it_is_scored_on_at_any_gauge(design, year):
    """One flood strikes every gauge. A method that saw it anywhere would not be exceeded."""
    rng = np.random.default_rng(4)
    flows = np.where(rng.random((30, 40)) < 0.15, np.nan, 1.0 + np.arange(40))
    flows[:, year] = 1000

    def spy(x, sites, years):
        np.testing.assert_array_equal(x, flows[sites["row"].to_numpy()[:, None], years])
        assert x.shape == (30, 15)
        assert (np.diff(years) > 0).all()
        flood = 2000 if x.max() == 1000 else 500
        x[:] = 0  # which must not reach the scores
        return np.full(30, flood)

    first = 25 if design == "first" else None
    result = fl.backtest(
        flows, [spy], 15, 10, design=design, sites={"row": range(30)}, test_from=first
    )
    assert result.table["exceedance"][0] == pytest.approx(30 / np.isfinite(flows[:, first:]).sum())


def test_every_form_of_gauges_and_of_method_gives_the_same_scores():
    class Prediction:
        def __init__(self, fit):
            self.predictive_level, self.return_level = fit.return_level, None

    def predict(record):
        raise AssertionError("the batch does its work")

    predict._for_many = lambda flows: Prediction(fl.fit_many(flows, GUMBEL))
    methods = {
        "estimator": GUMBEL,
        "fit": lambda record: fl.fit(record, GUMBEL),
        "numbers": lambda record, return_periods: fl.fit(record, GUMBEL).return_level(
            return_periods
        ),
        "prediction": lambda record: Prediction(fl.fit(record, GUMBEL)),
        "all": lambda trains, sites, periods: fl.fit_many(trains, GUMBEL).return_level(periods),
        "batch": predict,
        "wrapper": functools.wraps(predict)(lambda record: fl.fit(record, GUMBEL).dist),
    }
    table = fl.backtest(TABLE, methods, 20, [10, 50], rounds=1).table
    np.testing.assert_allclose(table["skill"], 0, atol=1e-12)
    plain, predictive = "return_level", "predictive_level"
    assert (
        table["level"].tolist() == [plain, plain, "own", predictive, "own", predictive, plain] * 2
    )
    records = {name: fl.Record(flows[::-1], flows.index[::-1]) for name, flows in TABLE.items()}
    for given in (FLOWS, records, dict(TABLE.items()), TABLE[::-1]):
        again = fl.backtest(given, GUMBEL, 20, [10, 50], rounds=1).table
        np.testing.assert_allclose(again["loss"], table["loss"][::7], rtol=1e-12)
    assert fl.backtest(FLOWS, GUMBEL, 20, 10, rounds=1, seed=2).table["loss"][0] != table["loss"][0]


def test_failures_are_counted_and_never_rewarded():
    def picky(record):
        return fl.fit(record.flow[: 1 if record.name == "G3" else 5], GUMBEL)

    methods = {"gumbel": GUMBEL, "picky": picky, "broken": lambda record: np.inf}
    with warnings.catch_warnings(record=True, action="always") as seen:
        result = fl.backtest(TABLE, methods, 20, 10, groups=dict(zip(TABLE, TABLE, strict=True)))
    assert [str(warning.message) for warning in seen] == result.warnings
    assert result.table["failed"].tolist() == [0, 10, 120]
    assert result.table["skill"].isna().tolist() == [False, False, True]
    assert result.table["station_years"].tolist() == [480] * 3
    for text in ("picky: 10 of 120 fits failed (first: too few", "picky: 110 of its calls warned"):
        assert text in repr(result)
    swapped = fl.backtest(TABLE, methods, 20, 10, reference="picky")
    assert swapped.table["station_years"].tolist() == [440] * 3
    with pytest.raises(fl.DataError, match="reference, broken, failed in every fit"):
        fl.backtest(TABLE, methods, 20, 10, reference="broken")
    with pytest.raises(ZeroDivisionError):
        fl.backtest(TABLE, lambda record: 1 / 0)


def test_only_gauged_years_are_used():
    flows, years = TABLE["G0"].to_numpy(), TABLE.index
    records = {
        "old": fl.Record.from_intervals(
            flows, flows, years, years < 1985, [(1900, 1984, 1, np.inf)]
        ),
        "longer": fl.extend(TABLE["G1"].loc[1991:] * 2, TABLE["G1"]),
        "censored": fl.Record.from_intervals(np.where(years == 2000, 0, flows), flows, years),
        "dry": fl.Record(0 * flows, years),
        "empty": fl.Record([], []),
    }
    result = fl.backtest(records, GUMBEL, 10)
    assert result.table["station_years"][0] == 36 + 30
    for text in (
        "'censored', where some",
        "14 peaks from historic or added",
        "'dry', where",
        "'empty', where",
    ):
        assert text in repr(result)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"years": 39}, "no gauge has 39 years to fit"),
        ({"records": {"a": FLOWS[0]}}, "site 'a': the years are needed"),
        ({"records": TABLE.replace(FLOWS[2, 1], -9)}, "'G2' has a flow of -9 in year 1982"),
        ({"records": TABLE.T}, "a row for each year"),
        ({"records": TABLE.reset_index(names="year")}, "'year' is not a gauge"),
        ({"records": {}}, "no gauge has"),
        ({"methods": "gev"}, "must be an Estimator or a function"),
        ({"methods": lambda record: 5}, "a flood for each return period"),
        ({"return_periods": 1}, "must exceed 1"),
        ({"reference": "x"}, "unknown reference"),
        ({"test_from": 2000}, "only for the design 'first'"),
        ({"groups": "state"}, "needs sites"),
        ({"groups": [1, 2]}, "2 labels for 12 gauges"),
        ({"groups": [None] + [1] * 11}, "'G0' has no group"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(fl.DataError, match=message):
        fl.backtest(**{"records": TABLE, "methods": GEV} | changes)


def test_the_figure_shows_the_rates():
    result = fl.backtest(TABLE, {"$gev": GEV}, 20, [5, 20], groups=list("ab") * 6)
    for group, rows in ((None, result.table), ("b", result.by_group[2:])):
        line = result.plot(Figure().subplots(), group=group).lines[1]
        assert line.get_label() == r"\$gev"
        np.testing.assert_allclose(line.get_xydata(), rows[["return_period", "once_in"]])


def test_the_command(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("peaks.csv", index_label="year")
    sites = pd.DataFrame({"lat": np.arange(12) * 3, "lon": 8, "side": ["=a", "b"] * 6}, [*TABLE])
    sites[::-1].to_csv("sites.csv", index_label="site")
    methods = "--method", "gumbel", "--method", "gev:lmom:k=-0.1"
    words = "backtest", "peaks.csv", *methods, "--years", 15, "--sites", "sites.csv"
    code, out, _ = command(*words, "--group", "side", "--format", "csv", "--plot", "r.svg")
    table = pd.read_csv(io.StringIO(out))
    both = [GUMBEL, GEV.replace(fixed={"k": -0.1})]
    known = fl.backtest(TABLE, both, 15, sites=sites, groups="side")
    scores = ["exceedance", "exceedance_se", "skill", "skill_se"]
    np.testing.assert_allclose(table[scores], pd.concat([known.table, known.by_group])[scores])
    assert (code, table["group"][6], (tmp_path / "r.svg").exists()) == (0, "'=a", True)
    out = command("backtest", "peaks.csv", "--design", "first", "--format", "json")[1]
    assert json.loads(out)["test_from"] == 2011
    assert "--method gev:x: unknown" in command("backtest", "peaks.csv", "--method", "gev:x")[2]


@pytest.mark.slow
def test_real_rivers_score_as_by_an_independent_program(reference):
    other = runpy.run_path(str(reference / "rivers/score.py"))
    sites, years, flows = other["load"](reference / "rivers")
    methods = {name: other[name] for name in ("gev_lmom", "gumbel_lmom")}
    known = other["score"](methods, reference / "rivers", ("first30", "random15")) / 100
    table, own = pd.DataFrame(flows.T, years), {"gev": GEV, "gumbel": GUMBEL}

    first = fl.backtest(table, methods, design="first", test_from=1995, sites=sites).table
    for row in first.itertuples():
        expected, t = known.loc["first30", row.method], int(row.return_period)
        found = [row.exceedance, row.skill, row.skill_se]
        assert found == pytest.approx(expected[[f"over{t}", f"skill{t}", f"se{t}"]].tolist())
    # The error is the larger of those with cells, and with gauges, as clusters.
    _, over, tests, _ = other["run"](methods["gev_lmom"], "first30", (sites, years, flows))
    apart = sites.assign(lat=5 * np.arange(len(sites)))
    errors = [other["ratio"](over[..., 2], tests, places)[1] for places in (sites, apart)]
    assert first["exceedance_se"][4] == pytest.approx(max(errors))

    # Other random years are drawn, so these agree only within their errors.
    for row in fl.backtest(table, own, 15, 100, sites=sites).table.itertuples():
        expected = known.loc["random15", f"{row.method}_lmom"]
        assert abs(row.exceedance - expected["over100"]) < expected["over100_se"]
        assert abs(row.skill - expected["skill100"]) <= 2 * expected["se100"]
        assert row.skill_se == pytest.approx(expected["se100"], rel=0.3)
