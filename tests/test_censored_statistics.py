"""Sample L-moments and probability-weighted moments of censored data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import floodlab as fl


def unbiased_pwm(ordered, count=4):
    n = len(ordered)
    return [
        np.mean(special.comb(np.arange(n), r) / special.comb(n - 1, r) * ordered)
        for r in range(count)
    ]


def lmoments_from(b):
    return np.array([[1, 0, 0, 0], [-1, 2, 0, 0], [1, -6, 6, 0], [-1, 12, -30, 20]]) @ b


def test_types_a_and_b_agree_with_lmomco(r_packages):
    assert r_packages["censored_pwm"]
    for case in r_packages["censored_pwm"]:
        x = r_packages["data"][case["data"]]["x"]
        censor = fl.Censor(**{"above" if case["side"] == "right" else "below": case["threshold"]})
        for kind in "AB":
            assert_allclose(fl.pwm(x, 5, censor=censor, kind=kind), case[f"{kind}_beta"], 1e-12)
            expected = case[f"{kind}_lambda"]
            found = fl.lmoments(x, 5, censor=censor, kind=kind)
            assert_allclose(found, expected, rtol=1e-12, atol=1e-11 * expected[1])


@pytest.mark.parametrize("n", [30, 2100])
@pytest.mark.parametrize("by_rank", [False, True])
@pytest.mark.parametrize("kind", ["partial", "A", "B"])
def test_each_kind_is_the_statistic_of_a_filled_sample(kind, by_rank, n):
    samples = fl.Gumbel(100, 30).rvs((11, n), seed=1)
    censor = fl.Censor(smallest=4, largest=3) if by_rank else fl.Censor(below=75, above=170)
    settings = {"censor": censor, "kind": kind}
    b, lmoments = fl.pwm(samples, **settings), fl.lmoments(samples, **settings)
    positioned = fl.pwm(samples, plotting_position=0.35, **settings)
    for row, x in enumerate(np.sort(samples)):
        clipped = x.clip(x[4], x[-4]) if by_rank else x.clip(75, 170)
        filled = {"partial": x * (x == clipped), "A": x[x == clipped], "B": clipped}[kind]
        assert_allclose(b[row], unbiased_pwm(filled), rtol=1e-12)
        assert_allclose(lmoments[row], lmoments_from(unbiased_pwm(filled)), atol=1e-10)
        p = (np.arange(len(filled)) + 0.65) / len(filled)
        assert_allclose(positioned[row], [np.mean(p**r * filled) for r in range(4)], rtol=1e-12)


def test_type_b_ranks_censored_values_by_their_thresholds():
    lower = [-np.inf, -np.inf, 2, 10, 11, 15, 30, 20, 20]
    upper = [8, 5, 4, 10, 11, 15, np.inf, np.inf, 40]
    found = fl.pwm(fl.Record.from_intervals(lower, upper), kind="B")
    assert_allclose(found, unbiased_pwm([4, 5, 8, 10, 11, 15, 20, 20, 30]), rtol=1e-13)


def test_censored_values_among_the_exact_ones_are_refused():
    with pytest.raises(fl.DataError, match="no ranks"):
        fl.pwm(fl.Record.from_intervals([1, 2, 5, 7, 9], [1, 6, 5, 7, 9]), 2)


@pytest.mark.parametrize(("kind", "below"), [("partial", 10), ("A", 4), ("B", 10)])
def test_too_much_censoring_is_named_as_the_cause(kind, below):
    with pytest.raises(fl.DataError, match="too few uncensored values"):
        fl.lmoments([1, 2, 3, 4, 5, 6], censor=fl.Censor(below=below), kind=kind)
