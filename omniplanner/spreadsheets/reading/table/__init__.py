"""From a grid of cells to a typed table."""
