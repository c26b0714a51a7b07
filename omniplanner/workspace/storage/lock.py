"""One writer at a time, by a lock on a file beside the store file. The lock ends with its process."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from omniplanner.workspace.storage.errors import Fault, StoreFileError, explained


class Lock:
    def __init__(self, store_file: Path) -> None:
        from filelock import FileLock, Timeout  # takes 20 ms, which commands that only read can save

        self._lock = FileLock(_lock_file(store_file), timeout=0, thread_local=False)
        with explained(store_file):
            store_file.parent.stat()  # filelock would create a missing folder
            try:
                self._lock.acquire()
            except Timeout:
                raise StoreFileError(Fault.IN_USE, store_file) from None

    def release(self) -> None:
        with suppress(OSError):  # while it is held, so that it cannot be the next holder's
            Path(self._lock.lock_file).unlink()
        self._lock.release()


def check_free_to_upgrade(store_file: Path) -> None:
    """A window that writes format 1 or 2 holds an SQLite transaction on the lock file, unseen by filelock."""
    if _lock_file(store_file).exists():
        with closing(sqlite3.connect(_lock_file(store_file), timeout=0)) as connection:
            connection.execute("PRAGMA schema_version")


def _lock_file(store_file: Path) -> Path:
    return store_file.with_name(f"{store_file.name}-lock")
