"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from itertools import chain, islice
from typing import IO, TypeAlias

from omniplanner.domain.problems import Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.doubts import Doubt, Topic
from omniplanner.spreadsheets.reading.formats.encodings import guess_encoding, known_encoding, survey
from omniplanner.spreadsheets.reading.formats.grid import HEAD_ROWS, Body, Grid, Row
from omniplanner.spreadsheets.reading.layouts.synonyms import is_known

Opener: TypeAlias = Callable[[], AbstractContextManager[IO[bytes]]]
_SEPARATORS = ",;\t|"
_BLOCK = 1 << 16  # characters; small enough for a block's cells to stay in the processor's cache
_BATCH_CELLS = 8192
_END = "\ud800"  # follows the last line; no decoded text holds it, and only an open quote swallows it
_MOST_FAULTS = 1_000_000
_CUT_OFF = "The file ends in the middle of this row, so it seems to be cut off. Export or download it again."


class Delimited(Grid):
    separator: str

    def __init__(self, file: str, opener: Opener, encoding: str | None, progress: Progress) -> None:
        self.file = file
        self._opener = opener
        with opener() as stream:
            start = stream.read(4096)
        with opener() as stream:
            self._size, sample = survey(stream, progress)
        self.encoding, sure = (known_encoding(encoding), True) if encoding else guess_encoding(start, sample)
        if not sure:
            message = f"The file does not say how its letters are stored, and was read as {self.encoding}. "
            message += "Check that names with accents look right."
            self.doubts = (Doubt(Topic.ENCODING, Severity.WARNING, message, "--encoding NAME", file),)
        csv.field_size_limit(limits.LINE_BYTES)
        with self._text() as text:
            lines = list(islice(text, HEAD_ROWS))
        _check_is_text("".join(lines)[:4096])
        self.separator = _separator(lines)

    @cached_property
    def head(self) -> list[Row]:
        with self._text() as text:
            rows: list[Row] = list(islice(_records(text, self.separator), HEAD_ROWS))
        limits.check(max(map(len, rows), default=0), limits.COLUMNS, "columns")
        return rows

    @contextmanager
    def _text(self) -> Iterator[io.TextIOWrapper]:
        with self._opener() as stream:
            text = io.TextIOWrapper(stream, self.encoding, "replace")
            try:
                if text.read(1) != "\ufeff":
                    text.seek(0)
                yield text
            except csv.Error:
                raise UserError(
                    f"A cell is longer than {limits.LINE_BYTES:,} characters. "
                    'Look for a quotation mark (") that is never closed.'
                ) from None
            except UnicodeError:
                raise UserError(f"This file is not in the encoding {self.encoding}. Choose another.") from None

    def _batches(self, start: int, body: Body, progress: Progress) -> Iterator[tuple[Sequence[Cell], int]]:
        width = self._width(start)
        with self._text() as text:
            for _ in islice(_records(text, self.separator), start):
                pass
            blocks = self._blocks(text, progress)
            for block in blocks:
                cells = self._split(block, width)
                if cells is not None:
                    yield cells, width + 1
                    continue
                # A quoted cell may run on into the next block, so the csv module takes all the rest.
                rest = chain([block], blocks) if '"' in block else [block]
                yield from self._parsed(rest, width, start, body)

    def _width(self, start: int) -> int:
        """The header's width, or the rows' if each of them ends in more separators than the header."""
        width = len(self.head[start - 1])
        rows = [row for row in self.head[start:] if any(row)]
        if len(rows) > 1 and not any(str(cell).strip() for cell in min(rows, key=len)[width:]):
            return max(width, min(map(len, rows)))
        return width

    def _blocks(self, text: io.TextIOWrapper, progress: Progress) -> Iterator[str]:
        done = 0
        while block := text.read(_BLOCK):
            block += text.readline()
            done += len(block)
            progress.report(f"Reading {self.file}", min(done, self._size), self._size)
            yield block

    def _split(self, block: str, width: int) -> list[str] | None:
        """The block's cells, each row followed by a line end; None unless its rows are plain and alike."""
        if '"' in block or not block.endswith("\n"):
            return None
        cells = block.replace("\n", f"{self.separator}\n{self.separator}").split(self.separator)
        cells.pop()
        rows = block.count("\n")
        alike = len(cells) == rows * (width + 1) and cells[width :: width + 1].count("\n") == rows
        return cells if alike else None

    def _parsed(
        self, blocks: Iterable[str], width: int, start: int, body: Body
    ) -> Iterator[tuple[list[str], int]]:
        unended = []

        def lines(block: str) -> io.StringIO:
            if not block.endswith("\n"):
                unended.append(block)
            return io.StringIO(block)

        records = _records(chain(chain.from_iterable(map(lines, blocks)), [_END]), self.separator)
        size = max(16, _BATCH_CELLS // width)
        rows, ragged = list(islice(records, size)), False
        while rows:
            following = list(islice(records, size))
            if len(following) <= 1:
                rows, following = rows + following, []
                if rows.pop() != [_END]:
                    raise UserError(
                        f'A quotation mark (") in row {start + body.rows + len(rows) + 1} is never closed. '
                        "Remove it, or export the file again if it was cut off."
                    )
            if set(map(len, rows)) - {width}:
                short = [index for index, row in enumerate(rows) if 1 < len(row) < width]
                if unended and not following and not ragged and short == [len(rows) - 1]:
                    body.faults[body.rows + short[0]] = len(rows[-1]) - 1, _CUT_OFF
                ragged |= bool(short)
                self._even_out(rows, width, body)
            yield list(chain.from_iterable(rows)), width
            rows = following

    def _even_out(self, rows: list[list[str]], width: int, body: Body) -> None:
        for index, row in enumerate(rows):
            if len(row) > width and "".join(row).strip():
                name = "tab" if self.separator == "\t" else f"“{self.separator}”"
                body.faults[body.rows + index] = width, _too_many(len(row), width, name)
            if len(row) != width:
                rows[index] = (row + [""] * width)[:width]
        limits.check(len(body.faults), _MOST_FAULTS, "rows with more cells than the header")


def _too_many(cells: int, width: int, separator: str) -> str:
    return (
        f"This row has {cells} cells and the header has {width}, so its values may be in the wrong columns. "
        f"Put quotation marks around any value that holds a {separator}."
    )


def _records(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    """The one that Excel's `sep=` line names, or else the one that gives known headers and even rows."""
    if lines and (named := re.fullmatch(r'"?sep=([^"\n ])"?[,;\s]*', lines[0], re.IGNORECASE)):
        return named[1]

    def merit(separator: str) -> tuple[int, int, int]:
        try:
            rows = [row for row in _records(lines[:60], separator) if len(row) > 1]
        except csv.Error:
            rows = []
        width, alike = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        known = max((sum(map(is_known, row[:100])) for row in rows[:20]), default=0)
        return known if known > 1 else 0, alike, width

    best = max(_SEPARATORS, key=merit)
    # A list with one column: commas in a few of its names separate nothing.
    return (
        "\t"
        if lines
        and is_known(lines[0])
        and merit(best)[0] == 0
        and "," not in lines[0]
        and all(best not in line or best == "," for line in lines)
        else best
    )


def _check_is_text(start: str) -> None:
    if len(re.findall("[\x00-\x08\x0e-\x19]", start)) > max(2, len(start) / 20):
        raise UserError("This is not a spreadsheet or a CSV file. Choose an xlsx, xls, ods or CSV file.")
    if re.match(r'\s*(<[?!]?[A-Za-z]|\{\s*"|\[\s*[{\[]|\{\\rtf)', start):
        raise UserError(
            "This is a web page, XML or JSON file, not a spreadsheet or a CSV file. If your spreadsheet "
            "program opens it, save it from there as xlsx."
        )
