"""A column of cells, with each distinct value stored once, so that it is also parsed once."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import count
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Cell: TypeAlias = str | float | date | time | timedelta
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.integer]
T = TypeVar("T")
U = TypeVar("U")
V = TypeVar("V")


@dataclass(frozen=True, eq=False)
class Cells(Generic[T]):
    """One column of a table. Each distinct cell is kept and worked on once, however many rows have it."""

    values: list[T]
    codes: Indices  # for each row, an index into `values`

    @staticmethod
    def same(value: U, rows: int) -> "Cells[U]":
        return Cells([value], np.zeros(rows, np.int32))

    @staticmethod
    def of(cells: list[Cell]) -> "Cells[Cell]":
        collector = Collector()
        collector.add(Cells(cells, np.arange(len(cells))))
        return collector.finish()

    def __getitem__(self, row: int) -> T:
        return self.values[int(self.codes[row])]

    def map(self, function: Callable[[T], U]) -> "Cells[U]":
        return Cells(list(map(function, self.values)), self.codes)

    def array(self, function: Callable[[T], Any], dtype: type) -> NDArray[Any]:
        by_value: NDArray[Any] = np.fromiter(map(function, self.values), dtype, len(self.values))
        if len(by_value) and (by_value == by_value[0]).all():
            return np.full(len(self.codes), by_value[0])
        return by_value[self.codes]

    def where(self, test: Callable[[T], object]) -> Mask:
        return self.map(test).array(bool, np.bool_)

    def counts(self) -> list[int]:
        """How many rows hold each of `values`."""
        return list(np.bincount(self.codes, minlength=len(self.values)).tolist())

    def tolist(self) -> list[T]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    def take(self, rows: Indices | Mask) -> "Cells[T]":
        """Only these rows, and only the values that they hold."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), np.bool_)
        used[codes] = True
        if used.all():
            return Cells(list(self.values), codes)
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        return Cells(values, (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def put(self, rows: Mask, value: T) -> "Cells[T]":
        return Cells([*self.values, value], np.where(rows, len(self.values), self.codes)).take(
            np.ones_like(rows)
        )

    def combine(self, other: "Cells[U]", function: Callable[[T, U], V]) -> "Cells[V]":
        """`function` of each row's two cells, called once for each distinct pair."""
        width = max(1, len(other.values))
        pairs, codes = np.unique(self.codes.astype(np.int64) * width + other.codes, return_inverse=True)
        values = [function(self.values[pair // width], other.values[pair % width]) for pair in pairs.tolist()]
        return Cells(values, codes.astype(np.int32))


class Collector:
    """Builds `Cells` batch by batch, with no Python code run for each row."""

    def __init__(self) -> None:
        self._codes: defaultdict[Cell, int] = defaultdict(count().__next__)
        self._batches = [np.empty(0, np.int32)]

    def __len__(self) -> int:
        return len(self._codes)

    def add(self, batch: Cells[Cell]) -> None:
        codes = np.fromiter(map(self._codes.__getitem__, batch.values), np.int32, len(batch.values))
        self._batches.append(codes[batch.codes])

    def finish(self) -> Cells[Cell]:
        return Cells(list(self._codes), np.concatenate(self._batches))


def letter(column: int) -> str:
    """A for column 0, AA for column 26."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_of(letters: str) -> int:
    """0 for A, 26 for AA."""
    return sum(26**place * (ord(each) - ord("A") + 1) for place, each in enumerate(reversed(letters))) - 1
