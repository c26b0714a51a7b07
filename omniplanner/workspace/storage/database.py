"""The SQLite side of a store file: its table, checksums and format version."""

import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeAlias

from omniplanner.workspace.storage.errors import Fault, StoreFileError
from omniplanner.workspace.storage.migrations import Records, current_version, upgrade

SUFFIX = ".omniplanner"

Change: TypeAlias = tuple[str, str, bytes | None]  # section, key, and the value or None to delete it

_APPLICATION_ID = b"Omni"
_BUSY_SECONDS = 20  # a reader and the writer wait this long for each other
_TABLE = """CREATE TABLE records (
    section TEXT NOT NULL, key TEXT NOT NULL, checksum INTEGER NOT NULL, value BLOB NOT NULL,
    PRIMARY KEY (section, key))"""


def is_store_file(path: Path) -> bool:
    """Whether `path` is meant as a store file, by its name or else its first bytes. It may be damaged."""
    try:
        return path.suffix.lower() == SUFFIX or (path.is_file() and _has_our_header(path))
    except OSError:
        return False


def _has_our_header(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(72)
    return header.startswith(b"SQLite format 3\0") and header[68:] == _APPLICATION_ID


def check_is_store(path: Path) -> None:
    """Refuse other files before SQLite can touch them."""
    if not path.exists():
        raise StoreFileError(Fault.MISSING, path)
    if not path.is_file() or not _has_our_header(path):
        raise StoreFileError(Fault.NOT_A_STORE, path)


def connect(path: Path) -> sqlite3.Connection:
    """Connect with write access even to read: SQLite needs it to roll back a save that a crash cut short."""
    connection = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False)
    try:
        # With the default rollback journal, EXTRA makes a commit outlast a power cut.
        connection.execute("PRAGMA synchronous = EXTRA")
        # On macOS a plain fsync leaves the data in the drive's cache. Other systems ignore this.
        connection.execute("PRAGMA fullfsync = ON")
        # Text that was taken out of the store must not linger in the file's free pages.
        connection.execute("PRAGMA secure_delete = ON")
        connection.execute("PRAGMA trusted_schema = OFF")
    except BaseException:
        connection.close()
        raise
    return connection


def connect_to_draft(path: Path) -> sqlite3.Connection:
    """Connect without a journal, since an unfinished draft is thrown away."""
    connection = sqlite3.connect(path, isolation_level=None)
    connection.execute("PRAGMA journal_mode = OFF")
    return connection


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    connection.execute("BEGIN IMMEDIATE")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        connection.rollback()


def set_up(connection: sqlite3.Connection) -> None:
    connection.execute(f"PRAGMA application_id = {int.from_bytes(_APPLICATION_ID)}")
    connection.execute(f"PRAGMA user_version = {current_version()}")
    connection.execute(_TABLE)


def version_of(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def is_older(path: Path) -> bool:
    with closing(connect(path)) as connection:
        return version_of(connection) < current_version()


def migrate(connection: sqlite3.Connection, path: Path) -> None:
    """Bring the file to the current format, wholly or not at all."""
    with transaction(connection):
        old, new = _checked(connection, path), read(connection, path)
        for section in old.keys() | new.keys():
            before, after = old[section], new[section]
            keys = [key for key in before | after if before.get(key) != after.get(key)]
            write(connection, ((section, key, after.get(key)) for key in keys))
        connection.execute(f"PRAGMA user_version = {current_version()}")


def write(connection: sqlite3.Connection, changes: Iterable[Change]) -> None:
    for section, key, value in changes:
        if value is None:
            connection.execute("DELETE FROM records WHERE section = ? AND key = ?", (section, key))
        else:
            row = (section, key, zlib.crc32(value), value)
            connection.execute("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", row)


def read(connection: sqlite3.Connection, path: Path) -> Records:
    """Every record, checked and in the current format. An older file is converted in memory."""
    version = version_of(connection)
    if version > current_version():
        raise StoreFileError(Fault.NEWER, path)
    if version < 1 or connection.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
        raise StoreFileError(Fault.DAMAGED, path)
    records = _checked(connection, path)
    upgrade(records, version)
    return records


def _checked(connection: sqlite3.Connection, path: Path) -> Records:
    """Every record as stored, with its checksum verified: SQLite would not notice a changed digit."""
    records: Records = defaultdict(dict)
    for section, key, checksum, value in connection.execute(
        "SELECT section, key, checksum, value FROM records"
    ):
        if not isinstance(value, bytes) or zlib.crc32(value) != checksum:
            raise StoreFileError(Fault.DAMAGED, path)
        records[section][key] = value
    return records
