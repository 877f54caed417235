"""Sample L-moments and probability-weighted moments."""

import copy
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from .._base.arrays import Floats, is_instance, thread_count, whole_number
from .._base.errors import DataError, Status, issue
from .._base.wording import unknown
from .._model.censor import NO_CENSOR, Censor, as_censor, censor_handle
from .._model.options import checked_position, encoded
from .._native.estimates import sample_statistics
from .._native.sources import array_source
from .inputs import observe
from .record import Record
from .sampling import is_low

Kind = Literal["partial", "A", "B"]
Position = str | float | tuple[float, float]
_FILLINGS = {"A": 0, "B": 1, "partial": 2}  # the core's Statistic::Filling


def lmoments(
    data: object,
    nmom: int = 4,
    trim: int | Sequence[int] = (0, 0),
    axis: int = -1,
    *,
    plotting_position: Position | None = None,
    censor: Censor | None = None,
    kind: Kind = "partial",
    threads: int | None = None,
) -> Floats:
    """The sample L-moments.

    Parameters
    ----------
    data, nmom
        As for `pwm`.
    trim
        How many of the (smallest, largest) values each conceptual sample drops, as in Elamir and
        Seheult's trimmed L-moments.
    axis, plotting_position, censor, kind, threads
        As for `pwm`.

    Returns
    -------
    ndarray
        l1, l2 and so on, along the last axis. They are not ratios.

    Raises
    ------
    DataError
        For a single series that is unusable. In an array it gets NaN.

    Examples
    --------
    >>> fl.lmoments(fl.example("golok"), 2).round()
    array([398.,  95.])
    """
    ends: Any = trim if np.ndim(trim) else (trim, trim)
    if len(ends) != 2:
        raise DataError(f"trim must be (smallest, largest), not {trim!r:.60}")
    trims = whole_number(ends[0], "trim"), whole_number(ends[1], "trim")
    return _compute(data, False, nmom, trims, axis, plotting_position, censor, kind, threads)


def pwm(
    data: object,
    nmom: int = 4,
    axis: int = -1,
    *,
    plotting_position: Position | None = None,
    censor: Censor | None = None,
    kind: Kind = "partial",
    threads: int | None = None,
) -> Floats:
    """The sample probability-weighted moments, which estimate E[X F^r].

    Parameters
    ----------
    data
        One record, or an array of series. NaN and masked values are missing years.
    nmom
        How many to give.
    axis
        That of the years.
    plotting_position
        For biased estimates: a name, a pair (a, b) for (i - a)/(n + b), or a number a for (i -
        a)/n.
    censor
        A Censor, for flows to treat as known only to lie beyond a threshold or a rank.
    kind
        What stands for a censored value: zero ("partial", Wang's), nothing ("A") or its threshold
        ("B", both Hosking's).
    threads
        How many cores to use; by default all that are free. It changes no result.

    Returns
    -------
    ndarray
        b0, b1 and so on, along the last axis.

    Raises
    ------
    DataError
        For a single series that is unusable. In an array it gets NaN.

    Examples
    --------
    >>> fl.pwm(fl.example("golok"), 2).round()
    array([398., 247.])
    """
    return _compute(data, True, nmom, (0, 0), axis, plotting_position, censor, kind, threads)


def _compute(
    data: object,
    weighted: bool,
    nmom: int,
    trim: tuple[int, int],
    axis: int,
    position: Position | None,
    censor: Censor | None,
    kind: str,
    threads: int | None,
) -> Floats:
    order, hidden = whole_number(nmom, "nmom", 1), as_censor(censor)
    if kind not in _FILLINGS:
        raise unknown("kind", kind, _FILLINGS)
    shape: tuple[int, ...] = ()
    censored_record = False
    if isinstance(data, Record) or is_instance(data, "scipy.stats", "CensoredData"):
        if isinstance(data, Record) and is_low(data):  # whose zeros only a fit leaves out
            data = copy.copy(data)
            data.tail = "upper"
        known = observe(data)
        issue(known.warnings)
        if known.groups:
            known, hidden = known.hiding(hidden), NO_CENSOR
            censored_record = True
        source = known.source()
    else:
        source, shape = array_source(data, axis)
    values, status = sample_statistics(
        source,
        weighted,
        order,
        trim,
        encoded(None if position is None else checked_position(position)),
        censor_handle(hidden),
        _FILLINGS[kind],
        thread_count(threads),
    )
    if not shape and status[0]:
        causes = {
            Status.NO_DATA: "there are no flows",
            Status.INFINITE_VALUE: "a flow is infinite: use NaN if it is missing",
            Status.OVERFLOW: "a moment is beyond the range of floating point: rescale the flows",
            Status.CENSORING_UNSUPPORTED: "censored values among the exact ones have no ranks",
        }
        too_few = f"too few values: {order} moments need at least {order + sum(trim)}"
        if hidden or censored_record:
            too_few = f"too few uncensored values for {order} moments of kind {kind}"
        raise DataError(causes.get(Status(status[0]), too_few))
    return values.reshape(*shape, order)
