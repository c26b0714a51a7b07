"""Saves tables as the kind of file that a name asks for."""

import codecs
import csv
import math
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import BinaryIO

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.writing.atomic import atomic_write
from omniplanner.spreadsheets.writing.table import Cell, OutputTable, Style, Styled
from omniplanner.spreadsheets.writing.text import digits, fit_cell, guard_csv

_WRONG_FILE_ENDING = ProblemKind(
    "wrong_file_ending", "Wrong file ending", "Choose a file name that ends in {endings}."
)


def file_kind(path: str | Path, kinds: tuple[str, ...] = (".xlsx", ".csv")) -> str:
    """The ending of `path` in lower case, which must be one of `kinds`."""
    ending = Path(path).suffix.lower()
    if ending not in kinds:
        raise UserError(_WRONG_FILE_ENDING(endings=" or ".join(kinds)), file=str(path))
    return ending


def write_table(path: str | Path, table: OutputTable, progress: Progress | None = None) -> None:
    """Save one table as .xlsx or .csv. Raises `UserError` or `Cancelled`, and then leaves the old file."""
    kind = file_kind(path)
    with atomic_write(path) as file:
        if kind == ".csv":
            fill_csv(file, table, progress or Progress())
        else:
            fill_workbook(file, [table], progress or Progress(), table.title)


def fill_workbook(file: BinaryIO, tables: Iterable[OutputTable], progress: Progress, caption: str) -> None:
    """Write a sheet for each table. `caption` heads each printed page."""
    from omniplanner.spreadsheets.writing import xlsx  # XlsxWriter would slow every start

    xlsx.fill(file, tables, progress, caption)


def fill_csv(file: BinaryIO, table: OutputTable, progress: Progress) -> None:
    """Write UTF-8 with a byte-order mark, without which Excel garbles accents."""
    writer = csv.writer(codecs.getwriter("utf-8-sig")(file))
    writer.writerow([_csv_text(field.title, Style.TEXT) for field in table.fields])
    styles = [field.style for field in table.fields]
    for done, row in enumerate(table.rows):
        if done % 1000 == 0:
            progress.report(f"Writing {table.name}", done, table.size)
        writer.writerow([_csv_text(cell, style) for cell, style in zip(row, styles, strict=True)])
    progress.check()


def _csv_text(cell: Cell, style: Style) -> str:
    if isinstance(cell, Styled):
        return _csv_text(cell.value, cell.style)
    if isinstance(cell, str):
        return fit_cell(guard_csv(cell))
    if isinstance(cell, date):
        return cell.isoformat()
    if cell is None or not math.isfinite(cell):
        return ""
    return f"{round(cell, 2) + 0.0:.2f}" if style is Style.MONEY else digits(cell)
