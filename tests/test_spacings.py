"""Maximum product of spacings, against SciPy, lmomco and a plain sum of the spacings."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import floodlab as fl
from floodlab._model.censor import censor_handle
from floodlab._model.estimator import estimator_handle
from floodlab._native.estimates import estimate
from floodlab._native.registry import FAMILIES
from floodlab._native.sources import ArraySource

SPACED = [name for name, family in FAMILIES.items() if len(family.parameters) <= 3]


def log_product(dist, flows, ties):
    values, counts = np.unique(flows, return_counts=True)
    below, above = np.r_[0, dist.cdf(values), 1], np.r_[1, dist.sf(values), 0]
    spacings = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
    if ties == "share":
        shares = np.r_[counts, 1]
        return np.sum(shares * np.log(spacings / shares))
    return np.log(spacings).sum() + np.sum((counts - 1) * dist.logpdf(values))


def distance_from_maximum(fit, flows, ties, step=1e-5):
    """Newton's step by differences, relative to the parameters' sizes."""
    names = [name for name in fit.params if name not in fit.estimator.fixed]
    sizes = np.array([max(abs(fit.params[name]), 0.1) for name in names])

    def height(move):
        moved = {n: fit.params[n] + m for n, m in zip(names, move * sizes, strict=True)}
        return log_product(fl.distribution(fit.dist.name, **fit.params | moved), flows, ties)

    moves = step * np.eye(len(names))

    def slope(at):
        return np.array([height(at + h) - height(at - h) for h in moves]) / (2 * step)

    curvature = np.array([slope(h) - slope(-h) for h in moves]) / (2 * step)
    assert np.linalg.eigvalsh(curvature).max() < 0
    return np.abs(np.linalg.solve(curvature, slope(0))).max()


def test_the_reference_fits(reference):
    known = json.loads((reference / "extensions" / "estimators.json").read_text())
    for case in known["mps"]:
        flows = known["datasets"][case["dataset"]]["flow"]
        for ties in ["density", "share"] if case["ties"] == "none" else [case["ties"]]:
            fit = fl.fit(flows, case["family"], "mps", ties=ties)
            assert fit.params == pytest.approx(case["params"], rel=1e-6, abs=1e-6), case["id"]
            assert fit.return_level(100) == pytest.approx(case["q100"], rel=1e-5)
            assert log_product(fit.dist, flows, ties) == pytest.approx(
                case["log_product"], abs=1e-6
            )


def test_every_family_of_up_to_three_parameters_has_it():
    assert [name for name, methods in fl.methods().items() if "mps" in methods] == SPACED


@pytest.mark.parametrize("name", SPACED)
@pytest.mark.parametrize(("ties", "grain"), [("density", 1e-9), ("density", 10), ("share", 10)])
def test_the_fit_is_a_maximum(name, ties, grain):
    parent = fl.distribution(name, *FAMILIES[name].example)
    flows = grain * np.round(parent.rvs(70, seed=3) / grain)
    assert distance_from_maximum(fl.fit(flows, name, "mps", ties=ties), flows, ties) < 5e-6


@pytest.mark.parametrize("name", SPACED)
def test_the_other_parameters_are_fitted_when_one_is_held(name):
    parent = fl.distribution(name, *FAMILIES[name].example)
    flows = parent.rvs(30, seed=4)
    for held in FAMILIES[name].methods["mps"].fixable:
        fit = fl.fit(flows, name, "mps", fixed={held: parent.params[held]})
        assert distance_from_maximum(fit, flows, "density") < 5e-6


@pytest.mark.parametrize("name", ["gev", "pe3", "gamma", "exponential"])
@pytest.mark.parametrize("ties", ["density", "share"])
def test_a_long_series_with_ties(name, ties):
    flows = np.round(fl.distribution(name, *FAMILIES[name].example).rvs(3001, seed=5) / 2) * 2
    assert distance_from_maximum(fl.fit(flows, name, "mps", ties=ties), flows, ties, 1e-6) < 5e-6


def test_scipy_finds_the_same_gumbel():
    flows = np.round(fl.Gumbel(300, 100).rvs(40, seed=6), -1)

    def search(objective, **_):
        return optimize.minimize(objective, [300, 100], method="Nelder-Mead", tol=1e-9)

    bounds = {"loc": (0, 1000), "scale": (1, 1000)}
    theirs = stats.fit(stats.gumbel_r, flows, bounds, method="mse", optimizer=search).params
    ours = fl.fit(flows, "gumbel", "mps", ties="share").params
    assert_allclose(list(ours.values()), theirs, rtol=1e-6)


@pytest.mark.parametrize("name", ["gev", "pe3", "gamma", "normal"])
def test_a_near_tie_acts_as_a_tie(name):
    flows = np.array(fl.example("golok").flow)
    tied = fl.fit(np.r_[flows, flows[5]], name, "mps").params
    for gap in 10.0 ** np.arange(-15, -5):
        near = fl.fit(np.r_[flows, flows[5] * (1 + gap)], name, "mps").params
        assert near == pytest.approx(tied, rel=2e-6)


@pytest.mark.parametrize("skew", [-0.02, -1e-3, 0, 1e-7, 0.019, 0.021])
def test_pearson_passes_smoothly_through_zero_skew(skew):
    flows = stats.pearson3(skew, 300, 50).ppf(np.arange(1, 41) / 41)  # every spacing is equal
    fit = fl.fit(flows, "pe3", "mps")
    assert_allclose(list(fit.params.values()), [300, 50, skew], rtol=1e-7, atol=2e-6)


@pytest.mark.parametrize(
    "parent",
    [
        *(fl.distribution("pe3", 300, 50, skew) for skew in (3, -4)),
        *(fl.distribution(name, 300, 50, k) for name in ("gev", "gpa", "glo") for k in (-1.2, 1.5)),
        fl.distribution("weibull", 100, 50, 0.5),
        fl.distribution("gamma", 0.1, 50),
    ],
    ids=repr,
)
def test_it_works_where_the_likelihood_is_unbounded(parent):
    fit = fl.fit(parent.ppf(np.arange(1, 31) / 31), parent.name, "mps")
    assert fit.params == pytest.approx(parent.params, rel=1e-5)
    assert fl.fit_many(parent.rvs((200, 30), seed=7), parent.name, "mps").ok.mean() >= 0.98


@pytest.mark.parametrize(("name", "shape"), [("gev", "k"), ("gpa", "k"), ("pe3", "skew")])
def test_the_highest_maximum_of_a_sample_with_two_humps(name, shape):
    wet = np.random.default_rng(1).random((40, 25)) < 0.45
    samples = np.sort(fl.Gumbel(100, 30).rvs((40, 25), seed=9) + 400 * wet)

    def heights(fits):
        return np.log(-np.diff(1 / fits.return_period(samples), prepend=1, append=0)).sum(axis=1)

    fits = fl.fit_many(samples, name, "mps")
    assert (fits.flags & fl.Flag.SEVERAL_SOLUTIONS).any()
    for value in np.linspace(-3, 3, 25):
        held = fl.fit_many(samples, name, "mps", fixed={shape: value})
        assert not (heights(held) > heights(fits) + 1e-6).any()


def test_an_outlier_whose_chance_underflows():
    flows = np.r_[stats.norm.ppf(np.arange(1, 1999) / 1999), 1e6, 1.001e6]
    loc, scale = fl.fit(flows, "normal", "mps").params.values()

    def depth(p):
        tails = stats.norm.logsf(flows, *p)
        return (
            -np.sum(np.r_[0, tails[:-1]] + np.log(-np.expm1(np.diff(tails, prepend=0)))) - tails[-1]
        )

    assert stats.norm.sf(flows[-1], loc, scale) < 1e-100
    for move in [(0.01, 0), (-0.01, 0), (0, 0.01), (0, -0.01)]:
        assert depth(np.array([loc, scale]) + scale * np.array(move)) > depth([loc, scale])


def test_a_censored_neighbour_does_not_disturb_a_complete_series():
    samples = fl.Gumbel(300, 100).rvs((64, 20), seed=8)
    source = ArraySource(samples, None, [], censor_handle(fl.Censor(below=170)))
    (found,) = estimate(source, [estimator_handle(fl.Estimator("gumbel", "mps"))], 1)
    complete = samples.min(axis=1) >= 170
    assert 10 < complete.sum() < 54
    expected = np.where(complete, fl.fit_many(samples, "gumbel", "mps").params["scale"], np.nan)
    np.testing.assert_array_equal(found.parameters[1], expected)


def test_failures_name_their_cause():
    flows = np.array(fl.example("golok").flow)
    with pytest.raises(fl.FitError, match="product of spacings has no interior maximum"):
        fl.fit(-fl.Gumbel(0, 1).rvs(60, seed=1), "ln3", "mps")
    with pytest.raises(fl.DataError, match="make an observation impossible"):
        fl.fit(flows, "gpa", "mps", fixed={"loc": flows.min()})
    with pytest.raises(fl.DataError, match="density"):
        fl.fit(flows, "gev", "mps", ties="drop")


@pytest.mark.any_cpu
@pytest.mark.parametrize(
    ("method", "option", "arguments"),
    [
        ("mps", "ties=share", {"ties": "share"}),
        ("lh", "eta=1", {"eta": 1}),
        ("gml", "prior=normal:-0.1,0.15", {"prior": fl.Prior.normal(-0.1, 0.15)}),
    ],
)
def test_the_rivals_from_the_command_line(command, method, option, arguments):
    flags = ["--method", method, "--option", option, "--return-periods", 100, "--interval", "delta"]
    code, out, _ = command("fit", "example:golok", *flags, "--format", "csv")
    expected = fl.fit(fl.example("golok"), "gev", method, **arguments).return_level(100)
    assert code == 0
    assert float(out.splitlines()[1].split(",")[1]) == pytest.approx(expected, rel=1e-5)
