"""A workbook of tables, written row by row so that its size costs no memory."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, count, islice
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.writing.looks import Looks
from omniplanner.spreadsheets.writing.sheet import SheetWriter
from omniplanner.spreadsheets.writing.table import OutputTable, Row
from omniplanner.spreadsheets.writing.text import escape_xlsx

_LONGEST_NAME = 31


class _FaithfulWorksheet(Worksheet):  # type: ignore[misc]
    """Replaces the two steps in which XlsxWriter changes a value."""

    @staticmethod
    def _escape_control_characters(data: object) -> object:
        # It misses sequences that share an underscore, such as `_x0041_x0042_`.
        return escape_xlsx(data) if isinstance(data, str) else data

    def _xml_number_element(self, number: float, attributes: Iterable[tuple[str, object]] = ()) -> None:
        # It writes 16 digits, and some numbers need 17.
        marks = "".join([f' {key}="{value}"' for key, value in attributes])
        self.fh.write(f"<c{marks}><v>{number}</v></c>")


def fill(file: BinaryIO, tables: Iterable[OutputTable], progress: Progress, caption: str) -> None:
    """Write a sheet for each table, and further sheets for a table that has more rows than Excel allows."""
    with TemporaryDirectory(prefix="omniplanner-", ignore_cleanup_errors=True) as scratch:
        packed = Path(scratch, "book.xlsx")
        book = Workbook(packed, {"constant_memory": True, "tmpdir": scratch})
        book.set_size(1800, 1100)
        looks = Looks(book)
        try:
            for table in tables:
                _add_table(book, looks, table, progress, caption)
            progress.report("Saving the workbook")
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()  # Windows cannot delete an open file
        progress.check()
        with packed.open("rb") as source:
            copyfileobj(source, file)


def _add_table(book: Any, looks: Looks, table: OutputTable, progress: Progress, caption: str) -> None:
    rows = iter(table.rows)
    carried: list[Row] = []
    done = 0
    for part in count(1):
        name = _sheet_name(table.name, part)
        sheet = SheetWriter(book.add_worksheet(name, _FaithfulWorksheet), looks, table)
        for row in islice(chain(carried, rows), sheet.room):
            if done % 200 == 0:
                progress.report(f"Writing {table.name}", done, table.size)
            sheet.add(row)
            done += 1
        carried = list(islice(rows, 1))
        if table.charted:
            sheet.add_chart(book.add_chart({"type": "column"}))
        sheet.finish(caption, last=not carried)
        if not carried:
            return


def _sheet_name(name: str, part: int) -> str:
    ending = f" {part}" if part > 1 else ""
    allowed = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[: _LONGEST_NAME - len(ending)]
    return (allowed.strip("' ") or "Table") + ending
