"""Lengthens a short record from a longer one nearby, by maintenance of variance (MOVE).

MOVE.1 is Hirsch's (1982). MOVE.3 is Vogel and Stedinger's (1985), as in appendix 8 of Bulletin 17C,
on the moments of Matalas and Jacobs (1964). Throughout, y is log10 of the short record's flows and
x of the index gauge's; x1 and y1 are the n concurrent years, and x2 the m other index years.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError, errors_of, issue
from .._base.wording import one_of, ranges
from .._records.added import added_code
from .._records.dated import dated_record, gauged_years
from .._records.inputs import observe
from .._records.record import Record, inherit, years_of
from .._records.years import perceived_years

METHODS = ("move1", "move3")
_FEWEST_CONCURRENT = 10
_WEAK_CORRELATION = 0.8


class Line(NamedTuple):
    """y = level + slope * (x - centre), for this many of the latest `years` of x2."""

    level: float
    slope: float
    centre: float
    years: int


class Extension(NamedTuple):
    record: Record
    concurrent: int
    correlation: float
    line: Line
    effective_years_mean: float
    effective_years_variance: float
    warnings: list[str]


def _effective_years(n: int, m: int, r: float) -> tuple[float, float]:
    """The gauged years that the Matalas-Jacobs mean, and their variance, are worth."""
    for_mean = n / (1 - m / (n + m) * (r**2 - (1 - r**2) / (n - 3)))
    g, h = n * m * (n - 4) / ((n - 3) * (n - 2)), (m + 2) / (n - 5)
    a = h * (n - 6) * (n - 8) + (n - 4) * (g - 2 * m * (n - 4) / (n - 3) - 4)
    b = 6 * h * (n - 6) + 2 * (n * n - n - 14) + 2 * (n - 4) * (m * (n - 5) / (n - 3) - n - 3 - g)
    c = 2 * (n + 1) + 3 * h - (n + 1) * (2 * n + m - 2) * (n - 3) / (n - 1)
    c += (n - 4) * (2 * m / (n - 3) + 2 * (n + 1) + g)
    change = m * (a * r**4 + b * r**2 + c) / ((n + m - 1) ** 2 * (n - 3))
    return for_mean, 1 + 2 / (2 / (n - 1) + change)


def _matalas_jacobs(x1: Floats, y1: Floats, x2: Floats, r: float) -> tuple[float, float]:
    """Unbiased estimates of the mean and variance of y."""
    n, m, variance = len(x1), len(x2), y1.var(ddof=1)
    slope = r * y1.std() / x1.std()
    shift = slope * (x2.mean() - x1.mean())
    noise = (n - 4) * (n - 1) / ((n - 3) * (n - 2)) * (1 - r**2) * variance
    squares = (n - 1) * variance + m * (slope**2 * x2.var() + noise + n * shift**2 / (n + m))
    return y1.mean() + m * shift / (n + m), squares / (n + m - 1)


def _move3(x1: Floats, y1: Floats, x2: Floats, r: float, count: int) -> Line:
    """The line on which `count` more years give the record the Matalas-Jacobs moments."""
    mean, variance = _matalas_jacobs(x1, y1, x2, r)
    n, latest = len(y1), x2[-count:]
    level = ((n + count) * mean - y1.sum()) / count
    left = (n + count - 1) * variance - ((y1 - mean) ** 2).sum() - count * (level - mean) ** 2
    if left <= 0 or np.ptp(latest) == 0:
        raise DataError(
            f"MOVE.3 has no solution: no line through the latest {count} index years gives the "
            "record the estimated mean and variance. Try another index gauge, or move1"
        )
    slope = math.copysign(math.sqrt(left / (count * latest.var())), r)
    return Line(level, slope, latest.mean(), count)


def _logarithms(years: NDArray[np.int64], flows: Floats, whose: str) -> Floats:
    # Leaving such years out would cut a tail off the sample, and so bias the line.
    if (unusable := ~(flows > 0)).any():
        raise DataError(
            f"MOVE works on logarithms, but the {whose} record's flow is censored, zero or "
            f"negative in {ranges(years[unusable])}"
        )
    return np.log10(flows)


def _gauged(data: object, whose: str) -> tuple[Record, NDArray[np.int64], Floats]:
    with errors_of(f"the {whose} record"):
        record = dated_record(data)
        if record.added.any():
            raise DataError("it has been extended already: give the gauged years alone")
        return record, *gauged_years(record)


def _joined(short: Record, years: NDArray[np.int64], flows: Floats, code: str, note: str) -> Record:
    assert short.years is not None
    order = np.argsort(np.append(short.years, years), kind="stable")
    lower, upper, flow = (
        np.append(a, flows)[order] for a in (short.lower, short.upper, short.flow)
    )
    # A threshold can have marked an added year as missing, which it no longer is.
    filled = np.intersect1d(years, perceived_years(short.perception)[0]).tolist()
    joined = Record.from_intervals(
        lower,
        upper,
        np.append(short.years, years)[order],
        np.append(short.historic, np.zeros(len(years), bool))[order],
        [*short.perception, *((year, year, 0, math.inf) for year in filled)],
        flow=flow,
        codes=np.array([*short.codes, *[code] * len(years)])[order].tolist(),
        name=short.name,
        units=short.units,
        notes=[*short.notes, note],
    )
    return inherit(short, joined)


def extension(short: object, index: object, method: str) -> Extension:
    """`extend`, with its statistics and its warnings."""
    method = one_of(str(method).replace(".", ""), "method of extension", METHODS)
    record, years, flows = _gauged(short, "short")
    source, index_years, index_flows = _gauged(index, "index")
    _, own, shared = np.intersect1d(years, index_years, return_indices=True)
    # A year with a historic peak, or known to be under a threshold, keeps what is known of it.
    other = ~np.isin(index_years, np.append(years_of(record).year, np.asarray(record.years)))
    n, m = len(own), int(other.sum())
    if n < _FEWEST_CONCURRENT:
        raise DataError(
            f"the records have {n} gauged years in common, and MOVE needs {_FEWEST_CONCURRENT}"
        )
    if m == 0:
        raise DataError("the index record has no year that the short one lacks: are they swapped?")
    x, y1 = (
        _logarithms(index_years, index_flows, "index"),
        _logarithms(years[own], flows[own], "short"),
    )
    x1, x2 = x[shared], x[other]
    if np.ptp(x1) == 0 or np.ptp(y1) == 0:
        raise DataError("a record's flows are constant in the years that both have")
    r = float(np.corrcoef(x1, y1)[0, 1])
    for_mean, for_variance = _effective_years(n, m, r)
    worth = min(round(for_variance - n), m)
    if worth < (2 if method == "move3" else 1):
        raise DataError(
            f"extension would gain next to nothing: at a correlation of {r:.2f} in {n} common "
            f"years, the {m} other index years are worth {max(for_variance - n, 0):.1f} gauged ones"
        )
    if method == "move3":
        line = _move3(x1, y1, x2, r, worth)
    else:
        line = Line(y1.mean(), math.copysign(y1.std() / x1.std(), r), x1.mean(), m)
    added = index_years[other][-line.years :]
    estimates = 10 ** (line.level + line.slope * (x2[-line.years :] - line.centre))
    note = (
        f"{ranges(added)} estimated by MOVE.{method[-1]} from {source.name or 'the index gauge'}, "
        f"whose log flows have a correlation of {r:.3f} with these in {n} common years"
    )
    cautions = [
        f"the correlation of the log flows is only {r:.2f}: under {_WEAK_CORRELATION}, the added "
        "years are poor estimates"
    ] * (r < _WEAK_CORRELATION)
    cautions += [f"the index record: {text}" for text in observe(source).warnings]
    longer = _joined(record, added, estimates, added_code(method, worth), note)
    return Extension(longer, n, r, line, for_mean, for_variance, cautions)


def extend(short: object, index: object, method: str = "move3") -> Record:
    """Lengthen a short record with floods estimated from a longer, well correlated one.

    Parameters
    ----------
    short
        The record to extend: a Record with years, or a Series indexed by year.
    index
        The longer record, in any units. The two need ten gauged years in common.
    method
        "move3" adds only as many of the latest index years as the information is worth, as Bulletin
        17C does. "move1" adds them all, so that limits fitted to it are too narrow.

    Returns
    -------
    Record
        A Record. Its `added` marks the estimated years, `effective_years` says what it is worth,
        and the last of its `notes` gives the correlation. Figures, reports and saved fits keep the
        marks.

    Raises
    ------
    DataError
        If the records have fewer than ten years in common, or the index adds nothing.

    Examples
    --------
    >>> years = np.arange(1961, 2021)
    >>> index = pd.Series(fl.Lognormal(6, 0.5).rvs(60, seed=1), years)
    >>> short = (index * fl.Lognormal(-1, 0.1).rvs(60, seed=2))[:20]
    >>> len(fl.extend(short, index)) > 20
    True
    """
    result = extension(short, index, method)
    issue(result.warnings)
    return result.record
