"""Every method and option gives one fit, from `fit`, `fit_many`, `simulate` or the command line."""

import json

import numpy as np
import pytest

import floodlab as fl
from floodlab._native.registry import FAMILIES

pytestmark = pytest.mark.any_cpu
LOW, HIGH, BOTH = {"lower_fraction": 0.21}, {"largest": 3}, {"smallest": 4, "upper_fraction": 0.1}
# Family, method, options and censoring.
VARIANTS = [
    ("gumbel", "least_squares", {"plotting_position": "weibull"}, {}),
    ("gumbel", "partial_lmom", {"nominal_fractions": (0.05, 0.1)}, BOTH),
    ("gev", "lmom", {"plotting_position": 0.35}, {}),
    ("gev", "mom", {"ddof": 1}, {}),
    ("gev", "partial_lmom", {"nominal_fractions": (0.21, 0)}, LOW),
    ("gpa", "partial_lmom", {"quadratic": True}, LOW),
    ("loggumbel", "truncated_lmom", {"f_t": 0.98}, HIGH),
    ("loggumbel", "truncated_mom", {"ddof": 1}, HIGH),
    ("loggumbel", "truncated_ml", {"f_t": 1}, HIGH),
    ("pe3", "mom", {"inflate_skew": True}, {}),
    ("pe3", "entropy", {"first_side": "negative"}, {}),
    ("lp3", "mixed_moments", {"ddof": 0}, {}),
    ("lp3", "ml", {"window": (49, 50), "fallback": True}, {}),
    ("tcev", "ml", {"shape": (3.067, 0.173)}, BOTH),
    ("tcev", "entropy", {"shape": (3.067, 0.173)}, {}),
    ("tcev", "entropy", {"constraint": "approximate", "root": 1}, {}),
]
DEFAULTS = [(dist, method, {}, {}) for dist, methods in fl.methods().items() for method in methods]


def assignments(flag, settings):
    texts = {name: ",".join(map(str, np.atleast_1d(value))) for name, value in settings.items()}
    return [part for name, text in texts.items() for part in (flag, f"{name}={text}")]


@pytest.mark.parametrize(("dist", "method", "options", "cuts"), DEFAULTS + VARIANTS, ids=str)
def test_all_ways_in_give_the_same_fit(dist, method, options, cuts, command, tmp_path):
    estimator = fl.Estimator(dist, method, fl.Censor(**cuts), **options)
    parent = fl.distribution(dist, *FAMILIES[dist].example)
    study = fl.simulate(parent, 60, estimator, replicates=8, seed=1, keep=True)
    samples = np.array([study.sample(replicate) for replicate in range(8)])
    many = fl.fit_many(samples, estimator)
    for name, values in many.params.items():
        np.testing.assert_array_equal(study.estimates[name], values)

    row = np.flatnonzero(many.ok)[0]
    params = {name: values[row] for name, values in many.params.items()}
    assert fl.fit(samples[row], estimator).params == params
    if options:
        plain = fl.fit_many(samples, dist, method, estimator.censor)
        assert plain.return_level(100)[row] != many.return_level(100)[row]

    file = tmp_path / "peaks.csv"
    lines = [f"{year},{flow!r}\n" for year, flow in enumerate(samples[row].tolist(), 1950)]
    file.write_text("".join(["year,flow\n", *lines]))
    settings = assignments("--option", options) + assignments("--censor", cuts)
    settings += ["--interval", "none"]
    code, out, err = command(
        "fit", file, "--dist", dist, "--method", method, *settings, "--format", "json"
    )
    assert code == 0, err
    assert json.loads(out)["params"] == params
