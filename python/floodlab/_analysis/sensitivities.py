"""How a design flood moves as the ends of its record are dropped or censored."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base.arrays import floats, whole_number
from .._base.errors import DataError
from .._fitting.diagnosis import at_rate
from .._fitting.solution import Solution, observations_of
from .._model.estimator import Estimator, censor_of, family_of, method_of
from .._native.periods import chance_of
from .._native.registry import Censoring
from .._records.sampling import require_maxima
from .._show.numbers import figure, in_units, percent
from .._show.page import Page, Shown, Table
from .alterations import CENSOR_LARGEST, CENSOR_LOWEST, DROP_LARGEST, RankedYears
from .subject import attempt
from .trends import stationarity

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


LOWER_FRACTIONS = (0.1, 0.2, 0.3, 0.4, 0.5)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Shown):
    """A design flood from altered records, as `sensitivity` returns it.

    Examples
    --------
    >>> result = fl.sensitivity(fl.example("golok"))
    >>> "shift" in result.table
    True
    """

    table: pd.DataFrame
    """A row for each alteration: change ("drop largest", "censor largest" or "censor lowest"),
    amount (a count of the largest, or a share of the lowest), threshold (the nearest flow kept),
    method, estimate, shift (as a share of the estimate at amount 0 of the same change), the fit's
    warnings, and cause, which says why a row has no estimate."""
    fit: Any
    """The Fit of the whole record."""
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
        """Draw the flood against each change.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> result = fl.sensitivity(fl.example("golok"))
        >>> ax = result.plot()
        """
        from .sensitivity_plot import plot_sensitivity

        flood = in_units(f"{self.return_period:g}-year flood", self.fit.record.units)
        return plot_sensitivity(self.table, self.estimate, self.fit.dist.name, flood, ax)

    def _page(self) -> Page:
        rows, flow = self.table, functools.partial(figure, plain=True)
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
        return Page(heading, ["", Table.of(table), "", self.summary], self.warnings)


def _able_to_censor(estimator: Estimator, needed: Censoring) -> Estimator:
    """The estimator, or failing that its family's nearest method that can use censored flows."""
    if method_of(estimator).censoring >= needed:
        return estimator
    nearest = {"lmom": "censored_lmom", "mom": "ema"}.get(estimator.method, "ml")
    for name in (nearest, "ml"):
        method = family_of(estimator).methods.get(name)
        if method and estimator.fixed.keys() <= set(method.fixable):
            return Estimator(estimator.dist, name, estimator.censor, estimator.fixed)
    return estimator


def _refits(
    fit: Solution, largest: int, fractions: list[float]
) -> Iterator[tuple[str, float, float, Estimator, Solution | str]]:
    """The change, its amount and threshold, the estimator, and its fit or the cause of none."""
    years, counts = RankedYears.of(observations_of(fit)), list(range(1, largest + 1))
    # The fit's own censor stays where it cut the whole record.
    thresholds = observations_of(fit).thresholds(censor_of(fit.estimator))
    plans: list[tuple[str, Any, list[Any], Censoring]] = [
        (DROP_LARGEST, years.without_largest, counts, Censoring.NONE),
        (CENSOR_LARGEST, years.censoring_largest, counts, Censoring.UPPER),
        (CENSOR_LOWEST, years.censoring_lowest, fractions, Censoring.TAILS),
    ]
    for change, alter, amounts, needed in plans:
        estimator = _able_to_censor(fit.estimator, needed)
        if amounts:
            yield change, 0, math.nan, estimator, attempt(estimator, observations_of(fit))
        for amount in amounts:
            try:
                altered, threshold = alter(amount)
            except DataError as error:
                yield change, amount, math.nan, estimator, str(error)
            else:
                refit = attempt(estimator.replace(censor=thresholds), altered.observations())
                yield change, amount, threshold, estimator, refit


def sensitivity_of(
    fit: Solution,
    return_period: float,
    events_per_year: float,
    largest: int = 3,
    lower_fractions: ArrayLike = LOWER_FRACTIONS,
) -> Sensitivity:
    import pandas as pd

    require_maxima(observations_of(fit).origin.record, "the sensitivity", or_peaks=True)
    chance = chance_of(return_period, observations_of(fit).rate(events_per_year))
    largest = whole_number(largest, "largest", 0, 1000)
    fractions = sorted(set(floats(lower_fractions, "lower_fractions").ravel().tolist()))
    if not all(0 < share < 1 for share in fractions):
        raise DataError("lower_fractions must lie between 0 and 1, such as 0.2")
    if not largest and not fractions:
        raise DataError("largest is 0 and lower_fractions is empty, so nothing would change")
    rows = []
    for change, amount, threshold, used, refit in _refits(fit, largest, fractions):
        estimate, remarks = math.nan, []
        if isinstance(refit, Solution):
            estimate, remarks, refit = refit.dist.isf(chance), refit.warnings, ""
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
                "cause": refit,
            }
        )
    warnings = at_rate(fit.warnings, events_per_year) + stationarity(observations_of(fit)).warnings
    return Sensitivity(pd.DataFrame(rows), fit, fit.dist.isf(chance), return_period, warnings)
