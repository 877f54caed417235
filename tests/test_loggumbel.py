"""Log-Gumbel, and the estimators of Strupczewski, Kochanek and Singh."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import floodlab as fl

TRUNCATED = ["truncated_lmom", "truncated_mom", "truncated_ml"]


def estimators_for(case):
    """Every estimator that should give this fit."""
    options, kind = case["options"], case["function"].removeprefix("lg_").replace("pwm", "lmom")
    if kind == "lmom_exact":
        return [fl.Estimator("loggumbel", "censored_lmom", fl.Censor(largest=1))]
    censor = fl.Censor(largest=options.get("drop", 0))
    if kind == "ml_type2":
        return [fl.Estimator("loggumbel", "ml", censor)]
    extra = {"ddof": options["ddof"]} if "ddof" in options else {}
    truncated = fl.Estimator("loggumbel", f"truncated_{kind}", censor, **extra)
    whole = [] if censor else [fl.Estimator("loggumbel", kind, **extra)]
    return [truncated.replace(f_t=options.get("FT")), *whole]


def test_the_papers_fits(paper_fits):
    book = paper_fits["loggumbel-gpa"]
    cases = [c for c in book["fits"] if c["function"][:2] == "lg" and "omit_FT" not in c["options"]]
    assert len(cases) == 44
    for case in cases:
        for estimator in estimators_for(case):
            dist = fl.fit(book["samples"][case["sample"]], estimator).dist
            expected = {name: case["parameters"][name] for name in dist.params}
            assert dist.params == pytest.approx(expected, rel=1e-8), estimator
            for probability, flow in case["quantiles"].items():
                assert dist.ppf(float(probability)) == pytest.approx(flow, rel=1e-8), estimator


def test_functions_are_those_of_the_frechet_distribution():
    dist, frechet = fl.LogGumbel(200, 0.2), stats.invweibull(5, scale=200)
    x = [-1, 0, 90, 200, 1e3, 1e20]
    for name in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(dist, name)(x), getattr(frechet, name)(x), rtol=1e-12)
    mean, variance, skew, kurtosis = frechet.stats("mvsk")
    assert_allclose(dist.moments(), [mean, variance**0.5, skew, kurtosis], rtol=1e-11)
    assert_allclose(dist.lmoments(2), [mean, mean * (2**0.2 - 1)], rtol=1e-13)


@pytest.mark.parametrize("cv", [1e-9, 0.01, 0.3, 0.5, 1, 2, 100])
def test_from_moments(cv):
    dist = fl.LogGumbel.from_moments(mean=50, cv=cv)
    with mpmath.workdps(50):
        first, second = (mpmath.gamma(1 - r * mpmath.mpf(dist.alpha)) for r in (1, 2))
        found = [float(dist.scale * first), float(mpmath.sqrt(second / first**2 - 1))]
    assert_allclose(found, [50, cv], rtol=1e-10)


@pytest.mark.parametrize(("mean", "cv"), [(0, 1), (1, 0), (1, -1), (1, 1e9), (np.nan, 1)])
def test_from_moments_names_the_bad_argument(mean, cv):
    with pytest.raises(fl.DataError, match="cv" if mean == 1 else "mean"):
        fl.LogGumbel.from_moments(mean, cv)


@pytest.mark.parametrize("f_t", [1e-6, 0.05, 0.22, 0.23, 0.6, 0.98, 1 - 1e-9])
def test_truncated_mean_is_the_incomplete_gamma_function(f_t):
    """With alpha fixed, the scale is the mean times F_T/Gamma(1 - alpha, t)."""
    for alpha in [1e-9, 0.3, 0.5, 0.7, 1 - 1e-9, 1, 1.5, 2, 2 + 1e-7, 7.3, 20, 21]:
        fit = fl.fit([1, 2, 3], "loggumbel", "truncated_lmom", fixed={"alpha": alpha}, f_t=f_t)
        with mpmath.workdps(30):
            expected = 2 * f_t / mpmath.gammainc(1 - mpmath.mpf(alpha), -mpmath.log(f_t))
        assert fit.dist.scale == pytest.approx(float(expected), rel=2e-13, abs=0), alpha


@pytest.mark.parametrize("alpha", [0.01, 0.5, 1, 2, 5])
@pytest.mark.parametrize("method", ["truncated_lmom", "truncated_mom"])
def test_truncation_makes_any_alpha_legitimate(method, alpha):
    x = fl.LogGumbel(10, alpha).ppf((np.arange(500) + 0.5) / 500)
    fit = fl.fit(x, "loggumbel", method, fl.Censor(largest=50)).dist
    assert fit.alpha == pytest.approx(alpha, rel=0.1)

    def expected(power, weight):
        """E[x^power F^weight] below F = 0.9."""
        order, rate = 1 - power * fit.alpha, weight + 1
        integral = mpmath.gammainc(order, -rate * np.log(0.9)) / rate**order
        return float(fit.scale**power * integral / 0.9**rate)

    kept = x[:450]
    assert expected(1, 0) == pytest.approx(kept.mean(), rel=1e-11)
    if method == "truncated_lmom":
        assert expected(1, 1) == pytest.approx(fl.pwm(kept)[1], rel=1e-11)
    else:
        assert expected(2, 0) == pytest.approx(np.mean(kept**2), rel=1e-11)


@pytest.mark.parametrize("method", [*TRUNCATED, "lmom", "mom"])
def test_every_positive_sample_has_a_root(method):
    samples = fl.LogGumbel.from_moments(1, 2).rvs((20_000, 10), seed=1)
    censor = fl.Censor(largest=1) if method in TRUNCATED else None
    assert fl.fit_many(samples, "loggumbel", method, censor).ok.all()


@pytest.mark.parametrize("method", [*TRUNCATED, "censored_lmom"])
def test_a_threshold_censors_as_its_rank_does(method):
    samples = fl.LogGumbel(100, 0.3).rvs((16, 20), seed=4)
    counts = (samples > 220).sum(axis=1)
    assert counts.min() == 0 < counts.max()
    together = fl.fit_many(samples, "loggumbel", method, fl.Censor(above=220))
    for row, count in enumerate(counts):
        alone = fl.fit(samples[row], "loggumbel", method, fl.Censor(largest=count))
        assert alone.params == {name: values[row] for name, values in together.params.items()}


@pytest.mark.parametrize("f_t", [0, -0.5, 1.01])
def test_f_t_is_a_probability(f_t):
    with pytest.raises(fl.DataError, match="f_t"):
        fl.Estimator("loggumbel", "truncated_ml", f_t=f_t)


@pytest.mark.parametrize("flow", [0, -2])
@pytest.mark.parametrize("method", fl.methods()["loggumbel"])
def test_a_flow_that_is_not_positive_is_named_with_a_remedy_that_works(method, flow):
    x = [5, 9, flow, 7, 12, 6]
    with pytest.raises(fl.DataError, match=rf"positive.*{flow} at index 2.*Censor\(below=5.0\)"):
        fl.fit(x, "loggumbel", method)
    assert fl.fit(x, "loggumbel", "ml", fl.Censor(below=5)).n == 6
