"""Predictions against a plain grid, against rivers drawn from a known prior, and on real ones."""

import dataclasses
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import special

import floodlab as fl

PRIOR = fl.RiverPrior(0.25, 0.35, 0.2, 0.5, 0.09, 0.8, 300, 0.3, 300, "invented rivers")
FLOWS = fl.GEV(300, 110, -0.1).rvs(24, seed=3).round()
QUIET = pytest.mark.filterwarnings("ignore::floodlab.FitWarning")


def reduced(k, z):
    return -np.expm1(-k * z) / k


def gno_of(l1, lcv, lskew):
    """loc, scale and k, with the L-moments found by quadrature."""
    shapes, z = np.linspace(2.4, -2.4, 480), np.linspace(-12, 12, 2401)
    u, weights = special.ndtr(z), special.softmax(-z * z / 2)
    legendre = np.array([np.ones_like(u), 2 * u - 1, 6 * u * u - 6 * u + 1])
    m1, m2, m3 = (legendre * weights) @ reduced(shapes, z[:, None])
    k, centre, spread = (np.interp(lskew, m3 / m2, x) for x in (shapes, m1, m2))
    scale = l1 * lcv / spread
    return l1 - scale * centre, scale, k


def ratios_at(prior, first, second):
    lcv = prior.lcv * np.exp(prior.lcv_log_sd * first)
    return lcv, prior.lskew + prior.lskew_slope * (lcv - prior.lcv) + prior.lskew_sd * second


class Grid:
    """The posterior in the prior's own coordinates, where it needs no Jacobian."""

    def __init__(self, exact, under):
        axes = np.linspace(-0.7, 0.7, 71), np.linspace(-5, 5, 60), np.linspace(-5, 5, 40)
        size, first, second = (axis.ravel() for axis in np.meshgrid(*axes))
        lcv, lskew = ratios_at(PRIOR, first, second)
        self.loc, self.scale, self.k = gno_of(np.median(exact) * np.exp(size), lcv, lskew)
        total = -(first**2 + second**2) / 2
        with np.errstate(invalid="ignore"):
            for z in map(self.deviate, exact):
                total += self.k * z - z * z / 2 - np.log(self.scale)
        total += sum(count * special.log_ndtr(self.deviate(x)) for x, count in under)
        self.weights = special.softmax(np.nan_to_num(total, nan=-np.inf))

    def deviate(self, x):
        with np.errstate(divide="ignore"):
            return -np.log(np.maximum(1 - self.k * (x - self.loc) / self.scale, 0)) / self.k


ORDERED = np.sort(FLOWS)
HISTORY = [*FLOWS, 1500], [*range(2000, 2024), 1950], [False] * 24 + [True]
CASES = {
    "gauged": (FLOWS, ORDERED[6:], [(ORDERED[6], 6)]),
    "zeros": (np.append(ORDERED[2:], [0, 0]), ORDERED[6:], [(ORDERED[6], 6)]),
    "history": (
        fl.Record.from_intervals(HISTORY[0], *HISTORY, [(1900, 1999, 1000, np.inf)]),
        [*ORDERED[6:], 1500],
        [(ORDERED[6], 6), (1000, 99)],
    ),
}


@QUIET
@pytest.mark.parametrize("case", CASES)
def test_a_prediction_is_the_posterior_under_its_prior(case):
    data, exact, under = CASES[case]
    prediction, grid = fl.predict(data, PRIOR), Grid(exact, under)
    for period in (10, 100, 1000):
        chance = grid.weights @ special.ndtr(-grid.deviate(prediction.predictive_level(period)))
        assert chance * period == pytest.approx(1, rel=0.02)
    row = prediction.table([100]).iloc[0]
    below = [
        grid.deviate(row[name]) > special.ndtri(0.99) for name in ("lower", "estimate", "upper")
    ]
    assert np.array(below) @ grid.weights == pytest.approx([0.05, 0.5, 0.95], abs=0.012)


@pytest.mark.parametrize("unit", [1e-9, 35.3147, 1e12])
def test_units_do_not_matter(unit):
    expected = fl.predict(FLOWS).predictive_level([2, 100])
    assert fl.predict(FLOWS * unit).predictive_level([2, 100]) / unit == pytest.approx(expected)


def rivers(count, years, seed, first=None):
    """Flows from the prior, and each river's chance of exceeding a flow."""
    rng = np.random.default_rng(seed)
    own, second = rng.standard_normal((2, count, 1))
    lcv, lskew = ratios_at(PRIOR, own if first is None else first[:, None], second)
    loc, scale, k = gno_of(np.exp(rng.normal(5, 1, (count, 1))), lcv, lskew)
    flows = np.maximum(loc + scale * reduced(k, rng.standard_normal((count, years))), 0)

    def chance(flow):
        with np.errstate(divide="ignore"):
            return special.ndtr(np.log(np.maximum(1 - k * (flow[:, None] - loc) / scale, 0)) / k)

    return flows, chance


@pytest.mark.parametrize("years", [8, 30])
def test_rivers_from_the_prior_exceed_the_flood_once_in_its_period(years):
    flows, chance = rivers(4000, years, seed=years)
    chances = chance(fl.predict_many(flows, prior=PRIOR).predictive_level(100))
    assert abs(chances.mean() - 0.01) < 3 * chances.std() / np.sqrt(chances.size) < 0.001


def test_the_prior_is_learnt_back():
    learnt = fl.learn_prior(rivers(1500, 40, seed=5)[0])
    within = {"lcv": 0.01, "lcv_log_sd": 0.025, "lskew": 0.012, "lskew_slope": 0.12}
    for name, error in (within | {"lskew_sd": 0.012}).items():
        assert getattr(learnt, name) == pytest.approx(getattr(PRIOR, name), abs=error), name
    assert learnt.source == "1,500 gauges"


def landscape(count=600, years=15):
    """Rivers whose L-CV follows their place closely, and their rain as well."""
    rng = np.random.default_rng(7)
    sites = pd.DataFrame({"lat": rng.uniform(40, 55, count), "lon": rng.uniform(0, 20, count)})
    field = 2 * np.sin(sites["lat"] / 1.5) * np.cos(sites["lon"] / 2)
    first = 0.95 * field.to_numpy() + 0.3 * rng.standard_normal(count)
    return sites.assign(rain=1000 * np.exp(-0.3 * field)), *rivers(count, years, 8, first)


@pytest.mark.parametrize("by", [None, ["rain"]])
def test_neighbours_bring_each_flood_nearer_to_its_period(by):
    sites, flows, chance = landscape()
    prior = dataclasses.replace(PRIOR, lskew_share=0)  # as in the landscape
    alone, pooled = (
        chance(batch.predictive_level(100))
        for batch in (
            fl.predict_many(flows, None, prior),
            fl.predict_many(flows, sites, prior, by=by),
        )
    )
    assert np.abs(pooled - 0.01).mean() < 0.93 * np.abs(alone - 0.01).mean()
    assert 0.008 < pooled.mean() < 0.012


@QUIET
def test_what_neighbours_share_is_learnt():
    sites, flows, _ = landscape(300, 30)
    assert fl.learn_prior(flows, sites).lcv_share > 0.7
    assert (
        fl.learn_prior(flows, sites.sample(frac=1, random_state=1, ignore_index=True)).lcv_share
        < 0.3
    )


def test_a_neighbour_counts_for_more_if_longer_and_less_if_it_repeats_the_others():
    flows = rivers(12, 60, seed=9)[0]
    angles = np.arange(11) * 2 * np.pi / 11
    sites = pd.DataFrame({"lat": [0, *np.sin(angles)], "lon": [0, *np.cos(angles)]})

    def weights(flows):
        table = fl.predict_many(flows, sites, PRIOR).neighbours
        return table[table["gauge"] == 0].set_index("neighbour")["weight"]

    short = flows.copy()
    short[3, 10:] = np.nan
    assert weights(short)[3] < 0.7 * weights(flows)[3]
    same_storms = np.sort(flows)[:, np.random.default_rng(1).permutation(60)]
    assert weights(same_storms).sum() < weights(flows).sum()


def test_neighbours_that_share_nothing_move_nothing():
    sites, flows, _ = landscape(40)
    apart = dataclasses.replace(PRIOR, lcv_share=0, lskew_share=0)
    assert fl.predict_many(flows, sites, apart).borrowed()["shift"].abs().max() < 0.02


@pytest.mark.slow
@pytest.mark.parametrize(("borrow", "skills"), [(False, (12.3, 5.0)), (True, (15, 6.0))])
def test_real_rivers_exceed_the_flood_about_once_in_a_century(reference, borrow, skills):
    def method(trains, sites, periods):
        return fl.predict_many(trains, sites if borrow else None).predictive_level(periods)

    score = runpy.run_path(str(reference / "rivers/score.py"))["score"]
    table = score({"predict": method}, reference / "rivers").droplevel(1)
    random = table.loc[["random15", "random30"]]
    assert (random["skill100"].to_numpy() >= skills).all()
    assert random["over100"].between(0.85, 1.2).all()
    assert table.loc["first30", "over100"] <= 1.6
    assert not table["failed"].any()
