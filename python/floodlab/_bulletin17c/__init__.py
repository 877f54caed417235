"""Bulletin 17C, the United States' method, as PeakFQ computes it."""
