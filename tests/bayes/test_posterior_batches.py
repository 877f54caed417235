"""Arrays, tables and grids of posteriors."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import floodlab as fl

PRIORS = {"k": fl.Prior.beta(6, 9, (-0.5, 0.5))}


@pytest.fixture
def flows():
    values = fl.GEV(300, 100, -0.1).rvs((3, 4, 30), seed=1)
    values[0, 0], values[0, 1], values[0, 2, 5], values[1, 1, :9] = np.nan, 7, np.inf, np.nan
    return values


def test_each_series_equals_its_own_posterior_and_a_bad_one_gets_a_status(flows):
    many = fl.posterior_many(flows, "gev", PRIORS)
    floods, limits = many.predictive_level([10, 100]), many.interval(100)
    Status = fl.Status
    assert many.failures == {Status.NO_DATA: 1, Status.INFINITE_VALUE: 1, Status.IMPROPER: 1}
    assert many.flags[0, 1] == fl.PosteriorFlag.NEEDS_SCALE_PRIOR
    assert "in 1 of 12 series the scale needs a prior" in many.warnings
    assert np.isnan([floods[~many.ok, 1], limits.upper[~many.ok], many.waic[~many.ok]]).all()
    risks = many.risk(floods[..., 1], years=30)
    for place in [(0, 3), (1, 1), (2, 3)]:
        one = fl.posterior(flows[place], "gev", PRIORS)
        assert floods[place].tolist() == one.predictive_level([10, 100]).tolist()
        assert [side[place] for side in limits[:3]] == one.interval(100).iloc[0, 1:].tolist()
        assert risks[place] == one.risk(floods[place][1], 30)
        found = many.n, many.log_evidence, many.waic, many.mean["k"]
        assert [array[place] for array in found] == [
            one.n,
            one.log_evidence,
            one.waic,
            one.mean["k"],
        ]


def test_threads_layout_and_later_changes_do_not_matter(flows):
    expected = fl.posterior_many(flows, "lp3", threads=1).predictive_level(100)
    masked = np.ma.masked_array(np.nan_to_num(flows, nan=-9, posinf=np.inf), np.isnan(flows))
    many = fl.posterior_many(np.moveaxis(masked, -1, 0), "lp3", axis=0, threads=3)
    masked[:] = 1
    np.testing.assert_array_equal(many.predictive_level(100), expected)
    assert fl.posterior_many(np.empty((0, 30))).interval([10, 100]).upper.shape == (0, 2)


def test_a_table_of_gauges(flows):
    table = pd.DataFrame(flows[2].T, columns=list("abcd"))
    many, arrays = (
        fl.posterior_many(table, priors=PRIORS),
        fl.posterior_many(flows[2], priors=PRIORS),
    )
    floods = many.predictive_level(100)
    assert floods.to_dict() == dict(zip("abcd", arrays.predictive_level(100), strict=True))
    assert (
        many.return_level([10, 100]).loc["c"].tolist() == arrays.return_level([10, 100])[2].tolist()
    )
    assert many.interval(100).loc["b", "upper"] == arrays.interval(100).upper[1]
    assert many.risk(floods[::-1]).to_numpy() == pytest.approx([0.01] * 4, rel=1e-3)
    assert many.ok.all()
    assert many.mean.loc["a", "k"] == arrays.mean["k"][0]


@pytest.mark.parametrize("chunks", [None, {"y": 2, "year": 10}])
def test_a_grid_keeps_its_labels_and_is_lazy_on_dask(flows, chunks, tmp_path):
    coords = {"y": [5, 6, 7], "year": np.arange(1990, 2020)}
    data = xr.DataArray(flows, coords, ("y", "x", "year"), attrs={"units": "m3/s"})
    grid = fl.posterior_many(data.chunk(chunks) if chunks else data, "gev", PRIORS, dim="year")
    arrays, floods = fl.posterior_many(flows, "gev", PRIORS), grid.predictive_level([10, 100])
    assert (floods.chunks is not None) == (grid.status.chunks is not None) == bool(chunks)
    assert (floods.dims, floods.units) == (("y", "x", "return_period"), "m3/s")
    np.testing.assert_array_equal(floods, arrays.predictive_level([10, 100]))
    np.testing.assert_array_equal(grid.interval(100)["upper"], arrays.interval(100).upper)
    risks = grid.risk(floods.sel(return_period=100).T, years=5)
    np.testing.assert_array_equal(risks, arrays.risk(floods[..., 1].to_numpy(), 5))
    np.testing.assert_array_equal(grid.risk(900), arrays.risk(900))
    assert grid.warnings == arrays.warnings
    grid.to_dataset(100, level=0.8).to_netcdf(tmp_path / "floods.nc")
    with xr.open_dataset(tmp_path / "floods.nc") as saved:
        np.testing.assert_array_equal(saved["lower"], arrays.interval(100, 0.8).lower)
        np.testing.assert_array_equal(saved["status"], arrays.status)
        assert saved.priors == "k beta(6, 9, bounds=(-0.5, 0.5))"
    with pytest.raises(fl.DataError, match="not on this grid"):
        grid.risk(data.isel(year=0, drop=True).assign_coords(y=[1, 2, 3]))
