"""LH-moments, against R's lmom and their definition."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import floodlab as fl
from floodlab._native.registry import FAMILIES

NAMES = ["gumbel", "gev", "exponential", "gpa", "glo"]
GOLOK = np.array(fl.example("golok").flow)


def sample_maximum(flows, draws):
    ways = special.comb(np.arange(len(flows)), draws - 1) / math.comb(len(flows), draws)
    return np.sort(flows) @ ways


def population_maximum(dist, draws):
    """By the trapezium rule in the logit of F."""
    logits = np.arange(-150, 150, 0.1)
    below, above = special.expit(logits), special.expit(-logits)
    flows = np.where(logits < 0, dist.ppf(below), dist.isf(above))
    return 0.1 * np.sum(flows * draws * below**draws * above)


def test_the_reference_fits(reference):
    known = json.loads((reference / "extensions" / "estimators.json").read_text())
    for case in known["lh"]:
        flows, eta = known["datasets"][case["dataset"]]["flow"], case["eta"]
        fit = fl.fit(flows, "gev", "lh", eta=eta)
        assert fit.params == pytest.approx(case["params"], rel=1e-8), case["id"]
        assert fit.return_level(100) == pytest.approx(case["q100"], rel=1e-8)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("eta", [0, 1, 4, 20])
@pytest.mark.parametrize("flows", [GOLOK, 1000 - GOLOK], ids=["golok", "mirrored"])
def test_the_fit_has_the_mean_maxima_of_the_sample(name, eta, flows):
    fit = fl.fit(flows, name, "lh", eta=eta)
    for draws in range(eta + 1, eta + 1 + len(fit.params)):
        expected = sample_maximum(flows, draws)
        assert population_maximum(fit.dist, draws) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_eta_of_zero_is_lmom(name):
    parent = fl.distribution(name, *FAMILIES[name].example)
    samples = parent.rvs((200, 8), seed=1)
    for fixed in [None, *({key: value} for key, value in parent.params.items())]:
        ours = fl.fit_many(samples, name, "lh", fixed=fixed, eta=0).return_level(10)
        assert_allclose(
            ours, fl.fit_many(samples, name, "lmom", fixed=fixed).return_level(10), 1e-9
        )


def test_the_smallest_flows_play_no_part():
    changed = np.sort(GOLOK)
    changed[:2] = -1e12, 0
    assert fl.fit(changed, "gev", "lh", eta=2).params == fl.fit(GOLOK, "gev", "lh").params


def test_too_few_values_or_tied_ones():
    assert fl.fit_many(GOLOK[:6], "gev", "lh", eta=4).status == fl.Status.TOO_FEW_VALUES
    assert fl.fit_many([1, 2, 5, 5, 5, 5], "gev", "lh").status == fl.Status.NO_SOLUTION
    with pytest.raises(fl.DataError, match="eta"):
        fl.fit(GOLOK, "gev", "lh", eta=1.5)
