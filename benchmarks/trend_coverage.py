"""Prints how often the limits of fits with a trend miss: `python -m benchmarks.trend_coverage`."""

import argparse
import warnings

import numpy as np

import floodlab as fl

SIZES = (40, 80)
LIFE = {"year": range(2021, 2071)}
# The parent in the first year, and what is fitted.
DESIGNS = {
    "GEV, k = -0.3": (fl.GEV(300, 100, -0.3), {"loc": "year"}),
    "GEV, k = -0.1": (fl.GEV(300, 100, -0.1), {"loc": "year"}),
    "GEV, k = 0.1": (fl.GEV(300, 100, 0.1), {"loc": "year"}),
    "GEV, k = -0.1, and scale": (fl.GEV(300, 100, -0.1), {"loc": "year", "scale": "year"}),
    "GEV, k = -0.1, factor": (fl.GEV(300, 100, -0.1), {"factor": "year"}),
    "GEV, k = -0.1, 20% censored": (
        fl.GEV(300, 100, -0.1),
        {"loc": "year", "censor": fl.Censor(below=295)},
    ),
    "Gumbel": (fl.Gumbel(300, 100), {"loc": "year"}),
    "Generalized logistic, k = -0.2": (fl.GLO(340, 70, -0.2), {"loc": "year"}),
    "Log-Pearson III, skew 0.2": (fl.LogPearsonIII(3, 0.25, 0.2), {"factor": "year"}),
}


def outcomes(parent, model, size, replicates, method=None):
    """The shares of records under and over each true value, and the predictive flood's chance."""
    years = np.arange(2021 - size, 2021)

    def change(year):
        """The shift and the factor of the flows, by which floods grow by a third in the record."""
        time = (np.asarray(year) - years[0]) / size
        factor = np.exp(0.3 * time * ("loc" not in model or "scale" in model))
        return (100 * time + 300 * (1 - factor)) * ("loc" in model), factor

    def chance(flow, year):
        shift, factor = change(year)
        return parent.sf((flow - shift) / factor)

    shift, factor = change(years)
    flows = shift + factor * parent.rvs((replicates, size), seed=size)
    fits = fl.fit_nonstationary_many(flows, parent.name, covariates={"year": years}, **model)
    now, then = {"year": 2020}, {"year": years[0]}
    event = shift[-1] + factor[-1] * parent.return_level(20)
    flood = shift[-1] + factor[-1] * parent.return_level(100)
    life = 1 - np.prod(1 - chance(1.5 * flood, LIFE["year"]))
    found = [
        (fits.interval(100, now, method=method), flood),
        (fits.design_interval(LIFE, life, method=method), 1.5 * flood),
        (
            fits.attribution(event, now, then, method=method)["risk_ratio"],
            0.05 / chance(event, years[0]),
        ),
    ]
    misses = [
        [np.mean((truth < x.lower)[fits.ok]), np.mean((truth > x.upper)[fits.ok])]
        for x, truth in found
    ]
    unfound = max(np.mean(np.isnan(x.lower) | np.isnan(x.upper)) for x, _ in found)
    floods = fits.return_level(100, now), fits.predictive_level(100, now)
    return misses, unfound, [np.nanmean(chance(x, 2020)) for x in floods]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=10_000)
    parser.add_argument("--method", help="of the limits")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print(
        "| Parent | Years | 100-year flood | Design level | Risk ratio | No limits | Exceeded | "
        "Predictive |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, (parent, model) in DESIGNS.items():
        for size in SIZES:
            misses, unfound, chances = outcomes(
                parent, model, size, options.replicates, options.method
            )
            cells = [
                " / ".join(
                    f"{100 * x:.1f}" if 0.035 <= x <= 0.065 else f"**{100 * x:.1f}**" for x in sides
                )
                for sides in misses
            ]
            rates = " | ".join(f"{100 * x:.2f}" for x in chances)
            print(
                f"| {name} | {size} | {' | '.join(cells)} | {100 * unfound:.1f} | {rates} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
