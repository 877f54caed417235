"""Settings for each series of a batch, and the return periods of its observed events."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl

xr = pytest.importorskip("xarray")

FLOWS = fl.GEV(300, 100, -0.1).rvs((3, 4, 40), seed=1)
SHAPES = np.array([[-0.2, -0.2, -0.2, 0.1], [0, 0.05, -0.1, -0.3], [-0.2, 0.1, 0.1, -0.15]])
FLOORS = 230 + 200 * SHAPES
PEAKS = FLOORS[..., None] + fl.GPA(0, 80, -0.1).rvs((3, 4, 40), seed=2)
RATES = 1 + np.arange(12).reshape(3, 4) / 4
COORDS = {"lat": [10.0, 20.0, 30.0], "lon": [1.0, 2.0, 3.0, 4.0]}
FEW = {"replicates": 49, "level": 0.8}


def grid(values, **chunks):
    array = xr.DataArray(values, COORDS, ("lat", "lon", "year")[: values.ndim])
    return array.chunk(chunks) if chunks else array


@pytest.mark.parametrize(
    ("flows", "dist", "method", "settings"),
    [
        *(
            (FLOWS, "gev", m, lambda at: {"fixed": {"k": SHAPES[at]}})
            for m in ("lmom", "ml", "mps")
        ),
        (PEAKS, "gpa", "ml", lambda at: {"fixed": {"loc": FLOORS[at], "k": -0.1}}),
        (FLOWS, "gev", "censored_lmom", lambda at: {"censor": fl.Censor(below=FLOORS[at])}),
        (
            FLOWS,
            "gev",
            "ml",
            lambda at: {
                "censor": fl.Censor(below=FLOORS[at], above=3 * FLOORS[at]),
                "fixed": {"k": SHAPES[at]},
            },
        ),
    ],
)
def test_each_series_gets_its_own_fit_and_limits(flows, dist, method, settings):
    fits = fl.fit_many(flows, dist, method, **settings(...))
    limits = fits.interval([10, 100], **FEW)
    predicted = fits.predictive_level(20, replicates=99)
    for at in [(0, 0), (0, 2), (1, 1), (2, 0), (2, 3)]:
        alone = fl.fit(flows[at], dist, method, **settings(at))
        assert alone.params == {name: values[at] for name, values in fits.params.items()}
        assert alone.aic == (None if fits.aic is None else fits.aic[at])
        assert_allclose(limits.upper[at], alone.interval([10, 100], **FEW).upper, rtol=1e-9)
        assert predicted[at] == pytest.approx(alone.predictive_level(20, replicates=99), rel=1e-9)


def test_a_map_of_shapes_gives_hoskings_scale():
    from scipy.special import gamma

    k = np.random.default_rng(1).uniform(-0.4, 0.4, 500)
    flows = fl.GEV(300, 100, -0.1).rvs((500, 30), seed=3)
    l2 = np.sort(flows) @ (2 * np.arange(30) - 29) / (30 * 29)
    for threads in (1, 2):
        fits = fl.fit_many(flows.T, "gev", fixed={"k": k}, axis=0, threads=threads)
        assert_allclose(fits.params["scale"], l2 * k / ((1 - 2**-k) * gamma(1 + k)), rtol=1e-10)


def test_a_missing_setting_leaves_only_its_series_out():
    shapes = np.ma.masked_array(SHAPES.copy(), SHAPES == 0)
    shapes[0, 1] = np.nan
    fits, missing = fl.fit_many(FLOWS, "gev", "ml", fixed={"k": shapes}), shapes.filled(np.nan)
    missing = np.isnan(missing)
    assert_array_equal(fits.status == fl.Status.NO_DATA, missing)
    for values in (fits.params["loc"], fits.aic, fits.cov[..., 0, 0], fits.interval(100).upper):
        assert_array_equal(np.isnan(values), missing)


def test_the_settings_are_copied_and_broadcast():
    shapes = SHAPES[0].copy()
    fits = fl.fit_many(FLOWS, "gev", "ml", fixed={"k": shapes})
    shapes[:] = 0
    assert_array_equal(fits.params["k"], [SHAPES[0]] * 3)
    assert_array_equal(fits.interval(100).estimate, fits.return_level(100))


def test_the_warnings_of_limits_are_counted_over_the_batch():
    flows = fl.GEV(300, 100, -0.9).rvs((6, 5), seed=1)
    shared = fl.fit_many(flows, "gev", "ml", fixed={"loc": 300}).interval(1000).warnings
    own = fl.fit_many(flows, "gev", "ml", fixed={"loc": 300 + 1e-9 * np.arange(6)}).interval(1000)
    assert sorted(own.warnings) == sorted(shared) != []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fixed": {"k": SHAPES.T}}, r"shape \(4, 3\).*\(3, 4\)"),
        ({"fixed": {"scale": SHAPES}}, r"positive, but is -0.2 for the series at \(0, 0\)"),
        ({"fixed": {"k": SHAPES + np.inf}}, "finite"),
        ({"fixed": {"k": ["a"] * 4}}, "must be numbers"),
        ({"fixed": {"k": {"a": 0}}}, "only for a table"),
        ({"censor": fl.Censor(below=FLOORS, above=240)}, "less than above"),
    ],
)
def test_wrong_settings_are_named(arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.fit_many(FLOWS, "gev", "ml", **arguments)


def test_only_a_batch_takes_them():
    flows, censor = FLOWS[0, 0], fl.Censor(below=FLOORS)
    estimator = fl.Estimator("gev", "ml", fixed={"k": SHAPES})
    for call in [
        lambda: fl.fit(flows, estimator),
        lambda: fl.fit(flows, censor=censor),
        lambda: fl.lmoments(flows, censor=censor),
        lambda: fl.posterior(flows, fixed={"k": SHAPES}),
        lambda: fl.posterior_many(FLOWS, censor=censor),
        lambda: fl.simulate(fl.GEV(0, 1, 0), 10, estimator, replicates=10),
    ]:
        with pytest.raises(fl.DataError, match="only fit_many"):
            call()


def test_return_periods_of_events():
    fits = fl.fit_many(FLOWS, "gev")
    loc, scale, k = fits.params.values()
    event = FLOWS.max(axis=-1)
    assert_allclose(fits.return_period(event), 1 / stats.genextreme.sf(event, k, loc, scale))
    assert_allclose(fits.return_period(500, 2), 0.5 / stats.genextreme.sf(500, k, loc, scale))
    assert_allclose(fits.return_period(fits.return_level([10, 100])), np.full((3, 4, 2), [10, 100]))
    assert np.isinf(fits.return_period(1e9)[k > 0]).all()
    assert (k > 0).any()
    assert np.isnan(fits.return_period(np.nan)).all()
    with pytest.raises(fl.DataError, match="one for each series"):
        fits.return_period([1, 2, 3])


def test_peaks_with_their_own_thresholds_and_rates():
    rates = np.where(SHAPES == 0, 0, RATES)
    fits = fl.fit_many(PEAKS, "gpa", "ml", fixed={"loc": FLOORS})
    levels = fits.return_level([0.5, 100], rates)
    assert_array_equal(np.isnan(levels), np.stack([rates <= 2, rates == 0], axis=-1))
    assert_allclose(fits.return_period(levels, rates)[rates > 2], [[0.5, 100]] * (rates > 2).sum())
    assert_array_equal(np.isnan(fits.return_period(225)), FLOORS > 225)

    limits = fits.interval([0.5, 100], events_per_year=rates)
    assert_array_equal(limits.estimate, levels)
    alone = fl.fit(PEAKS[0, 1], "gpa", "ml", fixed={"loc": FLOORS[0, 1]})
    assert limits.upper[0, 1, 1] == alone.interval(100, events_per_year=rates[0, 1]).upper[0]


def test_a_table_is_matched_by_name():
    table = pd.DataFrame(PEAKS[1].T, columns=list("abcd"))
    floors, rates = (pd.Series(x[1], list("abcd"))[::-1] for x in (FLOORS, RATES))
    plain = fl.fit_many(PEAKS[1], "gpa", "ml", fixed={"loc": FLOORS[1]})
    for given in (floors, floors.to_dict() | {"another": 1}, FLOORS[1], floors.to_xarray()):
        fits = fl.fit_many(table, "gpa", "ml", fixed={"loc": given})
        assert_array_equal(fits["k"], plain.params["k"])
    assert_array_equal(fits.return_level(100, rates), plain.return_level(100, RATES[1]))
    upper = plain.interval(100, events_per_year=RATES[1]).upper
    assert_array_equal(fits.interval(100, events_per_year=rates).upper, upper)
    assert_array_equal(fits.return_period(floors + 99), plain.return_period(FLOORS[1] + 99))
    assert_allclose(fits.return_period(fits.return_level([10, 100])[::-1]), [[10, 100]] * 4)
    with pytest.raises(fl.DataError, match="no value for the gauge 'd'"):
        fl.fit_many(table, "gpa", fixed={"loc": floors[1:]})
    with pytest.raises(fl.DataError, match="two values for the gauge 'd'"):
        fits.return_period(pd.concat([floors, floors]))


@pytest.mark.parametrize(("chunks", "of_maps"), [({}, {}), ({"lat": 2, "year": 15}, {"lon": 3})])
def test_a_grid_is_matched_by_its_coordinates(chunks, of_maps):
    def turned(values):
        return grid(values, **of_maps).isel(lat=[2, 0, 1]).T

    plain = fl.fit_many(PEAKS, "gpa", "ml", fl.Censor(above=FLOORS + 250), {"loc": FLOORS})
    flows = grid(PEAKS, **chunks).transpose("year", ...)
    censor, rates = fl.Censor(above=turned(FLOORS + 250)), turned(RATES)
    fits = fl.fit_many(flows, "gpa", "ml", censor, {"loc": turned(FLOORS)}, dim="year")
    limits, periods = (
        fits.interval(100, events_per_year=rates),
        fits.return_period(turned(FLOORS + 99)),
    )
    for ours, expected in [
        (fits.params["k"], plain.params["k"]),
        (fits.return_level([10, 100], rates), plain.return_level([10, 100], RATES)),
        (limits.upper, plain.interval(100, events_per_year=RATES).upper),
        (fits.predictive_level(100, rates), plain.predictive_level(100, RATES)),
        (periods, plain.return_period(FLOORS + 99)),
        (fits.return_period(400, rates), plain.return_period(400, RATES)),
        (fits.return_period(flows), plain.return_period(PEAKS)),
    ]:
        assert (ours.chunks is not None) == bool(chunks)
        assert_array_equal(ours, expected)
    assert periods.attrs["units"] == "years"
    assert fits.warnings == plain.warnings
    assert_allclose(fits.return_period(fits.return_level([5, 50])).sel(return_period=50), 50)


def test_a_lazy_map_is_not_read_until_the_fits_are():
    def unreadable(block):
        raise OSError("read")

    shapes = grid(SHAPES, lat=1)
    shapes.data = shapes.data.map_blocks(unreadable, meta=np.empty((0, 0)))
    fits = fl.fit_many(grid(FLOWS, lat=2), "gev", fixed={"k": shapes}, dim="year")
    periods = fits.return_period(500)
    with pytest.raises(OSError, match="read"):
        periods.compute()


def test_a_map_may_lack_a_dimension_but_not_a_cell():
    flows = grid(FLOWS).assign_attrs(units="m3 s-1")
    fits = fl.fit_many(flows, "gev", fixed={"k": grid(SHAPES).isel(lon=3)}, dim="year")
    assert_array_equal(fits.params["k"], SHAPES[:, [3] * 4])
    for wrong, message in [
        (grid(FLOORS).assign_coords(lat=[10.1, 20, 30]), "no value for the lat 10.0"),
        (grid(FLOORS).rename(lat="y"), "dimension 'y'"),
        (grid(FLOORS).drop_vars("lat")[:2], "2 values along lat"),
        (grid(FLOORS).assign_attrs(units="cfs"), "is in 'cfs'"),
    ]:
        with pytest.raises(fl.DataError, match=message):
            fl.fit_many(flows, "gev", "ml", fl.Censor(below=wrong), dim="year")


@pytest.mark.any_cpu
def test_maps_on_the_command_line(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid(FLOWS).rename("flow").to_netcdf("cube.nc")
    xr.Dataset({"k": grid(SHAPES), "low": grid(FLOORS)}).isel(lat=[2, 1, 0]).to_netcdf("known.nc")
    grid(FLOORS + 300).rename("peak").to_netcdf("event.nc")
    start = ["grid", "cube.nc", "-o", "maps.nc", "--return-periods", 100]
    settings = ["--fixed", "k=known.nc:k", "--censor", "below=known.nc:low", "--event", "event.nc"]
    assert command(*start, *settings)[0] == 0
    fits = fl.fit_many(FLOWS, "gev", "ml", fl.Censor(below=FLOORS), {"k": SHAPES})
    with xr.open_dataset("maps.nc") as maps:
        assert_array_equal(maps["upper"][0], fits.interval(100).upper)
        assert_array_equal(maps["event_return_period"], fits.return_period(FLOORS + 300))
    for wrong, message in [("known.nc", "choose a variable"), ("0,1x", "neither a number nor")]:
        code, _, err = command(*start, "--fixed", f"k={wrong}")
        assert code == 1
        assert message in err
    for more in (settings[:2], settings[2:4], settings[4:]):
        code, _, err = command(*start, "--trend", "--at", 2020, *more)
        assert code == 1
        assert "take no --event, and no map" in err
