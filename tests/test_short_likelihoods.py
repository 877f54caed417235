"""Short and awkward records, where `ml` chooses between its quick search and its thorough one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import floodlab as fl
import likelihood_oracle as oracle

pytestmark = pytest.mark.filterwarnings("ignore::floodlab.FitWarning")


def awkward(count, seed):
    """Lengths of 8 to 48 with every shape; a quarter have two humps, and a quarter ties."""
    rng = np.random.default_rng(seed)
    k, kind = rng.uniform(-0.6, 0.6, (count, 1)), rng.integers(4, size=(count, 1))
    x = 200 + 30 * (1 - rng.exponential(size=(count, 48)) ** k) / k
    x += (kind == 0) * (rng.random(x.shape) < 0.4) * rng.uniform(50, 300, (count, 1))
    x = np.where(kind == 1, x.round(-1), x)
    return np.where(np.arange(48) < rng.integers(8, 49, (count, 1)), np.abs(x), np.nan)


def everything(fits):
    parts = [*fits.params.values(), fits.loglik, fits.status, fits.flags]
    return np.column_stack([*parts, fits.cov.reshape(len(fits.status), -1)])


@pytest.mark.parametrize("censor", [None, fl.Censor(lower_fraction=0.3), fl.Censor(above=260)])
@pytest.mark.parametrize(
    "method",
    ["gev ml", "gev gml", "gev ml_aic", "glo ml", "gno ml", "gpa ml", "weibull ml", "pe3 ml"],
)
def test_a_fit_does_not_depend_on_its_neighbours(method, censor):
    flows = awkward(12 if method == "pe3 ml" and censor else 150, seed=1)
    order = np.random.default_rng(2).permutation(len(flows))
    together = everything(fl.fit_many(flows, *method.split(), censor))
    assert_array_equal(
        everything(fl.fit_many(flows[order], *method.split(), censor)), together[order]
    )
    for row, result in zip(flows[:10], together, strict=False):
        alone = fl.fit_many(row[None, ~np.isnan(row)], *method.split(), censor)
        assert_array_equal(everything(alone)[0], result)


@pytest.mark.parametrize("k", [0, 1e-9, -1e-5, 1e-4, -9e-4, 1.1e-3, -0.01, 0.3, -0.9])
def test_a_sample_whose_maximum_is_known(k):
    """The reduced variates are bent until the likelihood equations hold at (0, 1, k)."""
    y = -np.log(-np.log((np.arange(50) + 0.5) / 50))

    def moved(shifts):
        return y + shifts @ [np.ones(50), y / 4, y**2 / 16]

    def equations(shifts):
        v = moved(shifts)
        slope = np.exp(-v) - 1 + k
        by_shape = v**2 * np.polyval(1 / np.cumprod(np.arange(2.0, 30))[::-1], k * v)
        return [slope @ np.exp(k * v), slope @ (v + k * by_shape) + 50, slope @ by_shape + v.sum()]

    v = moved(optimize.fsolve(equations, np.zeros(3), xtol=1e-12))
    flows = -np.expm1(-k * v) / k if k else v
    assert_allclose(list(fl.fit(flows, "gev", "ml").params.values()), [0, 1, k], rtol=0, atol=1e-10)


@pytest.mark.slow
def test_a_short_record_gets_its_highest_maximum_and_a_flag_for_any_near_it():
    flows = awkward(200, seed=3)[:, :14]
    fits, several = fl.fit_many(flows, "gev", "ml"), 0
    for x, loglik, flags in zip(flows, fits.loglik, fits.flags, strict=True):
        heights = [height for _, height in oracle.gev_maxima(x[~np.isnan(x)])]
        assert all(height <= loglik + 1e-7 for height in heights)
        if sum(height > loglik - 3 for height in heights) > 1:
            assert flags & fl.Flag.SEVERAL_SOLUTIONS.value
            several += 1
    assert several >= 3
