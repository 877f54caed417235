"""`ml` for Gumbel, GEV and Pareto."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import floodlab as fl
import likelihood_oracle as oracle

GOLOK = fl.example().flow


@pytest.fixture(scope="module")
def survey():
    """10,000 samples with n from 10 to 100 and k from -0.5 to 0.5, fitted in wild units."""
    rng = np.random.default_rng(2026)
    count = 10_000
    k, n = rng.uniform(-0.5, 0.5, (count, 1)), rng.integers(10, 101, (count, 1))
    z = np.where(np.arange(100) < n, (1 - rng.exponential(size=(count, 100)) ** k) / k, np.nan)
    unit, datum = 10 ** rng.uniform(-6, 9, count), rng.uniform(0, 20, count)
    fits = fl.fit_many((z + datum[:, None]) * unit[:, None], "gev", "ml")
    point = np.array(
        [fits.params["loc"] / unit - datum, fits.params["scale"] / unit, fits.params["k"]]
    )
    return z, fits, point, fits.loglik + n[:, 0] * np.log(unit)


def test_every_fit_is_a_maximum_or_says_that_there_is_none(survey):
    z, fits, point, loglik = survey
    assert set(fits.failures) == {fl.Status.NO_MAXIMUM}
    z, point = z[fits.ok], point[:, fits.ok]
    assert_allclose(loglik[fits.ok], oracle.gev_loglik(z, *point), rtol=0, atol=1e-7)
    gradient = oracle.gev_gradient(z, point)
    steps = 1e-7 * np.eye(3)[:, :, None]
    hessian = np.stack([oracle.gev_gradient(z, point + s) - gradient for s in steps], axis=1) / 1e-7
    assert np.all(np.linalg.eigvalsh(hessian) < 0)
    newton_step = np.linalg.solve(-hessian, gradient[:, :, None])[:, :, 0]
    assert np.sqrt(np.sum(newton_step * gradient, axis=1)).max() < 1e-6  # in standard errors


def test_an_independent_search_finds_no_maximum_that_was_missed(survey):
    z, fits, _, loglik = survey
    shortest = np.argsort(fits.n, kind="stable")[:120]
    several = np.flatnonzero(fits.flags & fl.Flag.SEVERAL_SOLUTIONS.value)
    for row in {*np.flatnonzero(~fits.ok), *several, *shortest, *range(30)}:
        heights = [height for _, height in oracle.gev_maxima(z[row][~np.isnan(z[row])])]
        if fits.ok[row]:
            assert max(heights, default=-np.inf) <= loglik[row] + 1e-7
        else:
            assert not heights


def test_the_best_maximum_of_two_kinds_of_flood_is_found():
    rng = np.random.default_rng(7)
    shape = (120, 40)
    second = rng.random(shape) < rng.uniform(0.4, 0.8, (shape[0], 1))
    spread, distance = (np.exp(rng.uniform(*ends, (shape[0], 1))) for ends in [(0, 3), (2, 4)])
    flows = rng.exponential(size=shape) + second * (distance + spread * rng.random(shape))
    fits = fl.fit_many(flows, "gev", "ml")
    assert np.count_nonzero(fits.flags & fl.Flag.SEVERAL_SOLUTIONS.value) >= 10
    for x, loglik in zip(flows, fits.loglik, strict=True):
        assert all(height <= loglik + 1e-7 for _, height in oracle.gev_maxima(x))


@pytest.mark.parametrize("sample", ["golok", "skewed40"])
@pytest.mark.parametrize("kind", ["complete", "left", "right", "double"])
def test_phien_and_fang(paper_fits, sample, kind):
    data = paper_fits["gev-gumbel-lp3-tcev"][sample]
    case = data["gev"][f"ml_{kind}"]
    censor = fl.Censor(below=case["xl"], above=case["xu"])
    gev, gumbel = (fl.fit(data["data"], dist, "ml", censor) for dist in ("gev", "gumbel"))
    assert gev.params == pytest.approx(
        {"loc": case["c"], "scale": case["a"], "k": case["b"]}, rel=1e-9
    )
    assert gumbel.params == pytest.approx(
        {"loc": case["ev1"]["c"], "scale": case["ev1"]["a"]}, rel=1e-9
    )
    assert (gev.loglik, gev.aic, gumbel.aic) == pytest.approx(
        (case["loglik"], case["aic_gev"], case["aic_ev1"]), rel=1e-12
    )


def mixed_record(x):
    """Exact, left-, right- and interval-censored values, in every order."""
    lower, upper = x.copy(), x.copy()
    low, high = np.quantile(x, [0.25, 0.9])
    lower[::3], upper[::3] = np.floor(x[::3] / 40) * 40, np.floor(x[::3] / 40) * 40 + 40
    lower[x < low], upper[x < low] = -np.inf, low
    lower[x > high], upper[x > high] = high, np.inf
    lower[1], upper[1] = x[1] - 20, np.inf
    return lower, upper


@pytest.mark.parametrize(
    "parent",
    [fl.Gumbel(300, 90), fl.GEV(300, 90, -0.2), fl.GEV(300, 90, 0.2), fl.GPA(150, 200, -0.1)],
    ids=str,
)
@pytest.mark.parametrize("seed", range(3))
def test_mixed_censoring_against_a_simplex_search(parent, seed):
    lower, upper = mixed_record(parent.rvs(80, seed))
    exact = lower == upper
    loglik = oracle.censored_loglik(parent.name, lower[exact], lower[~exact], upper[~exact])
    fit = fl.fit(fl.Record.from_intervals(lower, upper), parent.name)
    point, errors = (np.array(list(d.values())) for d in (fit.params, fit.standard_errors))
    theirs, height = oracle.simplex_maximum(loglik, list(parent.params.values()))
    assert (fit.method, fit.n) == ("ml", 80)
    assert fit.loglik == pytest.approx(height, abs=1e-8)
    assert np.all(np.abs(point - theirs) < 1e-4 * errors)
    covariance = np.linalg.inv(-oracle.hessian(loglik, point, 1e-3 * errors))
    assert_allclose(
        fit.cov / np.outer(errors, errors), covariance / np.outer(errors, errors), atol=1e-4
    )


def test_type_two_censoring_is_at_the_last_value_kept():
    x = np.sort(GOLOK)
    by_rank = fl.fit(GOLOK, "gev", censor=fl.Censor(smallest=5, upper_fraction=0.1))
    by_hand = stats.CensoredData(x[5:-3], left=[x[5]] * 5, right=[x[-4]] * 3)
    assert by_rank.params == pytest.approx(fl.fit(by_hand, "gev").params, rel=1e-11)
    assert by_rank.params == fl.fit(GOLOK, "gev", censor=fl.Censor(below=x[5], above=x[-4])).params


@pytest.mark.parametrize("width", [1e-10, 1e-6, 1e-2, 2e-2, 1e-1])
def test_narrow_intervals_act_as_exact_values(width):
    exact = fl.fit(GOLOK, "gev", "ml")
    lower, upper = GOLOK - width / 2, GOLOK + width / 2
    fit = fl.fit(fl.Record.from_intervals(lower, upper), "gev")
    assert fit.params == pytest.approx(exact.params, rel=1e-6)
    assert fit.loglik == pytest.approx(exact.loglik + np.log(upper - lower).sum(), abs=1e-5)


def test_a_free_pareto_bound_is_the_smallest_value():
    fit = fl.fit(GOLOK, "gpa", "ml")
    known = fl.fit(GOLOK, "gpa", "ml", fixed={"loc": GOLOK.min()})
    assert fit.params == known.params
    assert (fit.cov_names, fit.cov.shape, fit.aic) == (("scale", "k"), (2, 2), known.aic + 2)
    assert fl.Flag.BOUND_AT_DATA in fit.flags
    assert "smallest value" in fit.warnings[0]
    with pytest.raises(fl.DataError, match="make an observation impossible"):
        fl.fit(GOLOK, "gpa", "ml", fixed={"loc": 100})


@pytest.mark.parametrize("seed", range(6))
def test_a_pareto_bound_under_binned_data(seed):
    lower = np.floor(fl.GPA(200, 150, 0).rvs(60, seed) / 50) * 50
    fit = fl.fit(fl.Record.from_intervals(lower, lower + 50), "gpa")
    loglik = oracle.censored_loglik("gpa", lower[:0], lower, lower + 50)
    assert fit.loglik == pytest.approx(loglik(list(fit.params.values())), rel=1e-12)
    assert fit.loglik >= oracle.simplex_maximum(loglik, [205, 150, 0.01])[1] - 1e-9


def test_a_long_record():
    x = fl.GEV(1e4, 3e3, -0.15).rvs(3000, seed=4)
    fit = fl.fit(x, "gev", "ml")
    point = np.array([[value] for value in fit.params.values()])
    assert np.all(np.abs(oracle.gev_gradient(x[None], point)[0] * np.sqrt(np.diag(fit.cov))) < 1e-8)


def test_r_evd(r_packages):
    cases = [case for case in r_packages["ml_fits"] if case["model"] != "gev_q100"]
    assert len(cases) > 20
    for case in cases:
        x = np.array(r_packages["data"][case["data"]]["x"])
        if case["model"] == "gpd":
            fit = fl.fit(x[x > case["threshold"]], "gpa", "ml", fixed={"loc": case["threshold"]})
        else:
            fit = fl.fit(x, case["model"], "ml")
        tight = case["tight"]
        assert fit.loglik == pytest.approx(tight["loglik"], abs=1e-9)
        for name, value in tight["estimate"].items():
            ours, error = getattr(fit.dist, name.replace("shape", "xi")), tight["std_err"][name]
            assert ours == pytest.approx(value, abs=max(1e-9, 10 * case["err"]["estimate"]) * error)
            # The Hessian is that of the last iterate, at most 1e-6 standard errors away.
            tolerance = max(1e-6, 10 * case["err"]["std_err"])
            assert fit.standard_errors[name.replace("shape", "k")] == pytest.approx(
                error, rel=tolerance
            )
