"""What is known of the years without a gauge, as perception thresholds.

Every statement comes to one claim: in these years, a flood above this flow would be in the record.
Where claims overlap the lowest flow holds, so the thresholds of gauged years never change.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Marks
from .._base.errors import DataError
from .._base.wording import listing, ranges
from .years import Perception, perceived_years, periods_of

OFFER = "the file says that the peak of"  # starts the note of what is stated and not used
UNLIKELY = "the history is hard to square with the gauged years"  # starts a note that is a warning
_SMALL_CHANCE = 0.01


class Floods(NamedTuple):
    """A record's peaks and thresholds."""

    years: NDArray[np.int64]
    lower: Floats
    upper: Floats
    historic: Marks
    perception: tuple[Perception, ...]

    @property
    def last_year(self) -> int:
        return max([int(self.years.max()), *(period.last_year for period in self.perception)])


class Claim(NamedTuple):
    first_year: int
    last_year: int
    flow: float
    why: str


def offer(stated: Mapping[int, int]) -> str:
    claims = listing(f"{year} is the highest since {since}" for year, since in stated.items())
    return f"{OFFER} {claims}: to use that, call highest_since(), or give --highest-since file"


def _stretch(floods: Floods, year: int) -> tuple[int, int]:
    """The years without a gauge around this one. It is its own end on a side with no gauging."""
    gauged = floods.years[~floods.historic]
    before, after = gauged[gauged < year], gauged[gauged > year]
    return (
        int(before.max()) + 1 if len(before) else year,
        int(after.min()) - 1 if len(after) else year,
    )


def historic_claims(floods: Floods, year: int, flow: float) -> list[Claim]:
    """`floods` hold the new one. If a threshold accounts for it, nothing more is assumed."""
    years, low, _ = perceived_years(floods.perception)
    if 0 < next(iter(low[years == year]), 0) <= flow:
        return []
    why = f"a flood as large as that of {year} would have been noticed"
    return [Claim(*_stretch(floods, year), flow, why)]


def highest_claim(floods: Floods, since: int, flow: float | None) -> Claim:
    last, within = floods.last_year, (floods.years >= since) & (floods.lower > 0)
    if not within.any():
        raise DataError(f"the record has no flood in or after {since}")
    if flow is not None:
        return Claim(since, last, flow, f"every flood over {flow:.10g} since {since} is recorded")
    if not (named := within & floods.historic).any():
        named = np.arange(len(within)) == np.where(within, floods.lower, 0).argmax()
    flow, years = float(floods.lower[named].min()), floods.years[named]
    if (floods.lower[within & ~floods.historic] > flow).any():
        # The gauge has seen larger ones, so the statement cannot be about its later gaps.
        last = _stretch(floods, int(years.max()))[1]
    subject = f"floods of {ranges(years)} are" if len(years) > 1 else f"flood of {years[0]} is"
    return Claim(since, last, flow, f"the {subject} the highest since {since}")


def stated_claims(floods: Floods, stated: Mapping[int, int]) -> tuple[list[Claim], list[str]]:
    """A file's statement reaches only to its peak. One that the peaks contradict gives a note."""
    claims, notes = [], []
    for year, since in stated.items():
        flow = float(floods.lower[floods.years == year].max(initial=0))
        why = f"the flood of {year} is the highest since {since}"
        larger = (floods.years > since) & (floods.years < year) & (floods.lower > flow)
        if larger.any():
            others = ranges(floods.years[larger])
            notes.append(f"did not use the file's word that {why}, as it has larger ones: {others}")
        elif flow > 0:
            claims.append(Claim(since, year, flow, why))
    return claims, notes


def bound_claim(floods: Floods, flow: float, span: int) -> Claim:
    first, last = floods.last_year - span + 1, floods.last_year
    if (over := (floods.years >= first) & (floods.lower > flow)).any():
        raise DataError(
            f"{flow:.10g} was passed in {ranges(floods.years[over])}, within the {span} years to "
            f"{last}: the record's largest flood there is {floods.lower[over].max():.10g}"
        )
    return Claim(first, last, flow, f"no flood has passed {flow:.10g} in {span} years")


def _table(floods: Floods, first: int, last: int) -> Floats:
    """Each year's low and high threshold. Where none is given, they say what the record implies."""
    limits = np.repeat([[0.0], [math.inf]], last - first + 1, axis=1)
    # A "less than" or "greater than" marks the gauge's own limit.
    less = (floods.lower <= 0) & (floods.upper > 0) & (floods.lower < floods.upper)
    low = np.where(floods.historic, math.inf, np.where(less, floods.upper, 0))
    high = np.where(np.isinf(floods.upper) & ~floods.historic, floods.lower, math.inf)
    limits[:, floods.years - first] = low, high
    years, *given = perceived_years(floods.perception)
    limits[:, years - first] = given
    return limits


def sparing_gauged(floods: Floods, given: int) -> tuple[tuple[Perception, ...], list[str]]:
    """The thresholds, of which the last `given` may have been laid across the gauged years.

    If most gauged peaks lie under them, they cannot be those of the gauge, which keeps its own.
    """
    ends = [year for period in floods.perception for year in period[:2]] + floods.years.tolist()
    first, last, gauged = min(ends), max(ends), ~floods.historic
    low = _table(floods, first, last)[0, floods.years - first]
    under = gauged & (floods.lower == floods.upper) & (floods.upper < low) & (low < math.inf)
    if 2 * np.count_nonzero(under) <= np.count_nonzero(gauged):
        return floods.perception, []
    years = np.unique(floods.years[gauged & np.isin(low, low[under])])
    own = _table(floods._replace(perception=floods.perception[:-given]), first, last)
    note = f"the gauged years keep their own threshold, as they have smaller peaks: {ranges(years)}"
    return (*floods.perception, *periods_of(years, *own[:, years - first])), [note]


def _doubts(floods: Floods, claim: Claim, ungauged: int) -> list[str]:
    """Fisher's exact test of whether the flow is passed less often in the ungauged years."""
    over, gauged = floods.lower >= claim.flow, int(np.count_nonzero(~floods.historic))
    if (seen := int(np.count_nonzero(over & ~floods.historic))) < 2:
        return []
    from scipy.stats import hypergeom

    within = (floods.years >= claim.first_year) & (floods.years <= claim.last_year)
    known = np.count_nonzero(over & floods.historic & within)
    if hypergeom.cdf(known, gauged + ungauged, seen + known, ungauged) >= _SMALL_CHANCE:
        return []
    return [
        f"{UNLIKELY}: {claim.flow:.10g} was reached in {seen} of those {gauged}, but in {known} of "
        f"{ungauged} others, so check its units, and whether floods of that size could have been "
        "forgotten"
    ]


def with_claim(floods: Floods, claim: Claim) -> tuple[Floods, list[str]]:
    """The floods with thresholds for every year, and notes of what was taken to be known."""
    starts = (period.first_year for period in floods.perception)
    first = min(claim.first_year, int(floods.years.min()), *starts)
    years = np.arange(first, max(floods.last_year, claim.last_year) + 1)
    low, high = _table(floods, first, int(years[-1]))
    # A smaller historic flood was recorded for some other reason, which the claim does not give.
    own = floods.years[~floods.historic | (floods.lower < claim.flow)]
    covered = (years >= claim.first_year) & (years <= claim.last_year) & ~np.isin(years, own)
    changed = covered & ((low <= 0) | (low > claim.flow))
    low[changed], high[changed] = claim.flow, math.inf
    quiet = years[changed & ~np.isin(years, floods.years)]
    effect = (
        f"the years without a peak are taken to be under {claim.flow:.10g}: {ranges(quiet)}"
        if len(quiet)
        else "no year without a peak is affected"
    )
    notes = [f"as {claim.why}, {effect}", *_doubts(floods, claim, int(covered.sum()))]
    return floods._replace(perception=tuple(periods_of(years, low, high))), notes
