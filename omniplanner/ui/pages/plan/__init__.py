"""The Plan page: totals, the table of products, and their problems."""
