"""CSV and its relatives: their encoding, separator and rows. The computer's own code page plays no part."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from itertools import chain, islice
from typing import IO, TYPE_CHECKING, TypeAlias

from omniplanner.domain.problems import ProblemKind, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.diagnostics import Doubt, Topic
from omniplanner.spreadsheets.reading.formats.blocks import split
from omniplanner.spreadsheets.reading.formats.grid import HEAD_ROWS, Body, CellGrid, Row, RowChunk, Rows
from omniplanner.spreadsheets.reading.synonyms import is_known

if TYPE_CHECKING:
    from _csv import Reader

Opener: TypeAlias = Callable[[], AbstractContextManager[IO[bytes]]]
_SEPARATORS = ",;\t|"
_BLOCK = 2 * limits.MIB  # characters
_CELL_LINES = 50
_LONGEST_ROWS = 10_000  # characters that are searched for the ends of two lines
_END = "\ud800"  # follows the last line; no decoded text holds it, and only an open quote swallows it
# A cell between tabs that starts with a quotation mark, and is not quoted as a whole.
_STRAY_QUOTE = re.compile(r'"(?<![^\t\n]")(?!(?:[^"\t\n]|"")*"(?![^\t\n]))[^\t\n]*')
_GARBLED = re.compile("Ã[\xa0-\xbf]")  # an accented letter of UTF-8, in a file that mixes encodings
_MOST_FAULTS = 1_000_000
_CUT_OFF = ProblemKind(
    "row_cut_off",
    "Rows that end too soon",
    "The file ends in the middle of this row, so it seems to be cut off. Export or download it again.",
)

_ENCODING_GUESSED = ProblemKind(
    "encoding_guessed",
    "Files whose letters may be read wrongly",
    "The file does not say how its letters are stored, and was read as {encoding}. Check that names with "
    "accents look right.",
)
_CELL_NEVER_ENDS = ProblemKind.of(
    "cell_never_ends",
    'A cell is longer than {line_bytes:,} characters. Look for a quotation mark (") that is never closed.',
)
_WRONG_ENCODING = ProblemKind.of(
    "wrong_encoding", "This file is not in the encoding {encoding}. Choose another."
)
_QUOTATION_MARK_NEVER_CLOSED = ProblemKind(
    "quotation_mark_never_closed",
    "Quotation marks that are never closed",
    'A quotation mark (") in row {row} is never closed. Remove it, or export the file again if it was cut off.',
)
_TOO_MANY_CELLS = ProblemKind(
    "too_many_cells",
    "Rows with too many cells",
    "This row has {cells} cells and the header has {width}, so its values may be in the wrong columns. Put "
    "quotation marks around any value that holds a {separator}.",
)
_NOT_A_SPREADSHEET = ProblemKind.of(
    "not_a_spreadsheet", "This is not a spreadsheet or a CSV file. Choose an xlsx, xls, ods or CSV file."
)
_WEB_PAGE_OR_DATA_FILE = ProblemKind.of(
    "web_page_or_data_file",
    "This is a web page, XML or JSON file, not a spreadsheet or a CSV file. If your spreadsheet program "
    "opens it, save it from there as xlsx.",
)

# Among all the encodings that it knows, chardet takes a short Western list for an old Mac or DOS one.
_CANDIDATES = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp874", "cp932", "cp949"),
    *("big5hkscs", "gb18030", "euc_jis_2004", *(f"cp{page}" for page in range(1250, 1259))),
)
_SAMPLE = 1 << 16

_UNKNOWN_ENCODING = ProblemKind.of(
    "unknown_encoding", "“{name}” is not an encoding. Usual ones are utf-8, utf-16 and cp1252."
)


class Delimited(CellGrid):
    """A CSV or similar text file. It guesses its encoding and separator, and reads its rows in batches."""

    separator: str

    def __init__(self, file: str, opener: Opener, encoding: str | None, progress: Progress) -> None:
        self.file = file
        self._opener = opener
        with opener() as stream:
            self._size, sample = survey(stream, progress)
        self._is_detected = bool(sample) and not encoding
        self.encoding = _detect_encoding(sample) if self._is_detected else _known_encoding(encoding or "utf-8")
        if not self.encoding.startswith(("utf", "cp1252")):
            self._doubt_encoding()
        csv.field_size_limit(limits.LINE_BYTES)
        with self._text() as text:
            lines = list(islice(text, HEAD_ROWS))
        _check_is_text("".join(lines)[:4096])
        self.separator = _separator(lines)
        # Reports such as Amazon's have tabs and no quoting, so a cell may start with a quotation mark.
        is_plain = self.separator == "\t" and lines and '"' not in lines[0]
        self._tabs = Counter(line.count("\t") for line in lines).most_common(1)[0][0] if is_plain else 0

    def _doubt_encoding(self) -> None:
        if self._is_detected:
            message = _ENCODING_GUESSED(encoding=self.encoding)
            self.doubts = (Doubt(Topic.ENCODING, Severity.WARNING, message, "--encoding NAME", self.file),)

    @cached_property
    def head(self) -> list[Row]:
        with self._text() as text:
            start = io.StringIO(_with_stray_quotes_escaped("".join(islice(text, HEAD_ROWS)), self._tabs))
            rows: list[Row] = list(islice(_records(chain(start, text), self.separator), HEAD_ROWS))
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
                raise UserError(_CELL_NEVER_ENDS(line_bytes=limits.LINE_BYTES)) from None
            except UnicodeError:
                raise UserError(_WRONG_ENCODING(encoding=self.encoding)) from None

    def _batches(self, start: int, body: Body, progress: Progress) -> Iterator[RowChunk]:
        width = self._width(start)
        with self._text() as text:
            for _ in islice(_records(text, self.separator), start):
                pass
            done = 0
            while block := text.read(_BLOCK):
                done += len(block)
                if "\ufffd" in block or (self.encoding == "cp1252" and _GARBLED.search(block)):
                    self._doubt_encoding()
                progress.report(f"Reading {self.file}", min(done, self._size), self._size)
                block = _with_stray_quotes_escaped(_completed(block, text), self._tabs)
                if regular := split(block, self.separator, width):
                    yield regular
                    continue
                rows, ended = self._parsed(block, text, start + body.rows)
                short = [index for index, row in enumerate(rows) if 1 < len(row) < width]
                if not ended and not body.short and short == [len(rows) - 1] and body.rows + len(rows) > 1:
                    body.faults[body.rows + short[0]] = len(rows[-1]) - 1, _CUT_OFF()
                elif len(body.short) < _MOST_FAULTS:
                    body.short += [body.rows + index for index in short]
                self._even_out(rows, width, body)
                yield Rows(list(chain.from_iterable(rows)), width)

    def _width(self, start: int) -> int:
        """The header's width, or the rows' if each of them ends in more separators than the header."""
        width = len(self.head[max(start - 1, 0)])
        rows = [row for row in self.head[start:] if any(row)]
        if len(rows) > 1 and not any(str(cell).strip() for cell in min(rows, key=len)[width:]):
            return max(width, min(map(len, rows)))
        return width

    def _parsed(self, block: str, text: io.TextIOWrapper, before: int) -> tuple[list[list[str]], bool]:
        """The block's rows, and whether the last has a line end. A quoted cell may run on into `text`."""
        lines = io.StringIO(block).readlines()
        reader = _records(chain(lines, text, [_END]), self.separator)
        rows = []
        while reader.line_num < len(lines):
            rows.append(next(reader))
        if rows[-1] and rows[-1][-1].endswith(_END):
            raise UserError(_QUOTATION_MARK_NEVER_CLOSED(row=before + len(rows)))
        return rows, block.endswith("\n")

    def _even_out(self, rows: list[list[str]], width: int, body: Body) -> None:
        for index, row in enumerate(rows):
            if len(row) > width and "".join(row).strip():
                name = "tab" if self.separator == "\t" else f"“{self.separator}”"
                body.faults[body.rows + index] = (
                    width,
                    _TOO_MANY_CELLS(cells=len(row), width=width, separator=name),
                )
            if len(row) != width:
                rows[index] = (row + [""] * width)[:width]
        limits.check(len(body.faults), _MOST_FAULTS, "rows with more cells than the header")


def _completed(block: str, text: io.TextIOWrapper) -> str:
    """Up to the end of its line, or of its row if that seems to hold line breaks."""
    pieces = [block, text.readline()]
    quotes = sum(piece.count('"') for piece in pieces if '"' in piece)
    while quotes % 2 and len(pieces) < _CELL_LINES and (line := text.readline()):
        pieces.append(line)
        quotes += line.count('"')
    return "".join(pieces)


def _with_stray_quotes_escaped(block: str, tabs: int) -> str:
    """Only in lines with all their `tabs`, where a quotation mark cannot be there to hold a tab or line end."""

    def escaped(cell: re.Match[str]) -> str:
        before = block[block.rfind("\n", 0, cell.start()) + 1 : cell.start()]
        rest, following = (block[cell.end() : cell.end() + _LONGEST_ROWS] + "\n").split("\n", 2)[:2]
        runs_on = not rest and following.count("\t") != tabs and block[cell.end() : cell.end() + 9].strip()
        if runs_on or (before + rest).count("\t") != tabs:
            return cell[0]
        return '"' + cell[0].replace('"', '""') + '"'

    return _STRAY_QUOTE.sub(escaped, block) if tabs and '"' in block else block


def _records(lines: Iterable[str], separator: str) -> "Reader":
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
    # In a list with one column, the commas in a few names separate nothing.
    return "\t" if lines and best not in lines[0] and is_known(lines[0]) and not merit(best)[0] else best


def _check_is_text(start: str) -> None:
    if len(re.findall("[\x00-\x08\x0e-\x19]", start)) > max(2, len(start) / 20):
        raise UserError(_NOT_A_SPREADSHEET())
    if re.match(r'\s*(<[?!]?[A-Za-z]|\{\s*"|\[\s*[{\[]|\{\\rtf)', start):
        raise UserError(_WEB_PAGE_OR_DATA_FILE())


def survey(stream: IO[bytes], progress: Progress) -> tuple[int, bytes]:
    """Check the limits. Return the size, and the first lines that are not plain ASCII, for chardet."""
    size = lines = unbroken = 0
    sample = b""
    while block := stream.read(limits.MIB):
        progress.check()
        size += len(block)
        ends = block.count(b"\n") or block.count(b"\r")
        lines, unbroken = lines + ends, 0 if ends else unbroken + len(block)
        limits.check_size(size, limits.TEXT_BYTES)
        limits.check(lines, limits.LINES, "lines")
        limits.check(unbroken, limits.LINE_BYTES, "characters in one line")
        if not sample and b"\0" in block:  # wide characters, which cannot be cut into lines yet
            sample = block
        elif len(sample) < _SAMPLE and not block.isascii():
            sample += b"".join(line for line in block.splitlines(keepends=True) if not line.isascii())
    return size, sample


def _detect_encoding(sample: bytes) -> str:
    import chardet  # with its models it takes 0.1 s, which a file of plain ASCII is spared

    found = chardet.detect(sample, max_bytes=_SAMPLE, include_encodings=_CANDIDATES, compat_names=False)
    return found["encoding"] or "utf-8"  # None for a binary file, which is refused as such


def _known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name, "replace")
    except (LookupError, ValueError):
        raise UserError(_UNKNOWN_ENCODING(name=name)) from None
    return name
