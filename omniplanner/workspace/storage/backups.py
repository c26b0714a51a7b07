"""Dated copies of a store file, in a folder beside it."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path

from omniplanner.workspace.storage.database import SUFFIX

DAYS_KEPT = 14
MONTHS_KEPT = 12


@dataclass(frozen=True, slots=True)
class Backup:
    path: Path
    day: date
    occasion: str = ""  # such as "before restoring"; empty for the daily one


def _folder(store_file: Path) -> Path:
    return store_file.with_name(f"{store_file.stem} backups")


def list_backups(store_file: Path) -> list[Backup]:
    """The newest first."""
    store_file = store_file.resolve()
    name = re.compile(rf"{re.escape(store_file.stem)} (\d{{4}}-\d\d-\d\d)(?: (before .+))?")
    backups = []
    for path in _folder(store_file).glob(f"*{SUFFIX}"):
        if match := name.fullmatch(path.stem):
            with suppress(ValueError):
                backups.append(Backup(path, date.fromisoformat(match[1]), match[2] or ""))
    return sorted(backups, key=lambda backup: (backup.day, backup.occasion), reverse=True)


def backup_path(store_file: Path, day: date, occasion: str = "") -> Path:
    """Where the day's backup belongs, or an unused name for one with an occasion."""
    folder = _folder(store_file)
    folder.mkdir(exist_ok=True)
    stem = f"{store_file.stem} {day} {occasion}".rstrip()
    paths = (folder / f"{stem}{f' {number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    return next(path for path in paths if not (occasion and path.exists()))


def move_backups(old_store_file: Path, new_store_file: Path) -> None:
    """Have the backups follow a store file that moves. Raises `OSError`."""
    for backup in list_backups(old_store_file):
        target = backup_path(new_store_file, backup.day, backup.occasion)
        if target.exists():
            target = backup_path(new_store_file, backup.day, "before moving")
        shutil.move(backup.path, target)
    with suppress(OSError):
        _folder(old_store_file).rmdir()


def is_taken(store_file: Path) -> bool:
    """Also by the backups of a file that is gone, which a new store's own would push out."""
    return store_file.exists() or _folder(store_file).exists()


@contextmanager
def whole_or_not(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes `target` only once it is complete and on the disk."""
    draft = target.with_name(f"{target.name}-draft")
    try:
        draft.unlink(missing_ok=True)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def copy_database(connection: sqlite3.Connection, target: Path) -> None:
    with whole_or_not(target) as draft, closing(sqlite3.connect(draft)) as copy:
        copy.execute("PRAGMA journal_mode = OFF")
        connection.backup(copy)


def prune(store_file: Path) -> None:
    """Keep the latest daily backups and the first of each recent month. Those with an occasion all stay."""
    daily = [backup for backup in list_backups(store_file) if not backup.occasion]
    monthly = {(backup.day.year, backup.day.month): backup for backup in daily}
    for backup in set(daily[DAYS_KEPT:]).difference(list(monthly.values())[:MONTHS_KEPT]):
        backup.path.unlink()
