"""From cubes of daily flows to maps."""

import dask
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.filterwarnings("ignore::floodlab.FitWarning")]
TIME = pd.date_range("1990", "2004-12-31")
FLOWS = np.random.default_rng(1).gamma(0.5, 8, (len(TIME), 2, 3)).astype("f4")
FLOWS[:, 0, 0], FLOWS[2000:, 0, 1], FLOWS[500, 1, 1] = np.nan, np.nan, np.nan
CUBE = xr.DataArray(
    FLOWS, {"time": TIME, "y": [5.0, 6], "x": [1.0, 2, 3]}, name="q", attrs={"units": "m3 s-1"}
)


@pytest.mark.parametrize(
    "how", [{}, {"days": 5, "year_start": 10}, {"months": [4, 5], "min_coverage": 0.9}]
)
def test_each_cell_has_its_series_maxima_and_nothing_runs_early(how):
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("it was computed")):
        lazy = fl.annual_maxima(CUBE.chunk(time=200, x=2), **how)
    assert (lazy.dims, lazy.attrs["units"]) == (("year", "y", "x"), "m3 s-1")
    assert lazy.compute().identical(fl.annual_maxima(CUBE, **how))
    cell, record = (
        lazy[:, 1, 1].compute().dropna("year"),
        fl.TimeSeries(CUBE[:, 1, 1]).maxima(**how),
    )
    assert cell["year"].to_numpy().tolist() == record.years.tolist()
    assert cell.to_numpy() == pytest.approx(record.flow)


def test_monthly_values_have_whole_years_and_a_caution():
    found = fl.annual_maxima(CUBE.resample(time="MS").max()[:-1])
    assert found[:, 1, 2].equals(fl.annual_maxima(CUBE)[:-1, 1, 2])
    assert "monthly" in found.attrs["comment"]


def test_part_years_are_left_out():
    assert fl.annual_maxima(CUBE, year_start=10)["year"][[0, -1]].to_numpy().tolist() == [
        1991,
        2004,
    ]
    with pytest.raises(fl.DataError, match="no year is left"):
        fl.annual_maxima(CUBE[:200])


@pytest.mark.filterwarnings(
    "ignore::UserWarning", "ignore::RuntimeWarning", "ignore::DeprecationWarning"
)
@pytest.mark.parametrize("kind", ["daily.nc", "daily.zarr", "annual.nc"])
def test_the_command_writes_labelled_maps(command, tmp_path, kind):
    annual = fl.annual_maxima(CUBE)
    data = (
        (annual if "annual" in kind else CUBE).to_dataset().assign(area=CUBE[0].drop_vars("time"))
    )
    (data.to_zarr if "zarr" in kind else data.to_netcdf)(tmp_path / kind)
    usual = "grid", tmp_path / kind, "-o", tmp_path / "maps.nc", "--return-periods", "10,100"
    assert "--var" in command(*usual)[2]
    code, _, err = command(*usual, "--var", "q", "--progress")
    assert code == 0, err
    assert "100% Completed" in err
    maps = xr.load_dataset(tmp_path / "maps.nc")
    assert maps["status"].to_numpy().tolist() == [
        [fl.Status.NO_DATA, fl.Status.TOO_FEW_VALUES, 0],
        [0] * 3,
    ]
    assert maps["n"].to_numpy().tolist() == [[0, 5, 15], [15, 14, 15]]
    found = maps[["return_level", "lower", "upper"]].isel(y=1, x=1).to_dataarray().to_numpy()
    assert pytest.approx(fl.fit(annual[:, 1, 1]).interval([10, 100]).to_numpy()[:, 1:]) == found.T
    assert maps["upper"].attrs["units"] == "m3 s-1"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_cluster_maps_a_cube_three_times_its_memory(command, tmp_path):
    from distributed import LocalCluster

    limit, time = 500e6, pd.date_range("1990", "2001-12-31")
    sizes = dask.array.arange(1, 1 + 88_000, dtype="f4", chunks=11_000)
    daily = np.random.default_rng(2).gamma(0.5, 8, len(time)).astype("f4")
    flows = dask.array.from_array(daily, chunks=366)[:, None] * sizes
    assert flows.nbytes > 3 * limit
    xr.DataArray(flows, {"time": time}, ("time", "cell"), "q").to_zarr(tmp_path / "cube.zarr")
    options = {
        "memory_limit": limit,
        "dashboard_address": "127.0.0.1:0",
        "local_directory": tmp_path,
    }
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", **options) as cluster:
        (worker,) = cluster.workers.values()
        before, address = worker.pid, cluster.scheduler_address
        usual = (
            "-o",
            tmp_path / "maps.nc",
            "--return-periods",
            100,
            "--dist",
            "gumbel",
            "--progress",
        )
        code, _, err = command("grid", tmp_path / "cube.zarr", *usual, "--scheduler", address)
        assert (code, worker.pid) == (0, before), err
    unit = fl.fit(fl.read(pd.Series(daily, time)), "gumbel").return_level(100)
    found = xr.load_dataset(tmp_path / "maps.nc")["return_level"][0]
    np.testing.assert_allclose(found, unit * sizes.compute(), rtol=1e-5)
