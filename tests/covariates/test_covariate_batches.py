"""Arrays, tables and grids give each series what it would get alone."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from changing_rivers import SOI, YEARS, rising
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl

FLOWS = rising(size=(3, 5))
FLOWS[0, 1, ::7] = FLOWS[1, 2, :42] = FLOWS[2, 4] = np.nan
FLOWS[2, 3] = 7
LOCAL = SOI + np.random.default_rng(1).normal(size=FLOWS.shape)
COORDS = {"lat": [50, 51, 52], "lon": range(5), "year": YEARS}
GRID, OWN = (xr.DataArray(x, COORDS, attrs={"units": "m3/s"}) for x in (FLOWS, LOCAL))
MODEL = {"loc": ["year", "soi"], "scale": "year"}
NOW, THEN, LIFE = ({"year": x, "soi": 0} for x in (2020, 1961, range(2021, 2031)))
QUESTIONS = {
    "return_level": ([10, 100], NOW),
    "predictive_level": ([10, 100], NOW),
    "design_level": (LIFE, 0.1),
    "risk": (800, LIFE),
    "risk_ratio": (450, NOW, THEN),
}
LIMITS = {"interval": (100, NOW), "design_interval": (LIFE, 0.1), "risk_interval": (800, LIFE)}
ENDS = ["estimate", "lower", "upper"]


@pytest.fixture(scope="module")
def fits():
    return fl.fit_nonstationary_many(FLOWS, covariates={"year": YEARS, "soi": LOCAL}, **MODEL)


@pytest.mark.parametrize(
    "model",
    [{"loc": "year"}, MODEL, {"dist": "lp3", "factor": "soi", "censor": fl.Censor(below=260)}],
)
def test_each_series_is_fitted_as_if_alone(model):
    fits = fl.fit_nonstationary_many(FLOWS, covariates={"year": YEARS, "soi": LOCAL}, **model)
    assert (fits.status[2, 3], fits.status[2, 4]) == (
        fl.Status.CONSTANT if "dist" not in model else fl.Status.TOO_FEW_VALUES,
        fl.Status.NO_DATA,
    )
    assert fits.ok.sum() >= 12
    found = {name: getattr(fits, name)(*x) for name, x in (QUESTIONS | LIMITS).items()}
    for cell in zip(*np.nonzero(fits.ok), strict=True):
        one = fl.fit_nonstationary(
            fl.Record(FLOWS[cell], YEARS),
            covariates={"soi": pd.Series(LOCAL[cell], YEARS)},
            **model,
        )
        assert_array_equal([x[cell] for x in fits.coef.values()], one.coef)
        assert_array_equal(fits.cov[cell], one.cov)
        assert (fits.loglik[cell], fits.aic[cell], fits.n[cell]) == (one.loglik, one.aic, one.n)
        for name, arguments in QUESTIONS.items():
            assert_array_equal(found[name][cell], getattr(one, name)(*arguments))
        for name, arguments in LIMITS.items():
            assert_array_equal(
                [x[cell] for x in found[name][:3]], getattr(one, name)(*arguments)[ENDS].iloc[0]
            )
    assert fits.test().p_value[cell] == one.test().p_value


def test_no_layout_or_thread_count_changes_a_bit():
    flows, years = rising(size=(700,)).astype(np.float32), {"year": YEARS}
    wanted = fl.fit_nonstationary_many(flows.astype(float), loc="year", covariates=years, threads=1)
    padded = np.ma.masked_greater(
        np.vstack([flows.T[:9], np.full((1, 700), 1e9, np.float32), flows.T[9:]]), 1e8
    )
    found = fl.fit_nonstationary_many(
        padded,
        loc="year",
        covariates={"year": np.insert(YEARS * 1.0, 9, np.nan)},
        axis=0,
        threads=2,
    )
    assert_array_equal(found.coef["loc:year"], wanted.coef["loc:year"])


@pytest.mark.any_cpu
def test_a_bad_covariate_is_a_status_of_its_series_and_an_error_if_shared():
    own = LOCAL[0].copy()
    own[0, 5], own[2], own[3] = np.nan, 4, 2 * YEARS
    fits = fl.fit_nonstationary_many(
        FLOWS[0], loc=["year", "soi"], covariates={"year": YEARS, "soi": own}
    )
    assert [str(fl.Status(x)) for x in fits.status] == [
        "missing_covariate",
        "ok",
        "collinear",
        "collinear",
        "ok",
    ]
    assert "2 of 5 series failed: collinear" in fits.warnings
    for soi, message in (
        (own[0], "'soi' is missing at index 5"),
        (own[2], "'soi' is constant"),
        (own[3], "'soi' is collinear with 'year'"),
        (own[:, 1:], r"'soi' has shape \(5, 59\)"),
    ):
        with pytest.raises(fl.DataError, match=message):
            fl.fit_nonstationary_many(
                FLOWS[0], loc=["year", "soi"], covariates={"year": YEARS, "soi": soi}
            )


@pytest.mark.any_cpu
def test_a_series_is_extrapolated_beyond_its_own_years(fits):
    with pytest.warns(fl.FitWarning, match="in 1 of 15 series year is extrapolated"):
        fits.return_level(100, {"year": 1990, "soi": 0})


@pytest.mark.any_cpu
def test_a_table_is_joined_by_its_labels(fits):
    table, own = (pd.DataFrame(x[0].T, YEARS, [*"abcde"]) for x in (FLOWS, LOCAL))
    found = fl.fit_nonstationary_many(table, covariates={"soi": own.iloc[::-1, ::-1]}, **MODEL)
    assert_array_equal(found.coef["loc:soi"], fits.coef["loc:soi"][0])
    assert list(found.to_frame().index) == list(found.status.index) == [*"abcde"]
    assert_array_equal(found.return_level([10, 100], NOW)[100], fits.return_level(100, NOW)[0])
    assert_array_equal(
        found.interval([10, 100], NOW).loc["b", "upper"], fits.interval([10, 100], NOW).upper[0, 1]
    )
    events = table.max()[::-1]
    wanted = fits.attribution(np.nan_to_num(np.fmax.reduce(FLOWS, -1), nan=1), NOW, THEN)["change"]
    assert_array_equal(found.attribution(events, NOW, THEN)["change"]["upper"], wanted.upper[0])
    with pytest.raises(fl.DataError, match="'soi' lacks the gauge e"):
        fl.fit_nonstationary_many(table, covariates={"soi": own[[*"abcd"]]}, **MODEL)


@pytest.mark.any_cpu
@pytest.mark.parametrize("chunks", [None, {"lat": 1, "lon": 2, "year": 25}])
def test_a_grid_gives_what_its_array_does(fits, chunks, tmp_path):
    grid = (GRID if chunks is None else GRID.chunk(chunks)).transpose("year", ...)
    own = OWN.isel(lat=slice(None, None, -1)).reindex(year=range(1950, 2031)).transpose("lon", ...)
    found = fl.fit_nonstationary_many(grid, covariates={"soi": own}, dim="year", **MODEL)
    assert (found.status.chunks is None) == (chunks is None)
    assert_array_equal(found.coef["loc:soi"], fits.coef["loc:soi"])
    assert found.failures == fits.failures
    for name, arguments in QUESTIONS.items():
        assert_array_equal(getattr(found, name)(*arguments), getattr(fits, name)(*arguments))
    for name, arguments in LIMITS.items():
        assert_array_equal(
            getattr(found, name)(*arguments)["upper"], getattr(fits, name)(*arguments).upper
        )
    assert_array_equal(found.test()["p_value"], fits.test().p_value)

    floods = found.compute().return_level([10, 100], {"year": [1961, 2020], "soi": 0})
    assert (floods.dims, floods.units, floods.chunks) == (
        ("lat", "lon", "year", "return_period"),
        "m3/s",
        None,
    )
    assert_array_equal(floods.sel(year=2020), fits.return_level([10, 100], NOW))
    here, there = {"year": 2020, "soi": OWN.sel(year=2020)}, {"year": 2020, "soi": LOCAL[..., -1]}
    assert_array_equal(found.return_level(100, here), fits.return_level(100, there))
    ratios = found.attribution(GRID.sel(year=2020), here, THEN)["risk_ratio_lower"]
    assert_array_equal(ratios, fits.attribution(FLOWS[..., -1], there, THEN)["risk_ratio"].lower)
    life = {"year": range(2011, 2021), "soi": OWN.sel(year=slice(2011, 2020))}
    assert_array_equal(found.risk(700, life), fits.risk(700, life | {"soi": LOCAL[..., -10:]}))
    found.to_dataset().to_netcdf(tmp_path / "fits.nc")
    assert_array_equal(
        xr.load_dataset(tmp_path / "fits.nc")["se_loc_year"], fits.standard_errors["loc:year"]
    )


@pytest.mark.any_cpu
def test_a_lazy_grid_refuses_and_warns_before_any_work():
    def explode(block):
        raise AssertionError("the flows were read")

    lazy = GRID.chunk(lat=1)
    lazy = lazy.copy(data=lazy.data.map_blocks(explode, dtype=float, meta=FLOWS))
    fits = fl.fit_nonstationary_many(lazy, loc="year", dim="year")
    with pytest.raises(fl.DataError, match=r"say when, as in at=\{'year': 2020\}"):
        fits.interval(100)
    with pytest.warns(fl.FitWarning, match="year is extrapolated to 2050"):
        fits.return_level(100, {"year": 2050})
    with pytest.raises(fl.DataError, match="'soi' has no value for the lat "):
        fl.fit_nonstationary_many(
            lazy, loc="soi", covariates={"soi": OWN.assign_coords(lat=[1, 2, 3])}, dim="year"
        )


@pytest.mark.any_cpu
@pytest.mark.parametrize("chunks", [None, {"lon": 2, "year": 25}])
def test_stationarity_of_a_grid_is_each_cells_with_false_discoveries_controlled(chunks):
    grid = GRID.round(-1)  # with ties
    found = fl.stationarity(grid if chunks is None else grid.chunk(chunks), dim="year")
    names = ["n", "trend", "trend_p", "slope", "change", "change_p", "change_year"]
    for cell in [*np.ndindex(3, 5)][:-2]:
        one = fl.stationarity(fl.Record(grid[cell], YEARS))
        assert_allclose(
            [getattr(found, x)[cell] for x in names], [getattr(one, x) for x in names], 1e-12
        )
    assert found.slope[0, 0] == pytest.approx(stats.theilslopes(grid[0, 0], YEARS).slope)
    p = np.sort(found.trend_p.to_numpy(), axis=None)[:14]
    passed = np.flatnonzero(p <= 0.05 * np.arange(1, 15) / 14)
    assert found.trend_found.sum() == passed[-1] + 1
    assert np.isnan(found.table["trend_q"][2, 4])


@pytest.mark.any_cpu
def test_chance_finds_many_trends_and_the_control_next_to_none():
    found = fl.stationarity(pd.DataFrame(fl.Gumbel(9, 2).rvs((40, 2000), seed=1), YEARS[:40]))
    assert 70 < (found.trend_p < 0.05).sum() < 130
    assert found.table["trend_found"].sum() <= 2  # one field in twenty has any at all
    assert "Stationarity of 2000 series" in repr(found)


@pytest.mark.any_cpu
def test_a_study_passes_its_censored_samples_on():
    def trend(samples, context, **options):
        years = {"year": context.years}
        fits = fl.fit_nonstationary_many(samples, factor="year", covariates=years, **options)
        return fits.return_level(context.return_periods, {"year": context.at})

    def censoring(samples, context):
        return trend(samples, context, censor=censor)

    parent, censor = fl.Trend(fl.GEV(300, 80, -0.1), factor=0.01), fl.Censor(below=200, above=600)
    design = {"return_periods": 100, "replicates": 200, "seed": 1}
    hidden = fl.simulate(parent, 60, {"trend": trend}, censor=censor, **design).measures
    whole = fl.simulate(parent, 60, {"trend": censoring}, **design).measures
    assert hidden["rmse"][0] == whole["rmse"][0] > 0
