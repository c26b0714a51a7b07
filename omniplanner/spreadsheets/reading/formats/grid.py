"""Rows and columns of cells, whatever the file's format."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Collector
from omniplanner.spreadsheets.reading.doubts import Doubt

HEAD_ROWS = 200
Row: TypeAlias = Sequence[Cell]
Trim: TypeAlias = Callable[[Iterable[Any]], Iterable[Cell]]


@dataclass
class Body:
    """The rows below a header."""

    rows: int = 0
    columns: dict[int, Cells[Cell]] = field(default_factory=dict)
    faults: dict[int, tuple[int, str]] = field(default_factory=dict)  # row index → a column, and what is wrong


class Grid(ABC):
    """One sheet of a workbook, or one delimited file."""

    file: str
    sheet: str | None = None
    hidden = False
    separator: str | None = None
    encoding: str | None = None
    doubts: tuple[Doubt, ...] = ()

    @property
    @abstractmethod
    def head(self) -> list[Row]:
        """The first rows, from row 1 and column A."""

    @abstractmethod
    def _batches(self, start: int, body: Body, progress: Progress) -> Iterator[tuple[Sequence[Cell], int]]:
        """The rows from index `start` on: many rows end to end, and the length of each."""

    def body(self, start: int, wanted: Mapping[int, Trim | None], most: int, progress: Progress) -> Body:
        """The `wanted` columns of the rows from index `start` on, each trimmed by its function."""
        body = Body()
        collectors = {column: Collector() for column in wanted}
        for cells, stride in self._batches(start, body, progress):
            rows = len(cells) // stride
            for column, trim in wanted.items():
                batch = cells[column::stride] if column < stride else [""] * rows
                collectors[column].add(trim(batch) if trim else batch, rows)
            body.rows += rows
            limits.check(body.rows, most, "rows")
            limits.check(sum(map(len, collectors.values())), limits.DISTINCT_CELLS, "different values")
        body.columns = {column: collectors.pop(column).finish() for column in wanted}
        return body
