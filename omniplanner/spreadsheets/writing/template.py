"""The empty workbook that explains itself."""

from collections.abc import Iterator
from pathlib import Path

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.writing.atomic import atomic_write
from omniplanner.spreadsheets.writing.explanation import LAYERS, SHEETS, accepted, if_blank
from omniplanner.spreadsheets.writing.files import file_kind, fill_workbook
from omniplanner.spreadsheets.writing.inputs import input_tables, sales_table
from omniplanner.spreadsheets.writing.table import Field, Row, Style, Styled, Table

_STEPS = (
    "Fill in Products, a row for each product. Only the columns with a dark heading are needed, "
    "and one of the two demands will do.",
    f"Give what many products share once, under Suppliers or Settings. {LAYERS}",
    "Save this workbook, and open it in omniplanner.",
)


def write_template(path: str | Path) -> None:
    """Save the template as .xlsx. Raises `UserError`, and then leaves the old file."""
    file_kind(path, (".xlsx",))
    columns = [
        Field("Column", width=21),
        Field("Meaning", Style.PROSE, width=64),
        Field("Enter"),
        Field("If blank"),
    ]
    guide = Table("Help", columns, _help_rows(), title="How to fill in this workbook", lead=_STEPS)
    with atomic_write(path) as file:
        fill_workbook(file, [guide, *input_tables(Store()), sales_table(None)], Progress(), "")


def _help_rows() -> Iterator[Row]:
    for sheet, (purpose, columns) in SHEETS.items():
        yield [Styled(text, Style.HEADING) for text in (f"{sheet} sheet", purpose, None, None)]
        for column in columns.values():
            yield column.title, column.help, accepted(column), if_blank(column)
