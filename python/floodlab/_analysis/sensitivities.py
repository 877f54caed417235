"""How a design flood moves as the ends of its record are dropped or censored."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._api.fit import Fit
from .._base.arrays import Floats, floats, whole_number
from .._base.errors import DataError
from .._model.censor import Censor
from .._model.distributions import Distribution
from .._model.estimator import Estimator, as_estimator
from .._native.registry import Censoring
from .._records.observations import Observations, _grouped, observe
from .._records.record import reported_flow
from .._show.page import Page, flow, percent
from .subject import as_thresholds, attempt, chance_of, issue
from .trends import checked

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

DROP_LARGEST, CENSOR_LARGEST, CENSOR_LOWEST = "drop largest", "censor largest", "censor lowest"


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Sensitivity:
    """A design flood from altered records, as `sensitivity` returns it."""

    table: pd.DataFrame
    """A row for each alteration: change ("drop largest", "censor largest" or "censor lowest"),
    amount (a count of the largest, or a share of the lowest), threshold (the nearest flow kept),
    method, estimate, shift (as a share of the estimate at amount 0 of the same change), the fit's
    warnings, and cause, which says why a row has no estimate."""
    fit: Fit
    """The fit of the whole record."""
    estimate: float
    """Its flood."""
    return_period: float
    warnings: list[str]
    """Those of the fit and of the record. Each is also issued as a FitWarning."""

    @property
    def summary(self) -> str:
        """The greatest shift from each kind of change, in words."""
        wording = {
            DROP_LARGEST: "dropping the largest {:.0f}",
            CENSOR_LARGEST: "censoring the largest {:.0f}",
            CENSOR_LOWEST: "censoring the lowest {:.0%}",
        }
        moved = self.table[self.table["amount"] > 0].dropna(subset="shift")
        greatest = moved.loc[moved["shift"].abs().groupby(moved["change"], sort=False).idxmax()]
        parts = [
            f"{percent(row['shift'], '+')} on {wording[row['change']].format(row['amount'])}"
            for row in greatest.to_dict("records")
        ]
        if not parts:
            return "No altered record could be fitted."
        text = f"The {self.return_period:g}-year flood moves by up to {', '.join(parts)}."
        failed = self.table["estimate"].isna().sum()
        return f"{text} There is no fit for {failed} of the altered records." if failed else text

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the flood against each change."""
        from .sensitivity_plot import plot_sensitivity

        return plot_sensitivity(self, ax)

    def _page(self) -> Page:
        rows = self.table
        amounts = zip(rows["change"], rows["amount"], strict=True)
        table = rows[["change"]].assign(
            amount=[f"{100 * x:g}%" if kind == CENSOR_LOWEST else f"{x:g}" for kind, x in amounts],
            threshold=rows["threshold"].map(flow),
            method=rows["method"],
            estimate=rows["estimate"].map(flow),
            shift=[percent(shift, "+") for shift in rows["shift"]],
        )
        if (notes := rows["cause"] + rows["warnings"]).any():
            table["note"] = notes
        heading = (
            f"Sensitivity of the {self.return_period:g}-year flood of {flow(self.estimate)}, "
            f"from {self.fit.estimator}"
        )
        return Page(heading, table, [self.summary], self.warnings)

    def __repr__(self) -> str:
        return self._page().text()

    def _repr_html_(self) -> str:
        return self._page().html()


class _Years(NamedTuple):
    """The years that a fit uses, from the smallest flood to the largest."""

    lower: Floats
    upper: Floats
    reported: NDArray[np.bool_]
    gauged: NDArray[np.bool_]
    places: NDArray[np.str_]  # as the whole record's messages name them

    @classmethod
    def of(cls, data: Observations) -> _Years:
        years = data.years()
        order = np.lexsort((years.lower, reported_flow(years.lower, years.upper)))
        word = "at index" if data.as_record().years is None else "of"
        places = np.array([f"{word} {year}" for year in years.year.tolist()])
        columns: list[Any] = [years.lower, years.upper, years.reported, years.gauged, places]
        return cls(*(column[order] for column in columns))

    def observations(self) -> Observations:
        exact = self.lower == self.upper
        groups = _grouped(self.lower[~exact], self.upper[~exact])
        return Observations(self.lower[exact], groups, self.places[exact].tolist().__getitem__)

    def _largest(self, count: int) -> tuple[NDArray[np.intp], float]:
        """The rows of the largest floods, and the least that the next one can be."""
        rows = np.flatnonzero(self.lower > -math.inf)
        if count >= len(rows):
            raise DataError(f"the record has only {len(rows)} floods of known size")
        return rows[-count:], float(self.lower[rows[-count - 1]])

    def without_largest(self, count: int) -> tuple[_Years, float]:
        """Their years become missing years."""
        rows, threshold = self._largest(count)
        columns: list[Any] = [np.delete(column, rows) for column in self]
        return _Years(*columns), threshold

    def censoring_largest(self, count: int) -> tuple[_Years, float]:
        rows, threshold = self._largest(count)
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[rows], upper[rows] = np.minimum(lower[rows], threshold), math.inf
        return self._replace(lower=lower, upper=upper), threshold

    def censoring_lowest(self, share: float) -> tuple[_Years, float]:
        """A share of the gauged peaks, and every other year that lies under them."""
        rows = np.flatnonzero(self.gauged if self.gauged.any() else self.reported)
        count = Censor(lower_fraction=share)._counts(len(rows))[0]
        if not count:
            return self, math.nan
        threshold = reported_flow(self.lower, self.upper)[rows[count]]
        hidden = (np.arange(len(self.lower)) < rows[count]) & (self.upper <= threshold)
        lower, upper = np.where(hidden, [[-math.inf], [threshold]], [self.lower, self.upper])
        return self._replace(lower=lower, upper=upper), float(threshold)


def _able_to_censor(estimator: Estimator, needed: Censoring) -> Estimator:
    """The estimator, or failing that its family's nearest method that can use censored flows."""
    if estimator._method.censoring >= needed:
        return estimator
    nearest = {"lmom": "censored_lmom", "mom": "ema"}.get(estimator.method, "ml")
    for name in (nearest, "ml"):
        method = estimator._family.methods.get(name)
        if method and estimator.fixed.keys() <= set(method.fixable):
            return Estimator(estimator.dist, name, estimator.censor, estimator.fixed)
    return estimator


def _refits(
    fit: Fit, largest: int, fractions: list[float]
) -> Iterator[tuple[str, float, float, Estimator, Fit | str]]:
    """The change, its amount and threshold, the estimator, and its fit or the cause of none."""
    years, counts = _Years.of(fit._data), list(range(1, largest + 1))
    # The fit's own censor stays where it cut the whole record.
    thresholds = as_thresholds(fit.estimator._censor, fit._data)
    plans: list[tuple[str, Any, list[Any], Censoring]] = [
        (DROP_LARGEST, years.without_largest, counts, Censoring.NONE),
        (CENSOR_LARGEST, years.censoring_largest, counts, Censoring.UPPER),
        (CENSOR_LOWEST, years.censoring_lowest, fractions, Censoring.TAILS),
    ]
    for change, alter, amounts, needed in plans:
        estimator = _able_to_censor(fit.estimator, needed)
        if amounts:
            yield change, 0, math.nan, estimator, attempt(estimator, fit._data)
        for amount in amounts:
            try:
                altered, threshold = alter(amount)
            except DataError as error:
                yield change, amount, math.nan, estimator, str(error)
            else:
                refit = attempt(estimator.replace(censor=thresholds), altered.observations())
                yield change, amount, threshold, estimator, refit


def sensitivity(
    data: object,
    dist: str | type[Distribution] | Estimator = "gev",
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    return_period: float = 100,
    events_per_year: float = 1,
    largest: int = 3,
    lower_fractions: ArrayLike = (0.1, 0.2, 0.3, 0.4, 0.5),
    **options: Any,
) -> Sensitivity:
    """Refit a record with up to `largest` floods dropped or censored, and its lowest censored.

    The arguments before `return_period`, and the options, are those of `fit`, and so are the errors
    if the whole record cannot be fitted. Where the method cannot use censored flows, the family's
    nearest one that can takes its place: `censored_lmom` for `lmom`, `ema` for `mom`, or else `ml`.
    """
    import pandas as pd

    chance = chance_of(return_period, events_per_year)
    largest = whole_number(largest, "largest", 0, 1000)
    fractions = sorted(set(floats(lower_fractions, "lower_fractions").ravel().tolist()))
    if not all(0 < share < 1 for share in fractions):
        raise DataError("lower_fractions must lie between 0 and 1, such as 0.2")
    if not largest and not fractions:
        raise DataError("largest is 0 and lower_fractions is empty, so nothing would change")
    observations = observe(data)
    estimator = as_estimator(dist, method, censor, fixed, options, bool(observations.groups))
    fit, rows = Fit(estimator, observations), []
    for change, amount, threshold, used, refit in _refits(fit, largest, fractions):
        found = isinstance(refit, Fit)
        estimate = refit.dist.isf(chance) if isinstance(refit, Fit) else math.nan
        remarks = refit.warnings if isinstance(refit, Fit) else []
        if amount == 0:
            baseline = estimate
        rows.append(
            {
                "change": change,
                "amount": float(amount),
                "threshold": threshold,
                "method": used.method,
                "estimate": estimate,
                "shift": (estimate - baseline) / abs(baseline) if baseline else math.nan,
                "warnings": "; ".join(text for text in remarks if text not in fit.warnings),
                "cause": "" if found else refit,
            }
        )
    warnings = fit.warnings + checked(observations, data).warnings
    issue(warnings)
    return Sensitivity(pd.DataFrame(rows), fit, fit.dist.isf(chance), return_period, warnings)
