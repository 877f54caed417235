"""The distributions' classes. Their mathematics is in the core."""
