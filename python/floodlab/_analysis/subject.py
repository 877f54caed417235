"""The record under analysis."""

from typing import NamedTuple

import numpy as np

from .._base.errors import DataError, FitError
from .._fitting.diagnosis import record_cautions
from .._fitting.solution import Solution
from .._model.censor import Censor, as_censor
from .._model.estimator import Estimator
from .._records.inputs import observe
from .._records.observations import Observations
from .trends import stationarity


class Subject(NamedTuple):
    data: Observations
    censor: Censor  # the analyst's, and that of the years without flow
    dry_below: float | None  # if years without flow are censored, the smallest positive flow
    n: int
    warnings: list[str]  # of the record, whatever is fitted to it

    @property
    def censored(self) -> bool:
        return bool(self.data.groups or self.censor)

    def remarks(self, warnings: list[str]) -> str:
        """Those of a fit's warnings that are its own."""
        return "; ".join(text for text in warnings if text not in self.warnings)


def _smallest_flow_above_zeros(data: Observations) -> float | None:
    flows = data.values
    if not len(flows) or flows.min() != 0 or flows.max() == 0:
        return None
    ends = [end for group in data.groups for end in group[:2] if end > 0]
    return float(min([flows[flows > 0].min(), *ends]))


def subject_of(flows: object, censor: Censor | None) -> Subject:
    """Raises DataError if nothing can be fitted to the flows."""
    data, dry_below = observe(flows), None
    censor = data.resolved(as_censor(censor))
    if smallest := _smallest_flow_above_zeros(data.hiding(censor)):
        dry_below = smallest
        censor = Censor(below=smallest, above=data.thresholds(censor).above)
    simplest = Solution(Estimator("gumbel", "ml", censor), data)
    found = record_cautions(data, simplest.n) + stationarity(data).warnings
    if dry_below is not None:
        found.append(
            f"years of zero flow ({np.count_nonzero(data.exact == 0)}) count as less than the "
            f"smallest positive flow, {dry_below:g}, for each method that can use censored flows"
        )
    return Subject(data, censor, dry_below, simplest.n, found)


def _cause(error: Exception) -> str:
    """Without a list of other methods to use: a table shows which of them work."""
    return str(error).partition(": use ")[0]


def attempt(estimator: Estimator | str, data: Observations) -> Solution | str:
    """The fit, or why there is none. Text in place of the estimator is that cause."""
    if isinstance(estimator, str):
        return estimator
    try:
        return Solution(estimator, data)
    except (DataError, FitError) as error:
        return _cause(error)


def estimator_or_cause(dist: str, method: str | None, censor: Censor | None) -> Estimator | str:
    try:
        return Estimator(dist, method, censor)
    except DataError as error:
        return _cause(error)
