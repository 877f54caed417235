"""Fits with covariates against outside truth."""

import json

import numpy as np
import pandas as pd
import pytest
from changing_rivers import (
    PARENTS,
    SOI,
    YEARS,
    check_maximum,
    extreme,
    in_standard_errors,
    log_terms,
    parameters,
    rising,
    river,
)
from numpy.testing import assert_allclose
from scipy import optimize, stats

import floodlab as fl

AT = {"year": YEARS - 1990.0, "soi": SOI}
NOW, THEN = {"year": 30, "soi": 0}, {"year": -29, "soi": 0}


def likelihood_of(dist, flows, at=AT):
    return lambda coef: log_terms(dist, flows, *parameters(coef, at, dist))[0].sum()


def test_the_reference_cases(reference):
    document, fits = json.loads((reference / "extensions/covariates.json").read_text()), {}
    for case in document["cases"]:
        data = document["datasets"][case["dataset"]]
        frame, peaks = pd.DataFrame(data["columns"]), int("threshold" in data)
        named = case["loc_covariates"], case["log_scale_covariates"], frame
        fixed = {"loc": data["threshold"]} if peaks else None
        fit = fits[case["id"]] = fl.fit_nonstationary(frame["flow"], case["family"], *named, fixed)
        coef, errors = (
            np.array([*(x["loc"] or ()), *x["log_scale"], x.get("shape")], float)[
                : len(fit.coef) - peaks
            ]
            for x in (case["coef"], case["se"])
        )
        assert_allclose([fit.loglik, fit.aic / 2], [case["loglik"], case["aic"] / 2], 0, 1e-6)
        assert_allclose((fit.coef.iloc[peaks:] - coef) / errors, 0, atol=1e-3)
        assert_allclose(fit.standard_errors.iloc[peaks:], errors, 1e-3)
        for test in case["lr_tests"]:
            assert_allclose(
                fit.test(fits[test["against"]]), [test[x] for x in ("statistic", "df", "p")], 1e-5
            )
        rate = {"events_per_year": data["events_per_year"], "annual": True} if peaks else {}
        for flood in case["q100"]:
            assert_allclose(fit.return_level(100, flood["at"], **rate), flood["level"], 1e-5)
            profile, delta = (
                fit.interval(100, flood["at"], 0.95, x, **rate).iloc[0]
                for x in ("profile", "delta")
            )
            assert_allclose(profile[["lower", "upper"]], flood["profile95"], 1e-3)
            assert_allclose((delta.upper - delta.estimate) / 1.959964, flood["se_delta"], 1e-3)
        if life := case.get("design_life"):
            at = {"year": range(life["first_year"], life["last_year"] + 1)}
            found = (
                fit.design_level(at, 0.1),
                fit.design_level(at, return_period=100),
                fit.risk(flood["level"], at),
            )
            assert_allclose(found, [*life.values()][2:], 1e-5)
    assert len(fits) == 39


@pytest.mark.parametrize("dist", PARENTS)
@pytest.mark.parametrize("kind", ["linear", "factor", "shape"])
def test_each_family_is_at_scipys_maximum(dist, kind):
    both, shaped = ["year", "soi"], len(PARENTS[dist].params) == 3
    model = {"loc": both, "scale": "year"} if kind != "factor" else {"factor": both}
    model = {"scale": both, "fixed": {"loc": 100}} if dist == "gpa" else model
    model |= {"shape": "year"} if kind == "shape" and shaped else {}
    rounds = 4 if kind == "shape" else 1  # a trend in the skew needs a long record
    flows, at = rising(dist, 3, (rounds,)).ravel(), {k: np.tile(x, rounds) for k, x in AT.items()}
    check_maximum(
        fl.fit_nonstationary(flows, dist, covariates=at, **model), likelihood_of(dist, flows, at)
    )


def test_twelve_coefficients():
    rng = np.random.default_rng(0)
    at = {name: rng.normal(size=400) for name in "abcd"}
    flows = PARENTS["gev"].rvs(400, seed=1) + 30 * at["a"]
    model = fl.fit_nonstationary(flows, "gev", [*at], [*at], at, shape="b")
    assert len(model.coef) == 12
    check_maximum(model, likelihood_of("gev", flows, at))
    with pytest.raises(fl.DataError, match="13 coefficients, and the most is 12"):
        fl.fit_nonstationary(flows, "gev", [*at], [*at], at, shape=["a", "b"])


@pytest.mark.parametrize("dist", ["gev", "gumbel", "lp3", "glo"])
def test_censored_and_historic_years_count(dist):
    """Neighbouring years are open on different sides."""
    lower, upper, quiet = rising(dist), rising(dist), np.setdiff1d(np.arange(1900, 1961), [1927])
    lower[1::8], upper[1::8] = -np.inf, 1.1 * upper[1::8]
    lower[2::8], upper[2::8] = 0.9 * lower[2::8], np.inf
    lower[3::8], upper[3::8] = 0.9 * lower[3::8], 1.2 * upper[3::8]
    lower, upper, years = np.append(lower, 520), np.append(upper, 520), np.append(YEARS, 1927)
    record = fl.Record.from_intervals(
        lower, upper, years, years < 1961, [(1900, 1960, 450, np.inf)]
    )
    model = fl.fit_nonstationary(record, dist, "year", "year")
    lower, upper = np.append(lower, [-np.inf] * len(quiet)), np.append(upper, [450] * len(quiet))

    def log_likelihood(coef):
        own = parameters(coef, {"year": np.append(years, quiet)}, dist)
        (density, low), (_, high) = (
            log_terms(dist, np.where(np.isinf(x), 300, x), *own) for x in (lower, upper)
        )
        between = np.where(np.isinf(upper), 1, np.exp(high)) - np.where(
            np.isinf(lower), 0, np.exp(low)
        )
        return density[lower == upper].sum() + np.log(between[lower < upper]).sum()

    assert model.n == 121
    check_maximum(model, log_likelihood)


@pytest.mark.parametrize(
    ("prior", "twin"),
    [
        (fl.Prior.beta(6, 9, (-0.5, 0.5)), stats.beta(6, 9, -0.5, 1)),
        (fl.Prior.normal(0.1, 0.05), stats.norm(0.1, 0.05)),
        (fl.Prior.lognormal(0.1, 0.5), stats.lognorm(0.5, scale=0.1)),
    ],
)
def test_a_prior_on_the_shape(prior, twin):
    model = fl.fit_nonstationary(rising(), "gev", "year", covariates=AT, priors={"k": prior})
    check_maximum(model, likelihood_of("gev", rising()), lambda coef: twin.logpdf(coef["k"]))


@pytest.mark.parametrize("fixed", [{"k": 0.2}, {"k": -0.4}, {"scale": 90}])
def test_fixed_parameters(fixed):
    model = fl.fit_nonstationary(rising(), "gev", "year", covariates=AT, fixed=fixed)
    assert fixed.items() <= {k: round(x, 9) for k, x in model.at(NOW).params.items()}.items()
    assert model.aic == pytest.approx(6 - 2 * model.loglik)
    check_maximum(model, likelihood_of("gev", rising()))


@pytest.mark.parametrize("dist", PARENTS)
def test_without_covariates_it_is_the_stationary_fit(dist):
    fixed = {"loc": 100} if dist == "gpa" else None
    model, fit = (
        fl.fit_nonstationary(rising(dist), dist, fixed=fixed),
        fl.fit(rising(dist), dist, "ml", fixed=fixed),
    )
    assert_allclose([model.loglik, model.aic], [fit.loglik, fit.aic], atol=1e-7)
    for method in ("profile", "rstar"):
        pd.testing.assert_frame_equal(
            model.interval([10, 100], method=method),
            fit.interval([10, 100], method=method),
            rtol=2e-5,
        )


@pytest.mark.parametrize("model", [{"loc": "x", "scale": "x"}, {"factor": "x"}])
@pytest.mark.parametrize(
    ("unit", "origin", "step"), [(1e-9, 2000, 1), (1e12, 0, 1e-8), (1, -3e9, 3e7)]
)
def test_no_unit_or_origin_changes_a_flood(model, unit, origin, step):
    plain = fl.fit_nonstationary(rising(), covariates={"x": AT["year"]}, **model)
    scaled = fl.fit_nonstationary(
        unit * rising(), covariates={"x": origin + step * AT["year"]}, **model
    )
    wanted, found = plain.interval(100, {"x": 30}), scaled.interval(100, {"x": origin + 30 * step})
    assert_allclose(found.iloc[0, 1:] / unit, wanted.iloc[0, 1:], 1e-6)
    assert_allclose(scaled.return_level(100, {"x": origin + 30 * step}), found["estimate"], 1e-9)


def test_raw_powers_of_the_year_are_not_too_collinear():
    raw, centred = (
        fl.fit_nonstationary(rising(), loc=[*"abc"], covariates={"a": x, "b": x**2, "c": x**3})
        for x in (YEARS * 1.0, AT["year"])
    )
    assert raw.loglik == pytest.approx(centred.loglik, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model", [{"loc": "year", "scale": "soi"}, {"factor": "year", "shape": "year"}]
)
def test_profile_limits_are_the_ends_of_the_likelihood_region(model):
    flows, life = rising(seed=6), {"year": np.arange(31.0, 51), "soi": np.zeros(20)}
    fit = fl.fit_nonstationary(flows, covariates=AT, **model)

    def frozen(coef, at):
        loc, scale, k = parameters(coef, at, "gev")
        return k, loc, scale

    def hazard(coef, flow, at):
        return -np.sum(stats.genextreme.logcdf(flow, *frozen(coef, at)))

    def chance(coef, at):
        return stats.genextreme.sf(450, *frozen(coef, at))

    table = fit.attribution(450, NOW, THEN, 0.8, "profile")
    cases = [
        (
            fit.design_interval(life, 0.3, 0.8, "profile").iloc[0],
            lambda c: optimize.brentq(
                lambda z: hazard(c, z, life) + np.log(0.7), 450, 1e5, xtol=1e-11
            ),
        ),
        (
            fit.risk_interval(750, life, 0.8, "profile").iloc[0],
            lambda c: -np.expm1(-hazard(c, 750, life)),
        ),
        (table.loc["risk_ratio"], lambda c: chance(c, NOW) / chance(c, THEN)),
        (
            table.loc["change"],
            lambda c: 450 - stats.genextreme.isf(chance(c, NOW), *frozen(c, THEN)),
        ),
    ]
    for found, quantity in cases:
        assert found.estimate == pytest.approx(quantity(fit.coef), 1e-8)
        for side, limit in ((-1, found.lower), (1, found.upper)):
            assert limit == pytest.approx(
                extreme(fit, likelihood_of("gev", flows), quantity, side, 0.8), 1e-4
            )


def test_normal_regression_has_exact_limits_and_predictive_floods():
    flows, size = rising("normal")[:25], 25
    model = fl.fit_nonstationary(fl.Record(flows, YEARS[:size]), "normal", "year")
    line = stats.linregress(YEARS[:size], flows)
    sd = np.sqrt(np.sum((flows - line.intercept - line.slope * YEARS[:size]) ** 2) / (size - 2))
    mean, leverage = line.intercept + line.slope * 1990, 1 / size + (1990 - 1973) ** 2 / 1300
    tolerance = stats.nct.ppf([0.05, 0.95], size - 2, stats.norm.isf(0.01) / leverage**0.5)
    found = model.interval(100, {"year": 1990})
    assert_allclose(
        (found[["lower", "upper"]].iloc[0] - mean) / sd, tolerance * leverage**0.5, 0.005
    )
    student = stats.t.isf(0.01, size - 2) * np.sqrt(1 + leverage)
    assert (model.predictive_level(100, {"year": 1990}) - mean) / sd == pytest.approx(
        student, 0.005
    )


def test_the_predictive_flood_is_the_posteriors():
    flows, life = rising(), {"year": np.arange(31.0, 61)}
    model = fl.fit_nonstationary(flows, "gev", "year", covariates=AT)
    coef, size = in_standard_errors(model)
    nodes = stats.t.ppf(stats.qmc.Sobol(size, seed=1).random(2**14), 5)
    draws = {name: x[:, None] for name, x in coef(1.2 * nodes.T).items()}
    with np.errstate(all="ignore"):
        weights = log_terms("gev", flows, *parameters(draws, AT, "gev"))[0].sum(axis=1)
        weights = np.exp(weights - model.loglik - stats.t.logpdf(nodes, 5).sum(axis=1))
        for at, flow, risk in (
            (NOW, model.predictive_level(100, NOW), 0.01),
            (life, model.design_level(life, 0.1, predictive=True), 0.1),
        ):
            risks = -np.expm1(log_terms("gev", flow, *parameters(draws, at, "gev"))[1].sum(axis=1))
            assert np.average(risks, weights=weights) == pytest.approx(risk, 0.02)


def test_an_event_beyond_the_past_bound_has_an_infinite_ratio_and_a_lower_limit():
    flows = fl.GEV(300, 60, 0.3).rvs(60, seed=2) + 3 * AT["year"]
    model = fl.fit_nonstationary(flows, "gev", "year", covariates=AT)
    with pytest.warns(fl.FitWarning) as caught:
        ratio = model.attribution(flows.max(), NOW, THEN, method="profile").loc["risk_ratio"]
    assert any("beyond its bound" in str(x.message) for x in caught)
    assert (ratio.estimate, ratio.upper) == (np.inf, np.inf)
    event = model.at(THEN).support()[1] + 5
    limit = model.attribution(event, NOW, THEN, method="profile").loc["chance_versus", "upper"]
    # A limit of a flow's chance is where the flow is the limit of that chance's flood.
    assert model.interval(1 / limit, THEN, method="profile")["upper"][0] == pytest.approx(
        event, 1e-5
    )


def test_equivalent_reliability_is_the_usual_flood_without_a_trend():
    model, life = fl.fit_nonstationary(rising()), {"year": range(50)}
    assert model.design_level(life, return_period=100) == pytest.approx(model.return_level(100))
    assert model.risk(model.return_level(100), life) == pytest.approx(1 - 0.99**50)


def test_low_flows_are_rare_when_small():
    record = river("lp3")
    record.tail = "lower"
    model, at = fl.fit_nonstationary(record, "lp3", "year"), {"year": 2000}
    low = model.at(at).ppf(0.1)
    found = model.interval(10, at).iloc[0]
    assert_allclose(
        [model.return_level(10, at), found.estimate, model.return_period(low, at)], [low, low, 10]
    )
    assert found.lower < model.predictive_level(10, at) < low < found.upper
    assert model.risk(low, {"year": [2000] * 3}) == pytest.approx(1 - 0.9**3)


@pytest.fixture(scope="module")
def peaks():
    """Storms grow commoner, and the gauge was off for a year and a half."""
    days, rng = pd.date_range("1981", "2020-12-31"), np.random.default_rng(5)
    storms = rng.random(len(days)) < 0.01 * np.exp(0.02 * (days.year - 2000))
    flows = pd.Series(np.where(storms, 100 + 50 * rng.pareto(8, len(days)) * 8, 10.0), days)
    flows["2003":"2004-06-30"] = np.nan
    return fl.TimeSeries(flows).peaks(100, separation="1D")


def test_a_rate_is_a_poisson_regression_on_the_time_observed(peaks):
    model = fl.fit_nonstationary(peaks, "gpa", scale="year", rate="year")
    years = np.arange(1981, 2021)
    days = np.select([years == 2003, years == 2004], [0, 184], 365 + (years % 4 == 0))
    counts = np.bincount(peaks.years - 1981)
    constant = stats.poisson.logpmf(counts, peaks.events_per_year * days / 365.25).sum()

    def log_likelihood(coef):
        rates = np.exp(coef["log_rate"] + coef["log_rate:year"] * years)
        sizes = likelihood_of("gpa", peaks.flow, {"year": peaks.years})(coef)
        return sizes + stats.poisson.logpmf(counts, rates * days / 365.25).sum() - constant

    def flood(coef, year=2020, period=5):
        loc, scale, k = parameters(coef, {"year": year}, "gpa")
        return stats.genpareto.isf(
            1 / period / np.exp(coef["log_rate"] + coef["log_rate:year"] * year), -k, loc, scale
        )

    check_maximum(model, log_likelihood)
    assert model.test().df == 2
    found = model.interval(5, {"year": 2020}, method="profile").iloc[0]
    assert found.estimate == pytest.approx(flood(model.coef))
    # The two errors are joined in quadrature, which is close to the joint profile.
    assert_allclose(
        found[["lower", "upper"]],
        [extreme(model, log_likelihood, flood, s, 0.9) for s in (-1, 1)],
        0.01,
    )
    table = model.attribution(found.estimate, {"year": 2020}, {"year": 1981})
    assert table.loc["flow_versus", "estimate"] == pytest.approx(flood(model.coef, 1981))
    assert table.loc["chance", "estimate"] == pytest.approx(-np.expm1(-1 / 5))


def test_peaks_with_a_constant_rate_match_their_stationary_fit(peaks):
    model, fit = fl.fit_nonstationary(peaks, "gpa"), fl.fit(peaks, "gpa", "ml")
    assert model.return_level(10, annual=True) == pytest.approx(fit.return_level(10, annual=True))
    pd.testing.assert_frame_equal(model.interval([2, 100]), fit.interval([2, 100]), rtol=2e-3)


def test_default_limits_miss_one_time_in_twenty_on_each_side():
    flows = PARENTS["gev"].rvs((2500, 40), seed=8) + 2 * np.arange(40)
    fits = fl.fit_nonstationary_many(flows, "gev", "year", covariates={"year": YEARS[:40]})
    limits, truth = fits.interval(100, {"year": 2000}), PARENTS["gev"].return_level(100) + 78
    assert 0.035 < np.mean(truth < limits.lower) < 0.065
    assert 0.035 < np.mean(truth > limits.upper) < 0.065
