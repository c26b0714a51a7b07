"""Zip files: the ones that exports are mailed in, and the ones that workbooks are."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from lzma import LZMAError
from typing import IO

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.diagnostics import DAMAGED, LOCKED

_ENCRYPTED = 0x1

_UNUSUAL_ZIP = ProblemKind.of("unusual_zip", "This zip file is packed in an unusual way. Unpack it first.")


@contextmanager
def archive(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as opened:
            if any(info.flag_bits & _ENCRYPTED for info in opened.infolist()):
                raise UserError(LOCKED())
            yield opened
    except NotImplementedError:
        raise UserError(_UNUSUAL_ZIP()) from None
    except (zipfile.BadZipFile, LZMAError, ValueError, OverflowError):
        raise UserError(DAMAGED()) from None


def members(data: bytes) -> list[str]:
    with archive(data) as opened:
        limits.check_size(sum(info.file_size for info in opened.infolist()), limits.TEXT_BYTES)
        return opened.namelist()


def is_workbook(data: bytes) -> bool:
    with archive(data) as opened:
        names = [name.lower().replace("\\", "/") for name in opened.namelist()]
    return "content.xml" in names or any(name.startswith("xl/") for name in names)


@contextmanager
def opened(data: bytes, member: str) -> Iterator[IO[bytes]]:
    with archive(data) as whole, whole.open(member) as stream:
        yield stream


def read_part(opened: zipfile.ZipFile, ending: str) -> bytes:
    """The part whose name ends so, or nothing."""
    info = next((each for each in opened.infolist() if each.filename.lower().endswith(ending)), None)
    return _read(opened, info) if info else b""


def rewritten(opened: zipfile.ZipFile, mend: Callable[[bytes], bytes], progress: Progress) -> bytes | None:
    """The archive with `mend` applied to each part, or None if that changes nothing."""
    packed = io.BytesIO()
    changed = set()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for info in opened.infolist():
            progress.check()
            part = _read(opened, info)
            if (mended := mend(part)) != part:
                copy.writestr(info.filename, mended)
                changed.add(info.filename)
        for name in set(opened.namelist()) - changed if changed else ():
            copy.writestr(name, _read(opened, opened.getinfo(name)))
    return packed.getvalue() if changed else None


def _read(opened: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    # With a size, so that a part that understates its own fails the checksum and is never unpacked whole.
    with opened.open(info) as stream:
        return stream.read(info.file_size + 1)
