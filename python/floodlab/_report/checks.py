"""Checks of the model that was fitted, and of no other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._analysis.alterations import CENSOR_LARGEST, CENSOR_LOWEST, DROP_LARGEST
from .._analysis.goodness import plot_correlation, simulated_test
from .._analysis.sensitivities import sensitivity_of
from .._analysis.trends import Stationarity
from .._base.arrays import thread_count
from .._base.errors import DataError, FitError
from .._document.parts import (
    Figure,
    Number,
    Part,
    Points,
    Table,
    decimals,
    exact,
    p_value,
    rounded,
    share,
)
from .._document.settings import Settings
from .._document.wording import capital, method_name, plain, sentence
from .._fitting.design_floods import Flood
from .._fitting.solution import Solution
from .._intervals.methods import DEFAULT_SEED
from .._model.estimator import family_of
from .._records.observations import Observations
from .._records.record import years_of
from .terms import Terms

_REJECTED, _REPLICATES = 0.05, 499
_CHANGES = {
    DROP_LARGEST: "Largest dropped",
    CENSOR_LARGEST: "Largest censored",
    CENSOR_LOWEST: "Lowest censored",
}


class Agreement(NamedTuple):
    """The Anderson-Darling test of a fit, by its own estimator."""

    statistic: float
    p: float
    cause: str = ""  # why there is no test

    @classmethod
    def of(cls, fit: Solution) -> Agreement:
        try:
            statistic, p, _ = simulated_test(fit, _REPLICATES, DEFAULT_SEED, thread_count(None))
        except (DataError, FitError) as error:
            return cls(math.nan, math.nan, plain(str(error)))
        return cls(statistic, p, "no simulated record could be fitted" * math.isnan(p))

    @property
    def warnings(self) -> list[str]:
        text = f"the Anderson-Darling test rejects the fitted curve (p = {self.p:.2g})"
        return [text] if self.p < _REJECTED else []

    def row(self) -> list[str]:
        found = "the curve is rejected" if self.warnings else "the curve is not rejected"
        return [
            "Fit of the curve (Anderson-Darling)",
            decimals(self.statistic, 2),
            p_value(self.p),
            f"not tested: {self.cause}" if self.cause else found,
        ]


def findings(trends: Stationarity, terms: Terms, agreement: Agreement | None = None) -> Table:
    rows, notes = [], ["Each test is at the 5% level."]
    if agreement:
        rows.append(agreement.row())
        notes.append(
            f"The first p-value is from {_REPLICATES} records that were drawn from the curve and "
            "fitted by the same method."
        )
    names = "Trend (Mann-Kendall)", "Sudden change (Pettitt)"
    for name, found in zip(names, trends.table.to_records(), strict=True):
        rows.append(
            [name, decimals(found.statistic, 0, "+"), p_value(found.p_value), found.finding]
        )
    if not math.isnan(trends.slope):
        notes.append(f"Sen's slope is {terms.flow(rounded(trends.slope))} a year.")
    if not trends.dated and not trends.cause:
        notes.append(f"The {terms.peaks} have no years, so their order was taken for that of time.")
    heading = ["Test", "Statistic", "p-value", "Finding"]
    return Table("Tests of the assumptions", heading, rows, " ".join(notes), (0, 3))


def _count(data: Observations, flow: float, chance: float) -> list[str]:
    from scipy.special import bdtr

    years = years_of(data.record) if data.origin.dry_years else data.years
    above, below = years.lower > flow, years.upper <= flow
    known = (above | below) & (years.low <= flow) & (flow < years.high)
    size, beyond = np.count_nonzero(known), below if data.is_low else above
    low, high = np.searchsorted(bdtr(np.arange(size + 1), size, chance), [0.05, 0.95])
    usual = f"{low} to {high}" if low < high else exact(low)
    return [exact(size), exact(np.count_nonzero(known & beyond)), decimals(size * chance, 1), usual]


def counts(data: Observations, floods: Sequence[Flood], rate: float, terms: Terms) -> list[Table]:
    """How often the record passed each design flood, against how often it should have."""
    rows = [
        [exact(round(period, 3)), rounded(flow), *_count(data, flow, 1 / (period * rate))]
        for period, flow, *_ in floods
        if 2 <= period * rate < math.inf and 0 < flow < math.inf
    ]
    heading = ["Return period (years)", terms.column(terms.flood), capital(data.unit)]
    heading += [f"Times {terms.exceeded}", "Expected", "Usual range"]
    note = (
        f"Only the {data.unit} that are known to lie above or below each flow are counted. If the "
        "curve is right, at least 90% of records have a count in the usual range."
    )
    title = f"How often the design {terms.flood}s were {terms.exceeded}"
    return [Table(title, heading, rows, note, ())] if rows else []


def quantile_figure(fit: Solution, terms: Terms) -> Figure:
    def draw(ax: Any) -> None:
        from .._fitting.plots import plot_qq
        from .._show.axes import flow_label

        plot_qq(fit, ax)
        ax.set_xlabel(flow_label(terms.units, "Quantile of the fitted curve"))

    caption = f"Each {terms.peak} against the fitted quantile at its plotting position."
    if not math.isnan(correlation := plot_correlation(fit)):
        caption += f" For the exact flows that were fitted, the correlation is {correlation:.3f}."
    return terms.figure(draw, caption, 3.1)


def alterations(fit: Solution, settings: Settings, terms: Terms) -> list[Part]:
    result = sensitivity_of(fit, settings.return_period, settings.events_per_year)
    family, rows, remarks = family_of(fit.estimator), [], []
    for row in result.table.to_records():
        change, size = _CHANGES[row.change], row.amount
        amount = Number(size, f"{size:.0%}") if row.change == CENSOR_LOWEST else exact(size)
        method = capital(method_name(family.method(row.method)))
        shift = share(row["shift"], "+") if size else ""
        rows.append([change, amount if size else "none", method, rounded(row.estimate), shift])
        if row.cause or row.warnings:
            remarks.append(f"{change}, {amount}: {plain(row.cause or row.warnings)}.")

    def draw(ax: Any) -> None:
        from .._analysis.sensitivity_plot import plot_sensitivity

        plot_sensitivity(
            result.table, result.estimate, None, terms.column(terms.design(settings)), ax
        )

    note = (
        "A dropped flood's year is missing; a censored flood still counts, as beyond those that "
        "are kept. Each shift is from the first row of its kind."
    )
    if (result.table["method"] != fit.method).any():
        note += (
            " Where the report's method cannot use censored floods, the nearest that can is used."
        )
    heading = ["Change", "Amount", "Method", terms.column(terms.design(settings)), "Shift"]
    return [
        result.summary,
        Figure(draw, "The design flood as the ends of the record are changed.", 3),
        Table("The design flood from altered records", heading, rows, note, (0, 2)),
        Points("Remarks", [sentence(text) for text in remarks]),
    ]
