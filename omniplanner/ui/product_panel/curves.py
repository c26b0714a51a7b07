"""A policy's look-up tables as curves against stock. No Qt."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from omniplanner.solvers.results import PolicyDay

_MOST_POINTS = 600
_TAIL = 1e-4  # of the time, stock may be beyond the chart
_STRETCH = 3  # the chart grows at most this much to take in today's stock


def stock_levels(days: Sequence[PolicyDay], today: int, ordering: bool = False) -> NDArray[np.int64]:
    """The levels worth showing: those that occur, those that order, and today's unless it is far beyond."""
    top = 4
    for day in days:
        top = max(top, int(np.searchsorted(np.cumsum(day.frequency), (1 - _TAIL) * day.frequency.sum())))
        if ordering and day.orders is not None and day.orders.any():
            top = max(top, min(int(np.flatnonzero(day.orders)[-1]), _STRETCH * top))
    if today <= _STRETCH * top:
        top = max(top, today)
    top += max(1, top // 12)
    return np.arange(0, top + 1, -(-(top + 1) // _MOST_POINTS))


def at_levels(table: NDArray[np.generic], levels: NDArray[np.int64]) -> NDArray[np.float64]:
    """The table's values, and NaN past its end, where the policy says nothing."""
    values = np.full(len(levels), np.nan)
    known = levels < len(table)
    values[known] = table[levels[known]]
    return values


def frequencies(day: PolicyDay, levels: NDArray[np.int64]) -> NDArray[np.float64]:
    """How often stock is at each level, or between it and the next one shown."""
    below = np.concatenate(([0.0], np.cumsum(day.frequency)))
    edges = np.append(levels, 2 * levels[-1] - levels[-2])
    return np.diff(below[np.minimum(edges, len(day.frequency))])
