"""Rows and columns of cells, whatever the file's format."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.problems import Finding
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Collector
from omniplanner.spreadsheets.reading.diagnostics import Doubt

HEAD_ROWS = 200
SEARCHED_ROWS = 50_000  # the most in which ids are searched for a repeat
Row: TypeAlias = Sequence[Cell]


class Trim(Enum):
    """How to cut the time off a date in a text file. With it, every date would be a distinct value."""

    ISO_DATE = auto()
    FIRST_WORD = auto()


class RowChunk(ABC):
    """Some consecutive rows."""

    rows: int

    @abstractmethod
    def column(self, index: int, trim: Trim | None) -> Cells[Cell]: ...

    def hashes(self, index: int) -> NDArray[Any]:
        """Equal for equal cells, in all batches of one class."""
        cells = self.column(index, None)
        return np.fromiter(map(hash, cells.values), np.int64, len(cells.values))[cells.codes]


class Rows(RowChunk):
    """Rows of one length, end to end."""

    def __init__(self, cells: list[Any], width: int) -> None:
        self.rows = len(cells) // width
        self._cells, self._width = cells, width

    def column(self, index: int, trim: Trim | None) -> Cells[Cell]:
        if index >= self._width:
            return Cells.same("", self.rows)
        cells = self._cells[index :: self._width]
        if trim is Trim.ISO_DATE:
            cells = [cell[: len("2027-01-04")] for cell in cells]
        elif trim is Trim.FIRST_WORD:
            cells = [cell.partition(" ")[0] for cell in cells]
        return Cells(cells, np.arange(self.rows))


@dataclass
class Body:
    """The rows below a header."""

    rows: int = 0
    columns: dict[int, Cells[Cell]] = field(default_factory=dict)
    faults: dict[int, tuple[int, Finding]] = field(
        default_factory=dict
    )  # row index → a column, and what is wrong
    short: list[int] = field(default_factory=list)  # the rows with fewer cells than the header, but several
    unique: set[int] = field(default_factory=set)  # columns that are known to have no value twice


class CellGrid(ABC):
    """One sheet of a workbook, or one delimited file."""

    file: str
    sheet: str | None = None
    hidden = False
    saved: date  # the day on which its file was last written
    separator: str | None = None
    encoding: str | None = None
    doubts: tuple[Doubt, ...] = ()

    @property
    @abstractmethod
    def head(self) -> list[Row]:
        """The first rows, from row 1 and column A."""

    @abstractmethod
    def _batches(self, start: int, body: Body, progress: Progress) -> Iterator[RowChunk]:
        """The rows from index `start` on. `body` holds the count so far, and takes their faults."""

    def body(
        self,
        start: int,
        wanted: Mapping[int, Trim | None],
        most: int,
        progress: Progress,
        ids: Sequence[int] = (),
    ) -> Body:
        """The `wanted` columns of the rows from index `start` on, of which there may be `most`.

        The columns `ids` are only searched for repeats, which is much quicker than loading them.
        """
        body = Body()
        collectors = {column: Collector() for column in wanted}
        hashes: dict[int, list[NDArray[Any]]] = {column: [] for column in ids}
        classes = set()
        for batch in self._batches(start, body, progress):
            for column, trim in wanted.items():
                collectors[column].add(batch.column(column, trim))
            body.rows += batch.rows
            classes.add(type(batch))
            if body.rows > SEARCHED_ROWS or len(classes) > 1:
                hashes.clear()
            for column, found in hashes.items():
                found.append(batch.hashes(column))
            limits.check(body.rows, most, "rows")
            limits.check(body.rows * len(wanted), limits.READ_CELLS, "cells to read")
            limits.check(sum(map(len, collectors.values())), limits.DISTINCT_CELLS, "different values")
        body.columns = {column: collectors.pop(column).finish() for column in wanted}
        body.unique = {
            at for at, found in hashes.items() if found and np.diff(np.sort(np.concatenate(found))).all()
        }
        return body
