"""The core's exp, expm1, log and log1p, seen through distributions that are nothing else."""

import mpmath
import numpy as np
import pytest

import floodlab as fl

UNIT = fl.GPA(0, 1, 0)
RNG = np.random.default_rng(1)
EXPONENTS = np.concatenate(
    [10 ** RNG.uniform(-300, 0, 100), RNG.uniform(0, 3, 300), RNG.uniform(0, 708, 300)]
)
FRACTIONS = np.concatenate(
    [10 ** RNG.uniform(-320, 0, 300), RNG.random(300), 1 - 2.0 ** -np.arange(1, 54)]
)


@pytest.mark.parametrize(
    ("ours", "exact", "arguments"),
    [
        (UNIT.sf, lambda x: mpmath.exp(-x), EXPONENTS),
        (UNIT.cdf, lambda x: -mpmath.expm1(-x), EXPONENTS),
        (UNIT.isf, lambda q: -mpmath.log(q), FRACTIONS),
        (UNIT.ppf, lambda f: -mpmath.log1p(-f), FRACTIONS),
    ],
    ids=["exp", "expm1", "log", "log1p"],
)
def test_within_two_ulps(ours, exact, arguments):
    with mpmath.workdps(40):
        expected = np.array([float(exact(mpmath.mpf(x))) for x in arguments])
    np.testing.assert_array_max_ulp(ours(arguments), expected, 2)
