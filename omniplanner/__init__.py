"""What to order, and how to split one stock between the shelf and online orders."""

__version__ = "1.0.0"
