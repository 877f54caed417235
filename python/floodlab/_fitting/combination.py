"""The annual curve of several fitted populations."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats, shaped
from .._base.errors import DataError, issue, issues_warnings
from .._base.wording import listing
from .._intervals.methods import DEFAULT_SEED, as_frame, flood_request
from .._intervals.predictive import predictive_request
from .._intervals.soundness import in_words, unbounded
from .._intervals.targets import Request
from .._native.periods import exceedance
from .._records.frequency import Frequency
from .._records.sampling import MONTHS, require_maxima, season_in_words
from .._show.numbers import figure, in_units
from .._show.page import Page, Shown, Table
from .design_floods import DesignFloods, Flood
from .display import PAGE_PERIODS
from .populations import Population, annual_chances, annual_floods, plausible
from .solution import Solution, observations_of

if TYPE_CHECKING:
    import pandas as pd


def _labelled(fits: Iterable[Solution] | Mapping[str, Solution]) -> dict[str, Solution]:
    given = (
        list(fits.values() if isinstance(fits, Mapping) else fits)
        if isinstance(fits, Iterable)
        else []
    )
    if len(given) < 2 or not all(isinstance(fit, Solution) for fit in given):
        raise DataError("combine takes two or more fits, in a list or by name")
    if isinstance(fits, Mapping):
        return dict(zip(map(str, fits), given, strict=True))
    names = [season_in_words(m) if (m := fit.record.months) else fit.record.name for fit in given]
    if None in names or len(set(names)) < len(names):
        names = [f"population {i + 1}" for i in range(len(given))]
    return dict(zip(map(str, names), given, strict=True))


def _cautions(fits: dict[str, Solution]) -> list[str]:
    records = [fit.record for fit in fits.values()]
    for label, fit in fits.items():
        require_maxima(fit.record, "combine", or_peaks=True)
        if observations_of(fit).origin.repeated_years and fit.record.events_per_year is None:
            raise DataError(
                f"{label} has several peaks in a year: set its record's events_per_year"
            )
    if len(units := {record.units for record in records} - {None}) > 1:
        raise DataError(f"the fits have different units: {listing(sorted(map(str, units)))}")
    if len({record.days or 1 for record in records}) > 1:
        raise DataError("the fits are of different durations")
    found = [f"{label}: {text}" for label, fit in fits.items() for text in fit.warnings]
    if any(record.months for record in records):
        uses = collections.Counter(m for record in records for m in record.months or range(1, 13))
        if twice := [name for m, name in enumerate(MONTHS, 1) if uses[m] > 1]:
            found.append(f"the seasons share {listing(twice)}, whose floods may be counted twice")
        if never := [name for m, name in enumerate(MONTHS, 1) if not uses[m]]:
            found.append(f"no season holds {listing(never)}, whose floods are not counted")
    return found


class Mixed(Shown):
    """What the figure and the report take. Users get its subclass, Combination."""

    fits: dict[str, Solution]
    """Each population's fit, by label."""
    warnings: list[str]
    """What to know before trusting the curve. Each is also issued as a FitWarning."""

    def __init__(self, fits: Iterable[Solution] | Mapping[str, Solution]) -> None:
        self.fits = _labelled(fits)
        self.warnings = _cautions(self.fits)

    def _chances(self, return_period: ArrayLike) -> Floats:
        chances = exceedance(return_period, 1)
        if (chances > (most := 1 / shortest_period(self))).any() or (chances == 0).any():
            raise DataError(f"a return period must be finite, and here over {1 / most:.3g} years")
        return chances

    def return_level(self, return_period: ArrayLike) -> Any:
        """The flow that some population exceeds with a chance of 1/`return_period` in a year.

        Parameters
        ----------
        return_period
            In years: one number, or several.

        Returns
        -------
        float or ndarray
            The floods, in the shape of `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> round(mixed.return_level(100))
        613
        """
        chances = self._chances(return_period)
        return shaped(
            annual_floods([*map(Population.of, self.fits.values())], chances.ravel()), chances
        )

    def return_period(self, flow: ArrayLike) -> Any:
        """The inverse of the chance that `flow` is exceeded in a year.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.

        Returns
        -------
        float or ndarray
            In years, in the shape of `flow`.

        Raises
        ------
        DataError
            For values that are not numbers.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> round(mixed.return_period(600))
        84
        """
        flows = floats(flow, "the flows")
        if (flows < (threshold := _highest_threshold(self))).any():
            raise DataError(f"the fits say nothing of flows under their threshold, {threshold:g}")
        chances = annual_chances([*map(Population.of, self.fits.values())], flows.reshape(-1, 1))
        with np.errstate(divide="ignore"):
            return shaped(1 / chances, flows)

    def predictive_level(
        self,
        return_period: ArrayLike,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
        threads: int | None = None,
    ) -> Any:
        """The combined flood that allows for each fit's own error, as `Fit.predictive_level` does.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        replicates
            How many records to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.
        threads
            How many cores to use; by default all that are free. It changes no result.

        Returns
        -------
        float or ndarray
            The floods, in the shape of `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> round(mixed.predictive_level(100))
        637
        """
        chances = self._chances(return_period)
        drawn, found = plausible(
            [*self.fits.values()], predictive_request(chances, replicates, seed, threads)
        )
        issue(found)
        return shaped(annual_floods(drawn, chances.ravel(), predictive=True), chances)

    @issues_warnings
    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        *,
        replicates: int | None = None,
        seed: object = DEFAULT_SEED,
        threads: int | None = None,
    ) -> pd.DataFrame:
        """Pivotal confidence limits for the combined floods.

        Parameters
        ----------
        return_period
            In years: one number, or several.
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
            The columns are return_period, estimate, lower and upper.

        Raises
        ------
        DataError
            For an impossible return period or level, or a method that does not suit the fit.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> mixed.interval(100).round()
           return_period  estimate  lower  upper
        0          100.0     613.0  561.0  713.0
        """
        periods = floats(return_period, "return periods").ravel()
        request = flood_request(self._chances(periods), level, replicates, seed, threads)
        return _limits(self, periods, request)[0]

    def _page(self) -> Page:
        periods = [period for period in PAGE_PERIODS if period > shortest_period(self)]
        units = next(iter(self.fits.values())).record.units
        lines = [f"{label}: {fit.estimator}, {fit.dist}" for label, fit in self.fits.items()]
        floods = [in_units("flood", units), *map(figure, self.return_level(periods))]
        table = Table([Frequency(annual=True).label, *map(str, periods)], [floods])
        return Page(f"{len(lines)} populations, combined", ["", *lines, "", table], self.warnings)


def _highest_threshold(mixed: Mixed) -> float:
    thresholds = (fit.record.threshold for fit in mixed.fits.values())
    return max((x for x in thresholds if x is not None), default=-np.inf)


def shortest_period(mixed: Mixed) -> float:
    """Under a threshold, its population's floods are unknown."""
    return (
        1.0 if (flow := _highest_threshold(mixed)) == -np.inf else float(mixed.return_period(flow))
    )


def _limits(
    mixed: Mixed, periods: Floats, request: Request
) -> tuple[pd.DataFrame, list[Population]]:
    """With the draws that they came from."""
    drawn, found = plausible([*mixed.fits.values()], request)
    estimates, chances = mixed.return_level(periods), request.chances
    limits = np.quantile(annual_floods(drawn, chances), [request.tail, 1 - request.tail], axis=1)
    found += in_words(unbounded(estimates[:, None], limits.T[..., None], chances))
    return as_frame(
        {"return_period": periods}, [estimates, *limits], "pivotal", request.level, found
    ), drawn


def combined_floods(mixed: Mixed, periods: Iterable[float], level: float) -> DesignFloods:
    """As `design_floods` gives a fit's."""
    periods = list(periods)
    rows = list(map(Flood, periods, mixed.return_level(periods).tolist()))
    request = flood_request(exceedance(periods, 1), level, None, DEFAULT_SEED, None)
    try:
        table, drawn = _limits(mixed, np.array(periods, float), request)
    except DataError as error:
        return DesignFloods(rows, None, None, [f"there are no confidence limits: {error}"])
    table["predictive"] = annual_floods(drawn, request.chances, predictive=True)
    rows = [Flood(*row) for row in table.to_numpy().tolist()]
    return DesignFloods(rows, level, "pivotal", table.attrs["warnings"], True)
