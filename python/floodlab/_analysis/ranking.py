"""Estimators ranked for one record, in tables and in words."""

from __future__ import annotations

import collections
import dataclasses
import math
from typing import TYPE_CHECKING, Any

from .._base.wording import listing
from .._model.distributions.base import Distribution
from .._model.estimator import Estimator
from .._show.numbers import figure, percent
from .._show.page import Page, Shown, Table
from .scores import TOLERATED_FAILURES

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

GOALS = ("rmse", "exceedance")
_TOO_OFTEN = 1.25  # times the rate that the return period promises


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Advice(Shown):
    """Estimators ranked for one record, as `advise` returns them. Errors are relative.

    Examples
    --------
    >>> advice = fl.advise(fl.example("golok"), replicates=50)
    >>> "rmse" in advice.table
    True
    """

    table: pd.DataFrame
    """A row for each estimator, best first: rank, estimator (its label), estimate (of this
    record's flood), rmse and bias (means over the parents) with their Monte Carlo errors rmse_mcse
    and bias_mcse, worst_rmse, worst_parent, failure_rate, tied (with the first), the fit's
    warnings, cause, and exceedance (the share of years above its floods). The goal "exceedance"
    adds loss, loss_mcse and worst_loss. One that cannot fit the record comes last, with only its
    cause."""
    by_parent: pd.DataFrame
    """A row for each ranked estimator and parent: truth, rmse, bias, their errors, failure_rate."""
    parents: dict[str, Distribution]
    estimators: dict[str, Estimator]
    """The ranked estimators by label, best first, without `predict`, which is no Estimator."""
    return_period: float
    n: int
    """The number of years in each simulated record, censored ones included."""
    replicates: int
    """The number of records simulated from each parent."""
    seed: int
    warnings: list[str]
    """What to know before following the advice. Each is also issued as a FitWarning."""
    goal: str = "rmse"
    """What the ranks are by: "rmse", or for "exceedance" the quantile loss."""
    events_per_year: float = 1
    """The mean number of peaks a year."""
    _unit: str = "years"

    @property
    def _ranked(self) -> pd.DataFrame:
        return self.table[self.table["rank"].notna()]

    def _once_in(self, exceedance: float) -> str:
        years = 1 / (exceedance * self.events_per_year) if exceedance else math.inf
        return "" if math.isnan(years) else f"{years:,.0f}" if years < 1e6 else "over 1,000,000"

    @property
    def best(self) -> Estimator:
        """The first estimator, ready for `fit`. `predict` may rank above it."""
        return next(iter(self.estimators.values()))

    @property
    def leaders(self) -> list[str]:
        """The labels of the first estimator and of those that tie with it."""
        return list(self.table["estimator"][self.table["tied"]])

    @property
    def summary(self) -> str:
        """The advice in a few sentences."""
        ranked, (first, *others) = self._ranked, self.leaders
        key, name = ("rmse", "RMSE") if self.goal == "rmse" else ("loss", "quantile loss")
        sentences = [
            f"For the {self.return_period:g}-year flood, {first} ranks first: its {name} is "
            f"{percent(ranked[key][0])} on average, and {percent(ranked[f'worst_{key}'][0])} "
            "under its worst parent."
        ]
        exceedance = ranked["exceedance"][0]
        often = exceedance * self.events_per_year * self.return_period > _TOO_OFTEN
        if often or self.goal != "rmse":
            years = f"once in {self._once_in(exceedance)} years"
            sentences.append(
                f"Its floods would be exceeded {years}{', which is too often' * bool(often)}."
            )
        if often and self.goal == "rmse":
            sentences.append(
                "The RMSE rewards low floods: for a design, rank by the goal exceedance."
            )
        if others:
            sentences.append(f"It is tied with {listing(others)}.")
        dependable = ranked["failure_rate"] <= max(TOLERATED_FAILURES, ranked["failure_rate"][0])
        safest = ranked[dependable].sort_values(f"worst_{key}", kind="stable").iloc[0]
        if safest["estimator"] != first:
            worst = percent(safest[f"worst_{key}"])
            sentences.append(f"The best worst case is that of {safest['estimator']} ({worst}).")
        if not dependable.all():
            sentences.append(
                f"Those that fail in over {TOLERATED_FAILURES:.0%} of records come after the rest."
            )
        sentences.append(
            "The ranking depends on the parents that were simulated: a river unlike them all may "
            "favour another estimator."
        )
        return " ".join(sentences)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each ranked estimator's average error and its error under each parent.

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
        >>> advice = fl.advise(fl.example("golok"), replicates=50)
        >>> ax = advice.plot()
        """
        from .advice_plot import plot_advice

        return plot_advice(self._ranked, self.by_parent, self.return_period, ax)

    def _scores(self) -> dict[str, Any]:
        ranked = self._ranked
        if self.goal == "rmse":
            shown = {"RMSE": "rmse", "MC error": "rmse_mcse", "worst RMSE": "worst_rmse"}
            return {label: ranked[name].map(percent) for label, name in shown.items()}
        shown = {"loss": "loss", "MC error": "loss_mcse", "RMSE": "rmse"}
        exceeded = {"exceeded once in": ranked["exceedance"].map(self._once_in)}
        return exceeded | {label: ranked[name].map(percent) for label, name in shown.items()}

    def _page(self) -> Page:
        ranked, unfitted = self._ranked, self.table[self.table["rank"].isna()]
        ties = ranked["tied"] & (len(self.leaders) > 1)
        table = {
            "rank": [f"{'=' * tied}{i}" for i, tied in zip(ranked["rank"], ties, strict=True)],
            "estimator": ranked["estimator"],
            "estimate": [figure(flood, plain=True) for flood in ranked["estimate"]],
            **self._scores(),
            "bias": [percent(bias, "+") for bias in ranked["bias"]],
            "failed": ranked["failure_rate"].map(percent),
        }
        remarks = [self.summary, f"Parents: {'; '.join(self.parents)}."]
        causes = collections.defaultdict(list)
        for label, cause in zip(unfitted["estimator"], unfitted["cause"], strict=True):
            causes[cause.removeprefix(f"{label} ")].append(label)
        remarks += [f"Not ranked: {', '.join(who)} ({why})." for why, who in causes.items()]
        heading = (
            f"Errors of the {self.return_period:g}-year flood in {self.replicates} records of "
            f"{self.n} {self._unit} from each of {len(self.parents)} parents"
        )
        return Page(heading, ["", Table.of(table), "", *remarks], self.warnings)
