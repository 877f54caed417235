"""A group of sites that may share one growth curve."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self, overload

import numpy as np

from .._base.arrays import (
    Floats,
    as_seed,
    checked_correlation,
    is_instance,
    series,
    thread_count,
    whole_number,
)
from .._base.errors import DataError, issues_warnings, quietly
from .._base.wording import one_of, unknown
from .._model.distributions.base import Distribution, member
from .._model.estimator import Estimator
from .._model.matching import lmoment_count
from .._native.registry import family_named
from .._records.inputs import observe_sites
from .._records.observations import Observations
from .._records.places import Descriptors
from .._records.record import Record
from .._show.page import Page
from . import screening, sites
from .index_flood import RegionalFit, impossible_flows, with_unit_median
from .pooling import Pool, pool_round
from .sites import INDEX_FLOODS
from .tcev import RegionalTCEV, fit_regional_tcev

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_COMMON_YEARS = 10


def _by_year(record: object) -> Any:
    """Each year's largest peak, as a Series; None if the record has no years."""
    import pandas as pd

    if isinstance(record, Record) and record.years is not None:
        gauged = ~record.historic
        return pd.Series(record.flow[gauged]).groupby(record.years[gauged]).max()
    if isinstance(record, pd.Series) and not record.index.equals(pd.RangeIndex(len(record))):
        years = getattr(record.index, "year", record.index)
        return pd.Series(series(record, "the flows")).groupby(np.asarray(years)).max()
    return None


def _by_name(records: Any) -> Any:
    if not is_instance(records, "pandas", "DataFrame"):
        return records
    if not records.columns.is_unique:
        raise DataError("each site's column needs a name of its own")
    return dict(records.items())


class Region:
    """Sites analysed together by L-moments (Hosking and Wallis, 1997).

    Censored records serve only for the regional TCEV.

    Parameters
    ----------
    records
        Each site's record by name, as `read_all` gives them; or a DataFrame with a column for each
        site.
    index_flood
        "mean", or as in British practice "median": the flood that scales a site's curve.

    Raises
    ------
    DataError
        For a site without four exact values and a positive mean.

    Examples
    --------
    >>> records = {name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")}
    >>> region = fl.Region(records)
    >>> round(region.fit("gev").return_level(100).to_numpy().max())
    323
    """

    _pool: Pool | None = None

    def __init__(
        self, records: Mapping[Any, object] | pd.DataFrame, *, index_flood: str = "mean"
    ) -> None:
        given = _by_name(records)
        self._index_flood = one_of(index_flood, "index flood", INDEX_FLOODS)
        self._observed: dict[Hashable, Observations] = observe_sites(given)
        self._records: dict[Any, object] = dict(given)
        if not any(data.groups for data in self._observed.values()):
            self._table  # noqa: B018 (it checks the records)

    @classmethod
    def from_lmoments(
        cls, frame: pd.DataFrame | Mapping[str, Any], *, index_flood: str = "mean"
    ) -> Self:
        """A region from a published table of its sites' L-moments.

        Parameters
        ----------
        frame
            The columns are name, n, mean, t (the L-CV), t3 and t4; for a Wakeby t5 too; and median,
            if that is the index flood.
        index_flood
            "mean", or as in British practice "median": the flood that scales a site's curve.

        Returns
        -------
        Region
            Without the flows themselves.

        Raises
        ------
        DataError
            For a missing column, or ratios that no record can have.

        Examples
        --------
        >>> frame = pd.DataFrame(
        ...     {"name": ["A", "B"], "n": 40, "mean": [90, 310], "t": 0.2, "t3": 0.2, "t4": 0.15}
        ... )
        >>> region = fl.Region.from_lmoments(frame)
        """
        region, index = cls.__new__(cls), one_of(index_flood, "index flood", INDEX_FLOODS)
        table = sites.from_columns(frame, index)
        vars(region).update(_observed={}, _records={}, _table=table, _index_flood=index)
        return region

    @classmethod
    def around(
        cls,
        target: object,
        records: Mapping[Any, object] | pd.DataFrame,
        sites: pd.DataFrame | Mapping[str, Any],
        *,
        by: Descriptors = None,
        station_years: int = 500,
        weights: str = "rank",
        index_flood: str = "mean",
    ) -> Self:
        """A pooling group: the gauges most like one site, nearest first.

        Parameters
        ----------
        target
            The site's name among the records; or, for an ungauged one, its name in `sites` or a
            dict of its descriptors.
        records
            The gauges to choose from, as `Region` takes them.
        sites
            A row for each gauge, named by the index or a column `site`, with its catchment
            descriptors, or `lat` and `lon`.
        by
            The columns that measure likeness, or a weight for each. The default is every numeric
            column but the coordinates, or those if there is no other.
        station_years
            Gauges are added until their years reach this.
        weights
            "rank" weights a gauge by its years, times the share of the group's years that are no
            nearer. "length" weights it by its years alone.
        index_flood
            "mean" or "median".

        Returns
        -------
        Region
            A Region, whose `sites` has each gauge's `distance` and `weight`. Its `warnings` name
            any near gauge that could not be used.

        Raises
        ------
        DataError
            For an unknown target, or descriptors that cannot be used.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> sites = pd.DataFrame({"area": [10, 20, 35, 50, 90, 200, 400]}, list(records))
        >>> len(fl.Region.around("C", records, sites, station_years=120).sites)
        3
        """
        given, index = _by_name(records), one_of(index_flood, "index flood", INDEX_FLOODS)
        pool = pool_round(given, sites, target, by, station_years, weights, index)
        return cls._pooled(given, pool, index)

    @classmethod
    def _pooled(cls, records: Mapping[Any, object], pool: Pool, index_flood: str) -> Self:
        region = cls({name: records[name] for name in pool.distances}, index_flood=index_flood)
        table = region._table._replace(weights=pool.weights(region._table.n))
        vars(region).update(_pool=pool, _table=table)
        return region

    @functools.cached_property
    def _table(self) -> sites.SiteTable:
        return sites.from_records(self._observed, self._index_flood)

    @property
    def index_flood(self) -> str:
        """Whether each site's "mean" or its "median" scales the growth curve."""
        return self._index_flood

    @property
    def names(self) -> list[Any]:
        """The sites' names, in order."""
        return list(self._records or self._table.names)

    @property
    def sites(self) -> pd.DataFrame:
        """A row for each site, as `from_lmoments` takes them; a pool's distance and weight too."""
        import pandas as pd

        table = self._table
        columns: dict[str, Any] = {"name": table.names, "n": table.n, "mean": table.mean}
        if table.median is not None:
            columns["median"] = table.median
        columns.update(zip(sites.COLUMNS[3:], table.ratios, strict=True))
        return pd.DataFrame(columns | (self._pool.columns(table) if self._pool else {}))

    @property
    def average(self) -> dict[str, float]:
        """The regional t, t3, t4 and t5: the sites', weighted by record length or as pooled."""
        return dict(zip(sites.COLUMNS[3:], self._table.growth_lmoments()[1:].tolist(), strict=True))

    @property
    def warnings(self) -> list[str]:
        """What to know about the records. `fit` repeats it."""
        found = self._pool.warnings(self._table) if self._pool else []
        for name, data in self._observed.items():
            repeats = ["some years have more than one peak"] if data.origin.repeated_years else []
            found += [f"site {name!r}: {text}" for text in (*data.warnings, *repeats)]
        owners: dict[bytes, Hashable] = {}
        for name, data in self._observed.items():
            first = owners.setdefault(np.sort(data.values).tobytes(), name)
            if first != name:
                found.append(f"sites {first!r} and {name!r} have the same flows")
        return found

    def without(self, *names: object) -> Self:
        """The region less these sites.

        Parameters
        ----------
        *names
            Those of the sites to leave out.

        Returns
        -------
        Region
            A new one.

        Raises
        ------
        DataError
            For a site that is not in the region.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> region = fl.Region(records)
        >>> len(region.without("A", "B").sites)
        5
        """
        for name in set(names) - set(self.names):
            raise unknown("site", name, map(str, self.names))
        index = self._index_flood
        if self._pool:
            return self._pooled(self._records, self._pool.without(names), index)
        if self._records:
            kept = {k: record for k, record in self._records.items() if k not in names}
            return type(self)(kept, index_flood=index)
        rows = [name not in names for name in self.names]
        return self.from_lmoments(self.sites[rows], index_flood=index)

    def discordancy(self) -> pd.Series[float]:
        """How far each site's (t, t3, t4) lies from the others'. The mean is 1.

        Returns
        -------
        Series
            The measure D of each site.

        Raises
        ------
        DataError
            If the region has too few sites.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> region = fl.Region(records)
        >>> region.discordancy().mean().round().item()
        1.0
        """
        import pandas as pd

        return pd.Series(screening.discordancy(self._table), self._index(), name="D")

    @property
    def critical_discordancy(self) -> tuple[float, float]:
        """Above the first a site is discordant, and above the second grossly so.

        They are the 10% and 1% points of the region's largest D, but at most 3 and 4.
        """
        return screening.critical_discordancy(self._table)

    def correlation(self) -> float:
        """The mean correlation of two sites' normal scores, over pairs with ten common years.

        It is NaN if there is no such pair, as when the records have no years.

        Returns
        -------
        float
            From -1 to 1.

        Examples
        --------
        >>> records = pd.DataFrame(fl.GEV(100, 30, -0.1).rvs((50, 20), seed=1), range(1971, 2021))
        >>> round(fl.Region(records).correlation(), 2)
        0.0
        """
        import pandas as pd
        from scipy.special import ndtri

        dated = [flows for flows in map(_by_year, self._records.values()) if flows is not None]
        if len(dated) < 2:
            return math.nan
        table = pd.concat(dated, axis=1, ignore_index=True, sort=False)
        scores = pd.DataFrame(ndtri((table.rank() - 0.5) / table.count()))
        pairs = scores.corr(min_periods=_FEWEST_COMMON_YEARS).to_numpy()
        return float(pd.Series(pairs[np.triu_indices(len(dated), 1)]).mean())

    def test(
        self,
        replicates: int = 500,
        seed: object = 1,
        *,
        correlation: float = 0,
        threads: int | None = None,
    ) -> screening.RegionTest:
        """Heterogeneity H and goodness of fit Z, from simulated homogeneous regions.

        The published measures take the sites as independent. Where they are not, H is too small
        and |Z| too large, which simulating with their `correlation` corrects.

        Parameters
        ----------
        replicates
            How many regions to simulate.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.
        correlation
            That of any two sites' normal scores in one year.
        threads
            How many cores to use; by default all that are free. It changes no result.

        Returns
        -------
        RegionTest
            With the measures H and Z.

        Raises
        ------
        DataError
            If the region has too few sites.

        Examples
        --------
        >>> records = {
        ...     name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABCDEFG")
        ... }
        >>> region = fl.Region(records)
        >>> test = region.test(replicates=100)
        """
        return screening.test(
            self._table._replace(weights=None),  # H and Z are defined with record lengths
            whole_number(replicates, "replicates", 2, 10**8),
            as_seed(seed),
            checked_correlation(correlation),
            thread_count(threads),
        )

    @overload
    def fit(
        self, dist: Literal["tcev"], method: str | None = None, **options: Any
    ) -> RegionalTCEV: ...

    @overload
    def fit(
        self, dist: str | type[Distribution] = "gev", method: str | None = None, **options: Any
    ) -> RegionalFit: ...

    @issues_warnings
    def fit(
        self, dist: str | type[Distribution] = "gev", method: str | None = None, **options: Any
    ) -> RegionalFit | RegionalTCEV:
        """The growth curve of this family with the regional L-moment ratios and index flood 1.

        `fixed=` holds parameters of the growth curve, as in `fixed={"loc": 0}`. For "tcev" the
        method, the options and the result are instead those of `fit_regional_tcev`.

        Parameters
        ----------
        dist
            The family, such as "gev". `test` shows which fit.
        method
            Only for "tcev"; any other family is fitted by L-moments.
        **options
            `fixed`, or the options of `fit_regional_tcev`.

        Returns
        -------
        RegionalFit or RegionalTCEV
            The growth curve, and each site's floods.

        Raises
        ------
        DataError
            For an unknown family, method or option.
        FitError
            If no member of the family has the region's ratios.

        Examples
        --------
        >>> records = {name: fl.GEV(100, 30, -0.1).rvs(40, seed=i) for i, name in enumerate("ABC")}
        >>> fl.Region(records).fit("gev").return_level([10, 100]).shape
        (3, 2)
        """
        family = family_named(dist)
        if family.traits.regional_shape:
            if not self._records:
                raise DataError("the regional TCEV needs the sites' records, not their L-moments")
            if self._index_flood == "median" or (self._pool and self._pool.weighting != "length"):
                raise DataError(
                    "the regional TCEV counts every year alike and has an index of its own: it "
                    "takes neither the median nor weights other than 'length'"
                )
            for name in options.keys() - {"constraint", "root"}:
                raise unknown("option for tcev", name, ["constraint", "root"])
            fitted = quietly(fit_regional_tcev)(self._records, method or "ml", **options)
            return dataclasses.replace(fitted, region=self)
        for name in options.keys() - {"fixed"}:
            raise unknown("option for a growth curve", name, ["fixed"])
        estimator = Estimator(family.name, method or "lmom", **options)
        if estimator.method != "lmom":
            raise DataError(f"a growth curve of {family.name} is fitted by lmom, not by {method}")
        ratios = self._table.growth_lmoments()
        if np.isnan(ratios[: lmoment_count(estimator)]).any():
            raise DataError(f"{family.name} needs t5, and so five values, at every site")
        growth = member(estimator, ratios)
        if self._index_flood == "median":
            growth = with_unit_median(growth, estimator.fixed)
        impossible = impossible_flows(self._relative_flows(), growth, self._index_flood)
        return RegionalFit(self, estimator, growth, self.warnings + impossible)

    def _index(self) -> pd.Index[Any]:
        import pandas as pd

        index: pd.Index[Any] = pd.Index(self.names, name="site", tupleize_cols=False)
        return index

    def _relative_flows(self) -> dict[Hashable, Floats]:
        """Each site's flows over its index flood; none without the records."""
        flows = {name: data.values for name, data in self._observed.items()}
        index: Any = np.mean if self._index_flood == "mean" else np.median
        return {name: values / index(values) for name, values in flows.items()}

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        if any(data.groups for data in self._observed.values()):
            return f"Region of {len(self)} sites, some censored"
        ratios = ", ".join(f"{name} = {self.average[name]:.4f}" for name in ("t", "t3", "t4"))
        heading = f"Region of {len(self)} sites and {self._table.n.sum()} years: {ratios}"
        if not self._pool:
            return heading
        return Page(heading, self._pool.lines(self._table), self._pool.warnings(self._table)).text()


def pool_of(region: Region) -> Pool | None:
    return vars(region).get("_pool")
