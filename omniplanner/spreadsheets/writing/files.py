"""Saves tables as the kind of file that a name asks for. A file is replaced completely or not at all."""

import codecs
import csv
import errno
import math
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import BinaryIO

from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.drafts import whole_or_not
from omniplanner.spreadsheets.writing.table import Cell, OutputTable, Style, Styled
from omniplanner.spreadsheets.writing.text import digits, fit_cell, guard_csv

_WRONG_FILE_ENDING = ProblemKind.of("wrong_file_ending", "Choose a file name that ends in {endings}.")

_FULL = "the disk is full. Free some space, or save it somewhere else"
_OPEN = "it is open in another program, such as Excel. Close it there, or choose another name"
_DENIED = (
    "it is open in another program, such as Excel, or you may not write there. "
    "Close it, or choose another name or folder"
)
_NO_FOLDER = "its folder does not exist. Choose another folder"
_CAUSES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: _FULL,
    errno.EBUSY: _OPEN,
    errno.EACCES: _DENIED,
    errno.EPERM: _DENIED,
    errno.EROFS: "that disk is read-only. Save it somewhere else",
    errno.ENOENT: _NO_FOLDER,
    errno.ENOTDIR: _NO_FOLDER,
    errno.ENAMETOOLONG: "its name is too long. Choose a shorter one",
}

_FILE_NOT_SAVED = ProblemKind.of(
    "file_not_saved", "{name} was not saved, because {cause}. Nothing was changed."
)

_HARMLESS = re.compile(r"'|[-+]?\d+(\.\d+)?\Z")  # guarded already, or a number

_TEXT_GUARDED = ProblemKind(
    "upload_sku_guarded",
    "Text that looks like a formula",
    "A spreadsheet would take {text} for a formula, so it has a ' before it{others}. The shop may keep that ' "
    "or not recognise the product: check it after the import.",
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


@contextmanager
def atomic_write(path: str | Path) -> Iterator[BinaryIO]:
    """Give a file to fill, which takes the place of `path` if the block ends well.

    Whatever goes wrong, the old file stays whole. The system's errors become a `UserError`.
    """
    target = Path(os.path.realpath(path))  # write through a link instead of replacing it
    try:
        if obstacle := _obstacle(target):
            raise _refusal(path, obstacle)
        with whole_or_not(target) as draft:
            with draft.open("wb") as file:
                yield file
            with suppress(OSError):  # there is no old file, or its disk keeps no permissions
                shutil.copymode(target, draft)
    except OSError as error:
        unknown = f"the system reports: {error.strerror or error}. Try another name or folder"
        raise _refusal(path, _CAUSES.get(error.errno or 0, unknown)) from error


def _obstacle(target: Path) -> str | None:
    """What forbids replacing `target`, though a rename might succeed."""
    if not target.exists():
        return None
    if not target.is_file():
        return f"that is the name of a {'folder' if target.is_dir() else 'device'}. Choose a file name"
    if not os.access(target, os.W_OK):
        return "it is read-only. Choose another name"
    # Windows itself protects an open file. Elsewhere Excel and LibreOffice only leave a marker beside it.
    if sys.platform != "win32":
        for marker in (f"~${target.name}", f".~lock.{target.name}#"):
            if os.path.lexists(target.parent / marker):
                return f"{_OPEN}. If it is not open, delete the leftover file {marker} beside it"
    return None


def _refusal(path: str | Path, cause: str) -> UserError:
    name = Path(path).name or str(path)
    return UserError(_FILE_NOT_SAVED(name=name, cause=cause), file=str(path))


def write_for_import(path: str | Path, rows: Iterable[Sequence[str]]) -> list[Finding]:
    """Write UTF-8 without a byte-order mark, which an import may take for part of the first header."""
    guarded: list[str] = []

    def safe(cell: str) -> str:
        if _HARMLESS.match(cell) or guard_csv(cell) == cell:
            return cell
        guarded.append(cell)
        return guard_csv(cell)

    with atomic_write(path) as file:
        csv.writer(codecs.getwriter("utf-8")(file, "replace")).writerows(map(safe, row) for row in rows)
    if not guarded:
        return []
    others = f", as have {len(guarded) - 1:,} more" if len(guarded) > 1 else ""
    return [_TEXT_GUARDED(text=f"“{guarded[0][:40]}”", others=others)]
