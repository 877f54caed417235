"""Checks GEV fits with a trend against a search from many starts that shares no code with them.

`python -m benchmarks.trend_maxima` simulates 10,000 records with raw years.
"""

import argparse
import warnings

import numpy as np

import floodlab as fl

SIZES = (20, 30, 40, 60, 100)


def slopes(point, flows, time):
    """Log-likelihood and gradient, for rows of location, its trend, log scale, its trend and k."""
    loc, trend, log_scale, growth, k = point.T[..., None]
    log_scale = log_scale + growth * time
    scale = np.exp(log_scale)
    z = (flows - loc - trend * time) / scale
    y = -np.log1p(-k * z) / k
    e = np.exp(-y)
    by_z = (e - 1 + k) / (1 - k * z)
    by_loc, by_log_scale = -by_z / scale, -by_z * z - 1
    by_k = y + (e - 1 + k) * (z / (1 - k * z) - y) / k
    sums = by_loc.sum(1), by_loc @ time, by_log_scale.sum(1), by_log_scale @ time, by_k.sum(1)
    value = ((k - 1) * y - e - log_scale).sum(1)
    return np.where(np.isfinite(value) & (k[:, 0] < 1), value, -np.inf), np.column_stack(sums)


def climb(point, flows, time, free):
    """Each row's log-likelihood at the interior maximum that Newton's method finds, or -inf."""
    result, rows = np.full(len(point), -np.inf), np.arange(len(point))
    for _ in range(60):
        value, gradient = slopes(point, flows, time)
        moved = [slopes(point + 1e-7 * axis, flows, time)[1] for axis in np.eye(5)[free]]
        hessian = np.nan_to_num((np.stack(moved, 1) - gradient[:, None])[..., free] / 1e-7)
        sizes, axes = np.linalg.eigh(-(hessian + hessian.swapaxes(1, 2)) / 2)
        along = np.einsum("rij,ri->rj", axes, gradient[:, free]) / np.abs(sizes)
        step = np.zeros_like(point)
        step[:, free] = np.einsum("rij,rj->ri", axes, along)
        arrived = (sizes[:, 0] > 0) & (np.abs(step).max(1) < 1e-5)
        result[rows[arrived]] = value[arrived]
        step /= np.maximum(1, np.abs(step).max(1, keepdims=True) / 0.4)
        short = np.flatnonzero(~arrived)
        for _ in range(12):
            short = short[slopes(point[short] + step[short], flows[short], time)[0] < value[short]]
            step[short] /= 2
        going = ~arrived & np.isfinite(step).all(1) & (point[:, 4] < 0.9999) & (point[:, 4] > -4)
        going[short] = False
        rows, point, flows = rows[going], (point + step)[going], flows[going]
        if not len(rows):
            break
    return result


def best_of_many_starts(flows, years, scale_varies, starts, rng):
    spread, time = flows.std(1, keepdims=True), (years - years.mean()) / years.std()
    standard, free = (
        (flows - flows.mean(1, keepdims=True)) / spread,
        [0, 1, 2, *[3] * scale_varies, 4],
    )
    best = np.full(len(flows), -np.inf)
    with np.errstate(all="ignore"):
        for k in np.linspace(-1.3, 0.9, starts):
            point = rng.normal(
                [-0.4, 0, -0.7, 0, k], [0.2, 0.25, 0.3, 0.3 * scale_varies, 0.02], (len(flows), 5)
            )
            point[:, 1] += standard @ time / len(time)
            while (outside := np.isinf(slopes(point, standard, time)[0])).any():
                point[outside, 2] += 0.3
            best = np.maximum(best, climb(point, standard, time, free))
    return best - len(years) * np.log(spread[:, 0])


def records(count, years, scale_varies, rng):
    """In any units, with shapes from -0.4 to 0.3 and trends of up to three scales in all."""
    k, rise, growth, power = rng.uniform([-0.4, -3, -1, -2], [0.3, 3, 1, 5], (count, 4)).T[
        ..., None
    ]
    time = (years - years[0]) / len(years)
    standard = -np.expm1(-k * rng.gumbel(size=(count, len(years)))) / k
    return 10**power * (8 + rise * time + np.exp(growth * scale_varies * time) * standard)


def check(count, size, scale_varies, starts, seed):
    """The numbers of records at the best maximum, short of it, and rightly or wrongly refused."""
    rng, years = np.random.default_rng([seed, size, scale_varies]), np.arange(2021.0 - size, 2021)
    flows = records(count, years, scale_varies, rng)
    fits = fl.fit_nonstationary_many(flows, "gev", "year", ["year"] * scale_varies, {"year": years})
    best = best_of_many_starts(flows, years, scale_varies, starts, rng)
    reached, none = fits.loglik > best - 1e-6, np.isinf(best)
    return [int(x.sum()) for x in (reached, fits.ok & ~reached, ~fits.ok & none, ~fits.ok & ~none)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=10_000)
    parser.add_argument("--starts", type=int, default=16)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print(
        "| Trend in | Years | At the best maximum | Short of it | Has none | Refused, but has one |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for scale_varies, name in enumerate(("location", "location and scale")):
        for size in SIZES:
            counts = check(options.records // 10, size, scale_varies, options.starts, options.seed)
            print(f"| {name} | {size} | {' | '.join(map(str, counts))} |", flush=True)


if __name__ == "__main__":
    main()
