"""Money in whole cents, so that totals add up and limits hold without rounding errors."""

import math

import numpy as np
from numpy.typing import NDArray

_NOISE = 1e-14  # relative: 3 × 0.1 is 30 cents, although its float is a little more
_MOST = 1e14  # cents; keeps sums of absurd orders within 64 bits


def cents(amount: float) -> int:
    """To the nearest cent, halves up, as on a purchase order."""
    return math.floor(amount * 100 * (1 + _NOISE) + 0.5)


def cents_down(amount: float) -> int:
    return math.floor(amount * 100 * (1 + _NOISE))


def cents_up(amount: float) -> int:
    """Cents rounded up, so that a total is never understated, whether added exactly or line by line."""
    return math.ceil(amount * 100 * (1 - _NOISE))


def all_cents_up(amounts: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.minimum(np.ceil(amounts * 100 * (1 - _NOISE)), _MOST).astype(np.int64)
