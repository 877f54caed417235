"""The TCEV fitted to a region whose sites share its shape."""

import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import thread_count
from .._base.errors import DataError, FitError, Flag, Status, issues_warnings
from .._base.wording import listing, one_of
from .._fitting.diagnosis import NO_FIT, cautions, failure, run
from .._model.distributions.base import trusted
from .._model.distributions.tcev import TCEV
from .._model.estimator import Estimator, caveats, estimator_handle
from .._native.estimates import RegionArrays, fit_regions
from .._native.sources import ArraySource, array_source
from .._records.inputs import observe_sites
from .._records.observations import Observations
from .._show.page import Page
from .reported import RegionReported

# The method for the shape, and the one for each site.
_METHODS = {"ml": ("ml", "ml"), "entropy": ("entropy", "entropy"), "hybrid": ("entropy", "ml")}
_SHORT_REGION = 500  # station-years


def _estimators(method: str, constraint: str | None, root: int | None) -> list[Estimator]:
    for_shape, for_sites = _METHODS[one_of(method, "regional method for tcev", _METHODS)]
    given: dict[str, Any] = {"constraint": constraint, "root": root}
    options = {name: value for name, value in given.items() if value is not None}
    if options and for_shape == "ml":
        raise DataError(f"{listing(options)}: only for the methods entropy and hybrid, not ml")
    return [Estimator("tcev", for_shape, **options), Estimator("tcev", for_sites)]


def _run(
    sources: Sequence[ArraySource], count: int, both: list[Estimator], threads: int
) -> RegionArrays:
    for_shape, for_sites = map(estimator_handle, both)
    return fit_regions(sources, count, for_shape, for_sites, threads)


def fit_tcev_regions(
    flows: ArrayLike,
    method: str = "ml",
    *,
    constraint: str | None = None,
    root: int | None = None,
    threads: int | None = None,
) -> RegionArrays:
    """Fit each region of an array [region, site, year], padded with NaN.

    A site without any flow is absent; any other that cannot be fitted fails its region. A region's
    result depends on neither the other regions nor `threads`.
    """
    estimators = _estimators(method, constraint, root)
    source, shape = array_source(flows, -1)
    if len(shape) != 2:
        raise DataError(f"the flows need the axes region, site and year, not {len(shape) + 1} axes")
    result = _run([source], shape[0], estimators, thread_count(threads))
    # Without a region, the core cannot tell how many sites each has.
    by_site = (array.reshape(*array.shape[:-2], *shape) for array in result[4:])
    return RegionArrays._make([*result[:4], *by_site])


@dataclasses.dataclass(frozen=True, repr=False)
class RegionalTCEV(RegionReported):
    """A TCEV at each site of a region, all of one shape, as `fit_regional_tcev` returns it.

    Examples
    --------
    >>> records = dict(enumerate(fl.TCEV(10, 50, 0.3, 150).rvs((20, 50), seed=1)))
    >>> regional = fl.fit_regional_tcev(records)
    """

    method: str
    shape: tuple[float, float]
    """(theta, lam), as the option `shape` of `fit` takes it."""
    sites: dict[Any, TCEV]
    n: dict[Any, int]
    """The number of years at each site, censored ones included."""
    loglik: float
    """The sum of the sites' log-likelihoods."""
    flags: Flag
    """Those of the shape and of every site."""
    warnings: list[str]
    """What to know before trusting the fit. Each is also issued as a FitWarning."""
    region: Any = dataclasses.field(default=None, compare=False)
    """The Region that was fitted, if the fit came from `Region.fit`."""

    @property
    def growth(self) -> TCEV:
        """The growth curve: the TCEV of this shape with mean 1 and the sites' average CV.

        The average is of the fitted coefficients of variation, weighted by record length.
        """
        means = {name: dist.moments().mean for name, dist in self.sites.items()}
        if wrong := [repr(name) for name, mean in means.items() if mean <= 0]:
            raise DataError(f"a growth curve needs positive mean floods, unlike {listing(wrong)}")
        # At one shape the CV is proportional to theta1/mean.
        ratios = [dist.theta1 / means[name] for name, dist in self.sites.items()]
        theta1 = float(np.average(ratios, weights=list(self.n.values())))
        standard_mean = TCEV.from_shape(1, 1, self.shape).moments().mean
        return TCEV.from_shape(math.exp(1 / theta1 - standard_mean), theta1, self.shape)

    def __repr__(self) -> str:
        theta, lam = self.shape
        heading = (
            f"TCEV of shape theta={theta:.6g}, lam={lam:.6g} fitted by {self.method} "
            f"to {len(self.sites)} sites, {sum(self.n.values())} years"
        )
        return Page(heading, [], self.warnings).text()


def _sources(sites: Sequence[Observations]) -> list[ArraySource]:
    """One padded array, unless censored groups, which belong to a whole array, forbid it."""
    if any(site.groups for site in sites):
        return [site.source() for site in sites]
    flows = np.full((len(sites), max(len(site.exact) for site in sites)), math.nan)
    for row, site in zip(flows, sites, strict=True):
        row[: len(site.exact)] = site.exact
    return [ArraySource(flows, None, [])]


def _require_sound_sites(
    sites: dict[Hashable, Observations], result: RegionArrays, estimator: Estimator
) -> None:
    """Raise the error of the first site that cannot be fitted even at a known shape."""
    estimator = estimator.replace(shape=(1, 1))
    for (name, data), status in zip(sites.items(), result.site_status[0], strict=True):
        if status == Status.OK:
            continue
        _, own, _, size, *_ = run(estimator, data)
        if own == Status.TOO_FEW_VALUES:
            raise DataError(f"site {name!r}: too few values: each site needs two uncensored ones")
        if own:
            error = failure(Status(own), estimator, data, size)
            error.args = (f"site {name!r}: {error}",)
            raise error


def _failure(status: Status, method: str, root: int | None) -> Exception:
    if status == Status.TOO_FEW_VALUES:
        return DataError("too few values: a region needs two for each site and two for the shape")
    cause = NO_FIT[status]
    if root and status == Status.NO_SOLUTION:
        cause = f"its equations have no root number {root} (the first is 0)"
    other = "entropy" if method == "ml" else "ml"
    return FitError(
        f"regional tcev by {method} failed: {cause}; try {other}, or fit each site at a shape "
        "known from a wider region, with shape=(theta, lam)",
        status,
    )


def _shape_cautions(result: RegionArrays, for_shape: Estimator) -> list[str]:
    found = []
    if (years := result.n.sum()) < _SHORT_REGION:
        found.append(f"{years} station-years say little about the TCEV's shape")
    if result.flags[0] & Flag.SEVERAL_SOLUTIONS and for_shape.method == "ml":
        found.append("the likelihood has several maxima in the shape, and this is the highest")
    elif result.flags[0] & Flag.SEVERAL_SOLUTIONS:
        found.append(
            "the entropy equations have several roots for the shape, and this is "
            f"root={for_shape.options.get('root', 0)}, counted from 0 by increasing lam"
        )
    return found + caveats(for_shape)


@issues_warnings
def fit_regional_tcev(
    records: Mapping[Any, object],
    method: str = "ml",
    *,
    constraint: str | None = None,
    root: int | None = None,
) -> RegionalTCEV:
    """Fit a TCEV to each site of a region, with one shape (theta, lam) for all.

    Parameters
    ----------
    records
        Each site's record by name. Their lengths may differ.
    method
        "ml", which also takes censored records; "entropy"; or "hybrid" for the shape by entropy and
        each site by likelihood.
    constraint
        For the last two: "exact" (the default) or "approximate".
    root
        For the last two: which solution, counted from 0 (the default) by increasing lam.

    Returns
    -------
    RegionalTCEV
        The shape, and each site's distribution.

    Raises
    ------
    DataError
        For unusable input. It names the site.
    FitError
        If the method has no solution for these flows.

    Examples
    --------
    >>> records = dict(enumerate(fl.TCEV(10, 50, 0.3, 150).rvs((20, 50), seed=1)))
    >>> regional = fl.fit_regional_tcev(records)
    """
    for_shape, for_sites = estimators = _estimators(method, constraint, root)
    method = method.lower()
    sites = observe_sites(records)
    result = _run(_sources(list(sites.values())), 1, estimators, 1)
    _require_sound_sites(sites, result, for_shape)
    if result.status[0]:
        raise _failure(Status(result.status[0]), method, root)

    members = (trusted(TCEV, values) for values in result.parameters[:, 0].T.tolist())
    fitted = dict(zip(sites, members, strict=True))
    sizes = dict(zip(sites, result.n[0].tolist(), strict=True))
    shape = result.theta.item(), result.lam.item()
    found, at_shape = _shape_cautions(result, for_shape), for_sites.replace(shape=shape)
    for (name, data), flags in zip(sites.items(), result.site_flags[0].tolist(), strict=True):
        own = cautions(at_shape, data, fitted[name], flags, sizes[name])
        found += [f"site {name!r}: {text}" for text in own]
    return RegionalTCEV(
        method=method,
        shape=shape,
        sites=fitted,
        n=sizes,
        loglik=sum(data.log_likelihood(fitted[name]) for name, data in sites.items()),
        flags=Flag(int(result.flags[0] | np.bitwise_or.reduce(result.site_flags[0]))),
        warnings=found,
    )
