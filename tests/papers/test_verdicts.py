"""The rule that judges a cell, and the pieces of arithmetic that the papers add."""

import math

import numpy as np
import pytest

import floodlab as fl
from floodlab._papers import Reproduction, report
from floodlab._papers.arora.gumbel import truncated_mean
from floodlab._papers.cells import Printed, counts, judge
from floodlab._papers.estimates import Estimate, Run
from floodlab._papers.outcome import Outcome
from floodlab._papers.strupczewski.thresholds import Response, nodes

pytestmark = pytest.mark.any_cpu
CELL = Printed("1", {"n": 20}, "10.0")


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        # Our error is 0.1 at 300 replicates, so the difference from a run of 100 has error 0.2.
        (Estimate(10.649, 0.1, 300), "agrees"),
        (Estimate(10.651, 0.1, 300), "unexplained"),
        (Estimate(9.349, 0.1, 300), "unexplained"),
        (Estimate(9.349, 0.1, 300, margin=0.01), "agrees"),
        (Estimate(10.05), "agrees"),
        (Estimate(math.nan, 0.1, 300), "unexplained"),
        (Estimate(10, math.inf, 300), "unexplained"),
    ],
)
def test_a_cell_agrees_within_three_errors_and_half_a_unit(ours, verdict):
    assert judge("set", CELL, ours, 100).verdict == verdict


def test_a_reason_is_given_only_if_it_holds():
    reasons = {"far": Estimate(11), "false": False, "near": Estimate(10.02), "true": True}
    assert judge("set", CELL, Estimate(12), 1, reasons)[4:6] == ("differs", "near")
    assert judge("set", CELL, Estimate(10), 1, reasons)[4:6] == ("agrees", "")
    assert judge("set", CELL, Estimate(12), 1, {"far": Estimate(11)})[4:6] == ("unexplained", "")


def test_misprints_and_heavy_tails_are_counted_apart():
    other = Printed("1", {}, "10.0", independent=Estimate(10, 0.1, 100))
    cells = [
        judge("set", Printed("1", {}, "10.0", misprint="a lost sign"), Estimate(-10)),
        judge("set", other, Estimate(10.4, 0.1, 100, power=2), 100),
        judge("set", other, Estimate(10.45, 0.1, 100, power=2), 100),
        judge("set", other, Estimate(20, 2, 100, power=2), 100),
    ]
    assert [cell.confirmed for cell in cells] == [None, True, False, None]
    assert counts(cells)["set"] == (1, 3, 2, 0, 1, 2, 1)


@pytest.mark.parametrize(("own_spread", "pooled"), [(1, 3.7**0.5), (2, 2), (8, 10**0.5)])
def test_the_spread_is_pooled_with_the_independent_runs(own_spread, pooled):
    cell = Printed("1", {}, "10.0", independent=Estimate(10, 2 / 900**0.5, 900))
    judged = judge("set", cell, Estimate(10, own_spread / 10, 100), 100)
    assert judged.tolerance == pytest.approx(3 * pooled * math.sqrt(2 / 100) + 0.05)


def test_text_on_the_page_stays_text(tmp_path):
    cell = judge("set", CELL, Estimate(12), 1, {'"><script>': True})
    result = Reproduction("x", "<script>", (), Run(), Outcome([cell], ["<script>"]))
    assert "<script>" not in report.write([result], tmp_path).read_text("utf-8")


@pytest.mark.parametrize("mean", [1.0, -1.93, 6.9, 48.0])
def test_the_expected_truncation_is_that_of_a_hexadecimal_sum(mean):
    values = np.random.default_rng(1).normal(mean, 0.2 * abs(mean), 50_000)
    total = 0.0
    for value in values.tolist():
        total += value
        unit = 16.0 ** (math.ceil(math.frexp(total)[1] / 4) - 6)
        total = math.trunc(total / unit) * unit
    loss = values.mean() - total / len(values)
    assert values.mean() - truncated_mean(values.mean(), len(values)) == pytest.approx(
        loss, rel=0.02
    )


@pytest.mark.parametrize("method", ["lmom", "mom", "ml"])
def test_interpolated_thresholds_are_those_that_tune_finds(method):
    parent, n = fl.LogGumbel.from_moments(10, 0.6), 30
    estimator = fl.Estimator("loggumbel", f"truncated_{method}", fl.Censor(largest=1))
    shared = {"replicates": 2000, "seed": 1}
    rivals = [estimator.replace(f_t=f_t) for f_t in nodes(n)]
    kept = fl.simulate(parent, n, rivals, probabilities=0.99, keep=True, **shared).estimates
    response = Response(n, list(kept["F0.99"].to_numpy().reshape(-1, 2000) / parent.ppf(0.99)))
    for (variant, found), goal in zip(response.optima().items(), ("rmse", "bias"), strict=True):
        tuned = fl.tune(
            parent, n, estimator, "f_t", (0.93, 1), goal=goal, probability=0.99, **shared
        )
        assert abs(found.value - tuned.value) < found.error / 2, variant
        rmse = 100 * tuned.study.measures.relative_rmse.iloc[-1]
        assert response.at(tuned.value)["rmse_pct"].value == pytest.approx(rmse, rel=2e-3)
