"""Compares likelihood fits with the release's on short and awkward records.

Fails if a status or a flag differs, or a parameter by more than 1e-7 of its standard error. A fit
may reach a maximum that the release did not; those are counted as gained, or as higher.
"""

import argparse
import itertools
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

import floodlab as fl

from .release import release
from .workloads import likelihood_fits

TOLERANCE = 1e-7
LENGTHS = (5, 8, 10, 12, 15, 18, 20, 24, 25, 30, 40, 50)
CENSORS = ({}, {}, {}, {"lower_fraction": 0.3}, {"largest": 2}, {"below": 90.0, "above": 190.0})
METHODS = (
    *((family, "ml") for family in ("gev", "glo", "gno", "gpa", "ln3", "weibull", "pe3", "lp3")),
    ("gev", "gml"),
    ("gev", "ml_aic"),
)
_KINDS = 8


def awkward(rng: np.random.Generator, count: int, n: int) -> np.ndarray:
    """GEV records of every shape, and the same with the faults of real ones, shuffled."""
    k = rng.uniform(-0.8, 0.8, (count, 1))
    x = 100 + 30 * (1 - rng.standard_exponential((count, n)) ** k) / k
    each, some = rng.random((count, 1)), rng.random((count, n))
    step = 1 + 20 * each
    kinds = [
        x,
        np.where(some < 0.1 + 0.5 * rng.random((count, 1)), x + 300 * each, x),  # two humps
        np.round(x / step) * step,  # ties
        np.where(some < 0.1, x * 10 ** (2 * each), x),  # high outliers
        np.where(some < 0.3, x * 10 ** (-3 * each), x),  # a crowd of dry years
        np.where(some < 0.2, np.nan, x),  # gaps
        50 + 100 * some,  # no hump
        np.minimum(x, 100 + 40 * each + 10 ** (-4 * rng.random((count, 1))) * some),  # a levee
    ]
    return np.abs(np.choose(rng.integers(_KINDS, size=(count, 1)), kinds))


def differences(old: dict, new: dict) -> dict[str, float]:
    ours, theirs = new["status"] == 0, old["status"] == 0
    higher = new["loglik"] > old["loglik"] + 1e-6
    # A symmetric record has mirror-image maxima, between which rounding chooses.
    mirrored = np.abs(new["parameters"] + old["parameters"])[:, 2] < 1e-9
    tied = mirrored & (np.abs(old["parameters"][:, 2]) > 1e-3)
    tied &= np.abs(new["loglik"] - old["loglik"]) < 1e-10
    both = ours & theirs & ~higher & ~tied
    missed = np.isin(old["status"], [fl.Status.NOT_CONVERGED, fl.Status.NO_MAXIMUM])
    errors = np.sqrt(np.diagonal(old["cov"][both], axis1=1, axis2=2))
    new_errors = np.sqrt(np.diagonal(new["cov"][both], axis1=1, axis2=2))
    moved = np.abs(new["parameters"] - old["parameters"])[both]
    with np.errstate(divide="ignore", invalid="ignore"):
        moved = np.where(moved == 0, 0, moved / errors)
        changed = np.where(new_errors == errors, 0, np.abs(new_errors / errors - 1))
    return {
        "records": len(both),
        "fitted": theirs.sum(),
        "lost": (theirs & ~ours).sum(),
        "gained": (gained := ours & missed).sum(),
        "higher": higher.sum(),
        "tied": tied.sum(),
        "other status": ((new["status"] != old["status"]) & ~theirs & ~gained).sum(),
        "other flags": (new["flags"] != old["flags"])[both].sum(),
        "beyond tolerance": (~(moved <= TOLERANCE)).any(axis=1).sum(),
        "most in errors": moved.max(initial=0),
        "most of an error": changed.max(initial=0),
        "most in loglik": np.abs(new["loglik"] - old["loglik"])[both].max(initial=0),
    }


def batches(method: tuple[str, str], records: int, seed: int) -> Iterator[tuple]:
    rng = np.random.default_rng(seed)
    # A censored Pearson III takes milliseconds, in the release's own search.
    censors = [{}] if method[0] in ("pe3", "lp3") else CENSORS
    designs = list(itertools.product(LENGTHS, censors))
    for n, censor in designs:
        yield awkward(rng, -(-records // len(designs)), n), *method, censor


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.agreement", description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000, help="for the GEV by ml")
    parser.add_argument("--others", type=int, default=100_000, help="for each other method")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore", fl.FitWarning)
    rows = {}
    with release() as call:
        for method in METHODS:
            records = options.records if method == METHODS[0] else options.others
            parts = pd.DataFrame(
                differences(call(likelihood_fits, *batch), likelihood_fits(*batch))
                for batch in batches(method, records, options.seed)
            )
            rows[" ".join(method)] = parts.agg({c: "max" if "most" in c else "sum" for c in parts})
    table = pd.DataFrame(rows).T
    print(table.to_string(float_format="{:.7g}".format))
    if table[["lost", "other status", "other flags", "beyond tolerance"]].to_numpy().any():
        raise SystemExit("some fits differ from the release's")


if __name__ == "__main__":
    main()
