"""Posterior distributions of a family's parameters and floods."""
