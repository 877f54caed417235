"""The rules of each format, which `catalogue` lists."""
