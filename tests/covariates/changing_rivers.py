"""Records with a trend, and their likelihoods by SciPy alone."""

import numpy as np
from scipy import optimize, stats

import floodlab as fl

YEARS = np.arange(1961, 2021)
SOI = np.random.default_rng(4).normal(size=len(YEARS)).round(2)
PARENTS = {
    "gev": fl.GEV(300, 80, -0.1),
    "gumbel": fl.Gumbel(300, 80),
    "glo": fl.GLO(300, 50, -0.15),
    "gno": fl.GNO(300, 80, -0.3),
    "pe3": fl.PearsonIII(300, 80, 0.6),
    "lp3": fl.LogPearsonIII(2.5, 0.12, -0.3),
    "lognormal": fl.Lognormal(5.7, 0.3),
    "normal": fl.Normal(300, 50),
    "gpa": fl.GPA(100, 80, -0.1),
}


def rising(dist="gev", seed=1, size=()):
    flows = PARENTS[dist].rvs((*size, len(YEARS)), seed=seed)
    growth = np.exp(0.006 * (YEARS - 1990) + 0.05 * SOI)
    return 100 + (flows - 100) * growth if dist == "gpa" else flows * growth


def river(dist="gev", seed=1):
    return fl.Record(rising(dist, seed), YEARS, name="Changing", units="m3/s")


def log_terms(dist, flows, loc, scale, shape=0.0):
    """ln f and ln F of each flow."""
    base = {"lp3": np.log(10), "lognormal": 1}.get(dist)
    z = ((np.log(flows) / base if base else flows) - loc) / scale
    jacobian = -np.log(scale) - (np.log(flows * base) if base else 0)
    if dist in ("glo", "gno"):
        y, standard = -np.log1p(-shape * z) / shape, stats.logistic if dist == "glo" else stats.norm
        return standard.logpdf(y) + shape * y + jacobian, standard.logcdf(y)
    family, arguments = {
        "gev": (stats.genextreme, [shape]),
        "gumbel": (stats.gumbel_r, []),
        "gpa": (stats.genpareto, [-shape]),
        "pe3": (stats.pearson3, [shape]),
        "lp3": (stats.pearson3, [shape]),
    }.get(dist, (stats.norm, []))
    return family.logpdf(z, *arguments) + jacobian, family.logcdf(z, *arguments)


def parameters(coef, at, dist):
    """Location, scale and shape from named coefficients."""

    def predictor(label):
        slopes = (b * at[n.split(":")[1]] for n, b in coef.items() if n.startswith(f"{label}:"))
        return coef.get(label, 0) + sum(slopes)

    factor, shape = predictor("factor"), predictor("k") + predictor("skew")
    if dist in ("lp3", "lognormal"):
        shift = factor / (np.log(10) if dist == "lp3" else 1)
        return predictor("loc") + shift, np.exp(predictor("log_scale")), shape
    return predictor("loc") * np.exp(factor), np.exp(predictor("log_scale") + factor), shape


def in_standard_errors(model):
    """Maps a vector of independent standard errors to named coefficients."""
    free = model.coef.index[model.standard_errors > 0]
    errors = model.standard_errors[free].to_numpy()
    root = errors[:, None] * np.linalg.cholesky(
        model.cov.loc[free, free] / np.outer(errors, errors)
    )
    best = model.coef.to_dict()
    moves = lambda u: {name: best[name] + x for name, x in zip(free, root @ u, strict=True)}  # noqa: E731
    return (lambda u: best | moves(u)), len(free)


def check_maximum(model, log_likelihood, prior=lambda coef: 0):
    """Its value, a zero gradient, and a Hessian that is the inverse of its covariance."""
    coef, size = in_standard_errors(model)
    assert abs(log_likelihood(coef(np.zeros(size))) - model.loglik) < 1e-7

    def total(u):
        return log_likelihood(coef(u)) + prior(coef(u))

    step, axes = 1e-3, np.eye(size)
    assert max(abs(total(step * a) - total(-step * a)) / (2 * step) for a in axes) < 1e-4
    corners = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
    for i, j in zip(*np.tril_indices(size), strict=True):
        bend = sum(s * total(step * (a * axes[i] + b * axes[j])) for a, b, s in corners)
        assert abs(bend / (4 * step**2) + (i == j)) < 5e-3


def extreme(model, log_likelihood, quantity, side, level):
    """The least or greatest value within the likelihood region, by a general optimiser."""
    coef, size = in_standard_errors(model)
    floor = model.loglik - stats.chi2.ppf(level, 1) / 2

    def slack(u):
        with np.errstate(all="ignore"):
            return np.nan_to_num(log_likelihood(coef(u)) - floor, nan=-1e3, neginf=-1e3)

    centre = quantity(coef(np.zeros(size)))
    unit = np.linalg.norm(optimize.approx_fprime(np.zeros(size), lambda u: quantity(coef(u))))
    best = optimize.minimize(
        lambda u: side * (centre - quantity(coef(u))) / unit,
        np.zeros(size),
        method="SLSQP",
        jac="3-point",
        constraints={"type": "ineq", "fun": slack},
        options={"ftol": 1e-10, "maxiter": 200},
    )
    assert abs(slack(best.x)) < 1e-5
    return quantity(coef(best.x))
