import csv
import io
import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from analysed_records import CLEAN, DRY, HISTORIC, KINDS, PARENT, SHORT
from matplotlib.figure import Figure

import floodlab as fl
from floodlab._analysis.scores import Scores
from floodlab._intervals import replicas
from floodlab._native.limits import Stratum

pytestmark = pytest.mark.any_cpu
LMOM, ML = fl.Estimator("gev", "lmom"), fl.Estimator("gev", "ml")


@pytest.mark.parametrize("kind", KINDS)
def test_every_estimator_has_a_rank_or_a_cause(kind):
    advice = fl.advise(KINDS[kind], replicates=20)
    table, count = advice.table, len(advice.estimators)
    assert {"gev by lmom", "gev by ml", "lp3 by mom"} <= set(table["estimator"])
    assert list(table["rank"][:count]) == list(range(1, count + 1))
    assert (table["cause"] != "").tolist() == [False] * count + [True] * (len(table) - count)
    assert table["rmse"][table["failure_rate"] <= 0.05].is_monotonic_increasing
    assert len(advice.parents) >= 6
    assert advice.leaders[0] == table["estimator"][0]
    assert fl.fit(KINDS[kind], advice.best).return_level(100) == table["estimate"][0]
    errors = advice.by_parent.groupby("estimator", sort=False)["rmse"]
    np.testing.assert_allclose(errors.mean(), table["rmse"][:count])
    np.testing.assert_allclose(errors.max(), table["worst_rmse"][:count])
    assert "depends on the parents" in advice.summary
    assert all(label in repr(advice) for label in table["estimator"])
    ax = Figure().subplots()
    assert advice.plot(ax) is ax
    assert len(ax.get_yticklabels()) == count


@pytest.mark.parametrize("censor", [None, fl.Censor(below=90)])
def test_errors_agree_with_the_lab(censor):
    rivals = {"a": fl.Estimator("gev", "censored_lmom"), "b": fl.Estimator("gumbel", "ml")}
    record = KINDS["less than" if censor else "clean"]
    advice = fl.advise(record, 50, estimators=rivals, parents=PARENT, replicates=4000)
    ours = advice.table.sort_values("estimator", ignore_index=True)
    theirs = (
        fl.simulate(
            PARENT, 40, rivals, return_periods=[50], censor=censor, replicates=40_000, seed=1
        )
        .table.query("target == 'T50'")
        .reset_index()
    )
    for measure in ("rmse", "bias"):
        mcse = ours[f"{measure}_mcse"]
        assert (abs(ours[measure] - theirs[measure] / theirs["truth"]) < 4 * mcse).all()
        expected = theirs[f"{measure}_mcse"] / theirs["truth"] * math.sqrt(10)
        np.testing.assert_allclose(mcse, expected, rtol=0.15)


def test_historic_errors_agree_with_records_built_one_at_a_time():
    errors, everyone = [], np.arange(140)
    for flows in PARENT.rvs((400, 140), seed=5):
        years = everyone[(everyone >= 100) | (flows > 230)]
        record = fl.Record.from_intervals(
            flows[years], flows[years], years, years < 100, [(0, 99, 230, math.inf)]
        )
        errors.append(fl.fit(record).return_level(100) / PARENT.return_level(100) - 1)
    with_history, without = (
        fl.advise(record, estimators=ML, parents=PARENT, replicates=1600).table.iloc[0]
        for record in (HISTORIC, CLEAN)
    )
    rmse = np.sqrt(np.mean(np.square(errors)))
    assert with_history["rmse"] == pytest.approx(rmse, abs=3 * 5**0.5 * with_history["rmse_mcse"])
    assert with_history["rmse"] < 0.7 * without["rmse"]


def test_replicas_are_observed_as_the_scheme_says():
    scheme = [Stratum(10), Stratum(30, low=150), Stratum(20, 90, 150)]
    data = replicas.draw_replicas([replicas.Truncated(PARENT)], scheme, 1, range(4000), 1)
    assert data.ends.tolist() == [[-math.inf, 90], [-math.inf, 150], [150, math.inf]]
    expected = [20 * PARENT.cdf(90), 30 * PARENT.cdf(150), 20 * PARENT.sf(150)]
    np.testing.assert_allclose(data.counts.mean(axis=0), expected, atol=0.13)
    hidden = data.hiding(fl.Censor(below=100))
    assert np.nanmin(hidden.flows) >= 100
    for kept in (data, hidden):
        assert (np.isfinite(kept.flows).sum(axis=1) + kept.counts.sum(axis=1) == 60).all()


def test_parents_span_the_shapes_limits():
    advice = fl.advise(CLEAN, estimators=LMOM, parents="gev", replicates=20)
    heavy, fitted, light = advice.parents.values()
    fit = fl.fit(CLEAN)
    limits = fit.parameter_interval(0.8).iloc[-1]
    assert fitted == fit.dist
    assert (heavy.k, light.k) == pytest.approx((limits["lower"], limits["upper"]), abs=0.03)
    np.testing.assert_allclose(heavy.lmoments(2), fl.lmoments(CLEAN.flow, 2))


def test_a_family_that_the_record_rules_out_is_no_parent():
    advice = fl.advise(fl.GEV(100, 30, -0.35).rvs(400, seed=1), estimators=LMOM, replicates=20)
    assert "pe3" not in {parent.name for parent in advice.parents.values()}
    assert any(text.startswith("pe3 is not among the parents") for text in advice.warnings)


def test_a_positive_river_is_not_given_negative_flows():
    parent = fl.Gumbel(100, 100)
    rival = fl.Estimator("lp3", "mom")
    advice = fl.advise(CLEAN, estimators=rival, parents=parent, replicates=50)
    assert advice.table["failure_rate"][0] == 0
    assert parent.sf(advice.by_parent["truth"][0]) / parent.sf(0) == pytest.approx(0.01)


def test_zeros_are_censored_by_the_methods_that_can():
    advice = fl.advise(DRY, parents="gev", replicates=20)
    assert advice.estimators["gev by lmom"] == LMOM
    assert advice.estimators["gev by ml"].censor == fl.Censor(below=DRY.flow[DRY.flow > 0].min())
    assert fl.Estimator("lp3", "ema", fl.Censor(low_outliers=True)) in advice.estimators.values()
    assert "positive flows" in advice.table.set_index("estimator")["cause"]["lp3 by mom"]


def test_the_true_shape_wins_and_its_twin_ties():
    known = LMOM.replace(fixed={"k": -0.1})
    rivals = {"free": LMOM, "known": known, "twin": LMOM.replace(fixed={"k": -0.101})}
    advice = fl.advise(CLEAN, estimators=rivals, parents=PARENT)
    assert sorted(advice.leaders) == ["known", "twin"]
    assert "It is tied with" in advice.summary


def test_neither_failures_nor_wild_estimates_earn_a_lead():
    steady, failing, wild = np.random.default_rng(1).normal(0, 0.1, (3, 2, 500))
    failing = np.where(abs(failing) > 0.1, math.nan, failing)
    wild[0, 0], wild[1] = 1000, wild[1] / 2
    order, tied = Scores.of(np.array([failing, wild, steady])).ranking()
    assert (order.tolist(), tied.tolist()) == ([2, 1, 0], [False, False, True])


def test_doubtful_advice_is_flagged():
    warnings = " ".join(fl.advise(SHORT, replicates=50).warnings)
    for text in ("only 7 values", "too small on average", "no variance"):
        assert text in warnings


def test_results_depend_on_the_seed_alone(monkeypatch):
    def table(**options):
        return fl.advise(HISTORIC, estimators=ML, parents="gev", replicates=50, **options).table

    expected = table()
    assert not table(seed=2).equals(expected)
    monkeypatch.setattr(replicas, "_VALUES_AT_ONCE", 5000)
    pd.testing.assert_frame_equal(table(threads=1), expected, check_exact=True)


def test_labels_stay_text():
    label = "<script>$x\\y$\x1b"
    advice = fl.advise(CLEAN, estimators={label: LMOM}, parents={label: PARENT}, replicates=20)
    assert "<script>" not in advice._repr_html_()
    assert "\x1b" not in repr(advice)
    assert repr(pickle.loads(pickle.dumps(advice))) == repr(advice)
    assert r"\$x" in advice.plot(Figure().subplots()).get_yticklabels()[0].get_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": []}, "no flows"),
        ({"data": HISTORIC, "estimators": LMOM}, "no estimator fits the record"),
        ({"data": HISTORIC, "censor": fl.Censor(largest=1)}, "no ranks"),
        ({"data": CLEAN.flow - 1000}, "not a positive flow"),
        ({"data": CLEAN.flow - 100, "parents": "lp3"}, "no parent"),
        ({"estimators": ["gev"]}, "list of Estimators"),
        ({"estimators": []}, "list of Estimators"),
        ({"parents": {"a": "gev"}}, "a distribution"),
        ({"parents": "gve"}, "did you mean"),
        ({"return_period": math.inf}, "return_period"),
        ({"replicates": 1}, "replicates"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.advise(**{"data": CLEAN, "replicates": 20} | arguments)


def test_the_command_prints_what_advise_returns(command, tmp_path):
    path = tmp_path / "peaks.csv"
    CLEAN.to_frame()[["year", "flow"]].to_csv(path, index=False)
    advice = fl.advise(CLEAN, 50, parents="gev", censor=fl.Censor(below=90), replicates=20, seed=3)
    options = "--return-period 50 --parents gev --censor below=90 --replicates 20 --seed 3"
    run = [
        command("advise", path, *options.split(), "--format", f) for f in ("table", "csv", "json")
    ]
    assert [code for code, _, _ in run] == [0, 0, 0]
    assert "its quantile loss is" in run[0][1]
    assert advice.summary in command("advise", path, *options.split(), "--goal", "rmse")[1]
    rows, document = list(csv.DictReader(io.StringIO(run[1][1]))), json.loads(run[2][1])
    assert [row["estimator"] for row in rows] == list(advice.table["estimator"])
    assert (rows[-1]["rank"], document["ranking"][-1]["rank"]) == ("", None)
    assert document["ranking"][0]["rmse"] == pytest.approx(advice.table["rmse"][0])
    assert document["leaders"] == advice.leaders
    code, out, err = command("advise", path, "--parents", "gve")
    assert (code, out) == (1, "")
    assert "did you mean 'gev'" in err
