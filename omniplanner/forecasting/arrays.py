"""See `domain.arrays`."""

from omniplanner.domain.arrays import Floats, dot, ratio

__all__ = ["Floats", "dot", "ratio"]
