"""The analysis of one record: which family, which estimator, how fragile, how steady."""
