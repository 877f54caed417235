"""Times floodlab beside its peers: `python -m benchmarks`."""
