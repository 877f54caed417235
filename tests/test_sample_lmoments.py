from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import floodlab as fl

GOLOK = fl.example().flow


def exact_lmoment(values, r, s, t):
    """Elamir and Seheult's equation 16, in rational arithmetic."""
    n = len(values)
    total = sum(
        (-1) ** j * comb(r - 1, j) * comb(i, r + s - 1 - j) * comb(n - 1 - i, t + j) * Fraction(x)
        for i, x in enumerate(sorted(values))
        for j in range(r)
    )
    return float(total / (r * comb(n, r + s + t)))


@given(
    st.lists(st.integers(-1000, 1000), min_size=12, max_size=70),
    st.integers(0, 3),
    st.integers(0, 3),
)
def test_trimmed_lmoments_equal_their_definition(values, s, t):
    expected = [exact_lmoment(values, r, s, t) for r in range(1, 7)]
    assert_allclose(fl.lmoments(values, 6, trim=(s, t)), expected, atol=1e-10)


@pytest.mark.parametrize(
    "n", [*range(4, 70), 127, 128, 129, 511, 512, 513, 2048, 2049, 5000, 70_001]
)
@pytest.mark.usefixtures("recent_scipy")
def test_every_length_is_sorted_rightly(n):
    x = np.round(np.random.default_rng(n).gumbel(0, 30, (3, n)))
    assert_allclose(fl.lmoments(x), stats.lmoment(x, axis=1, standardize=False).T, atol=1e-10)


@pytest.mark.parametrize("n", [2049, *(2**p + d for p in (12, 13, 14) for d in (-1, 0, 1)), 50_001])
@pytest.mark.usefixtures("recent_scipy")
def test_the_order_of_a_long_series_does_not_matter(n):
    """These orders give the merges runs that are disjoint, interleaved, unequal and tied."""
    rng = np.random.default_rng(n)
    for x in (np.sort(rng.gumbel(0, 30, n)), np.sort(rng.integers(0, 3, n)).astype(float)):
        orders = [x, x[::-1], np.r_[x[::2], x[1::2][::-1]], np.roll(x, 1), rng.permutation(x)]
        orders += [x[sorted(range(n), key=lambda i: i % (n // lanes))] for lanes in (2, 4, 8)]
        found = fl.lmoments(np.array(orders))
        assert_allclose(found[0], stats.lmoment(x, standardize=False), atol=1e-10)
        assert (found == found[0]).all()


def test_a_large_datum_costs_no_digits():
    x = np.round(GOLOK)
    assert_array_equal(fl.lmoments(x + 1e12)[1:], fl.lmoments(x)[1:])


def test_pwms_by_their_definitions():
    x, n = np.sort(GOLOK), len(GOLOK)
    unbiased = [np.mean([comb(i, r) / comb(n - 1, r) * x[i] for i in range(n)]) for r in range(4)]
    assert_allclose(fl.pwm(GOLOK), unbiased, rtol=1e-14)
    for position, p in [
        (0.35, (np.arange(n) + 0.65) / n),
        ("weibull", (np.arange(n) + 1) / (n + 1)),
    ]:
        b = [np.mean(p**r * x) for r in range(3)]
        assert_allclose(fl.pwm(GOLOK, 3, plotting_position=position), b, rtol=1e-14)
        expected = [b[0], 2 * b[1] - b[0], 6 * b[2] - 6 * b[1] + b[0]]
        assert_allclose(fl.lmoments(GOLOK, 3, plotting_position=position), expected, rtol=1e-12)


def test_a_short_or_infinite_series_in_an_array_gets_nan():
    x = np.array([[1, 2, 4, 9], [1, 3, np.nan, np.nan], [1, 2, 3, np.inf]])
    result = fl.lmoments(x.T, 3, axis=0)
    assert_array_equal(result, [fl.lmoments(x[0], 3), [2, 1, np.nan], [np.nan] * 3])


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        ([], {}, "no flows"),
        ([1, 2, 3], {}, "at least 4"),
        ([1, 2, 3, 4], {"trim": (0, 1)}, "at least 5"),
        ([1, 2, 3, np.inf], {}, "infinite"),
        (GOLOK, {"nmom": 0}, "nmom"),
        (GOLOK, {"nmom": 21}, "from 1 to 20"),
        (GOLOK, {"trim": (-1, 0)}, "trim"),
        (GOLOK, {"trim": 1, "plotting_position": 0.35}, "unbiased"),
        (GOLOK, {"plotting_position": 2}, "between 0 and 1"),
        (GOLOK, {"axis": 1}, "axis"),
    ],
)
def test_bad_input(data, arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.lmoments(data, **arguments)


def test_r_lmom(r_packages):
    for case in r_packages["sample_lmoments"]:
        ours = fl.lmoments(r_packages["data"][case["data"]]["x"], 5, trim=case["trim"])
        assert_allclose(ours, case["lambda"], rtol=0, atol=1e-11 * ours[1])
