"""One writer at a time.

The lock is an open transaction on an empty database beside the store file. SQLite takes it from the
operating system, on Windows too, so it ends with its process. The store file itself stays readable.
"""

import os
import sqlite3
from contextlib import ExitStack, suppress
from pathlib import Path

from omniplanner.workspace.storage.errors import Fault, StoreFileError, explained


class Lock:
    def __init__(self, store_file: Path) -> None:
        self._path = store_file.with_name(f"{store_file.name}-lock")
        with explained(store_file), ExitStack() as on_failure:
            self._holder = sqlite3.connect(self._path, timeout=0, isolation_level=None, check_same_thread=False)
            on_failure.callback(self._holder.close)
            opened = self._path.stat()
            self._holder.execute("PRAGMA journal_mode = OFF")
            self._holder.execute("BEGIN EXCLUSIVE")
            if not os.path.samestat(opened, self._path.stat()):  # its last holder removed it meanwhile
                raise StoreFileError(Fault.IN_USE, store_file)
            on_failure.pop_all()

    def release(self) -> None:
        # Windows removes a file only when nobody has it open. Elsewhere it must go while it is still held.
        if os.name == "nt":
            self._holder.close()
        with suppress(OSError):
            self._path.unlink()
        self._holder.close()
