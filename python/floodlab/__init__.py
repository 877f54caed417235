"""Flood frequency analysis of short, censored records."""

from ._errors import DataError, FitError, FitWarning, Flag, Status
from ._record import Record

__all__ = ["DataError", "FitError", "FitWarning", "Flag", "Record", "Status"]
