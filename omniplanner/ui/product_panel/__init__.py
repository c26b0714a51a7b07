"""The panel about the selected product, with one module for each of its tabs."""
