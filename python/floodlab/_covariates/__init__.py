"""Fits whose parameters follow covariates."""
