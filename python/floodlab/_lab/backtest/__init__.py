"""Scores methods on real gauges, in years that they have not seen."""
