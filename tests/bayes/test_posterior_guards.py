"""What a posterior refuses, what it warns of, and what it leaves unchanged."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floodlab as fl
from floodlab import PosteriorFlag, Prior

FLOWS = fl.GEV(300, 100, -0.1).rvs(60, seed=2)
FAMILIES = [name for name in fl.methods() if name not in ("tcev", "kappa", "wakeby")]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Prior.uniform(1, 0), "must be under"),
        (lambda: Prior.uniform(-np.inf, np.inf), "improper"),
        (lambda: Prior.normal(0, 0), "sd must be positive"),
        (lambda: Prior.normal(np.nan, 1), "mean must be a finite"),
        (lambda: Prior.normal(0, 1, bounds=3), r"\(low, high\)"),
        (lambda: Prior.lognormal(-1, 1), "median must be positive"),
        (lambda: Prior.beta(6, 9, None), "two finite bounds"),
        (lambda: fl.RatingError(100, 0), "log_sd"),
        (lambda: fl.posterior(FLOWS, "wakeby"), "too many parameters"),
        (lambda: fl.posterior(FLOWS, priors={"xi": Prior.normal(0, 1)}), "k, which is -xi"),
        (lambda: fl.posterior(FLOWS, priors={"T1": Prior.normal(0, 1)}), "must exceed 1"),
        (lambda: fl.posterior(FLOWS, priors={"scales": Prior.normal(0, 1)}), "mean 'scale'"),
        (lambda: fl.posterior(FLOWS, priors={"k": 0.1}), "give it in fixed"),
        (lambda: fl.posterior(FLOWS, priors={"scale": Prior.uniform(-2, -1)}), "positive values"),
        (lambda: fl.posterior(FLOWS, "gev", {"k": Prior.normal(0, 1)}, fixed={"k": 0}), "be fixed"),
        (lambda: fl.posterior(FLOWS, tolerance=0), "tolerance"),
        (lambda: fl.posterior([]), "no flows"),
        (lambda: fl.posterior([1, 2, np.inf]), "index 2 is infinite"),
        (lambda: fl.posterior([-1, 2, 3, 5], "lp3"), "needs positive flows"),
        (lambda: fl.posterior(FLOWS, "gpa", fixed={"loc": 400}), "observation impossible"),
        (lambda: fl.posterior(FLOWS, "gpa", {"loc": Prior.uniform(400, 500)}), "impossible"),
        (lambda: fl.posterior(FLOWS).predictive_level(np.inf), "finite return period"),
        (lambda: fl.posterior(FLOWS).risk(100, years=0), "years must be positive"),
        (lambda: fl.posterior(FLOWS).interval(100, level=90), "level must lie"),
        (
            lambda: fl.posterior(FLOWS, priors={"T50": Prior.normal(800, 99)}).return_level(9, 3),
            "one peak a year",
        ),
    ],
)
def test_bad_input_is_named(make, cause):
    with pytest.raises(fl.DataError, match=cause):
        make()


@pytest.mark.parametrize(
    ("flows", "settings", "needed", "remedy"),
    [
        ([120], {}, "prior on scale", {"scale": Prior.lognormal(30, 0.3)}),
        ([120] * 9, {}, "prior on scale", {"scale": Prior.lognormal(30, 0.3)}),
        (
            FLOWS,
            {"censor": fl.Censor(below=1e4), "priors": {"scale": Prior.lognormal(99, 0.3)}},
            "prior on loc",
            {"loc": Prior.normal(300, 50)},
        ),
        ([0] * 12 + [5, 9, 14, 30, 80, 95], {}, "prior on k", {"k": Prior.uniform(-0.3, 0.3)}),
        (
            [*FLOWS, FLOWS.max()],
            {"priors": {"k": Prior.uniform(-1, 2.5)}},
            "prior on k",
            {"k": Prior.uniform(-1, 1.5)},
        ),
    ],
)
def test_an_improper_posterior_says_which_prior_it_needs(flows, settings, needed, remedy):
    with pytest.raises(fl.DataError, match=f"improper: .*{needed}"):
        fl.posterior(flows, "gev", **settings)
    cured = settings | {"priors": settings.get("priors", {}) | remedy}
    assert np.isfinite(fl.posterior(flows, "gev", **cured).predictive_level(100))


@pytest.mark.parametrize(
    "priors",
    [
        {"k": Prior.normal(0.5, 0.03)},
        {"k": Prior.uniform(0.5, 0.6)},
        {"loc": Prior.normal(420, 10)},
        {"scale": Prior.lognormal(30, 0.05)},
        {"T100": Prior.normal(500, 5)},
    ],
    ids=str,
)
def test_a_prior_that_conflicts_with_the_record_draws_a_warning(priors):
    with pytest.warns(fl.FitWarning) as seen:
        post = fl.posterior(FLOWS, "gev", priors)
    assert PosteriorFlag.PRIOR_CONFLICT in post.flags
    assert any("conflict" in str(w.message) and next(iter(priors)) in str(w.message) for w in seen)


def test_true_priors_seldom_conflict():
    flows = fl.GEV(300, 100, -0.1).rvs((300, 40), seed=1)
    priors = {"k": Prior.normal(-0.1, 0.1), "T100": Prior.lognormal(884, 0.1)}
    assert np.count_nonzero(fl.posterior_many(flows, "gev", priors).flags) <= 3


def test_the_record_can_pull_a_shape_far_beyond_its_prior():
    flows = fl.GEV(300, 100, -0.4).rvs(5000, seed=1)
    fit, post = fl.fit(flows, "gev", "ml"), fl.posterior(flows, priors={"k": Prior.normal(0, 0.03)})
    pull = fit.standard_errors["k"] ** 2 / (fit.standard_errors["k"] ** 2 + 0.03**2)
    assert post.mean["k"] == pytest.approx(fit.params["k"] * (1 - pull), abs=0.01)


def test_a_bound_that_decides_a_limit_draws_a_warning():
    with pytest.warns(fl.FitWarning, match=r"bound of the prior on k, uniform\(-0.2, 1\)"):
        post = fl.posterior(FLOWS[:15], "gev", {"k": Prior.uniform(-0.2, 1)})
    assert post.flags == PosteriorFlag.BOUND_DECIDES
    with warnings.catch_warnings(action="error"):
        fl.posterior(
            FLOWS, "gev", {"k": Prior.uniform(-1, 1), "loc": Prior.uniform(0, 1e9)}
        ).table()


def test_a_flood_beyond_the_nodes_reach_draws_a_warning():
    with pytest.warns(fl.FitWarning, match="numerical error"):
        fl.posterior(FLOWS[:12], "gev").interval(1e4, level=1 - 1e-12)


def test_zeros_and_low_outliers_are_censored():
    flows = np.append(FLOWS, [0, 0, 0])
    with pytest.warns(fl.FitWarning, match="zero flow were taken to be below"):
        post = fl.posterior(flows, "lp3")
    by_hand = fl.posterior(flows, "lp3", censor=fl.Censor(below=FLOWS.min()))
    assert (post.n, post.predictive_level(100)) == (63, by_hand.predictive_level(100))
    flows[-1] = 2
    tested = fl.posterior(flows, "lp3", censor=fl.Censor(low_outliers=True))
    cut = fl.Censor(below=fl.bulletin17c(flows).low_outlier_threshold)
    assert tested.log_evidence == fl.posterior(flows, "lp3", censor=cut).log_evidence


def test_a_historic_record_can_be_censored_again():
    years = np.arange(1960, 2020)
    flows, historic = [1400, *FLOWS], [True] + [False] * 60
    record = fl.Record.from_intervals(
        flows, flows, [1900, *years], historic, [(1880, 1959, 900, np.inf)]
    )
    lower = np.where(FLOWS < 250, -np.inf, FLOWS)
    same = fl.Record.from_intervals(
        [1400, *lower, *[-np.inf] * 79], [1400, *np.maximum(FLOWS, 250), *[900] * 79]
    )
    post = fl.posterior(record, censor=fl.Censor(below=250))
    assert (post.n, post.predictive_level(100)) == (140, fl.posterior(same).predictive_level(100))


def test_each_answer_is_the_same_alone_again_and_after_pickling():
    post = fl.posterior(FLOWS, "lp3")
    table, copy = post.table([10, 100, 1e4]), pickle.loads(pickle.dumps(post))
    assert table["predictive"][1] == post.predictive_level(100) == copy.predictive_level(100)
    assert table["estimate"][1] == post.return_level(100)
    assert post.risk(table["predictive"][1]) == pytest.approx(0.01, rel=1e-6)
    assert post.predictive_level(50, events_per_year=2) == post.predictive_level(100)
    assert post.return_level([[10, 100]]).shape == (1, 2)


@settings(max_examples=25)
@given(st.sampled_from(FAMILIES), st.integers(8, 80), st.integers(0, 99), st.integers(-100, 100))
def test_floods_are_ordered_and_follow_the_units(family, n, seed, power):
    flows, unit = fl.GEV(400, 100, -0.1).rvs(n, seed=seed), 3.0**power
    plain, scaled = (fl.posterior(flows * u, family).table([2, 100]) for u in (1, unit))
    floods = plain[["lower", "estimate", "upper"]].to_numpy()
    assert (np.diff(floods, axis=0) > 0).all()
    assert (np.diff(floods, axis=1) > 0).all()
    assert plain["predictive"][1] > plain["estimate"][1]
    columns = ["lower", "estimate", "upper", "predictive"]
    np.testing.assert_allclose(scaled[columns] / unit, plain[columns], rtol=1e-3)


def test_families_are_weighted_and_averaged():
    members = [fl.posterior(FLOWS, name) for name in ("gumbel", "gev", "lp3")]
    average = fl.average_posteriors(members)
    weights = np.exp(-np.array([p.waic - members[0].waic for p in members]) / 2)
    weights /= weights.sum()
    assert average.table["weight"].to_numpy() == pytest.approx(weights)
    level = average.predictive_level(100)
    assert weights @ [p.risk(level) for p in members] == pytest.approx(0.01, rel=1e-4)
    floods = [p.sample(20_000, 1, 100)["T100"] for p in members]
    limits = average.interval(100).to_numpy()[0, 1:]
    shares = [weights @ [(own < limit).mean() for own in floods] for limit in limits]
    assert shares == pytest.approx([0.5, 0.05, 0.95], abs=0.01)
    assert "gumbel" in repr(average)

    by_evidence = fl.average_posteriors(members[:2], by="evidence").weights
    factor = np.exp(members[1].log_evidence - members[0].log_evidence)
    assert by_evidence["gev"] / by_evidence["gumbel"] == pytest.approx(factor)
    with pytest.raises(fl.DataError, match="flat in different things"):
        fl.average_posteriors(members, by="evidence")
    with pytest.raises(fl.DataError, match="not of the same flows"):
        fl.average_posteriors([members[0], fl.posterior(FLOWS[1:])])
