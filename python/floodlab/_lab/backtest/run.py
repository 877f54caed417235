"""Fits every method to each split, and scores them all on the same years."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base.arrays import Floats, as_seed, count_present, thread_count, whole_number
from ..._base.errors import DataError, issues_warnings
from ..._base.wording import counted, listing, one_of, unknown
from ..._native.periods import exceedance, period_list
from .gauges import Gauges, Integers, cells_of, gauges_from, groups_of, site_table
from .methods import Runner, labelled_methods
from .result import Backtest
from .scores import Tally, measures, tally
from .splits import Split, first_split, fullest_test_year, random_splits

if TYPE_CHECKING:
    import pandas as pd

DESIGNS = ("random", "first")
_FEW = 10  # expected exceedances, gauges or test years


class _Outcome:
    """Every method's floods, a [gauge, year, period] for each split. The reference is the first.

    Leaving a failed fit out would reward a method for failing on the hard records, so it is scored
    with the reference's flood. Where the reference fails, no method is scored.
    """

    def __init__(
        self, gauges: Gauges, sites: pd.DataFrame | None, splits: list[Split], runners: list[Runner]
    ) -> None:
        self.flows, self.splits, self.runners = gauges.flows, splits, runners
        self.floods = [[runner.floods(gauges, sites, s) for s in splits] for runner in runners]
        rows, count = np.concatenate([split.gauges for split in splits]), len(gauges.flows)
        self.fits = np.bincount(rows, minlength=count)
        failures = (
            rows[np.isnan(np.concatenate([f[:, 0, 0] for f in own]))] for own in self.floods
        )
        self.failed = [np.bincount(failed, minlength=count) for failed in failures]

    def _tally(self, method: int, column: int) -> Tally:
        floods = []
        for own, reference in zip(self.floods[method], self.floods[0], strict=True):
            either = np.isnan(own[..., column] + reference[..., column])
            floods.append(np.where(either, reference[..., column], own[..., column]))
        return tally(self.flows, self.splits, floods, self.runners[0].periods[column])

    def rows(self, parts: Sequence[tuple[Any, Integers | None]]) -> Iterator[dict[str, Any]]:
        """The scores of each part: an index of gauges, and the clusters of all the gauges."""
        for column, period in enumerate(self.runners[0].periods.tolist()):
            reference = self._tally(0, column)
            for method, runner in enumerate(self.runners):
                whole = self._tally(method, column)
                for part, (chosen, clusters) in enumerate(parts):
                    own, base = (Tally(*(a[chosen] for a in t)) for t in (whole, reference))
                    found = measures(
                        own, base, period, None if clusters is None else clusters[chosen]
                    )
                    fits, failed = self.fits[chosen].sum(), self.failed[method][chosen].sum()
                    yield {
                        "part": part,
                        "method": runner.label,
                        "return_period": period,
                        **(found if failed < fits else dict.fromkeys(found, math.nan)),
                        "failed": failed,
                        "fits": fits,
                        "level": runner.level,
                        "gauges": own.tests.any(axis=1).sum(),
                        "station_years": np.count_nonzero(own.tests),
                    }

    def warnings(self) -> list[str]:
        found, fits = [], self.fits.sum()
        for method, runner in enumerate(self.runners):
            failed, cause = self.failed[method].sum(), runner.first_failure or "no finite flood"
            if failed == fits and method == 0:
                raise DataError(f"the reference, {runner.label}, failed in every fit: {cause}")
            if method == 0:
                result = "as it is the reference, no method is scored there"
            else:
                result = "they are scored with the reference's floods"
            if failed:
                result = "it has no scores" if failed == fits else result
                found.append(
                    f"{runner.label}: {failed} of {fits} fits failed (first: {cause}); {result}"
                )
            found += runner.warnings()
        return found


def _periods(return_periods: ArrayLike) -> Floats:
    periods = np.unique(period_list(return_periods))
    exceedance(periods, 1)
    if len(periods) == 0 or np.isinf(periods).any():
        raise DataError("give at least one return period, and only finite ones")
    return periods


def _too_short(gauges: Gauges, n: int, test_from: int | None) -> DataError:
    longest = count_present(gauges.flows).max(initial=0)
    where = "outside a fold" if test_from is None else f"before {test_from}"
    problem = (
        f"no gauge has {n} years to fit {where} and another to score: the longest has {longest}"
    )
    return DataError("; ".join([problem, *gauges.warnings]))


def _thin_evidence(gauges: Gauges, outcome: _Outcome, table: pd.DataFrame) -> list[str]:
    found, scored = [], table["station_years"].max()
    if len(unused := np.flatnonzero((outcome.fits == 0) & (count_present(gauges.flows) > 0))):
        names = listing(repr(gauges.name(gauge)) for gauge in unused.tolist())
        found.append(f"{counted(len(unused), 'gauge')} had too few years to fit and score: {names}")
    if rare := [f"{t:g}" for t in table["return_period"].unique() if scored < _FEW * t]:
        found.append(
            f"{scored} station-years should hold fewer than {_FEW} floods of T = {listing(rare)}: "
            "too few to judge a method by, and the standard errors are then too small"
        )
    count, years = table["gauges"].max(), np.any([s.tested for s in outcome.splits], axis=0).sum()
    if min(count, years) < _FEW:
        found.append(
            f"the standard errors are rough, as they rest on {counted(count, 'gauge')} and "
            f"{counted(years, 'test year')}"
        )
    return found


@issues_warnings
def backtest(
    records: object,
    methods: object,
    years: int = 30,
    return_periods: ArrayLike = (10, 50, 100),
    *,
    design: str = "random",
    sites: object = None,
    groups: object = None,
    reference: Hashable | None = None,
    folds: int = 5,
    rounds: int = 2,
    test_from: int | None = None,
    seed: object = 1,
    threads: int | None = None,
) -> Backtest:
    """Score methods on your own gauges, in years that they have not seen at any gauge.

    Parameters
    ----------
    records
        Records with years by name, as `read_all` gives them; a DataFrame with a row for each year
        and a column for each gauge; or an array of gauges by years, each column being one year at
        all of them. NaN is a missing year.
    methods
        A dict from names to Estimators and functions. A function gets one Record. If it has a
        parameter `context` or `sites`, it gets instead an array of gauges by `years` in time order,
        with a Context or their rows of `sites`. It also gets `return_periods` and `test_years` if
        it has those parameters. It returns the floods, which may differ by test year; or a fit or
        distribution, whose `return_level` is scored; or a posterior or prediction, whose
        `predictive_level` is. An exception or NaN is a failure.
    years
        How many years of each gauge a method sees.
    return_periods
        Of the floods to score.
    design
        "random" deals the calendar years into folds, and scores each fold on fits to random years
        outside it. "first" fits each gauge's first years, and scores later ones.
    sites
        A table with a row for each gauge. With `lat` and `lon`, the errors allow for dependence
        among the gauges within a 5-degree cell.
    groups
        For scores by group: a column of `sites`, or each gauge's group in a dict or list.
    reference
        The name of the method that skill is measured against; by default the first.
    folds
        How many folds the design "random" has.
    rounds
        How many times it deals them.
    test_from
        The first year that the design "first" scores. By default it is the one that leaves the most
        station-years.
    seed
        For the design "random", and for the random numbers of a Context.
    threads
        For the Estimators. The default is every free core.

    Returns
    -------
    Backtest
        A Backtest, with `table`, `by_group`, `plot` and `warnings`.

    Raises
    ------
    DataError
        For records without years in common, or a method whose answer has the wrong shape.

    Examples
    --------
    >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
    >>> result = fl.backtest(records, {"gev": fl.Estimator("gev")}, return_periods=[10])
    >>> result.table["exceedance"].round(1).tolist()
    [0.1]
    """
    import pandas as pd

    named, periods = labelled_methods(methods), _periods(return_periods)
    reference = next(iter(named)) if reference is None else reference
    if reference not in list(named):
        raise unknown("reference", reference, map(str, named))
    n, design, key = (
        whole_number(years, "years", 1),
        one_of(design, "design", DESIGNS),
        as_seed(seed),
    )
    dealing = whole_number(folds, "folds", 2), whole_number(rounds, "rounds", 1)
    if test_from is not None:
        test_from = whole_number(test_from, "test_from", -(2**31))
        if design != "first":
            raise DataError("a first year to score is only for the design 'first'")
    gauges = gauges_from(records)
    if gauges.flows.size == 0:
        raise _too_short(gauges, n, test_from)
    table = site_table(sites, gauges)
    numbers, names = (None, []) if groups is None else groups_of(groups, table, gauges)
    cells = cells_of(table)
    if design == "first":
        test_from = fullest_test_year(gauges, n) if test_from is None else test_from
        splits = [first_split(gauges, n, test_from)]
    else:
        splits = list(random_splits(gauges.flows, n, *dealing, key))
    if not (splits := [split for split in splits if len(split.gauges)]):
        raise _too_short(gauges, n, test_from)

    order = sorted(named, key=lambda label: label != reference)
    runners = [Runner(label, named[label], periods, thread_count(threads), key) for label in order]
    outcome = _Outcome(gauges, table, splits, runners)
    cautions = gauges.warnings + outcome.warnings()
    parts: list[tuple[Any, Integers | None]] = [(slice(None), numbers if cells is None else cells)]
    parts += [(numbers == number, cells) for number in range(len(names))]
    scores = pd.DataFrame(outcome.rows(parts)).sort_values("part", kind="stable")
    part = scores.pop("part").to_numpy()
    overall, by_group = (scores[rows].reset_index(drop=True) for rows in (part == 0, part > 0))
    by_group.insert(0, "group", pd.Series([names[i - 1] for i in part[part > 0]]))
    cautions += _thin_evidence(gauges, outcome, overall)
    return Backtest(
        overall, by_group if names else None, reference, design, n, test_from, key, cautions
    )
