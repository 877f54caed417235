"""Derives the prior that `predict` ships with: python -m benchmarks.river_prior FOLDER

FOLDER holds peaks.csv.gz (set, site, year, flow) and sites.csv.gz (set, site, lat, lon).
`learn_prior` gives the prior under which the records are most likely. That describes all of each
record, and two of its numbers predict rare floods better when smaller, so a backtest sets those.
"""

import dataclasses
import functools
import itertools
import sys
import warnings
from pathlib import Path

import pandas as pd

import floodlab as fl

SLOPES, SHARES, YEARS = (0.3, 0.45, 0.6, 0.8), (0.1, 0.3, 0.5), (15, 30)


def load(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flows as years by gauges, and the gauges' sites."""
    peaks, sites = (
        pd.read_csv(folder / f"{name}.csv.gz", dtype={"site": str}) for name in ("peaks", "sites")
    )
    for table in (peaks, sites):
        table["site"] = table["set"] + "/" + table["site"]
    return peaks.pivot(index="year", columns="site", values="flow"), sites.set_index("site")


def predictor(prior: fl.RiverPrior, borrow: bool) -> object:
    def method(flows, sites, years):
        return fl.predict_many(flows, sites if borrow else None, prior, years=years)

    return method


def losses(flows: pd.DataFrame, sites: pd.DataFrame, likeliest: fl.RiverPrior) -> pd.DataFrame:
    """Total losses of the 100-year flood, by set, for each slope and share."""
    changed = functools.partial(dataclasses.replace, likeliest)
    methods = {"reference": fl.Estimator("gev", "lmom")}
    for slope in SLOPES:
        methods[f"{slope}"] = predictor(changed(lskew_slope=slope), borrow=False)
        for share in SHARES:
            prior = changed(lskew_slope=slope, lskew_share=share)
            methods[f"{slope} {share}"] = predictor(prior, borrow=True)
    tables = (
        fl.backtest(flows, methods, n, [100], sites=sites, groups="set", rounds=1, seed=2).by_group
        for n in YEARS
    )
    rows = pd.concat(tables).assign(total=lambda t: t["loss"] * t["station_years"])
    total = rows.pivot_table("total", "method", "group", "sum")
    choices = {
        (slope, share): total.loc[f"{slope}"] + total.loc[f"{slope} {share}"]
        for slope, share in itertools.product(SLOPES, SHARES)
    }
    return pd.DataFrame(choices | {("reference", ""): 2 * total.loc["reference"]}).T


def main(folder: Path) -> None:
    warnings.simplefilter("ignore", fl.FitWarning)
    flows, sites = load(folder)
    likeliest = fl.learn_prior(flows, sites)
    table = losses(flows, sites, likeliest)
    reference, table = table.iloc[-1], table.iloc[:-1]
    slope, share = best = table.sum(axis=1).idxmin()
    print("Most likely:", likeliest)
    print("Shipped:", dataclasses.replace(likeliest, lskew_slope=slope, lskew_share=share))
    held_out = {name: table.drop(columns=name).sum(axis=1).idxmin() for name in table}
    print("Chosen without each set:", held_out)
    unseen = sum(table.loc[choice, name] for name, choice in held_out.items())
    for label, loss in (("all sets", table.loc[best].sum()), ("the other sets", unseen)):
        print(f"Mean skill, with the two chosen on {label}: {1 - loss / reference.sum():.2%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
