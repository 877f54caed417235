"""Prints the manual's tables of how often predictive floods are exceeded. It takes some minutes."""

import warnings

import floodlab as fl

LENGTHS = [20, 50, 100]
GEV = {f"k = {k}": fl.GEV(300, 100, k) for k in (-0.3, -0.1, 0.2)}
LP3 = {f"skew {g}": fl.LogPearsonIII(3, 0.3, g) for g in (-1, -0.5, 0, 1)}
FITS = [("gev", "lmom", GEV, 3000), ("gev", "ml", GEV, 10_000), ("lp3", "mom", LP3, 3000)]


def fits():
    print(
        "| Fit | Parent | " + " | ".join(f"n = {n}" for n in LENGTHS) + " |\n|---|---|--:|--:|--:|"
    )
    for family, method, parents, count in FITS:
        for label, parent in parents.items():
            estimator = fl.Estimator(family, method)
            table = fl.exceedance_rates(parent, LENGTHS, estimator, replicates=count, seed=1)
            rates = 100 * table[["return_level", "predictive_level", "predictive_level_mcse"]]
            cells = ["{:.1f} / {:.2f} ± {:.2f}".format(*row) for row in rates.to_numpy()]
            print(f"| `{family}` by `{method}` | {label} | {' | '.join(cells)} |", flush=True)
    for label, parent in LP3.items():
        cells = []
        for n in LENGTHS:
            stations = fl.bulletin17c_many(dict(enumerate(parent.rvs((1600, n), seed=1))))
            plain = 100 * parent.sf([fit.return_level(100) for fit in stations.values()])
            rates = 100 * parent.sf(stations.predictive_level(100).to_numpy())
            cells.append(f"{plain.mean():.1f} / {rates.mean():.2f} ± {rates.std() / 40:.2f}")
        print(f"| Bulletin 17C | {label} | {' | '.join(cells)} |", flush=True)


def posteriors():
    print("\n| Family | n | Below the lower limit | Above the upper | Predictive flood exceeded |")
    print("|---|--:|--:|--:|--:|")
    for family in ("gev", "lp3"):
        for row in fl.calibration(family, [20, 50], replicates=4000, seed=1).to_dict("records"):
            names = ("below_lower", "above_upper", "exceeded")
            cells = [f"{100 * row[x]:.2f} ± {100 * row[f'{x}_mcse']:.2f}" for x in names]
            print(f"| `{family}` | {row['n']} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    fits()
    posteriors()
