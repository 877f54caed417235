"""The profile, r* and delta limits of likelihood fits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

import floodlab as fl
from floodlab._native.registry import FAMILIES

WITH_PROFILE = [name for name, f in FAMILIES.items() if "ml" in f.methods and name != "tcev"]
Z90 = stats.norm.isf(0.05)


def ends(frame):
    return frame[["lower", "upper"]].to_numpy()


def evd_cases(r_packages):
    for case in r_packages["ml_fits"]:
        flows = np.array(r_packages["data"][case["data"]]["x"])
        if case["model"] == "gpd":
            threshold = case["threshold"]
            yield case, fl.fit(flows[flows > threshold], "gpa", "ml", fixed={"loc": threshold})
        else:
            yield case, fl.fit(flows, case["model"].removesuffix("_q100"), "ml")


def test_profile_limits_equal_evds(r_packages):
    compared = 0
    for case, fit in evd_cases(r_packages):
        theirs = case["tight"].get("profile95")
        if theirs is None or "profile_deviance" in case["suspect"]:
            continue
        if "quantile" in theirs:
            ours = fit.interval(100, 0.95, "profile")
        else:
            ours = fit.parameter_interval(0.95, "profile")
        expected = np.array([[-v[1], -v[0]] if p == "shape" else v for p, v in theirs.items()])
        # evd's deviance is off by a measured amount, which moves a limit by a share of it.
        allowed = np.reshape(case["err"]["profile_deviance"], (-1, 2)) + 1e-6
        if "shape" in theirs:
            allowed[-1] = allowed[-1, ::-1]
        reach = np.abs(expected - ours[["estimate"]].to_numpy())
        assert np.all(np.abs(ends(ours) - expected) < 0.5 * allowed * reach), case["data"]
        compared += 1
    assert compared >= 25


def test_the_floods_standard_error_equals_evds(r_packages):
    cases = [
        (case, fit)
        for case, fit in evd_cases(r_packages)
        if case["model"] == "gev_q100" and "std_err" not in case["suspect"]
    ]
    assert len(cases) >= 5
    for case, fit in cases:
        error = np.ptp(ends(fit.interval(100, method="delta"))) / (2 * Z90)
        expected = case["tight"]["std_err"]["quantile"]
        assert error == pytest.approx(expected, rel=max(1e-6, 10 * case["err"]["std_err"]))


@pytest.mark.parametrize("name", WITH_PROFILE)
@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize("period", [2, 100])
def test_profile_limits_are_the_extreme_floods_within_the_deviance(name, censored, period):
    flows = np.sort(fl.distribution(name, *FAMILIES[name].example).rvs(80, seed=3))
    low, high = (flows[12], flows[-3]) if censored else (None, None)
    fit = fl.fit(flows, name, "ml", fl.Censor(below=low, above=high))
    root = np.linalg.cholesky(fit.cov)
    centre = np.array([fit.params[p] for p in fit.cov_names])

    def member(x):
        moved = dict(zip(fit.cov_names, centre + root @ x, strict=True))
        return fl.distribution(name, **fit.params | moved)

    def slack(x):
        dist = member(x)
        with np.errstate(divide="ignore"):
            total = dist.logpdf(flows[12:-2] if censored else flows).sum()
            if censored:
                total += 12 * np.log(dist.cdf(low)) + 2 * np.log(dist.sf(high))
        return max(2 * (total - fit.loglik), -1e3) + Z90**2

    def flood_at_the_edge(direction):
        unit, reach = direction / np.linalg.norm(direction), 1.5
        while slack(reach * unit) > 0:
            reach *= 1.2
        radius = optimize.brentq(lambda r: slack(r * unit), 0, reach, xtol=1e-9)
        return member(radius * unit).return_level(period)

    slope = optimize.approx_fprime(0 * centre, lambda x: member(x).return_level(period))
    uphill, across = slope / np.linalg.norm(slope), linalg.null_space(slope[None])
    limits = ends(fit.interval(period, method="profile"))[0]
    for sign, limit in zip((-1, 1), limits, strict=True):
        found = optimize.minimize(
            lambda turn, sign=sign, limit=limit: (
                -sign * flood_at_the_edge(sign * uphill + across @ turn) / limit
            ),
            np.zeros(across.shape[1]),
            method="Nelder-Mead",
            options={"initial_simplex": 0.1 * np.eye(len(centre))[:, 1:], "xatol": 2e-3},
        )
        extreme = flood_at_the_edge(sign * uphill + across @ found.x)
        assert extreme == pytest.approx(limit, rel=1e-5)


@pytest.mark.parametrize("name", WITH_PROFILE)
def test_holding_a_parameter_at_its_limit_costs_the_deviance(name):
    flows = fl.distribution(name, *FAMILIES[name].example).rvs(200, seed=3)
    fit = fl.fit(flows, name, "ml")
    fixable = FAMILIES[name].methods["ml"].fixable
    for row in fit.parameter_interval(method="profile").itertuples():
        assert row.lower < row.estimate < row.upper
        for limit in (row.lower, row.upper) if row.parameter in fixable else ():
            held = fl.fit(flows, name, "ml", fixed={row.parameter: limit})
            assert 2 * (fit.loglik - held.loglik) == pytest.approx(Z90**2, abs=1e-5)


@pytest.mark.parametrize("hidden", [0, 5])
def test_rstar_gives_the_exponentials_exact_limits(hidden):
    flows = fl.GPA(0, 50, 0).rvs(15, seed=1)
    fit = fl.fit(flows, "gpa", "ml", fl.Censor(largest=hidden), fixed={"loc": 0, "k": 0})
    kept = len(flows) - hidden
    exact = fit.return_level(100) * 2 * kept / stats.chi2.isf([0.05, 0.95], 2 * kept)
    assert_allclose(ends(fit.interval(100))[0], exact, rtol=3e-4)
    assert not np.allclose(ends(fit.interval(100, method="profile"))[0], exact, rtol=1e-2)


@pytest.mark.parametrize("period", [2, 100])
def test_rstar_gives_the_normals_exact_limits(period):
    flows = stats.norm(100, 10).rvs(20, random_state=1)
    fit = fl.fit(flows, "pe3", "ml", fixed={"skew": 0})
    factors = stats.nct(19, stats.norm.isf(1 / period) * np.sqrt(20)).ppf([0.05, 0.95])
    exact = flows.mean() + flows.std(ddof=1) * factors / np.sqrt(20)
    assert_allclose(ends(fit.interval(period))[0], exact, atol=0.005 * np.ptp(exact))


def test_limits_follow_the_units():
    flows = fl.example().flow
    plain = ends(fl.fit(flows, "gev", "ml").interval([2, 100]))
    for unit in (1e-6, 1e9):
        moved = fl.fit((flows + 5000) * unit, "gev", "ml").interval([2, 100])
        assert_allclose(ends(moved) / unit - 5000, plain, rtol=1e-5)


def test_an_unbounded_limit_is_infinite_and_says_so():
    fit = fl.fit([112, 120, 131, 160, 200, 305, 1560], "gev", "ml")
    with pytest.warns(fl.FitWarning, match="unbounded"):
        limits = fit.interval(100)
    assert limits.upper[0] == np.inf
    assert 0 < limits.lower[0] < limits.estimate[0]


def test_a_choice_of_gumbel_keeps_the_gevs_limits():
    flows = fl.Gumbel(300, 100).rvs(50, seed=1)
    chosen = fl.fit(flows, "gev", "ml_aic")
    assert chosen.params["k"] == 0
    assert_allclose(ends(chosen.interval(100)), ends(fl.fit(flows, "gev", "ml").interval(100)))


def test_a_method_without_a_likelihood_has_no_profile():
    with pytest.raises(fl.DataError, match="no profile likelihood"):
        fl.fit(fl.example()).interval(100, method="profile")


def test_a_tcev_of_known_shape_nearly_gumbel_has_gumbels_profile():
    flows = fl.example().flow
    tcev = fl.fit(flows, "tcev", "ml", shape=(1.001, 1e-6)).interval(100, method="profile")
    gumbel = fl.fit(flows, "gumbel", "ml").interval(100, method="profile")
    assert_allclose(ends(tcev), ends(gumbel), rtol=1e-4)
