"""How often design floods are really exceeded, and credible limits really miss."""

from __future__ import annotations

import collections
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, as_list, as_seed, thread_count, whole_number
from .._base.errors import DataError
from .._bayes import questions
from .._fitting.fits import floods
from .._intervals.fitted import Fitted
from .._intervals.methods import DEFAULT_SEED
from .._intervals.predictive import predictive_floods, predictive_request
from .._model.bayesian import BayesianModel, bayesian_model, location_of
from .._model.censor import Censor
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator, estimator_handle, family_of
from .._model.priors import Prior, RatingError, scipy_form
from .._native.estimates import fit_each
from .._native.functions import Function, at_values, quantiles
from .._native.periods import period_list
from .._native.posteriors import Answers, Query, answer
from .._native.sources import ArraySource
from .design import make_design
from .parents.drawing import draw
from .parents.parts import marginal, past_years, region_of

if TYPE_CHECKING:
    import pandas as pd

_VALUES_AT_ONCE = 2**20


def _mean(name: str, values: Floats) -> dict[str, float]:
    """With its Monte Carlo standard error. NaN is left out."""
    kept = values[~np.isnan(values)]
    error = kept.std(ddof=1) / math.sqrt(len(kept)) if len(kept) > 1 else math.nan
    return {name: kept.mean() if len(kept) else math.nan, f"{name}_mcse": error}


def exceedance_rates(
    parents: Any,
    n: Any,
    estimators: Any,
    *,
    return_periods: Any = 100,
    censor: Any = None,
    replicates: int = 2000,
    seed: object = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Measure in what share of future years a fit's floods are exceeded.

    Parameters
    ----------
    parents
        The true distributions, as for `simulate`.
    n
        The length of the records: one number, or several.
    estimators
        The estimators to try, as for `simulate`.
    return_periods
        Those of the floods, in years.
    censor
        As for `simulate`.
    replicates
        How many records to simulate.
    seed
        An integer or a NumPy Generator, which fixes the random numbers.
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    DataFrame
        `return_level` and `predictive_level` are the parent's mean chance of exceeding each, which
        should be 1/`return_period`. `failed` counts the records that have no predictive flood. Its
        `attrs` hold the seed.

    Raises
    ------
    DataError
        For a design that cannot be run.

    Examples
    --------
    >>> table = fl.exceedance_rates(fl.Gumbel(300, 80), 30, fl.Estimator("gumbel"), seed=1)
    >>> table["predictive_level"].round(2).tolist()
    [0.01]
    """
    import pandas as pd

    settings = {"return_periods": return_periods, "censor": censor, "replicates": replicates}
    design = make_design(parents, n, estimators, **settings, seed=as_seed(seed))
    if not design.quantiles or any(region_of(p) or past_years(p) for p in design.parents.values()):
        raise DataError(
            "exceedance_rates needs return periods, and parents of one site with no history"
        )
    chances = np.array([quantile.probability for quantile in design.quantiles.values()])
    request = predictive_request(chances, None, DEFAULT_SEED, threads)
    found: dict[tuple[Any, ...], list[Floats]] = collections.defaultdict(list)
    for index, part in design.segments():
        scenario = design.scenarios[index]
        samples = draw(scenario.parent, scenario.n, design.seed, part, request.threads)
        for label, estimator in design.estimators.items():
            if not isinstance(estimator, Estimator) or (scenario.censor and estimator.censor):
                raise DataError(f"{label!r} must be an Estimator, and only one censor can apply")
            own = estimator.replace(censor=scenario.censor) if scenario.censor else estimator
            fits = fit_each(ArraySource(samples, None, ()), estimator_handle(own), request.threads)
            plain = floods(family_of(own), list(fits.parameters), chances, request.threads)
            predictive = predictive_floods(Fitted.of(own, samples, fits), request).floods
            rates = marginal(scenario.parent).sf(np.stack([plain, predictive]))
            found[*scenario.labels, label].append(rates)
    rows = [
        dict(zip(("parent", "n", "censor", "estimator"), key, strict=True))
        | {"return_period": period}
        | _mean("return_level", rates[0])
        | _mean("predictive_level", rates[1])
        | {"replicates": design.replicates, "failed": int(np.isnan(rates[1]).sum())}
        for key, parts in found.items()
        for period, rates in zip(
            design.return_periods, np.moveaxis(np.concatenate(parts, axis=1), -1, 0), strict=True
        )
    ]
    table = pd.DataFrame(rows)
    table.attrs["seed"] = design.seed
    return table


def _require_drawable(model: BayesianModel) -> None:
    """A flat prior cannot be drawn from. If location and scale both have it, any values serve."""
    names, location = model.family.parameters, location_of(model.family)
    if model.priors.keys() - set(names):
        raise DataError("a prior on a flood cannot be drawn from: give priors on parameters only")
    flat = [name for name in names if name not in model.priors | model.fixed]
    censor, at_flows = model.censor, bool(model.rating_error)
    at_flows |= censor.below is not None or censor.above is not None or bool(censor.low_outliers)
    if flat and at_flows:
        raise DataError(
            f"a threshold or a rating error needs proper priors on {' and '.join(flat)}"
        )
    if flat and location in model.priors:
        raise DataError(f"with a prior on {location}, {flat[0]} needs one too")


def _drawn_parents(model: BayesianModel, count: int, generator: np.random.Generator) -> Floats:
    family, rows = model.family, []
    for name, example in zip(family.parameters, family.example, strict=True):
        row = np.full(count, model.fixed.get(name, example))
        if name in model.priors:
            frozen, of_logs = scipy_form(model.priors[name], model.is_positive(name))
            row = (np.exp if of_logs else np.asarray)(frozen.ppf(generator.random(count)))
        rows.append(row)
    return np.array(rows)


def _outcomes(
    model: BayesianModel,
    shape: tuple[int, int],
    chances: Floats,
    level: float,
    generator: np.random.Generator,
    threads: int,
) -> Floats:
    """[below the lower limit, above the upper, chance of exceedance; record; flood]."""
    family, (count, years) = model.family, shape
    parents = _drawn_parents(model, count, generator)
    uniforms = generator.uniform(2**-53, 1, shape)
    flows = at_values(family, Function.PPF, parents.repeat(years, axis=1), uniforms, threads)
    if rating := model.rating_error:
        factor = generator.lognormal(0, rating.log_sd, (count, 1))
        flows = np.where(
            flows > rating.above, rating.above + (flows - rating.above) / factor, flows
        )

    def ask(query: Query) -> Answers:
        return answer(ArraySource(flows, None, ()), model.handle(), query, threads)

    tails = questions.probabilities_of(level)[1:]
    lower, upper = np.moveaxis(questions.flood_quantiles(ask, chances, tails).values, -1, 0)
    predictive = np.ascontiguousarray(questions.predictive_floods(ask, chances).values)
    truth = np.transpose([quantiles(family, parents, chance) for chance in chances])
    each = parents.repeat(len(chances), axis=1)
    rates = at_values(family, Function.SF, each, predictive, threads)
    outcomes = np.stack([truth < lower, truth > upper, rates])
    return np.where(np.isnan(lower + upper + rates), math.nan, outcomes)


def calibration(
    dist: str | type[Distribution],
    n: Any,
    priors: Mapping[str, Prior] | None = None,
    *,
    censor: Censor | None = None,
    rating_error: RatingError | None = None,
    fixed: Mapping[str, float] | None = None,
    return_periods: Any = 100,
    level: float = 0.9,
    replicates: int = 2000,
    seed: object = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Check posteriors on rivers that are drawn from their own priors.

    Parameters
    ----------
    dist
        The family, such as "gev". `methods` lists them.
    n
        The length of the records: one number, or several.
    priors, censor, rating_error, fixed
        As for `posterior`.
    return_periods
        Those of the floods, in years.
    level
        The chance that should lie between the two limits.
    replicates
        How many records to simulate.
    seed
        An integer or a NumPy Generator, which fixes the random numbers.
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    DataFrame
        For each length and return period, `below_lower` and `above_upper` are the shares of rivers
        whose true flood lay outside the limits; each should be (1 - `level`)/2. `exceeded` is the
        mean true chance of exceeding the predictive flood, which should be 1/`return_period`.
        `failed` counts the records that have no posterior. Its `attrs` hold the seed and the level.

    Raises
    ------
    DataError
        For a design that cannot be run.

    Examples
    --------
    >>> table = fl.calibration("gumbel", 30, replicates=200, seed=1)
    >>> table["exceeded"].round(2).tolist()
    [0.01]
    """
    import pandas as pd

    model = bayesian_model(dist, priors, censor, rating_error, fixed)
    _require_drawable(model)
    periods, seed, cores = period_list(return_periods).ravel(), as_seed(seed), thread_count(threads)
    chances = questions.chances_of(periods, 1, model)
    total, rows = whole_number(replicates, "replicates", 2, 10**8), []
    for years in [whole_number(size, "n", 1, 10**6) for size in as_list(n)]:
        generator, step = np.random.default_rng([seed, years]), max(_VALUES_AT_ONCE // years, 1)
        parts = [
            _outcomes(model, (min(step, total - first), years), chances, level, generator, cores)
            for first in range(0, total, step)
        ]
        by_flood = np.moveaxis(np.concatenate(parts, axis=1), -1, 0)
        rows += [
            {"n": years, "return_period": period}
            | _mean("below_lower", below)
            | _mean("above_upper", above)
            | _mean("exceeded", rates)
            | {"replicates": total, "failed": int(np.isnan(rates).sum())}
            for period, (below, above, rates) in zip(periods, by_flood, strict=True)
        ]
    table = pd.DataFrame(rows)
    table.attrs.update(seed=seed, level=level)
    return table
