"""Finite input whose results are beyond a double is never reported as plain success."""

import numpy as np
import pytest

import floodlab as fl


def test_floods_that_overflow_fail_the_fit():
    flows = 10.0 ** np.array([[-200, -100, 0, 100, 200, 300], [1, 2, 3, 4, 5, 7]])
    assert fl.fit_many(flows, "lp3", "mom").status.tolist() == [fl.Status.OVERFLOW, fl.Status.OK]


def test_a_covariance_that_overflows_is_flagged():
    fits = fl.fit_many(np.outer([1e300, 1e100], fl.example().flow), "gumbel", "ml")
    assert fits.ok.all()
    assert fits.flags.tolist() == [fl.Flag.IRREGULAR, 0]


def test_moments_that_overflow_are_refused():
    with pytest.raises(fl.DataError, match="beyond the range"):
        fl.lmoments([-1.7e308, 0, 1, 1.7e308])
