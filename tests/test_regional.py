"""Regional analysis by L-moments."""

import io
import json
import pickle

import matplotlib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu
matplotlib.use("agg")
GROWTH = fl.GEV.from_lmoments([1, 0.25, 0.05])
LENGTHS = [25, 40, 31, 60, 18, 47, 52, 36]
R_NAMES = {"gum": "gumbel", "kap": "kappa", "wak": "wakeby"}


def draw(rng, correlation=0.0, count=None):
    """[site][region, year], by NumPy and SciPy alone."""
    shape = (max(LENGTHS),) if count is None else (count, max(LENGTHS))
    shared, parent = correlation**0.5 * rng.normal(size=shape), GROWTH.to_scipy()
    scores = (shared + (1 - correlation) ** 0.5 * rng.normal(size=shape) for _ in LENGTHS)
    return [parent.ppf(stats.norm.cdf(z[..., :n])) for z, n in zip(scores, LENGTHS, strict=True)]


def records(seed=0, correlation=0.0):
    flows = draw(np.random.default_rng(seed), correlation)
    return {
        f"s{i}": fl.Record(100 * (i + 1) * x, 1950 + np.arange(len(x))) for i, x in enumerate(flows)
    }


@pytest.fixture(scope="module")
def region():
    return fl.Region(records())


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.mark.parametrize("number", [0, 1])
def test_regions_of_r_lmomrfa(r_packages, number):
    case = r_packages["regional"][number]
    region = fl.Region.from_lmoments(pd.DataFrame(case["sites"]))
    if case["series"]:
        summaries, region = region, fl.Region(dict(zip(region.names, case["series"], strict=True)))
        pd.testing.assert_frame_equal(region.sites, summaries.sites, rtol=1e-11)
    assert_allclose(region.discordancy(), case["D"], rtol=1e-10)
    assert_allclose(region.critical_discordancy, case["Dcrit"], atol=1e-4)
    assert_allclose([1, *region.average.values()], case["rmom"], rtol=1e-11)
    for name, expected in case["regfit"].items():
        growth = region.fit(R_NAMES.get(name, name)).growth
        assert_allclose([*growth.params.values()], [*expected["para"].values()], rtol=1e-4)
        assert_allclose(growth.ppf(case["F"]), expected["growth"], rtol=1e-4)

    test = region.test(case["nsim"], seed=1)
    assert_allclose([*test.parent.params.values()], [*case["kappa"].values()], rtol=1e-4)
    assert_allclose(test.V, case["V_obs"], rtol=1e-10)
    assert test.t4 == pytest.approx(case["t4_fit"], rel=1e-4)
    shrink = (500 / case["nsim"]) ** 0.5
    assert_allclose(test.V_mean, case["V_mean"], rtol=0.012)
    assert_allclose(test.V_sd, case["V_sd"], rtol=0.03)
    ours = np.array([*test.H, *test.Z.values()])
    sd = shrink * np.array([*case["H_sd_nsim500"], *case["Z_sd_nsim500"].values()])
    assert np.all(np.abs(ours - [*case["H"], *case["Z"].values()]) < 4 * 2**0.5 * sd)


@pytest.mark.usefixtures("recent_scipy")
def test_sites_and_discordancy_follow_their_definitions(region):
    flows = [record.flow for record in records().values()]
    l1, l2, t3, t4, t5 = np.transpose([stats.lmoment(x, [1, 2, 3, 4, 5]) for x in flows])
    assert_allclose(region.sites.iloc[:, 1:].T, [LENGTHS, l1, l2 / l1, t3, t4, t5], rtol=1e-9)
    u = np.array([l2 / l1, t3, t4]).T
    assert_allclose([*region.average.values()][:3], np.average(u, 0, LENGTHS), rtol=1e-10)
    u -= u.mean(axis=0)
    assert_allclose(region.discordancy(), len(u) / 3 * np.diag(u @ np.linalg.inv(u.T @ u) @ u.T))


@pytest.mark.parametrize(("count", "limit"), [(5, 1.333), (8, 2.140), (14, 2.971), (15, 3)])
def test_critical_discordancy_is_that_of_hosking_and_wallis(count, limit):
    region = fl.Region(dict(enumerate(GROWTH.rvs((count, 20), seed=1))))
    assert region.critical_discordancy[0] == pytest.approx(limit, abs=5e-4)


def test_h_and_z_are_standard_scores_in_a_homogeneous_region():
    flows = draw(np.random.default_rng(1), count=150)
    regions = (fl.Region(dict(enumerate(sites))) for sites in zip(*flows, strict=True))
    tests = [region.test(100, seed=i) for i, region in enumerate(regions)]
    scores = np.array([[*test.H, test.Z["gev"]] for test in tests])
    assert_allclose(scores.mean(axis=0), 0, atol=0.3)
    assert_allclose(scores.std(axis=0), 1, atol=0.25)
    assert np.mean([test.Z["gpa"] for test in tests]) < -2


def test_monte_carlo_errors_are_the_spread_over_seeds(region):
    tests = [region.test(200, seed) for seed in range(120)]
    spread = np.std([[*test.H, *test.Z.values()] for test in tests], axis=0)
    stated = np.mean([[*test.H_mcse, *test.Z_mcse.values()] for test in tests], axis=0)
    assert_allclose(stated, spread, rtol=0.22)


def test_an_odd_site_is_found(region):
    odd = fl.Region(records() | {"odd": fl.GEV(100, 8, 0.5).rvs(60, seed=1)})
    assert odd.discordancy().idxmax() == "odd"
    assert odd.discordancy()["odd"] > odd.critical_discordancy[0]
    assert odd.test(seed=1).verdict == "definitely heterogeneous"
    assert odd.without("odd").test(seed=1) == region.test(seed=1, threads=1)
    assert region.test(seed=1, correlation=0.6).H[0] > region.test(seed=1).H[0]


def test_above_every_kappa_the_logistic_is_simulated(region):
    heavy = fl.Region.from_lmoments(region.sites.assign(t4=region.sites["t4"] + 0.15))
    test = heavy.test(seed=1)
    assert test.parent == heavy.fit("glo").growth
    assert test.acceptable == []
    with pytest.raises(fl.FitError, match="no kappa distribution"):
        heavy.fit("kappa")


@pytest.mark.parametrize("name", sorted(fl.methods().keys() - {"lp3", "loggumbel", "tcev"}))
def test_each_site_is_the_growth_curve_times_its_mean(region, name):
    fit = region.fit(name)
    t, *ratios = region.average.values()
    count = len(fit.growth.params)
    assert_allclose(fit.growth.lmoments(count), [1, t, *np.multiply(ratios, t)][:count], 1e-10)
    floods = np.outer(region.sites["mean"], fit.growth.return_level([10, 100]))
    assert_allclose(fit.return_level([10, 100]), floods, rtol=1e-14)
    assert_allclose([site.return_level([10, 100]) for site in fit.sites.values()], floods, 1e-12)


def test_a_region_of_one_site_is_that_site():
    record = fl.example("golok")
    fit = fl.Region({"golok": record}).fit("weibull", fixed={"loc": 0})
    alone = fl.fit(record, "weibull", fixed={"loc": 0})
    assert fit.sites["golok"].params == pytest.approx(alone.params)


def test_floods_beyond_the_growth_curve_are_named(region):
    with pytest.warns(fl.FitWarning, match="floods at 'big' lie beyond the fitted upper bound"):
        fl.Region(records() | {"big": [*range(90, 110), 3000]}).fit("gpa")


def test_a_record_given_twice_is_named():
    twice = fl.Region(records() | {"copy": records()["s2"]})
    assert twice.fit().warnings == ["sites 's2' and 'copy' have the same flows"]


def test_accuracy_against_an_independent_simulation(region):
    flows = draw(np.random.default_rng(2), 0.5, 3000)
    l1, l2, l3 = np.transpose([fl.lmoments(x, 3) for x in flows], (2, 0, 1))
    t, t3 = (np.average(ratio, 0, LENGTHS) for ratio in (l2 / l1, l3 / l2))
    scale = t * np.sinc(t3)
    growth = 1 - (t - scale) / t3 + scale * (99**t3 - 1) / t3  # the logistic's 100-year flood
    ratios = growth / GROWTH.return_level(100)

    fit = region.fit("glo")
    accuracy = fit.accuracy([10, 100], 0.8, correlation=0.5, parents=GROWTH, seed=1)
    rows = (
        accuracy.growth.iloc[1],
        accuracy.sites.set_index(["site", "return_period"]).loc["s4", 100],
    )
    estimates = fit.growth.return_level(100), fit.sites["s4"].return_level(100)
    for row, ratio, estimate in zip(rows, (ratios, ratios * l1[4]), estimates, strict=True):
        assert row["estimate"] == pytest.approx(estimate)
        assert row["bias"] == pytest.approx(ratio.mean() - 1, abs=8 * row["bias_mcse"])
        assert row["rmse"] == pytest.approx(np.hypot(ratio.std(), ratio.mean() - 1), rel=0.06)
        assert row["bias_mcse"] == pytest.approx(ratio.std() / 100, rel=0.06)
        assert_allclose(row[["upper", "lower"]], estimate / np.quantile(ratio, [0.1, 0.9]), 0.02)


def test_correlation_and_heterogeneity_cost_accuracy(region):
    fit = region.fit()

    def errors(**settings):
        return fit.accuracy(100, replicates=1500, seed=1, **settings).growth.iloc[0]

    plain = errors(correlation=0)
    assert_array_equal(errors(correlation=0, threads=1), plain)
    assert errors(correlation=0.7)["rmse"] > 1.3 * plain["rmse"]
    t, t3, *_ = region.average.values()
    parents = [fl.GEV.from_lmoments(50 * np.array([1, cv, cv * t3])) for cv in (t - 0.05, t + 0.05)]
    truths = np.array([parent.return_level(100) / 50 for parent in parents])
    between = np.sqrt(np.mean((fit.growth.return_level(100) / truths - 1) ** 2))
    mixed = errors(correlation=0, parents=parents)
    assert mixed["rmse"] == pytest.approx(np.hypot(plain["rmse"], between), rel=0.08)


def test_correlation_comes_from_the_common_years():
    correlated = fl.Region(records(3, 0.6))
    assert correlated.correlation() == pytest.approx(0.6, abs=0.12)
    assert correlated.fit().accuracy(100, replicates=20).correlation == correlated.correlation()
    table = pd.DataFrame({k: pd.Series(r.flow, r.years) for k, r in records(3, 0.6).items()})
    assert fl.Region(table).correlation() == correlated.correlation()
    apart = {k: fl.Record(r.flow, r.years - 100 * i) for i, (k, r) in enumerate(records().items())}
    for sites in (apart, table.reset_index(drop=True)):
        with pytest.warns(fl.FitWarning, match="simulated as independent"):
            assert fl.Region(sites).fit().accuracy(100, replicates=20).correlation == 0


def test_simulated_regions_without_a_fit_are_counted(region):
    logistic = region.fit("glo").growth  # half of its regions lie above every kappa
    accuracy = region.fit("kappa").accuracy(100, parents=logistic, replicates=400, seed=1)
    assert 120 < accuracy.failed < 280
    assert accuracy.warnings == [
        f"{accuracy.failed} of 400 simulated regions had no fit, and are left out"
    ]
    assert np.isfinite(accuracy.growth).all(axis=None)


def test_the_regional_tcev_is_reached_through_a_region():
    sites = dict(enumerate(fl.TCEV.from_shape(10, 10, (3, 0.17)).rvs((15, 50), seed=1)))
    assert fl.Region(sites).fit("tcev", "hybrid") == fl.fit_regional_tcev(sites, "hybrid")
    sites["old"] = stats.CensoredData(sites[0], left=[15, 15])
    censored = fl.Region(sites)
    assert censored.fit(fl.TCEV).n["old"] == 52
    assert "censored" in repr(censored)
    with pytest.raises(fl.DataError, match="site 'old': L-moments cannot use censored"):
        censored.test()


def summaries(region, **changes):
    return fl.Region.from_lmoments(region.sites.assign(**changes))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda r: fl.Region({}), "at least one"),
        (lambda r: fl.Region([[1, 2, 3, 4]]), "must map the name"),
        (lambda r: fl.Region({"a": [1, 2, 3]}), "site 'a': too few values"),
        (lambda r: fl.Region({"a": [2, 2, 2, 2]}), "site 'a': the flows are constant"),
        (lambda r: fl.Region({"a": [1, 2, 3, np.inf]}), "site 'a': a flow is infinite"),
        (lambda r: fl.Region({"a": [-1, -2, -3, -5]}), "site 'a': mean is -2.75"),
        (lambda r: fl.Region.from_lmoments(r.sites.drop(columns="t3")), "lack the columns t3"),
        (lambda r: fl.Region.from_lmoments(r.sites.to_numpy()), "DataFrame or a dict"),
        (lambda r: summaries(r, t=23), "site 's0': t is 23"),
        (lambda r: summaries(r, t3=np.nan), "site 's0': t3 is nan"),
        (lambda r: summaries(r, n=20.5), "site 's0': n is 20.5"),
        (lambda r: summaries(r, name="x"), "more than one site is named 'x'"),
        (lambda r: summaries(r, t4=0.15).discordancy(), "one plane"),
        (lambda r: summaries(r, t5=np.nan).fit("wakeby"), "needs t5"),
        (lambda r: summaries(r).fit("tcev"), "needs the sites' records"),
        (lambda r: r.without(*r.names[4:]).discordancy(), "at least 5 sites"),
        (lambda r: r.without(*r.names[1:]).test(), "at least 2 sites"),
        (lambda r: r.without("s9"), "unknown site"),
        (lambda r: r.test(1), "replicates"),
        (lambda r: r.test(correlation=1), "correlation"),
        (lambda r: r.fit("lp3"), "cannot be fitted to given L-moments"),
        (lambda r: r.fit("gev", "ml"), "fitted by lmom"),
        (lambda r: r.fit("gev", plotting_position=0.35), "unknown option"),
        (lambda r: r.fit().accuracy(level=90), "level"),
        (lambda r: r.fit().accuracy([]), "at least one return period"),
        (lambda r: r.fit().accuracy(parents=[fl.GEV(1, 1, -1)]), "positive mean"),
        (lambda r: r.fit("normal").accuracy(1.0001, replicates=9), "not positive"),
    ],
)
def test_mistakes_are_named(region, mistake, message):
    with pytest.raises(fl.DataError, match=message):
        mistake(region)


def test_regions_and_fits_can_be_pickled(region):
    fit = pickle.loads(pickle.dumps(region.fit()))
    assert fit.sites == region.fit().sites
    assert fit.region.test(seed=1) == region.test(seed=1)


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_ratio_diagram(region):
    points = region.sites[["t3", "t4"]].to_numpy()
    for several in (region, records(), [*records().values()]):
        drawn = lines(fl.plot_ratio_diagram(several))
        assert_allclose(drawn["8 sites"], points)
        assert_allclose(drawn["weighted average"][0], [*region.average.values()][1:3])
    t3, t4 = drawn["GLO"].T
    assert_allclose(t4, (1 + 5 * t3**2) / 6)
    t3, t4 = drawn["GPA"].T
    assert_allclose(t4, t3 * (1 + 5 * t3) / (5 + t3), atol=1e-12)
    stages = records()["s0"].flow - 1000
    assert_allclose(lines(fl.plot_ratio_diagram(stages))["the record"], points[:1])
    with pytest.raises(fl.DataError, match="censored"):
        fl.plot_ratio_diagram(stats.CensoredData(stages, left=[-1000]))


def test_the_growth_curve_is_drawn_among_the_floods(region):
    fit = region.fit()
    ax = region.fit("glo").plot(fit.plot(bounds=fit.accuracy(replicates=50, seed=1)))
    drawn = lines(ax)
    periods, factors = drawn["generalized extreme value"].T
    assert_allclose(factors, fit.growth.return_level(periods))
    assert len(drawn) == 3
    assert len(drawn["peaks of 8 sites, each ranked alone"]) == sum(LENGTHS)


@pytest.fixture
def files(tmp_path):
    tables = [
        pd.DataFrame({"site": name, "year": record.years, "flow": record.flow})
        for name, record in records().items()
    ]
    pd.concat(tables).to_csv(tmp_path / "all.csv", index=False)
    for name, table in zip(records(), tables, strict=True):
        table[["year", "flow"]].to_csv(tmp_path / f"{name}.csv", index=False)
    return tmp_path / "all.csv", [tmp_path / f"{name}.csv" for name in records()]


def test_the_command_gives_what_the_library_does(command, files, region, tmp_path):
    whole, parts = files
    options = "--return-periods", "10,100", "--replicates", 200, "--dist", "gno"
    code, out, _ = command("regional", whole, *options, "--format", "json")
    document = json.loads(out)
    assert code == 0
    assert document["H"] == pytest.approx(region.test(200, 1).H)
    expected = region.fit("gno").accuracy([10, 100], replicates=200, seed=1)
    pd.testing.assert_frame_equal(pd.DataFrame(document["growth"]), expected.growth)

    _, out, _ = command("regional", *parts, *options, "--format", "csv")
    table = pd.read_csv(io.StringIO(out))
    pd.testing.assert_frame_equal(table[expected.sites.columns], expected.sites)

    image = tmp_path / "region.svg"
    code, out, err = command("regional", whole, "--exclude", "s1", "--dist", "gpa", "--plot", image)
    assert (code, "s1" in out, "H1 = " in out) == (0, False, True)
    assert "gpa does not fit" in err
    assert image.read_text().count('id="axes_') == 2


def test_the_command_names_mistakes(command, files):
    whole, parts = files
    for arguments, message in (
        ([parts[0]], "at least 2 sites"),
        ([whole, whole], "given twice"),
        ([whole, "--exclude", "s11"], "unknown site"),
        ([whole, "--plot", "figure.txt"], "--plot"),
        ([whole, "--lmoments"], "lack the columns"),
    ):
        code, out, err = command("regional", *arguments)
        assert (code, out) == (1, "")
        assert message in err.splitlines()[-1]
