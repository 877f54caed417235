"""Fits of data with labels: xarray's grids and pandas' tables."""
