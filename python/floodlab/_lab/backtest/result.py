"""What a backtest found."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from ..._base.errors import DataError
from ..._base.wording import counted, unknown
from ..._show.numbers import as_given, figure, percent
from ..._show.page import Page, Shown, Table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def _with_error(value: float, error: float, sign: str, decimals: int) -> str:
    if math.isnan(value):
        return ""
    if abs(value) >= 10:
        return f"{percent(value, sign)} ± {percent(error)}"
    return f"{value:{sign}.{decimals}%} ± {error:.{decimals}%}"


def _shown(frame: pd.DataFrame, reference: Hashable) -> Table:
    keys = [name for name in ("group", "method") if name in frame]

    def cells(row: dict[Any, Any]) -> list[str]:
        rate, skill = row["exceedance"], _with_error(row["skill"], row["skill_se"], "+", 1)
        return [
            *(str(row[key]) for key in keys),
            row["level"],
            as_given(row["return_period"]),
            "" if math.isnan(rate) else figure(row["once_in"], 3) if rate else "never",
            _with_error(rate, row["exceedance_se"], "", 2),
            "reference" if row["method"] == reference else skill,
            f"{row['failed']:,}",
        ]

    heading = [*keys, "level", "T", "exceeded once in", "of years", "skill", "failed"]
    rows = [cells(row) for row in frame.to_dict("records")]
    return Table(heading, rows, words=range(len(keys) + 1))


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Backtest(Shown):
    """How methods' floods fared in years that they had not seen, as `backtest` returns it.

    Examples
    --------
    >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
    >>> result = fl.backtest(records, {"gev": fl.Estimator("gev")}, return_periods=[10])
    >>> result.table["exceedance"].round(1).tolist()
    [0.1]
    """

    table: pd.DataFrame
    """A row for each `method` and `return_period`.

    `exceedance` is the share of years above the flood, and `once_in` its inverse. `loss` is the
    mean quantile loss over the gauge's mean flood, and `skill` the share of the reference's that
    the method removes. `exceedance_se` and `skill_se` are standard errors. `failed` of the `fits`
    gave no flood. `level` says what was scored, and `gauges` and `station_years` on how much.
    """
    by_group: pd.DataFrame | None
    """The same for each `group`, if groups were given."""
    reference: Hashable
    design: str
    years: int
    """The length of each record that was fitted."""
    test_from: int | None
    """The first year that was scored, in the design "first"."""
    seed: int
    warnings: list[str]

    def plot(self, ax: Axes | None = None, *, group: Hashable | None = None) -> Axes:
        """Draw how often each flood was exceeded, against its return period.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        group
            One of the `groups`; by default all the gauges.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
        >>> result = fl.backtest(records, {"gev": fl.Estimator("gev")}, return_periods=[10])
        >>> ax = result.plot()
        """
        from .plot import plot_reliability

        if group is None:
            return plot_reliability(self.table, ax, self._heading(self.table))
        if self.by_group is None:
            raise DataError("this backtest has no groups: give it groups=")
        rows = self.by_group[[name == group for name in self.by_group["group"]]]
        if rows.empty:
            raise unknown("group", group, map(str, self.by_group["group"].unique()))
        return plot_reliability(rows, ax, f"{group}: {self._heading(rows)}")

    def _heading(self, rows: pd.DataFrame) -> str:
        gauges, scored = counted(rows["gauges"].max(), "gauge"), rows["station_years"].max()
        if self.design == "first":
            how = f"the first {self.years} years and scored from {self.test_from}"
        else:
            how = f"{self.years} random years and scored on others"
        return f"{gauges}, fitted to {how} ({scored:,} station-years)"

    def _page(self) -> Page:
        parts: list[Table | str] = ["", _shown(self.table, self.reference)]
        if self.by_group is not None:
            parts += ["", _shown(self.by_group, self.reference)]
        key = "Skill is the share of the reference's quantile loss removed; ± is a standard error."
        return Page(f"Backtest of {self._heading(self.table)}", [*parts, "", key], self.warnings)
