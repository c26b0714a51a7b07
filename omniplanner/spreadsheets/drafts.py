"""A file is written as a draft beside its target, and takes the target's place once it is complete."""

import errno
import os
import platform
import re
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# On Windows a virus scanner, the search index or a cloud service opens each new file for a moment.
_RETRY_SECONDS = (0.01, 0.05, 0.1, 0.2, 0.4, 0.8)
_LOCKED = (errno.EACCES, errno.EBUSY)
_PREFIX, _SUFFIX = ".omniplanner-", ".tmp"
_MINUTE, _DAY = 60, 86_400


@contextmanager
def whole_or_not(target: Path) -> Iterator[Path]:
    """An empty file to fill, which becomes `target` if the block ends well. Raises `OSError`."""
    remove_abandoned(target.parent)
    draft = target.parent / f"{_PREFIX}{_computer()}-{os.getpid()}-{os.urandom(4).hex()}{_SUFFIX}"
    try:
        with draft.open("xb") as file:
            yield draft
            _flush_to_disk(file.fileno())
        _replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def remove_abandoned(folder: Path) -> None:
    """Remove the drafts that killed programs left."""
    for draft in in_folder(folder):
        with suppress(OSError):
            if _is_abandoned(draft):
                draft.unlink()


def in_folder(folder: Path) -> list[Path]:
    try:
        return list(folder.glob(f"{_PREFIX}*{_SUFFIX}"))
    except OSError:
        return []


def _computer() -> str:
    return f"{zlib.crc32(os.fsencode(platform.node())):08x}"


def _is_abandoned(draft: Path) -> bool:
    """Whether the process in its name has ended. A lock would block SQLite on macOS and network drives."""
    age = abs(time.time() - draft.stat().st_mtime)
    if age > _DAY:
        return True
    writer = re.match(rf"{_PREFIX}{_computer()}-(\d{{1,9}})-", draft.name)
    if writer is None:
        return False
    if sys.platform == "win32":  # which refuses to remove a draft that is still open
        return age > _MINUTE
    try:
        os.kill(int(writer[1]), 0)  # only asks whether the process exists
    except ProcessLookupError:
        return True
    return False


def _flush_to_disk(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # where fsync leaves the data in the drive's cache
        import fcntl

        with suppress(OSError):  # a network drive refuses
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _replace(draft: Path, target: Path) -> None:
    for seconds in _RETRY_SECONDS:
        try:
            draft.replace(target)
        except OSError as error:
            if error.errno not in _LOCKED:
                raise
            time.sleep(seconds)
        else:
            return
    draft.replace(target)
