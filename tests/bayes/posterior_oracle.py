"""Posteriors from SciPy's densities, by plain importance sampling in each family's parameters."""

import numpy as np
from scipy import special, stats

LN10 = np.log(10)
# The frozen distribution, and the flow's function that has it.
FAMILIES = {
    "gumbel": lambda loc, scale: stats.gumbel_r(loc, scale),
    "gev": lambda loc, scale, k: stats.genextreme(k, loc, scale),
    "gpa": lambda loc, scale, k: stats.genpareto(-k, loc, scale),
    "loggumbel": lambda scale, alpha: stats.invweibull(1 / alpha, 0, scale),
    "pe3": lambda mean, sd, skew: stats.pearson3(skew, mean, sd),
    "lp3": lambda mean, sd, skew: OfLogs(stats.pearson3(skew, mean * LN10, sd * LN10)),
    # These two hold for k < 0, so their tests keep to that.
    "glo": lambda loc, scale, k: stats.fisk(-1 / k, loc + scale / k, -scale / k),
    "gno": lambda loc, scale, k: stats.lognorm(-k, loc + scale / k, -scale / k),
    "ln3": lambda loc, mu, sigma: stats.lognorm(sigma, loc, np.exp(mu)),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, 0, np.exp(mu)),
    "normal": lambda loc, scale: stats.norm(loc, scale),
    "exponential": lambda loc, scale: stats.expon(loc, scale),
    "gamma": lambda shape, scale: stats.gamma(shape, 0, scale),
    "weibull": lambda loc, scale, shape: stats.weibull_min(shape, loc, scale),
}
LOGARITHMIC = {"loggumbel", "lp3", "lognormal", "gamma"}
POSITIVE = {"scale", "sd", "alpha", "sigma", "shape", "rating_factor"}


class OfLogs:
    def __init__(self, logs):
        self.logs = logs

    def logpdf(self, x):
        return self.logs.logpdf(np.log(x)) - np.log(x)

    def cdf(self, x):
        return self.logs.cdf(np.log(max(x, 1e-300) if np.isscalar(x) else np.maximum(x, 1e-300)))

    def isf(self, q):
        return np.exp(self.logs.isf(q))


def log_prior(prior, x, positive):
    low, high = max(prior.bounds[0], 0 if positive else -np.inf), prior.bounds[1]
    match prior.kind, prior.parameters:
        case "uniform", _:
            whole = stats.uniform(low, high - low)
        case "beta", (a, b):
            whole = stats.beta(a, b, low, high - low)
        case "normal", (mean, sd):
            whole = stats.norm(mean, sd)
        case "lognormal", (median, log_sd):
            whole = stats.lognorm(log_sd, 0, median)
    inside = whole.logpdf(x) - np.log(whole.cdf(high) - whole.cdf(low))
    return np.where((x > low) & (x < high), inside, -np.inf)


class Oracle:
    """The posterior's own draws only suggest where to sample: the weights are all SciPy's."""

    def __init__(self, post, exact, groups=(), points=2**14):
        guide = post.sample(2000, seed=1).drop(columns=list(post.fixed))
        names = list(guide)
        logs = np.array([name in POSITIVE for name in names])
        guide = np.where(logs, np.log(np.abs(guide)), guide)
        proposal = stats.multivariate_t(guide.mean(axis=0), 1.3 * np.cov(guide.T), df=4)
        u = stats.qmc.Sobol(len(names) + 1, seed=1).random(points)
        z = special.ndtri(u[:, 1:]) / np.sqrt(stats.chi2.ppf(u[:, :1], 4) / 4)
        nodes = proposal.loc + z @ np.linalg.cholesky(proposal.shape).T
        with np.errstate(all="ignore"):
            self.values = dict(zip(names, np.where(logs, np.exp(nodes), nodes).T, strict=True))
            self._weigh(post, np.array(exact), groups, -proposal.logpdf(nodes))

    def _weigh(self, post, exact, groups, total):
        values = self.values | post.fixed
        factor, rating = values.pop("rating_factor", 1.0), post.rating_error
        anchor = rating.above if rating else np.inf
        self.dist = dist = FAMILIES[post.family](**values)

        def true(x):
            return anchor + factor * (x - anchor) if anchor < x < np.inf else x

        terms = [dist.logpdf(true(x)) + (np.log(factor) if x > anchor else 0) for x in exact]
        terms += [np.log(dist.cdf(true(b)) - dist.cdf(true(a))) for a, b, _ in groups]
        self.counts = np.array([1] * len(exact) + [count for *_, count in groups])
        total = total + self.counts @ np.array(terms)
        if rating:
            total += stats.norm(0, rating.log_sd).logpdf(np.log(factor))
        for key, prior in post.priors.items():
            flood = key not in values
            x = dist.isf(1 / float(key[1:])) if flood else values[key]
            in_logs = post.family in LOGARITHMIC if flood else key in POSITIVE
            total += log_prior(prior, x, in_logs) + (np.log(x) if in_logs else 0)
        if post.family == "lp3" and "mean" not in post.priors | post.fixed:
            total += np.log(LN10)  # flat in the natural logarithm
        total = np.where(np.isfinite(total), total, -np.inf)
        self.log_evidence = special.logsumexp(total) - np.log(len(total))
        self.weights = special.softmax(total)
        self.terms = np.where(self.weights > 0, terms, 0)

    def mean(self, values):
        return np.where(self.weights > 0, values, 0) @ self.weights

    def risk(self, flow, years=1):
        with np.errstate(all="ignore"):
            return self.mean(1 - self.dist.cdf(flow) ** years)

    def chance_that_flood_is_under(self, flow, period):
        with np.errstate(all="ignore"):
            return self.mean(self.dist.cdf(flow) > 1 - 1 / period)

    def waic(self):
        variances = self.mean(self.terms**2) - self.mean(self.terms) ** 2
        return -2 * self.counts @ (np.log(self.mean(np.exp(self.terms))) - variances)
