"""What is assumed: distributions, censors and estimators."""
