"""Posteriors against closed forms, SciPy's densities and other programs' results."""

import json

import numpy as np
import pytest
from posterior_oracle import FAMILIES, Oracle
from scipy import special, stats

import floodlab as fl
from floodlab import Prior

FLOWS = fl.GEV(300, 100, -0.1).rvs(24, seed=5)
HISTORY = [(-np.inf, 800, 60), (820, 1100, 1), (700, np.inf, 1)]
SHAPES = {
    "glo": {"k": Prior.uniform(-0.6, -0.02)},
    "gno": {"k": Prior.normal(-0.4, 0.3, bounds=(None, -0.02))},
    "ln3": {"sigma": Prior.beta(4, 4, bounds=(0.35, 0.9))},
    "weibull": {"shape": Prior.lognormal(1.7, 0.15)},
    "gpa": {"k": Prior.normal(0, 0.15, bounds=(-0.5, 0.5))},
}


def with_groups(exact, groups):
    ends = np.repeat(np.reshape(groups, (-1, 3)), [count for *_, count in groups], axis=0)
    return fl.Record.from_intervals(np.append(exact, ends[:, 0]), np.append(exact, ends[:, 1]))


def assert_agrees(post, exact, groups=()):
    """The tolerances are about three times the oracle's own error."""
    oracle, row = Oracle(post, exact, groups), post.table(100).iloc[0]
    assert post.log_evidence == pytest.approx(oracle.log_evidence, abs=0.02)
    assert oracle.risk(row["predictive"]) == pytest.approx(0.01, rel=0.02)
    assert post.risk(row["upper"], 50) == pytest.approx(oracle.risk(row["upper"], 50), rel=0.03)
    found = [oracle.chance_that_flood_is_under(row[c], 100) for c in ("lower", "estimate", "upper")]
    assert found == pytest.approx([0.05, 0.5, 0.95], abs=0.008)
    assert post.waic == pytest.approx(oracle.waic(), abs=0.15)
    for name, median, lower, upper in post.parameter_interval().itertuples(index=False):
        values = oracle.values[name]
        found = [oracle.mean(values < x) for x in (lower, median, upper)]
        assert found == pytest.approx([0.05, 0.5, 0.95], abs=0.01), name
        assert post.mean[name] == pytest.approx(oracle.mean(values), abs=0.03 * post.sd[name])


@pytest.mark.parametrize("groups", [[], HISTORY], ids=["complete", "historic"])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_agrees_with_scipy(family, groups):
    post = fl.posterior(with_groups(FLOWS, groups), family, SHAPES.get(family))
    assert post.n == len(FLOWS) + sum(count for *_, count in groups)
    assert_agrees(post, FLOWS, groups)


@pytest.mark.parametrize(
    ("family", "settings"),
    [
        ("gev", {"priors": {"T500": Prior.lognormal(1500, 0.2)}}),
        ("gev", {"priors": {"T100": Prior.normal(900, 60), "T1000": Prior.uniform(1000, 1700)}}),
        ("gev", {"priors": {"loc": Prior.uniform(290, 320), "scale": Prior.lognormal(90, 0.1)}}),
        ("gev", {"priors": {"loc": Prior.normal(310, 0.01)}}),
        ("gev", {"fixed": {"k": -0.2}}),
        ("gev", {"fixed": {"scale": 90}}),
        ("gumbel", {"priors": {"T200": Prior.uniform(880, 900)}}),
        ("gpa", {"fixed": {"loc": 100}, "priors": {"k": Prior.uniform(-0.3, 0.4)}}),
        ("exponential", {"priors": {"T100": Prior.normal(1000, 5)}}),
        ("lp3", {"priors": {"T500": Prior.lognormal(1500, 0.3), "sd": Prior.normal(0.15, 0.1)}}),
        ("lp3", {"priors": {"mean": Prior.normal(2.5, 0.02)}, "fixed": {"skew": 0.0}}),
        ("loggumbel", {"priors": {"scale": Prior.lognormal(300, 0.03)}}),
        ("ln3", {"fixed": {"loc": 50}, "priors": {"mu": Prior.normal(5.7, 0.05)}}),
        ("weibull", {"fixed": {"loc": 0}}),
        ("gamma", {"priors": {"scale": Prior.uniform(30, 50)}}),
        ("gamma", {"priors": {"T100": Prior.normal(800, 10)}}),
        ("gev", {"rating_error": fl.RatingError(above=350, log_sd=0.3)}),
        ("lp3", {"rating_error": fl.RatingError(above=400, log_sd=0.2)}),
        ("normal", {"rating_error": fl.RatingError(above=100, log_sd=0.2)}),
    ],
    ids=str,
)
def test_priors_fixed_values_and_rating_errors_agree_with_scipy(family, settings):
    groups = HISTORY if "rating_error" in settings else []
    assert_agrees(fl.posterior(with_groups(FLOWS, groups), family, **settings), FLOWS, groups)


def test_censored_years_alone_serve_with_proper_priors():
    groups = [(-np.inf, 700, 40)]
    priors = {"loc": Prior.normal(300, 50), "scale": Prior.lognormal(100, 0.3)}
    assert_agrees(fl.posterior(with_groups([], groups), "gumbel", priors), [], groups)


@pytest.mark.parametrize("n", [5, 12, 60, 3000])
@pytest.mark.parametrize("family", ["normal", "lognormal"])
def test_the_normal_posterior_is_student_s(family, n):
    y = 5 + 0.4 * np.random.default_rng(n).standard_normal(n)
    flows = np.exp if family == "lognormal" else np.asarray
    post, mean, sd = fl.posterior(flows(y), family), y.mean(), y.std(ddof=1)
    periods = np.array([1.25, 10, 100, 1000])
    predictive = flows(mean + sd * np.sqrt(1 + 1 / n) * stats.t.isf(1 / periods, n - 1))
    assert post.predictive_level(periods) == pytest.approx(predictive, rel=0.003)
    table, shift = post.interval(periods), np.sqrt(n) * stats.norm.isf(1 / periods)
    for column, share in {"lower": 0.05, "estimate": 0.5, "upper": 0.95}.items():
        exact = flows(mean + sd / np.sqrt(n) * stats.nct.ppf(share, n - 1, shift))
        assert table[column].to_numpy() == pytest.approx(exact, rel=0.003)
    evidence = special.gammaln((n - 1) / 2) - (n - 1) / 2 * np.log(np.pi * (n - 1) * sd**2)
    evidence -= np.log(2 * np.sqrt(n)) + (y.sum() if family == "lognormal" else 0)
    assert post.log_evidence == pytest.approx(evidence, abs=0.003)


def test_the_exponential_s_risk_over_a_life_has_its_closed_form():
    excesses = np.random.default_rng(1).exponential(50, 15)
    post = fl.posterior(100 + excesses, "exponential", fixed={"loc": 100})
    once, twice = ((1 + j * 200 / excesses.sum()) ** -15.0 for j in (1, 2))
    assert post.risk(300) == pytest.approx(once, rel=1e-3)
    assert post.risk(300, years=2) == pytest.approx(2 * once - twice, rel=1e-3)
    assert post.risk([50, np.inf, np.nan]) == pytest.approx([1, 0, np.nan], nan_ok=True)


def test_the_numerical_error_is_an_honest_estimate():
    ratios = []
    for seed, family in enumerate(["gev", "lp3", "glo", "gpa", "pe3", "gno"]):
        flows = fl.GEV(300, 100, -0.15).rvs(15 + 4 * seed, seed=seed)
        usual, fine = (fl.posterior(flows, family, tolerance=t).table(100) for t in (0.003, 1e-4))
        columns = ["estimate", "lower", "upper", "predictive"]
        error = np.abs(usual[columns] / fine[columns] - 1).max(axis=None)
        assert error < 0.003
        ratios.append(error / usual["numerical_error"].item())
    assert 0.05 < np.median(ratios) < 1
    assert max(ratios) < 2


def test_draws_follow_the_posterior():
    post = fl.posterior(with_groups(FLOWS, HISTORY), "gev", rating_error=fl.RatingError(500, 0.2))
    draws = post.sample(20_000, seed=1, return_period=100)
    assert list(draws) == ["loc", "scale", "k", "rating_factor", "T100"]
    assert draws["k"].is_unique
    assert abs(draws["k"].autocorr()) < 0.03
    limits = {row[0]: row[1:] for row in post.parameter_interval().itertuples(index=False)}
    limits["T100"] = post.interval(100).to_numpy()[0, 1:]
    for name, values in limits.items():
        shares = [(draws[name] < value).mean() for value in values]
        assert shares == pytest.approx([0.5, 0.05, 0.95], abs=0.012), name
    assert draws[:50].equals(post.sample(50, seed=1, return_period=100))
    assert not np.isin(post.sample(50, seed=2)["k"], draws["k"]).any()


def _reference_posterior(case, datasets):
    data, shape, rating = datasets[case["dataset"]], case["shape_prior"], case["rating_error"]
    groups = [
        (-np.inf if lower is None else lower, np.inf if upper is None else upper, count)
        for lower, upper, count in data.get("intervals", [])
    ]
    priors = {}
    if shape:
        priors["skew" if case["family"] == "lp3" else "k"] = {
            "uniform": lambda: Prior.uniform(*shape["range"]),
            "normal": lambda: Prior.normal(shape["mean"], shape["sd"], shape["range"]),
            "martins_stedinger": lambda: Prior.beta(6, 9, shape["range"]),
        }[shape["type"]]()
    error = rating and fl.RatingError(rating["anchor"], rating["log_sd"])
    return fl.posterior(with_groups(data["exact"], groups), case["family"], priors, None, error)


def test_reference_posteriors_and_flike_s_examples(reference):
    document = json.loads((reference / "extensions/bayes.json").read_text())
    columns = {"q05": "lower", "q50": "estimate", "q95": "upper", "predictive": "predictive"}
    assert len(document["cases"]) >= 23
    for case in document["cases"]:
        post = _reference_posterior(case, document["datasets"])
        for level in case["levels"]:
            row = post.table(level["T"]).iloc[0]
            found = {name: row[column] for name, column in columns.items()}
            found["at_mean_parameters"] = post.at_mean_parameters.return_level(level["T"])
            assert found == pytest.approx({name: level[name] for name in found}, rel=0.005), case[
                "id"
            ]
        if case["shape_sd"]:
            assert post.sd[next(iter(post.priors))] == pytest.approx(case["shape_sd"], rel=0.005)


def test_any_family_s_censored_log_likelihood():
    record, dist = with_groups(FLOWS, []), stats.gumbel_r
    fit = fl.fit(record, "gumbel", "censored_lmom", fl.Censor(below=250, above=500))
    frozen, kept = dist(*fit.params.values()), FLOWS[(FLOWS >= 250) & (FLOWS <= 500)]
    tails = (FLOWS < 250).sum() * frozen.logcdf(250) + (FLOWS > 500).sum() * frozen.logsf(500)
    assert fit.loglik == pytest.approx(frozen.logpdf(kept).sum() + tails, rel=1e-12)
