"""Prints the coverage table of docs/intervals.md: `python -m benchmarks.coverage`."""

import argparse
import warnings

import floodlab as fl

SIZES = [20, 50, 100]
SHAPES = (-0.3, -0.1, 0.2)
GUMBEL = {"": fl.Gumbel(300, 100)}
GEV = {f"k = {k}": fl.GEV(300, 100, k) for k in SHAPES}
TYPICAL = {"k = -0.1": GEV["k = -0.1"]}
PARETO = {f"k = {k}": fl.GPA(100, 100, k) for k in SHAPES}
LOG_PEARSON = {f"skew {g}": fl.LogPearsonIII(3, 0.25, g) for g in (-1, 0, 1)}
KNOWN_LOCATION = {"loc": 100}


def bulletin_limits(samples):
    """The Bulletin's own limits for the 100-year flood, with its test and the station skew."""
    found = fl.bulletin17c_many(dict(enumerate(samples))).interval(100)
    limits = found.set_index("station").reindex(range(len(samples)))
    return limits[["lower"]].to_numpy(), limits[["upper"]].to_numpy()


DESIGNS = {
    "Gumbel `lmom`": (GUMBEL, fl.Estimator("gumbel", "lmom"), {}),
    "Gumbel `ml`": (GUMBEL, fl.Estimator("gumbel", "ml"), {}),
    "GEV `lmom`": (GEV, fl.Estimator("gev", "lmom"), {}),
    "GEV `ml`": (GEV, fl.Estimator("gev", "ml"), {}),
    "Pareto `lmom`": (PARETO, fl.Estimator("gpa", "lmom", fixed=KNOWN_LOCATION), {}),
    "Pareto `ml`": (PARETO, fl.Estimator("gpa", "ml", fixed=KNOWN_LOCATION), {}),
    "Log-Pearson III `mom`": (LOG_PEARSON, fl.Estimator("lp3", "mom"), {}),
    "Bulletin 17C": (LOG_PEARSON, bulletin_limits, {}),
    "GEV `ml`, 20% censored": (
        GEV,
        fl.Estimator("gev", "ml"),
        {"censor": fl.QuantileCensor(below=0.2)},
    ),
    "GEV `ml`, historic": (GEV, fl.Estimator("gev", "ml"), {"historic": (100, 0.98)}),
    "GEV `lmom`, `percentile`": (TYPICAL, fl.Estimator("gev", "lmom"), {"intervals": "percentile"}),
    "GEV `ml`, `profile`": (TYPICAL, fl.Estimator("gev", "ml"), {"intervals": "profile"}),
    "GEV `ml`, `delta`": (TYPICAL, fl.Estimator("gev", "ml"), {"intervals": "delta"}),
}


def cell(row):
    sides = (100 * row.below_lower, 100 * row.above_upper)
    text = " / ".join(f"{x:.1f}" if 3.5 <= x <= 6.5 else f"**{x:.1f}**" for x in sides)
    without = (row.failed + row.no_limits) / row.replicates
    return text + (f" ({without:.0%})" if without >= 0.005 else "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("containing", nargs="?", default="", help="only the rows with this text")
    parser.add_argument("--replicates", type=int, default=10_000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| Fit | Parent | " + " | ".join(f"n = {n}" for n in SIZES) + " |")
    print("|---" * (2 + len(SIZES)) + "|")
    for name, (parents, estimator, settings) in DESIGNS.items():
        if arguments.containing not in name:
            continue
        settings = {"return_periods": 100, "replicates": arguments.replicates, "seed": 1} | settings
        table = fl.coverage(parents, SIZES, {name: estimator}, **settings)
        for parent, rows in table.groupby("parent", sort=False):
            cells = " | ".join(cell(row) for row in rows.itertuples())
            print(f"| {name} | {parent} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
