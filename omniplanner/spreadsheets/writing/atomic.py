"""Replaces a file completely or not at all."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.spreadsheets.drafts import whole_or_not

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

_FILE_NOT_SAVED = ProblemKind(
    "file_not_saved", "File not saved", "{name} was not saved, because {cause}. Nothing was changed."
)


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
