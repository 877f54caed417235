"""Confidence limits, and records simulated as a real one was observed."""
