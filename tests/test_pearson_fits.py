"""The estimators of Pearson III and log-Pearson III, against exact fits and their own equations."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import floodlab as fl

LN10 = math.log(10)
WINDOW = {"window": (0.01, 50), "fallback": True}
REPORT = {
    "mmd": ("direct_moments", {}),
    "mmi1": ("mom", {}),
    "mmi2": ("mom", {"inflate_skew": True}),
    "mix": ("mixed_moments", {}),
    "mle": ("ml", {}),
    "ent": ("entropy", {}),
    "ent_ddof0": ("entropy", {"ddof": 0}),
} | {
    f"{label}_report_window_{side}_first": (method, WINDOW | {"first_side": side})
    for label, method in [("mle", "ml"), ("ent", "entropy")]
    for side in ["positive", "negative"]
}
METHODS = ["lmom", "mom", "direct_moments", "mixed_moments", "ml", "entropy"]


def flows(n, count=40):
    parents = [(0.2, -1.5), (0.02, 0), (0.5, 0.3), (0.2, 1.5)]
    return np.vstack([fl.LogPearsonIII(2, *p).rvs((count, n), seed=n) for p in parents])


def fitted(fits):
    return [fl.LogPearsonIII(*p) for p in zip(*fits.params.values(), strict=True)]


@pytest.mark.parametrize("record", ["golok", "skewed40"])
def test_exact_fits(paper_fits, record):
    sample = paper_fits["gev-gumbel-lp3-tcev"][record]
    assert sample["lp3"].keys() == REPORT.keys()
    for label, truth in sample["lp3"].items():
        method, options = REPORT[label]
        fit = fl.fit(sample["data"], "lp3", method, **options)
        found = [fit.dist.mean * LN10, fit.dist.sd * LN10, fit.dist.skew]
        assert_allclose(found, [truth["mu"], truth["sigma"], truth["skew"]], 1e-8, err_msg=label)
        quantiles = fit.dist.ppf([float(f) for f in truth["quantiles"]])
        assert_allclose(quantiles, list(truth["quantiles"].values()), 1e-8)
        assert fit.loglik == pytest.approx(truth["loglik"] or -math.inf, rel=1e-8)
        assert (fl.Flag.EXCLUDES_DATA in fit.flags) == (truth["loglik"] is None)


def test_lmom_against_r(r_packages):
    cases = [case for case in r_packages["lmom_fits"] if case["dist"] == "pe3"]
    assert cases
    for case in cases:
        logs = case["transform"] == "log10"
        dist = fl.fit(r_packages["data"][case["data"]]["x"], "lp3" if logs else "pe3").dist
        l1, l2, l3 = fl.PearsonIII(**dist.params).lmoments(3)
        assert_allclose([l1, l2, l3 / l2], case["lmom"][:3], rtol=1e-11, atol=1e-12)
        # R's rational approximation gives the gamma shape to 3e-5.
        assert_allclose(list(dist.params.values()), list(case["para"].values()), rtol=3e-5)
        quantiles = np.log10(dist.ppf(case["F"])) if logs else dist.ppf(case["F"])
        assert_allclose(quantiles, case["quantile"], rtol=3e-5, atol=3e-5 * dist.sd)


def test_a_record_on_which_other_tools_disagreed(pitfalls):
    (case,) = (case for case in pitfalls["cases"] if case["id"] == "lp3-r-versus-python")
    for method, key in ("lmom", "lp3_lmoments_log10"), ("mom", "lp3_moments_log10"):
        for data in case["input"], np.array(case["input"])[::-1, None]:
            fit = fl.fit(data, "lp3", method)
            truth = [case["answer"][key][name] for name in ("mean", "sd", "skew", "q100")]
            assert_allclose([*fit.params.values(), fit.return_level(100)], truth, rtol=5e-7)


def test_lmom_solves_the_exact_equation_at_every_lskew():
    t3 = np.linspace(-0.999, 0.999, 400)
    fits = fl.fit_many(np.column_stack([-np.ones(400), -t3, np.ones(400)]), "pe3", "lmom")
    skew = fits.params["skew"]
    a = 4 / skew**2
    assert_allclose(
        np.sign(skew) * (6 * special.betainc(a, 2 * a, 1 / 3) - 3), t3, atol=1e-12, rtol=0
    )
    assert_allclose(
        fits.params["sd"] * special.poch(a, 0.5) / np.sqrt(np.pi * a), 2 / 3, rtol=1e-10
    )


@pytest.mark.parametrize("n", [4, 30])
def test_direct_moments_match_three_moments_of_the_flows(n):
    x = flows(n)
    found = np.array([d.moments()[:3] for d in fitted(fl.fit_many(x, "lp3", "direct_moments"))])
    z = (x.T - x.mean(1)) / x.std(1)
    assert_allclose(found.T, [x.mean(1), x.std(1), (z**3).mean(0)], rtol=1e-9)


@pytest.mark.parametrize(("n", "ddof"), [(4, 1), (30, 1), (30, 0)])
def test_mixed_moments_match_two_of_the_flows_and_one_of_the_logs(n, ddof):
    x = flows(n)
    dists = fitted(fl.fit_many(x, "lp3", "mixed_moments", ddof=ddof))
    found = np.array([[*d.moments()[:2], d.mean] for d in dists])
    assert_allclose(found.T, [x.mean(1), x.std(1, ddof=ddof), np.log10(x).mean(1)], rtol=1e-10)


def entropy_residual(y, sd, skew):
    a = 4 / skew**2
    return np.log(a) - special.digamma(a) + np.log1p(skew / 2 * (y.T - y.mean(1)) / sd).mean(0)


@pytest.mark.parametrize("n", [3, 10, 40])
@pytest.mark.parametrize(
    ("ddof", "side"), [(1, "data"), (0, "data"), (1, "positive"), (1, "negative")]
)
def test_entropy_returns_the_only_root_on_its_side(n, ddof, side):
    y = np.log(flows(n))
    _, sd, skew = fl.fit_many(y, "pe3", "entropy", ddof=ddof, first_side=side).params.values()
    assert_allclose(sd, y.std(1, ddof=ddof), rtol=1e-12)
    deviations = y.T - y.mean(1)
    sign = {"data": np.sign((deviations**3).sum(0)), "positive": 1, "negative": -1}[side]
    assert (np.sign(skew) == sign).all()
    limit = -2 * sd / (sign * deviations).min(0) * sign
    usable = (abs(skew) > 0.02) & (skew / limit < 0.9999)  # where doubles resolve the residual
    assert usable.mean() > 0.8
    y, sd, skew, limit = y[usable], sd[usable], skew[usable], limit[usable]
    assert_allclose(entropy_residual(y, sd, skew), 0, atol=1e-11)
    for share in np.linspace(0.1, 0.95, 18):
        assert (entropy_residual(y, sd, share * skew) > 0).all()
        assert (entropy_residual(y, sd, skew + share * (limit - skew)) < 0).all()


def test_entropy_outside_the_window_fails_or_falls_back_as_asked():
    record = fl.example("golok")
    with pytest.raises(fl.FitError) as error:
        fl.fit(record, "lp3", "entropy", window=(40, 50))
    assert error.value.status == fl.Status.NO_SOLUTION
    fit = fl.fit(record, "lp3", "entropy", window=(40, 50), fallback=True)
    assert fl.Flag.FALLBACK in fit.flags
    assert fit.params == pytest.approx(fl.fit(record, "lp3", "mom", fixed={"skew": 0}).params)
    # The root on the side of the sample skew is 0.08 from the data.
    assert fl.fit(record, "lp3", "entropy", window=(0.2, 50)).dist.skew > 0


@pytest.mark.parametrize("method", ["lmom", "mom", "ml"])
def test_a_fixed_skew_is_held(method):
    x = flows(30)[50]
    y = np.log10(x)
    sd = {"lmom": fl.lmoments(y, 2)[1] * math.sqrt(math.pi), "mom": y.std(ddof=1), "ml": y.std()}
    found = fl.fit(x, "lp3", method, fixed={"skew": 0}).params
    assert found == pytest.approx({"mean": y.mean(), "sd": sd[method], "skew": 0}, rel=1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("flow", [0, -3])
def test_flows_that_are_not_positive_are_named_with_the_remedy(method, flow):
    values = [120, 340, flow, 95, 410, 222]
    with pytest.raises(fl.DataError, match=r"1992.*Censor\(below"):
        fl.fit(fl.Record(values, range(1990, 1996)), "lp3", method)
    with pytest.raises(fl.DataError, match=r"index 2.*Censor\(below"):
        fl.fit(values, "lp3", method)
    assert fl.fit_many([values], "lp3", method).status[0] == fl.Status.NOT_POSITIVE


def test_the_remedy_for_zero_flows_works():
    x = np.sort(flows(40)[90])
    censor = fl.Censor(below=x[2])
    expected = fl.fit(x, "lp3", "ml", censor=censor).params
    x[:2] = -1, 0
    assert fl.fit(x, "lp3", "ml", censor=censor).params == expected
