"""The only way to the compiled core. It takes plain values, and names its results."""
