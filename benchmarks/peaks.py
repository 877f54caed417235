"""Errors of peaks over a threshold: python -m benchmarks.peaks coverage|thresholds [REPLICATES]"""

import sys
import warnings

import numpy as np
import pandas as pd

import floodlab as fl

THRESHOLD, RATE, YEARS = 100, 2, 40
DAYS = pd.date_range("1981", f"{1980 + YEARS}-12-31")


def misses(parent, count, method, period, rng):
    """Whether the true flood is under the lower limit, and over the upper; or NaN."""
    peaks = fl.Record(parent.rvs(rng.poisson(count), seed=rng))
    peaks.threshold, peaks.events_per_year = THRESHOLD, RATE * len(peaks) / count
    try:
        row = fl.fit(peaks, "gpa", method).interval(period).iloc[0]
    except (fl.DataError, fl.FitError):
        return np.nan, np.nan
    truth = parent.return_level(period, RATE)
    return (np.nan, np.nan) if row.isna().any() else (truth < row["lower"], truth > row["upper"])


def coverage(replicates=2000):
    parent, rng = fl.GPA(THRESHOLD, 100, -0.1), np.random.default_rng(1)
    for method in ("lmom", "ml"):
        for period in (2, 100):
            cells = []
            for count in (20, 50, 100):
                found = np.array(
                    [misses(parent, count, method, period, rng) for _ in range(replicates)], float
                )
                below, above = 100 * np.nanmean(found, axis=0)
                cells.append(f"{below:.1f} / {above:.1f} ({np.isnan(found[:, 0]).mean():.0%})")
            print(
                f"| Peaks, `{method}`, T = {period} | k = -0.1 | {' | '.join(cells)} |", flush=True
            )


def thresholds(replicates=200):
    """Floods are Pareto above 100, with twice as many smaller ones, uniform from 50 to 100."""
    rng = np.random.default_rng(2)
    for k in (-0.2, 0, 0.2):
        parent, errors = fl.GPA(THRESHOLD, 50, k), []
        for _ in range(replicates):
            peaks = np.append(
                parent.rvs(rng.poisson(RATE * YEARS), seed=rng),
                rng.uniform(50, THRESHOLD, rng.poisson(2 * RATE * YEARS)),
            )
            flows = np.zeros(len(DAYS))
            flows[7 * rng.choice(len(DAYS) // 7, len(peaks), replace=False)] = peaks
            series = fl.TimeSeries(pd.Series(flows, DAYS))
            chosen = fl.choose_threshold(series).peaks
            fits = [fl.fit(p, "gpa") for p in (chosen, series.peaks(THRESHOLD))]
            floods = [fit.return_level(100) for fit in (*fits, fl.fit(series.maxima()))]
            errors.append(
                [chosen.threshold, *(np.divide(floods, parent.return_level(100, RATE)) - 1)]
            )
        chosen, *each = np.transpose(errors)
        low, middle, high = np.quantile(chosen, [0.1, 0.5, 0.9])
        cells = " | ".join(f"{np.sqrt(np.mean(e**2)):.1%} ({e.mean():+.1%})" for e in each)
        print(f"| {k} | {middle:.0f} ({low:.0f} to {high:.0f}) | {cells} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    {"coverage": coverage, "thresholds": thresholds}[sys.argv[1]](*map(int, sys.argv[2:]))
