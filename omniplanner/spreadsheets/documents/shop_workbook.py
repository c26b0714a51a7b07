"""Fills in one column of a shop's own workbook, keeping its other cells, sheets and formats."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.spreadsheets.documents.shop_export import ShopExport
from omniplanner.spreadsheets.reading.cells import letter
from omniplanner.spreadsheets.writing.atomic import atomic_write

_NOT_FILLED_IN = ProblemKind(
    "upload_workbook_unreadable",
    "The workbook cannot be filled in",
    "This workbook cannot be filled in as it is. Export it afresh, or choose a name that ends in .csv.",
)


def fill_in_column(path: str | Path, export: ShopExport, column: int, units: Mapping[int, float]) -> None:
    """Save a copy of `export` with `units`, by row number, in `column`. Raises `UserError`."""
    import openpyxl  # it would slow every start

    try:
        with warnings.catch_warnings(action="ignore"):
            # A shop's import reads values, and openpyxl would save a formula without its value.
            book = openpyxl.load_workbook(export.path, data_only=True, rich_text=True)
        sheet = book[export.sheet or ""]
    except Exception as error:  # openpyxl has no error class of its own for a malformed file
        raise UserError(_NOT_FILLED_IN(), export.path.name) from error
    last_row, last_column, gone = sheet.max_row, letter(sheet.max_column - 1), 0
    for row in range(export.header_row + 1, last_row + 1):
        cell = sheet.cell(row, column + 1)
        if row in units:
            cell.value = round(units[row], 3)
        elif cell.value not in (None, ""):  # the import would set the stock back to this old figure
            gone += 1
            continue
        if gone:
            sheet.move_range(f"A{row}:{last_column}{row}", rows=-gone)
    if gone:
        sheet.delete_rows(last_row - gone + 1, gone)
    with atomic_write(path) as file:
        book.save(file)
