"""The content of the reports on one gauge. `_document` writes it."""
