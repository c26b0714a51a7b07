"""Opens a file by what it holds, whatever its name says."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.diagnostics import DAMAGED
from omniplanner.spreadsheets.reading.formats.delimited import Delimited, Opener
from omniplanner.spreadsheets.reading.formats.grid import CellGrid

_ZIP, _GZIP, _OLE = b"PK", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_OTHER_KINDS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"SQLite format": "a database",
    b"Rar!\x1a": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_FOLDER_GIVEN = ProblemKind("folder_given", "A folder, not a file", "This is a folder. Choose the files in it.")
_FILE_NOT_FOUND = ProblemKind.of(
    "file_not_found", "The file {filename} was not found. Check its name and folder."
)
_FILE_NOT_READABLE = ProblemKind.of(
    "file_not_readable",
    "This file cannot be opened. Close it in other programs, and check that you may read it.",
)
_FILE_EXCEEDS_MEMORY = ProblemKind.of(
    "file_exceeds_memory", "This file is too large for this computer's memory. Split it."
)
_FILE_READ_FAILED = ProblemKind.of("file_read_failed", "This file cannot be read: {reason}.")
_EMPTY_FILE = ProblemKind.of("empty_file", "This file is empty. Export or save it again.")
_OTHER_KIND_OF_FILE = ProblemKind.of(
    "other_kind_of_file", "This is {kind}, not a spreadsheet. Choose an xlsx, xls, ods or CSV file."
)
_NESTED_ARCHIVES = ProblemKind.of(
    "nested_archives", "This file holds archives within archives. Unpack it first."
)
_OFFICE_DOCUMENT = ProblemKind.of(
    "office_document", "This is a Word, PowerPoint or Numbers document. Save its table as xlsx or CSV."
)
_ZIP_WITHOUT_TABLES = ProblemKind.of("zip_without_tables", "This zip file holds no spreadsheet or CSV file.")


def open_file(path: Path, encoding: str | None, progress: Progress) -> list[list[CellGrid]]:
    """The grids of the file or, for a zip, of each file in it."""
    with explained(path.name):
        if path.is_dir():
            raise UserError(_FOLDER_GIVEN())
        limits.check_size(path.stat().st_size, limits.TEXT_BYTES)
        # A pipe can be read only once.
        piped = None if path.is_file() else _whole(lambda: path.open("rb"))

        def opener() -> IO[bytes]:
            return path.open("rb") if piped is None else io.BytesIO(piped)

        return _open(path.name, opener, encoding, progress, depth=0)


@contextmanager
def explained(file: str, sheet: str | None = None) -> Iterator[None]:
    """Turns whatever goes wrong with a file into a `UserError` that names it."""
    try:
        yield
    except UserError as error:
        if error.problem.file:
            raise
        raise UserError(error.problem.finding, file, sheet) from None
    except FileNotFoundError as error:
        raise UserError(_FILE_NOT_FOUND(filename=error.filename), file) from None
    except PermissionError:
        raise UserError(_FILE_NOT_READABLE(), file) from None
    except MemoryError:
        raise UserError(_FILE_EXCEEDS_MEMORY(), file) from None
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None)
        raise UserError(_FILE_READ_FAILED(reason=reason) if reason else DAMAGED(), file) from None


def _open(
    name: str, opener: Opener, encoding: str | None, progress: Progress, depth: int
) -> list[list[CellGrid]]:
    progress.report(f"Reading {name}")
    with opener() as stream:
        start = stream.read(16)
    if not start:
        raise UserError(_EMPTY_FILE())
    if kind := next((kind for magic, kind in _OTHER_KINDS.items() if start.startswith(magic)), None):
        raise UserError(_OTHER_KIND_OF_FILE(kind=kind))
    zipped = start.startswith(_ZIP) and start[2:3] < b"\t"
    if depth > 2 and (zipped or start.startswith(_GZIP)):
        raise UserError(_NESTED_ARCHIVES())
    if start.startswith(_GZIP):
        return _open(name, partial(_gunzipped, opener), encoding, progress, depth + 1)
    if not zipped and not start.startswith(_OLE):
        return [[Delimited(name, opener, encoding, progress)]]
    from omniplanner.spreadsheets.reading.formats import archives, workbook

    if not zipped:
        return [workbook.open_xls(name, _whole(opener))]
    data = _whole(opener)
    if archives.is_workbook(data):
        return [workbook.open_zipped(name, data, progress)]
    books = []
    for member in _tables_among(archives.members(data)):
        inner = f"{name}/{member}"
        with explained(inner):
            books += _open(inner, partial(archives.opened, data, member), encoding, progress, depth + 1)
    return books


def _tables_among(members: list[str]) -> list[str]:
    if any(member.startswith(("word/", "ppt/", "Index/")) for member in members):
        raise UserError(_OFFICE_DOCUMENT())
    tables = [
        member
        for member in members
        if member.lower().endswith(_TABLE_SUFFIXES)
        and not any(part.startswith((".", "__MACOSX", "~$")) for part in PurePosixPath(member).parts)
    ]
    if not tables:
        raise UserError(_ZIP_WITHOUT_TABLES())
    limits.check(len(tables), limits.ZIP_MEMBERS, "files in it")
    # Beside other tables, a text file is a covering note.
    return [member for member in tables if not member.lower().endswith(".txt")] or tables


def _whole(opener: Opener) -> bytes:
    whole = io.BytesIO()
    with opener() as stream:
        while block := stream.read(limits.MIB):
            whole.write(block)
            limits.check_size(whole.tell(), limits.WORKBOOK_BYTES)
    return whole.getvalue()


@contextmanager
def _gunzipped(opener: Opener) -> Iterator[IO[bytes]]:
    import gzip

    with opener() as packed, gzip.GzipFile(fileobj=packed) as stream:
        yield cast(IO[bytes], stream)
