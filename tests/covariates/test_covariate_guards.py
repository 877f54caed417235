"""How covariates meet a record, and what is said when they cannot."""

import numpy as np
import pandas as pd
import pytest
from changing_rivers import SOI, YEARS, rising, river

import floodlab as fl

pytestmark = pytest.mark.any_cpu
FRAME = pd.DataFrame({"soi": SOI}, YEARS)
LONGER = FRAME.reindex(range(1950, 2031), fill_value=0.5)
GAPPY = np.where(np.isin(YEARS, [1970, 1971]), np.nan, rising())


@pytest.fixture(scope="module")
def model():
    return fl.fit_nonstationary(river(), loc=["year", "soi"], covariates=FRAME)


@pytest.mark.parametrize(
    ("flows", "covariates"),
    [
        (fl.Record(GAPPY, YEARS), LONGER),
        (fl.Record(GAPPY, YEARS), LONGER[::-1]),
        (fl.Record(GAPPY, YEARS), LONGER.rename_axis("year").reset_index()),
        (fl.Record(GAPPY, YEARS), FRAME[::-1].rename_axis("year").reset_index()),
        (fl.Record(GAPPY, YEARS), LONGER.set_axis(pd.date_range("1950", periods=81, freq="YS"))),
        (fl.Record(GAPPY, YEARS), LONGER.set_axis(LONGER.index.astype(str))),
        (fl.Record(GAPPY, YEARS), LONGER["soi"]),
        (fl.Record(GAPPY, YEARS), LONGER.to_dict()),
        (fl.Record(GAPPY, YEARS), {"soi": SOI}),
        (fl.Record(GAPPY, YEARS), {"soi": SOI[~np.isnan(GAPPY)]}),
        (fl.Record(GAPPY[::-1], YEARS[::-1]), {"soi": SOI[::-1]}),
        (pd.Series(GAPPY, YEARS), LONGER),
        (pd.Series(GAPPY, pd.date_range("1961", periods=60, freq="YS")), LONGER),
        (pd.Series(GAPPY, YEARS).to_xarray(), LONGER.to_xarray()),
        (GAPPY, FRAME),
        (GAPPY, {"year": YEARS, "soi": np.where(np.isnan(GAPPY), np.nan, SOI)}),
    ],
)
def test_every_way_of_joining_gives_one_fit(flows, covariates):
    kept = ~np.isnan(GAPPY)
    plain = {"year": YEARS[kept], "soi": SOI[kept]}
    wanted = fl.fit_nonstationary(GAPPY[kept], loc=["year", "soi"], covariates=plain)
    found = fl.fit_nonstationary(flows, loc=["year", "soi"], covariates=covariates)
    pd.testing.assert_series_equal(found.coef, wanted.coef, check_exact=True)


def test_a_given_year_replaces_the_records(model):
    centred = fl.fit_nonstationary(
        river(), loc=["year", "soi"], covariates=FRAME.assign(year=YEARS - 2000)
    )
    assert centred.coef["loc"] == pytest.approx(model.coef["loc"] + 2000 * model.coef["loc:year"])


def test_true_and_false_are_a_step():
    steps = [
        fl.fit_nonstationary(river(), loc="dam", covariates={"dam": x})
        for x in (YEARS > 1990, 1.0 * (YEARS > 1990))
    ]
    assert steps[0].return_level(10, {"dam": True}) == steps[1].return_level(10, {"dam": 1})


HISTORIC = fl.Record.from_intervals(
    rising(), rising(), YEARS, perception=[(1940, 1960, 900, np.inf)]
)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"covariates": FRAME.drop([1975, 1976])}, "'soi' is missing in 1975-1976"),
        ({"covariates": FRAME.replace(SOI[3], np.inf)}, "'soi' is missing in 1964"),
        ({"covariates": {"soi": SOI[1:]}}, "'soi' has 59 values for 60 flows"),
        ({"covariates": {"soi": SOI, "year": YEARS + 1}}, "'soi' is missing in 1961"),
        ({"covariates": pd.concat([FRAME, FRAME[:1] + 1])}, "'soi' has several values for 1961"),
        ({"covariates": {"sio": SOI}}, "unknown covariate: 'soi'.*did you mean 'sio'"),
        ({"covariates": {"soi": ["wet"] * 60}}, "'soi' must be numbers"),
        ({"covariates": {"soi": np.full(60, 0.1)}}, r"'soi' is constant \(0.1\)"),
        ({"covariates": SOI}, "covariates must map names to values"),
        (
            {"loc": ["year", "soi", "age"], "covariates": FRAME.assign(age=YEARS - 1900)},
            "'age' is collinear with 'year' in",
        ),
        ({"loc": SOI}, "loc takes the names of covariates"),
        ({"loc": ["soi", "soi"]}, "names soi twice"),
        ({"data": rising(), "loc": "year", "covariates": None}, "the flows have no years"),
        ({"data": HISTORIC}, "'soi' is missing in 1940-1960"),
        ({"data": HISTORIC, "covariates": {"soi": SOI}}, r"quiet \(1940-1960\) count too"),
        ({"data": fl.Record(3.0 * YEARS, YEARS), "loc": "year"}, "follow the covariates exactly"),
        ({"data": fl.Record([3, 9, 4], YEARS[:3])}, "too few uncensored values"),
        ({"data": fl.Record(np.r_[0, rising()[1:]], YEARS), "dist": "lp3"}, r"Censor\(below="),
        ({"dist": "kappa"}, "kappa cannot follow covariates: choose from gumbel, gev"),
        ({"dist": "gumbel", "shape": "soi"}, "gumbel has no shape"),
        ({"dist": "gpa"}, "is the threshold, which does not move"),
        ({"dist": "gpa", "loc": None, "scale": "soi"}, "gpa needs its threshold"),
        (
            {"dist": "gpa", "loc": None, "scale": "soi", "fixed": {"loc": 400}},
            "make an observation impossible",
        ),
        ({"rate": "year"}, "rate is for peaks over a threshold"),
        ({"factor": "year"}, "a factor moves both location and scale"),
        ({"fixed": {"loc": 300}}, "loc cannot both be fixed and follow covariates"),
        ({"priors": {"loc": fl.Prior.normal(0, 1)}}, "only the shape can have a prior"),
        ({"censor": fl.Censor(smallest=3)}, "no common ranks"),
    ],
)
def test_an_error_names_its_cause(arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.fit_nonstationary(**{"data": river(), "loc": "soi", "covariates": FRAME} | arguments)


def test_a_likelihood_without_a_maximum_is_a_failure():
    flows = 500 - np.random.default_rng(1).exponential(size=20) ** 3
    with pytest.raises(fl.FitError, match="no interior maximum") as caught:
        fl.fit_nonstationary(fl.Record(flows, YEARS[:20]), loc="year")
    assert caught.value.status == fl.Status.NO_MAXIMUM


@pytest.mark.parametrize(
    "method", ["return_level", "interval", "predictive_level", "risk", "return_period"]
)
def test_the_flood_needs_its_year(model, method):
    with pytest.raises(fl.DataError, match=r"say when, as in at=\{'year': 2020, 'soi': "):
        getattr(model, method)(100)
    with pytest.raises(fl.DataError, match="at lacks 'soi'"):
        getattr(model, method)(100, {"year": 2000})


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.return_level(100, 2050), "at must map names to values"),
        (
            lambda m: m.return_level(100, {"year": np.nan, "soi": 0}),
            "missing or infinite value of 'year'",
        ),
        (lambda m: m.risk(900, {"year": [1, 2], "soi": [0, 0, 0]}), "2 of 'year', 3 of 'soi'"),
        (lambda m: m.at(FRAME), "must be one year here, not 60"),
        (lambda m: m.design_level(FRAME), "give the risk over the design life, or a return_period"),
        (lambda m: m.design_level(FRAME, 10), "risk must lie between 0 and 1"),
        (lambda m: m.risk_ratio(900, FRAME[:1]), r"as in versus=\{"),
        (lambda m: m.risk_ratio(900, FRAME[:1], FRAME[:2]), "compare equally many"),
        (lambda m: m.interval(100, FRAME[:1], method="bca"), "unknown interval method"),
        (lambda m: m.test(fl.fit_nonstationary(river(), scale="year")), "not a special case.*AIC"),
        (lambda m: fl.fit_nonstationary(river()).test(m), "test the larger against the smaller"),
        (lambda m: m.test(fl.fit_nonstationary(river(seed=2))), "not fitted to the same flows"),
    ],
)
def test_a_bad_question_is_refused(model, ask, message):
    with pytest.raises(fl.DataError, match=message):
        ask(model)


@pytest.mark.parametrize(
    "ask",
    [
        lambda m, at: m.at(at),
        lambda m, at: m.return_level(100, at),
        lambda m, at: m.interval(100, at),
        lambda m, at: m.design_level(at, 0.1),
        lambda m, at: m.risk_ratio(500, {"year": 2000, "soi": 0}, at),
    ],
)
@pytest.mark.filterwarnings("error")
def test_extrapolation_draws_a_warning(model, ask):
    ask(model, {"year": 2020, "soi": 0})
    with pytest.warns(
        fl.FitWarning, match="year is extrapolated to 2050, outside the 1961 to 2020"
    ):
        ask(model, {"year": 2050, "soi": 0})


def test_results_take_the_shape_of_the_question(model):
    at = {"year": [1970, 2000, 2020], "soi": 0}
    floods = model.return_level([10, 100], at)
    assert floods.shape == model.predictive_level([10, 100], at).shape == (3, 2)
    assert floods[1, 1] == model.at({"year": 2000, "soi": 0}).return_level(100)
    table = model.interval([10, 100], at)
    assert list(table) == ["year", "soi", "return_period", "estimate", "lower", "upper"]
    np.testing.assert_allclose(table["estimate"], floods.ravel(), 1e-12)


def test_the_usual_models_are_compared(model):
    table = model.compare(100, {"year": 2020, "soi": 0}).set_index("model")
    assert len(table) == 5
    own = table.loc["location by year, soi"]
    assert (own.fitted, own.aic, own.p_value) == (True, model.aic, model.test().p_value)
    factor = fl.fit_nonstationary(river(), factor=["year", "soi"], covariates=FRAME)
    assert table.loc["all flows by year, soi", "return_level"] == factor.return_level(
        100, {"year": 2020, "soi": 0}
    )
    assert model.test(fl.fit_nonstationary(river(), "gumbel", "year")).df == 2
