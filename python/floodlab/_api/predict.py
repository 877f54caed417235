"""Floods that real rivers exceed as often as their return periods say."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import floats, is_instance, thread_count
from .._base.errors import DataError, issue, issues_warnings
from .._bayes.gauges import GaugeSet, from_array, from_records
from .._bayes.learning import learn_ratios
from .._bayes.neighbours import Neighbourhoods
from .._fitting.fits import count_failures
from .._labelled.kinds import Kind, sort_out
from .._labelled.posterior_grids import GridPosteriors
from .._model.bayesian import river_model
from .._model.censor import Censor
from .._model.priors import RatingError
from .._model.rivers import RiverPrior, as_river_prior, with_ratios
from .._records.inputs import observe
from .._records.places import COORDINATES, Descriptors, Places, aligned, places
from .._records.spacing import spacing_warnings
from .prediction import Prediction, Predictions

_ENOUGH_GAUGES = 30


@issues_warnings
def predict(
    data: object,
    prior: RiverPrior | None = None,
    *,
    censor: Censor | None = None,
    rating_error: RatingError | None = None,
) -> Prediction:
    """Predict a river's floods from its annual peaks, and from what other rivers have in common.

    The units do not matter. It warns if the record is unlike the prior's rivers.

    Parameters
    ----------
    data
        The record: a Record, or anything else that `fit` takes.
    prior
        The RiverPrior. The default was learnt from annual peak flows in temperate Europe and North
        America; `learn_prior` gives another.
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    rating_error
        A RatingError, for a doubtful rating curve.

    Returns
    -------
    Prediction
        A posterior. Build to its `predictive_level`.

    Raises
    ------
    DataError
        For a negative flow, or flows that cannot be used.

    Examples
    --------
    >>> round(fl.predict(fl.example("golok")).predictive_level(100), -1)
    990.0
    """
    return Prediction(river_model(prior, censor, rating_error), observe(data))


def _gauge_set(data: Any, axis: int | None, years: ArrayLike | None) -> tuple[GaugeSet, list[str]]:
    """With the warnings that hold for every gauge."""
    table = is_instance(data, "pandas", "DataFrame")
    if years is not None and (table or isinstance(data, Mapping)):
        raise DataError("years is for an array: tables and records have their own")
    if isinstance(data, Mapping):
        return from_records(data), []
    if not table:
        return from_array(data, -1 if axis is None else axis, years), []
    from .._labelled.gauges import gauge_flows

    flows, names, labels = gauge_flows(data, 0 if axis is None else axis)
    if not names.is_unique:
        raise DataError("each gauge needs a name of its own")
    return GaugeSet(floats(flows, "the flows").copy(), names.tolist()), spacing_warnings(
        labels, flows
    )


def _places(gauges: GaugeSet, sites: Any, by: Descriptors) -> Places | None:
    if sites is None and by is not None:
        raise DataError("by names columns of sites, which is not given")
    return None if sites is None else places(aligned(sites, len(gauges.flows), gauges.names), by)


def predict_many(
    data: Any,
    sites: Any = None,
    prior: RiverPrior | None = None,
    *,
    by: Descriptors = None,
    years: ArrayLike | None = None,
    censor: Censor | None = None,
    axis: int | None = None,
    dim: Hashable | None = None,
    threads: int | None = None,
) -> Any:
    """Predict the floods of many gauges. With `sites`, each also borrows from its neighbours.

    Parameters
    ----------
    data
        An array of gauges by years, records in a mapping or a list, or a DataFrame with a column
        for each gauge. Or a grid.
    sites
        A DataFrame with a row for each gauge, and the columns lat and lon or catchment descriptors.
    prior
        As for `predict`.
    by
        The descriptors by which neighbours are near, in place of lat and lon.
    years
        The year of each flow of an array. Without it, a column is taken to be one year.
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    axis
        The axis along which the years run; by default the last of an array, and the rows of a
        table.
    dim
        For a DataArray, the dimension along which the years run.
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    Predictions or GridPosteriors
        The first has pandas results for named gauges; the second is for a grid.

    Raises
    ------
    DataError
        For sites that do not match the gauges. A gauge without a prediction only gets NaN and a
        status, and is nobody's neighbour.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> sites = pd.DataFrame({"lat": [50, 50.2, 50.4, 50.6], "lon": 8})
    >>> predictions = fl.predict_many(flows, sites)
    >>> predictions.predictive_level(100).round(-1)
    array([870., 890., 820., 840.])
    """
    model, count = river_model(prior, censor), thread_count(threads)
    kind, data, along = sort_out(data, axis, dim)
    if kind is Kind.GRID:
        if sites is not None or by is not None or years is not None:
            raise DataError("a grid's cells do not borrow: give gauges as an array or a table")
        grid = GridPosteriors(model, data, along, count)
        issue(grid.cautions)
        return grid
    gauges, found = _gauge_set(data, axis, years)
    batch = Predictions(model, gauges, _places(gauges, sites, by), count)
    if gauges.names is None:
        return batch
    import pandas as pd

    from .gauge_predictions import GaugePredictions

    issue(found)
    return GaugePredictions(batch, pd.Index(gauges.names, tupleize_cols=False), found, model)


vars(predict)["_for_many"] = predict_many  # by which a backtest runs it as a batch


def learnt(
    data: Any,
    sites: Any = None,
    axis: int | None = None,
    years: ArrayLike | None = None,
    threads: int | None = None,
) -> tuple[RiverPrior, list[str]]:
    """`learn_prior`, with its warnings as values."""
    (gauges, found), usual = _gauge_set(data, axis, years), as_river_prior(None)
    ratios, answers = learn_ratios(gauges, river_model(), usual, thread_count(threads))
    used, changes = int(np.count_nonzero(answers.status == 0)), {}
    if (where := _places(gauges, sites, None if sites is None else COORDINATES)) is not None:
        of_lcv, of_lskew = Neighbourhoods(gauges, where, answers, ratios).learn()
        names = "lcv_share", "lcv_reach", "lskew_share", "lskew_reach"
        changes = dict(zip(names, (*of_lcv, *of_lskew), strict=True))
    found += [
        f"{n} gauges were left out: {why}" for why, n in count_failures(answers.status).items()
    ]
    if used < _ENOUGH_GAUGES:
        found.append(f"a prior from only {used} gauges is itself uncertain: backtest it")
    return with_ratios(usual, ratios, source=f"{used:,} gauges", **changes), found


def learn_prior(
    data: Any,
    sites: Any = None,
    *,
    axis: int | None = None,
    years: ArrayLike | None = None,
    threads: int | None = None,
) -> RiverPrior:
    """Learn a prior for `predict` from the annual maxima of ten or more gauges of one kind.

    It is the prior under which their records are most likely.

    Parameters
    ----------
    data
        An array of gauges by years, records in a mapping or a list, or a DataFrame with a column
        for each gauge.
    sites
        The gauges' lat and lon. With them it also learns how much neighbours share, and over what
        distance.
    axis
        The axis along which the years run; by default the last of an array, and the rows of a
        table.
    years
        The year of each flow of an array. Without it, a column is taken to be one year.
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    RiverPrior
        For `predict`.

    Raises
    ------
    DataError
        For fewer than ten usable gauges.

    Examples
    --------
    >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
    >>> prior = fl.learn_prior(records)
    >>> prediction = fl.predict(records[0], prior)
    """
    prior, found = learnt(data, sites, axis, years, threads)
    issue(found)
    return prior
