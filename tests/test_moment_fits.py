"""`lmom` and `mom` for Gumbel, GEV and Pareto."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import floodlab as fl

GOLOK = fl.example()


def test_golok_pareto_and_its_warning():
    with pytest.warns(fl.FitWarning) as caught:
        fit = fl.fit(GOLOK, "gpa", "lmom")
    assert [round(fit.params[p], d) for p, d in (("k", 3), ("scale", 1), ("loc", 2))] == [
        0.799,
        476.8,
        133.36,
    ]
    assert round(fit.return_level(100), 1) == 715.1
    assert "record flood (815.9 of 1997) lies beyond the fitted upper bound" in fit.warnings[0]
    assert [str(w.message) for w in caught] == fit.warnings
    assert fit.flags == fl.Flag.EXCLUDES_DATA
    assert (fit.loglik, fit.aic, fit.cov) == (-np.inf, None, None)


@pytest.mark.parametrize("sample", ["golok", "skewed40"])
def test_papers_fits(paper_fits, sample):
    case = paper_fits["gev-gumbel-lp3-tcev"][sample]
    gev = case["gev"]["pwm_exact_b"]
    fit = fl.fit(case["data"], "gev", "pwm")
    assert fit.params == pytest.approx(
        {"loc": gev["c"], "scale": gev["a"], "k": gev["b"]}, rel=1e-11
    )
    for name in ("mom", "pwm", "mle"):
        gumbel = case["gumbel"][name]
        fit = fl.fit(case["data"], "gumbel", name)
        assert fit.params == pytest.approx(
            {"loc": gumbel["b"], "scale": 1 / gumbel["a"]}, rel=1e-11
        )


@pytest.mark.parametrize("name", ["gev", "gpa"])
@given(k=st.floats(-0.9, 3), n=st.integers(3, 80), seed=st.integers(0, 1000))
@pytest.mark.usefixtures("recent_scipy")
def test_the_equations_are_solved_to_rounding(name, k, n, seed):
    x = fl.distribution(name, 10, 2, k).rvs(n, seed)
    sample = stats.lmoment(x, order=[1, 2, 3], standardize=False)
    assert_allclose(fl.fit(x, name, "lmom").dist.lmoments(3), sample, atol=1e-10 * sample[1])
    for ddof in (0, 1):
        expected = [x.mean(), x.std(ddof=ddof), stats.skew(x, bias=ddof == 0)]
        assert_allclose(
            fl.fit(x, name, "mom", ddof=ddof).dist.moments()[:3], expected, rtol=1e-9, atol=1e-10
        )


def test_a_known_pareto_bound_uses_the_first_two_moments():
    x = GOLOK.flow
    l1, l2 = fl.lmoments(x, 2)
    k = (l1 - 50) / l2 - 2
    expected = {"loc": 50, "scale": (1 + k) * (l1 - 50), "k": k}
    assert fl.fit(x, "gpa", "lmom", fixed={"loc": 50}).params == pytest.approx(expected, rel=1e-12)
    k = ((l1 - 50) ** 2 / x.var(ddof=1) - 1) / 2
    expected = {"loc": 50, "scale": (1 + k) * (l1 - 50), "k": k}
    assert fl.fit(x, "gpa", "mom", fixed={"loc": 50}).params == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("method", ["lmom", "mom", "ml"])
def test_gev_with_zero_shape_is_gumbel(method):
    options = {"ddof": 1} if method == "mom" else {}
    gev = fl.fit(GOLOK, "gev", method, fixed={"k": 0}, **options)
    assert gev.params == pytest.approx(fl.fit(GOLOK, "gumbel", method).params | {"k": 0}, rel=1e-11)


def test_no_solution_names_a_method_that_works():
    with pytest.raises(fl.FitError, match=r"no solution.*gev by \w+ does fit") as caught:
        fl.fit([1, 1, 1, 1, 1, 1, 9], "gev", "lmom")
    assert caught.value.status == fl.Status.NO_SOLUTION
    with pytest.raises(fl.FitError, match="no solution"):
        fl.fit(GOLOK, "gev", "mom", fixed={"k": -0.6})


def test_r_lmom(r_packages):
    names = {"gev": "gev", "gpa": "gpa", "gum": "gumbel"}
    cases = [case for case in r_packages["lmom_fits"] if case["dist"] in names]
    assert len(cases) > 30
    for case in cases:
        x = np.array(r_packages["data"][case["data"]]["x"])
        x = np.log10(x) if case["transform"] == "log10" else x
        fixed = None if case["bound"] is None else {"loc": case["bound"]}
        fit = fl.fit(x, names[case["dist"]], "lmom", fixed=fixed)
        # lmom's own error in the L-moments grows about thirtyfold on its way to far quantiles.
        tolerance = max(1e-10, 100 * case["err"]["lmom"])
        assert_allclose(
            fit.dist.ppf(case["F"]),
            case["quantile"],
            rtol=tolerance,
            atol=tolerance * case["lmom"][1],
        )
        assert_allclose(
            list(fit.params.values()), list(case["para"].values()), rtol=tolerance, atol=tolerance
        )


def test_cases_that_other_tools_got_wrong(pitfalls):
    checked = 0
    for case in pitfalls["cases"]:
        for key, method in (
            ("gev_lmoments", "lmom"),
            ("gev_mle", "ml"),
            ("gev_product_moments_divisor_n", "mom"),
        ):
            if key not in case["answer"] or not isinstance(case["input"], list):
                continue
            checked += 1
            if (answer := case["answer"][key]) is None:
                with pytest.raises(fl.FitError, match="no interior maximum"):
                    fl.fit(case["input"], "gev", method)
                continue
            fit = fl.fit(case["input"], "gev", method)
            ours = {"mu": fit.dist.loc, "sigma": fit.dist.scale, "xi": fit.dist.xi}
            ours |= {"q100": fit.return_level(100), "loglik": fit.loglik}
            for name in ours.keys() & answer.keys():
                assert ours[name] == pytest.approx(answer[name], rel=1e-6, abs=1e-7), case["id"]
    assert checked == 11
