"""Bulletin 17C, the United States' method, as PeakFQ computes it."""

from .analysis import Bulletin17CFits, bulletin17c, bulletin17c_many
from .result import Bulletin17CFit

__all__ = ["Bulletin17CFit", "Bulletin17CFits", "bulletin17c", "bulletin17c_many"]
