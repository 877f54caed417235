"""The sites of a region as Hosking and Wallis summarise them, observed or simulated."""

import collections
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, series
from .._base.errors import DataError, errors_of
from .._base.wording import listing
from .._model.distributions.base import Distribution, distribution_handle
from .._model.matching import as_ratios
from .._native.sources import draw_lmoments
from .._records.observations import Observations
from .._records.statistics import lmoments

COLUMNS = ("name", "n", "mean", "t", "t3", "t4", "t5")
INDEX_FLOODS = ("mean", "median")
# Any name may have underscores too, as lmomRFA's have.
_OTHER_SPELLINGS = {"site": "name", "l1": "mean", "qmed": "median"}
_FEWEST_YEARS = 4
_LONGEST_RECORD = 100_000
_SITES_PER_BATCH = 2**18
_FLOWS_PER_BATCH = 2**20


class SiteTable(NamedTuple):
    names: list[Hashable]
    n: NDArray[np.int64]
    mean: Floats
    ratios: Floats  # [t, t3, t4 or t5; site], with NaN for an unknown t5
    median: Floats | None = None  # if it is the index flood
    weights: Floats | None = None  # if they are not the record lengths

    @property
    def index_flood(self) -> Floats:
        return self.mean if self.median is None else self.median

    @property
    def shares(self) -> Floats:
        weights: NDArray[Any] = self.n if self.weights is None else self.weights
        shares: Floats = weights / weights.sum()
        return shares

    def index_of(self, dist: Distribution) -> float:
        """The index flood of a site that has this distribution."""
        return dist.moments().mean if self.median is None else float(dist.ppf(0.5))

    def average(self, values: Floats) -> Any:
        """Over the sites, which are the last axis or the one before it, by their weights."""
        return self.shares @ values

    def growth_lmoments(self) -> Floats:
        """l1 = 1, l2, t3, t4 and t5 of the regional growth curve."""
        return np.append(1.0, self.average(self.ratios.T))


def sample_ratios(data: Observations) -> Floats:
    """l1, l2, t3, t4 and, from five values, t5."""
    if data.groups:
        raise DataError("L-moments cannot use censored flows or historic periods")
    count = len(data.values)
    if count < _FEWEST_YEARS:
        raise DataError(f"too few values: L-kurtosis needs {_FEWEST_YEARS}, and there are {count}")
    found = lmoments(data.exact, min(count, 5))
    if np.nanmin(data.exact) == np.nanmax(data.exact):
        raise DataError("the flows are constant")
    return as_ratios(found)


def ratios_by_site(sites: Mapping[Hashable, Observations]) -> Floats:
    """[l1, l2, t3, t4 or t5; site]."""
    rows = []
    for name, data in sites.items():
        with errors_of(f"site {name!r}"):
            rows.append(sample_ratios(data))
    return np.transpose(rows)


def from_records(sites: Mapping[Hashable, Observations], index_flood: str) -> SiteTable:
    l1, l2, *higher = ratios_by_site(sites)
    n = np.array([len(data.values) for data in sites.values()])
    table = _checked([*sites], n, l1, np.array([l2 / np.where(l1 > 0, l1, math.nan), *higher]))
    if index_flood == "mean":
        return table
    return _with_medians(table, np.array([np.median(data.values) for data in sites.values()]))


def from_columns(frame: Any, index_flood: str) -> SiteTable:
    if not hasattr(frame, "keys"):
        raise DataError(f"the sites need a DataFrame or a dict of {', '.join(COLUMNS)}")
    keys = {str(key).strip().lower().replace("_", ""): key for key in frame}
    columns = {_OTHER_SPELLINGS.get(name, name): frame[key] for name, key in keys.items()}
    medians = ["median"] * (index_flood == "median")
    if missing := [name for name in (*COLUMNS[1:-1], *medians) if name not in columns]:
        raise DataError(f"the sites' L-moments lack the columns {listing(missing)}")
    values = {
        name: series(columns[name], name) for name in (*COLUMNS[1:], *medians) if name in columns
    }
    count = len(values["n"])
    names = columns.get("name", getattr(frame, "index", range(count)))
    names = names.tolist() if hasattr(names, "tolist") else list(names)
    if count == 0 or {len(names), *map(len, values.values())} != {count}:
        raise DataError("each column needs one entry for each site, and there must be a site")
    if repeated := [repr(name) for name, k in collections.Counter(names).items() if k > 1]:
        raise DataError(f"more than one site is named {listing(repeated)}")
    ratios = np.array([values.get(name, np.full(count, math.nan)) for name in COLUMNS[3:]])
    table = _checked(names, values["n"], values["mean"].copy(), ratios)
    return _with_medians(table, values["median"].copy()) if medians else table


def _with_medians(table: SiteTable, medians: Floats) -> SiteTable:
    if not (sound := (medians > 0) & (medians < math.inf)).all():
        i = int(sound.argmin())
        raise DataError(
            f"site {table.names[i]!r}: median is {medians[i]:g}, but must be positive, as an "
            "index flood"
        )
    return table._replace(median=medians)


def _checked(names: list[Hashable], n: NDArray[Any], mean: Floats, ratios: Floats) -> SiteTable:
    t, t3, t4, t5 = ratios
    whole = (n >= _FEWEST_YEARS) & (n <= _LONGEST_RECORD) & (n == np.floor(n))
    # In a short record the unbiased t4 and t5 can pass the limits of a distribution's.
    for name, values, sound, rule in (
        ("n", n, whole, f"a whole number from {_FEWEST_YEARS} to {_LONGEST_RECORD}"),
        ("mean", mean, (mean > 0) & (mean < math.inf), "positive, as an index flood"),
        ("t", t, (t > 0) & (t <= 1 + 1e-9), "in (0, 1]: it is l2/l1, of flows above a datum of 0"),
        ("t3", t3, np.abs(t3) <= 1 + 1e-9, "from -1 to 1"),
        ("t4", t4, (t4 >= -1.5 - 1e-9) & (t4 <= 1 + 1e-9), "from -1.5 to 1"),
        ("t5", t5, ~np.isinf(t5), "finite or missing"),
    ):
        if not sound.all():
            i = int(sound.argmin())
            raise DataError(f"site {names[i]!r}: {name} is {values[i]:g}, but must be {rule}")
    return SiteTable(names, n.astype(np.int64), mean, ratios)


def simulated(
    table: SiteTable,
    parents: Sequence[Distribution],
    correlation: float,
    seed: int,
    replicates: range,
    threads: int,
) -> Iterator[Floats]:
    """Batches of regions with these record lengths: [mean, t, t3, t4 or t5; site; replicate]."""
    natives, lengths = [distribution_handle(parent) for parent in parents], table.n.tolist()
    size = max(8, _SITES_PER_BATCH // len(lengths))
    for first in replicates[::size]:
        count = min(size, replicates.stop - first)
        batch = draw_lmoments(natives, lengths, 0, correlation, seed, first, count, threads)
        batch[1] /= batch[0]
        yield batch


def simulated_with_medians(
    table: SiteTable,
    parents: Sequence[Distribution],
    correlation: float,
    seed: int,
    replicates: range,
    threads: int,
) -> Iterator[Floats]:
    """As `simulated`, with each site's median in place of its mean. That needs the flows."""
    from scipy.special import ndtr

    rng, longest = np.random.default_rng([seed, replicates.start]), int(table.n.max())
    size = max(1, _FLOWS_PER_BATCH // max(longest, len(parents)))
    for first in replicates[::size]:
        count = min(size, replicates.stop - first)
        shared = math.sqrt(correlation) * rng.standard_normal((count, longest))
        batch = np.full((5, len(parents), count), math.nan)
        for site, (parent, n) in enumerate(zip(parents, table.n.tolist(), strict=True)):
            scores = shared[:, :n] + math.sqrt(1 - correlation) * rng.standard_normal((count, n))
            flows = parent.isf(ndtr(-scores))
            l1, l2, *higher = lmoments(flows, min(n, 5), threads=threads or None).T
            rows = [np.median(flows, axis=1), l2 / l1, *(moment / l2 for moment in higher)]
            batch[: len(rows), site] = rows
        yield batch
