"""Why a store file cannot be used, in a manager's words."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path

from omniplanner.domain.problems import ProblemKind, UserError


class Fault(Enum):
    MISSING = ProblemKind.of(
        "store_file_missing", "This store file is not there. It may have been moved, renamed or deleted."
    )
    EXISTS = ProblemKind.of("store_file_exists", "A file with this name is already there. Choose another name.")
    NOT_A_STORE = ProblemKind.of(
        "not_a_store_file", "This is not an omniplanner store file. If it once was, restore one of its backups."
    )
    DAMAGED = ProblemKind.of(
        "store_file_damaged", "This store file is damaged, and was left as it is. Restore one of its backups."
    )
    NEWER = ProblemKind(
        "store_file_newer",
        "Saved by a newer version",
        "This store file was saved by a newer version of omniplanner. Install that version to open it.",
    )
    IN_USE = ProblemKind.of(
        "store_file_in_use",
        "This store is open in another window or on another computer. Close it there, then try again.",
    )
    READ_ONLY = ProblemKind.of(
        "store_file_read_only",
        "This store file or its folder is read-only, so changes cannot be saved. Copy it to a folder of your "
        "own, or allow writing to it.",
    )
    FULL = ProblemKind.of(
        "disk_full", "The disk is full, so the last change was not saved. Free some space, then try again."
    )
    UNREACHABLE = ProblemKind.of(
        "store_file_unreachable",
        "This store file cannot be reached. Check that its folder exists, that its drive is connected and that "
        "you may use it, then try again.",
    )


class StoreFileError(UserError):
    def __init__(self, fault: Fault, path: Path) -> None:
        super().__init__(fault.value(), path.name)
        self.fault = fault


_SQLITE_FAULTS = {
    sqlite3.SQLITE_BUSY: Fault.IN_USE,
    sqlite3.SQLITE_LOCKED: Fault.IN_USE,
    sqlite3.SQLITE_READONLY: Fault.READ_ONLY,
    sqlite3.SQLITE_PERM: Fault.READ_ONLY,
    sqlite3.SQLITE_FULL: Fault.FULL,
    sqlite3.SQLITE_CANTOPEN: Fault.UNREACHABLE,
    sqlite3.SQLITE_IOERR: Fault.UNREACHABLE,
}
_SYSTEM_FAULTS: dict[int | None, Fault] = {errno.ENOSPC: Fault.FULL, errno.EROFS: Fault.READ_ONLY}


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn what SQLite and the system raise about `path` into a `StoreFileError`."""
    try:
        yield
    except sqlite3.ProgrammingError:
        raise
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0)
        if code == sqlite3.SQLITE_READONLY_DBMOVED:
            raise StoreFileError(Fault.MISSING, path) from error
        raise StoreFileError(_SQLITE_FAULTS.get(code & 0xFF, Fault.DAMAGED), path) from error
    except UnicodeDecodeError as error:  # SQLite's message quotes a damaged table definition
        raise StoreFileError(Fault.DAMAGED, path) from error
    except OSError as error:
        raise StoreFileError(_SYSTEM_FAULTS.get(error.errno, Fault.UNREACHABLE), path) from error
