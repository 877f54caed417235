"""Posteriors and predictions as competitors that a study file can describe."""

from typing import Any

from .._base.arrays import Floats, as_list, real_number, thread_count
from .._base.errors import DataError, errors_of
from .._base.storage import checked_table
from .._base.wording import one_of
from .._bayes.batch import Posteriors
from .._model.bayesian import bayesian_model, river_model
from .._model.censor import CENSOR_KEYS, Censor
from .._model.priors import Prior
from .context import Context
from .parents.plain import rating_error_from

METHODS = ("bayes", "predict")
_LEVELS = ("predictive_level", "return_level")
_SHARED_KEYS = ["method", "level", "censor", "rating_error"]


def _prior(given: object) -> Prior:
    """From a table such as {normal = [-0.1, 0.15], bounds = [-1, 1]}."""
    table = checked_table(given, ["uniform", "normal", "lognormal", "beta", "bounds"])
    bounds: Any = table.pop("bounds", None)
    if len(table) != 1:
        raise DataError("name one kind of prior, as in { normal = [-0.1, 0.15] }")
    ((kind, numbers),) = table.items()
    if kind == "uniform" and bounds is not None:
        raise DataError("a uniform prior's two numbers are its bounds")
    if bounds is not None:  # a saved study is JSON, which has no infinity
        bounds = [real_number(end, "a prior's bound") for end in as_list(bounds)]
    if kind == "uniform":
        return Prior(kind, (), numbers)
    return Prior(kind, tuple(as_list(numbers)), bounds)


class Bayesian:
    """An estimator function that is made from a table of settings."""

    def __init__(self, table: dict[str, Any]) -> None:
        self.table = table
        self._level = one_of(table.get("level", _LEVELS[0]), "level", _LEVELS)
        with errors_of("censor"):
            censor = Censor(**checked_table(table.get("censor", {}), CENSOR_KEYS))
        rating = rating_error_from(table["rating_error"]) if "rating_error" in table else None
        if table["method"] == "predict":
            checked_table(table, _SHARED_KEYS)
            self._model = river_model(None, censor, rating)
            return
        checked_table(table, [*_SHARED_KEYS, "dist", "priors", "fixed"], ["dist"])
        priors = {}
        for name, given in checked_table(table.get("priors", {})).items():
            with errors_of(f"priors.{name}"):
                priors[name] = _prior(given)
        self._model = bayesian_model(table["dist"], priors, censor, rating, table.get("fixed"))

    def __call__(self, samples: Floats, context: Context) -> Any:
        found = Posteriors(self._model, samples, thread_count(context.threads))
        if self._level == _LEVELS[0]:
            return found
        return found.return_level(context.return_periods, context.events_per_year)

    def __str__(self) -> str:
        return self._model.title
