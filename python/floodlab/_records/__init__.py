"""What was observed: records, and their years as a fit sees them."""
