"""The GEV by `gml`, and the choice among EV1, EV2 and EV3 by `ml_aic`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import floodlab as fl

NO_MAXIMUM = [1.0, 5.0, 8.0, 9.0, 9.5, 9.8, 9.9, 10.0]


@pytest.mark.parametrize("sample", ["golok", "skewed40"])
@pytest.mark.parametrize("side", ["complete", "left", "right", "double"])
def test_aic_makes_phien_and_fangs_choices(paper_fits, sample, side):
    case = paper_fits["gev-gumbel-lp3-tcev"][sample]
    gev = case["gev"][f"ml_{side}"]
    fit = fl.fit(case["data"], "gev", "ml_aic", fl.Censor(below=gev["xl"], above=gev["xu"]))
    assert np.sign(fit.dist.k) == {"EV1": 0, "EV2": -1, "EV3": 1}[gev["aic"]]
    best = gev["ev1"] if gev["aic"] == "EV1" else gev
    expected = {"loc": best["c"], "scale": best["a"], "k": best.get("b", 0)}
    assert fit.params == pytest.approx(expected, rel=1e-6)
    assert fit.loglik == pytest.approx(best["loglik"], rel=1e-10)
    assert fit.aic == pytest.approx(min(gev["aic_ev1"], gev["aic_gev"]), rel=1e-10)


@pytest.mark.parametrize("fixed", [None, {"loc": 100}])
def test_aic_returns_the_winners_own_fit(fixed):
    samples = fl.GEV(100, 40, 0.15).rvs((24, 40), seed=3)
    winners = set()
    for x in samples:
        fits = [fl.fit(x, name, "ml", fixed=fixed) for name in ("gumbel", "gev")]
        best = min(fits, key=lambda fit: fit.aic)
        chosen = fl.fit(x, "gev", "ml_aic", fixed=fixed)
        assert chosen.params == {"k": 0} | best.params
        assert (chosen.aic, chosen.flags) == (best.aic, best.flags)
        assert_array_equal(chosen.cov, np.pad(best.cov, (0, len(chosen.cov) - len(best.cov))))
        winners.add(best.dist.name)
    assert winners == {"gumbel", "gev"}


def test_aic_does_not_let_gumbel_win_by_default():
    with pytest.raises(fl.FitError) as failure:
        fl.fit(NO_MAXIMUM, "gev", "ml_aic")
    assert failure.value.status == fl.Status.NO_MAXIMUM


@pytest.mark.parametrize(
    ("x", "hidden"),
    [(fl.GEV(100, 40, -0.3).rvs(25, seed=1), hidden) for hidden in (0, 4)] + [(NO_MAXIMUM, 0)],
)
def test_gml_is_the_posterior_mode(x, hidden):
    kept = np.sort(x)[: len(x) - hidden]

    def loglik(p):
        shape = p[2], p[0], p[1]
        tail = hidden * stats.genextreme.logsf(kept[-1], *shape) if hidden else 0
        return stats.genextreme.logpdf(kept, *shape).sum() + tail

    best = optimize.minimize(
        lambda p: -loglik(p) - stats.beta.logpdf(p[2] + 0.5, 6, 9),
        [np.median(kept), np.std(kept), -0.1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    fit = fl.fit(x, "gev", "gml", fl.Censor(largest=hidden))
    assert_allclose(list(fit.params.values()), best.x, rtol=1e-6, atol=1e-7)
    assert fit.loglik == pytest.approx(loglik(list(fit.params.values())), rel=1e-11)


@pytest.mark.parametrize("k", [-0.9, -0.1, 0.9])
@pytest.mark.parametrize("n", [10, 300])
def test_gml_always_finds_a_shape_within_its_prior(k, n):
    fits = fl.fit_many(fl.GEV(100, 40, k).rvs((500, n), seed=2), "gev", "gml")
    assert fits.ok.all()
    assert np.abs(fits.params["k"]).max() < 0.5


PRIORS = [
    (fl.Prior.beta(2, 3, (-0.6, 0.9)), stats.beta(2, 3, -0.6, 1.5)),
    (fl.Prior.beta(3, 1.5, (-0.4, -0.1)), stats.beta(3, 1.5, -0.4, 0.3)),
    (fl.Prior.beta(1, 2, (0.3, 0.6)), stats.beta(1, 2, 0.3, 0.3)),
    (fl.Prior.normal(-0.1, 0.15), stats.norm(-0.1, 0.15)),
    (fl.Prior.normal(-0.3, 0.001), stats.norm(-0.3, 0.001)),
    (fl.Prior.normal(-0.1, 0.5, (None, 0)), stats.truncnorm(-np.inf, 0.2, -0.1, 0.5)),
    (fl.Prior.uniform(-0.5, 0.5), stats.uniform(-0.5, 1)),
    (fl.Prior.uniform(-0.4, -0.2), stats.uniform(-0.4, 0.2)),
]


@pytest.mark.parametrize(("prior", "density"), PRIORS, ids=[str(prior) for prior, _ in PRIORS])
def test_gml_maximises_the_likelihood_times_a_chosen_prior(prior, density):
    samples = np.concatenate([fl.GEV(100, 40, k).rvs((8, 30), seed=3) for k in (-0.4, 0, 0.3)])
    fits = fl.fit_many(samples, "gev", "gml", prior=prior)
    loc, scale, k = fits.params.values()
    low, high = prior.bounds
    assert ((low <= k) & (k <= high)).all()
    inside = np.clip(k, low + 1e-12, high - 1e-12)
    assert np.allclose(stats.genextreme.logpdf(samples.T, k, loc, scale).sum(axis=0), fits.loglik)

    everywhere = density.ppf(np.linspace(0.001, 0.999, 12))[:, None] + 0 * k
    shapes = np.clip([*everywhere, k - 1e-4, k + 1e-4], low + 1e-12, high - 1e-12)
    others = fl.fit_many([samples] * len(shapes), "gev", "ml", fixed={"k": shapes})
    heights = np.nanmax(others.loglik + density.logpdf(shapes), axis=0)
    assert (heights <= fits.loglik + density.logpdf(inside) + 1e-8).all()

    at_bound = (k == low) | (k == high)
    limits = fits.interval(100)
    assert (fits.flags[at_bound] & fl.Flag.IRREGULAR).all()
    assert np.isnan(fits.cov[at_bound]).all()
    assert ((limits.lower < limits.estimate) & (limits.estimate < limits.upper)).all()


def test_the_default_prior_is_martins_and_stedingers():
    record, prior = fl.example("golok"), fl.Prior.beta(6, 9, (-0.5, 0.5))
    assert fl.fit(record, "gev", "gml", prior=prior).params == fl.fit(record, "gev", "gml").params


def test_a_chosen_prior_is_saved_to_the_last_digit(tmp_path):
    fit = fl.fit(fl.example("golok"), "gev", "gml", prior=fl.Prior.normal(-1 / 7, 0.1, (None, 1)))
    fit.save(tmp_path / "fit.json")
    assert fl.Fit.load(tmp_path / "fit.json").estimator == fit.estimator


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        (fl.Prior.beta(0.5, 2, (-1, 1)), "no highest point"),
        (fl.Prior.lognormal(0.1, 1), "kind of prior on k"),
        ((6, 9), "must be a Prior"),
        ("normal(0)", "write it as normal"),
    ],
)
def test_unusable_priors_are_refused(prior, message):
    with pytest.raises(fl.DataError, match=message):
        fl.Estimator("gev", "gml", prior=prior)
