"""Grids, parents, censoring, users' estimators and tuning."""

import matplotlib.figure
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats

import floodlab as fl

PARENT = fl.GEV(100, 30, -0.1)
PWM, ML = fl.Estimator("gev", "lmom"), fl.Estimator("gev", "ml")
QUICK = {"return_periods": [100], "replicates": 300, "seed": 3}


def samples_seen(parent, n, **arguments):
    seen = []

    def spy(samples):
        seen.append(samples)
        return np.ones(len(samples))

    study = fl.simulate(parent, n, spy, **QUICK | arguments)
    return np.concatenate(seen), study


def test_a_cell_does_not_depend_on_the_rest_of_the_grid():
    censors = [None, fl.Censor(lower_fraction=0.2)]
    rivals = {"ML": ML, "hiding": ML.replace(censor=fl.Censor(largest=1))}
    grid = fl.simulate(
        {"a": fl.Gumbel(0, 1), "b": PARENT}, [20, 2100], rivals, censor=censors, **QUICK
    ).table
    alone = fl.simulate({"b": PARENT}, 2100, {"ML": ML}, censor=censors[1], **QUICK).table
    cell = grid.query(
        "parent == 'b' and n == 2100 and censor == 'lower_fraction=0.2' and estimator == 'ML'"
    )
    assert_frame_equal(cell.reset_index(drop=True), alone, check_exact=True)
    assert len(grid) == 2 * 2 * 2 * (1 + 4)


def test_parents_and_lengths_share_their_random_numbers():
    other = fl.Gumbel(0, 1)
    long, short = samples_seen(PARENT, 30)[0], samples_seen(other, 20)[0]
    assert_allclose(PARENT.cdf(long[:, :20]), other.cdf(short), rtol=1e-12)


@pytest.mark.parametrize(
    "parent",
    [
        fl.Gumbel(0, 1),
        *(fl.GEV(0, 1, k) for k in (-25, -18, -0.3, -1e-9, 0, 1e-200, 0.3, 18, 25)),
        *(fl.LogGumbel(2, alpha) for alpha in (1e-9, 0.3, 18, 25)),
    ],
    ids=str,
)
def test_extreme_value_draws_are_the_quantiles_of_their_uniforms(parent):
    uniforms = fl.GPA(0, 1, 1).rvs(50_000, seed=1)  # to a rounding, which the tails magnify
    middle = (uniforms > 0.01) & (uniforms < 0.99)
    drawn, expected = parent.rvs(50_000, seed=1), parent.to_scipy().ppf(uniforms)
    assert_allclose(drawn[middle], expected[middle], rtol=1e-12, atol=1e-14)
    assert_allclose(drawn, expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize(
    "parent", [PARENT, fl.Autocorrelated(PARENT, 0.3)], ids=["independent", "serial"]
)
@pytest.mark.parametrize(
    ("censor", "equivalent"),
    [
        (
            fl.QuantileCensor(below=0.1, above=0.95),
            fl.Censor(below=PARENT.ppf(0.1), above=PARENT.ppf(0.95)),
        ),
        (fl.Censor(smallest=3, upper_fraction=0.1), fl.Censor(smallest=3, largest=4)),
    ],
    ids=str,
)
def test_censored_scenarios_equal_censored_fits(parent, censor, equivalent):
    study = fl.simulate(parent, 40, ML, censor=censor, keep=True, **QUICK)
    whole = samples_seen(parent, 40)[0]
    assert_array_equal(
        study.estimates.T100, fl.fit_many(whole, "gev", "ml", equivalent).return_level(100)
    )
    hidden, ranked = samples_seen(parent, 40, censor=censor)[0], np.sort(whole)
    assert_array_equal(hidden == -np.inf, whole < (equivalent.below or ranked[:, 3:4]))
    assert_array_equal(hidden == np.inf, whole > (equivalent.above or ranked[:, -5:-4]))


def test_serial_parents_keep_their_margin_and_have_their_correlation():
    scores = stats.norm.ppf(
        PARENT.cdf(samples_seen(fl.Autocorrelated(PARENT, 0.5), 5, replicates=20_000)[0])
    )
    assert all(stats.kstest(year, "norm").pvalue > 1e-3 for year in scores.T)
    lags = np.abs(np.subtract.outer(range(5), range(5)))
    assert_allclose(np.corrcoef(scores.T), 0.5**lags, atol=0.025)


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_regions_have_their_margins_lengths_and_correlation(correlation):
    dists = [PARENT, fl.Gumbel(5, 1), fl.GPA(0, 1, 0.2)]
    region = fl.Sites(dists, [None, 7, 3], correlation, site=1)
    samples, study = samples_seen(region, 4, replicates=20_000)
    assert (~np.isnan(samples[0])).sum(axis=1).tolist() == [4, 7, 3]
    scores = np.array([stats.norm.ppf(dist.cdf(samples[:, i, 2])) for i, dist in enumerate(dists)])
    assert all(stats.kstest(site, "norm").pvalue > 1e-3 for site in scores)
    assert_allclose(np.corrcoef(scores), correlation + (1 - correlation) * np.eye(3), atol=0.025)
    assert_array_equal(study.sample(19_999), samples[-1])
    assert study.table.truth[0] == dists[1].return_level(100)


def test_a_region_is_judged_at_its_site():
    rivals = {"native": PWM, "function": fl.fit_many}
    table = fl.simulate(fl.Sites([fl.Gumbel(0, 1), PARENT], site=1), 30, rivals, **QUICK).table
    assert_array_equal(table.rmse[:4], table.rmse[4:])


@pytest.mark.parametrize(
    "function",
    [
        fl.fit_many,
        lambda x: {"dist": "gev", **fl.fit_many(x).params},
        lambda x: {"T100": fl.fit_many(x).return_level(100)},
        lambda x: fl.fit_many(x).return_level([100]),
        lambda x: fl.fit_many(x).return_level(100),
    ],
)
def test_a_function_competes_on_the_same_samples(function):
    rivals = {"vandal": lambda x: x.fill(0) or np.ones(len(x)), "native": PWM, "mine": function}
    rows = fl.simulate(PARENT, 30, rivals, reference="native", **QUICK).measures.query(
        "target == 'T100'"
    )
    assert rows.rmse.iloc[1] == rows.rmse.iloc[2]
    assert rows.efficiency.iloc[2] == pytest.approx(1)


def test_a_functions_nan_is_a_counted_failure():
    study = fl.simulate(
        PARENT, 30, lambda x: np.where(np.arange(len(x)) % 3 == 1, np.nan, 1), **QUICK
    )
    assert study.failures[["cause", "count", "replicate"]].values.tolist() == [
        ["no_solution", 100, 1]
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parents": "gev"}, "must be a distribution"),
        ({"n": [30, 1]}, "n must be at least 2"),
        ({"n": [30, 30]}, "twice"),
        ({"n": []}, "n is empty"),
        ({"n": 10**12}, "at most"),
        ({"estimators": {}}, "estimators is empty"),
        ({"estimators": "gev"}, "Estimator or a function"),
        ({"estimators": lambda x: x}, r"returned shape \(300, 30\)"),
        ({"estimators": lambda x: {"T10": x[:, 0]}}, "unknown target"),
        ({"estimators": lambda x: {"dist": "gev", "loc": x[:, 0]}}, "no scale, k"),
        ({"estimators": fl.Estimator("gpa"), "return_periods": None}, "shares no parameters"),
        ({"censor": fl.Censor(below=80)}, "cannot use censored data"),
        ({"return_periods": [0.5]}, "return period"),
        ({"probabilities": [1]}, "probabilities"),
        ({"replicates": 0}, "replicates"),
        ({"seed": "x"}, "seed"),
        ({"reference": "ML"}, "unknown reference"),
        ({"targets": {"k": abs}}, "new names"),
        ({"executor": 4}, "executor"),
    ],
)
def test_bad_designs(changes, message):
    with pytest.raises(fl.DataError, match=message):
        fl.simulate(**{"parents": PARENT, "n": 30, "estimators": PWM} | QUICK | changes)


@pytest.mark.parametrize("goal", ["rmse", "bias"])
def test_tuning_agrees_with_a_grid_on_the_same_samples(goal):
    parent, grid = fl.Gumbel(3, 1), np.linspace(0, 0.9, 181)
    estimator = fl.Estimator("gumbel", "lmom")
    rivals = {a: estimator.replace(plotting_position=a) for a in grid}
    rows = fl.simulate(parent, 10, rivals, **QUICK).table.query("target == 'T100'")
    tuned = fl.tune(
        parent,
        10,
        estimator,
        "plotting_position",
        (0, 0.9),
        goal=goal,
        return_period=100,
        replicates=300,
        seed=3,
    )
    assert tuned.value == pytest.approx(grid[rows[goal].abs().argmin()], abs=0.005)
    assert tuned.estimator.options == {"plotting_position": tuned.value}


def test_tuning_says_when_the_bounds_do_not_hold_the_answer():
    arguments = (fl.Gumbel(0, 1), 10, fl.Estimator("gumbel"), "plotting_position", (0, 0.1))
    with pytest.raises(fl.FitError, match="does not change sign"):
        fl.tune(*arguments, goal="bias", parameter="scale", seed=1)
    tuned = fl.tune(*arguments, parameter="scale", seed=1)
    assert tuned.value == 0.1
    assert "least at the bound" in tuned.warnings[0]


@pytest.mark.any_cpu
def test_plots_draw_the_measure_with_its_bars():
    study = fl.simulate(
        {"$a_": PARENT, "b": fl.Gumbel(100, 30)}, [20, 40], {"PWM": PWM, "$\\x$": ML}, **QUICK
    )
    ax = study.plot("rmse", "n", matplotlib.figure.Figure().subplots(), parent="$a_")
    ax.figure.canvas.draw()
    rows = study.table.query("parent == '$a_' and target == 'T100' and estimator == 'PWM'")
    line, _, (bars,) = ax.containers[0]
    assert_array_equal(line.get_xydata(), rows[["n", "rmse"]])
    assert_allclose([np.ptp(bar[:, 1]) for bar in bars.get_segments()], 4 * rows.rmse_mcse)
    assert len(study.plot("bias", "parent", matplotlib.figure.Figure().subplots()).containers) == 4
    with pytest.raises(fl.DataError, match="unknown target"):
        study.plot(target="T10")


@pytest.mark.any_cpu
def test_rates_and_covariances_can_be_plotted():
    study = fl.simulate(PARENT, [20, 40], PWM, covariances=True, **QUICK)
    for measure, only, expected in [
        ("correct", {}, study.identification),
        (
            "correlation",
            {"target": "loc", "other": "k"},
            study.covariances.query("target == 'loc' and other == 'k'"),
        ),
    ]:
        ax = study.plot(measure, "n", matplotlib.figure.Figure().subplots(), **only)
        assert_array_equal(ax.containers[0][0].get_xydata(), expected[["n", measure]])
