"""Text, workbooks and frames as a `Table`, and what its cells and names say."""
