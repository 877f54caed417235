"""Studies that grow, and paired differences."""

import shutil
from concurrent.futures import Future
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
GEV = fl.GEV(100, 30, -0.1)
PWM, EV1 = fl.Estimator("gev"), fl.Estimator("gumbel")
DESIGN = {"return_periods": [100], "seed": 2, "reference": "PWM", "covariances": True}
TABLES = ("measures", "failures", "flags", "covariances", "identification")


def jittered(samples, context):
    flood = 1.5 * samples.max(axis=1) + context.rng.normal(0, 5, len(samples))
    return np.where(samples[:, 0] < 65, np.nan, flood)


def assert_same(found, expected):
    for name in TABLES:
        assert_frame_equal(getattr(found, name), getattr(expected, name), check_exact=True)
    assert found.warnings == expected.warnings


@pytest.mark.parametrize(("first", "keep"), [(500, False), (2**14, False), (17_000, True)])
def test_an_extended_study_is_the_whole_design_to_the_bit(first, keep, tmp_path):
    rivals, design = {"PWM": PWM, "mine": jittered}, DESIGN | {"keep": keep}
    small = fl.simulate({"a": GEV}, 6, rivals, replicates=first, **design)
    before = small.measures.copy()
    more = {"b": fl.Mixture([GEV, fl.Gumbel(200, 50)], [0.9, 0.1])}
    whole = fl.simulate(
        {"a": GEV} | more, [6, 5], rivals | {"EV1": EV1}, replicates=20_000, **design
    )
    assert_same(small.extend(20_000, [5], {"EV1": EV1}, parents=more), whole)
    small.save(tmp_path / "small.json")
    loaded = fl.Study.load(tmp_path / "small.json")
    assert_frame_equal(loaded.measures, before, check_exact=True)
    with pytest.raises(fl.DataError, match="give it to extend again"):
        loaded.extend(20_000)
    stepwise = loaded.extend(estimators={"EV1": EV1}).extend(20_000, estimators={"mine": jittered})
    stepwise = stepwise.extend(n=5, parents=more)
    assert_same(stepwise, whole)
    assert_frame_equal(stepwise.compare("mine", "EV1"), whole.compare("mine", "EV1"), rtol=1e-9)
    if keep:
        assert_frame_equal(stepwise.estimates, whole.estimates, check_exact=True)


def test_an_extension_redoes_at_most_a_segment_and_resumes(tmp_path):
    seen = []

    def counted(samples, context):
        seen.append((samples.shape[1], context.replicates))
        return samples[:, 0]

    study = fl.simulate(GEV, 4, {"PWM": counted}, replicates=17_000, **DESIGN)
    larger = study.extend(18_000, [3, 4])
    assert seen[2:] == [(3, range(2**14)), (3, range(2**14, 18_000)), (4, range(2**14, 18_000))]
    with pytest.raises(fl.DataError, match="new total"):
        larger.extend(100)

    class Interrupted:
        def submit(self, work, *arguments):
            if arguments[1].scenario:
                raise KeyboardInterrupt
            return Future()

    native = fl.simulate(GEV, 4, {"PWM": PWM}, replicates=17_000, **DESIGN)
    with pytest.raises(KeyboardInterrupt):
        native.extend(18_000, 5, executor=Interrupted(), checkpoint=tmp_path / "run.json")
    design = {
        "parents": GEV,
        "n": [4, 5],
        "estimators": {"PWM": PWM},
        "replicates": 18_000,
        **DESIGN,
    }
    assert_same(fl.simulate(**design, checkpoint=tmp_path / "run.json"), fl.simulate(**design))


def test_paired_differences_are_those_of_the_replicates(tmp_path):
    rivals = {"PWM": PWM, "EV1": EV1, "mine": jittered}
    design = DESIGN | {"replicates": 17_000}
    kept = fl.simulate(GEV, 12, rivals, keep=True, **design)
    floods = kept.estimates.T100.to_numpy().reshape(3, -1)[1:]
    a, b = floods[:, ~np.isnan(floods).any(axis=0)] - (truth := GEV.return_level(100))
    rmse, rates = np.sqrt([np.mean(a**2), np.mean(b**2)]), GEV.sf(a + truth) - GEV.sf(b + truth)
    expected = {
        "bias_difference": np.mean(a - b),
        "bias_difference_mcse": stats.sem(a - b),
        "sd_difference": a.std(ddof=1) - b.std(ddof=1),
        "rmse_difference": rmse[0] - rmse[1],
        "rmse_difference_mcse": stats.sem(a**2 / rmse[0] - b**2 / rmse[1]) / 2,
        "efficiency": (rmse[1] / rmse[0]) ** 2,
        "exceedance_rate_difference": rates.mean(),
        "exceedance_rate_difference_mcse": stats.sem(rates),
        "both_fitted": len(a),
        "second_failed": 17_000 - len(a),
    }
    fl.simulate(GEV, 12, rivals, **design).save(tmp_path / "study.json")
    loaded = fl.Study.load(tmp_path / "study.json")
    assert_allclose(
        loaded.compare("EV1", "mine").loc[0, [*expected]].tolist(), [*expected.values()]
    )
    assert loaded.compare("mine", "EV1").rmse_difference[0] == pytest.approx(rmse[1] - rmse[0])

    pair = {"PWM": PWM, "EV1": EV1}
    for keep in (False, True):  # which run the two again, and use their estimates
        study = fl.simulate(GEV, 12, pair, keep=keep, **design)
        assert_frame_equal(study.compare(*pair), loaded.compare(*pair), rtol=1e-9)
    losses = study.measures.query("target == 'T100'").quantile_loss.to_numpy()
    assert study.compare(*pair).quantile_loss_difference[0] == pytest.approx(losses[0] - losses[1])
    with pytest.raises(fl.DataError, match="did you mean 'PWM'"):
        study.compare("PWM2", "EV1")


@pytest.mark.slow
def test_the_errors_of_differences_match_the_scatter_between_seeds():
    rivals = {"L": EV1, "M": fl.Estimator("gumbel", "mom")}
    settings = {"return_periods": 20, "replicates": 1000, "keep": True}
    rows = [
        fl.simulate(fl.Gumbel(10, 2), 15, rivals, seed=seed, **settings).compare("L", "M").iloc[-1]
        for seed in range(150)
    ]
    for name in ("bias", "sd", "rmse", "quantile_loss", "exceedance_rate"):
        scatter = np.std([row[f"{name}_difference"] for row in rows], ddof=1)
        errors = [row[f"{name}_difference_mcse"] for row in rows]
        # The scatter of 150 runs is itself uncertain by 6%.
        assert np.mean(errors) == pytest.approx(scatter, rel=0.2), name


def test_a_study_of_the_release_is_compared_and_extended(tmp_path):
    old = fl.Study.load(shutil.copy(Path(__file__).parent / "data/study-v1.json", tmp_path))
    floods = old.measures.query("target == 'T100'")
    assert_allclose(old.compare("mine", "ML").efficiency, floods.efficiency[1::2])
    larger = old.extend(9, estimators={"mine": lambda x: np.ones(len(x))})
    assert_allclose(larger.estimates.query("replicate < 6").T100, old.estimates.T100, rtol=1e-6)
