"""Opening, locking, saving, reading and restoring a store file. Every failure is a `StoreFileError`."""

import os
import shutil
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from datetime import date
from pathlib import Path
from typing import Self

from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.spreadsheets import drafts
from omniplanner.workspace.numbering import highest_serial
from omniplanner.workspace.storage import backups, database
from omniplanner.workspace.storage.codec import UnknownName, check_known
from omniplanner.workspace.storage.errors import Fault, StoreFileError, explained
from omniplanner.workspace.storage.migrations import current_version
from omniplanner.workspace.storage.records import changes, store_from
from omniplanner.workspace.storage.shared_folders import folder_warning

# The last purchase order number is kept outside the `Store`, so that undoing an order does not free it.
_SERIAL = ("file", "last_order")
_CLOCK_SLACK = 600  # seconds by which a file server's clock may be ahead

_BACKUP_FAILED = ProblemKind.of(
    "backup_failed", "Today's backup could not be made. Check that the disk has room and can be written to."
)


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


class StoreFile:
    """A store file that this process has open for writing. Safe to use from any thread."""

    def __init__(self, path: Path, lock: Lock) -> None:
        """Use `open` or `create`."""
        self.path = path
        self.problems: list[Problem] = []  # to show, though the file works: an unsafe folder, a failed backup
        self._mutex = threading.Lock()
        with ExitStack() as held, explained(path):
            held.callback(lock.release)
            self._connection = held.enter_context(closing(database.connect(path)))
            self._store, self._serial = _read(self._connection, path)
            self._held = held.pop_all()

    @classmethod
    def open(cls, path: Path, today: date | None = None) -> Self:
        """Lock and read the file, bring it to the current format, and make the day's backup."""
        path, today = path.resolve(), today or date.today()
        with explained(path):
            database.check_is_store(path)
            _check_writable(path)
            if database.is_older(path):
                _check_free_to_upgrade(path)
            # A clock with a flat battery starts from the same date every morning.
            clock_went_back = path.stat().st_mtime > time.time() + _CLOCK_SLACK
        file = cls(path, Lock(path))
        with ExitStack() as on_failure:
            on_failure.callback(file.close)
            backups.remove_drafts(path)
            file._upgrade(today)
            file.back_up(today, again=clock_went_back)
            if clock_went_back:
                with suppress(OSError):
                    os.utime(path)  # or each further opening would make another
            on_failure.pop_all()
        return file

    @classmethod
    def create(cls, path: Path, store: Store, overwrite: bool = False) -> Self:
        """Save `store` as a new file, and keep it open. A file that it overwrites goes to the backups."""
        path = path.resolve()
        with ExitStack() as on_failure, explained(path):
            _check_writable(path)
            lock = Lock(path)
            on_failure.callback(lock.release)
            if path.exists() and not overwrite:
                raise StoreFileError(Fault.EXISTS, path)
            _replace(path, store, _serial_in(path), date.today(), "before replacing")
            on_failure.pop_all()
        file = cls(path, lock)
        file._store = store  # equal to what was read back, and the one that later edits share their parts with
        if warning := folder_warning(path):
            file.problems = [Problem(Severity.WARNING, warning, path.name)]
        return file

    @property
    def store(self) -> Store:
        """The store as it was last saved. After opening, its `estimates` are empty."""
        return self._store

    @property
    def last_serial(self) -> int:
        """The highest purchase order number given out."""
        return self._serial

    def save(self, store: Store, last_serial: int = 0) -> None:
        """Write what differs from the last saved store, in one transaction. After a failure, save again."""
        with self._mutex:
            serial = max(self._serial, last_serial)
            if store.sites is not self._store.sites:
                serial = max(serial, highest_serial(store))
            self._write(changes(self._store, store), serial)
            self._store = store

    def back_up(self, today: date, again: bool = False) -> None:
        """Make the day's backup, unless it is made and not wanted `again`. A failure is left in `problems`."""
        with self._mutex:
            self.problems = []
            try:
                if again or backups.is_due(self.path, today):
                    backups.copy_database(self._connection, backups.next_backup(self.path, today))
                    backups.prune(self.path)
            except (OSError, sqlite3.OperationalError):
                message = _BACKUP_FAILED()
                self.problems = [Problem(Severity.WARNING, message, self.path.name)]

    def close(self) -> None:
        with self._mutex:
            self._held.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _write(self, changed: Iterable[database.Change], serial: int) -> None:
        changed = list(changed)  # encoded first, so that readers wait only for the writing
        if serial != self._serial:
            changed.append((*_SERIAL, b"%d" % serial))
        if changed:
            with explained(self.path), database.transaction(self._connection):
                database.write(self._connection, changed)
        self._serial = serial

    def _upgrade(self, today: date) -> None:
        with explained(self.path):
            if database.version_of(self._connection) < current_version():
                target = backups.next_backup(self.path, today, "before upgrading")
                backups.copy_database(self._connection, target)
                database.migrate(self._connection, self.path)


def load(path: Path) -> Store:
    """Read a store file without changing it, also while a window has it open. Its `estimates` are empty."""
    return _load(path)[0]


def restore(path: Path, backup: Path, today: date | None = None) -> None:
    """Put `backup` in the place of the store file, which must be closed. That file joins the backups."""
    path = path.resolve()
    store, serial = _load(backup)
    with ExitStack() as held, explained(path):
        _check_writable(path)
        held.callback(Lock(path).release)
        others = [path, *(each.path for each in backups.list_backups(path))]
        _replace(path, store, max(serial, *map(_serial_in, others)), today or date.today(), "before restoring")


def _load(path: Path) -> tuple[Store, int]:
    with explained(path):
        database.check_is_store(path)
        with closing(database.connect(path)) as connection:
            connection.execute("PRAGMA query_only = ON")
            return _read(connection, path)


def _read(connection: sqlite3.Connection, path: Path) -> tuple[Store, int]:
    try:
        records = database.read(connection, path)
        section, key = _SERIAL
        own = records.pop(section)
        check_known(own, [key])
        return store_from(records), int(own[key])
    except UnknownName as error:
        raise StoreFileError(Fault.NEWER, path) from error
    except (AttributeError, LookupError, TypeError, ValueError, zlib.error) as error:
        raise StoreFileError(Fault.DAMAGED, path) from error


def _serial_in(path: Path) -> int:
    """The last order number of a file that may be damaged or absent; 0 if it cannot be told."""
    with suppress(StoreFileError, TypeError, ValueError), explained(path):
        database.check_is_store(path)
        with closing(database.connect(path)) as connection:
            query = "SELECT value FROM records WHERE section = ? AND key = ?"
            return int(connection.execute(query, _SERIAL).fetchone()[0])
    return 0


def _check_writable(path: Path) -> None:
    """Refuse a read-only file or folder. SQLite would fail only at the first change."""
    for each in (path, path.parent):
        if each.exists() and not os.access(each, os.W_OK):
            raise StoreFileError(Fault.READ_ONLY, path)
    if path.exists() and not path.stat().st_mode & 0o222:
        raise StoreFileError(Fault.READ_ONLY, path)


def _replace(path: Path, store: Store, serial: int, today: date, occasion: str) -> None:
    with drafts.whole_or_not(path) as draft:
        with closing(database.connect_to_draft(draft)) as connection, database.transaction(connection):
            database.set_up(connection)
            database.write(connection, changes(Store(), store))
            database.write(connection, [(*_SERIAL, b"%d" % max(serial, highest_serial(store)))])
        if path.exists():
            with drafts.whole_or_not(backups.next_backup(path, today, occasion)) as kept:
                shutil.copyfile(path, kept)
        # SQLite would apply a journal that the old file left behind to the new one.
        path.with_name(f"{path.name}-journal").unlink(missing_ok=True)


def _check_free_to_upgrade(store_file: Path) -> None:
    """A window that writes format 1 or 2 holds an SQLite transaction on the lock file, unseen by filelock."""
    if _lock_file(store_file).exists():
        with closing(sqlite3.connect(_lock_file(store_file), timeout=0)) as connection:
            connection.execute("PRAGMA schema_version")


def _lock_file(store_file: Path) -> Path:
    return store_file.with_name(f"{store_file.name}-lock")
