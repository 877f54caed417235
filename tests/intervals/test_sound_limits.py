"""Limits that cannot be right are mended or withheld, and useless ones are named."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import floodlab as fl
from floodlab._intervals import methods

PERIODS = [2, 10, 100, 1000]
HEAVY = fl.GEV(100, 80, -0.9).ppf((np.arange(20) + 0.5) / 20)
SYMMETRIC = 1000 + 200 * stats.norm.ppf((np.arange(50) + 0.5) / 50) + np.arange(50.0) ** 2 / 900


def said(table, words):
    return any(words in text for text in table.attrs["warnings"])


def limits_from(monkeypatch, lower, upper, lost=0.0, periods=PERIODS):
    def method(fitted, request, ends):
        ends.limits[..., 0], ends.lost[:] = np.transpose([lower, upper]), lost

    monkeypatch.setitem(methods._METHODS, "pivotal", method)
    return fl.fit(fl.example()).interval(periods)


def test_a_record_that_cannot_bound_the_flood_says_so():
    table = fl.fit(HEAVY).interval(100)
    assert table["upper"].item() > 100 * table["estimate"].item()
    assert said(table, "cannot bound the flood")
    assert fl.fit(fl.example()).interval(PERIODS).attrs["warnings"] == []
    assert "in 1 of 2 series the record cannot bound" in " ".join(
        fl.fit_many([HEAVY, fl.example().flow[:20]]).interval(100).warnings
    )


def test_crossed_limits_are_withheld(monkeypatch):
    table = limits_from(monkeypatch, [400, 500, 600, 700], [390, 800, 1200, 1500])
    assert_array_equal(table[["lower", "upper"]][:2], [[np.nan, np.nan], [500, 800]])
    assert said(table, "crossed")


def test_falling_limits_are_raised_whatever_the_order(monkeypatch):
    table = limits_from(monkeypatch, [520, 300, 550], [900, 400, 1000], periods=[100, 2, 10])
    assert_array_equal(table[["lower", "upper"]], [[550, 1000], [300, 400], [550, 1000]])
    assert said(table, "fell")


@pytest.mark.parametrize(("lost", "kept"), [(0.3, True), (0.6, False)])
def test_limits_from_draws_that_mostly_failed_are_withheld(monkeypatch, lost, kept):
    table = limits_from(monkeypatch, [300, 500, 600, 700], [450, 800, 1200, 1500], lost)
    assert (table[["lower", "upper"]].notna() == kept).all(axis=None)
    assert said(table, f"{lost:.0%} of the simulated records")


@pytest.mark.parametrize("method", ["pivotal", "percentile", "bca", "delta"])
def test_ln3_near_zero_skew_has_the_limits_of_gno(method):
    ln3, gno = (fl.fit(SYMMETRIC, d).interval(PERIODS, method=method) for d in ("ln3", "gno"))
    np.testing.assert_allclose(ln3, gno, rtol=1e-6)
    assert said(ln3, "those of gno")
    both = fl.fit_many([SYMMETRIC, fl.LN3(0, 5, 0.9).rvs(50, seed=1)], "ln3")
    assert_array_equal(both.interval(PERIODS, method=method).upper[0], ln3["upper"])


@pytest.mark.parametrize(
    ("dist", "method", "interval"),
    [("lp3", "mom", "bca"), ("pe3", "mom", None), ("gev", "ml", None), ("gev", "lmom", "delta")],
)
def test_limits_never_cross_or_fall(dist, method, interval):
    parents = fl.GEV(100, 20, 0.4), fl.GEV(100, 20, -0.6)
    flows = np.vstack([parent.rvs((8, 20), seed=5) for parent in parents]).clip(1)
    _, lower, upper, _ = fl.fit_many(flows, dist, method).interval(
        PERIODS, 0.9, interval, replicates=199
    )
    assert np.isfinite(lower).mean() > 0.5
    assert not (lower > upper).any()
    assert not (lower[:, 1:] < lower[:, :-1]).any()
    assert not (upper[:, 1:] < upper[:, :-1]).any()
