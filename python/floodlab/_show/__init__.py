"""Numbers, pages and axes, as every result shows them."""
