import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import floodlab as fl

GRID = np.round(fl.GEV(50, 8, 0.2).rvs((3, 11, 37), seed=5))


def results(data, method="ml", **arguments):
    fits = fl.fit_many(data, "gev", method, **arguments)
    return np.array([*fits.params.values(), fits.status, fits.flags, fits.n])


@pytest.mark.parametrize(
    "dtype", ["f2", "f4", "g", ">f8", "i1", "i2", "i4", ">i4", "i8", "u1", "u2", "u4", "u8", "O"]
)
@pytest.mark.parametrize("order", ["C", "F"])
def test_any_numeric_type(dtype, order):
    assert_array_equal(results(GRID.astype(dtype, order=order)), results(GRID))


@pytest.mark.parametrize("axis", [0, 1, 2, -2])
def test_any_axis(axis):
    assert_array_equal(results(np.moveaxis(GRID, -1, axis).copy(), axis=axis), results(GRID))


def test_strided_reversed_broadcast_and_unaligned_views():
    unaligned = np.zeros(GRID.shape, dtype=[("pad", "u1"), ("flow", "f8")])
    unaligned["flow"] = GRID
    for view in (GRID[::-1, ::2, ::-3], np.broadcast_to(GRID[0, 0], (9, 37)), unaligned["flow"]):
        assert_array_equal(results(view), results(view.copy()))


@pytest.mark.parametrize("length", [37, 2800])
@pytest.mark.parametrize("order", ["C", "F"])
def test_masked_values_are_missing_years(length, order):
    x = np.round(fl.Gumbel(50, 8).rvs((19, length), seed=1))
    mask = np.random.default_rng(1).random(x.shape) < np.linspace(0, 0.7, 19)[:, None]
    masked = np.ma.array(np.where(mask, -9, x).astype("i2", order=order), mask=mask)
    assert_array_equal(results(masked), results(np.where(mask, np.nan, x)))


@pytest.mark.parametrize("method", ["lmom", "mom", "ml"])
def test_padding_and_neighbours_change_no_bit(method):
    lengths = [20, 600, 2048, 35, 2049, 0, 4500, *range(40, 52), 2900]
    x = fl.GEV(100, 30, -0.1).rvs((len(lengths), 4500), seed=2)
    x[np.arange(4500) >= np.array(lengths)[:, None]] = np.nan
    alone = [results(row[:n], method) for row, n in zip(x, lengths, strict=True)]
    assert_array_equal(results(x, method).T, alone)


@pytest.mark.parametrize("dist", ["gev", "gpa", "glo", "weibull"])
@pytest.mark.parametrize("censor", [None, fl.Censor(below=70, largest=2)])
def test_a_few_hard_series_among_easy_ones_get_their_own_fits(dist, censor):
    """Short and two-humped records need the whole profile, and wait until they fill a block."""
    rng = np.random.default_rng(5)
    x = fl.GEV(100, 30, -0.1).rvs((150, 60), seed=5)
    x[rng.random(150) < 0.1, 14:] = np.nan
    x[rng.random(150) < 0.1, :25] += 300
    many = fl.fit_many(x, dist, "ml", censor)
    for i, row in enumerate(x):
        alone = fl.fit_many(row, dist, "ml", censor)
        assert (many.status[i], many.flags[i], many.n[i]) == (alone.status, alone.flags, alone.n)
        assert_array_equal([p[i] for p in many.params.values()], list(alone.params.values()))
        assert_array_equal(many.cov[i], alone.cov)


@pytest.mark.parametrize("method", ["lmom", "mom", "ml"])
def test_threads_change_no_bit(method):
    x = fl.GEV(100, 30, 0.1).rvs((2003, 30), seed=3)
    one = results(x, method, threads=1)
    for threads in (2, 7, 10**6, None):
        assert_array_equal(results(x, method, threads=threads), one)


def test_shapes_of_results():
    fits = pickle.loads(pickle.dumps(fl.fit_many(GRID, "gev", "ml")))
    one = fl.fit(GRID[2, 7], "gev", "ml")
    assert fits.ok.shape == fits.return_level(100).shape == fits.aic.shape == (3, 11)
    assert_array_equal(fits.return_level([10, 100], 2)[2, 7], one.return_level([10, 100], 2))
    assert_array_equal(fits.cov[2, 7], one.cov)
    assert fl.fit_many(GRID[0, 0]).return_level(100) == fl.fit(GRID[0, 0]).return_level(100)
    assert fl.fit_many(np.empty((0, 30))).return_level([2, 5]).shape == (0, 2)
    assert fl.fit_many(np.empty((4, 0))).failures == {fl.Status.NO_DATA: 4}


def test_failures_and_exclusions_are_counted_in_words():
    golok = fl.example().flow
    fits = fl.fit_many([golok, golok * 0, golok * 2], "gpa")
    assert fits.warnings == [
        "1 of 3 series failed: constant",
        "in 2 of 3 series an observation lies outside the range of the fitted distribution",
    ]


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (GRID, {"axis": 3}, "axis"),
        (GRID, {"threads": 0}, "threads"),
        (5.0, {}, "axis of years"),
        ([["a"]], {}, "numbers"),
    ],
)
def test_bad_arguments(data, arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.fit_many(data, **arguments)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["f8", "f4", "i4", "u2"])
def test_an_array_may_state_its_byte_order(kind, order):
    flows = fl.GEV(1000, 300, -0.1).rvs((3, 30), seed=1).astype(kind)
    marked = flows.astype(flows.dtype.newbyteorder(order))
    expected = fl.fit_many(flows).return_level(100)
    assert (fl.fit_many(marked).return_level(100) == expected).all()
    assert (
        fl.fit(marked[0], "gev", "ml")
        .interval(100)
        .equals(fl.fit(flows[0], "gev", "ml").interval(100))
    )
