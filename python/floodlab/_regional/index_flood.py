"""One growth curve for a region, which each site's index flood scales."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import (
    Floats,
    as_seed,
    checked_correlation,
    floats,
    probability,
    thread_count,
    whole_number,
)
from .._base.errors import DataError, issues_warnings
from .._base.wording import listing
from .._model.distributions.base import Distribution, trusted
from .._model.estimator import Estimator
from .._native.periods import exceedance
from .._native.registry import FAMILIES
from .._show.page import Page
from .accuracy import RegionalAccuracy, checked_parents, simulate_regions, tables
from .reported import RegionReported

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_USUAL_PERIODS = (2, 10, 50, 100, 500)


def _periods(return_periods: ArrayLike) -> Floats:
    periods = floats(return_periods, "return periods").ravel()
    if len(periods) == 0:
        raise DataError("give at least one return period")
    return periods


def _scaled(growth: Distribution, index_flood: float) -> Distribution:
    values = growth.params
    for name in values.keys() & FAMILIES[growth.name].traits.flow_units:
        values[name] *= index_flood
    if "mu" in values:
        values["mu"] += math.log(index_flood)
    return trusted(type(growth), [*values.values()])


def with_unit_median(growth: Distribution, fixed: Mapping[str, float]) -> Distribution:
    """The curve of the same L-moment ratios whose 2-year flood is 1."""
    if (median := float(growth.ppf(0.5))) <= 0:
        raise DataError(
            "the growth curve's median is not positive, so it cannot be the index flood"
        )
    scaled = _scaled(growth, 1 / median)
    for name in (name for name, value in fixed.items() if scaled.params[name] != value):
        raise DataError(f"{name} cannot be fixed at {fixed[name]:g} while the median is held at 1")
    return scaled


def impossible_flows(
    relative: Mapping[Hashable, Floats], growth: Distribution, index: str
) -> list[str]:
    """Names the sites that have seen flows outside the bounds of their fitted distributions."""
    low, high = growth.support()
    found = []
    if names := [repr(name) for name, flows in relative.items() if flows.max() > high]:
        found.append(
            f"floods at {listing(names)} lie beyond the fitted upper bound ({high:.4g} times the "
            f"{index}): the fit calls observed floods impossible"
        )
    if names := [repr(name) for name, flows in relative.items() if flows.min() < low]:
        found.append(
            f"flows at {listing(names)} lie below the fitted lower bound ({low:.4g} times the "
            f"{index})"
        )
    return found


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class RegionalFit(RegionReported):
    """The index-flood model of a region, as `Region.fit` returns it.

    Examples
    --------
    >>> records = {name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")}
    >>> region = fl.Region(records)
    >>> fit = region.fit("gev")
    >>> fit.return_level([10, 100]).shape
    (7, 2)
    """

    region: Any
    """The Region that was fitted."""
    estimator: Estimator
    growth: Distribution
    """The growth curve: the distribution of a site's floods over its index flood."""
    warnings: list[str]
    """What to know before trusting the fit. Each is also issued as a FitWarning."""

    @property
    def sites(self) -> dict[Any, Distribution]:
        """Each site's distribution: the growth curve times its index flood."""
        table = self.region._table
        floods = zip(table.names, table.index_flood.tolist(), strict=True)
        return {name: _scaled(self.growth, flood) for name, flood in floods}

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> pd.DataFrame:
        """The floods at each site.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        DataFrame
            A row for each site, and a column for each return period.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> region = fl.Region(records)
        >>> fit = region.fit("gev")
        >>> fit.return_level([10, 100]).shape
        (7, 2)
        """
        import pandas as pd

        periods, table = _periods(return_period), self.region._table
        floods = np.outer(table.index_flood, self.growth.return_level(periods, events_per_year))
        columns = pd.Index(periods, name="return_period")
        return pd.DataFrame(floods, self.region._index(), columns)

    @issues_warnings
    def accuracy(
        self,
        return_periods: ArrayLike = _USUAL_PERIODS,
        level: float = 0.9,
        *,
        correlation: float | None = None,
        parents: Distribution | Sequence[Distribution] | None = None,
        replicates: int = 10_000,
        seed: object = 1,
        threads: int | None = None,
        events_per_year: float = 1,
    ) -> RegionalAccuracy:
        """Errors and error bounds, from fitting simulated regions with these record lengths.

        Parameters
        ----------
        return_periods
            Those of the floods, in years.
        level
            The chance that should lie between the two limits.
        correlation
            That of any two sites' normal scores in one year. By default it is the records' own, or
            zero with a warning if they do not show it.
        parents
            The sites' true distributions, in any units; each site has each in turn. The default is
            the growth curve itself, which leaves out the errors from heterogeneity and from a wrong
            family.
        replicates
            How many regions to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.
        threads
            How many cores to use; by default all that are free. It changes no result.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        RegionalAccuracy
            For the growth curve, and for each site's floods.

        Raises
        ------
        DataError
            For an impossible return period, level or correlation.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> region = fl.Region(records)
        >>> fit = region.fit("gev")
        >>> accuracy = fit.accuracy([100], correlation=0, replicates=200)
        """
        periods = _periods(return_periods)
        chances = exceedance(periods, events_per_year)
        probability(level, "level", 0.9)
        truths = checked_parents(self.growth if parents is None else parents)
        count, key = whole_number(replicates, "replicates", 2, 10**8), as_seed(seed)
        table, cautions = self.region._table, []
        if correlation is None:
            observed = self.region.correlation()
            correlation = float(np.clip(np.nan_to_num(observed), 0, 0.99))
            if math.isnan(observed) and len(table.names) > 1:
                cautions.append(
                    "the sites have no known years in common, so they were simulated as "
                    "independent: if they are correlated, the bounds are too narrow"
                )
        correlation = checked_correlation(correlation)
        simulation = simulate_regions(
            table, self.estimator, truths, correlation, count, key, thread_count(threads)
        )
        if failed := count - simulation.index_floods.shape[1]:
            cautions.append(f"{failed} of {count} simulated regions had no fit, and are left out")
        growth, sites = tables(table, self.growth, truths, simulation, periods, chances, level)
        return RegionalAccuracy(growth, sites, level, correlation, count, failed, key, cautions)

    def plot(
        self,
        ax: Axes | None = None,
        bounds: RegionalAccuracy | None = None,
        *,
        label: str | None = None,
    ) -> Axes:
        """Draw the growth curve among the sites' scaled floods.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        bounds
            The result of `accuracy`, to draw its error bounds too.
        label
            The curve's name in the legend.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> region = fl.Region(records)
        >>> fit = region.fit("gev")
        >>> ax = fit.plot()
        """
        from .growth_plot import plot_growth

        region = self.region
        return plot_growth(
            self.growth, region._relative_flows(), bounds, ax, region.index_flood, label
        )

    def __repr__(self) -> str:
        factors = self.growth.return_level(_USUAL_PERIODS)
        shown = ", ".join(f"T{t} {q:.4g}" for t, q in zip(_USUAL_PERIODS, factors, strict=True))
        heading = f"Growth curve {self.growth} of {len(self.region.names)} sites"
        heading += ", over the median" * (self.region.index_flood == "median")
        return Page(heading, [shown], self.warnings).text()
