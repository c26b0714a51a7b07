"""The sheets of xlsx, xlsm, xlsb, ods and xls files."""

import io
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from inspect import signature
from itertools import chain, islice
from typing import Any, NamedTuple

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.diagnostics import DAMAGED, LOCKED
from omniplanner.spreadsheets.reading.formats import archives, ods, xlsb, xlsx
from omniplanner.spreadsheets.reading.formats.grid import HEAD_ROWS, Body, CellGrid, Row, RowChunk, Rows

_BATCH_CELLS = 50_000

_TEXT_DOCUMENT = ProblemKind.of(
    "text_document", "This is a text document or a presentation. Save its table as xlsx or CSV."
)
_WORD_DOCUMENT = ProblemKind.of("word_document", "This is a Word document. Save its table as xlsx or CSV.")


class _Content(NamedTuple):
    first: int  # the index of the first row that holds a value
    height: int
    width: int
    rows: Callable[[], Iterator[list[Any]]]  # from row 1 and column A; those from `first` on are `width` long


class WorkbookSheet(CellGrid):
    """One sheet of a workbook, whose cells are loaded only when they are asked for."""

    def __init__(self, file: str, name: str, hidden: bool, load: Callable[[], _Content]) -> None:
        self.file, self.sheet, self.hidden = file, name, hidden
        self._load = load

    @cached_property
    def head(self) -> list[Row]:
        with _guarded():
            content = self._load()
            return [_plain(row) for row in islice(content.rows(), content.first + HEAD_ROWS)]

    def _batches(self, start: int, body: Body, progress: Progress) -> Iterator[RowChunk]:
        with _guarded():
            content = self._load()
            rows = islice(content.rows(), start, None)
            while cells := list(chain.from_iterable(islice(rows, _BATCH_CELLS // max(1, content.width)))):
                progress.report(f"Reading {self.file}", body.rows, content.height)
                yield Rows(_plain(cells), content.width)


def open_zipped(file: str, data: bytes, progress: Progress) -> list[CellGrid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with archives.archive(data) as opened:
        limits.check_size(sum(info.file_size for info in opened.infolist()), limits.WORKBOOK_BYTES)
        names = opened.namelist()
        mend: Callable[[bytes], bytes]
        if "content.xml" in names:
            if b"spreadsheet" not in (archives.read_part(opened, "mimetype") or b"spreadsheet"):
                raise UserError(_TEXT_DOCUMENT())
            mend = ods.mend
        else:
            mend = xlsb.mend if "xl/workbook.bin" in names else xlsx.Mender(opened)
        try:
            data = archives.rewritten(opened, mend, progress) or data
        except (struct.error, IndexError):
            raise UserError(DAMAGED()) from None
    with _guarded():
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    kept: dict[str, _Content] = {}
    return [
        WorkbookSheet(
            file, each.name, each.visible != SheetVisibleEnum.Visible, partial(_load, book, each.name, kept)
        )
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def open_xls(file: str, data: bytes) -> list[CellGrid]:
    """With xlrd, because calamine blanks error cells and an xls cannot be mended beforehand."""
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise UserError(LOCKED())
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise UserError(_WORD_DOCUMENT())
    import xlrd

    with _guarded():
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    return [
        WorkbookSheet(file, each.name, bool(each.visibility), partial(_load_xls, each))
        for each in book.sheets()
    ]


def sheet_named(book: Any, name: str) -> Any:
    """A calamine workbook's sheet, without merged ranges. Version 0.12 warns unless it is told about them."""
    told = "load_merged_cells" in signature(book.get_sheet_by_name).parameters
    return book.get_sheet_by_name(name, load_merged_cells=False) if told else book.get_sheet_by_name(name)


def _load(book: Any, name: str, kept: dict[str, _Content]) -> _Content:
    if name in kept:
        return kept[name]
    if sum(each.height * each.width for each in kept.values()) > limits.SHEET_CELLS / 4:
        kept.clear()
    sheet = sheet_named(book, name)
    if sheet.start is None:
        return _Content(0, 0, 0, lambda: iter(()))
    (top, left), (bottom, right) = sheet.start, sheet.end

    def rows() -> Iterator[list[Any]]:
        margin = [""] * left
        return (margin + row for row in sheet.iter_rows()) if left else iter(sheet.iter_rows())

    kept[name] = _Content(top, bottom + 1, right + 1, rows)
    return kept[name]


def _load_xls(sheet: Any) -> _Content:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlsb.ERRORS.get(cell.value, "#ERROR!")
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 1e6:
            return xlrd.xldate_as_datetime(cell.value, sheet.book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows() -> Iterator[list[Any]]:
        return ([*map(value, row), *[""] * (sheet.ncols - len(row))] for row in sheet.get_rows())

    return _Content(0, sheet.nrows, sheet.ncols, rows)


def _plain(cells: list[Any]) -> list[Cell]:
    """With words for truth values, which Python would take for 1 and 0."""
    if bool not in set(map(type, cells)):
        return cells
    return [str(cell).upper() if isinstance(cell, bool) else cell for cell in cells]


@contextmanager
def _guarded() -> Iterator[None]:
    """The libraries raise anything at all for a damaged file, and a Rust panic is not even an `Exception`."""
    try:
        yield
    except (UserError, Cancelled, MemoryError, KeyboardInterrupt, GeneratorExit, SystemExit):
        raise
    except BaseException as error:
        locked = any(word in str(error).lower() for word in ("password", "encrypted"))
        raise UserError(LOCKED() if locked else DAMAGED()) from None
