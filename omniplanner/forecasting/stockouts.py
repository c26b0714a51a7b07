"""Suspected stock-outs: runs of days without a sale that are statistically significant."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints

_MIN_SURPRISAL = 7.0  # −log p, beyond which a run is a stock-out
_NEIGHBOURS = 20  # selling days on either side, from which the sale frequency is estimated
_MIN_NEIGHBOURS = 4


class ZeroRuns(NamedTuple):
    row: Ints
    start: Ints
    end: Ints  # not included

    def where(self, keep: Flags) -> "ZeroRuns":
        return ZeroRuns(self.row[keep], self.start[keep], self.end[keep])

    def cells(self) -> tuple[Ints, Ints]:
        """The row and the day of every day in a run."""
        lengths = self.end - self.start
        offsets = np.repeat(self.start - (np.cumsum(lengths) - lengths), lengths)
        return np.repeat(self.row, lengths), np.arange(len(offsets)) + offsets

    def totals(self, values: Floats) -> Floats:
        run = np.repeat(np.arange(len(self.row)), self.end - self.start)
        return np.bincount(run, values[self.cells()], len(self.row)).astype(np.float64)


def find_runs(units: Floats, counted: Flags) -> ZeroRuns:
    """The unlikely runs after a sale, in a grid of products by days. Only `counted` days lengthen a run."""
    rows, days = units.shape
    at = np.flatnonzero((units > 0) & counted)
    clock = np.cumsum(counted, dtype=np.int32)  # runs on from row to row
    bounds = np.searchsorted(at, np.arange(rows + 1) * days)
    selling = np.flatnonzero(np.diff(bounds))
    time = clock[at]
    following = np.append(time[1:], 0)
    following[bounds[selling + 1] - 1] = clock[(selling + 1) * days - 1] + 1
    sale = np.flatnonzero(following - time > 1)  # the sale before each run
    row = at[sale] // days
    length = following[sale] - time[sale] - 1
    first = np.maximum(sale - _NEIGHBOURS, bounds[row])
    last = np.minimum(sale + _NEIGHBOURS, bounds[row + 1] - 1)
    ended = last > sale
    hits = last - first
    misses = time[last] - time[first] - hits - length * ended
    surprisal = _by_frequency(hits, misses, length)
    found = (surprisal > _MIN_SURPRISAL) & (hits >= _MIN_NEIGHBOURS)
    sale, row, ended = sale[found], row[found], ended[found]
    end = np.where(ended, at[np.minimum(sale + 1, len(at) - 1)] - row * days, days)
    return ZeroRuns(row, at[sale] - row * days + 1, end)


def _by_frequency(hits: Ints, misses: Ints, length: Ints) -> Floats:
    """−log P(`length` more misses in a row), with a uniform prior on the chance of selling on a day."""
    log = _log_factorials()
    both = hits + misses + 1
    surprisal: Floats = log[misses] - log[misses + length] + log[both + length] - log[both]
    return surprisal


@cache
def _log_factorials() -> Floats:
    return np.array([math.lgamma(count + 1) for count in range(4096)])
