import pickle

import dask
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import floodlab as fl
from floodlab import _core

pytestmark = [
    pytest.mark.slow,
    pytest.mark.any_cpu,
    pytest.mark.filterwarnings("ignore:numpy.ndarray size changed"),  # on importing netCDF4
]
FLOWS = fl.GEV(100, 30, -0.1).rvs((40, 4, 6), seed=1).astype("f4")
FLOWS[:, 0, 0], FLOWS[:, 1, 2], FLOWS[:9, 3, 3] = np.nan, 55, np.nan
GRID = xr.DataArray(
    FLOWS,
    dims=("time", "lat", "lon"),
    coords={
        "time": pd.date_range("1980", periods=40, freq="YS"),
        "lat": ("lat", [5.0, 6, 7, 8], {"units": "degrees_north"}),
        "lon": np.arange(6),
        "area": (("lat", "lon"), np.ones((4, 6))),
        "gauged": ("time", np.arange(40)),
        "crs": 0,
    },
    attrs={"units": "m3 s-1", "long_name": "peak flow", "grid_mapping": "crs"},
)
PLAIN = fl.fit_many(FLOWS, "gev", "ml", axis=0)


def fitted(grid=GRID, **arguments):
    return fl.fit_many(grid, "gev", "ml", dim="time", **arguments)


def no_computing():
    def refuse(*_, **__):
        raise AssertionError("a lazy result was computed")

    return dask.config.set(scheduler=refuse)


def test_results_are_those_of_the_array():
    fits = pickle.loads(pickle.dumps(fitted()))
    for name in ("status", "ok", "flags", "n", "loglik", "aic", "cov", "shape"):
        assert_array_equal(getattr(fits, name), getattr(PLAIN, name), strict=True)
    assert_array_equal(fits.params.to_dataarray(), list(PLAIN.params.values()))
    assert_array_equal(fits.return_level([10, 100], 2), PLAIN.return_level([10, 100], 2))
    assert_array_equal(fits.return_level(100), PLAIN.return_level(100), strict=True)
    assert_array_equal(fits.cov.sel(cov_i="k", cov_j="loc"), PLAIN.cov[..., 2, 0])
    assert fits.failures == {fl.Status.NO_DATA: 1, fl.Status.CONSTANT: 1}
    assert fits.warnings == PLAIN.warnings
    assert "1 of 24 series failed: constant" in repr(fits)
    assert fl.fit_many(GRID, dim="time").aic is None
    assert fitted(GRID[:, 2, 2]).return_level(100) == PLAIN.return_level(100)[2, 2]


def test_coordinates_and_units_are_kept():
    fits = fitted(GRID.transpose("lat", "time", "lon"))
    for result in (fits.params["k"], fits.status, fits.ok, fits.return_level([10, 100])):
        assert result.dims[:2] == ("lat", "lon")
        assert set(result.coords) - {"return_period"} == {"lat", "lon", "area", "crs"}
        assert result.lat.attrs == {"units": "degrees_north"}
        assert result.grid_mapping == "crs"
    assert [array.units for array in fits.params.values()] == ["m3 s-1", "m3 s-1", "1"]
    assert fits.return_level(100).units == "m3 s-1"
    assert "units" not in fits.status.attrs
    assert "units" not in fitted(GRID.drop_attrs()).return_level(100).attrs


@pytest.mark.parametrize("family", fl.methods())
def test_a_parameter_has_the_flows_units_if_it_scales_with_them(family):
    parent = fl.distribution(family, *fl.Estimator(family)._family.example)
    flows = np.multiply.outer([1, 8], parent.rvs(2000, seed=1))
    grid = xr.DataArray(flows, dims=("unit", "time"), attrs={"units": "cfs"})
    for name, array in fl.fit_many(grid, family, dim="time").params.items():
        ratio = float(array[1] / array[0])
        if array.units == "cfs":
            assert_allclose(ratio, 8, rtol=1e-5, err_msg=name)
        elif "for flow in cfs" not in array.long_name:
            assert_allclose(ratio, 1, rtol=1e-5, err_msg=name)


@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
def test_results_write_to_netcdf(engine, tmp_path):
    results = fitted(GRID.chunk(lat=2)).to_dataset([10, 100])
    results.to_netcdf(tmp_path / "floods.nc", engine=engine)
    saved = xr.load_dataset(tmp_path / "floods.nc", engine=engine)
    xr.testing.assert_equal(saved, results)
    assert (saved.return_level.units, saved.method) == ("m3 s-1", "ml")
    assert saved.status.flag_meanings.split()[int(saved.status[1, 2])] == "constant"


def test_undecoded_values_are_decoded():
    packed = (GRID * 10).fillna(-9999).astype("i2")
    packed.attrs = {"_FillValue": -9999, "scale_factor": 0.5}
    expected = fl.fit_many(np.trunc(FLOWS * 10) / 2, "gev", "ml", axis=0)
    assert_array_equal(fitted(packed).return_level(100), expected.return_level(100))


@pytest.mark.parametrize("chunks", [{"lat": 3, "lon": 2}, {"time": 1}])
def test_dask_arrays_stay_lazy(chunks):
    with no_computing():
        fits = fitted(GRID.chunk(chunks))
        results = fits.to_dataset([10, 100])
        assert repr(fits).startswith("lazy")
        lazy = [*results.values(), fits.ok, fits.cov, fits.return_level(100)]
    assert all(array.chunks for array in lazy)
    xr.testing.assert_identical(results.compute(), fitted().to_dataset([10, 100]))
    assert fits.compute().status.chunks is None


def test_a_bare_dask_array_stays_lazy():
    with no_computing():
        floods = fl.fit_many(dask.array.from_array(FLOWS, 3), "gev", "ml", axis=0).return_level(100)
    assert_array_equal(floods, PLAIN.return_level(100))


@pytest.mark.parametrize(
    ("grid", "threads", "wanted"),
    [(GRID.chunk(lat=2), None, 1), (GRID.chunk(), 3, 3), (GRID, None, 0)],
)
def test_a_dask_chunk_gets_one_thread_by_default(grid, threads, wanted, monkeypatch):
    seen = []
    for name in ("fit", "evaluate"):
        real = getattr(_core, name)
        monkeypatch.setattr(_core, name, lambda *a, real=real: seen.append(a[-1]) or real(*a))
    fitted(grid, threads=threads).return_level(100).compute()
    assert set(seen) == {wanted}


def test_on_a_cluster_of_processes(tmp_path):
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        LocalCluster(
            **settings, dashboard_address="127.0.0.1:0", local_directory=tmp_path
        ) as cluster,
        Client(cluster),
    ):
        fits = fitted(GRID.chunk(time=20, lat=2, lon=3)).persist()
        assert fits.failures == {fl.Status.NO_DATA: 1, fl.Status.CONSTANT: 1}
        fits.to_dataset([10, 100]).to_netcdf(tmp_path / "floods.nc")
    saved = xr.load_dataset(tmp_path / "floods.nc")
    xr.testing.assert_equal(saved, fitted().to_dataset([10, 100]))


@pytest.mark.parametrize("method", ["profile", "percentile"])
def test_intervals(method):
    request = {"return_period": [10, 100], "method": method, "replicates": 99}
    with no_computing():
        limits = fitted(GRID.chunk(lon=4)).interval(**request)
    assert_array_equal(limits.to_dataarray(), PLAIN.interval(**request)[:3])
    assert limits.upper.units == "m3 s-1"


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_daily_flows_are_not_fitted_silently(calendar):
    days = xr.date_range("2000", periods=40, calendar=calendar)
    with pytest.warns(fl.FitWarning, match="about 1 days apart"):
        fits = fitted(GRID.assign_coords(time=days))
    assert "annual maxima" in fits.warnings[-1]
    assert "annual maxima" in fits.to_dataset().warnings


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda grid: fl.fit_many(grid), "with dim="),
        (lambda grid: fl.fit_many(grid, dim="tme"), "did you mean 'time'"),
        (lambda grid: fitted(grid, axis=0), "only one"),
        (lambda grid: fitted(grid.to_dataset(name="q")), "it has 'q'"),
        (lambda grid: fitted(grid > 0), "real numbers"),
        (lambda grid: fitted(grid.rename(lat="k")), "'k' is the name of a result"),
        (lambda grid: fitted(grid).return_level(0.5), "must exceed"),
        (lambda grid: fitted(grid).return_level([[10]]), "or a list"),
        (lambda grid: fitted(grid).interval(100, 90), "level"),
        (lambda _: fitted(FLOWS), "give axis"),
    ],
)
def test_mistakes_show_before_any_work(mistake, message):
    with no_computing(), pytest.raises(fl.DataError, match=message):
        mistake(GRID.chunk(lat=2))


def test_a_grid_from_a_zarr_store(tmp_path):
    flows = xr.DataArray(fl.GEV(100, 30, -0.1).rvs((25, 6), seed=2), dims=("year", "x"), name="q")
    flows.to_zarr(tmp_path / "grid", consolidated=False)
    stored = xr.open_zarr(tmp_path / "grid", consolidated=False)["q"]
    found, expected = (fl.fit_many(data, dim="year").return_level(100) for data in (stored, flows))
    xr.testing.assert_equal(found, expected)
