"""Expected moments and their limits, against quadrature, known formulas and simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import floodlab as fl

INTERVALS = [(0, 600), (0, 600), (0, 3000), (900, 1500), (2000, 2000.01), (2500, np.inf)]


def censored_record(skew):
    flows = fl.LogPearsonIII(3, 0.3, skew).ppf((np.arange(25) + 0.5) / 25)
    lower, upper = np.transpose(INTERVALS)
    return flows, fl.Record.from_intervals([*flows, *lower], [*flows, *upper])


def one_step(flows, params, regional_skew=0, regional_years=0):
    """The Bulletin's update, with each expectation by quadrature."""
    mean, sd, skew = params.values()
    density = stats.pearson3(skew, mean, sd).pdf
    reach = sorted([mean - 2 * sd / skew, mean + 40 * sd * np.sign(skew)])
    reach = np.clip(reach, mean - 40 * sd, mean + 40 * sd)

    def expected(power):
        total = 0
        for ends in INTERVALS:
            x = np.linspace(*np.clip(np.log10(np.clip(ends, 1e-99, 1e99)), *reach), 20001)
            mass = density(x)
            total += integrate.simpson(mass * (x - mean) ** power) / integrate.simpson(mass)
        return total

    d, k, n = np.log10(flows) - mean, len(flows), len(flows) + len(INTERVALS)
    third = k**2 / ((k - 1) * (k - 2)) * np.sum(d**3) + expected(3)
    return [
        mean + (d.sum() + expected(1)) / n,
        np.sqrt((k / (k - 1) * np.sum(d**2) + expected(2)) / n),
        (third / sd**3 + regional_years * regional_skew) / (n + regional_years),
    ]


@pytest.mark.parametrize("skew", [-1.0, -0.1, 0.6])
def test_the_fit_solves_the_bulletins_equations(skew):
    flows, record = censored_record(skew)
    fit = fl.fit(record, "lp3", "ema")
    assert_allclose(one_step(flows, fit.params), list(fit.params.values()), atol=2e-8)
    assert fl.bulletin17c(record, low_outliers=None).params == pytest.approx(fit.params, abs=1e-9)

    weighted = fl.bulletin17c(record, 0.3, 0.1, low_outliers=None)
    step = one_step(flows, weighted.params, 0.3, weighted.n * weighted.station_skew_mse / 0.1)
    assert_allclose(step, list(weighted.params.values()), atol=2e-8)

    regional = fl.bulletin17c(record, 0.3, 0.1, skew="regional", low_outliers=None)
    assert regional.params == pytest.approx(
        fl.fit(record, "lp3", "ema", fixed={"skew": 0.3}).params
    )
    assert_allclose(
        one_step(flows, regional.params)[:2], [*regional.params.values()][:2], atol=2e-8
    )


@pytest.mark.parametrize("weighting", ["inv", "hwn"])
def test_a_complete_record_gets_bulletin_17b(weighting):
    flows = fl.LogPearsonIII(3, 0.3, 0.4).rvs(60, seed=4)
    plain = fl.fit(flows, "lp3", "mom").params
    assert fl.fit(flows, "lp3", "ema").params == pytest.approx(plain, rel=1e-12)
    fit, g = fl.bulletin17c(flows, -0.2, 0.302, weighting=weighting), abs(plain["skew"])
    mse = 10 ** (-0.33 + 0.08 * g - (0.94 - 0.26 * g) * np.log10(6))
    assert (fit.n_low_outliers, fit.weighting) == (0, weighting)
    assert fit.station_skew_mse == pytest.approx(mse)
    skew = (0.302 * plain["skew"] - 0.2 * mse) / (0.302 + mse)
    assert fit.params == pytest.approx(plain | {"skew": skew})


def test_the_skew_has_a_floor_and_says_so():
    fit = fl.bulletin17c(fl.LogPearsonIII(3, 0.2, -2.5).rvs(80, seed=1), low_outliers=None)
    assert fit.params["skew"] == -1.41
    assert any("raised to -1.41" in text for text in fit.warnings)


def test_an_interval_outside_the_support_counts_as_its_nearer_end():
    flows = fl.LogPearsonIII(3, 0.3, 1.8).ppf((np.arange(400) + 0.5) / 400)
    fits = [
        fl.fit(fl.Record.from_intervals([*flows, low], [*flows, 250]), "lp3", "ema")
        for low in (0, 100, 250)
    ]
    assert fits[0].dist.support()[0] > 250
    assert fits[0].params == pytest.approx(fits[1].params, rel=1e-9)
    assert fits[0].params == pytest.approx(fits[2].params, rel=2e-4)  # but for the bias factors


def perfect_record(parent, n, low=0.0, high=np.inf):
    flows = parent.ppf((np.arange(n) + 0.5) / n)
    lower = np.where(flows < low, 0, np.minimum(flows, high))
    upper = np.where(flows > high, np.inf, np.maximum(flows, low))
    return fl.Record.from_intervals(lower, upper, np.arange(n), perception=[(0, n - 1, low, high)])


@pytest.mark.parametrize("skew", [-0.7, 0.2, 1.0])
def test_the_variance_of_a_long_complete_record_is_bobees(skew):
    n, chance = 5000, 0.01
    fit = fl.bulletin17c(perfect_record(fl.LogPearsonIII(3, 0.3, skew), n), low_outliers=None)
    _, sd, g = fit.params.values()
    k, above, below = stats.pearson3.isf(chance, [g, g + 1e-3, g - 1e-3])
    slope = (above - below) / 2e-3
    delta = 1 + k * g + k**2 / 2 * (1 + 0.75 * g**2) + 3 * k * slope * (g + g**3 / 4)
    delta += 3 * slope**2 * (2 + 3 * g**2 + 5 * g**4 / 8)
    assert fit.table(chance)["log_variance"][0] == pytest.approx(sd**2 / n * delta, rel=0.01)


@pytest.mark.parametrize(("low", "high"), [(0.3, None), (None, 0.9), (0.2, 0.95)])
def test_the_variance_under_censoring_matches_simulation(low, high):
    parent, n, replicates = fl.LogPearsonIII(3, 0.3, -0.3), 1000, 3000
    below, above = (p and parent.ppf(p) for p in (low, high))
    samples = parent.rvs((replicates, n), seed=1)
    fits = fl.fit_many(samples, "lp3", "ema", fl.Censor(below=below, above=above))
    simulated = np.log10(fits.return_level([2, 100])).var(axis=0)
    fit = fl.bulletin17c(perfect_record(parent, n, below or 0, above or np.inf), low_outliers=None)
    found = fit.table([0.5, 0.01])["log_variance"]
    assert_allclose(found, simulated, rtol=4 * np.sqrt(2 / replicates))


def test_with_a_known_zero_skew_the_limits_are_nearly_the_exact_normal_ones():
    n, z = 40, stats.norm.isf(0.01)
    fit = fl.bulletin17c(perfect_record(fl.LogPearsonIII(3, 0.3, 0), n), 0, 0, skew="regional")
    factors = stats.nct.ppf([0.05, 0.95], n - 1, z * np.sqrt(n)) / np.sqrt(n)
    found = np.log10(fit.interval(100)[["lower", "upper"]].to_numpy()[0])
    assert_allclose((found - fit.params["mean"]) / fit.params["sd"], factors, atol=0.04)


def test_limits_pass_smoothly_through_small_skews():
    record = perfect_record(fl.LogPearsonIII(3, 0.3, 0), 50, low=500)
    skews = np.linspace(-0.1, 0.1, 21)
    fits = [fl.bulletin17c(record, g, 0.1, skew="regional", low_outliers=None) for g in skews]
    steps = np.diff(np.log([fit.interval(100)["upper"][0] for fit in fits]))
    assert_allclose(steps, steps.mean(), rtol=0.15)


def test_limits_are_monotone_and_do_not_depend_on_what_else_is_asked():
    fit = fl.bulletin17c(fl.LogPearsonIII(3, 0.3, 1.2).rvs(12, seed=3))
    table = fit.table()
    steps = table[["lower", "upper"]].diff().dropna()
    assert (steps >= 0).all(axis=None)
    assert (steps == 0).any(axis=None)
    for row in table.to_dict("records"):
        assert fit.table(row["aep"]).to_dict("records") == [row]
