"""The TCEV fitted to regions."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import floodlab as fl
from floodlab._regional.tcev import fit_tcev_regions

SHAPE = (3.067, 0.173)
PARENT = fl.TCEV.from_shape(10, 10, SHAPE)
METHODS = ["ml", "entropy", "hybrid"]


@pytest.fixture(scope="module")
def case(paper_fits):
    return paper_fits["gev-gumbel-lp3-tcev"]["tcev_region"]


@pytest.fixture
def records(case):
    return {f"s{i}": np.array(flows) for i, flows in enumerate(case["sites"])}


@pytest.fixture
def unequal():
    """The last site is long enough to be vectorised along its length."""
    lengths = [15, 22, 30, 41, 48, 55, 63, 70, 90, 120, 2100]
    return {i: (i + 1) * PARENT.rvs(n, seed=i) for i, n in enumerate(lengths)}


def assert_matches(region, expected):
    assert_allclose(region.shape, (expected["theta"], expected["Lambda"]), rtol=1e-8)
    assert_allclose([d.theta1 for d in region.sites.values()], expected["theta1"], rtol=1e-8)
    assert_allclose([d.lambda1 for d in region.sites.values()], expected["Lambda1"], rtol=1e-8)
    assert_allclose([d.shape for d in region.sites.values()], [region.shape] * 12, rtol=1e-13)
    assert region.loglik == pytest.approx(expected["loglik"], rel=1e-10)


def test_likelihood_fit_equals_the_reference(case, records):
    assert_matches(fl.fit_regional_tcev(records), case["mle"])


@pytest.mark.parametrize(("constraint", "key"), [(None, "exact"), ("approximate", "eq6_28")])
def test_entropy_roots_equal_the_reference(case, records, constraint, key):
    roots = case[f"pome_roots_{key}"]
    for root, expected in enumerate(roots):
        with pytest.warns(fl.FitWarning) as issued:
            region = fl.fit_regional_tcev(records, "entropy", constraint=constraint, root=root)
        assert_matches(region, expected)
        assert region.flags == fl.Flag.SEVERAL_SOLUTIONS
        assert [str(w.message) for w in issued] == region.warnings
        assert f"several roots for the shape, and this is root={root}" in repr(region)
    with pytest.raises(fl.FitError, match=f"no root number {len(roots)}"):
        fl.fit_regional_tcev(records, "entropy", constraint=constraint, root=len(roots))


def test_hybrid_is_the_entropy_shape_with_likelihood_at_each_site(records):
    region = fl.fit_regional_tcev(records, "hybrid", constraint="approximate")
    assert region.shape == fl.fit_regional_tcev(records, "entropy", constraint="approximate").shape
    for name, flows in records.items():
        assert region.sites[name] == fl.fit(flows, "tcev", "ml", shape=region.shape).dist


@pytest.mark.parametrize("method", ["ml", "entropy"])
def test_a_region_of_one_site_is_the_fit_at_that_site(paper_fits, method):
    x = paper_fits["gev-gumbel-lp3-tcev"]["skewed40"]["data"]
    region = fl.fit_regional_tcev({"only": x}, method)
    assert_allclose(region.shape, fl.fit(x, "tcev", method).dist.shape, rtol=1e-8)
    assert "40 station-years" in region.warnings[0]


@pytest.mark.parametrize("method", ["ml", "entropy"])
def test_a_long_site_counts_once(unequal, method):
    region = fl.fit_regional_tcev({"long": unequal[10]}, method)
    assert_allclose(region.shape, fl.fit(unequal[10], "tcev", method).dist.shape, rtol=1e-8)


def test_entropy_weights_each_year_alike_at_unequal_sites(unequal):
    region = fl.fit_regional_tcev(unequal, "entropy", constraint="approximate")
    theta, lam = region.shape
    y = np.concatenate([unequal[i] / d.theta1 - np.log(d.lambda1) for i, d in region.sites.items()])
    third = np.mean(lam * np.exp(-y / theta))
    fourth = np.mean(np.log1p(lam / theta * np.exp(y * (1 - 1 / theta))))
    formula = 0.1 / np.e * (3 + theta) ** 2.059 * lam ** (np.log(3) - 2 * 5.5**-theta)
    assert_allclose([third, fourth], [region.growth.outlier_probability, formula], rtol=1e-10)
    assert region.n == {i: len(x) for i, x in unequal.items()}


@pytest.mark.parametrize("censored", [False, True])
def test_likelihood_peaks_at_the_shape_of_unequal_sites(unequal, censored):
    if censored:
        x = unequal[4]
        unequal[4] = fl.Record.from_intervals(np.where(x < 110, 0, x), np.maximum(x, 110))
    region = fl.fit_regional_tcev(unequal)

    def profile(step):
        shape = tuple(np.exp(step) * region.shape)
        return sum(fl.fit(x, "tcev", "ml", shape=shape).loglik for x in unequal.values())

    assert profile(np.zeros(2)) == pytest.approx(region.loglik, rel=1e-12)
    for step in 1e-4 * np.eye(2):
        assert max(profile(step), profile(-step)) < region.loglik
        assert abs(profile(step) - profile(-step)) / 2e-4 < 1e-5


def test_growth_curve_has_unit_mean_and_the_weighted_cv(unequal):
    region = fl.fit_regional_tcev(unequal)
    cvs = [d.moments().sd / d.moments().mean for d in region.sites.values()]
    cv = np.average(cvs, weights=[len(x) for x in unequal.values()])
    assert_allclose(region.growth.moments()[:2], [1, cv], rtol=1e-12)
    assert_allclose(region.growth.shape, region.shape, rtol=1e-13)
    assert pickle.loads(pickle.dumps(region)) == region
    with pytest.raises(fl.DataError, match=r"positive mean.*'low'"):
        _ = fl.fit_regional_tcev(unequal | {"low": unequal[0] - 100}).growth


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("flows", "cause"),
    [
        ([], "no flows"),
        ([5.0], "too few"),
        ([5.0] * 9, "constant"),
        ([1, 2, np.inf], "index 2 is infinite"),
        (["a", 2], "must be numbers"),
    ],
)
def test_a_bad_site_is_named(records, method, flows, cause):
    with pytest.raises(fl.DataError, match=f"site 'Bad Ems': .*{cause}"):
        fl.fit_regional_tcev({"first": records["s0"], "Bad Ems": flows} | records, method)


def test_other_mistakes_are_explained(records):
    x = records["s1"]
    censored = records | {"old": fl.Record.from_intervals(x, np.append(x[:-1], np.inf))}
    for method in ("entropy", "hybrid"):
        with pytest.raises(fl.DataError, match=r"site 'old': .*cannot use censored.*use ml"):
            fl.fit_regional_tcev(censored, method)
    with pytest.raises(fl.FitError, match=r"site 'far': .*range of floating point"):
        fl.fit_regional_tcev(records | {"far": x + 1e6})
    for wrong in ({}, [x, x]):
        with pytest.raises(fl.DataError, match="must map"):
            fl.fit_regional_tcev(wrong)
    with pytest.raises(fl.DataError, match="two for the shape"):
        fl.fit_regional_tcev({"a": [1, 2], "b": [3, 4, 9]})
    with pytest.raises(fl.DataError, match="ml, entropy, hybrid"):
        fl.fit_regional_tcev(records, "lmom")
    with pytest.raises(fl.DataError, match="constraint: only for"):
        fl.fit_regional_tcev(records, "ml", constraint="exact")
    with pytest.raises(fl.DataError, match="axes"):
        fit_tcev_regions(np.ones((3, 40)))
    short = fl.fit_regional_tcev(records | {"new": x[:6]})
    assert any(text.startswith("site 'new': a record of only 6") for text in short.warnings)


@pytest.mark.parametrize(
    ("method", "status"), [("ml", fl.Status.NO_MAXIMUM), ("entropy", fl.Status.NO_SOLUTION)]
)
def test_a_region_without_outliers_has_no_fit(method, status):
    flows = fl.GEV(100, 30, 0.3).ppf((np.arange(60) + 0.5) / 60)
    with pytest.raises(fl.FitError, match="regional tcev") as error:
        fl.fit_regional_tcev({i: i * flows for i in (1, 2, 3)}, method)
    assert error.value.status == status


@pytest.mark.parametrize("method", METHODS)
def test_each_region_of_a_batch_depends_on_itself_alone(method):
    flows = PARENT.rvs((6, 11, 50), seed=8)
    flows[:, ::2, 35:] = np.nan
    flows[1, 3] = 7.0
    flows[2] = np.nan
    flows[3, 9:] = np.nan
    whole = fit_tcev_regions(flows, method, threads=1)
    assert_array_equal(whole.status[1:4], [fl.Status.CONSTANT, fl.Status.NO_DATA, fl.Status.OK])
    assert_array_equal(whole.site_status[3], [0] * 9 + [fl.Status.NO_DATA] * 2)
    assert_array_equal(np.isfinite(whole.parameters).all(axis=0), whole.site_status == 0)
    assert np.isnan(whole.parameters[:, 1:3]).all()
    assert_array_equal(np.isfinite(whole.theta * whole.lam), whole.status == 0)

    order = [4, 0, 3, 1]
    other = fit_tcev_regions(flows[order], method, threads=3)
    for name, values in whole._asdict().items():
        expected = values[:, order] if name == "parameters" else values[order]
        assert_array_equal(getattr(other, name), expected)

    alone = fl.fit_regional_tcev(dict(enumerate(flows[3, :9])), method)
    assert alone.shape == (whole.theta[3], whole.lam[3])
    assert [d.lambda2 for d in alone.sites.values()] == whole.parameters[2, 3, :9].tolist()
    assert fit_tcev_regions(flows[:0], method).parameters.shape == (4, 0, 11)


@pytest.mark.any_cpu
@pytest.mark.parametrize(
    ("method", "constraint", "bias", "rmse"),
    [
        ("ml", None, (-0.012, 0.30), (0.141, 0.73)),
        ("entropy", "approximate", (-0.084, 0.091), (0.130, 0.285)),
        ("entropy", "exact", (-0.157, 0.83), (0.181, 1.14)),
    ],
)
def test_bias_of_the_shape_in_arora_and_singhs_regions(method, constraint, bias, rmse):
    """Their Table 6.1, as an independent implementation recomputed it from 600 regions."""
    result = fit_tcev_regions(PARENT.rvs((60, 40, 40), seed=1), method, constraint=constraint)
    errors = (np.column_stack([result.theta, result.lam]) / SHAPE - 1)[result.status == 0]
    assert len(errors) >= 50
    spread = np.sqrt(np.square(rmse) - np.square(bias))
    assert np.all(abs(errors.mean(axis=0) - bias) < 3 * spread * np.sqrt(1 / len(errors) + 1 / 600))
