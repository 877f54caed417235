"""Where simulated records come from, and how they are observed."""
