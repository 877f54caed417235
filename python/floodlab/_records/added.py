"""The mark of a year that was estimated from another gauge.

It is one of the peak's codes, so that it survives saved fits and CSV files. `MOVE3_13` names the
method, and says that all the added years together are worth 13 gauged ones.
"""

import re
from collections.abc import Sequence

import numpy as np

from .._base.arrays import Marks

_MARK = re.compile(r"\bMOVE([13])_(\d{1,6})\b")


def added_code(method: str, worth: int) -> str:
    return f"{method.upper()}_{worth}"


def is_added(code: str) -> bool:
    return _MARK.search(code) is not None


def added_marks(codes: Sequence[str]) -> Marks:
    marked = {code for code in set(codes) if is_added(code)}
    return np.array([code in marked for code in codes]) if marked else np.zeros(len(codes), bool)


def _marks(codes: Sequence[str]) -> list[tuple[str, str]]:
    return [mark for code in filter(None, codes) for mark in _MARK.findall(code)[:1]]


def effective_count(codes: Sequence[str]) -> int:
    """The number of peaks, with the added ones counted at their worth."""
    marks = _marks(codes)
    return len(codes) - len(marks) + min([len(marks), *(int(worth) for _, worth in marks)])


def added_warnings(codes: Sequence[str]) -> list[str]:
    if not (marks := _marks(codes)):
        return []
    effective = effective_count(codes)
    text = (
        f"{len(marks)} of the {len(codes)} peaks were not gauged, but estimated from another gauge "
        f"by MOVE.{marks[0][0]}: the record's effective length is "
    )
    if effective < len(codes):
        return [f"{text}at most about {effective} years, so any limits are too narrow"]
    return [f"{text}{effective} years for the variance of log flows, and may be less for the skew"]
