"""The empty workbook that explains itself."""

import os
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO
from zipfile import BadZipFile, ZipFile

from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.writing.explanation import LAYERS, PURPOSES, accepted, if_blank
from omniplanner.spreadsheets.writing.files import atomic_write, file_kind, fill_workbook
from omniplanner.spreadsheets.writing.inputs import input_table, input_tables, sales_table
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Row, Style, Styled

_WHEN_SAVED = "docProps/core.xml"
_HELP_FIELDS = (
    Field("Column", width=21),
    Field("Meaning", Style.PROSE, width=70),
    Field("Enter"),
    Field("If blank"),
)
_STEPS = (
    "Fill in Products, a row for each product. Only the columns with a dark heading are needed, "
    "and one of the two demands will do.",
    f"Give what many products share once, under Suppliers or Settings. {LAYERS}",
    "Save this workbook, and open it in omniplanner.",
)


def write_template(path: str | Path) -> None:
    """Save the template as .xlsx. Raises `UserError`, and then leaves the old file."""
    file_kind(path, (".xlsx",))
    with atomic_write(path) as file:
        _fill(file)


def would_lose_work(path: Path) -> bool:
    """Whether `path` is a file with something in it, other than an untouched template."""
    fresh = BytesIO()
    try:
        if not path.is_file() or not path.stat().st_size:
            return False
        _fill(fresh)
        return _checksums(path) != _checksums(fresh)
    except BadZipFile:
        return True
    except OSError:
        return os.path.isfile(path)  # noqa: PTH113  (unlike pathlib, it never raises)


def _checksums(workbook: Path | BinaryIO) -> dict[str, int]:
    with ZipFile(workbook) as parts:
        return {part.filename: part.CRC for part in parts.infolist() if part.filename != _WHEN_SAVED}


def _fill(file: BinaryIO) -> None:
    guide = OutputTable("Help", _HELP_FIELDS, _help_rows(), title="How to fill in this workbook", lead=_STEPS)
    sites = [input_table(kind, []) for kind in (TableKind.SITES, TableKind.TRANSFERS)]
    fill_workbook(file, [guide, *input_tables(Store()), sales_table(None), *sites], Progress(), "")


def _help_rows() -> Iterator[Row]:
    for kind, purpose in PURPOSES.items():
        yield [Styled(text, Style.HEADING) for text in (f"{kind.sheet} sheet", purpose, None, None)]
        for column in kind.columns.values():
            yield column.title, column.help, accepted(column), if_blank(column)
